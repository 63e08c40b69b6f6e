//! The matching thread's part: it answers queries, and records for as long as they keep coming.

use std::time::{Duration, Instant};

use tickgate_types::Time;

use super::queries::Reading;
use super::series::nbbo;
use crate::state::{Recorder, Settled};

/// A browser runs a hidden page's timers only once a minute.
const LINGER: Duration = Duration::from_secs(90);
/// Most quotes are only stored and reach no observer, so the NBBO has to be read.
const NBBO_PAUSE: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(crate) struct Watch {
    /// `None` while nobody watches.
    until: Option<Instant>,
    next_nbbo: Option<Instant>,
}

impl Watch {
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.until.is_some()
    }

    /// Notes that a query has come.
    pub(crate) fn renew(&mut self, now: Instant) {
        self.until = Some(now + LINGER);
    }

    /// Starts or ends the recorder as need be, and gives what a query may read.
    pub(crate) fn attend<'a>(
        &mut self,
        recorder: &'a mut Option<Box<Recorder>>,
        state: Settled<'a>,
        now: Instant,
        time: Time,
    ) -> Option<Reading<'a>> {
        self.until.take_if(|until| now >= *until);
        if !self.is_on() {
            *recorder = None;
            return None;
        }
        let recorder = recorder.get_or_insert_with(|| Box::new(Recorder::new(time, state)));
        if self.next_nbbo.is_none_or(|next| now >= next) {
            self.next_nbbo = Some(now + NBBO_PAUSE);
            for history in &mut recorder.histories {
                let nbbo = nbbo(state.market(), history.series);
                if history.nbbos.iter().next_back().is_none_or(|(_, last)| *last != nbbo) {
                    history.nbbos.push((time, nbbo));
                }
            }
        }
        Some(Reading { state, recorder, now: time })
    }
}

impl Reading<'_> {
    /// Ends a turn, whose length counts if it answered a new order.
    pub(crate) fn time_turn(&mut self, began: Instant) {
        if self.recorder.take_new_orders() {
            self.recorder.turn_latencies.push(began.elapsed());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::State;

    #[test]
    fn recording_ends_once_the_queries_have() {
        let mut state = State::new();
        let mut watch = Watch::default();
        let began = Instant::now();
        let mut is_recording_after = |watch: &mut Watch, seconds| {
            let now = began + Duration::from_secs(seconds);
            state.with_recorder(|slot, state| _ = watch.attend(slot, state, now, Time::START));
            let mut is_recording = false;
            state.with_recorder(|slot, _| is_recording = slot.is_some());
            is_recording
        };
        assert!(!is_recording_after(&mut watch, 0));
        watch.renew(began);
        assert!(is_recording_after(&mut watch, 89));
        assert!(!is_recording_after(&mut watch, 90) && !watch.is_on());
    }
}
