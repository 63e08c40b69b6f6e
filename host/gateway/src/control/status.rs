//! One list of readings, shown as JSON to operators and as text to Prometheus.

use tickgate_journal::Writer;

use crate::net::Floor;
use crate::venue::Venue;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Primary,
    /// A primary that could not renew its lease.
    Lapsed,
    Standby,
}

/// A name, a value and what it means. A name that ends in `_total` is a counter's.
type Reading = (&'static str, u64, &'static str);

pub(crate) struct Status {
    role: Role,
    card_fault: Option<String>,
    readings: Vec<Reading>,
}

impl Status {
    #[rustfmt::skip]
    pub(crate) fn of(role: Role, venue: &Venue, writer: &Writer) -> Status {
        let (desk, card, progress) = (&venue.desk, venue.engine.stats(), writer.progress());
        let card_fault = venue.engine.fault().map(ToString::to_string);
        let open = desk.sessions.iter().map(|(_, session)| session.open.len() as u64).sum();
        let readings = vec![
            ("trading", u64::from(role == Role::Primary), "1 while this gateway takes orders"),
            ("series", desk.products.all().len() as u64, "Series listed"),
            ("open_orders", open, "Clients' orders with contracts open"),
            ("inputs_total", desk.inputs, "Inputs of the engine"),
            ("accepted_total", desk.totals.accepted, "Orders and quotes accepted"),
            ("rejected_total", desk.totals.rejected, "Requests that the engine rejected"),
            ("trades_total", desk.totals.trades, "Local trades"),
            ("contracts_total", desk.totals.contracts, "Contracts in local trades"),
            ("rulings_total", desk.totals.rulings, "Rulings under Rule 521"),
            ("tom_messages_total", desk.feed.stream.last(), "The last ToM sequence number"),
            ("journal_frames_total", progress.written(), "The last frame of the journal"),
            ("unsynced_frames", progress.written() - progress.durable(), "Frames not yet on the disk"),
            ("card_failed", u64::from(card_fault.is_some()), "1 once the model has taken over from the card"),
            ("card_verdicts_total", card.card_verdicts, "Arrivals that the card decided"),
            ("host_verdicts_total", card.host_verdicts, "Arrivals decided in the place of an attached card"),
        ];
        Status { role, card_fault, readings }
    }

    #[rustfmt::skip]
    pub(crate) fn with_floor(mut self, floor: &Floor, connections: usize) -> Status {
        let counts = floor.counts;
        self.readings.extend([
            ("connections", connections as u64, "Open client connections"),
            ("messages_total", counts.messages, "Messages from clients"),
            ("refused_requests_total", counts.refused_requests, "Requests refused before the engine"),
            ("refused_logins_total", counts.refused_logins, "Logins refused"),
            ("refused_connections_total", counts.refused_connections, "Connections over the limit"),
            ("throttled_total", counts.throttled, "Times that a connection was held to the message rate"),
            ("slow_clients_total", counts.slow_clients, "Connections ended for not reading"),
            ("feed_gaps_total", counts.feed_gaps, "Sequence gaps in live feeds"),
            ("feed_refused_total", counts.feed_refused, "Feed events that the engine had no room for"),
            ("stale_series", floor.stale.count() as u64, "Series whose away market may be out of date"),
        ]);
        self
    }

    pub(crate) fn with_stream(mut self, writer: &Writer, replicated: u64) -> Status {
        let tail = writer.mark().number.saturating_sub(replicated);
        self.readings.push(("unreplicated_frames", tail, "Frames that the stream has not stored"));
        self
    }

    pub(super) fn json(&self) -> String {
        let role = match self.role {
            Role::Primary => "primary",
            Role::Lapsed => "lease-lapsed",
            Role::Standby => "standby",
        };
        let fault = serde_json::Value::from(self.card_fault.clone());
        let readings =
            self.readings.iter().map(|(name, value, _)| format!(",\n  \"{name}\": {value}"));
        let readings: String = readings.collect();
        format!("{{\n  \"role\": \"{role}\",\n  \"card_fault\": {fault}{readings}\n}}\n")
    }

    pub(super) fn prometheus(&self) -> String {
        let metric = |&(name, value, help): &Reading| {
            let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
            let name = format!("tickgate_{name}");
            format!("# HELP {name} {help}.\n# TYPE {name} {kind}\n{name} {value}\n")
        };
        self.readings.iter().map(metric).collect()
    }
}
