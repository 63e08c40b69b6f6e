// The list of series, and the panels of the chosen one.

import { showChart } from "./chart.js";
import { byId, cell, element, name, note, show, table, tag } from "./elements.js";
import { NONE, count, exactTime, time } from "./format.js";

/** @type {Record<string, string>} */
const EVENT_TONES = {
  trade: "good best",
  opened: "good",
  trusted: "good",
  rejected: "fault",
  stale: "fault",
  halted: "warning",
  waiting: "warning",
};

/** @param {Row} row */
function states(row) {
  const isIdle = ["pre-open", "closed", "expired"].includes(row.status);
  const tone = row.status === "open" ? "good" : isIdle ? "muted" : "warning";
  return element("span", "", row.is_stale && tag("fault", "stale"), " ", tag(tone, row.status));
}

/**
 * @param {View} view
 * @param {number | null} chosen
 */
export function showList({ rows, matches, is_complete, health }, chosen) {
  const listed = health.readings.series;
  show("matches", matches === listed ? count(listed) : `${count(matches)} of ${count(listed)}`);
  const links = rows.map((row) => {
    const bid = element("span", "buy", row.nbbo.bid ?? NONE);
    const ask = element("span", "sell", row.nbbo.ask ?? NONE);
    const nbbo = element("span", "", bid, element("span", "muted", " × "), ask);
    const words = element("span", "muted", `#${row.product} ${row.contract ?? ""}`);
    const link = element("a", "", element("p", "", name(row.name), nbbo), element("p", "", words, states(row)));
    link.setAttribute("href", `#${row.product}`);
    if (row.product === chosen) {
      link.setAttribute("aria-current", "true");
    }
    return link;
  });
  show(
    "rows",
    ...links,
    !is_complete && note("Still reading the list of series."),
    is_complete && matches === 0 && note("No series matches."),
    matches > rows.length && note(`And ${count(matches - rows.length)} more. Search to find them.`),
  );
}

/** @param {Detail} series */
function showHeadline(series) {
  /** @type {(tone: string, value: string | null, label: string) => HTMLElement} */
  const figure = (tone, value, label) =>
    element("div", "figure", element("b", tone, value ?? NONE), element("span", "", label));
  const words = element("span", "muted", `#${series.product} ${series.contract ?? ""} `);
  const { bid, ask } = series.nbbo;
  const isLockedOrCrossed = bid !== null && ask !== null && Number(bid) >= Number(ask);
  const overlap = isLockedOrCrossed && tag("muted", bid === ask ? "locked" : "crossed");
  show(
    "headline",
    element("div", "title", name(series.name), element("p", "", words, states(series), " ", overlap)),
    figure("buy", bid, "NBBO bid"),
    figure("sell", ask, "NBBO offer"),
    figure("", series.trades.at(-1)?.price ?? null, "Last trade"),
  );
}

/** @param {Interest} interest */
function localSizes({ plain, managed_book, managed_display }) {
  return [
    plain > 0 && element("span", "", count(plain)),
    " ",
    managed_display > 0 && element("span", "chip display", `D ${count(managed_display)}`),
    " ",
    managed_book > 0 && element("span", "chip book", `B ${count(managed_book)}`),
  ];
}

/** @param {Detail} series */
function showLadder({ ladder, nbbo, queued, is_cut }) {
  const rows = ladder.rungs.map(({ price, bid, ask }) => {
    const best = price === nbbo.bid ? "best buy" : price === nbbo.ask ? "best sell" : "";
    return [
      cell("number muted", bid.away > 0 && count(bid.away)),
      cell("number local buy", ...localSizes(bid).reverse()),
      cell(`price ${best}`, price),
      cell("local sell", ...localSizes(ask)),
      cell("muted", ask.away > 0 && count(ask.away)),
    ];
  });
  const headings = ["Away", "Local bids", "Price", "Local offers", "Away"];
  show(
    "ladder",
    rows.length > 0 ? table(headings, rows) : note("Nothing is booked or quoted."),
    ladder.more > 0 && note(`Prices further out: ${ladder.more}.`),
    queued > 0 && note(`Orders that wait for an opening: ${queued}${is_cut ? " or more" : ""}.`),
    is_cut && queued === 0 && note("Only the best 128 orders of each side are counted."),
  );
}

