//! The connections that the card has taken, by their ids on it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::Parts;
use super::pipe::{Pipe, PipeSocket, SharedStack};
use crate::environment::{Ready, Socket, Token};
use crate::net::{CardLogin, Clients, Connection, End};

pub(super) struct Session {
    pub(super) login: CardLogin,
    pub(super) pipe: Rc<RefCell<Pipe>>,
    slot: usize,
    /// Kept so that the client can be cut off even from a card that hangs.
    socket: Box<dyn Socket>,
    /// The bytes that the card's notes have accounted for, and all that they ever will.
    noted_bytes: u64,
    total_bytes: Option<u64>,
    has_hung_up: bool,
}

impl Session {
    /// `None` once it has gone.
    pub(super) fn connection<'a>(&self, clients: &'a mut Clients) -> Option<&'a mut Connection> {
        if self.pipe.borrow().is_closed { None } else { clients.connection(self.slot) }
    }

    /// [`Session::connection`], which then has something to do.
    pub(super) fn activate<'a>(&self, clients: &'a mut Clients) -> Option<&'a mut Connection> {
        self.connection(clients)?;
        clients.activate(self.slot);
        clients.connection(self.slot)
    }

    /// Notes that this many more of its bytes have had their turn.
    pub(super) fn count(&mut self, bytes: usize, clients: &mut Clients) {
        self.noted_bytes += bytes as u64;
        if self.total_bytes == Some(self.noted_bytes) {
            self.pipe.borrow_mut().has_ended = true;
            self.announce(true, clients);
        }
    }

    fn announce(&self, has_hung_up: bool, clients: &mut Clients) {
        if let Some(connection) = self.activate(clients) {
            let token = Token::Connection(self.slot);
            connection.on_change(Ready { token, is_readable: false, has_hung_up });
        }
    }
}

pub(super) struct Sessions {
    all: Vec<Option<Session>>,
    /// The longest free first.
    free: VecDeque<u8>,
    /// Those whose ends the stack has announced.
    ending: Vec<u8>,
}

impl Sessions {
    pub(super) fn new(capacity: usize) -> Sessions {
        Sessions {
            all: (0..capacity).map(|_| None).collect(),
            free: (0..=u8::MAX).take(capacity).collect(),
            ending: Vec::new(),
        }
    }

    pub(super) fn capacity(&self) -> usize {
        self.all.len()
    }

    pub(super) fn count(&self) -> usize {
        self.all.len() - self.free.len()
    }

    pub(super) fn get(&self, id: u8) -> Option<&Session> {
        self.all.get(usize::from(id))?.as_ref()
    }

    pub(super) fn get_mut(&mut self, id: u8) -> Option<&mut Session> {
        self.all.get_mut(usize::from(id))?.as_mut()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u8, &Session)> {
        (0..=u8::MAX).zip(&self.all).filter_map(|(id, session)| Some((id, session.as_ref()?)))
    }

    /// Hands a connection to the card, if it is ready for that and there is room. Gives its id.
    pub(super) fn take(
        &mut self,
        slot: usize,
        connection: &mut Connection,
        stack: &SharedStack,
    ) -> Option<u8> {
        let (&id, login) = self.free.front().zip(connection.login_for_card())?;
        let pipe = Rc::new(RefCell::new(Pipe::new(id, stack.clone())));
        let take = |socket: &mut dyn Socket| stack.take_connection(id, socket);
        // Without a descriptor to spare it stays in software.
        let socket = connection.move_to_card(take, || Box::new(PipeSocket(pipe.clone()))).ok()?;
        self.free.pop_front();
        self.all[usize::from(id)] = Some(Session {
            login,
            pipe,
            slot,
            socket,
            noted_bytes: 0,
            total_bytes: None,
            has_hung_up: false,
        });
        Some(id)
    }

    pub(super) fn note_sent(&mut self, id: u8, bytes: u32, clients: &mut Clients) {
        let Some(session) = self.get(id) else { return };
        let unsent = session.pipe.borrow().unsent_bytes.saturating_sub(bytes as usize);
        session.pipe.borrow_mut().unsent_bytes = unsent;
        session.announce(false, clients);
    }

    pub(super) fn note_hang_up(&mut self, id: u8) {
        self.get_mut(id).into_iter().for_each(|session| session.has_hung_up = true);
    }

    /// After a pause: tells the connections whose clients have gone, whatever is still to come.
    pub(super) fn announce_hang_ups(&self, clients: &mut Clients) {
        for (_, session) in self.iter().filter(|(_, session)| session.has_hung_up) {
            session.announce(true, clients);
        }
    }

    pub(super) fn note_end(&mut self, id: u8, total_bytes: u64, clients: &mut Clients) {
        let Some(session) = self.get_mut(id) else { return };
        session.total_bytes = Some(total_bytes);
        session.count(0, clients);
        self.ending.push(id);
    }

    /// An id is free once its connection has gone and no note of its is still to come.
    pub(super) fn free_ended(&mut self) {
        self.ending.retain(|&id| {
            let is_over = |session: &mut Session| {
                let pipe = session.pipe.borrow();
                pipe.has_ended && pipe.is_closed
            };
            let freed = self.all[usize::from(id)].take_if(is_over);
            self.free.extend(freed.as_ref().map(|_| id));
            freed.is_none()
        });
    }

    /// Ends every connection, since the card may have taken bytes that the host never saw.
    pub(super) fn cut_off(self, parts: &mut Parts) {
        for mut session in self.all.into_iter().flatten() {
            session.socket.end_writing().ok();
            let mut pipe = session.pipe.borrow_mut();
            pipe.has_ended = true;
            pipe.unsent_bytes = 0;
            drop(pipe);
            if let Some(connection) = session.activate(parts.clients) {
                connection.close(&End::Lost, parts.now, parts.context);
                parts.context.sequencer.make_room();
            }
        }
    }
}
