//! A FIX client that sends whatever it is given, for the headers that a proper one cannot write.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, SystemTime};

use tickgate_protocols::fix::{Fields, Message};
use tickgate_types::Time;

use crate::harness::PATIENCE;
use crate::harness::site::Gateway;
use crate::steps::assert_says;

pub struct Raw {
    stream: TcpStream,
    inbox: Vec<u8>,
    user: usize,
}

/// A UTC timestamp of this many seconds ago.
pub fn ago(seconds: u64) -> String {
    let since = SystemTime::UNIX_EPOCH.elapsed().unwrap() - Duration::from_secs(seconds);
    let mut field = Vec::new();
    Fields::new(&mut field).time(1, Time::from_nanos(since.as_nanos() as i64));
    String::from_utf8(field[2..field.len() - 1].to_vec()).unwrap()
}

impl Raw {
    pub fn connect(gateway: &Gateway, user: usize) -> Raw {
        let stream = TcpStream::connect(gateway.address("fix")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Raw { stream, inbox: Vec::new(), user }
    }

    /// Its next number is 2.
    pub fn log_on(gateway: &Gateway, user: usize) -> Raw {
        let mut client = Raw::connect(gateway, user);
        client.send("A", 1, "98=0|108=60|141=Y|");
        client.expect("35=A|34=1");
        client
    }

    /// Everything from the type to the checksum, with `|` for SOH.
    pub fn send_body(&mut self, version: &str, body: &str) {
        let text = format!("8={version}|9={}|{body}", body.len()).replace('|', "\x01");
        let sum = text.bytes().fold(0, u8::wrapping_add);
        self.stream.write_all(format!("{text}10={sum:03}\x01").as_bytes()).unwrap();
    }

    pub fn body(&self, kind: &str, number: u64, fields: &str) -> String {
        format!("35={kind}|49=U{}|56=MIAX|34={number}|52={}|{fields}", self.user, ago(0))
    }

    pub fn send(&mut self, kind: &str, number: u64, fields: &str) {
        self.send_body("FIX.4.2", &self.body(kind, number, fields));
    }

    fn receive(&mut self) -> Option<String> {
        loop {
            if let Some((message, size)) = Message::split(&self.inbox, usize::MAX).unwrap() {
                let text = message.to_string();
                self.inbox.drain(..size);
                return Some(text);
            }
            let mut bytes = [0; 1024];
            match self.stream.read(&mut bytes).unwrap() {
                0 => return None,
                count => self.inbox.extend(&bytes[..count]),
            }
        }
    }

    #[track_caller]
    pub fn expect(&mut self, fields: &str) {
        let message = self.receive().expect("the connection is open");
        fields.split('|').for_each(|field| assert_says(&message, &format!("|{field}|")));
    }

    /// Checks that a Logout with this text comes, and then the end of the connection.
    #[track_caller]
    pub fn expect_logout(&mut self, text: &str) {
        self.expect(&format!("35=5|58={text}"));
        assert_eq!(self.receive(), None);
    }

    /// Checks that nothing has come, and that `number` is the one that the gateway waits for.
    #[track_caller]
    pub fn expect_quiet(&mut self, number: u64) {
        self.send("1", number, "112=quiet|");
        self.expect("35=0|112=quiet");
    }
}
