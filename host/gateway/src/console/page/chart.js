// The NBBO of the last two minutes, with the trades on it.

import { byId, show } from "./elements.js";
import * as format from "./format.js";

const SPAN_MS = 120_000;
/** A history shorter than the whole span is stretched, but no further than this. */
const LEAST_SPAN_MS = 30_000;
const MARGIN = { top: 12, right: 54, bottom: 22, left: 12 };
const PRICE_STEPS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500];

/**
 * @typedef {object} Scale
 * @property {Millis} start
 * @property {Millis} end
 * @property {number[]} prices Those of the grid lines.
 * @property {(time: Millis) => number} x
 * @property {(price: number) => number} y
 */

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) {
    made.setAttribute(key, String(value));
  }
  made.append(...children);
  return made;
}

/**
 * @param {Millis} start
 * @param {Millis} end
 * @param {number[]} prices
 * @returns {Scale}
 */
function fit(start, end, prices) {
  const { width, height } = byId("chart").getBoundingClientRect();
  const lowest = Math.min(...prices);
  const highest = Math.max(...prices);
  const step = PRICE_STEPS.find((step) => (highest - lowest) / step <= 5) ?? (highest - lowest) / 5;
  const first = Math.max(0, Math.ceil(lowest / step - 1.5));
  const last = Math.floor(highest / step + 1.5);
  const across = width - MARGIN.left - MARGIN.right;
  const down = height - MARGIN.top - MARGIN.bottom;
  return {
    start,
    end,
    prices: Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step),
    x: (time) => MARGIN.left + (across * Math.max(0, time - start)) / (end - start),
    y: (price) => MARGIN.top + (down * (last - price / step)) / (last - first),
  };
}

/** @param {Scale} scale */
function axes({ start, end, prices, x, y }) {
  const marks = prices.flatMap((price) => [
    shape("line", { class: "grid", x1: x(start), x2: x(end), y1: y(price), y2: y(price) }),
    shape("text", { x: x(end) + 8, y: y(price) + 4 }, price.toFixed(2)),
  ]);
  const step = [10_000, 30_000].find((step) => x(start + step) - x(start) > 70) ?? 60_000;
  for (let time = Math.ceil(start / step) * step; time <= end; time += step) {
    if (x(time) > 30) {
      const place = { x: x(time), y: y(prices[0]) + 16, "text-anchor": "middle" };
      marks.push(shape("text", place, format.time(time)));
    }
  }
  return marks;
}

/**
 * A line for each side, which breaks where the side is empty, and the spread between them.
 * @param {NbboPoint[]} nbbos
 * @param {Scale} scale
 */
function quotes(nbbos, { end, x, y }) {
  const lines = { bid: "", ask: "" };
  let spread = "";
  nbbos.forEach((nbbo, index) => {
    const from = x(nbbo.time);
    const to = x(nbbos[index + 1]?.time ?? end);
    for (const side of /** @type {const} */ (["bid", "ask"])) {
      if (nbbo[side]) {
        lines[side] += `${nbbos[index - 1]?.[side] ? "L" : "M"}${from} ${y(Number(nbbo[side]))}H${to}`;
      }
    }
    if (nbbo.bid && nbbo.ask) {
      spread += `M${from} ${y(Number(nbbo.bid))}H${to}V${y(Number(nbbo.ask))}H${from}Z`;
    }
  });
  return [
    shape("path", { class: "spread", d: spread }),
    shape("path", { class: "quote buy", d: lines.bid }),
    shape("path", { class: "quote sell", d: lines.ask }),
  ];
}

/** @param {Detail} series */
export function showChart(series) {
  const end = series.now;
  const start = end - Math.min(SPAN_MS, Math.max(LEAST_SPAN_MS, end - series.since));
  // The last one from before the start still holds there.
  const nbbos = series.nbbos.filter((_, index) => (series.nbbos[index + 1]?.time ?? end) > start);
  const trades = series.trades.filter((trade) => trade.time >= start);
  const quoted = nbbos.flatMap((nbbo) => [nbbo.bid, nbbo.ask]).filter((price) => price !== null);
  const prices = [...quoted, ...trades.map((trade) => trade.price)].map(Number);
  if (prices.length === 0) {
    show("chart", shape("text", { x: "50%", y: "50%", "text-anchor": "middle" }, "No bid, offer or trade yet"));
    return;
  }
  const scale = fit(start, end, prices);
  const dots = trades.map(({ time, price, qty }) => {
    const place = { cx: scale.x(time), cy: scale.y(Number(price)), r: Math.min(7, 2.5 + Math.sqrt(qty) / 2) };
    return shape("circle", place, shape("title", {}, `${qty} at ${price}, ${format.exactTime(time)}`));
  });
  show("chart", ...axes(scale), ...quotes(nbbos, scale), ...dots);
}
