//! A TCP connection, and the bytes that have come on it but are not yet used.

use std::io::{self, ErrorKind};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant, SystemTime};

use rustix::net::{RecvFlags, recv};
use tickgate_types::Time;

use crate::Error;

/// Far more than three heartbeats, so that a busy machine is not taken for a dead link.
pub const SILENCE: Duration = Duration::from_secs(30);

/// Twice the largest message of either protocol.
const BUFFER_BYTES: usize = 1 << 17;
/// Long waits are made of these, so that they need no system call to set a timeout.
const TIMEOUT_STEP: Duration = Duration::from_millis(100);

pub fn now() -> Time {
    Time::from_nanos(0) + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

pub fn connect(address: impl ToSocketAddrs) -> Result<(TcpStream, Inbox), Error> {
    let mut result = Err(io::Error::new(ErrorKind::InvalidInput, "the name has no address"));
    for address in address.to_socket_addrs()? {
        result = result.or_else(|_| TcpStream::connect_timeout(&address, SILENCE));
    }
    let stream = result?;
    stream.set_nodelay(true)?;
    let (buffer, heard) = (vec![0; BUFFER_BYTES].into(), Instant::now());
    Ok((stream.try_clone()?, Inbox { stream, buffer, start: 0, end: 0, heard, timeout: None }))
}

#[derive(Debug)]
pub struct Inbox {
    stream: TcpStream,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    heard: Instant,
    timeout: Option<Duration>,
}

impl Inbox {
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// Waits for more bytes, and says whether they came by the deadline. It always looks once.
    pub fn fill(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        loop {
            let now = Instant::now();
            let left = deadline.map_or(TIMEOUT_STEP, |due| due.saturating_duration_since(now));
            match self.read(left.min(TIMEOUT_STEP)) {
                Ok(0) => return Err(Error::Closed),
                Ok(count) => {
                    (self.end, self.heard) = (self.end + count, Instant::now());
                    return Ok(true);
                }
                Err(error) => match error.kind() {
                    ErrorKind::Interrupted => continue,
                    ErrorKind::WouldBlock | ErrorKind::TimedOut => {}
                    _ => return Err(error.into()),
                },
            }
            if now - self.heard > SILENCE {
                return Err(Error::Silent);
            }
            if left.is_zero() {
                return Ok(false);
            }
        }
    }

    fn read(&mut self, timeout: Duration) -> io::Result<usize> {
        // A socket's shortest timeout is one tick of the kernel, which is milliseconds.
        let flags = if timeout.is_zero() { RecvFlags::DONTWAIT } else { RecvFlags::empty() };
        if !timeout.is_zero() && self.timeout.replace(timeout) != Some(timeout) {
            self.stream.set_read_timeout(Some(timeout))?;
        }
        Ok(recv(&self.stream, &mut self.buffer[self.end..], flags)?.0)
    }
}
