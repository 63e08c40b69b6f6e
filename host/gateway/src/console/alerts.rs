//! What needs an operator. No alert names a member, since anyone who reaches the console sees them.

use serde::Serialize;
use tickgate_engine::Status;

use super::directory::Directory;
use super::health::Health;
use super::json::Text;
use crate::admin::Role;

/// Venue time slews to the wall clock from this near.
const SLEWED_MS: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Severity {
    /// Something is not trading as it should.
    Fault,
    Warning,
}

#[derive(Serialize)]
struct Alert {
    severity: Severity,
    text: Text,
    advice: &'static str,
}

/// Faults come first.
#[derive(Default, Serialize)]
pub(super) struct Alerts(Vec<Alert>);

impl Alerts {
    /// `self_help` has the away venues that are under it.
    pub(super) fn new(health: &Health, directory: &Directory, self_help: &[String]) -> Alerts {
        let mut alerts = Alerts::default();
        alerts.of_gateway(health);
        alerts.of_feeds(health);
        alerts.of_series(directory);
        for venue in self_help {
            let advice = "It is out of the ABBO until `tickgate ctl self-help VENUE --end`.";
            alerts.add(Severity::Warning, format!("{venue} is under self-help"), advice);
        }
        alerts.0.sort_by_key(|alert| alert.severity);
        alerts
    }

    fn add(&mut self, severity: Severity, text: String, advice: &'static str) {
        self.0.push(Alert { severity, text: Text(text), advice });
    }

    fn add_count(&mut self, severity: Severity, what: &str, count: u64, advice: &'static str) {
        if count > 0 {
            self.add(severity, format!("{what}: {count}"), advice);
        }
    }

    fn of_gateway(&mut self, health: &Health) {
        if health.role == Role::Lapsed {
            let advice = "Nothing trades until it is renewed. Check the NATS servers.";
            self.add(Severity::Fault, "The lease has lapsed".into(), advice);
        }
        if health.lacks_stream {
            let advice = "It cannot follow or take over. The log has the cause.";
            self.add(Severity::Fault, "This standby cannot read the stream".into(), advice);
        }
        if let Some(Text(fault)) = &health.card_fault {
            let advice = "The model decides in its place. Restart to use a card again.";
            self.add(Severity::Fault, format!("The card has failed ({fault})"), advice);
        }
        self.add_count(
            Severity::Fault,
            "Orders that the card answered and the journal lacks",
            health.reading("wire_kills_unconfirmed_total"),
            "None of them traded. See the log.",
        );
        let behind_ms = health.reading("venue_time_behind_ms");
        if behind_ms > SLEWED_MS {
            let text = format!("Venue time is {} s behind the wall clock", behind_ms / 1000);
            let advice = "Check the clock, and then run `tickgate ctl follow-clock`.";
            self.add(Severity::Warning, text, advice);
        }
        let ahead_ms = health.reading("venue_time_ahead_ms");
        if ahead_ms > SLEWED_MS {
            let text = format!("Venue time is {} s ahead of the wall clock", ahead_ms / 1000);
            self.add(Severity::Warning, text, "Check the clock. Venue time never goes back.");
        }
        self.add_count(
            Severity::Warning,
            "Connections ended by a guard since the start",
            health.reading("slow_clients_total") + health.reading("cut_off_total"),
            "The log names their logins.",
        );
    }

    fn of_feeds(&mut self, health: &Health) {
        for feed in &health.feeds {
            let Some(name) = feed.addresses.first() else { continue };
            if feed.quiet_ms.is_none() {
                let advice = "Check the sender and the network.";
                self.add(Severity::Fault, format!("Feed {name} is silent"), advice);
            } else if feed.lacks_names {
                let advice = "It needs its series updates, or a refresh from `feed.recovery`.";
                self.add(Severity::Fault, format!("Feed {name} has unnamed series"), advice);
            }
        }
        self.add_count(
            Severity::Warning,
            "Feed events left out since the start",
            health.reading("feed_refused_total"),
            "The card had no room for their series or venues.",
        );
    }

    fn of_series(&mut self, directory: &Directory) {
        self.add_count(
            Severity::Fault,
            "Stale series",
            directory.count(|series| series.is_stale) as u64,
            "They take only cancels and ISOs. `tickgate ctl clear-stale` trusts them as they stand.",
        );
        self.add_count(
            Severity::Warning,
            "Halted series",
            directory.count(|series| series.status == Some(Status::Halted)) as u64,
            "Reopen them with `tickgate ctl open NAME`.",
        );
        self.add_count(
            Severity::Warning,
            "Series whose opening waits",
            directory.count(|series| matches!(series.status, Some(Status::Waiting(_)))) as u64,
            "Each one's state gives the reason.",
        );
    }
}
