// The overview: the figures, the timeline, and where the time went.

function figures(period) {
  const { wall, time } = totalOf(period.spans);
  const figure = (name, value, note) =>
    el("", null, el("dt", null, name), el("dd", null, value), el("dd.quiet", null, note));
  const onScreen = period.spans.filter((span) => span.basis !== "entered");
  const [days, all] = [new Set(onScreen.map((span) => span.day)).size, stretches(onScreen, Infinity)[0]];
  const ofSheet = (field, rows = period.sheet.projects) => sum(rows, (each) => each[field] ?? 0);
  const placed = ofSheet(
    "minutes",
    period.sheet.projects.filter((each) => each.project !== NO_PROJECT),
  );
  const hidden = sum(period.days, (each) => each.private_minutes ?? 0);
  return el(
    "dl.figures",
    null,
    figure("On screen", duration(wall), period.isOneDay ? all && period.rangeText(all) : `on ${counted(days, "day")}`),
    time - wall >= MINUTE && figure("All screens", duration(time), "each one counted"),
    days > 1 && !period.isOneDay && figure("A day", duration(wall / days), "on average"),
    figure("In a project", `${Math.round((100 * placed) / (ofSheet("minutes") || 1))}%`, "as in the timesheet"),
    ofSheet("entered_minutes") > 0 &&
      figure("Entered", minutesText(ofSheet("entered_minutes")), "away from the screen"),
    period.content.input_recorded === false
      ? figure("Idle", "unknown", "no input is recorded")
      : figure("Idle", minutesText(ofSheet("idle_minutes")), "no input for 3 min or more"),
    hidden > 0 && figure("Private", minutesText(hidden), "in no other figure"),
  );
}

/** A bar whose parts are the projects of the spans. Inferred parts are striped. */
function projectMeter(spans, most) {
  const parts = Map.groupBy(inFront(spans), (span) => `${span.project} ${span.basis === "inferred"}`);
  return [...parts.values()].map((own) => {
    const width = percent(
      sum(own, (span) => span.end - span.start),
      most,
    );
    return el(`span.${own[0].basis}`, { style: { width, "--hue": state.period.projectHue(own[0].project) } });
  });
}

function picker(key, label, onclick, meter) {
  const name = el("button.pick", { type: "button", "data-key": key, onclick }, label);
  return [name, meter && el(".meter", { "aria-hidden": true }, meter)];
}

/** `describe` gives a total's first cell. A second column of time is there only where screens overlap. */
function totalsTable(key, heading, rows, least, describe) {
  const overlaps = rows.some((each) => each.time - each.wall >= 3 * SECOND);
  const headings = [heading, "On screen#", ...(overlaps ? ["All screens#"] : [])];
  const line = (each) => [describe(each), duration(each.wall), ...(overlaps ? [quiet(duration(each.time))] : [])];
  return folding(key, rows, least, (shown) => table(headings, shown.map(line)));
}

function subjectsTable(key, spans, least) {
  const rows = totals(spans, (span) => span.title.subject);
  return totalsTable(key, "Subject", rows, least, ({ key: subject, spans: own }) =>
    picker(`${key} ${subject.id}`, subjectLabel(subject), () => pickSubject(subject), projectMeter(own, rows[0].wall)),
  );
}

/** By "app" or by "site". */
function placesCard(period, by, heading) {
  const rows = totals(period.spans, (span) => span.title[by]).filter((each) => each.key);
  const describe = ({ key: name, wall }) => {
    const style = { width: percent(wall, rows[0].wall), "--hue": by === "app" ? period.appHue(name) : GREY };
    const choose = () => pick({ name, has: (span) => span.title[by] === name });
    return picker(`${by} ${name}`, captured(name), choose, el("span", { style }));
  };
  return rows.length > 0 && card(`${by}s`, `${heading}s`, null, totalsTable(by, heading, rows, 8, describe));
}

