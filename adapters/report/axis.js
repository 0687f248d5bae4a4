// The timeline's clock: local times, ticks, and the zoomed view over a scrolling track.

const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];
const CLOSEST_SECONDS = 30;

class Axis {
  /** `extent` is the stretch that the track covers, and `changes` the zone's offsets over it. */
  constructor(extent, changes) {
    Object.assign(this, extent, { changes, zoom: 1, listeners: [] });
    this.ticks = el(".ticks", { "aria-hidden": true });
    this.track = el(".track", null, this.ticks);
    this.scroller = el(".scroller", { tabindex: -1, onscroll: () => this.draw() }, this.track);
    new ResizeObserver(() => this.draw()).observe(this.scroller);
  }

  /** From a little before the first frame to a little after the last, on round times, inside the window. */
  static around(at, to, timeline) {
    const step = TICK_STEPS.find((each) => each >= 60 && each >= (to - at) / 24) ?? 3600;
    const round = (time, how) => timeline.at + how((time - timeline.at) / step) * step;
    const extent = {
      at: Math.max(timeline.at, round(at - step / 10, Math.floor)),
      to: Math.min(timeline.to, round(to + step / 10, Math.ceil)),
    };
    return new Axis(extent, timeline.clock);
  }

  get pixelsPerSecond() {
    return (this.scroller.clientWidth * this.zoom) / (this.to - this.at);
  }

  get view() {
    const at = this.at + this.scroller.scrollLeft / this.pixelsPerSecond;
    return { at, to: at + (this.to - this.at) / this.zoom };
  }

  timeAt(clientX) {
    return clamp(
      this.at + (clientX - this.track.getBoundingClientRect().left) / this.pixelsPerSecond,
      this.at,
      this.to,
    );
  }

  clock(time, withSeconds = false) {
    const change = this.changes.findLast((each) => each.at <= time) ?? this.changes[0];
    const text = new Date(Math.round(time + change.offset) * 1000).toISOString().slice(11, withSeconds ? 19 : 16);
    // On the day the clocks change, a time alone can be ambiguous.
    return this.changes.length > 1 ? `${text} ${change.name}` : text;
  }

  show(at, to) {
    const whole = this.to - this.at;
    const length = Math.min(whole, Math.max(CLOSEST_SECONDS, to - at));
    this.zoom = whole / length;
    this.track.style.width = percent(this.zoom, 1);
    this.scroller.scrollLeft = ((at + to - length) / 2 - this.at) * this.pixelsPerSecond;
    this.draw();
  }

  /** Zooms while `anchor` stays where it is; the middle does, when `anchor` is out of view. */
  zoomBy(factor, anchor) {
    const { at, to } = this.view;
    const fixed = anchor >= at && anchor <= to ? anchor : (at + to) / 2;
    const scale = Math.max(1 / factor, CLOSEST_SECONDS / (to - at));
    this.show(fixed - (fixed - at) * scale, fixed + (to - fixed) * scale);
  }

  fit() {
    this.show(this.at, this.to);
  }

  reveal(item) {
    const { at, to } = this.view;
    const length = to - at;
    if (item.to > at + length / 20 && item.at < to - length / 20) return;
    this.show(item.at - length / 2, item.at + length / 2);
  }

  draw() {
    if (!this.scroller.clientWidth) return;
    const { at, to } = this.view;
    const labelPixels = (step) => 6 + 7 * this.clock(at, step < 60).length;
    const step = TICK_STEPS.find((each) => each * this.pixelsPerSecond >= labelPixels(each) + 20) ?? TICK_STEPS.at(-1);
    const times = this.changes.flatMap(({ at: since, offset }, index) => {
      const until = Math.min(to, this.changes[index + 1]?.at ?? Infinity);
      const first = Math.ceil((Math.max(at, since) + offset) / step) * step - offset;
      return Array.from({ length: Math.max(0, Math.ceil((until - first) / step)) }, (_, n) => first + n * step);
    });
    const tick = (time, index) => {
      const fits = ((times[index + 1] ?? to) - time) * this.pixelsPerSecond >= labelPixels(step);
      return el(".tick", { style: { left: placed(time, time, this).left } }, fits && this.clock(time, step < 60));
    };
    fill(this.ticks, times.map(tick));
    for (const listener of this.listeners) listener();
  }
}
