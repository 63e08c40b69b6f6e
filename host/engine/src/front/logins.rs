//! What the card knows of each session's member.

use std::collections::VecDeque;

use tickgate_driver::session_port::Setting;
use tickgate_types::MemberId;
use tickgate_types::card::Command;

use super::stream::Sent;
use super::{Front, State};
use crate::device::Device;

/// Whose orders a session brings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Login {
    /// The member.
    pub member: MemberId,
    /// Its MPID.
    pub mpid: [u8; 4],
    /// `None` unless the card may answer, and then the member's highest client order id. The host
    /// must have sent its own replies to all that it has taken.
    pub replies: Option<u32>,
}

/// An MPID, and a row of limits.
type Member = ([u8; 4], u16);

pub(super) struct Logins {
    /// By session: as of the last item taken, and as last sent.
    landed: Vec<Option<Member>>,
    latest: Vec<Option<Member>>,
    on_the_way: VecDeque<(u8, Member)>,
    pub unlanded_limits: usize,
    has_new_limits: bool,
}

impl Logins {
    pub fn new(sessions: usize) -> Logins {
        Logins {
            landed: vec![None; sessions],
            latest: vec![None; sessions],
            on_the_way: VecDeque::new(),
            unlanded_limits: 0,
            has_new_limits: false,
        }
    }

    pub fn sessions(&self) -> usize {
        self.landed.len()
    }

    pub fn land(&mut self) {
        if let Some((session, member)) = self.on_the_way.pop_front() {
            self.landed[usize::from(session)] = Some(member);
        }
    }

    #[inline]
    pub fn met_by(&self, session: u8) -> Option<Member> {
        *self.landed.get(usize::from(session))?
    }
}

impl State {
    fn send_login(
        &mut self,
        session: u8,
        whose: Member,
        replies: Option<u32>,
        device: &mut Device,
    ) {
        let (mpid, member) = whose;
        self.logins.latest[usize::from(session)] = Some(whose);
        self.logins.on_the_way.push_back((session, whose));
        let login = Setting::Login { session, mpid, member, replies, notes: self.notes };
        self.stream.tell(&login, Sent::Login, device);
    }

    /// An order from the wire has no event time, so it would upset the count of an order rate. The
    /// row's sessions therefore give it up first, and their units in the port are waited for.
    #[cold]
    pub(super) fn set_limits(&mut self, limits: &Command, row: u16, device: &mut Device) {
        for session in (0..=u8::MAX).take(self.logins.sessions()) {
            if let Some((mpid, held)) = self.logins.latest[usize::from(session)]
                && held == row
            {
                self.send_login(session, (mpid, 0), None, device);
                self.stream.await_answers(device);
            }
        }
        self.logins.has_new_limits = true;
        self.logins.unlanded_limits += 1;
        self.stream.send(limits, Sent::Limits, device);
    }
}

impl Front<'_> {
    /// Tells the card whose orders a session brings. It answers none of a member with an order rate.
    pub fn log_in(&mut self, session: u8, login: &Login) {
        let row = self.market.member_row(Some(login.member));
        let (row, replies) = match self.device.shadow.has_order_rate(row) {
            true => (0, None),
            false => (row, login.replies),
        };
        self.state.send_login(session, (login.mpid, row), replies, self.device);
    }

    /// Whether any limits have changed since the last call, so that every login must be told again.
    #[inline]
    pub fn take_new_limits(&mut self) -> bool {
        std::mem::take(&mut self.state.logins.has_new_limits)
    }
}
