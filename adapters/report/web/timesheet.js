// The timesheet, as `dayfold timesheet` prints it.

// In a row, as in the CSV, inferred time takes in assigned time.
const inferredIn = (row) => row.inferred_minutes - Math.round(row.assigned_minutes ?? 0);

function sheetOptions() {
  const now = route();
  const set = (name, value) => (location.hash = linkTo({ [name]: value }));
  const tick = (name, isOn, whenOn, whenOff) => {
    const onchange = (event) => set(name, event.target.checked ? whenOn : whenOff);
    return el("input", { type: "checkbox", checked: isOn && "", "data-key": name, onchange });
  };
  const steps = ["1", "5", "6", "10", "15", "30"].map((step) => [step, `${step} min`]);
  const formats = Object.entries({ csv: "CSV", md: "Markdown", ics: "Calendar" });
  const link = ([format, name]) => el("a.control", { href: question("timesheet", { format }), download: "" }, name);
  return row(
    labelled(
      "Round to",
      select("round", steps, now.round ?? "1", (step) => set("round", step)),
    ),
    labelled("Only projects", tick("only_projects", Boolean(now.only_projects), "true", null)),
    labelled("Notes", tick("notes", !now.notes, null, "false")),
    el(".row.apart", null, quiet("Download"), formats.map(link)),
  );
}

function timesheet(period, { projects, days, rows }) {
  if (!rows.length) return [isLive && sheetOptions(), emptyCard(period)];
  const grid = days.length > 1 && days.length <= 7 ? days : [];
  const bases = {
    Measured: (each) => each.measured_minutes,
    Assigned: (each) => each.assigned_minutes,
    Inferred: inferredIn,
    Entered: (each) => each.entered_minutes,
  };
  const placed = projects.filter((each) => each.project !== NO_PROJECT);
  const used = Object.keys(bases).filter((basis) => placed.some(bases[basis]));
  const on = (day, project) => rows.find((each) => each.day === day && each.project === project)?.minutes;
  const name = ({ project }) => [swatch(period.projectHue(project)), captured(project)];
  const total = (minutes) => el("strong", null, hoursText(minutes));
  const line = (each) => [
    name(each),
    ...grid.map(({ day }) => hoursText(on(day, each.project))),
    total(each.minutes),
    ...used.map((basis) => placed.includes(each) && quiet(hoursText(bases[basis](each)))),
  ];
  const all = [
    "(all)",
    ...grid.map((each) => total(each.minutes)),
    total(sum(days, (each) => each.minutes)),
    ...used.map(() => ""),
  ];
  const headings = [...grid.map(({ day }) => shortDate(day)), "Total", ...used].map((text) => `${text}#`);
  const noteOf = (each) =>
    each.note ?? each.categories?.map((own) => `${own.category} ${hoursText(own.minutes)}`).join(", ");
  const entry = (each, place) => [
    each.day !== rows[place - 1]?.day
      ? el("a", { href: linkTo({ day: each.day, view: null }) }, shortDate(each.day))
      : el("span.unseen", null, shortDate(each.day)),
    name(each),
    hoursText(each.minutes),
    quiet(captured(noteOf(each) ?? "")),
  ];
  const wide = (label, content) => el(".wide", { tabindex: 0, role: "group", "aria-label": label }, content);
  return [
    isLive && sheetOptions(),
    card(
      "sheet",
      "By project",
      quiet("hours and minutes"),
      wide("By project", table(["Project", ...headings], [...projects.map(line), all])),
    ),
    card("rows", "By day", null, wide("By day", table(["Day", "Project", "Total#", "On"], rows.map(entry)))),
  ];
}
