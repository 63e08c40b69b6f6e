//! The turn's steps for a card that is in front. Without one they do nothing.

use std::time::Duration;

use super::{Server, TICK};
use crate::config::millis;
use crate::error::Error;
use crate::offload::{Offload, Parts};

/// How long the card may answer orders without word from the host: a few ticks.
const PERMIT: Duration = TICK.saturating_mul(3);

impl Server {
    #[inline]
    pub(super) fn with_card<T>(
        &mut self,
        act: impl FnOnce(&mut Offload, &mut Parts) -> T,
    ) -> Option<T> {
        let now = self.now();
        let Server { offload, context, clients, inbound, .. } = self;
        Some(act(offload.as_mut()?, &mut Parts { context, clients, inbound, now }))
    }

    /// Follows the card's sequence. Whether the host has inputs of its own, which may now follow.
    pub(super) fn follow_card(&mut self, is_tick: bool) -> Result<bool, Error> {
        if self.with_card(Offload::receive).is_none() {
            return Ok(true);
        }
        let has_inputs = is_tick
            || self.pause.is_catching_up()
            || self.inbound.has_inputs()
            || self.clients.have_inputs(&self.context)
            || self.context.sequencer.is_timer_due();
        if has_inputs {
            self.hold_card()?;
        }
        Ok(has_inputs)
    }

    /// Precedes whatever the host changes of its own accord. A card that has stopped shows here,
    /// before anything trades on the market as it last had it.
    pub(super) fn hold_card(&mut self) -> Result<(), Error> {
        if self.takes_inputs() {
            self.with_card(Offload::hold);
        }
        self.check_card()
    }

    pub(super) fn check_card(&mut self) -> Result<(), Error> {
        let now = self.now();
        let Server { offload, context, clients, inbound, busy, .. } = self;
        let Some(failed) = offload.take_if(|_| context.sequencer.front().fault().is_some()) else {
            return Ok(());
        };
        *busy = true;
        failed.end(&mut Parts { context, clients, inbound, now })
    }

    /// Ends a turn. The card's permit never outlasts the lease.
    pub(super) fn tell_card(&mut self) {
        if self.offload.is_none() {
            return;
        }
        let cluster = self.config.cluster.as_ref();
        let time = cluster.map_or(PERMIT, |cluster| PERMIT.min(millis(cluster.lease_ms) / 2));
        let until = || self.context.sequencer.time().monotonic_now() + time;
        let may_answer = self.takes_inputs()
            && !self.pause.is_catching_up()
            && self.lease.as_ref().is_none_or(|lease| lease.is_held(until()));
        let has_more =
            self.with_card(|offload, parts| offload.tell(may_answer.then_some(time), parts));
        self.busy |= has_more == Some(true) && self.takes_inputs();
    }
}
