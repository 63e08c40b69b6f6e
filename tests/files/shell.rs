//! Running the manual's command lines as a reader would.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, UdpSocket};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::cli::Folder;

pub const BINARY: &str = env!("CARGO_BIN_EXE_tickgate");

fn command(line: &str, folder: &Folder) -> Command {
    let tickgate = Path::new(BINARY).parent().unwrap();
    let path = format!("{}:{}", tickgate.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command.args(["-o", "pipefail", "-c", line]).current_dir(folder.path()).env("PATH", path);
    command.env("XDG_RUNTIME_DIR", folder.path()).env("TMPDIR", folder.path());
    command.env_remove("TICKGATE_LOG");
    command
}

/// Gives all that a line printed. It must succeed.
pub fn run(line: &str, folder: &Folder) -> String {
    let output = command(line, folder).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{line}: {printed}");
    printed
}

/// Its ports are fixed, so one test at a time may have it.
pub struct SampleVenue {
    process: Child,
    /// Its market data must go to no socket but this test's.
    _feed: UdpSocket,
    _turn: MutexGuard<'static, ()>,
}

impl SampleVenue {
    pub fn start(line: &str, folder: &Folder) -> SampleVenue {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        for port in [9001, 9002, 9004, 9005, 9006] {
            let is_free = TcpListener::bind(("127.0.0.1", port)).is_ok();
            assert!(is_free, "another program has port {port}");
        }
        let feed = UdpSocket::bind("127.0.0.1:9003").expect("another program has port 9003");
        let mut command = command(&format!("exec {line}"), folder);
        let process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut venue = SampleVenue { process, _feed: feed, _turn: turn };
        let mut printed = BufReader::new(venue.process.stdout.take().unwrap()).lines();
        assert!(printed.any(|line| line.unwrap() == "ready"));
        venue
    }

    /// It must have been told to stop.
    pub fn wait(mut self) {
        assert!(self.process.wait().unwrap().success());
    }
}

impl Drop for SampleVenue {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