function projectsCard(period) {
  const [rows, spans] = [period.sheet.projects, Map.groupBy(period.spans, (span) => span.project || NO_PROJECT)];
  const most = Math.max(1, ...rows.map((each) => each.minutes)) * MINUTE;
  const line = (each) => {
    const name = each.project;
    const has = (span) => span.basis !== "behind" && (span.project || NO_PROJECT) === name;
    const label = [swatch(period.projectHue(name)), captured(name)];
    const choose = () => pick({ name, isProject: true, has });
    const first = picker(`project ${name}`, label, choose, projectMeter(spans.get(name), most));
    const kinds = each.categories?.map(({ category, minutes }) => `${category} ${wholeMinutes(minutes)}`).join(" · ");
    return [
      [first, kinds && el("small", null, kinds)],
      wholeMinutes(each.minutes) || "under 1 min",
      quiet(wholeMinutes(inferredIn(each))),
    ];
  };
  // The timesheet has no row for a project with under half a minute.
  const small = [...spans.keys()].filter(
    (name) => inFront(spans.get(name)).length && !rows.some((each) => each.project === name),
  );
  const all = [...rows, ...small.map((project) => ({ project, minutes: 0, inferred_minutes: 0 }))];
  const [rest, named] = [true, false].map((is) => all.filter((each) => (each.project === NO_PROJECT) === is));
  const draw = (shown) => table(["Project", "Total#", "Inferred#"], [...shown, ...rest].map(line));
  const canSort = isLive && rest.length > 0 && route().view !== "sort";
  const sortOut = canSort && el("a", { href: linkTo({ view: "sort" }) }, "Sort out the rest");
  return card("projects", "Projects", sortOut, folding("projects", named, 8, draw));
}

function extrasOf({ days, block, routines, unknown }) {
  const text = el("pre", { tabindex: 0, role: "region", "aria-label": "Context block" }, block);
  const copy = () =>
    navigator.clipboard.writeText(block).then(
      () => tell("Copied."),
      () => getSelection().selectAllChildren(text),
    );
  const routine = ({ id, name, runs, minutes, steps }) => {
    const head = el("summary", null, captured(name), quiet(` · ${counted(runs, "run")}, ${minutesText(minutes)}`));
    const list = steps.map((step) => el("li", null, captured(step)));
    return el("details.routine", null, head, el("ol", null, list), id && el("code", null, `dayfold plan ${id}`));
  };
  const none = el("p.quiet", null, unknown ?? "No task was repeated three times.");
  return [
    days && el("p.quiet", null, `Of ${days.map(fullDate).join(" to ")} only.`),
    routines && [el("h3", null, "Routines"), routines.length ? routines.map(routine) : none],
    row(el("h3", null, "What an agent is told"), button("Copy", copy)),
    text,
  ];
}

/** They take longer than all the rest, so the server is asked only when they are opened. */
function extrasCard(period) {
  const body = el("");
  const ontoggle = async (event) => {
    state.extrasOpen = event.target.open;
    if (state.extrasOpen) await trying(async () => fill(body, extrasOf(given.report?.extras ?? (await ask("extras")))));
  };
  const title = `${period.isOneDay ? "The" : "Routines, and the"} context block`;
  const options = { id: "extras", open: state.extrasOpen && "", ontoggle };
  return !period.isPart && el("details.card", options, el("summary", { "data-key": "extras" }, title), body);
}

function emptyCard(period) {
  const latest = state.server?.latest;
  const isNarrowed = route().device || route().project;
  const next = latest && el("a", { href: linkTo({ day: latest }) }, `Go to the latest day, ${fullDate(latest)}`);
  const why = isNarrowed ? "Nothing in this period passes the filter." : "That means unknown, not idle.";
  return isLive && !latest ? startCard() : card("empty", "Nothing was recorded", null, el("p", null, why), next);
}

function startCard(problem) {
  const step = (command, text) => el("li", null, el("code", null, command), ` ${text}`);
  const steps = el(
    "ul",
    null,
    step("dayfold setup", "starts recording, and offers to read your browser's history."),
    step("dayfold doctor", "says why, if you are recording already."),
    step("dayfold demo", "shows what Dayfold does with a few simulated days."),
  );
  const lead = el("p", null, "Run one of these in a terminal. This page fills by itself.");
  return card("empty", "There is nothing to remember yet", null, lead, steps, problem && el("p.quiet", null, problem));
}

function overview(period) {
  if (!period.spans.length) return emptyCard(period);
  const limits = period.content.blind_spots.map((text) => el("li", null, text));
  const subjects = card("subjects", "Subjects", quiet("striped: inferred"), subjectsTable("subject", period.spans, 10));
  return [
    figures(period),
    period.isOneDay ? timelineCard(period) : daysCard(period),
    columns([projectsCard(period), placesCard(period, "app", "App")], [subjects, placesCard(period, "site", "Site")]),
    extrasCard(period),
    el("details.card", null, el("summary", null, "What this page cannot show"), el("ul", null, limits)),
  ];
}
