//! The card in front: it takes quotes and orders from the network by itself, and the host follows
//! the order in which it took them.
//!
//! The card therefore runs ahead of the market, and the host can hold nothing back. It relies on
//! the card's work only where that was done on what the market has at that place in the sequence:
//!
//! - An order's verdict counts if it met the same ABBO, top and limits. Any other is asked for
//!   again, in a spare row.
//! - A record's ABBO counts unless a write of the host's own was on its way to that row.

mod apply;
mod away;
mod copies;
mod logins;
mod stream;
mod units;

use std::os::unix::net::UnixStream;
use std::time::Duration;

use tickgate_driver::session_port::{self, Note, Setting, Unit};
use tickgate_driver::{Fault, quote_port};
use tickgate_market::Market;
use tickgate_types::SeriesId;

use self::apply::Judged;
use self::away::Writes;
use self::copies::Copies;
pub use self::logins::Login;
use self::logins::Logins;
use self::stream::{Sent, Stream, Taken};
pub use self::units::Parsed;
use crate::Engine;
use crate::device::Device;

/// What the host keeps while the card is in front.
pub(crate) struct State {
    stream: Stream,
    writes: Writes,
    copies: Copies,
    logins: Logins,
    /// The verdict that came with the latest unit.
    judged: Option<Judged>,
    /// The session port's notes that have been taken, counted as the card counts them.
    notes: u64,
    /// What has been taken of all that suspends the permit, and what the card knows of that.
    suspensions: Suspensions,
    acknowledged: Suspensions,
    has_permit: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Suspensions {
    pieces: u16,
    doubts: u16,
}

/// The next thing in the card's sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// What became of a frame. [`Front::payload`] has its bytes, and its records come next.
    Frame(quote_port::Note),
    /// A quote of a taken frame. Apply it between [`Front::begin_record`] and [`Front::end_record`].
    Record(quote_port::Record),
    /// Bytes of a session that the card has not read. Take them with [`Front::take_bytes`].
    Piece {
        /// The stream's id.
        session: u8,
        /// How many.
        bytes: usize,
        /// They are one heartbeat.
        is_heartbeat: bool,
    },
    /// A unit of a bulk message. Take its bytes, or pass over them with [`Front::skip_bytes`].
    Unit(Unit, Option<Parsed>),
}

/// A handle on the card in front. After a fault it does nothing, until [`Engine::leave_front`].
pub struct Front<'a> {
    state: &'a mut State,
    device: &'a mut Device,
    market: &'a mut Market,
}

impl Engine {
    /// `None` if the card has no session port. Otherwise the way to its stack, if it is simulated
    /// and has not been asked before.
    pub fn take_stack(&mut self) -> Option<Option<UnixStream>> {
        Some(self.device.session_port().ok()?.take_stack())
    }

    /// Puts the card in front, if it has a session port. [`Engine::drain`] first.
    pub fn put_in_front(&mut self) {
        let Ok(port) = self.device.session_port() else { return };
        let (places, sessions, is_used) = (port.series(), port.sessions(), port.may_hold_symbols());
        let state = self.front.insert(Box::new(State {
            stream: Stream::default(),
            writes: Writes::default(),
            copies: Copies::new(places),
            logins: Logins::new(sessions),
            judged: None,
            notes: 0,
            suspensions: Suspensions::default(),
            acknowledged: Suspensions::default(),
            has_permit: false,
        }));
        if is_used {
            state.copies.wipe(&mut state.stream, &mut self.device);
        }
        state.stream.tell(&Setting::Count, Sent::Other, &mut self.device);
        state.notes = state.stream.await_answers(&mut self.device).map_or(0, session_port::notes);
    }

    /// `None` unless the card is in front.
    #[inline]
    pub fn front(&mut self) -> Option<Front<'_>> {
        let state = self.front.as_deref_mut()?;
        Some(Front { state, device: &mut self.device, market: &mut self.market })
    }

    /// Forgets what the card has taken and the market has not. A card that was only reset goes on
    /// by its rings, and the model takes over from any other.
    pub fn leave_front(&mut self, fault: Fault) {
        if self.front.take().is_some() {
            self.device.recover(fault);
        }
    }
}

