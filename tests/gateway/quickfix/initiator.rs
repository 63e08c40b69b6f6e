//! Builds and drives `initiator.cpp`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::SystemTime;

use crate::harness::process::{output, tickgate};
use crate::harness::site::Site;
use crate::harness::{PATIENCE, skip_without};

const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/gateway/quickfix/initiator.cpp");

/// Where `scripts/fetch-fix-dictionary` puts QuickFIX's own.
const STOCK_DICTIONARY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/quickfix/FIX42.xml");

pub fn gateways_dictionary() -> String {
    output(tickgate().args(["serve", "--fix-dictionary"])).unwrap()
}

/// `None`, with a notice, if it has not been fetched.
pub fn stock_dictionary() -> Option<String> {
    let missing = |_: &_| skip_without("QuickFIX's FIX42.xml (scripts/fetch-fix-dictionary)");
    fs::read_to_string(STOCK_DICTIONARY).inspect_err(missing).ok()
}

/// Puts the program and the dictionary in the site. False, with a notice, if QuickFIX is not
/// installed.
pub fn build(site: &Site, dictionary: &str) -> bool {
    let compiler = || {
        let mut command = Command::new("c++");
        command.arg("-std=c++14");
        command
    };
    let probe = ["-E", "-include", "quickfix/Session.h", "-x", "c++", "/dev/null"];
    if !compiler().args(probe).output().is_ok_and(|probed| probed.status.success()) {
        skip_without("libquickfix-dev");
        return false;
    }
    let flags = ["-Wall", "-Wextra", "-Werror", SOURCE, "-lquickfix", "-lpthread", "-o"];
    assert!(compiler().args(flags).arg(site.path("initiator")).status().unwrap().success());
    fs::write(site.path("dictionary.xml"), dictionary).unwrap();
    true
}

/// Dropping it kills it, with no Logout.
pub struct QuickFix {
    child: Child,
    lines: Receiver<String>,
}

impl QuickFix {
    /// Connects as this login, with the sequence numbers that its store in the site holds.
    pub fn start(site: &Site, address: SocketAddr, login: &str) -> QuickFix {
        // QuickFIX forgets its numbers when a session's hours end, so they are put around now.
        let hour = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600;
        let (start, end, port) = ((hour + 22) % 24, (hour + 2) % 24, address.port());
        let settings = format!(
            "[SESSION]\nConnectionType=initiator\nBeginString=FIX.4.2\nSenderCompID={login}\n\
             TargetCompID=MIAX\nSocketConnectHost=127.0.0.1\nSocketConnectPort={port}\n\
             HeartBtInt=120\nLogonTimeout=60\nLogoutTimeout=60\n\
             StartTime={start:02}:00:00\nEndTime={end:02}:00:00\nFileStorePath=store\n\
             UseDataDictionary=Y\nDataDictionary=dictionary.xml\nValidateUserDefinedFields=Y\n"
        );
        fs::write(site.path("quickfix.cfg"), settings).unwrap();
        let mut command = Command::new(site.path("initiator"));
        command.args(["quickfix.cfg", "dictionary.xml"]).current_dir(site.path(""));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (printed, (sender, lines)) = (child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            BufReader::new(printed).lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        QuickFix { child, lines }
    }

    pub fn tell(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// The next line but for what QuickFIX sends, which must never be a Reject, and for gap
    /// fills: killed just after printing a heartbeat, it has not stored its number and asks again.
    #[track_caller]
    fn next(&self) -> String {
        loop {
            let line = self.lines.recv_timeout(PATIENCE).expect("QuickFIX fell silent");
            println!("{line}");
            if !(line.starts_with("out ") || line.contains("|123=Y|")) || line.contains("|35=3|") {
                return line;
            }
        }
    }

    /// Checks that QuickFIX next logs on or out, or takes a message with these fields, which are
    /// given as `35=8|150=0`.
    #[track_caller]
    pub fn expect(&self, fields: &str) {
        let line = self.next();
        let has = |field| line.starts_with("in ") && line.contains(&format!("|{field}|"));
        assert!(line == fields || fields.split('|').all(has), "wanted {fields}, got {line}");
    }

    /// Checks that nothing else has come, and that both sides agree on their numbers.
    #[track_caller]
    pub fn expect_quiet(&mut self) {
        self.tell("send 35=1|112=quiet");
        self.expect("35=0|112=quiet");
    }
}

impl Drop for QuickFix {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}
