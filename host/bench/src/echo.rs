//! A bare TCP echo on loopback: the least that any gateway could take.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::thread;

use anyhow::{Result, ensure};

use crate::load::Service;

/// The size of one MEO order in its SesM packet.
const BYTES: usize = 79;

pub(crate) struct Echo {
    stream: TcpStream,
    answer: [u8; BYTES],
    filled: usize,
}

fn message(request: u64) -> [u8; BYTES] {
    [request as u8; BYTES]
}

/// A call on a socket that does not block, with "not yet" as no bytes.
fn without_waiting(result: io::Result<usize>) -> io::Result<usize> {
    match result {
        Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
        Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(0),
        result => result,
    }
}

fn write_all(stream: &mut TcpStream, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        bytes = &bytes[without_waiting(stream.write(bytes))?..];
    }
    Ok(())
}

/// Echoes until the client has gone.
fn serve(mut stream: TcpStream) -> io::Result<()> {
    let mut buffer = [0; 4096];
    loop {
        let count = without_waiting(stream.read(&mut buffer))?;
        write_all(&mut stream, &buffer[..count])?;
    }
}

impl Echo {
    /// Runs `client` beside a server that spins on its socket, or sleeps on it.
    pub fn run(busy_poll: bool, client: impl FnOnce(&mut Echo) -> Result<()>) -> Result<()> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let stream = TcpStream::connect(listener.local_addr()?)?;
        let (served, _) = listener.accept()?;
        for (end, spins) in [(&stream, true), (&served, busy_poll)] {
            end.set_nodelay(true)?;
            end.set_nonblocking(spins)?;
        }
        thread::scope(|scope| {
            scope.spawn(|| serve(served));
            client(&mut Echo { stream, answer: [0; BYTES], filled: 0 })
        })
    }
}

impl Service for Echo {
    fn send(&mut self, request: u64) -> Result<bool> {
        write_all(&mut self.stream, &message(request))?;
        Ok(true)
    }

    fn receive(&mut self, request: u64) -> Result<bool> {
        self.filled += without_waiting(self.stream.read(&mut self.answer[self.filled..]))?;
        if self.filled < BYTES {
            return Ok(false);
        }
        self.filled = 0;
        ensure!(self.answer == message(request), "the echo changed message {request}");
        Ok(true)
    }
}
