// For each element: what a person would click, or null when it is not shown; and the texts around it.
(elements, withContext, hint) => {
  const ROWS = "tr, li, [role=row], [role=listitem], [role=treeitem]";
  const CONTROLS = "input, select, textarea, button, [role=combobox], [role=listbox], [contenteditable], script, style";
  const RADIOS = "[type=radio], [role=radio]";
  const shows = each => {
    const box = each.getBoundingClientRect(), rtl = getComputedStyle(document.documentElement).direction === "rtl";
    const scrolled = lineage(each).some(up => up.scrollLeft || up.scrollTop);
    const reachable = scrolled || ((rtl || box.right > 0) && box.bottom > 0);
    return box.width > 1 && box.height > 1 && reachable && each.checkVisibility({visibilityProperty: true});
  };
  const topAt = element => {
    const box = element.getBoundingClientRect();
    return element.getRootNode().elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
  };
  // A styled checkbox hides behind its label, and an option shows through its select.
  const faceOf = element => {
    if (element.localName === "option") element = element.closest("select") || element;
    if (is(element, "[role=combobox]") && element.checkVisibility({visibilityProperty: true})) {
      // A drop-down of scripts may keep its input out of sight, or under the box that shows its value.
      const top = topAt(element), boxes = lineage(element).slice(0, 4).filter(shows);
      const own = boxes.find(up => !top || (up.contains(top) && up.getBoundingClientRect().height < 100));
      return own || (shows(element) ? element : null);
    }
    if (!is(element, "input:is([type=checkbox], [type=radio], [type=file])")) return shows(element) ? element : null;
    const top = topAt(element), label = [...element.labels].find(shows);
    const own = shows(element) && (!top || top === element || !label || !label.contains(top));
    return own ? element : label || null;
  };
  const faces = elements.map(faceOf);
  if (!withContext) return {elements, faces, contexts: []};

  const textNodes = root => {
    const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), nodes = [];
    for (let node; nodes.length < 500 && (node = walker.nextNode()); )
      if (/[\p{L}\p{N}]/u.test(node.data) && node.parentElement?.checkVisibility()) nodes.push(node);
    return nodes;
  };
  // Browsers differ in where one text ends, so each is given alone, and with the rest of its element.
  const spellings = node => {
    const parent = node.parentElement, inline = getComputedStyle(parent).display === "inline";
    return [node.data, parent.innerText, inline && parent.parentElement?.innerText].filter(Boolean);
  };
  const rowOf = element => {
    const real = lineage(element).find(up => is(up, ROWS));
    if (real) return real;
    // A card: the largest box around the element that holds no rival, and is not most of the page.
    const boxes = lineage(element).slice(1, 6).filter(up => !is(up, "html, body, main"));
    return boxes.findLast(up => elements.every(other => other === element || !up.contains(other)));
  };
  const nameOf = element => {
    const ids = (element.getAttribute("aria-labelledby") || "").split(/\s+/);
    const labels = ids.map(id => element.getRootNode().getElementById(id)?.textContent ?? "").join(" ").trim();
    return labels || element.ariaLabel || element.querySelector(":scope > :is(legend, caption)")?.textContent || "";
  };
  const besideOf = (element, trailing) => {
    for (const up of lineage(element).slice(1, 7)) {
      const nodes = textNodes(up).filter(node => !element.contains(node) && !node.parentElement.closest(CONTROLS));
      const follows = node => element.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING;
      // A hint such as "Press Enter" comes and goes, and the recorder passes over it.
      const texts = nodes.filter(node => !new RegExp(hint).test(node.data) || node.data.trim().split(/\s+/).length < 3);
      const before = texts.findLast(node => !follows(node)), after = texts.find(follows);
      if (trailing ? after || before : before) return spellings(trailing ? after || before : before);
    }
    return [];
  };
  // Radio buttons that are in no named group go by the text before the first of them.
  const questionOf = element => {
    const group = is(element, RADIOS) && lineage(element).find(up => up.querySelectorAll(RADIOS).length > 1);
    return group ? besideOf(group.querySelector(RADIOS), false) : [];
  };
  const heldBy = element => {
    const boxes = lineage(element).slice(0, 3).filter(up => elements.every(e => e === element || !up.contains(e)));
    const items = boxes.at(-1)?.querySelectorAll("a, li, option, [role=option], [role=menuitem], [class*=item]") ?? [];
    return [...items].slice(0, 500).map(each => each.textContent.trim().slice(0, 200));
  };
  const namesAround = (element, selector) => lineage(element).filter(up => is(up, selector)).map(nameOf);
  const contexts = elements.map((element, index) => {
    const row = faces[index] && rowOf(element);
    return !faces[index] ? {} : {
      row: row ? [...new Set(textNodes(row).flatMap(spellings))] : [],
      groups: namesAround(element, "fieldset, table, [role=group], [role=radiogroup], [role=table], [role=grid]")
        .concat(questionOf(element)),
      dialogs: namesAround(element, "dialog, [role=dialog], [role=alertdialog]"),
      link: String(element.closest("a[href]")?.href ?? ""),
      beside: besideOf(element, is(element, `${RADIOS}, [type=checkbox], [role=checkbox], [role=switch]`)),
      // A closed drop-down has its options in it, or next to it.
      holds: is(element, "[role=combobox], [aria-haspopup]") ? heldBy(element) : [],
      focused: element.getRootNode().activeElement === element,
    };
  });
  return {elements, faces, contexts};
}
