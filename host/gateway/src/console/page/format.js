// Numbers and times as text.

export const NONE = "–";

const counts = new Intl.NumberFormat("en-US");
const times = new Intl.DateTimeFormat("en-GB", {
  timeZone: "America/New_York",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});

/** @param {number | undefined} value */
export function count(value) {
  return value === undefined ? NONE : counts.format(value);
}

/**
 * In US Eastern, as the event formats have it.
 * @param {Millis} time
 */
export function exactTime(time) {
  return times.format(time);
}

/** @param {Millis} time */
export function time(time) {
  return exactTime(time).slice(0, "00:00:00".length);
}

/**
 * In the largest unit that leaves a whole part. Each unit is 1,000 of the one before.
 * @param {number} value
 * @param {string[]} units
 */
function scaled(value, units) {
  let step = 0;
  while (value >= 999.5 && step < units.length - 1) {
    value /= 1000;
    step += 1;
  }
  return `${value.toFixed(step > 0 && value < 9.95 ? 1 : 0)} ${units[step]}`;
}

/** @param {number} nanos */
export function duration(nanos) {
  return scaled(nanos, ["ns", "µs", "ms", "s"]);
}

/** @param {number} size */
export function bytes(size) {
  return scaled(size, ["B", "kB", "MB", "GB"]);
}
