// Search over all history.

/** The link holds a digest, so that no title stays in the browser's history after it is forgotten here. */
function result(name, place, day, near, figures, url) {
  const link = el("a", { href: linkTo({ day, near, seen: digest(name) }) }, captured(name));
  const facts = el(".quiet", null, figures.filter(Boolean).join(" · "));
  return el("li", null, el("", null, link, name !== place && quiet(" · ", captured(place))), facts, address(url));
}

const timeText = (minutes) => (minutes === null ? "time unknown" : minutes ? minutesText(minutes) : "a glance");

function hitResult(hit) {
  const place = hit.site_name ?? hit.site ?? hit.app;
  const when = `${fullDate(hit.day)}, ${hit.first.slice(0, 5)}–${hit.last.slice(0, 5)}`;
  return result(hit.subject ?? hit.title ?? place, place, hit.day, hit.last, [when, timeText(hit.minutes)], hit.url);
}

function similarResult({ subject, where, minutes, days, last, url, missing }) {
  const day = dayAt(Date.parse(`${last.replace(" ", "T")}Z`) - state.server.start_hour * HOUR);
  const figures = [`last on ${fullDate(day)}`, `${timeText(minutes)} on ${counted(days, "day")}`];
  return result(subject, where, day, last.slice(11), [...figures, missing && `lacks ${missing.join(", ")}`], url);
}

function searchResults(found) {
  const offset = Number(route().offset ?? 0);
  const orders = Object.entries({ newest: "Newest first", best: "Best first" });
  const order = select(
    "order",
    orders,
    route().order ?? "newest",
    (order) => (location.hash = linkTo({ order, offset: null })),
  );
  const totals = `${counted(found.total_hits, "hit")} on ${counted(found.total_days, "day")}, ${minutesText(found.wall_minutes)} on screen`;
  const pages = row(
    offset > 0 && el("a", { href: linkTo({ offset: null }) }, "First hits"),
    found.next_offset && el("a", { href: linkTo({ offset: found.next_offset }) }, "More hits"),
    !found.filter && el(".apart", null, forgetButton("Forget every hit", { words: found.query })),
  );
  const list = (items) => el("ul.results", null, items);
  const why = quiet("with typos, other endings or a word missing");
  return [
    found.advice &&
      card(
        "empty",
        "Nothing was found",
        null,
        el("p", null, "Try fewer or other words. Only titles and addresses are searched, not what a page said."),
      ),
    found.note && notice(found.note),
    columns(
      found.total_hits > 0 && card("hits", totals, labelled("Order", order), list(found.hits.map(hitResult)), pages),
      found.similar && card("similar", "Similar", why, list(found.similar.map(similarResult))),
    ),
  ];
}
