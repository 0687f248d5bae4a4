// The address, the page's head, and loading. The address after "#" says all that is shown.

const given = JSON.parse(find("#given").textContent);
const isLive = !given.report;
const POLL = 3 * SECOND;
/** @type {Record<string, any>} */
const state = { devices: new Set(), projects: new Set(), loads: 0 };

const route = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

/** This address with some changes. A period replaces any other and ends a search, and null takes a part away. */
function linkTo(changes) {
  const { device, project, view, round, only_projects, notes, at, seen, near, ...rest } = route();
  const isElsewhere = ["day", "week", "month", "search", "whole"].some((name) => name in changes);
  const keepsView = !changes.search && !changes.at;
  const kept = { ...(!isElsewhere && rest), device, project, ...(keepsView && { view, round, only_projects, notes }) };
  const parts = Object.entries({ ...kept, ...changes }).filter(([, value]) => value);
  return `#${new URLSearchParams(parts.map(([name, value]) => [name, String(value)]))}`;
}

function heading(period) {
  if (!period) return route().search ? "Search" : "Dayfold";
  const [first, last] = [period.days[0].day, period.days.at(-1).day];
  if (period.content.edges) {
    const [start, end] = period.edges.map((edge) => `${fullDate(dayAt(period.local(edge)))}, ${period.clock(edge)}`);
    if (!period.isPart) return `${start} – ${end.replace(`${start.split(", ")[0]}, `, "")}`;
  }
  if (route().month) return dateText(first, { month: "long", year: "numeric" });
  return first === last ? longDate(first) : `${fullDate(first)} – ${fullDate(last)}`;
}

function tabs(label, choices) {
  const tab = ([text, href, isCurrent]) =>
    el("a", { href, "aria-current": isCurrent && "page", "data-key": text }, text);
  return el("nav.tabs", { "aria-label": label }, choices.filter(Boolean).map(tab));
}

/** Moving between days, weeks and months. A report has only its own days. */
function periodLinks(period) {
  const unit = ["week", "month"].find((name) => route()[name]) ?? "day";
  const [first, last] = period ? [period.days[0].day, period.days.at(-1).day] : [];
  const exists = (day) => isLive || period.content.days.some((each) => each.day === day);
  const step = (text, label, day) =>
    exists(day) &&
    el("a.control", { href: linkTo({ [unit]: day }), "aria-label": `${label} ${unit}`, "data-key": label }, text);
  const steps = period && [step("‹", "Previous", shiftDay(first, -1)), step("›", "Next", shiftDay(last, 1))];
  if (!isLive) return period.isPart && [steps, el("a.control", { href: linkTo({ whole: null }) }, "All days")];
  const day = period?.days.findLast((each) => each.spans.length)?.day ?? first ?? "today";
  const units = ["Day", "Week", "Month"].map((text) => {
    const name = text.toLowerCase();
    return [text, linkTo({ [name]: day }), Boolean(period) && name === unit];
  });
  const onchange = ({ target }) => target.value >= "1980" && (location.hash = linkTo({ [unit]: target.value }));
  return [
    tabs("Period", units),
    steps,
    el("a.control", { href: linkTo({ [unit]: unit === "day" ? "today" : "this" }), "data-key": "today" }, "Today"),
    el("input", { type: "date", value: first, "aria-label": "Go to a day", "data-key": "date", onchange }),
  ];
}

function filter(name, all, known) {
  const names = [...new Set([...known, route()[name]])].filter(Boolean).sort();
  const choices = [["", all], ...names.map((each) => [each, each])];
  const control = select(
    name,
    choices,
    route()[name] ?? "",
    (value) => (location.hash = linkTo({ [name]: value, offset: null })),
  );
  control.setAttribute("aria-label", `Filter by ${name}`);
  return isLive && (names.length > (name === "device" ? 1 : 0) || route()[name]) && control;
}

function viewLinks(period) {
  const view = route().view;
  const views = [
    ["Overview", linkTo({ view: null }), !view],
    isLive && ["Sort out projects", linkTo({ view: "sort" }), view === "sort"],
    ["Timesheet", linkTo({ view: "timesheet" }), view === "timesheet"],
  ];
  const chooseRange = (isAway) => () => {
    const { day } = period.days.findLast((each) => each.spans.length) ?? period.days[0];
    pick({ name: "A range of time", isAway, range: ["09:00", "10:00"].map((time) => period.instant(day, time)) });
  };
  const filters = [filter("device", "All devices", state.devices), filter("project", "All projects", state.projects)];
  const ranges = period && [
    button("Choose a range", chooseRange(false)),
    isLive && button("Enter time", chooseRange(true)),
  ];
  return el(".row.toolbar", null, period && tabs("View", views), el(".row.apart", null, filters, ranges));
}

