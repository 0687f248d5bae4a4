// The range view: the days stacked on one clock, and the routines found in them.

const DAY_DETAIL_APPS = 6;

/** The whole hours, counted from the day's start, that hold activity on any day. */
function busyHours(days) {
  const busy = days.filter((day) => day.runs.length);
  return {
    at: Math.floor(Math.min(...busy.map((day) => day.runs[0][0])) / 60) * 60,
    to: Math.ceil(Math.max(...busy.map((day) => day.runs.at(-1)[1])) / 60) * 60,
  };
}

function hourTicks(extent, startHour) {
  const hours = (extent.to - extent.at) / 60;
  const step = Math.ceil(hours / 12) * 60;
  return Array.from({ length: Math.ceil((hours * 60) / step) }, (_, index) => {
    const minute = extent.at + index * step;
    const label = el("span", null, `${twoDigits((minute / 60 + startHour) % 24)}:00`);
    return el(".tick", { style: { left: placed(minute, minute, extent).left } }, label);
  });
}

function dayDetail(day) {
  const figures = [
    day.edges.join(" – "),
    counted(day.frames, "frame"),
    counted(day.gaps, "gap"),
  ];
  const app = ([name, minutes]) =>
    el("li", null, swatch(name), captured(name), " ", el("span.quiet", null, minutesText(minutes)));
  const rest = day.apps.length - DAY_DETAIL_APPS;
  return el(
    ".day-detail",
    null,
    el("p", null, figures.join(" · "), " · every frame: ", el("code", null, `dayfold report ${day.day}`)),
    el("ul", null, day.apps.slice(0, DAY_DETAIL_APPS).map(app), rest > 0 && el("li.quiet", null, `+${rest} more`)),
  );
}

function dayRow(day, extent, longest, coloured) {
  const marks = el(".marks");
  filter.listeners.push(() => {
    const cells = filter.picked?.row?.cells;
    fill(marks, cells && marksOf(cells[day.day] ?? [], extent));
  });
  const piece = (app, style) => {
    const node = el(`span.${hue(app)}`, { style, title: app });
    coloured.push({ app, node });
    return node;
  };
  const weekday = el("span.weekday", null, dateText(day.day, { weekday: "short" }));
  const odd = day.hours !== 24 && el("span.tag", { title: "The clocks change on this day" }, `${day.hours} h`);
  const date = el("span.date", null, weekday, dateText(day.day, { day: "numeric", month: "short" }), odd);
  const kind = noonOf(day.day).getUTCDay() === 1 ? "day.monday" : "day";
  if (!day.frames)
    return el(`.${kind}`, null, el(".day-row.quiet", null, date, el("span.nothing", null, "nothing captured")));
  // The bar is as long as the time on screen, and split by app.
  const shares = day.apps
    .toSorted(([a], [b]) => hue(a).localeCompare(hue(b)))
    .map(([app, minutes]) => piece(app, { flexGrow: minutes * 10 }));
  const row = el(
    "summary.day-row",
    null,
    date,
    el(
      "span.strip",
      null,
      day.runs.map(([at, to, app]) => piece(app, placed(at, to, extent))),
      marks,
    ),
    el("span.figure", null, minutesText(day.minutes)),
    el("span.shares", { style: { width: percent(day.minutes, longest) } }, shares),
  );
  return el(`details.${kind}`, null, row, dayDetail(day));
}

function stackCard({ days, start_hour: startHour, cell_minutes: cell }) {
  const extent = busyHours(days);
  const longest = Math.max(...days.map((day) => day.minutes));
  const coloured = [];
  const ruler = el(
    ".day-row.ruler",
    { "aria-hidden": true },
    el("span"),
    el(".ticks", null, hourTicks(extent, startHour)),
    el("span.figure", null, "On screen"),
  );
  const rows = el(
    ".days",
    null,
    ruler,
    days.map((day) => dayRow(day, extent, longest, coloured)),
  );
  const stops = [...rows.querySelectorAll("summary")];
  rows.addEventListener("keydown", (event) => {
    const place = stops.indexOf(event.target);
    const next = stops[{ ArrowUp: place - 1, ArrowDown: place + 1, Home: 0, End: stops.length - 1 }[event.key]];
    if (!next || !plainKey(event)) return;
    event.preventDefault();
    next.focus();
  });
  filter.listeners.push(() => {
    for (const each of coloured) each.node.classList.toggle("dimmed", !filter.matches(each, ""));
  });
  const describe = () => {
    const { row } = filter.picked;
    if (row) return `${minutesText(row.minutes)} on ${counted(Object.keys(row.cells).length, "day")}`;
    const found = days.flatMap((day) => day.apps.filter(([app]) => app === filter.picked.name));
    const { minutes } = content.apps.find(({ app }) => app === filter.picked.name);
    return `${minutesText(minutes)} on ${counted(found.length, "day")}`;
  };
  const note = el("span.quiet", null, `Each ${cell} minutes in the colour of their main app`);
  return card(
    "days",
    "Days",
    note,
    legend(),
    filterStatus(describe, () => stops[0].focus()),
    rows,
  );
}

function routinesCard({ shown, omitted }) {
  const step = ({ op, app, target, role, optional }) => {
    const name = target ? captured(target) : el("span.quiet", null, captured(role || app));
    return el(
      "li",
      null,
      swatch(app),
      el("span.tag", null, words(op)),
      name,
      optional && el("span.quiet", null, " (optional)"),
    );
  };
  // The routine may not be found in another window, so the command names this one.
  const [from, to] = content.recent ?? content.days ?? content.edges.map((edge) => edge.replace(" ", "T"));
  const routine = (each) => {
    const figures = [
      `${counted(each.occurrences, "run")} on ${counted(each.days, "day")}`,
      counted(each.steps.length, "step"),
      `${duration(each.median_seconds)} a run`,
      `${minutesText(each.total_minutes)} in all`,
    ];
    const name = el(
      "span.name",
      null,
      captured(each.name),
      el(
        "small",
        null,
        each.apps.map((app) => [swatch(app), captured(app), " "]),
      ),
    );
    return el(
      "details.routine",
      null,
      el("summary", null, name, el("span.figure", null, figures.join(" · "))),
      el("ol", null, each.steps.map(step)),
      each.id &&
        el("p.quiet", null, "Make it a plan: ", el("code", null, `dayfold plan ${each.id} --from ${from} --to ${to}`)),
    );
  };
  const more =
    omitted > 0 && el("span.quiet", null, `${number(omitted)} more in `, el("code", null, "dayfold routines"));
  const none = el("p.quiet", null, "No task repeats often enough in these days to count as a routine.");
  return card("routines", `Top routines${recentText()}`, more, shown.length ? shown.map(routine) : none);
}
