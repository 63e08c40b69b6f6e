//! Telling the card whose orders it reads, and when it may answer them by itself.

use std::time::Duration;

use tickgate_engine::Login;

use super::Parts;
use super::highest_ids::HighestIds;
use super::sessions::{Session, Sessions};
use crate::context::Context;

/// A session whose login has `card_replies`.
struct Replier {
    id: u8,
    /// What the card was last told: `None`, or the member's highest id.
    told: Option<u32>,
    /// The card has since left it a message, and so answers no more until it is told again.
    has_left: bool,
    /// Whether its member had no other MEO connection, as of so many logins and logouts.
    is_alone: Option<(u64, bool)>,
}

#[derive(Default)]
pub(super) struct Replies {
    repliers: Vec<Replier>,
    highest_ids: HighestIds,
    /// Something other than a quote has happened, or a replier is waiting for its replies to go.
    is_stirred: bool,
}

fn log_in(id: u8, session: &Session, replies: Option<u32>, context: &mut Context) {
    let login = Login { member: session.login.member, mpid: session.login.mpid, replies };
    context.sequencer.front().log_in(id, &login);
}

impl Replies {
    /// The card has just taken this session.
    pub(super) fn add(&mut self, id: u8, sessions: &Sessions, context: &mut Context) {
        let Some(session) = sessions.get(id) else { return };
        log_in(id, session, None, context);
        self.repliers.retain(|replier| replier.id != id);
        if session.login.card_replies {
            self.repliers.push(Replier { id, told: None, has_left: false, is_alone: None });
        }
    }

    #[inline]
    pub(super) fn stir(&mut self) {
        self.is_stirred = true;
    }

    #[inline]
    pub(super) fn note_left(&mut self, id: u8) {
        self.stir();
        self.repliers.iter_mut().filter(|it| it.id == id).for_each(|it| it.has_left = true);
    }

    /// Brings the card up to date, and then renews its permit. Whether that must be tried again
    /// at once. `is_flushed` says that the stack has all that the host has written.
    #[inline]
    pub(super) fn tell(
        &mut self,
        permit: Option<Duration>,
        is_flushed: bool,
        sessions: &mut Sessions,
        parts: &mut Parts,
    ) -> bool {
        if parts.context.sequencer.front().take_new_limits() {
            sessions.iter().for_each(|(id, session)| log_in(id, session, None, parts.context));
            self.repliers.iter_mut().for_each(|replier| replier.told = None);
            self.stir();
        }
        parts.context.sequencer.copy_tops(!self.repliers.is_empty());
        if !self.repliers.is_empty() && std::mem::take(&mut self.is_stirred) {
            self.review(is_flushed, sessions, parts);
        }
        let mut front = parts.context.sequencer.front();
        match permit.filter(|_| !self.repliers.is_empty()) {
            Some(time) => {
                front.permit(time);
                front.is_writing()
            }
            None => {
                if front.has_permit() {
                    front.withdraw_permit();
                }
                false
            }
        }
    }

    fn review(&mut self, is_flushed: bool, sessions: &Sessions, parts: &mut Parts) {
        let Parts { context, clients, now, .. } = parts;
        self.highest_ids.catch_up(context.state());
        self.repliers.retain_mut(|replier| {
            let Some(session) = sessions.get(replier.id) else { return false };
            let connection = session.connection(clients);
            let is_connected = connection.is_some();
            let is_answered =
                is_flushed && connection.is_some_and(|it| it.is_answered(*now, context));
            self.is_stirred |= is_connected && !is_answered;
            let may_reply = is_answered
                && replier.is_alone(session, context)
                && !context.state().has_block(session.login.member);
            let replies = may_reply.then(|| self.highest_ids.of(session.login.mpid));
            if replies != replier.told || (may_reply && replier.has_left) {
                log_in(replier.id, session, replies, context);
                replier.told = replies;
                replier.has_left = false;
            }
            is_connected
        });
    }
}

impl Replier {
    /// Order ids are unique to a member, and the card knows only those of one connection.
    fn is_alone(&mut self, session: &Session, context: &Context) -> bool {
        let changes = context.connection_changes();
        let known = self.is_alone.filter(|&(seen, _)| seen == changes);
        let look = || (changes, !context.has_sibling(session.login.session));
        self.is_alone.insert(known.unwrap_or_else(look)).1
    }
}