function render(period, body) {
  const { stale, warnings = [], sheet, start_hour } = period?.content ?? {};
  const hours = period?.days.length === 1 && (period.days[0].end - period.days[0].start) / HOUR;
  const notes = [
    sheet && `${sheet.timezone} time`,
    start_hour && `days start at ${twoDigits(start_hour)}:00`,
    hours && hours !== 24 && `a day of ${hours} hours`,
  ];
  const title = el("", null, el("h1", null, heading(period)), quiet(notes.filter(Boolean).join(" · ")));
  const notices = [...(given.report?.notices ?? []), stale && `Not current: ${stale}`, ...warnings].filter(Boolean);
  // No captured text goes into the title, since the recorder sees this window too.
  document.title = period || route().search ? `${heading(period)} · Dayfold` : "Dayfold";
  const head = el(".row.masthead", null, title, el(".row.apart", null, periodLinks(period)));
  refill(
    find("main"),
    head,
    viewLinks(period),
    notices.map((text) => notice(text)),
    body,
  );
}

/** Gets and draws what the address names. An answer that a later one has overtaken is dropped. */
async function load() {
  const [{ search, view, day }, mine] = [route(), ++state.loads];
  let [period, draw] = [null, null];
  try {
    if (isLive) state.server = await ask("state");
    if (isLive && search) {
      const found = await ask("search");
      draw = () => searchResults(found);
    } else {
      const content = given.report?.content ?? (await ask("period"));
      period = new Period(
        content,
        !isLive && content.days.length > 1 && content.days.find((each) => each.day === day)?.day,
      );
      const more = isLive && (await { sort: () => ask("sorting"), timesheet: () => ask("timesheet") }[view]?.());
      draw = () =>
        view === "timesheet"
          ? timesheet(period, more || period.sheet)
          : more
            ? sorting(period, more)
            : overview(period);
    }
  } catch (error) {
    state.server = null;
    draw = () => (error.no_capture ? startCard(error.message) : notice(error.message));
  }
  if (mine !== state.loads) return false;
  state.period = period;
  for (const span of period?.spans ?? []) if (span.title.app) state.devices.add(span.lane.device);
  state.projects = new Set([...(state.server?.projects ?? []), ...(period?.content.projects ?? [])].filter(Boolean));
  fill(
    find("#projects-known"),
    [...state.projects].map((value) => el("option", { value })),
  );
  render(period, draw());
  if (!period) state.pick = null;
  showPick();
  return true;
}

async function navigate() {
  Object.assign(state, { zoom: null, focus: null, pick: null, extrasOpen: false });
  unfolded.clear();
  fill(find("#toast"));
  document.body.classList.add("busy");
  if (!(await load())) return;
  document.body.classList.remove("busy");
  find("#find").value = route().search ?? "";
  scrollTo(0, 0);
  if (state.period) pickMoment({ at: route().at, seen: route().seen, near: route().near });
}

/** Follows the recorder, but takes nothing away from under the user's hands. */
async function poll() {
  const isInUse = () =>
    state.drag || state.isBusy || state.pick?.range || document.activeElement.matches("input, select, dialog *");
  if (!document.hidden && !isInUse()) {
    const [before, now] = [state.server, await ask("state").catch(() => null)];
    const reachesToday = !state.period || state.period.days.at(-1).day >= before?.latest || !before?.latest;
    const isLeftAlone = before && (route().view === "sort" || route().search || state.extrasOpen || !reachesToday);
    if (now && now.version !== before?.version && !isLeftAlone && !isInUse()) await load();
  }
  setTimeout(poll, POLL);
}

function themeButton() {
  const root = document.documentElement;
  // A browser may refuse storage, above all to a file.
  const stored = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  };
  root.dataset.theme = stored((storage) => storage.getItem("theme")) ?? "";
  return button("Light / dark", () => {
    const isDark = root.dataset.theme
      ? root.dataset.theme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = isDark ? "light" : "dark";
    stored((storage) => storage.setItem("theme", root.dataset.theme));
  });
}

function searchForm() {
  const label = isLive ? "Find here; Enter searches all history" : "Find a title, site or app";
  const oninput = () => state.period && pickWords(box.value);
  const box = el("input", {
    id: "find",
    type: "search",
    placeholder: label,
    "aria-label": label,
    maxlength: 500,
    autocomplete: "off",
    oninput,
  });
  const go = () => {
    if (isLive && box.value.trim()) location.hash = linkTo({ search: box.value.trim() });
    (isLive ? find("main") : find("#panel")).focus({ preventScroll: true });
  };
  return el("search", null, form(go, box));
}

fill(find("#top"), el("a.brand", { href: "#" }, "Dayfold"), searchForm(), themeButton());
addEventListener("hashchange", navigate);
addEventListener("keydown", (event) => {
  if (find("dialog").open) return;
  if (event.key === "Escape" && state.pick) pick(null);
  if (event.key !== "/" || document.activeElement.matches("input")) return;
  event.preventDefault();
  find("#find").focus();
});
navigate().then(() => isLive && setTimeout(poll, POLL));