/** @param {Detail} series */
function showAway({ away, nbbo }) {
  const rows = away.map(({ venue, levels: { bid, ask }, is_under_self_help }) => {
    /** @type {(level: Level | null, best: Price | null, tone: string) => HTMLElement} */
    const price = (level, best, tone) => {
      const weight = level?.price === best ? "best" : "";
      return cell(is_under_self_help ? "number muted" : `number ${tone} ${weight}`, level?.price ?? NONE);
    };
    return [
      cell("", name(venue), " ", is_under_self_help && tag("warning", "self-help")),
      cell("number muted", count(bid?.size)),
      price(bid, nbbo.bid, "buy"),
      price(ask, nbbo.ask, "sell"),
      cell("number muted", count(ask?.size)),
    ];
  });
  const headings = ["Venue", "Size", "Bid", "Offer", "Size"];
  show("away", rows.length > 0 ? table(headings, rows) : note("No away venue has quoted it."));
}

/** @param {Detail} series */
function showOrders({ orders }) {
  if (!orders?.length) {
    show("orders", note(orders ? "No order is open." : "Orders are named only on loopback."));
    return;
  }
  // As on the ladder, the highest price comes first.
  const offers = orders.filter((order) => order.side === "sell").reverse();
  const bids = orders.filter((order) => order.side === "buy");
  const rows = [...offers, ...bids].map((order) => {
    const price = order.is_managed ? "number managed best" : "number";
    const member = order.member !== null && !order.id.startsWith(order.member) && name(order.member);
    return [
      cell("", name(order.id), " ", member),
      cell(`number ${order.side}`, `${order.side} ${count(order.open)}`),
      cell("number muted", order.limit ?? "market"),
      cell(price, order.book ?? NONE),
      cell(price, order.display ?? NONE),
    ];
  });
  show("orders", table(["Order", "Open", "Limit", "Book", "Display"], rows));
}

/** @param {EventRow} event */
function terms({ kind, side, qty, price, display, tif, venue }) {
  const words = [qty === null ? "" : count(qty)];
  if (price !== null || tif !== null) {
    words.push(`at ${price ?? "market"}`);
  }
  if (kind === "booked" && display !== price) {
    words.push(display === null ? "(not displayed)" : `(Display ${display})`);
  }
  const text = [...words, tif?.toUpperCase() ?? "", venue ? "on " : ""].join(" ").trimStart();
  return [side && element("span", side, `${side} `), text, venue && name(venue)];
}

/** @param {Detail} series */
function showEvents({ events, since, orders }) {
  const rows = events.map((event) => [
    cell("muted", exactTime(event.time)),
    cell(EVENT_TONES[event.kind] ?? "", event.kind),
    cell("", ...terms(event)),
    cell("", event.reason),
    cell(event.rule?.startsWith("515(d)") ? "managed" : "", event.rule),
    cell("muted", ...event.orders.map(name)),
  ]);
  const headings = ["Time, ET", "Event", "Terms", "Reason", "Rule", orders ? "Orders" : ""];
  show("events-since", `recorded since ${time(since)}`);
  show("events", rows.length > 0 ? table(headings, rows) : note("Nothing has happened here yet."));
}

/**
 * @param {Detail | null} series
 * @param {number | null} chosen
 */
export function showSeries(series, chosen) {
  byId("series").hidden = !series;
  byId("no-series").hidden = Boolean(series);
  if (!series) {
    show("no-series", chosen === null ? "No series is chosen." : `No series has product id ${chosen}.`);
    return;
  }
  showHeadline(series);
  showChart(series);
  showLadder(series);
  showAway(series);
  showOrders(series);
  showEvents(series);
}
