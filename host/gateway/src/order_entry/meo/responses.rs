//! The bulk messages of one read, from their units' entry to their responses.
//!
//! The card works on all their units at once, so none is answered until all have been entered.

use tickgate_protocols::meo::{OrderStatus, UnitResult};

use crate::journaling::Sequencer;
use crate::state::InputNumber;

/// What became of a unit when it was read.
pub(super) type Entry = Result<InputNumber, Refused>;

/// A unit that the gateway itself refused.
#[derive(Clone, Copy)]
pub(super) struct Refused {
    pub(super) status: OrderStatus,
    /// The cancel of the order that an auto-replace unit was to replace.
    pub(super) cancel: Option<InputNumber>,
}

impl From<OrderStatus> for Refused {
    fn from(status: OrderStatus) -> Refused {
        Refused { status, cancel: None }
    }
}

struct Bulk {
    message_id: u32,
    units: usize,
    /// Where its response goes, if no unit of it reached the venue.
    after: Option<u64>,
}

pub(super) struct Response<'a> {
    pub(super) message_id: u32,
    pub(super) results: &'a [UnitResult],
    /// The session's last sequenced message that must precede it.
    pub(super) after: u64,
}

#[derive(Default)]
pub(super) struct Unanswered {
    bulks: Vec<Bulk>,
    /// Those of all the bulks, in order.
    entries: Vec<Entry>,
    results: Vec<UnitResult>,
}

impl Unanswered {
    pub(super) fn is_empty(&self) -> bool {
        self.bulks.is_empty()
    }

    pub(super) fn add_unit(&mut self, entry: Entry) {
        self.entries.push(entry);
    }

    /// Makes the last `units` one message. `last_sequenced` is asked only if all were refused.
    pub(super) fn end_bulk(
        &mut self,
        message_id: u32,
        units: usize,
        last_sequenced: impl FnOnce() -> u64,
    ) {
        let has_no_input = |entry: &Entry| matches!(entry, Err(Refused { cancel: None, .. }));
        let all_refused = self.entries.iter().rev().take(units).all(has_no_input);
        self.bulks.push(Bulk { message_id, units, after: all_refused.then(last_sequenced) });
    }

    /// Gives `respond` each response, oldest first.
    pub(super) fn drain(
        &mut self,
        sequencer: &mut Sequencer,
        mut respond: impl FnMut(Response, &mut Sequencer),
    ) {
        let mut entries = self.entries.drain(..);
        for Bulk { message_id, units, mut after } in self.bulks.drain(..) {
            self.results.clear();
            for entry in entries.by_ref().take(units) {
                self.results.push(match entry {
                    Ok(input) => {
                        let reply = sequencer.take_reply(input);
                        after.get_or_insert(reply.after);
                        reply.result
                    }
                    Err(Refused { status, cancel }) => {
                        let reply = cancel.map(|input| sequencer.take_reply(input));
                        after = after.or(reply.map(|reply| reply.after));
                        UnitResult::rejected(status)
                    }
                });
            }
            let after = after.expect("a unit was entered, or all were refused");
            respond(Response { message_id, results: &self.results, after }, sequencer);
        }
    }
}
