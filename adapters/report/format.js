// Numbers, durations and dates as the page writes them.

const number = (value) => value.toLocaleString("en-US");
const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
const twoDigits = (value) => String(value).padStart(2, "0");
const words = (name) => name.replaceAll("_", " ");

function duration(seconds) {
  if (seconds < 9.95) return `${Number(seconds.toFixed(1))} s`;
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  if (seconds < 597) return `${Number((seconds / 60).toFixed(1))} min`;
  const minutes = Math.round(seconds / 60);
  if (minutes >= 6000) return `${number(Math.round(minutes / 60))} h`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)} min`;
}

const minutesText = (minutes) => (minutes ? duration(minutes * 60) : "0 min");

const noonOf = (day) => new Date(`${day}T12:00:00Z`);
const dateText = (day, parts) => noonOf(day).toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });
const longDate = (day) => dateText(day, { weekday: "long", day: "numeric", month: "long", year: "numeric" });
const shortDate = (day) => dateText(day, { day: "numeric", month: "short", year: "numeric" });

/** A long range has routines and a context block only for its last days. */
const recentText = () => (content.recent ? ` of ${content.recent.map(shortDate).join(" – ")}` : "");

const INPUT_NOUNS = { keys: "key", clicks: "click", copies: "copy", pastes: "paste" };

function inputText(input) {
  const kinds = Object.keys(INPUT_NOUNS).filter((kind) => input?.[kind]);
  return kinds.map((kind) => counted(input[kind], INPUT_NOUNS[kind], kind).replace(" ", "\u00a0")).join(", ");
}

const placeText = ({ app, site }) => (site ? `${app} · ${site}` : app);
const placeOf = ({ app, site }) => [captured(app), site && [el("span.quiet", null, " · "), captured(site)]];
