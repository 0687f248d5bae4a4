// The one filter that the charts, the legends and the tables share.

const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();

const filter = {
  terms: [],
  // One app or site, as { by, name }; a project or a subject also has its `row`.
  picked: null,
  listeners: [],

  get active() {
    return this.terms.length > 0 || this.picked !== null;
  },

  /** `item` has an app and maybe a site; `text` is everything about it that can be searched, folded. */
  matches(item, text) {
    const { by, name, row } = this.picked ?? {};
    if (by && !row && item[by] !== name && !(by === "site" && item.sites?.includes(name))) return false;
    if (row?.spans && !row.spans.some(([at, to]) => at < item.to && to > item.at)) return false;
    return this.terms.every((term) => text.includes(term));
  },

  holds({ by, name, row }) {
    return this.picked?.by === by && this.picked.name === name && this.picked.row === row;
  },

  toggle(picked) {
    this.set({ picked: this.holds(picked) ? null : picked });
  },

  set(change) {
    Object.assign(this, change);
    for (const listener of this.listeners) listener();
  },
};

/** A button that picks one thing, and lets go of it when pressed again. */
function picker(picked, ...children) {
  const options = { type: "button", "aria-pressed": false, title: picked.name, onclick: () => filter.toggle(picked) };
  const node = el("button.pick", options, children);
  filter.listeners.push(() => node.setAttribute("aria-pressed", filter.holds(picked)));
  return node;
}

function legend() {
  const others = content.apps.length - hues.size;
  return el(
    ".legend",
    { role: "group", "aria-label": "Show only one app" },
    [...hues.keys()].map((app) => picker({ by: "app", name: app }, swatch(app), captured(app))),
    others > 0 && el("span.rest", null, swatch(null), counted(others, "other app")),
  );
}

function filterBox() {
  const label = content.titles ? "Filter by app, site or title" : "Filter by app or site";
  const box = el("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    dir: "auto",
    oninput: () => filter.set({ terms: folded(box.value).split(/\s+/).filter(Boolean) }),
  });
  filter.listeners.push(() => {
    if (!filter.terms.length && box.value.trim()) box.value = "";
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === box || !plainKey(event)) return;
    event.preventDefault();
    box.focus();
  });
  return box;
}

/** Says what the filter has left, in the words of `describe()`, and offers to clear it. */
function filterStatus(describe, afterClear) {
  const text = el("span", { role: "status" });
  const clear = button(
    "Clear",
    () => {
      filter.set({ terms: [], picked: null });
      afterClear();
    },
    { hidden: "" },
  );
  filter.listeners.push(() => {
    fill(text, filter.picked && [captured(filter.picked.name), ": "], filter.active && describe());
    clear.hidden = !filter.active;
  });
  return el(".filter-status", null, text, clear);
}
