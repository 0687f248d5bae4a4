// What is picked: a subject, a project, an app, a site, some words, or a range of time. Its details stay in sight.

/** A pick has a `name`, and either `has`, which tests a span, or a `range`. Null closes the panel. */
function pick(chosen, takeFocus = true) {
  const panel = find("#panel");
  if (!panel.contains(document.activeElement)) state.opener = document.activeElement;
  state.pick = chosen;
  for (const key of ["in", "when"]) unfolded.delete(key);
  showPick();
  panel.scrollTop = 0;
  if (chosen && takeFocus) panel.focus({ preventScroll: true });
  if (!chosen && takeFocus) state.opener?.focus();
  if (!chosen?.words && !route().search && find("#find") !== document.activeElement) find("#find").value = "";
}

function pickSubject(subject, at) {
  pick({ name: subjectName(subject), subject, at, has: (span) => span.title.subject.id === subject.id });
}

function pickWords(words) {
  const terms = termsOf(words);
  const has = (span) => terms.every((term) => span.title.words?.includes(term));
  pick(terms.length ? { name: `“${words.trim()}”`, words, has } : null, false);
}

function pickRange(range) {
  pick({ name: "A range of time", range });
}

/** The moment that an address leads to: `at`, or where the subject `seen` was near the clock time `near`. */
function pickMoment({ at, seen, near }) {
  const period = state.period;
  const names = ({ title }) => [title.subject.name, title.text, title.subject.place].find(Boolean) ?? "";
  const fitting = seen ? period.spans.filter((span) => String(digest(names(span))) === seen) : [];
  const wanted = near && period.instant(period.days[0].day, near);
  const distance = (span) => Math.max(span.start - wanted, wanted - span.end, 0);
  const span = seen ? fitting.sort((a, b) => distance(a) - distance(b))[0] : spanAt(inFront(period.spans), Number(at));
  if (!span) return;
  const time = seen ? span.start : Number(at);
  pickSubject(span.title.subject, time);
  if (seen) find(".track")?.show(span.start - 20 * MINUTE, span.end + 20 * MINUTE);
}

/** When the spans were, day by day: as marks, and written out. */
function timesOf(period, spans) {
  const hours = hoursInUse(period);
  const day = ([name, own]) => {
    const found = stretches(own, MINUTE);
    const time = (each) => {
      const zoom = () => find(".track")?.show(each.start - MINUTE, each.end + MINUTE);
      const text = period.rangeText(each);
      const link = period.isOneDay
        ? el("button.link", { type: "button", onclick: zoom }, text)
        : el("a", { href: linkTo({ day: name, at: each.start }) }, text);
      return el("li", null, link);
    };
    const total = totalOf(own).wall;
    const head = !period.isOneDay && row(el("strong", null, shortDate(name)), total > 0 && quiet(duration(total)));
    return el(".times", null, head, dayStrip(name, own, hours), el("ul", null, found.map(time)));
  };
  return [
    el("h3", null, "When"),
    spans.length > 0 && hoursAxis(hours),
    folding("when", [...Map.groupBy(spans, (span) => span.day)], 8, (days) => days.map(day)),
  ];
}

function totalText(spans) {
  const { wall, time } = totalOf(spans);
  const all = time - wall >= 3 * SECOND && quiet(` · ${duration(time)} on all screens`);
  return el("p.total", null, el("strong", null, duration(wall)), " on screen", all);
}

function subjectDetails(period, { subject, at }, spans) {
  const now = at && spanAt(spans, at);
  const titles = totals(spans, (span) => span.title);
  const url = now?.title.url ?? titles.find((each) => each.key.url)?.key.url;
  const shares = totals(inFront(spans), (span) => `${span.project} ${span.basis}`).filter(
    (each) => each.spans[0].project,
  );
  const isEntered = subject.kind === "entered";
  const assigning = isLive && !isEntered && assignForm({ subjects: [subject.id] }, "Its project, on all days");
  const times = timesOf(period, spans);
  return [
    el("p.quiet", null, captured([subject.kind?.replaceAll("_", " "), subject.place].filter(Boolean).join(" · "))),
    now && el(".moment", null, momentText(now, at)),
    address(url),
    !isEntered && totalText(spans),
    shares.map((each) => el("p", null, projectText(each.spans[0]), quiet(` ${duration(each.wall)}`))),
    // Over many days the times are a long list.
    period.isOneDay ? [times, assigning] : [assigning, times],
    isLive && !isEntered && forgetButton("Forget it, on all days", { subjects: [subject.id] }),
  ];
}

function rangeDetails(period, { range }) {
  const day = period.days.findLast((each) => each.start <= range[0]) ?? period.days[0];
  const field = (key, time) => {
    const value = clockText(
      period.local(time),
      range.some((edge) => edge % MINUTE),
    );
    return el("input", {
      type: "time",
      value,
      step: value.length > 5 ? 1 : 60,
      required: "",
      "data-key": key,
      oninput: update,
    });
  };
  const days = period.days.map((each) => [each.day, shortDate(each.day)]);
  const [date, from, to] = [select("date", days, day.day, update), field("from", range[0]), field("to", range[1])];
  const [inside, note] = [el(""), el("input", { maxlength: 200, "data-key": "note" })];
  function update() {
    if (!from.value || !to.value) return;
    const [start, end] = [from, to].map((each) => period.instant(date.value, each.value));
    // In place, since the forms below hold it. An end of 00:00 is the next midnight.
    range.splice(0, 2, start, end <= start && to.value.startsWith("00:00") ? end + DAY : end);
    describe();
    find(".track")?.repaint();
  }
  function describe() {
    const spans = clipped(period.spans, range);
    fill(inside, totalText(spans), totalOf(spans).time > 0 && subjectsTable("in", spans, 5));
  }
  describe();
  const away = el("input", { type: "checkbox", checked: state.pick.isAway && "", "data-key": "away" });
  const asked = () => ({ range, note: away.checked ? note.value : undefined });
  const entering = [labelled("Count its time away from the screen too", away), labelled("Note on that time", note)];
  return [
    row(days.length > 1 && labelled("Day", date), labelled("From", from), labelled("To", to)),
    period.isOneDay && button("Zoom to it", () => find(".track")?.show(range[0], range[1])),
    isLive && assignForm(asked, "Its project", entering),
    inside,
    isLive && forgetButton("Forget it, on every device", { range }),
  ];
}

function details(period, chosen) {
  if (chosen.range) return rangeDetails(period, chosen);
  const spans = period.spans.filter(chosen.has);
  if (chosen.subject) return subjectDetails(period, chosen, spans);
  const everywhere =
    isLive && chosen.words && el("a", { href: linkTo({ search: chosen.words }) }, "Search all history");
  if (!spans.length)
    return [el("p", { role: "status" }, "Nothing in this period has every word as written."), everywhere];
  const renaming = isLive && chosen.isProject && chosen.name !== NO_PROJECT && renameForm(chosen.name);
  return [totalText(spans), everywhere, renaming, subjectsTable("in", spans, 6), timesOf(period, spans)];
}

function showPick() {
  const [panel, chosen] = [find("#panel"), state.pick];
  panel.hidden = !chosen;
  const close = button("×", () => pick(null), { "aria-label": "Close the details" });
  const head = chosen && el("header", null, el("h2", { dir: "auto" }, chosen.name), close);
  refill(panel, head, chosen && details(state.period, chosen));
  for (const each of find("main").querySelectorAll(".track, .strip")) each.repaint();
}
