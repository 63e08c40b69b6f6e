//! One list of readings, for operators and for Prometheus.

use serde::Serialize;
use tickgate_journal::Progress;

use crate::context::Context;
use crate::state::Settled;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Primary,
    /// A primary that could not renew its lease.
    Lapsed,
    Standby,
}

/// A name, a value and what it means. A name that ends in `_total` is a counter's.
pub(crate) type Reading = (&'static str, u64, &'static str);

pub(crate) struct Status {
    pub(crate) role: Role,
    pub(crate) card_fault: Option<String>,
    pub(crate) readings: Vec<Reading>,
    /// The last frame of the journal.
    frames: u64,
}

impl Status {
    #[rustfmt::skip]
    pub(crate) fn of(role: Role, progress: &Progress, state: Settled) -> Status {
        let totals = state.totals();
        let card = state.card_stats();
        let card_fault = state.card_fault().map(ToString::to_string);
        let frames = progress.written();
        let readings = vec![
            ("trading", u64::from(role == Role::Primary), "1 while this gateway takes orders"),
            ("day", state.day().into(), "The journal's trading day, counted from 1"),
            ("series", state.products().all().len() as u64, "Series listed"),
            ("open_orders", state.open_order_count() as u64, "Clients' orders with contracts open"),
            ("inputs_total", state.inputs(), "Inputs of the engine"),
            ("accepted_total", totals.accepted, "Orders and quotes accepted"),
            ("rejected_total", totals.rejected, "Requests that the engine rejected"),
            ("trades_total", totals.trades, "Local trades"),
            ("contracts_total", totals.contracts, "Contracts in local trades"),
            ("rulings_total", totals.rulings, "Rulings under Rule 521"),
            ("tom_messages_total", state.tom_stream().last(), "The last ToM sequence number"),
            ("journal_frames_total", frames, "The last frame of the journal"),
            ("unsynced_frames", frames - progress.durable(), "Frames not yet on the disk"),
            ("card_failed", u64::from(card_fault.is_some()), "1 once the model has taken over from the card"),
            ("card_verdicts_total", card.card_verdicts, "Arrivals that the card decided"),
            ("host_verdicts_total", card.host_verdicts, "Arrivals decided in the place of an attached card"),
            ("verdicts_asked_again_total", card.asked_again, "Verdicts asked for again, because the top had moved"),
            ("wire_quotes_total", card.wire_quotes, "Away quotes that the card read from their frames"),
            ("wire_units_total", card.wire_units, "Orders, cancels and replaces that the card found on the wire"),
            ("wire_kills_total", card.wire_kills, "Doomed orders that the card answered by itself"),
        ];
        Status { role, card_fault, readings, frames }
    }

    #[rustfmt::skip]
    pub(crate) fn with_counts(mut self, context: &Context, connections: usize) -> Status {
        let counts = context.counts;
        let time = context.sequencer.time();
        let lag_ms = time.lag_nanos() / 1_000_000;
        self.readings.extend([
            ("connections", connections as u64, "Open client connections"),
            ("messages_total", counts.messages, "Messages from clients"),
            ("refused_requests_total", counts.refused_requests, "Requests refused before the engine"),
            ("refused_logins_total", counts.refused_logins, "Logins refused"),
            ("refused_connections_total", counts.refused_connections, "Connections over the limit"),
            ("throttled_total", counts.throttled, "Times that a connection was held to the message rate"),
            ("slow_clients_total", counts.slow_clients, "Connections ended for not reading"),
            ("cut_off_total", counts.cut_off, "Connections ended for too many refusals"),
            ("clock_steps_total", time.steps(), "Steps of the wall clock"),
            ("venue_time_behind_ms", lag_ms.max(0) as u64, "How far venue time is behind the wall clock"),
            ("venue_time_ahead_ms", (-lag_ms).max(0) as u64, "How far venue time is ahead of the wall clock"),
            ("feed_gaps_total", counts.feed_gaps, "Sequence gaps in live feeds"),
            ("feed_refused_total", counts.feed_refused, "Feed events that the engine had no room for"),
            ("wire_kills_unconfirmed_total", counts.unconfirmed_kills, "Orders that the card answered, and that never reached the journal"),
        ]);
        self
    }

    /// This looks at every series, so the console counts them for itself.
    pub(crate) fn with_stale_count(mut self, context: &Context) -> Status {
        let count = context.stale_count() as u64;
        self.readings.push(("stale_series", count, "Series whose away market may be out of date"));
        self
    }

    /// `connections` are those of the card, if it is in front.
    #[rustfmt::skip]
    pub(crate) fn with_front(mut self, connections: Option<usize>) -> Status {
        self.readings.extend([
            ("card_in_front", connections.is_some().into(), "1 while feeds and MEO connections end at the card"),
            ("wire_connections", connections.unwrap_or(0) as u64, "Connections that end at the card"),
        ]);
        self
    }

    pub(crate) fn reading(&self, name: &str) -> Option<u64> {
        self.readings.iter().find(|reading| reading.0 == name).map(|reading| reading.1)
    }

    pub(crate) fn with_stream(mut self, replicated: u64) -> Status {
        let tail = self.frames.saturating_sub(replicated);
        self.readings.push(("unreplicated_frames", tail, "Frames that the stream has not stored"));
        self
    }
}
