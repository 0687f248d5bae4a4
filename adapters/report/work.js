// What the time was spent on: projects, subjects, the lane of work blocks, and projects by day.

const PROJECT_ROWS = 5;
const SUBJECT_ROWS = 10;
const COLOURED_PROJECTS = 6;

const { work } = content;
const hasProjects = work.projects.some((project) => !project.none);
const projectHue = (place) =>
  work.projects[place].none ? "project-none" : `project-${place < COLOURED_PROJECTS ? place : "other"}`;
const projectPicker = (project, place) =>
  picker(
    { by: "project", name: project.name, row: project },
    el(`span.swatch.${projectHue(place)}`),
    captured(project.name),
  );
const basisKeys = () => [sampleKey("solid", "measured"), sampleKey("striped", "inferred")];

function projectsCard() {
  const longest = Math.max(...work.projects.map((project) => project.minutes));
  const line = (project, place) => {
    const inferred = el("span.inferred", { style: { width: percent(project.inferred_minutes, project.minutes) } });
    const bar = el(`.amount.${projectHue(place)}`, { style: { width: percent(project.minutes, longest) } }, inferred);
    const note = project.note && el("small", { title: project.note }, captured(project.note));
    const isMain = place === 0 || (place < PROJECT_ROWS && project.minutes >= work.minutes / 100);
    return el(
      "tr",
      isMain || project.none ? null : { hidden: "" },
      el("th", { scope: "row" }, projectPicker(project, place), note),
      el("td.meters", { "aria-hidden": true }, bar),
      el("td.figure", null, minutesText(project.minutes)),
      el("td.figure.quiet", null, project.inferred_minutes > 0 && minutesText(project.inferred_minutes)),
    );
  };
  const table = foldingTable(["Project", "Time", "Inferred"], work.projects.map(line));
  return card("projects", "Projects", el(".hints", null, el("", null, basisKeys())), table);
}

function subjectsCard() {
  const line = (subject, rank) => {
    const place = subject.place !== subject.subject && el("span.quiet", null, " · ", captured(subject.place));
    const name = el("span.subject", null, captured(subject.subject), place);
    const width = percent(subject.minutes, work.subjects[0].minutes);
    return el(
      "tr",
      rank < SUBJECT_ROWS ? null : { hidden: "" },
      el("th", { scope: "row" }, picker({ by: "subject", name: subject.subject, row: subject }, name)),
      el("td.meters", { "aria-hidden": true }, el(`.amount.${projectHue(subject.project)}`, { style: { width } })),
      el("td.figure", null, minutesText(subject.minutes)),
    );
  };
  const { count, minutes } = work.other_subjects;
  const rest = el(
    "tr.quiet",
    { hidden: "" },
    el("th", { scope: "row", colspan: 2 }, counted(count, "other subject")),
    el("td.figure", null, minutesText(minutes)),
  );
  const lines = [...work.subjects.map(line), ...(count ? [rest] : [])];
  const aside = !hasProjects && el(".hints", null, "No title or URL names a project");
  return card("subjects", "Top subjects", aside, foldingTable(["Subject", "Time"], lines, "Show more"));
}

function workCards() {
  const cards = [hasProjects && projectsCard(), work.subjects?.length > 0 && subjectsCard()].filter(Boolean);
  return cards.length > 0 && el(".pair", null, cards);
}

function blockLane(axis) {
  const bar = (block) => {
    const project = work.projects[block.project];
    const length = (spans) => duration(sum(spans.map(([at, to]) => to - at)));
    const why = block.confidence === "assigned" ? "assigned by you" : `inferred (${block.confidence} confidence)`;
    const figures = [
      block.measured.length > 0 && `${length(block.measured)} measured`,
      block.inferred.length > 0 && `${length(block.inferred)} ${why}`,
    ];
    const told = `${project.name}, ${axis.clock(block.at)} – ${axis.clock(block.to)}: ${figures.filter(Boolean).join(", ")}`;
    const part = (basis) => block[basis].map(([at, to]) => el(`span.${basis}`, { style: placed(at, to, block) }));
    return el(
      `.block.${projectHue(block.project)}`,
      {
        role: "img",
        title: told,
        "aria-label": told,
        style: placed(block.at, block.to, axis),
        onclick: () => filter.toggle({ by: "project", name: project.name, row: project }),
      },
      el("span.label", null, captured(project.name)),
      el("span.parts", null, part("measured"), part("inferred")),
    );
  };
  const name = el(".work-name.quiet", null, el("strong", null, "Work blocks"), basisKeys());
  return (
    work.blocks.length > 0 &&
    el(".lane", { role: "group", "aria-label": "Work blocks" }, name, el(".blocks", null, work.blocks.map(bar)))
  );
}

/** Fades all of `extent` but the spans, and underlines those, since one can be thinner than a pixel. */
function marksOf(spans, extent) {
  const edges = [extent.at, ...spans.flat(), extent.to];
  return edges.slice(1).map((to, index) => el(index % 2 ? "i.mark" : "i.veil", { style: placed(edges[index], to, extent) }));
}

function projectDaysCard(days) {
  const total = (day) => sum((work.days[day] ?? []).map(([, measured, inferred]) => measured + inferred));
  const longest = Math.max(...days.map(({ day }) => total(day)));
  const step = [15, 30, 60, 120, 240, 480].find((each) => longest / each <= 5) ?? 720;
  const top = Math.max(1, Math.ceil(longest / step)) * step;
  const every = days.length <= 14 ? 1 : days.length <= 49 ? 7 : 14;
  const pieces = [];
  const column = ({ day }, index) => {
    const piece = ([place, measured, inferred]) => {
      const project = work.projects[place];
      const title = `${shortDate(day)}, ${project.name}: ${minutesText(measured + inferred)}`;
      const node = el(
        `.amount.${projectHue(place)}`,
        { title, style: { height: percent(measured + inferred, top) } },
        el("span.inferred", { style: { height: percent(inferred, measured + inferred) } }),
      );
      pieces.push({ project, node });
      return node;
    };
    const label = index % every === 0 && el("span.quiet", null, dateText(day, { day: "numeric", month: "short" }));
    return el(".column", null, (work.days[day] ?? []).map(piece), label);
  };
  const rules = Array.from({ length: top / step }, (_, index) => (index + 1) * step).map((minutes) =>
    el(".rule.quiet", { style: { bottom: percent(minutes, top) } }, step < 60 ? `${minutes} min` : `${minutes / 60} h`),
  );
  const chart = el(".chart", { role: "img", "aria-label": "Time on each project by day" }, rules, days.map(column));
  filter.listeners.push(() => {
    const { by, row } = filter.picked ?? {};
    for (const { project, node } of pieces) node.classList.toggle("dimmed", by === "project" && row !== project);
  });
  const named = work.projects.map((each, place) => (place < COLOURED_PROJECTS || each.none) && projectPicker(each, place));
  const others = named.filter((each) => !each).length;
  const rest = others > 0 && el("span.rest", null, el("span.swatch.project-other"), counted(others, "other project"));
  const names = el(".legend", { role: "group", "aria-label": "Show only one project" }, named, rest);
  return card("project-days", "Projects by day", el(".hints", null, el("", null, basisKeys())), names, chart);
}
