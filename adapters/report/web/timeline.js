// A day's timeline, and a range's days on one clock.

const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const CLOSEST = 20 * SECOND;

/** Labels on round times of the clock. `local` and `text` take a place on the axis. */
function ticks([start, end], width, local, text) {
  const room = (step) => (30 + 7 * text(start, step < MINUTE).length) * ((end - start) / width);
  const step = TICK_STEPS.map((each) => each * SECOND).find((each) => each >= room(each)) ?? DAY;
  // Every zone is a whole number of quarter hours from UTC.
  const [probe, found] = [Math.min(step, 15 * MINUTE), []];
  for (let time = Math.ceil(start / probe) * probe; time < end - room(step) * 0.7; time += probe) {
    const style = { left: percent(time - start, end - start) };
    if (local(time) % step === 0) found.push(el("span.tick", { style }, text(time, step < MINUTE)));
  }
  return found;
}

function projectText(span) {
  if (span.basis === "behind") return "not counted: another monitor or device was in use";
  return span.project ? [swatch(state.period.projectHue(span.project)), captured(span.project), `, ${span.basis}`] : "";
}

/** What was on screen at that moment. */
function momentText(span, time) {
  const when = el("strong.time", null, state.period.clock(time, true));
  if (!span) return [when, quiet(" nothing was recorded")];
  const { text, app, subject } = span.title;
  const title = el(".title", { dir: "auto" }, text || subjectName(subject));
  return [when, quiet(" ", captured(app)), title, el(".quiet", null, projectText(span))];
}

const spanAt = (spans, time) => spans.find((span) => span.start <= time && time < span.end);
const inFront = (spans) => spans.filter((span) => span.basis !== "behind");

function showTip(tip, left, top, content) {
  fill(tip, content).hidden = false;
  tip.style.left = `${clamp(left + 12, 0, tip.parentNode.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${top}px`;
}

function lanesOf(period) {
  const isEntered = (span) => span.basis === "entered";
  const lanes = [...Map.groupBy(period.spans, (span) => !isEntered(span) && span.lane)].filter(([lane]) => lane);
  const named = lanes.map(([{ device, monitor }, spans]) => {
    const screen = lanes.filter(([each]) => each.device === device).length > 1 && monitor.split("/").at(-1);
    return { name: [device, screen].filter(Boolean).join(" · "), spans: spans.sort((a, b) => a.start - b.start) };
  });
  return named.sort((a, b) => a.name.localeCompare(b.name));
}

