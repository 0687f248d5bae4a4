// The period that is shown: its spans, its clock, and sums of them. What a span is, and whose, the ledger has decided.

const NO_PROJECT = "(no project)";
// All are light enough to carry a dark label, in either theme.
const APP_HUES = "#6a9df3 #f59a45 #3fb68a #f4a0cf #eed24a #b47be6 #74d8e6 #ea655f #a5d467".split(" ");
const PROJECT_HUES = "#3763d6 #d25a26 #128a6c #b73897 #a98500 #1596bd #7a4fd0 #c23a4e #5f8f1f #9a6a4a".split(" ");
const GREY = "#a9adb6";

/** A short stand-in for a text, which can go into an address. */
const digest = (text) => [...text].reduce((hash, each) => Math.imul(hash ^ each.codePointAt(0), 16777619) >>> 0, 1);

/** The first names get a hue each. It follows from the name where it can, and so stays the same from day to day. */
function huesOf(names, hues) {
  const given = new Map();
  for (const name of names.slice(0, hues.length)) {
    let at = digest(name);
    while ([...given.values()].includes(hues[at % hues.length])) at++;
    given.set(name, hues[at % hues.length]);
  }
  return (name) => given.get(name) ?? GREY;
}

/** `wall` counts each moment once, and `time` each monitor. Entered time is in neither, as it is in no summary. */
function totalOf(spans) {
  const total = { spans, wall: 0, time: 0 };
  for (const span of spans) {
    if (span.basis !== "entered") total.time += span.end - span.start;
    if (span.basis !== "entered" && span.basis !== "behind") total.wall += span.end - span.start;
  }
  return total;
}

/** A total for each value of `by`, most time first. */
function totals(spans, by) {
  const found = [...Map.groupBy(spans, by)].map(([key, own]) => ({ key, ...totalOf(own) }));
  return found.filter((each) => each.time).sort((a, b) => b.wall - a.wall || b.time - a.time);
}

/** As much of the spans as lies in the range. */
const clipped = (spans, [start, end]) =>
  spans
    .filter((span) => span.start < end && start < span.end)
    .map((span) => ({ ...span, start: Math.max(start, span.start), end: Math.min(end, span.end) }));

/** The unbroken stretches of some spans, in order. */
function stretches(spans, slack) {
  const found = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = found.at(-1);
    if (last && start <= last.end + slack) last.end = Math.max(last.end, end);
    else found.push({ start, end });
  }
  return found;
}

/** The words and "phrases" of a query, as `--match` takes them. */
function termsOf(query) {
  const bare = query.normalize("NFKD").replace(new RegExp(given.folding.marks, "g"), "");
  // Going through upper case folds ß, as Python does.
  const lower = [...bare].map((each) => given.folding.letters[each.toLowerCase()] ?? each.toUpperCase().toLowerCase());
  const text = lower.join("").replace(/\s+/g, " ").normalize("NFC");
  return [...text.matchAll(/"([^"]*)"|([^\s"]+)/g)].map((found) => (found[1] ?? found[2]).trim()).filter(Boolean);
}

class Period {
  /** With `onlyDay`, that day of a report's range. */
  constructor(content, onlyDay) {
    const titles = content.titles.map((title) => ({ ...title, subject: content.subjects[title.subject] }));
    this.content = content;
    this.days = content.days
      .filter((each) => !onlyDay || each.day === onlyDay)
      .map((each) => ({
        ...each,
        spans: each.spans.map(([start, length, title, lane, project, basis]) => ({
          day: each.day,
          start,
          end: start + length,
          title: titles[title],
          lane: content.lanes[lane],
          project: content.projects[project],
          basis: content.bases[basis],
        })),
      }));
    this.spans = this.days.flatMap((each) => each.spans);
    this.edges = content.edges ?? [this.days[0].start, this.days.at(-1).end];
    this.isOneDay = this.days.length === 1 || this.edges[1] - this.edges[0] <= 25 * HOUR;
    this.isPart = this.days.length < content.days.length;
    const isShown = (each) => !onlyDay || each.day === onlyDay;
    const [rows, days] = [content.sheet.rows.filter(isShown), content.sheet.days.filter(isShown)];
    this.sheet = { rows, days, projects: onlyDay ? rows : content.sheet.projects };
    this.apps = totals(this.spans, (span) => span.title.app);
    this.appHue = huesOf(
      this.apps.map((each) => each.key),
      APP_HUES,
    );
    this.projectHue = huesOf(
      content.sheet.projects.map((each) => each.project).filter((name) => name !== NO_PROJECT),
      PROJECT_HUES,
    );
  }

  zoneAt(time) {
    return this.content.clock.findLast((each) => each.since <= time) ?? this.content.clock[0];
  }

  local(time) {
    return time + this.zoneAt(time).offset;
  }

  fromLocal(local) {
    return local - this.zoneAt(local - this.zoneAt(local).offset).offset;
  }

  /** The instant at which the clock shows `text` on that day. The small hours belong to the day before. */
  instant(day, text) {
    const isNextDate = Number(text.slice(0, 2)) < this.content.start_hour;
    return this.fromLocal(Date.parse(`${day}T${text}Z`) + (isNextDate ? DAY : 0));
  }

  clock(time, seconds = false) {
    // On the day the clocks change, a time alone can be ambiguous.
    const isUnsure = this.isOneDay && this.zoneAt(this.edges[0]) !== this.zoneAt(this.edges[1] - 1);
    return clockText(this.local(time), seconds) + (isUnsure ? ` ${this.zoneAt(time).name}` : "");
  }

  rangeText({ start, end }, seconds = false) {
    const [from, to] = [this.clock(start, seconds), this.clock(end, seconds)];
    return from === to && end - start < MINUTE ? from : `${from}–${to.replace(/^00:00(:00)?$/, "24:00")}`;
  }
}

const subjectName = (subject) => subject.name || subject.place;

const subjectLabel = (subject) => [
  captured(subjectName(subject)),
  subjectName(subject) !== subject.place && quiet(" · ", captured(subject.place)),
  subject.project && subject.project !== subject.name && quiet(" · ", captured(subject.project)),
];

const swatch = (hue) => el("span.swatch", { style: { "--hue": hue } });
