//! The state with a card in front of it.

use std::os::unix::net::UnixStream;

use tickgate_driver::Fault;
use tickgate_driver::session_port::WholeQuote;
use tickgate_engine::Front;
use tickgate_types::{CardQuote, Time};

use super::State;

impl State {
    pub(crate) fn take_stack(&mut self) -> Option<Option<UnixStream>> {
        self.venue.take_stack()
    }

    pub(crate) fn put_in_front(&mut self) {
        self.venue.put_in_front();
    }

    pub(crate) fn leave_front(&mut self, fault: Fault) {
        self.venue.leave_front(fault);
    }

    #[inline]
    pub(crate) fn front(&mut self) -> Front<'_> {
        self.venue.front().expect("the card is in front").0
    }

    #[inline]
    pub(crate) fn copy_tops(&mut self, for_replies: bool) {
        if let Some((mut front, reporter)) = self.venue.front() {
            front.copy_tops(|series| Some(reporter.products.of(series)?.id), for_replies);
        }
    }

    /// Applies the quotes that need only be stored, each as an input that causes nothing.
    #[inline]
    pub(crate) fn absorb(
        &mut self,
        time: Time,
        most: usize,
        admits: impl FnMut(&WholeQuote) -> bool,
        absorbed: &mut Vec<CardQuote>,
    ) {
        self.venue.absorb(time, most, admits, absorbed);
        self.count_stored(time, absorbed.len());
    }
}