function timelineCard(period) {
  const all = stretches(period.spans, Infinity)[0];
  const margin = Math.max(MINUTE, (all.end - all.start) / 50);
  // A source in another zone can lie outside the period's edges.
  const whole = [
    clamp(period.edges[0], all.start - margin, all.start),
    clamp(period.edges[1], all.end, all.end + margin),
  ];
  const view = () => state.zoom ?? whole;
  const length = () => view()[1] - view()[0];
  const place = (time) => percent(time - view()[0], length());
  const visible = (spans) => spans.filter((span) => span.start < view()[1] && view()[0] < span.end);
  const scale = (width) => (time) => ((time - view()[0]) / length()) * width;

  const [axis, chosen, cursor] = [el(".axis", { "aria-hidden": true }), el(".chosen"), el(".cursor")];
  const [tip, shown] = [el(".tip", { role: "status", hidden: "" }), quiet()];
  /** @type {any[]} */
  const lanes = [{ name: "Projects", spans: inFront(period.spans), isProjects: true }, ...lanesOf(period)];
  for (const lane of lanes) {
    lane.canvas = canvasOf(lane.isProjects ? "projects" : "titles", (context, width, height) => {
      const [spans, x] = [visible(lane.spans), scale(width)];
      if (lane.isProjects) return paintProjects(context, spans, x, height);
      paintApps(context, spans, x, 0, height);
      paintTitles(context, spans, x, width, height);
    });
  }
  const help = "Arrow keys move between titles, Enter shows one, plus and minus zoom";
  const track = el(
    ".track",
    { tabindex: 0, role: "application", "aria-label": `Timeline. ${help}`, "data-key": "track" },
    axis,
    lanes.map((lane) => (lane.node = el(".lane", null, el(".lane-name", null, captured(lane.name)), lane.canvas))),
    [chosen, cursor, tip],
  );

  function mark(range = state.pick?.range) {
    chosen.hidden = !range;
    if (range) Object.assign(chosen.style, { left: place(range[0]), width: percent(range[1] - range[0], length()) });
    cursor.hidden = !state.pick?.at;
    cursor.style.left = place(state.pick?.at ?? 0);
  }

  function draw() {
    const text = (time, seconds) => period.clock(time, seconds);
    fill(axis, track.clientWidth && ticks(view(), track.clientWidth, (time) => period.local(time), text));
    shown.textContent = period.rangeText({ start: view()[0], end: view()[1] }, length() < 10 * MINUTE);
    Object.assign(track.dataset, { start: view()[0], end: view()[1] });
    for (const lane of lanes) lane.canvas.repaint();
    mark();
  }

  function show(start, end) {
    const wanted = Math.max(CLOSEST, end - start);
    const from = clamp((start + end - wanted) / 2, whole[0], whole[1] - wanted);
    state.zoom = wanted < whole[1] - whole[0] ? [from, from + wanted] : null;
    draw();
  }

  // The keyboard's place. It also holds still while zooming.
  const focus = (state.focus ??= { lane: 1, time: null });
  const pan = (time) => show(view()[0] + time, view()[1] + time);
  function zoom(factor, around = focus.time ?? state.pick?.at) {
    const fixed = around >= view()[0] && around <= view()[1] ? around : view()[0] + length() / 2;
    const shrunk = Math.max(1 / factor, CLOSEST / length());
    show(fixed - (fixed - view()[0]) * shrunk, fixed + (view()[1] - fixed) * shrunk);
  }

  function point(lane, time) {
    const left = scale(track.clientWidth)(time);
    showTip(tip, left, lane.node.offsetTop + lane.node.offsetHeight + 4, momentText(spanAt(lane.spans, time), time));
    cursor.hidden = false;
    cursor.style.left = place(time);
  }

  function under({ clientX, clientY }) {
    const box = track.getBoundingClientRect();
    const lane = lanes.findLast((each) => each.node.offsetTop <= clientY - box.top) ?? lanes[0];
    return { lane, time: Math.floor(view()[0] + clamp((clientX - box.left) / box.width, 0, 1) * length()) };
  }

  const choose = (lane, time) => spanAt(lane.spans, time) && pickSubject(spanAt(lane.spans, time).title.subject, time);
  function dragged(event) {
    if (!state.drag || Math.abs(event.clientX - state.drag.x) < 5) return undefined;
    const step = length() > 30 * MINUTE ? MINUTE : SECOND;
    const range = [state.drag.time, under(event).time].map((time) => Math.round(time / step) * step);
    return range[0] === range[1] ? undefined : range.sort((a, b) => a - b);
  }
  track.onpointerdown = (event) => {
    if (event.button) return;
    state.drag = { x: event.clientX, time: under(event).time };
    track.setPointerCapture(event.pointerId);
  };
  track.onpointermove = (event) => {
    mark(dragged(event));
    point(under(event).lane, under(event).time);
  };
  track.onpointerup = (event) => {
    const [range, { lane, time }, wasDown] = [dragged(event), under(event), state.drag];
    state.drag = focus.time = null;
    if (range) pickRange(range);
    else if (wasDown) choose(lane, time);
  };
  track.onpointerleave =
    track.onpointercancel =
    track.onblur =
      () => {
        [tip.hidden, state.drag] = [true, null];
        mark();
      };
  track.onwheel = (event) => {
    if (event.ctrlKey) zoom(Math.exp(-clamp(event.deltaY, -60, 60) / 100), under(event).time);
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan((event.deltaX / track.clientWidth) * length());
    else return;
    event.preventDefault();
  };

  function goTo(span) {
    if (!span) return;
    focus.time = span.start;
    if (span.start < view()[0] || span.start > view()[1]) pan(span.start - view()[0] - length() / 2);
  }
  track.onkeydown = (event) => {
    const spans = lanes[(focus.lane = Math.min(focus.lane, lanes.length - 1))].spans;
    const now = focus.time ?? state.pick?.at;
    const keys = {
      ArrowRight: () => goTo(spans.find((span) => span.start > (now ?? view()[0]))),
      ArrowLeft: () => goTo(spans.findLast((span) => span.start < (now ?? view()[1]))),
      Home: () => goTo(spans[0]),
      End: () => goTo(spans.at(-1)),
      ArrowUp: () => (focus.lane = Math.max(0, focus.lane - 1)),
      ArrowDown: () => (focus.lane = Math.min(lanes.length - 1, focus.lane + 1)),
      Enter: () => choose(lanes[focus.lane], now),
      "+": () => zoom(2),
      "=": () => zoom(2),
      "-": () => zoom(1 / 2),
      0: () => show(whole[0], whole[1]),
    };
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
    if (focus.time) point(lanes[focus.lane], focus.time);
  };

  new ResizeObserver(draw).observe(track);
  Object.assign(track, { repaint: draw, show });
  const tools = row(
    shown,
    button("‹", () => pan(-length() / 2), { "aria-label": "Earlier" }),
    button("›", () => pan(length() / 2), { "aria-label": "Later" }),
    button("−", () => zoom(1 / 2), { "aria-label": "Zoom out" }),
    button("+", () => zoom(2), { "aria-label": "Zoom in" }),
    button("Fit", () => show(whole[0], whole[1])),
  );
  const hint = `Click a title, or drag over a range. Ctrl and the wheel zoom. ${help}.`;
  return card("timeline", "Timeline", tools, track, legend(period), el("p.hint", null, hint));
}

