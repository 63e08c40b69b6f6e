//! Taking orders by the card's order port, from the member that a simulation puts in front of it.
//!
//! One request is on the wire at a time, so that the card takes the inputs in their order.

mod requests;
mod session;

use tickgate_driver::Fault;
use tickgate_driver::member::Member;
use tickgate_market::Market;
use tickgate_types::card::{Arrival, Card, Command, Completion, Verdict};
use tickgate_types::{Event, Input, Sink};

use self::session::Session;
use crate::Engine;
use crate::device::Device;
use crate::feed::Feed;

pub(crate) struct Ingress {
    member: Box<dyn Member>,
    session: Session,
}

/// Gives the market the verdict from the wire, and asks the card for anything else.
struct Judged<'a> {
    judged: Option<(Arrival, Verdict)>,
    device: &'a mut Device,
}

impl Card for Judged<'_> {
    fn execute(&mut self, command: &Command) -> Completion {
        match self.judged.take_if(|(arrival, _)| Command::Order(*arrival) == *command) {
            Some((_, verdict)) => {
                self.device.accept(command);
                Completion::Verdict(verdict)
            }
            None => self.device.execute(command),
        }
    }
}

impl Engine {
    /// From now on, whatever MEO can express enters by the order port, and delivered frames by the
    /// quote port if there is one. False if the card has no wire that this process can reach: only
    /// a simulated one has.
    pub fn enter_by_wire(&mut self) -> bool {
        let member = self.device.member();
        self.ingress =
            member.map(|member| Ingress { session: Session::new(member.mpid()), member });
        self.feed = self.ingress.as_ref().and_then(|_| Feed::connect(&mut self.device));
        self.ingress.is_some()
    }

    #[inline(never)]
    pub(crate) fn submit_by_wire(&mut self, input: &Input, sink: &mut dyn Sink) {
        self.end_batch(sink);
        if let Event::NewDay = input.event {
            self.forget_rows(sink);
        }
        if matches!(input.event, Event::Order(_) | Event::Cancel(_) | Event::Replace(_)) {
            self.drain(sink);
        }
        let request = requests::request(&input.event, &self.market);
        let Some(ingress) = self.ingress.as_mut().filter(|_| self.device.is_attached()) else {
            return self.apply_alone(input, sink);
        };
        let entered = request
            .is_some_and(|request| ingress.member.compose(&request))
            .then(|| ingress.enter(input, &self.market, &mut self.device));
        ingress.session.count_ids(&input.event);
        let judged = match entered {
            None => return self.submit_to_card(input.clone(), sink),
            Some(Ok(judged)) => judged,
            Some(Err(fault)) => {
                self.device.recover(fault);
                None
            }
        };
        let mut card = Judged { judged, device: &mut self.device };
        let checked = self.market.apply_dyn(input, &mut card, sink);
        debug_assert_eq!(checked, Ok(()));
    }
}

impl Ingress {
    /// Has the member send its packet, and returns the card's verdict if it gave one.
    fn enter(
        &mut self,
        input: &Input,
        market: &Market,
        device: &mut Device,
    ) -> Result<Option<(Arrival, Verdict)>, Fault> {
        let Ingress { member, session } = self;
        session.prepare(input, market, device)?;
        let (note, copy) = session.hear(member.packet().len(), device, || member.send())?;
        if copy != member.packet() || !note.is_unit {
            return Err(Fault::Failed("it garbled the wire".into()));
        }
        if note.answered && !device.hear_until(|_| member.receive_kill())? {
            return Err(Fault::Failed("it sent a wrong kill".into()));
        }
        device.count_unit(note.answered);
        match (note.verdict, market.commands(input)) {
            (None, _) => Ok(None),
            (Some(verdict), [Some(Command::Order(arrival)), None]) => Ok(Some((arrival, verdict))),
            _ => {
                Err(Fault::Failed(format!("it judged {:?}, which is no valid order", input.event)))
            }
        }
    }
}
