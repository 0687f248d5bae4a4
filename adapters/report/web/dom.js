// Building elements. Strings only ever become text nodes.

/** @returns {any} */
const find = (selector) => document.querySelector(selector);

/**
 * `spec` is "tag.class.class". Options are attributes, `onEVENT` listeners and `style` properties.
 * @returns {any}
 */
function el(spec, options, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag || "div");
  if (classes.length) node.className = classes.join(" ");
  for (const [name, value] of Object.entries(options ?? {})) {
    if (name === "style") for (const property in value) node.style.setProperty(property, value[property]);
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) node.setAttribute(name, value);
  }
  return fill(node, children);
}

/** Replaces the node's children. Lists are flattened, and empty values left out. */
function fill(node, ...children) {
  node.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

/** As `fill`, but the focus goes on to the new element with the same `data-key`. */
function refill(node, ...children) {
  const hadFocus = node !== document.activeElement && node.contains(document.activeElement);
  const key = document.activeElement.getAttribute("data-key");
  fill(node, children);
  if (!hadFocus) return;
  const heir = [...node.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key);
  (heir ?? node).focus({ preventScroll: true });
}

/** Captured text, isolated so that its direction cannot reorder what stands around it. */
const captured = (text) => el("bdi", null, text);
const quiet = (...text) => el("span.quiet", null, text);
const row = (...children) => el(".row", null, children);
const columns = (...sides) =>
  el(
    ".grid",
    null,
    sides.filter(Boolean).map((side) => el("", null, side)),
  );
const labelled = (text, control) => el("label", null, control.type === "checkbox" ? [control, text] : [text, control]);
const notice = (...text) => el("p.notice", null, text);

const button = (label, onclick, options) =>
  el("button.control", { type: "button", "data-key": label, onclick, ...options }, label);
const submit = (label) => el("button.control.primary", { "data-key": label }, label);

function form(onsubmit, ...children) {
  return el("form.row", { onsubmit: (event) => (event.preventDefault(), onsubmit()) }, children);
}

/** `choices` are pairs of a value and its text. */
function select(key, choices, chosen, onchange) {
  const options = choices.map(([value, text]) => el("option", { value, selected: value === chosen }, text));
  return el("select", { "data-key": key, onchange: (event) => onchange(event.target.value) }, options);
}

/** Only http and https addresses become links. */
function address(url) {
  const options = { href: url, target: "_blank", rel: "noopener noreferrer" };
  return url && (/^https?:\/\//i.test(url) ? el("a.address", options, url) : el("span.address.quiet", null, url));
}

function card(id, title, aside, ...body) {
  const head = el("header", null, el("h2", { id: `${id}-title` }, title), aside);
  return el("section.card", { id, "aria-labelledby": `${id}-title` }, head, body);
}

/** The first cell of each row is its heading. A column whose heading ends in "#" holds figures. */
function table(headings, rows) {
  const kinds = headings.map((heading) => (heading.endsWith("#") ? ".figure" : ""));
  const head = headings.map((text, at) => el(`th${kinds[at]}`, { scope: "col" }, text.replace(/#$/, "")));
  const cell = (value, at) => (at ? el(`td${kinds[at]}`, null, value) : el("th", { scope: "row" }, value));
  const body = rows.map((cells) => el("tr", null, cells.map(cell)));
  return el("table", null, el("thead", null, el("tr", null, head)), el("tbody", null, body));
}

// How far each list has been unfolded. It outlasts redrawing.
const unfolded = new Map();

/** `draw` is given the first of the items, and a button shows more. */
function folding(key, items, least, draw) {
  const node = el("", { tabindex: -1 });
  const show = (count) => {
    unfolded.set(key, count);
    const left = items.length - count;
    const more =
      left > 0 && button(`Show more (${number(left)})`, () => show(count * 4), { "data-key": `more ${key}` });
    refill(node, draw(items.slice(0, count)), more);
  };
  show(unfolded.get(key) ?? least);
  return node;
}