function legend(period) {
  const app = ({ key }) => el("span", null, swatch(period.appHue(key)), captured(key));
  const project = ({ project: name }) =>
    name !== NO_PROJECT && el("span", null, swatch(period.projectHue(name)), captured(name));
  const has = (basis) => period.spans.some((span) => span.basis === basis);
  const projects = period.sheet.projects.slice(0, PROJECT_HUES.length).map(project).filter(Boolean);
  const pale = period.isOneDay && has("behind") && quiet("pale: another screen was in use");
  return [
    projects.length > 0 &&
      el(".legend", null, quiet("Projects"), projects, has("inferred") && quiet("half height: inferred")),
    el(".legend", null, quiet("Apps"), period.apps.slice(0, APP_HUES.length).map(app), pale),
  ];
}

function hoursAxis(hours) {
  const axis = el(".axis", { "aria-hidden": true });
  const draw = () => fill(axis, axis.clientWidth && ticks(hours, axis.clientWidth, Number, clockText));
  new ResizeObserver(draw).observe(axis);
  return axis;
}

function daysCard(period) {
  const [hours, tip] = [hoursInUse(period), el(".tip", { hidden: "" })];
  const line = ({ day, spans }) => {
    const link = el("a", { href: linkTo({ day }), "data-key": day }, shortDate(day));
    const [front, strip] = [inFront(spans), dayStrip(day, inFront(spans), hours)];
    const timeOf = ({ offsetX }) =>
      period.fromLocal(Math.floor(midnight(day) + hours[0] + (offsetX / strip.clientWidth) * (hours[1] - hours[0])));
    strip.onpointermove = (event) => {
      const [time, top] = [timeOf(event), strip.offsetTop + strip.offsetHeight + 4];
      showTip(tip, strip.offsetLeft + event.offsetX, top, momentText(spanAt(front, time), time));
    };
    strip.onpointerleave = () => (tip.hidden = true);
    strip.onclick = (event) => (location.hash = linkTo({ day, at: timeOf(event) }));
    const total = spans.length ? duration(totalOf(spans).wall) : "";
    return el(`.day${spans.length ? "" : ".blank"}`, null, link, strip, el("span.figure", null, total));
  };
  const days = period.days.filter((each) => each.spans.length || each.day <= period.content.today);
  const stack = el(".stack", null, el(".day", null, el("span"), hoursAxis(hours)), days.map(line), tip);
  return card("days", "Days", quiet("projects above, apps below"), stack, legend(period));
}
