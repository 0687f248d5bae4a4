// The timeline under a mouse or a finger: hover, click, drag to zoom, and the overview strip.

const REACH_PIXELS = 6;

/** A frame or an interruption. They can be thinner than a pixel, so the nearest one within reach is taken. */
function itemUnder(event, { lanes, axis }) {
  const frames = lanes.find((lane) => lane.node.contains(event.target))?.frames.filter((frame) => frame.shown) ?? [];
  const time = axis.timeAt(event.clientX);
  const within = (item) => (item && distance(item, time) * axis.pixelsPerSecond <= REACH_PIXELS ? item : null);
  const frame = within(nearest(frames, time));
  const isBelow = frame && event.clientY > frame.node.getBoundingClientRect().bottom;
  return (
    (isBelow &&
      within(
        nearest(
          frame.interruptions.filter((each) => each.matches),
          time,
        ),
      )) ||
    frame
  );
}

function followPointer(timeline) {
  const { axis } = timeline;
  const band = axis.track.appendChild(el(".band", { hidden: "" }));
  let pressed = null;
  let dragged = false;
  const stretch = (event) => [axis.timeAt(pressed), axis.timeAt(event.clientX)].sort((a, b) => a - b);
  const release = () => {
    band.hidden = true;
    pressed = null;
  };
  axis.track.addEventListener("pointerdown", (event) => {
    dragged = false;
    // A finger scrolls instead.
    pressed = event.button === 0 && event.pointerType !== "touch" ? event.clientX : null;
  });
  document.addEventListener("pointermove", (event) => {
    if (pressed === null) return;
    dragged ||= Math.abs(event.clientX - pressed) > REACH_PIXELS;
    band.hidden = !dragged;
    Object.assign(band.style, placed(...stretch(event), axis));
  });
  document.addEventListener("pointerup", (event) => {
    if (!band.hidden) axis.show(...stretch(event));
    release();
  });
  document.addEventListener("pointercancel", release);
  axis.track.addEventListener("pointermove", (event) => {
    timeline.showTip(pressed === null ? itemUnder(event, timeline) : null, event.clientX);
  });
  axis.track.addEventListener("pointerleave", () => timeline.showTip(null));
  axis.track.addEventListener("click", (event) => {
    const item = event.detail > 0 && !dragged && itemUnder(event, timeline);
    if (!item) return;
    const frame = item.host ?? item;
    frame.node.focus({ preventScroll: true });
    timeline.open(frame);
  });
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    axis.zoomBy(Math.exp(-clamp(event.deltaY, -50, 50) / 100), axis.timeAt(event.clientX));
  };
  axis.scroller.addEventListener("wheel", onWheel, { passive: false });
}

/** The whole track in small, with the part in view marked. It stands in for a scroll bar. */
function overviewOf(axis, gaps) {
  const thumb = el(".thumb");
  const centre = (event) => {
    if (!strip.hasPointerCapture(event.pointerId)) return;
    const { left, width } = strip.getBoundingClientRect();
    const { scroller } = axis;
    scroller.scrollLeft = ((event.clientX - left) / width) * scroller.scrollWidth - scroller.clientWidth / 2;
  };
  const press = (event) => {
    strip.setPointerCapture(event.pointerId);
    centre(event);
  };
  const holes = gaps.map(([at, to]) => el("span", { style: placed(at, to, axis) }));
  const strip = el(".overview", { "aria-hidden": true, onpointerdown: press, onpointermove: centre }, holes, thumb);
  axis.listeners.push(() => {
    strip.classList.toggle("zoomed", axis.zoom > 1);
    Object.assign(thumb.style, placed(axis.view.at, axis.view.to, axis));
  });
  return strip;
}
