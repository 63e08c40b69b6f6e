//! One TCP connection that the host has shared.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};

use tickgate_driver::stack::{SENT_BYTES, WINDOW_BYTES};

/// A TCP engine has a fixed buffer for each connection, where the kernel's would grow.
const SEND_BUFFER_BYTES: usize = 64 * 1024;
/// A client that leaves this much of the card's replies unread is not read either.
const MOST_UNSENT_BYTES: usize = 1 << 20;

/// What a read gave.
pub(super) enum Received {
    Bytes(Vec<u8>),
    Nothing,
    /// The connection brings no more. It is given once.
    End,
}

pub(super) struct Connection {
    pub socket: TcpStream,
    pub received_bytes: u64,
    pub has_ended: bool,
    pub has_hung_up: bool,
    /// It is among those that wait to be read.
    pub is_queued: bool,
    /// What it may still bring. A mark reads past this.
    window_bytes: i64,
    /// What a mark may still read of it. Zero once the socket has been found empty.
    marked_bytes: usize,
    replied_bytes: u64,
    /// The host's packets that wait for the card's replies to come to so many bytes.
    held: VecDeque<(u64, Vec<u8>)>,
    unsent: VecDeque<u8>,
    /// The host's bytes that it has not been told are sent.
    unreported_bytes: usize,
    is_ending: bool,
}

impl Connection {
    pub fn new(socket: TcpStream) -> Connection {
        // If this is refused, a client that does not read is only found out later.
        rustix::net::sockopt::set_socket_send_buffer_size(&socket, SEND_BUFFER_BYTES).ok();
        Connection {
            socket,
            received_bytes: 0,
            has_ended: false,
            has_hung_up: false,
            is_queued: false,
            window_bytes: WINDOW_BYTES.into(),
            marked_bytes: 0,
            replied_bytes: 0,
            held: VecDeque::new(),
            unsent: VecDeque::new(),
            unreported_bytes: 0,
            is_ending: false,
        }
    }

    pub fn grant(&mut self, bytes: u32) {
        self.window_bytes += i64::from(bytes);
    }

    /// Marks what the socket holds now, so that no mark waits for a client that goes on sending.
    pub fn mark(&mut self) {
        // One byte more, so that the end of the connection is read too.
        self.marked_bytes = rustix::io::ioctl_fionread(&self.socket).unwrap_or(0) as usize + 1;
    }

    pub fn is_marked(&self) -> bool {
        self.marked_bytes > 0 && !self.has_ended
    }

    pub fn read(&mut self, most: usize) -> Received {
        let has_room = self.window_bytes > 0 && self.unsent.len() < MOST_UNSENT_BYTES;
        if self.has_ended || !(has_room || self.is_marked()) {
            return Received::Nothing;
        }
        let mut bytes = vec![0; most];
        match self.socket.read(&mut bytes) {
            Ok(count @ 1..) => {
                bytes.truncate(count);
                self.received_bytes += count as u64;
                self.window_bytes -= count as i64;
                self.marked_bytes = self.marked_bytes.saturating_sub(count);
                Received::Bytes(bytes)
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                self.marked_bytes = 0;
                Received::Nothing
            }
            _ => {
                self.has_ended = true;
                Received::End
            }
        }
    }

    pub fn write(&mut self, after: u64, bytes: Vec<u8>) {
        self.held.push_back((after, bytes));
        self.release();
    }

    pub fn reply(&mut self, bytes: &[u8]) {
        self.unsent.extend(bytes);
        self.replied_bytes += bytes.len() as u64;
        self.release();
    }

    pub fn end_writing(&mut self) {
        self.is_ending = true;
    }

    fn release(&mut self) {
        while let Some((_, bytes)) = self.held.pop_front_if(|held| held.0 <= self.replied_bytes) {
            self.unreported_bytes += bytes.len();
            self.unsent.extend(bytes);
        }
    }

    /// Writes what the socket takes, and gives the bytes to report to the host, if it is time.
    pub fn flush(&mut self) -> Option<u32> {
        while !self.unsent.is_empty() {
            match self.socket.write(self.unsent.make_contiguous()) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // The next read finds the socket dead, after any orders that came before.
                Err(_) => self.unsent.clear(),
            }
        }
        if self.is_ending && self.unsent.is_empty() && self.held.is_empty() {
            self.is_ending = false;
            self.socket.shutdown(Shutdown::Write).ok();
        }
        let sent = self.unreported_bytes.saturating_sub(self.unsent.len());
        (sent >= SENT_BYTES as usize).then(|| {
            self.unreported_bytes -= sent;
            sent as u32
        })
    }
}
