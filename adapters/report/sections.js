// What both views have: the heading, the ledgers, the agent's block and the limits of the data.

const LEDGER_ROWS = 10;

function heading() {
  const { days, edges } = content;
  if (days) return days[0] === days[1] ? longDate(days[0]) : days.map(shortDate).join(" – ");
  const [[firstDay, from], [lastDay, to]] = edges.map((edge) => edge.split(" "));
  return `${shortDate(firstDay)}, ${from} – ${firstDay === lastDay ? "" : `${shortDate(lastDay)}, `}${to}`;
}

function themeButton() {
  const root = document.documentElement;
  const isDark = () =>
    (root.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches && "dark")) === "dark";
  return button("Light / dark", () => (root.dataset.theme = isDark() ? "light" : "dark"));
}

function masthead() {
  const { timezone, start_hour: startHour, hours, days, timeline } = content;
  const notes = [
    `${timezone} time`,
    days && startHour > 0 && `days start at ${twoDigits(startHour)}:00`,
    days && timeline && hours !== 24 && `a day of ${hours} hours`,
    !content.titles && "titles, subjects and site names left out",
  ];
  const title = el("", null, el("p.brand", null, "Dayfold"), el("h1", null, heading()));
  title.append(el("p.quiet", null, notes.filter(Boolean).join(" · ")));
  return el("header.masthead", null, title, themeButton());
}

function notices() {
  const { stale, totals } = content;
  const notice = (lead, text) => el("p.notice", { role: "note" }, el("strong", null, lead), " ", text);
  const pruned = `The recorder has deleted the rows behind ${counted(totals.pruned, "frame")}; Dayfold still holds what they measured.`;
  return [
    stale && notice("Not current:", captured(stale)),
    content.warnings.map((warning) => notice("Warning:", warning)),
    totals.pruned > 0 && notice("Evidence pruned.", pruned),
  ];
}

function figures() {
  const { coverage, totals, stack } = content;
  const figure = (name, value, note) =>
    el("", null, el("dt", null, name), el("dd", null, value), el("dd.quiet", null, note));
  const activeDays = stack?.days.filter((day) => day.frames).length;
  const when = stack
    ? `on ${activeDays} of ${stack.days.length} days`
    : `${coverage.first_activity} to ${coverage.last_activity}`;
  const share = totals.minutes ? Math.round((100 * totals.engaged_minutes) / totals.minutes) : 0;
  const away = sum(coverage?.gaps.map((gap) => gap.minutes) ?? []);
  return el(
    "dl.figures",
    null,
    figure("On screen", minutesText(work.minutes), when),
    totals.minutes > work.minutes + 0.5 && figure("All monitors", minutesText(totals.minutes), "each one counted"),
    content.input_recorded
      ? [
          figure("Engaged", minutesText(totals.engaged_minutes), `${share}% has input`),
          figure("Idle", minutesText(work.idle_minutes), "long without input"),
        ]
      : figure("Engaged", "unknown", "this source records no input"),
    figure("Frames", number(totals.frames), counted(totals.interruptions, "interruption")),
    stack
      ? figure("Daily average", minutesText(work.minutes / activeDays), "on active days")
      : figure("Gaps", number(coverage.gaps.length), away ? `${minutesText(away)} in all` : "no break in the capture"),
  );
}

function ledgerCard(by, title, rows) {
  if (!rows.length) return card(`${by}s`, title, null, el("p.quiet", null, "No address or title named a site."));
  const hasIdle = rows.some((row) => row.idle_minutes > 0);
  const line = (row, rank) => {
    const name = by === "app" ? [swatch(row.app), captured(row.app)] : captured(row.site);
    const width = content.input_recorded ? percent(row.engaged_minutes, row.minutes) : "100%";
    const engaged = el("span.engaged", { style: { width } });
    const bar = el(
      `.meter.${by === "app" ? hue(row.app) : "hue-site"}`,
      { style: { width: percent(row.minutes, rows[0].minutes) } },
      engaged,
    );
    // The range view's cells know apps only.
    const label =
      by === "app" || content.timeline ? picker({ by, name: row[by] }, name) : el("span.pick", { title: row[by] }, name);
    return el(
      "tr",
      rank < LEDGER_ROWS ? null : { hidden: "" },
      el("th", { scope: "row" }, label),
      el("td.meters", { "aria-hidden": true }, bar),
      el("td.figure", null, minutesText(row.minutes)),
      el("td.figure.quiet", null, content.input_recorded ? minutesText(row.engaged_minutes) : "unknown"),
      hasIdle && el("td.figure.quiet", null, row.idle_minutes > 0 && minutesText(row.idle_minutes)),
    );
  };
  const keys = [
    content.totals.minutes > content.work.minutes + 0.5 && el("span.quiet", null, "Each monitor counted "),
    content.input_recorded && [sampleKey("solid", "with input"), sampleKey("pale", "only on screen")],
  ];
  const columns = [by === "app" ? "App" : "Site", "Screen", "Engaged", ...(hasIdle ? ["Idle"] : [])];
  const table = foldingTable(columns, rows.map(line));
  return card(`${by}s`, title, el(".hints", null, el("", null, keys)), table);
}

function contextCard() {
  const { text, tokens } = content.context;
  const block = el("pre", { tabindex: 0, role: "region", "aria-label": "Context block" }, text);
  const outcome = el("span.quiet", { role: "status" }, counted(tokens, "token"));
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(text);
      outcome.textContent = `Copied ${counted(tokens, "token")}`;
    } catch {
      getSelection().selectAllChildren(block);
      outcome.textContent = "Selected; copy it with the keyboard";
    }
  });
  const title = `What an agent is told${recentText()}${content.titles ? "" : ", without titles"}`;
  return card("context", title, el(".tools", null, outcome, copy), block);
}

function limits() {
  const { coverage, totals } = content;
  const counts = (rows) => Object.entries(rows ?? {}).map(([reason, count]) => `${number(count)} ${words(reason)}`);
  const gaps = (coverage?.gaps ?? []).map(({ start, end, minutes }) => `${start}–${end} (${minutesText(minutes)})`);
  const measured = [
    ["Gaps", gaps.join(", ")],
    ["Private, and in no figure above", totals.private_minutes > 0 && minutesText(totals.private_minutes)],
    ["Input that belongs to no frame", inputText(totals.unattributed_input)],
    ["Rows skipped", counts(totals.skipped_rows).join(", ")],
    ["Rows repaired", counts(totals.repaired_rows).join(", ")],
  ].flatMap(([name, text]) => (text ? `${name}: ${text}.` : []));
  return el(
    "footer",
    null,
    el("h2", null, "What this page cannot show"),
    el(
      "ul",
      null,
      [...measured, ...content.blind_spots].map((text) => el("li", null, text)),
    ),
    el(
      "p",
      null,
      `Written ${content.written} from ${counted(totals.snapshots, "snapshot")}. This file makes no network request.`,
    ),
  );
}

function emptyCard() {
  const advice = [
    "That means unknown, not idle. ",
    el("code", null, "dayfold status"),
    " shows the days that the store holds.",
  ];
  return el("section.card.empty", null, el("h2", null, "Nothing was captured"), el("p.quiet", null, advice));
}
