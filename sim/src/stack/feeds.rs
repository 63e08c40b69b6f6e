//! The UDP sockets that the host has shared, whose datagrams become frames.

use std::net::{SocketAddrV4, UdpSocket};

use tickgate_protocols::frame;

const DATAGRAM_BYTES: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Feeds {
    pub sockets: Vec<(UdpSocket, SocketAddrV4)>,
    /// Each socket has its turn, so that neither twin runs far ahead.
    next: usize,
    /// How many sockets must still be found empty, one after the other.
    unchecked: usize,
    datagram: Vec<u8>,
    frame: Vec<u8>,
}

impl Feeds {
    /// Notes that any socket may have a datagram.
    pub fn check_all(&mut self) {
        self.unchecked = self.sockets.len();
    }

    #[inline]
    pub fn may_have_frame(&self) -> bool {
        self.unchecked > 0
    }

    pub fn next_frame(&mut self) -> Option<&[u8]> {
        self.datagram.resize(DATAGRAM_BYTES, 0);
        while self.unchecked > 0 {
            self.next = (self.next + 1) % self.sockets.len();
            let (socket, destination) = &self.sockets[self.next];
            self.frame.clear();
            if let Ok(bytes) = socket.recv(&mut self.datagram)
                && frame::write(&mut self.frame, *destination, &[], &self.datagram[..bytes]).is_ok()
            {
                self.unchecked = self.sockets.len();
                return Some(&self.frame);
            }
            self.unchecked -= 1;
        }
        None
    }
}
