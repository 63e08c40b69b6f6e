// The panels about the gateway as a whole.

import { cell, element, fact, facts, name, note, show, table, tag } from "./elements.js";
import { NONE, bytes, count, duration, time } from "./format.js";

const ROLES = {
  primary: { tone: "good", label: "trading" },
  lapsed: { tone: "fault", label: "lease lapsed" },
  standby: { tone: "buy", label: "standby" },
};

const CARDS = {
  simulated: {
    label: "simulated",
    caveat: "These times include a simulator on this machine. They say nothing of an FPGA.",
  },
  model: { label: "software model", caveat: "These are the times of the software model, with no card." },
  device: { label: "device", caveat: "Measured by the host, so they include the bus and the driver." },
  unknown: { label: "may be simulated", caveat: "The gateway was not told whether its card is simulated." },
};

/** @param {View} view */
function showHeader({ settings, health }) {
  const role = ROLES[health.role];
  show(
    "identity",
    tag(role.tone, role.label),
    settings.is_sample && tag("muted", "sample venue"),
    settings.shard !== null && element("span", "muted", "shard ", name(settings.shard)),
    element("span", "muted", `day ${health.readings.day}`),
  );
  /** @type {(label: string, reading: string) => HTMLElement} */
  const total = (label, reading) => element("span", "", `${label} `, element("b", "", count(health.readings[reading])));
  show(
    "totals",
    total("Accepted", "accepted_total"),
    total("Rejected", "rejected_total"),
    total("Trades", "trades_total"),
    total("Contracts", "contracts_total"),
  );
}

/** @param {View} view */
function showAlerts({ alerts }) {
  const lines = alerts.map(({ severity, text, advice }) => {
    // The advice is the gateway's own, and has its commands in backquotes.
    const parts = advice.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part));
    return element("p", `alert ${severity}`, element("b", "", text), element("span", "", ...parts));
  });
  show("alerts", ...lines, alerts.length === 0 && element("p", "alert good", "Nothing needs an operator."));
}

/** @param {[string, Percentiles | null][]} measures */
function latencies(measures) {
  const keys = /** @type {const} */ (["p50_ns", "p90_ns", "p99_ns", "max_ns"]);
  const rows = measures.map(([label, found]) => [
    cell("", label),
    ...keys.map((key) => cell("number", found ? duration(found[key]) : NONE)),
  ]);
  const samples = Math.max(...measures.map(([, found]) => found?.samples ?? 0));
  return [
    element("h3", "", `Latency, over the last ${count(samples)} timed`),
    table(["Order to", "p50", "p90", "p99", "max"], rows),
  ];
}

/** @param {View} view */
function showCard({ settings, health, card }) {
  const { readings } = health;
  const kind = CARDS[health.card_fault === null ? settings.card : "model"];
  const isInFront = readings.card_in_front === 1;
  const kills = Object.entries(card.killed).filter(([, killed]) => killed > 0);
  /** @type {[string, Percentiles | null][]} */
  const measures = [];
  // A card in front has decided before the host hears of the order, and a standby sends no replies.
  if (!isInFront) {
    measures.push(["verdict", card.verdict_latency]);
  }
  if (health.role !== "standby") {
    measures.push(["turn end", card.turn_latency]);
  }
  const tone = settings.card === "device" ? "good" : "warning";
  show(
    "card-kind",
    isInFront && tag("muted", "in front"),
    " ",
    health.card_fault === null ? tag(tone, kind.label) : tag("fault", "failed"),
  );
  show(
    "card",
    element("h3", "", "Since the gateway started"),
    facts(
      fact("Verdicts", count(readings.card_verdicts_total)),
      fact("Asked for again", count(readings.verdicts_asked_again_total)),
      readings.host_verdicts_total > 0 ? fact("Decided by the host", count(readings.host_verdicts_total)) : [],
      isInFront ? fact("Quotes read from the wire", count(readings.wire_quotes_total)) : [],
      isInFront ? fact("Kills sent on the wire", count(readings.wire_kills_total)) : [],
    ),
    element("h3", "", `While watched, since ${time(card.since)}`),
    facts(
      fact("Quotes absorbed", `${count(card.absorbed)} of ${count(card.quotes)}`),
      fact("Orders passed", count(card.passed)),
      fact("Orders killed", count(kills.reduce((sum, [, killed]) => sum + killed, 0))),
      ...kills.map(([reason, killed]) => fact(reason, count(killed), "part")),
      fact("Orders rejected", count(card.rejected)),
    ),
    ...latencies(measures),
    note(kind.caveat),
  );
}

