//! The records of the journal that the venue does not see.

use tickgate_journal::{Fact, Protocol, SessionId};
use tickgate_protocols::Text;
use tickgate_types::Names;

use super::fix_reports;
use super::reporter::Reporter;
use super::stream::Stream;

impl Reporter {
    pub(super) fn note(&mut self, fact: Fact, names: &Names) {
        match fact {
            Fact::Rules(rules) => self.rules = Some(rules),
            Fact::Ready => self.ready = true,
            Fact::Session { time, protocol, member, name } => {
                let id = self.sessions.add(protocol, member, Text::lossy(&names[member]).0, name);
                if protocol == Protocol::Meo {
                    self.greet_meo(id, time);
                }
            }
            Fact::Block { member, underlying, block } => {
                match block {
                    Some(block) => self.blocks.insert((member, underlying), block),
                    None => self.blocks.remove(&(member, underlying)),
                };
            }
            Fact::FixExpect(id, next) => self.expect_fix(id, next),
            Fact::FixReset(id) => {
                self.sessions.get_mut(id).stream = Stream::default();
                self.fix.set_delivered(id, 0);
                self.restart_fix(id);
            }
            Fact::FixProfile(id, profile) => {
                self.fix.set_profile(id, self.sessions[id].member, profile);
            }
            Fact::FixRouting(request, fields) => self.fix.set_routing(request, fields),
            Fact::FixDelivered(id, count) => self.fix.set_delivered(id, count),
            Fact::FixNewDay(id) => self.restart_fix(id),
            Fact::FixSend { session, time, kind, body } => {
                // It may be an execution report, which took the next id.
                self.executions += 1;
                self.sessions
                    .send(session, |out| _ = fix_reports::store(out, time, kind).encoded(body));
            }
            Fact::KeepOrder(id) => _ = self.day.kept.insert(id),
            Fact::Feed(feed, fact) => self.feeds.note(feed, fact),
            Fact::Doubted(series) => _ = self.feeds.doubted.insert(series),
            Fact::StaleCleared => self.feeds.clear_doubts(),
            Fact::Revision(_) | Fact::DayBegun(_) => unreachable!("these change the venue too"),
        }
    }

    pub(super) fn expect_fix(&mut self, id: SessionId, next: u64) {
        self.sessions.expect(id, next);
        if let Some(start) = self.day.fix_start_mut(id) {
            start.is_unused = false;
        }
    }

    fn restart_fix(&mut self, id: SessionId) {
        self.expect_fix(id, 1);
        if let Some(start) = self.day.fix_start_mut(id) {
            start.earlier = 0;
        }
    }
}
