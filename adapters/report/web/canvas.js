// Painting spans. A month has tens of thousands, which is too many for an element each.

const BAND = 10;

/** A canvas that `draw(context, width, height)` paints whenever its size changes, or `repaint` is called. */
function canvasOf(spec, draw) {
  const canvas = el(`canvas.${spec}`, { "aria-hidden": true });
  canvas.repaint = () => {
    const { clientWidth: width, clientHeight: height } = canvas;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    if (width) draw(context, width, height);
  };
  new ResizeObserver(canvas.repaint).observe(canvas);
  return canvas;
}

const faded = (span) => state.pick?.has && !state.pick.has(span);

/** Neighbours of one look are one bar, so that many short spans do not show as a blur. */
function barsOf(spans, x, lookOf) {
  const bars = [];
  for (const span of spans) {
    const [left, right, look, last] = [x(span.start), x(span.end), lookOf(span), bars.at(-1)];
    if (last?.look === look && Math.abs(left - last.right) < 1) last.right = right;
    else if (look) bars.push({ left, right, look, span });
  }
  // What is picked is painted last, and wide enough to see.
  return bars.sort((a, b) => Number(faded(b.span)) - Number(faded(a.span)));
}

function paintBar(context, { left, right, span }, hue, top, height) {
  // Around a picked moment, the other titles stay readable.
  const isPicked = state.pick?.has && !faded(span);
  context.globalAlpha = faded(span) ? (state.pick.at ? 0.55 : 0.13) : span.basis === "behind" ? 0.45 : 1;
  context.fillStyle = hue;
  context.fillRect(left, top, Math.max(right - left, isPicked ? 1.5 : 0.3), height);
}

/** Inferred time is half as high as the rest. */
function paintProjects(context, spans, x, height) {
  for (const bar of barsOf(spans, x, (s) => s.project && `${s.project} ${s.basis === "inferred"} ${faded(s)}`)) {
    const top = bar.span.basis === "inferred" ? height / 2 : 0;
    paintBar(context, bar, state.period.projectHue(bar.span.project), top, height - top);
  }
}

function paintApps(context, spans, x, top, height) {
  for (const bar of barsOf(spans, x, (s) => s.title.app && `${s.title.app} ${s.basis === "behind"} ${faded(s)}`)) {
    paintBar(context, bar, state.period.appHue(bar.span.title.app), top, height);
  }
}

function shortened(context, text, room) {
  if (context.measureText(text).width <= room) return text;
  const letters = [...text].slice(0, room / 4);
  while (letters.length && context.measureText(`${letters.join("")}…`).width > room) letters.pop();
  return `${letters.join("")}…`;
}

/** Wherever there is room, a bar is split into its titles, and each gets its name. */
function paintTitles(context, spans, x, width, height) {
  const titles = [];
  for (const span of spans) {
    const last = titles.at(-1);
    if (last?.span.title === span.title && last.end === span.start) last.end = span.end;
    else titles.push({ span, start: span.start, end: span.end });
  }
  context.fillStyle = "#14171c";
  for (const { span, start, end } of titles) {
    const [left, right] = [Math.max(0, x(start)), Math.min(width, x(end))];
    if (right - left > 5) for (const edge of [left, right]) context.clearRect(edge - 0.5, 0, 1, height);
    if (right - left < 44 || (faded(span) && !state.pick.at)) continue;
    const { name, place } = span.title.subject;
    context.globalAlpha = 1;
    context.font = "600 12px system-ui, sans-serif";
    context.fillText(shortened(context, name || place, right - left - 8), left + 4, 17);
    context.font = "11px system-ui, sans-serif";
    if (name) context.fillText(shortened(context, place, right - left - 8), left + 4, 32);
  }
}

/** One day by the local clock, so that days line up. `hours` are its edges, counted from its midnight. */
function dayStrip(day, spans, [first, last]) {
  const ordered = spans.toSorted((a, b) => a.start - b.start);
  return canvasOf("strip", (context, width, height) => {
    const x = (time) => ((state.period.local(time) - midnight(day) - first) / (last - first)) * width;
    paintProjects(context, ordered, x, BAND - 2);
    paintApps(context, ordered, x, BAND, height - BAND);
  });
}

/**
 * The whole hours between which all the days' activity lies.
 * @returns {[number, number]}
 */
function hoursInUse(period) {
  let [first, last] = [Infinity, -Infinity];
  for (const span of period.spans) {
    const start = period.local(span.start) - midnight(span.day);
    [first, last] = [Math.min(first, start), Math.max(last, start + span.end - span.start)];
  }
  return [Math.floor(first / HOUR) * HOUR, Math.ceil(last / HOUR) * HOUR];
}
