//! The operator's requests, and which of them a gateway takes in which state.

use tickgate_formats::Escaped;
use tickgate_types::{Event, Input};

use super::Server;
use crate::admin::{Caller, Instruction, Refusal, Reply, Request, Role, Status, execute};
use crate::net::End;
use crate::offload::Offload;

type Answered = (Caller, Result<Reply, Refusal>);

impl Server {
    /// `None` if the answer is to come later.
    #[cold]
    pub(super) fn answer(&mut self, request: Request, caller: Caller) -> Option<Answered> {
        let answer = match request {
            Request::Status => Ok(Reply::Status(self.status().with_stale_count(&self.context))),
            Request::Console(query) => {
                self.watch.renew(self.now());
                self.query = Some((query, caller));
                return None;
            }
            _ if self.stopping || self.context.state().is_day_ending() => Err(Refusal::NotTrading),
            Request::Apply(instruction) => match self.apply(&instruction).transpose() {
                Some(answer) => answer,
                None => {
                    self.day_caller = Some(caller);
                    return None;
                }
            },
            Request::Disconnect(member) => self.restrict(|server| server.disconnect(&member)),
            Request::CancelOrders(member) => self.restrict(|server| {
                let reply = execute::cancel_orders(&member, &mut server.context)?;
                log::info!("operator: cancel-orders {}", Escaped(&member));
                Ok(reply)
            }),
            _ if !self.trading => Err(Refusal::NotTrading),
            Request::Book { series, depth } => {
                execute::book(&series, depth, self.context.settled())
            }
            Request::OpenAll => {
                log::info!("operator: open --all");
                execute::open_all(&mut self.context.sequencer)
            }
            Request::ClearStale => {
                let cleared = self.inbound.clear(&mut self.context);
                log::warn!("the operator cleared {cleared} stale series");
                Ok(Reply::Cleared(cleared))
            }
            Request::FollowClock => self.follow_clock(),
        };
        Some((caller, answer))
    }

    /// `None` if it has ended the day.
    fn apply(&mut self, instruction: &Instruction) -> Result<Option<Reply>, Refusal> {
        let reply = match execute::event(instruction, &mut self.context.sequencer)? {
            None => return Ok(Some(Reply::Tape(String::new()))),
            Some(event) if execute::is_restriction(&event) => {
                Some(self.restrict(|server| execute::apply(event, &mut server.context))?)
            }
            Some(_) if !self.trading => return Err(Refusal::NotTrading),
            Some(Event::NewDay) => self.end_day().map(|()| None)?,
            Some(event) => Some(execute::apply(event, &mut self.context)?),
        };
        log::info!("operator: {instruction}");
        Ok(reply)
    }

    /// Does it even while the lease has lapsed, so that it comes before whatever has waited.
    fn restrict(
        &mut self,
        action: impl FnOnce(&mut Server) -> Result<Reply, Refusal>,
    ) -> Result<Reply, Refusal> {
        if self.trading {
            return action(self);
        }
        self.fall_behind(self.now());
        action(self).map(|reply| Reply::Provisional(Box::new(reply)))
    }

    fn disconnect(&mut self, name: &str) -> Result<Reply, Refusal> {
        let member = execute::find_member(name, &self.context)?;
        let count = self.clients.end_sessions(&mut self.context, |session, context| {
            Some(context.state().sessions()[session].member) == member
        });
        log::info!("operator: disconnect {}", Escaped(name));
        Ok(Reply::Disconnected(count))
    }

    fn follow_clock(&mut self) -> Result<Reply, Refusal> {
        let step = self.context.sequencer.follow_wall_clock().ok_or(Refusal::ClockIsBehind)?;
        log::warn!("the operator moved venue time on by {:.3} s", step.as_secs_f64());
        Ok(Reply::Followed(step))
    }

    /// Clients hear of their expired orders in the old session, and then that it is over.
    fn end_day(&mut self) -> Result<(), Refusal> {
        self.inbound.remove_symbols(&mut self.context);
        self.with_card(Offload::hold);
        self.inbound.forget_rows(&mut self.context);
        let sequencer = &mut self.context.sequencer;
        sequencer.submit(Input { time: sequencer.now(), event: Event::NewDay })?;
        self.clients.end_all(&End::NewDay, &mut self.context);
        Ok(())
    }

    /// Follows the end of a day, once all of its ToM messages have been sent.
    #[cold]
    pub(super) fn begin_day(&mut self) -> Option<Answered> {
        let now = self.now();
        self.busy = true;
        self.context.sequencer.begin_day();
        let session = self.context.state().session_id();
        if let Some(publisher) = &mut self.publisher {
            publisher.begin_session(session, now);
        }
        let state = self.context.settled();
        let market = state.market();
        let orders = market.series().map(|series| market.orders(series.id).count()).sum();
        let series = market.series().len();
        let reply = Reply::DayBegun { day: state.day(), session, series, orders };
        Some((self.day_caller.take()?, Ok(reply)))
    }

    pub(super) fn status(&mut self) -> Status {
        let role = if self.trading { Role::Primary } else { Role::Lapsed };
        let progress = self.context.sequencer.journal().progress().clone();
        let status = Status::of(role, &progress, self.context.settled());
        let status = status.with_counts(&self.context, self.clients.count());
        let status = status.with_front(self.offload.as_ref().map(Offload::connections));
        match &self.lease {
            Some(lease) => status.with_stream(lease.replicated()),
            None => status,
        }
    }
}
