// The day view: a lane of frames for each monitor, worked by pointer or by keyboard.

const GAP_LABEL_PIXELS = 76;
const KEY_HINTS = [
  [["←", "→"], "frames"],
  [["↑", "↓"], "monitors"],
  [["Enter"], "details"],
  [["+", "−", "0"], "zoom"],
  [["/"], "filter"],
];

function searchable(item) {
  const pages = (item.pages ?? []).flatMap(({ kind, entity }) => [kind, words(kind), entity]);
  return folded([item.app, item.site, ...item.titles.map(([title]) => title), ...pages].join("\n"));
}

const distance = (item, time) => Math.max(item.at - time, time - item.to, 0);

function nearest(items, time) {
  return items.reduce((best, item) => (!best || distance(item, time) < distance(best, time) ? item : best), null);
}

class Timeline {
  constructor(timeline) {
    this.lanes = timeline.lanes;
    this.gaps = timeline.gaps;
    this.frames = this.lanes.flatMap((lane) => lane.frames).sort((a, b) => a.at - b.at);
    const end = this.frames.reduce((latest, frame) => Math.max(latest, frame.to), 0);
    this.axis = Axis.around(this.frames[0].at, end, timeline);
    this.tip = el(".tip", { hidden: "", "aria-hidden": true });
    this.marks = el(".marks");
    this.detail = el(".detail", { id: "detail", role: "region", "aria-label": "Frame details", hidden: "" });
    this.axis.track.append(
      el(
        "",
        null,
        timeline.gaps.map((gap) => this.gap(gap)),
      ),
      el(
        "",
        null,
        blockLane(this.axis),
        this.lanes.map((lane) => this.lane(lane)),
      ),
      this.marks,
    );
    this.opened = null;
    this.setCurrent(this.frames[0]);
    filter.listeners.unshift(() => this.applyFilter());
    followPointer(this);
    this.node = this.layout();
  }

