//! The order in which a turn takes its inputs, and what comes first after a pause.

use std::time::{Duration, Instant};

use super::{Server, TICK};
use crate::config::millis;
use crate::error::Error;
use crate::offload::Offload;

/// After a pause of this long, the feeds' backlog is read before anything trades. Clients wait no
/// longer than this for that.
const LONG: Duration = Duration::from_secs(1);

/// A time in which the gateway took no inputs, because its lease had lapsed or it was not run.
#[derive(Default)]
pub(super) struct Pause {
    /// The latest turn that took inputs.
    began: Option<Instant>,
    pub(super) has_lapsed: bool,
    /// Since when the feeds' backlog has been read.
    catching_up: Option<Instant>,
    /// A card in front shows only at the end of that which of its clients went during a lapse.
    resumes_again: bool,
}

impl Pause {
    pub(super) fn is_catching_up(&self) -> bool {
        self.catching_up.is_some()
    }
}

impl Server {
    /// Away quotes go first, so that no timer or order meets an older market than need be.
    pub(super) fn take_inputs(&mut self, now: Instant, is_tick: bool) -> Result<(), Error> {
        let paused = self.pause.began.replace(now).map_or(Duration::ZERO, |began| now - began);
        if paused > TICK || self.pause.has_lapsed {
            self.end_pause(paused, now);
        }
        if !self.follow_card(is_tick)? {
            return Ok(());
        }
        self.busy |= self.inbound.receive(is_tick, &mut self.context, &mut *self.network);
        if let Some(since) = self.pause.catching_up {
            let is_card_behind = self.offload.as_ref().is_some_and(Offload::is_behind);
            if (self.inbound.is_behind() || is_card_behind) && now - since < LONG {
                return Ok(());
            }
            if std::mem::take(&mut self.pause.resumes_again) {
                self.clients.resume(now, &mut self.context);
            }
            self.pause.catching_up = None;
            self.inbound.set_behind(false, &mut self.context);
        }
        self.context.sequencer.run_timers();
        self.clients.receive(now, &mut self.context);
        if is_tick {
            self.clients.tick(now, &mut self.context);
            if let Some(members) = &mut self.sample_members {
                members.trade(&mut self.context.sequencer);
            }
        }
        self.with_card(Offload::take_connections);
        Ok(())
    }

    fn end_pause(&mut self, paused: Duration, now: Instant) {
        // A lease can lapse and be renewed while this thread is not run.
        let cluster = self.config.cluster.as_ref();
        let outlasted_lease =
            cluster.is_some_and(|cluster| paused > millis(cluster.lease_ms) + TICK);
        let has_lapsed = std::mem::take(&mut self.pause.has_lapsed) || outlasted_lease;
        if has_lapsed || paused > LONG {
            self.fall_behind(now);
            self.offload.iter_mut().for_each(|offload| offload.fall_behind(has_lapsed));
        }
        if has_lapsed {
            self.pause.resumes_again = self.offload.is_some();
            self.clients.resume(now, &mut self.context);
        }
    }

    /// Lets nothing trade until the feeds' backlog has been read.
    pub(super) fn fall_behind(&mut self, now: Instant) {
        self.pause.catching_up = Some(now);
        self.inbound.set_behind(true, &mut self.context);
    }
}
