// What a document shows of success and failure. `fields` are the controls that were filled, by their signatures.
({fields, signatureOf}) => {
  const MOST_TEXTS = 20000, LONGEST = 400;
  const BOX = /alert|message|flash|toast|notif|notice|snack|banner|callout|errornote|growl/i;
  const BAD = /error|danger|invalid|negative|fail|critical/i, GOOD = /success|positive/i;
  const CONTROLS = "input:not([type=hidden]), select, textarea, [contenteditable]";
  const ROWS = "tr, li, [role=row], [role=listitem], article";
  const DIALOGS = "dialog, [role=dialog], [role=alertdialog], [aria-modal=true]";
  if (!document.documentElement) return {};
  // As it is drawn: what a component was given lies within the component's own boxes.
  const drawnIn = node => node ? [node, ...drawnIn(node.assignedSlot || above(node))] : [];
  const shows = element => {
    const box = element.getBoundingClientRect();
    return box.width > 1 && box.height > 1 && element.checkVisibility({visibilityProperty: true});
  };
  const elements = [], texts = [];
  const walk = root => {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_ELEMENT | NodeFilter.SHOW_TEXT);
    for (let node; (node = walker.nextNode()); ) {
      if (node.nodeType === Node.TEXT_NODE) node.data.trim() && node.parentElement && texts.push(node);
      else elements.push(node), node.shadowRoot && walk(node.shadowRoot);
    }
  };
  walk(document.documentElement);

  const controls = elements.filter(each => is(each, CONTROLS) && shows(each));
  const signatures = controls.map(signatureOf), valueOf = each => String(each.value ?? each.innerText ?? "").trim();
  const found = fields.map(([signature]) => controls[signatures.indexOf(signature)]);
  const remains = found.length > 0 && found.every(Boolean);
  // Browsers empty a password or file field of a form that comes back.
  const kept = found.filter((each, index) => each && valueOf(each) === fields[index][1].trim());
  const form = remains && (found[0].form || drawnIn(above(found[0])).find(up => found.every(f => up.contains(f))));
  const around = form && (above(form) || form);

  // Classes with a colon are Tailwind's variants, which say nothing of the present state.
  const marksOf = element => [
    ...element.classList, element.id, ...["type", "variant", "severity", "status"].map(key => element.dataset?.[key]),
  ].filter(mark => typeof mark === "string" && !/:|^(no|non|not|without)[-_]/.test(mark)).join(" ");
  const toneOf = colour => {
    const [r, g, b, alpha = 1] = colour.startsWith("rgb") ? colour.match(/[\d.]+/g).map(Number) : [0, 0, 0];
    if (!alpha) return "";
    if (r - Math.max(g, b) > 15 && g - b < (r - b) / 3 && b - g < (r - g) / 2) return "bad";
    return g - Math.max(r, b) > 12 ? "good" : "";
  };
  const messages = new Map(), rows = [], plain = [];
  for (const node of texts.slice(0, MOST_TEXTS)) {
    const parent = node.parentElement;
    if (parent.closest("script, style, textarea, option, [role=option]") || parent.isContentEditable) continue;
    if (!shows(parent)) continue;
    plain.push(node.data);
    const row = parent.closest(ROWS);
    let holder = null, box = false, alert = false, mark = "", colour = toneOf(getComputedStyle(parent).color);
    for (const up of drawnIn(parent).slice(0, 6)) {
      if (is(up, "body, main, form, table") || up.textContent.trim().length > LONGEST) break;
      if (up.querySelector(CONTROLS) && !is(up, "[role=alert]")) break;
      const marks = marksOf(up), alerts = is(up, "[role=alert], [aria-live=assertive]");
      const boxes = alerts || is(up, "[role=status], [aria-live=polite], output") || BOX.test(marks);
      const own = GOOD.test(marks) ? "good" : BAD.test(marks) ? "bad" : "";
      if (!holder && (boxes || own)) holder = up;
      if (!box) colour ||= toneOf(getComputedStyle(up).backgroundColor);
      box ||= boxes, alert ||= alerts, mark ||= own;
    }
    if (row && !box && mark !== "bad") rows.push(node.data);
    const near = !!around && drawnIn(parent).includes(around), heading = !!parent.closest("h1");
    const isData = parent.closest("td, th, [role=row]") && !found.some(each => each && row?.contains(each));
    if (parent.closest("button, [role=button], label, nav") || (!box && parent.closest("a")) || (isData && !alert))
      continue;
    if (!(box || near || heading) || !/\p{L}/u.test(node.data)) continue;
    holder ||= parent;
    const message = messages.get(holder) || {
      text: holder.innerText ?? holder.textContent, mark: "", colour: "", box, alert, near, heading,
      in_dialog: !!parent.closest(DIALOGS),
    };
    message.mark ||= mark, message.colour ||= colour;
    messages.set(holder, message);
  }
  const labelOf = each => each.labels?.[0]?.innerText || each.ariaLabel || each.name || each.localName;
  return {
    title: document.title,
    loaded: document.readyState !== "loading",
    messages: [...messages.values()].map(each => ({...each, text: each.text.slice(0, LONGEST)})),
    invalid: controls.filter(each => is(each, "[aria-invalid=true], .is-invalid")).map(labelOf),
    fields: controls.length,
    form_remains: remains,
    form_holds: remains && 2 * kept.length >= found.length,
    dialogs: elements.filter(each => is(each, DIALOGS) && shows(each)).length,
    asks_login: controls.some(each => each.type === "password" && each.autocomplete !== "new-password"),
    rows,
    text: plain.join(" "),
  };
}
