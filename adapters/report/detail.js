// One frame in full: its titles and pages, input, interruptions and evidence.

const fact = (name, ...value) => [el("dt", null, name), el("dd", null, value)];

function listing(title, rows) {
  if (!rows.length) return null;
  const items = rows.map(([name, figure]) =>
    el("li", null, el("span.name", null, name), el("span.figure", null, figure)),
  );
  // A list can scroll, so it must be reachable by keyboard.
  const reach = { tabindex: 0, "aria-label": title };
  return el(".listing", null, el("h4", null, title), el("ul", reach, items));
}

function evidenceOf({ frame_ids: ids, pruned }) {
  return [el("code", null, ids), pruned && el("span.tag.warning", null, "pruned from the capture")];
}

function interruptionsOf(frame) {
  const all = frame.interruptions;
  if (!all.length) return null;
  const places = new Map();
  for (const each of all) {
    const known = places.get(placeText(each)) ?? { ...each, count: 0, seconds: 0 };
    places.set(placeText(each), { ...known, count: known.count + 1, seconds: known.seconds + each.seconds });
  }
  const totals = [...places.values()].sort((a, b) => b.seconds - a.seconds);
  const one = (each) => {
    const about = [each.titles[0] && captured(each.titles[0][0]), inputText(each.input), evidenceOf(each.evidence)];
    const small = el(
      "small",
      null,
      about.filter(Boolean).map((part, index) => [index > 0 && " · ", part]),
    );
    return [[el("span.when.quiet", null, each.start), swatch(each.app), placeOf(each), small], duration(each.seconds)];
  };
  const total = (each) => [
    [swatch(each.app), placeOf(each)],
    `${counted(each.count, "time")}, ${duration(each.seconds)}`,
  ];
  return [
    all.length > 3 && listing("Interrupted by", totals.map(total)),
    listing(counted(all.length, "interruption"), all.map(one)),
  ];
}

function frameDetail(frame, lane, controls) {
  const zone = lane.timezone === content.timezone ? "" : ` ${lane.timezone} time`;
  const facts = el(
    "dl",
    null,
    fact("Screen time", duration(frame.seconds)),
    fact("Engaged", content.input_recorded ? duration(frame.engaged) : "unknown"),
    frame.idle > 0 && fact("Idle", duration(frame.idle)),
    fact("Input", inputText(frame.input) || (content.input_recorded ? "none" : "not recorded")),
    fact("Snapshots", number(frame.snapshots)),
    fact("Evidence", "rows ", evidenceOf(frame.evidence)),
    frame.uid && fact("Frame", el("code", null, frame.uid)),
  );
  const page = ({ kind, entity, count = 1 }) => [
    [el("span.tag", null, words(kind)), entity && captured(entity)],
    counted(count, "snapshot"),
  ];
  const seen = [
    listing(
      "Window titles",
      frame.titles.map(([title, seconds]) => [el("", { dir: "auto" }, title), duration(seconds)]),
    ),
    listing("Pages", (frame.pages ?? []).map(page)),
  ];
  const when = el("p.quiet", null, `${frame.start} – ${frame.end}${zone} · `, captured(laneName(lane)));
  const detours = interruptionsOf(frame);
  const columns = (detours ? [seen, detours] : seen.map((each) => [each])).filter((column) => column.some(Boolean));
  return [
    el("header", null, el("", null, el("h3", null, swatch(frame.app), placeOf(frame)), when), controls),
    el(
      ".columns",
      null,
      facts,
      columns.map((column) => el("", null, column)),
    ),
  ];
}

/** The monitor, then where it stands. A machine's name can be a long id, so it comes last. */
function laneParts({ source, monitor }) {
  const cut = monitor.indexOf("/");
  return [monitor.slice(cut + 1) || "screen", source, cut > 0 && monitor.slice(0, cut)].filter(Boolean);
}

const laneName = (lane) => laneParts(lane).join(" · ");
