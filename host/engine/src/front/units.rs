//! What a unit's note says, once it is joined to the copy and the login that the unit met.

use tickgate_driver::Slot;
use tickgate_driver::session_port::{self, Note, Source, Terms, Unit};

use super::Front;
use super::apply::Judged;

/// A new limit order that the card has read and judged. The next order that is submitted is given
/// its verdict, if that still holds, until [`Front::end_unit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parsed {
    /// The MPID that it names.
    pub mpid: [u8; 4],
    /// Its product id.
    pub product: u32,
    /// The rest of it.
    pub terms: Terms,
}

impl Front<'_> {
    #[inline]
    pub(super) fn take_unit(&mut self, unit: &Unit, completion: Slot) -> Option<Parsed> {
        let state = &mut *self.state;
        self.device.stats.wire_units += 1;
        if !unit.is_doomed {
            state.copies.outdate(unit.product);
        }
        let terms = unit.terms?;
        let copy = state.copies.met_by(unit.product)?;
        let (mpid, member) = state.logins.met_by(unit.session)?;
        let (verdict, abbo) = session_port::verdict(completion)?;
        state.judged = Some(Judged { verdict, abbo, copy, member });
        Some(Parsed { mpid, product: copy.product, terms })
    }

    /// Whether the card has answered the message that `first` begins. The note of its last unit
    /// says so, and may have to be waited for.
    #[inline]
    pub fn has_answered(&mut self, first: &Unit) -> bool {
        let last = if first.is_doomed { self.last_unit(first) } else { None };
        let answered = last.filter(|last| last.is_answered);
        self.device.stats.wire_kills += answered.map_or(0, |last| u64::from(last.index) + 1);
        answered.is_some()
    }

    fn last_unit(&mut self, first: &Unit) -> Option<Unit> {
        let mut latest = *first;
        let mut at = 0;
        while !latest.is_last {
            if at == self.state.stream.waiting().len() {
                self.wait();
            }
            let &completion = self.state.stream.waiting().get(at)?;
            at += 1;
            if let (Source::Session, Note::Unit(unit)) =
                (Source::of(&completion), Note::decode(completion))
            {
                latest = unit;
            }
        }
        Some(latest)
    }
}