impl Front<'_> {
    /// Why the card can stay in front no longer.
    pub fn fault(&self) -> Option<&Fault> {
        self.state.stream.fault.as_ref()
    }

    /// Notes a fault that showed elsewhere, unless the card's own status explains it.
    pub fn fail(&mut self, cause: String) {
        let status = self.device.session_port().and_then(|port| port.check());
        self.state.stream.fail(status.err().unwrap_or(Fault::Failed(cause)));
    }

    /// The market, as of the last item taken.
    pub fn market(&self) -> &Market {
        self.market
    }

    /// How many series and sessions the card holds.
    pub fn capacities(&self) -> (usize, usize) {
        (self.state.copies.places(), self.state.logins.sessions())
    }

    /// Whether an earlier host may have left symbols on the card.
    pub fn may_hold_symbols(&mut self) -> bool {
        self.device.session_port().is_ok_and(|port| port.may_hold_symbols())
    }

    /// Rings the doorbell if need be, and reads what the card has written. Whether any is waiting.
    #[inline]
    pub fn read(&mut self) -> bool {
        self.state.stream.read(self.device);
        self.has_waiting()
    }

    /// Tells the card of the commands so far.
    #[inline]
    pub fn ring(&mut self) {
        self.state.stream.ring(self.device);
    }

    /// Waits until the card has carried them out, or has failed.
    pub fn await_commands(&mut self) {
        self.state.stream.await_answers(self.device);
    }

    /// Waits until the card has written something more, or has failed.
    pub fn wait(&mut self) {
        self.state.stream.await_more(self.device);
    }

    /// Whether something has been read and not yet taken.
    #[inline]
    pub fn has_waiting(&self) -> bool {
        !self.state.stream.waiting().is_empty()
    }

    /// Takes one completion of those that have been read, which may be no item.
    #[inline]
    pub fn take(&mut self) -> Option<Item> {
        match self.state.stream.take()? {
            Taken::Answer(sent) => {
                self.take_answer(sent);
                None
            }
            Taken::Frame(note) => {
                let doubts = &mut self.state.suspensions.doubts;
                *doubts = doubts.wrapping_add(note.doubt.into());
                Some(Item::Frame(note))
            }
            Taken::Record(record) => Some(Item::Record(record)),
            Taken::Note(note, completion) => {
                self.state.notes += 1;
                Some(match note {
                    Note::Unit(unit) => Item::Unit(unit, self.take_unit(&unit, completion)),
                    Note::Piece { session, bytes, is_heartbeat } => {
                        let pieces = &mut self.state.suspensions.pieces;
                        *pieces = pieces.wrapping_add((!is_heartbeat).into());
                        Item::Piece { session, bytes, is_heartbeat }
                    }
                })
            }
        }
    }

    #[inline]
    fn take_answer(&mut self, sent: Sent) {
        match sent {
            Sent::Other => {}
            Sent::Write(row) => self.state.writes.land(row),
            Sent::SelfHelp => self.state.writes.masks -= 1,
            Sent::Limits => self.state.logins.unlanded_limits -= 1,
            Sent::Copy => self.state.copies.land(),
            Sent::Login => self.state.logins.land(),
        }
    }

    /// Moves the payload of the latest [`Item::Frame`] to `payload`.
    pub fn payload(&mut self, payload: &mut Vec<u8>) {
        std::mem::swap(payload, &mut self.state.stream.payload);
    }

    /// The next bytes of the sessions. `None` if the card fails before they have come.
    #[inline]
    pub fn take_bytes(&mut self, count: usize) -> Option<&[u8]> {
        self.state.stream.take_bytes(count, self.device)
    }

    /// Passes over the next bytes of the sessions, whether or not they have come.
    #[inline]
    pub fn skip_bytes(&mut self, count: usize) {
        self.state.stream.skip_bytes(count);
    }

    /// Sends the quote port a setting.
    pub fn set(&mut self, setting: &quote_port::Setting) {
        self.state.stream.set(setting, self.device);
    }

    /// The number of the latest command.
    pub fn latest_command(&self) -> u64 {
        self.state.stream.sent_count()
    }

    /// Whether all that the card took before that command has been taken.
    #[inline]
    pub fn has_passed(&self, command: u64) -> bool {
        self.state.stream.taken_answers >= command
    }

    /// Withdraws the permit, so that the host may change books of its own accord from that command
    /// on. Gives the command's number.
    pub fn withdraw_permit(&mut self) -> u64 {
        self.send_permit(Duration::ZERO);
        self.state.has_permit = false;
        self.latest_command()
    }

    /// Whether the card has been given a permit that has not been withdrawn.
    pub fn has_permit(&self) -> bool {
        self.state.has_permit
    }

    /// Whether a write of the host's has yet to take its place, which keeps a permit back.
    pub fn is_writing(&self) -> bool {
        self.state.writes.are_under_way() || self.state.logins.unlanded_limits > 0
    }

    /// Brings the card's copies of the local tops up to date. `for_replies` also renews those that
    /// are right, but that a unit has outdated.
    #[inline]
    pub fn copy_tops(&mut self, product_of: impl Fn(SeriesId) -> Option<u32>, for_replies: bool) {
        let State { copies, stream, notes, .. } = self.state;
        copies.write_changed(self.market, product_of, *notes, stream, self.device);
        if for_replies {
            copies.write_outdated(*notes, stream, self.device);
        }
    }

    /// Lets the card answer doomed orders for this long, unless it may already. The copies and the
    /// logins must be up to date, and every item that was taken must have been acted on.
    pub fn permit(&mut self, time: Duration) {
        let State { suspensions, acknowledged, has_permit, .. } = *self.state;
        if self.is_writing() || (has_permit && suspensions == acknowledged) {
            return;
        }
        if suspensions.doubts != acknowledged.doubts {
            let gate = quote_port::Gate { doubts_seen: suspensions.doubts, ..Default::default() };
            self.set(&quote_port::Setting::Gate(gate));
        }
        self.state.acknowledged = suspensions;
        self.state.has_permit = true;
        self.send_permit(time);
    }

    fn send_permit(&mut self, time: Duration) {
        let nanos = time.as_nanos() as u64;
        let permit = Setting::Permit { nanos, pieces_seen: self.state.acknowledged.pieces };
        self.state.stream.tell(&permit, Sent::Other, self.device);
    }
}
