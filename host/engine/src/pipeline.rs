//! Moving inputs through the window: send early, apply in order.

use crossbeam_utils::Backoff;
use tickgate_driver::Fault;
use tickgate_types::card::{Card, Command, Completion};
use tickgate_types::{Input, Sink};

use crate::Engine;
use crate::device::Device;
use crate::window::{Entry, Window};

/// Inputs between two rings of the doorbell, unless the caller polls sooner. Each ring costs a
/// transfer of its cache line.
const BATCH: u64 = 16;

/// Gives the market the answers that the card has already given for an entry.
struct Answered<'a> {
    entry: &'a Entry,
    device: &'a mut Device,
}

impl Card for Answered<'_> {
    #[inline]
    fn execute(&mut self, command: &Command) -> Completion {
        let Entry { commands, completions, .. } = self.entry;
        // An answer counts only for the very command that it is filed under, its top included.
        let at = commands.iter().position(|sent| sent.as_ref() == Some(command));
        match at.and_then(|at| completions[at]) {
            Some(completion) => {
                self.device.accept(command);
                completion
            }
            None => self.device.model().execute(command),
        }
    }
}

impl Engine {
    /// Sends what is waiting and applies what is answered, without waiting. True if that was anything.
    pub fn poll(&mut self, sink: &mut dyn Sink) -> bool {
        self.window.len() > 0
            && self.try_poll(sink).unwrap_or_else(|fault| {
                // The shadow model is as of the last input applied, so the rest are simply run again.
                self.device.recover(fault);
                for input in self.window.abandon() {
                    self.apply_alone(&input, sink);
                }
                true
            })
    }

    /// Waits until every submitted input is applied.
    #[inline]
    pub fn drain(&mut self, sink: &mut dyn Sink) {
        // The gateway calls this several times for each order, mostly with nothing in flight.
        if self.window.len() > 0 || self.feed.is_some() {
            self.wait_for_all(sink);
        }
    }

    #[inline(never)]
    fn wait_for_all(&mut self, sink: &mut dyn Sink) {
        self.end_batch(sink);
        self.poll_while(|window| window.len() > 0, sink);
    }

    pub(crate) fn submit_to_card(&mut self, input: Input, sink: &mut dyn Sink) {
        if let Some(fence) = self.window.push(input, &self.market) {
            self.drain(sink);
            return self.apply_alone(&fence, sink);
        }
        if self.window.next_number().is_multiple_of(BATCH) {
            self.poll(sink);
        }
        // The card counts a member's orders as it takes them, so then none may overtake.
        let keeps_order = self.market.counts_arrivals();
        self.poll_while(|window| window.is_full() || (keeps_order && window.holds_any()), sink);
    }

    #[inline]
    fn poll_while(&mut self, must_wait: impl Fn(&Window) -> bool, sink: &mut dyn Sink) {
        let backoff = Backoff::new();
        while must_wait(&self.window) {
            if self.poll(sink) {
                backoff.reset();
            } else {
                self.device.pause(&backoff);
            }
        }
    }

    fn try_poll(&mut self, sink: &mut dyn Sink) -> Result<bool, Fault> {
        self.send();
        let mut progressed = false;
        while let Some(oldest) = self.window.oldest_sent()
            && let Some(completion) = self.device.receive(oldest)?
        {
            self.window.answer(completion);
            progressed = true;
        }
        while let Some(entry) = self.window.ready() {
            let mut card = Answered { entry, device: &mut self.device };
            let checked = self.market.apply_dyn(&entry.input, &mut card, sink);
            debug_assert_eq!(checked, Ok(()));
            self.window.retire(&self.market);
            progressed = true;
        }
        if progressed {
            self.send();
        } else {
            self.device.note_silence()?;
        }
        Ok(progressed)
    }

    #[inline]
    fn send(&mut self) {
        let mut sent = false;
        while self.device.has_room()
            && let Some(command) = self.window.next_to_send()
        {
            self.device.send(command);
            sent = true;
        }
        if sent {
            self.device.flush();
        }
    }

    #[inline(never)]
    pub(crate) fn apply_alone(&mut self, input: &Input, sink: &mut dyn Sink) {
        let checked = self.market.apply_dyn(input, &mut self.device, sink);
        debug_assert_eq!(checked, Ok(()));
    }
}
