// Numbers, durations and days as the page writes them. Times are in milliseconds.

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const percent = (part, whole) => `${whole ? (100 * part) / whole : 0}%`;
const number = (value) => value.toLocaleString("en-US");
const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
const twoDigits = (value) => String(value).padStart(2, "0");

function duration(time) {
  if (time < 59.5 * SECOND) return `${Math.round(time / SECOND)} s`;
  if (time < 9.95 * MINUTE) return `${(time / MINUTE).toFixed(1)} min`;
  const minutes = Math.round(time / MINUTE);
  return minutes < 60 ? `${minutes} min` : `${number(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)} min`;
}

const minutesText = (minutes) => duration(minutes * MINUTE);
const wholeMinutes = (minutes) => (minutes < 10 ? minutes > 0 && `${minutes} min` : minutesText(minutes));

/** `1:05` for 65 minutes, and nothing for none, as in `dayfold timesheet`. */
function hoursText(minutes) {
  const whole = Math.round(minutes ?? 0);
  return whole ? `${Math.floor(whole / 60)}:${twoDigits(whole % 60)}` : "";
}

const midnight = (day) => Date.parse(`${day}T00:00Z`);
const dayAt = (time) => new Date(time).toISOString().slice(0, 10);
const shiftDay = (day, days) => dayAt(midnight(day) + days * DAY);
const dateText = (day, parts) => new Date(midnight(day)).toLocaleDateString("en-GB", { timeZone: "UTC", ...parts });
const longDate = (day) => dateText(day, { weekday: "long", day: "numeric", month: "long", year: "numeric" });
const fullDate = (day) => dateText(day, { day: "numeric", month: "short", year: "numeric" });
const shortDate = (day) => dateText(day, { weekday: "short", day: "numeric", month: "short" });

/** `local` is a reading of the clock, counted as if it were UTC. */
const clockText = (local, seconds = false) => new Date(local).toISOString().slice(11, seconds ? 19 : 16);