/** @param {Feed} feed */
function feedState({ quiet_ms, lacks_names }) {
  if (quiet_ms === null) {
    return tag("fault", "silent");
  }
  if (lacks_names) {
    return tag("fault", "lacks names");
  }
  return tag("good", quiet_ms < 2000 ? "live" : `${Math.floor(quiet_ms / 1000)} s ago`);
}

/** @param {View} view */
function showFeeds({ settings, health }) {
  if (health.role === "standby") {
    show("feeds", note("A standby reads no feeds. Its quotes come with the stream."));
    return;
  }
  const live = health.feeds.map((feed) => [
    cell("", ...feed.addresses.map((address) => element("p", "", name(address)))),
    cell("number", feed.venue && name(feed.venue), feed.is_on_card && " on card", " ", feedState(feed)),
  ]);
  const captures = settings.captures.map((file) => [cell("", name(file)), cell("number", tag("muted", "capture"))]);
  const sample = [cell("", "Sample away market"), cell("number", tag("muted", "made up"))];
  const rows = [...live, ...captures, ...(settings.is_sample ? [sample] : [])];
  show(
    "feeds",
    rows.length > 0 ? table(["Feed", "State"], rows) : note("There is no feed."),
    live.length > 0 && facts(fact("Gaps", count(health.readings.feed_gaps_total))),
  );
}

/** @param {View} view */
function showSessions({ health, sessions }) {
  const rows = (sessions ?? []).map((session) => [
    cell("", name(session.member), " ", element("span", "muted", name(session.login))),
    cell("", tag(session.is_connected ? "good" : "muted", session.protocol + (session.is_connected ? "" : " off"))),
    cell("number", count(session.open_orders)),
  ]);
  const refused = health.readings.refused_logins_total;
  const unlisted = health.session_count - rows.length;
  show(
    "sessions",
    facts(
      fact("Connections", count(health.readings.connections)),
      fact("Clients' open orders", count(health.readings.open_orders)),
      refused > 0 ? fact("Refused logins", count(refused)) : [],
    ),
    rows.length > 0 && table(["Member, login", "By", "Open"], rows),
    sessions === null && note(`Sessions: ${count(unlisted)}. Members are named only on loopback.`),
    sessions !== null && unlisted > 0 && note(`And ${count(unlisted)} more.`),
  );
}

/** @param {View} view */
function showJournal({ settings, health }) {
  show(
    "journal",
    facts(
      fact("Last frame", count(health.readings.journal_frames_total)),
      fact("Not yet on the disk", count(health.readings.unsynced_frames)),
      fact("Written since the start", bytes(health.journal_bytes)),
      fact("Replies", settings.waits_for_disk ? "wait for the disk" : "at once"),
      settings.is_journal_temporary ? fact("Folder", tag("warning", "temporary")) : [],
    ),
  );
}

/** @param {View} view */
function showStandby({ settings, health }) {
  if (settings.shard === null) {
    show("standby", note("None: this gateway is in no cluster."));
    return;
  }
  const lease = { primary: "held", lapsed: "lapsed", standby: "not held" }[health.role];
  show(
    "standby",
    facts(
      fact("This gateway", health.role === "standby" ? "standby" : "primary"),
      fact("Lease", tag(ROLES[health.role].tone, lease)),
      health.role === "standby"
        ? fact("Stream", health.lacks_stream ? tag("fault", "unreadable") : tag("good", "following"))
        : fact("Replies", settings.waits_for_stream ? "wait for the stream" : "at once"),
      fact("Frames that the stream lacks", count(health.readings.unreplicated_frames)),
    ),
  );
}

/** @param {View} view */
export function showGateway(view) {
  showHeader(view);
  showAlerts(view);
  showCard(view);
  showFeeds(view);
  showSessions(view);
  showJournal(view);
  showStandby(view);
}