  layout() {
    const { axis } = this;
    const span = el("span.span.quiet");
    axis.listeners.push(() => {
      const { at, to } = axis.view;
      span.textContent = `${axis.clock(at, to - at < 600)} – ${axis.clock(to, to - at < 600)}`;
      this.showFocusTip();
    });
    const box = filterBox();
    box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.goTo(this.frames.find((frame) => frame.shown));
    });
    const zoom = el(
      ".buttons",
      { role: "group", "aria-label": "Zoom" },
      button("−", () => axis.zoomBy(1 / 2, this.opened?.at), { "aria-label": "Zoom out" }),
      button("+", () => axis.zoomBy(2, this.opened?.at), { "aria-label": "Zoom in" }),
      button("Fit", () => axis.fit()),
    );
    const hints = KEY_HINTS.map(([keys, what]) =>
      el(
        "span.keys",
        null,
        keys.map((key) => el("kbd", null, key)),
        what,
      ),
    );
    const marks = [
      sampleKey("detours", "interruptions"),
      sampleKey("pale", "no time credited"),
      sampleKey("hatched", "gap"),
    ];
    const node = card(
      "timeline",
      "Timeline",
      el(".tools", null, span, box, zoom),
      legend(),
      filterStatus(
        () => this.matchText(),
        () => box.focus(),
      ),
      axis.scroller,
      overviewOf(axis, this.gaps),
      el(".hints", null, el("", null, marks), el(".by-key", null, el("span", null, "Drag to zoom"), hints)),
      this.detail,
      this.tip,
    );
    node.addEventListener("keydown", (event) => event.target !== box && plainKey(event) && this.onKey(event));
    return node;
  }

  gap([at, to]) {
    const minutes = Math.floor((to - at) / 60);
    const labels = [el("span.long", null, minutesText(minutes)), el("span.short", null, `${minutes}m`)];
    const { axis } = this;
    const node = el(".gap", { style: placed(at, to, axis) }, labels);
    // Cut by the view's edge, "1 h 11 min" would read "1 min".
    axis.listeners.push(() => {
      const seen = Math.min(to, axis.view.to) - Math.max(at, axis.view.at);
      node.classList.toggle("cut", seen < to - at - 1 && seen * axis.pixelsPerSecond < GAP_LABEL_PIXELS);
    });
    return node;
  }

  lane(lane) {
    const bars = [];
    const marks = [];
    for (const frame of lane.frames) {
      Object.assign(frame, { lane, shown: true, text: searchable(frame), node: this.bar(frame) });
      bars.push(frame.node);
      for (const each of frame.interruptions) {
        const node = el(`.detour.${hue(each.app)}`, { style: placed(each.at, each.to, this.axis) });
        Object.assign(each, { node, host: frame, matches: true, text: searchable(each) });
        marks.push(node);
      }
    }
    const [monitor, ...place] = laneParts(lane).map(captured);
    const name = el(
      ".lane-name.quiet",
      null,
      el("strong", null, monitor),
      place.map((part) => [" · ", part]),
    );
    lane.node = el(".lane", { role: "group", "aria-label": laneName(lane) }, name, el(".bars", null, bars, marks));
    return lane.node;
  }

  bar(frame) {
    const options = {
      type: "button",
      tabindex: -1,
      "aria-label": `${placeText(frame)}, ${frame.start}, ${duration(frame.seconds)}`,
      "aria-expanded": false,
      "aria-controls": "detail",
      style: placed(frame.at, frame.to, this.axis),
      // A pointer's click is handled by the track, which also catches near misses.
      onclick: (event) => event.detail === 0 && this.open(this.opened === frame ? null : frame),
      onfocus: () => {
        this.setCurrent(frame);
        this.showFocusTip();
      },
      onblur: () => this.showTip(null),
    };
    const lines = [frame.site || frame.app, frame.titles[0]?.[0]].filter(Boolean);
    return el(
      `button.frame.${hue(frame.app)}`,
      options,
      frame.uncredited.map(([at, to]) => el("span.uncredited", { style: placed(at, to, frame) })),
      el("span.label", null, lines.map(captured)),
    );
  }

  /** The one frame that Tab stops at. */
  setCurrent(frame) {
    if (this.current) this.current.node.tabIndex = -1;
    this.current = frame;
    frame.node.tabIndex = 0;
  }

  goTo(frame) {
    if (!frame) return;
    this.axis.reveal(frame);
    frame.node.focus({ preventScroll: true });
    if (this.opened) this.open(frame);
  }

  open(frame) {
    this.opened?.node.setAttribute("aria-expanded", false);
    this.opened = frame;
    this.detail.hidden = !frame;
    this.showTip(null);
    if (!frame) return;
    frame.node.setAttribute("aria-expanded", true);
    const controls = [button("Zoom to frame", () => this.zoomTo(frame)), button("Close", () => this.close())];
    fill(this.detail, frameDetail(frame, frame.lane, el(".tools", null, controls)));
  }

  close() {
    this.opened?.node.focus({ preventScroll: true });
    this.open(null);
  }

  zoomTo({ at, to }) {
    this.axis.show(at - (to - at) / 8, to + (to - at) / 8);
  }

  onKey(event) {
    const { current, axis } = this;
    const own = current.lane.frames.filter((frame) => frame.shown || frame === current);
    const across = (lanes) => {
      const frames = lanes.map((lane) => lane.frames.filter((frame) => frame.shown)).find((each) => each.length);
      return nearest(frames ?? [], (current.at + current.to) / 2);
    };
    const place = this.lanes.indexOf(current.lane);
    const onFrame = event.target === current.node;
    const moves = {
      ArrowLeft: () => this.goTo(own[own.indexOf(current) - 1]),
      ArrowRight: () => this.goTo(own[own.indexOf(current) + 1]),
      ArrowUp: () => this.goTo(across(this.lanes.slice(0, place).reverse())),
      ArrowDown: () => this.goTo(across(this.lanes.slice(place + 1))),
      Home: () => this.goTo(own[0]),
      End: () => this.goTo(own.at(-1)),
      z: () => this.zoomTo(current),
    };
    const zoom = (factor) => () => axis.zoomBy(factor, onFrame ? current.at : this.opened?.at);
    const anywhere = { "+": zoom(2), "=": zoom(2), "-": zoom(1 / 2), 0: () => axis.fit(), Escape: () => this.close() };
    const action = anywhere[event.key] ?? (onFrame && moves[event.key]);
    if (!action) return;
    event.preventDefault();
    action();
  }

  showFocusTip() {
    this.showTip(this.current.node.matches(":focus-visible") && !this.opened ? this.current : null);
  }

  /** For a frame or an interruption. */
  showTip(frame, clientX) {
    const { tip } = this;
    tip.hidden = !frame;
    if (!frame) return;
    const detours = frame.interruptions?.length;
    const about = frame.host ? `interrupts ${frame.host.app}` : detours && counted(detours, "interruption");
    const when = [frame.start, duration(frame.seconds), about];
    fill(
      tip,
      el("strong", null, swatch(frame.app), placeOf(frame)),
      frame.titles[0] && el("", { dir: "auto" }, frame.titles[0][0]),
      el(".quiet", null, when.filter(Boolean).join(" · ")),
    );
    const [bar, outer] = [frame.node, this.node].map((node) => node.getBoundingClientRect());
    tip.style.left = `${clamp((clientX ?? bar.left) - outer.left - 16, 8, outer.width - tip.offsetWidth - 8)}px`;
    tip.style.top = `${bar.bottom - outer.top + 16}px`;
  }

  applyFilter() {
    const spans = filter.picked?.row?.spans;
    fill(this.marks, spans && marksOf(spans, this.axis));
    for (const frame of this.frames) {
      for (const item of [frame, ...frame.interruptions]) {
        item.matches = filter.matches(item, item.text);
        item.node.classList.toggle("dimmed", !item.matches);
      }
      // A matching interruption is reached through its frame.
      frame.shown = frame.matches || frame.interruptions.some((each) => each.matches);
    }
    if (!this.current.shown) this.setCurrent(this.frames.find((frame) => frame.shown) ?? this.current);
  }

  matchText() {
    const row = filter.picked?.row;
    if (row && !filter.terms.length)
      return `${minutesText(row.minutes)} in ${counted(row.spans.length, "stretch", "stretches")}`;
    const frames = this.frames.filter((frame) => frame.matches);
    const detours = this.frames.flatMap((frame) => frame.interruptions).filter((each) => each.matches);
    if (!frames.length && !detours.length) return "Nothing matches";
    const also = detours.length ? ` and ${counted(detours.length, "interruption")}` : "";
    const time = duration(sum([...frames, ...detours].map((each) => each.seconds)));
    return `${number(frames.length)} of ${counted(this.frames.length, "frame")}${also} · ${time}`;
  }
}
