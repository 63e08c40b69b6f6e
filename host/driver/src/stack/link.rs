//! Messages on a Unix socket, each after its length, and the descriptors that come with them.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

const LENGTH_BYTES: usize = 4;
const READ_BYTES: usize = 16 * 1024;
const DESCRIPTOR_SPACE: usize = rustix::cmsg_space!(ScmRights(1));

/// One end. No method waits.
pub struct Link {
    socket: UnixStream,
    outbox: VecDeque<u8>,
    /// Each goes with the byte at its place, counted from the first that was ever sent.
    unsent: VecDeque<(u64, OwnedFd)>,
    sent_bytes: u64,
    inbox: Vec<u8>,
    taken_bytes: usize,
    /// `None` for one that the process had no room for.
    received: VecDeque<Option<OwnedFd>>,
}

impl Link {
    /// Over this socket.
    pub fn new(socket: UnixStream) -> io::Result<Link> {
        socket.set_nonblocking(true)?;
        Ok(Link {
            socket,
            outbox: VecDeque::new(),
            unsent: VecDeque::new(),
            sent_bytes: 0,
            inbox: Vec::new(),
            taken_bytes: 0,
            received: VecDeque::new(),
        })
    }

    /// Queues a message for [`Link::flush`].
    pub fn send(&mut self, message: &impl Serialize) {
        let bytes = postcard::to_stdvec(message).expect("a vector takes every message");
        self.outbox.extend((bytes.len() as u32).to_le_bytes());
        self.outbox.extend(bytes);
    }

    /// Queues a message, with a copy of a descriptor.
    pub fn share(&mut self, message: &impl Serialize, descriptor: BorrowedFd) -> io::Result<()> {
        let place = self.sent_bytes + self.outbox.len() as u64;
        self.unsent.push_back((place, descriptor.try_clone_to_owned()?));
        self.send(message);
        Ok(())
    }

    /// Sends what the socket takes. Whether that was all.
    pub fn flush(&mut self) -> io::Result<bool> {
        while !self.outbox.is_empty() {
            let has_descriptor = self.unsent.front().is_some_and(|next| next.0 == self.sent_bytes);
            let until = self.unsent.get(usize::from(has_descriptor));
            let most = until.map_or(usize::MAX, |next| (next.0 - self.sent_bytes) as usize);
            let bytes = self.outbox.as_slices().0;
            let bytes = [IoSlice::new(&bytes[..most.min(bytes.len())])];
            let shared = self.unsent.front().filter(|_| has_descriptor).map(|next| next.1.as_fd());
            let mut space = [MaybeUninit::uninit(); DESCRIPTOR_SPACE];
            let mut control = SendAncillaryBuffer::new(&mut space);
            if shared.is_some() {
                control.push(SendAncillaryMessage::ScmRights(shared.as_slice()));
            }
            match sendmsg(&self.socket, &bytes, &mut control, SendFlags::empty()) {
                Ok(count) => {
                    self.outbox.drain(..count);
                    self.sent_bytes += count as u64;
                    self.unsent.pop_front_if(|_| has_descriptor);
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(true)
    }

    /// Whether every message has been sent.
    pub fn is_flushed(&self) -> bool {
        self.outbox.is_empty()
    }

    /// The next message, if it has come. It is an error if the other end has gone.
    pub fn receive<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        loop {
            if let Some((length, rest)) = self.inbox[self.taken_bytes..].split_first_chunk()
                && let Some(message) = rest.get(..u32::from_le_bytes(*length) as usize)
            {
                self.taken_bytes += LENGTH_BYTES + message.len();
                return postcard::from_bytes(message).map(Some).map_err(io::Error::other);
            }
            self.inbox.drain(..std::mem::take(&mut self.taken_bytes));
            match self.read() {
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => read?,
            }
        }
    }

    /// The descriptor of a message that has just been received, if the process had room for it.
    pub fn take_descriptor(&mut self) -> Option<OwnedFd> {
        self.received.pop_front().flatten()
    }

    fn read(&mut self) -> io::Result<()> {
        let mut bytes = [0; READ_BYTES];
        let mut space = [MaybeUninit::uninit(); DESCRIPTOR_SPACE];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let mut buffers = [IoSliceMut::new(&mut bytes)];
        let message = recvmsg(&self.socket, &mut buffers, &mut control, RecvFlags::empty())?;
        if message.bytes == 0 {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        for part in control.drain() {
            if let RecvAncillaryMessage::ScmRights(descriptors) = part {
                self.received.extend(descriptors.map(Some));
            }
        }
        if message.flags.contains(rustix::net::ReturnFlags::CTRUNC) {
            self.received.push_back(None);
        }
        self.inbox.extend_from_slice(&bytes[..message.bytes]);
        Ok(())
    }
}

impl AsFd for Link {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use super::*;
    use crate::stack::Request;

    #[test]
    fn messages_and_their_descriptors_keep_their_order_through_a_full_socket() {
        let (near, far) = UnixStream::pair().unwrap();
        let mut host = Link::new(near).unwrap();
        let mut card = Link::new(far).unwrap();
        let write = |session| Request::Write { session, after: 0, bytes: vec![session; 100_000] };
        for session in 0..20 {
            let (mut client, shared) = UnixStream::pair().unwrap();
            client.write_all(&[session]).unwrap();
            host.share(&Request::Open(session), shared.as_fd()).unwrap();
            host.send(&write(session));
        }
        assert!(!host.flush().unwrap());
        let mut next = |card: &mut Link| loop {
            host.flush().unwrap();
            if let Some(request) = card.receive::<Request>().unwrap() {
                return request;
            }
        };
        for session in 0..20 {
            assert_eq!(next(&mut card), Request::Open(session));
            let mut first = [0];
            UnixStream::from(card.take_descriptor().unwrap()).read_exact(&mut first).unwrap();
            assert_eq!((first, next(&mut card)), ([session], write(session)));
        }
        drop(host);
        assert!(card.receive::<Request>().is_err());
    }
}
