// Building elements. Strings only ever become text nodes.

const content = JSON.parse(document.getElementById("content").textContent);

/** `spec` is "tag.class.class". Options are attributes, `onEVENT` listeners and `style` properties. */
function el(spec, options, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag || "div");
  if (classes.length) node.className = classes.join(" ");
  for (const [name, value] of Object.entries(options ?? {})) {
    if (name === "style") Object.assign(node.style, value);
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  return fill(node, children);
}

/** Replaces the node's children. Lists are flattened, and empty values left out. */
function fill(node, ...children) {
  node.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

/** Captured text, isolated so that its direction cannot reorder what stands around it. */
const captured = (text) => el("bdi", null, text);

const button = (label, onclick, options) => el("button.control", { type: "button", onclick, ...options }, label);

const percent = (part, whole) => `${whole ? (100 * part) / whole : 0}%`;

/** The position of the stretch `at`..`to` inside `outer`. */
const placed = (at, to, outer) => ({
  left: percent(at - outer.at, outer.to - outer.at),
  width: percent(to - at, outer.to - outer.at),
});

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

const sum = (values) => values.reduce((total, value) => total + value, 0);

function card(id, title, aside, ...body) {
  const head = el("header", null, el("h2", { id: `${id}-title` }, title), aside);
  return el("section.card", { id, "aria-labelledby": `${id}-title` }, head, body);
}

/** A table whose first column is a name and whose second a bar. A button shows the lines that are hidden. */
function foldingTable([name, ...figures], lines, showAll = `Show all ${number(lines.length)}`) {
  const head = el(
    "tr",
    null,
    el("th", { scope: "col" }, name),
    el("td.meters", { "aria-hidden": true }),
    figures.map((figure) => el("th.figure", { scope: "col" }, figure)),
  );
  const extra = lines.filter((line) => line.hidden);
  const more = button(showAll, () => {
    for (const line of extra) line.hidden = !line.hidden;
    more.textContent = extra[0].hidden ? showAll : "Show fewer";
  });
  return [el("table", null, el("thead", null, head), el("tbody", null, lines)), extra.length > 0 && more];
}

const sampleKey = (kind, text) => el("span", null, el(`span.sample.${kind}`), text);

// The apps with most time get a colour each, and the rest share grey.
const COLOURED_APPS = 9;
const hues = new Map(content.apps.slice(0, COLOURED_APPS).map((row, rank) => [row.app, `hue-${rank}`]));
const hue = (app) => hues.get(app) ?? "hue-other";
const swatch = (app) => el(`span.swatch.${hue(app)}`);

const plainKey = (event) => !(event.ctrlKey || event.metaKey || event.altKey);
