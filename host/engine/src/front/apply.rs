//! Applying an input while the card is in front, and getting each arrival's verdict.

use tickgate_driver::{Fault, session_port};
use tickgate_market::{Market, Spare};
use tickgate_types::card::{Arrival, Bbo, Card, Command, Completion, Verdict};
use tickgate_types::{Event, Input, Sink};

use super::copies::TopCopy;
use super::stream::Sent;
use super::{Front, State};
use crate::device::Device;

/// Only a record that was on its way at a new day can disturb the spare row.
const ASKING_TRIES: usize = 8;

/// A verdict from the wire, with all that the card gave it on.
#[derive(Clone, Copy)]
pub(super) struct Judged {
    pub verdict: Verdict,
    pub abbo: Bbo,
    pub copy: TopCopy,
    /// The row of limits.
    pub member: u16,
}

impl Judged {
    /// Whether it is the verdict on `present`, which has the terms that the card read.
    #[inline]
    pub fn holds_for(&self, present: &Arrival, state: &State, device: &Device) -> bool {
        let TopCopy { row, replica, .. } = self.copy;
        let asked = Arrival {
            series: row,
            grid: replica.grid,
            multiplier: replica.multiplier,
            member: self.member,
            top: replica.tops[present.side],
            ..*present
        };
        state.logins.unlanded_limits == 0
            && (self.member == 0 || !device.shadow.has_order_rate(self.member))
            && self.abbo == device.shadow.abbo(present.series)
            && present.has_verdict_of(&asked, self.abbo)
    }
}

struct InFront<'a> {
    state: &'a mut State,
    device: &'a mut Device,
    spare: Option<Spare>,
    judged: Option<Judged>,
}

impl Card for InFront<'_> {
    #[inline]
    fn execute(&mut self, command: &Command) -> Completion {
        match *command {
            Command::Order(ref arrival) => self.judge(arrival),
            Command::Limits { member, .. } => {
                self.state.set_limits(command, member, self.device);
                self.device.shadow.execute(command)
            }
            _ => self.state.keep_away(command, self.device),
        }
    }
}

impl InFront<'_> {
    #[inline]
    fn judge(&mut self, arrival: &Arrival) -> Completion {
        let verdict = match self.judged.take() {
            Some(judged) if judged.holds_for(arrival, self.state, self.device) => {
                Some(judged.verdict)
            }
            outdated => {
                self.device.stats.asked_again += u64::from(outdated.is_some());
                self.ask(arrival)
            }
        };
        let command = Command::Order(*arrival);
        match verdict {
            Some(verdict) => {
                self.device.accept(&command);
                Completion::Verdict(verdict)
            }
            None => self.device.model().execute(&command),
        }
    }

    /// The series' own row may hold later quotes, so the order is judged in the spare one.
    #[inline(never)]
    fn ask(&mut self, arrival: &Arrival) -> Option<Verdict> {
        let Spare { row: series, column } = self.spare?;
        let prices = self.device.shadow.abbo(arrival.series);
        let stream = &mut self.state.stream;
        for tried in 0..ASKING_TRIES {
            // The last try has counted against the member's rate.
            if tried > 0 && arrival.member != 0 {
                let limits = self.device.shadow.limits(arrival.member);
                stream.send(
                    &Command::Limits { member: arrival.member, limits },
                    Sent::Other,
                    self.device,
                );
            }
            stream.send(&Command::Clear { series }, Sent::Other, self.device);
            if let Some(venue) = column {
                stream.send(&Command::Away { series, venue, prices }, Sent::Other, self.device);
            }
            stream.send(&Command::Order(Arrival { series, ..*arrival }), Sent::Other, self.device);
            match session_port::verdict(stream.await_answers(self.device)?) {
                Some((verdict, met)) if met == prices => return Some(verdict),
                _ => {}
            }
        }
        stream.fail(Fault::Failed("it does not keep its spare row".into()));
        None
    }
}

impl State {
    /// The input must be one that the market takes.
    #[inline(never)]
    pub(crate) fn apply(
        &mut self,
        input: &Input,
        market: &mut Market,
        device: &mut Device,
        sink: &mut dyn Sink,
    ) {
        self.copies.touch(input, market);
        let judged = self.judged.take().filter(|_| matches!(input.event, Event::Order(_)));
        let mut card = InFront { spare: market.spare(), judged, state: self, device };
        let checked = market.apply_dyn(input, &mut card, sink);
        debug_assert_eq!(checked, Ok(()));
    }
}

impl Front<'_> {
    /// Whether the latest unit's verdict is a kill, and is the one that the market would be given
    /// for `input`, which is that unit's order.
    pub fn confirms_kill(&self, input: &Input) -> bool {
        let (Some(judged), [Some(Command::Order(arrival)), _]) =
            (&self.state.judged, self.market.commands(input))
        else {
            return false;
        };
        matches!(judged.verdict, Verdict::Kill(_))
            && self.market.tops(arrival.series).is_some()
            && !self.market.is_watched(arrival.series)
            && judged.holds_for(&arrival, self.state, self.device)
    }

    /// Forgets the latest unit's verdict, which no later order must be given.
    #[inline]
    pub fn end_unit(&mut self) {
        self.state.judged = None;
    }
}
