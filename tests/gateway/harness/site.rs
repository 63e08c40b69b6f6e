//! A gateway's folder, and the gateway that runs in it.

use std::fs;
use std::net::SocketAddr;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use rustix::process::Signal;
use serde_json::Value;
use tempfile::TempDir;
use tickgate_client::fix::Initiator;
use tickgate_client::{Client, Login};

use super::process::{Process, json_lines, output, tickgate};
use super::until;

/// Products 1 and 2. The away market in each is 1.00 x 1.20.
pub const SERIES: [&str; 2] = ["XYZ   281215C00050000", "ABC   281215P00120000"];
/// User `Un` on computer `BOX` trades as member `Mn`.
pub const USERS: usize = 200;
/// The last user's orders are cancelled when it disconnects.
pub const CAUTIOUS: usize = USERS - 1;
/// A card in front may answer this user's doomed orders.
pub const REPLYING: usize = USERS - 2;

/// What a site's own settings may override. The deadlines allow for a busy machine.
const DEFAULTS: [(&str, &str); 8] = [
    ("journal", "'journal'"),
    ("scenario", "'series.jsonl'"),
    ("meo.listen", "'127.0.0.1:0'"),
    ("fix.listen", "'127.0.0.1:0'"),
    ("metrics.listen", "'127.0.0.1:0'"),
    ("disk.segment_kib", "512"),
    ("limits.silence_ms", "60000"),
    ("matching.card_ms", "60000"),
];

pub struct Site(TempDir);

impl Site {
    /// `settings` are lines of TOML with dotted keys.
    pub fn new(settings: &str) -> Site {
        let site = Site(TempDir::new().unwrap());
        let events = SERIES.map(|series| {
            let away = r#""venue":"CBOE","bid":1.00,"bid_size":50,"ask":1.20,"ask_size":50"#;
            format!("{{\"type\":\"series\",\"series\":{series:?}}}\n")
                + &format!("{{\"type\":\"away\",\"series\":{series:?},{away}}}\n")
        });
        fs::write(site.path("series.jsonl"), events.concat()).unwrap();
        site.configure(settings);
        site
    }

    pub fn configure(&self, settings: &str) {
        let mut text = format!("{settings}\n");
        for (key, value) in DEFAULTS {
            if !settings.lines().any(|line| line.trim().starts_with(key)) {
                text += &format!("{key} = {value}\n");
            }
        }
        for user in 0..USERS {
            text += &format!("[[login]]\nmember = 'M{user}'\nusername = 'U{user}'\n");
            text += if user == REPLYING { "card_replies = true\n" } else { "" };
            text += &format!("computer_id = 'BOX'\ncancel_on_disconnect = {}\n", user == CAUTIOUS);
        }
        fs::write(self.path("venue.toml"), text).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Replaces the scenario.
    pub fn list(&self, events: &[Value]) {
        let lines: String = events.iter().map(|event| format!("{event}\n")).collect();
        fs::write(self.path("series.jsonl"), lines).unwrap();
    }

    /// Starts a gateway, and waits for nothing.
    pub fn spawn(&self, card: &str) -> Gateway {
        self.spawn_by(tickgate(), card)
    }

    /// [`Site::spawn`], by a command that passes its last arguments on to `tickgate`.
    pub fn spawn_by(&self, command: Command, card: &str) -> Gateway {
        match card {
            "model" | "verilator" if super::is_by_wire() => self.spawn_behind_card(command, 20),
            _ => self.spawn_as_given(command, &["--card", card]),
        }
    }

    pub fn spawn_as_given(&self, mut command: Command, args: &[&str]) -> Gateway {
        Gateway::start(command.arg("serve").args(args).arg("--config").arg(self.path("venue.toml")))
    }

    /// With a card of its own in front. One that stalls also cuts its clients' packets at random.
    pub fn spawn_in_front(&self, stall_percent: u8) -> Gateway {
        self.spawn_behind_card(tickgate(), stall_percent)
    }

    fn spawn_behind_card(&self, command: Command, stall_percent: u8) -> Gateway {
        static CARDS: AtomicU32 = AtomicU32::new(0);
        let number = CARDS.fetch_add(1, Ordering::Relaxed).to_string();
        let rings = self.path(&format!("card-{number}"));
        let args =
            ["card", "--sessions", "--stalls", &stall_percent.to_string(), "--seed", &number];
        let card = Process::start(tickgate().args(args).arg(&rings));
        card.await_log("is serving");
        let args = ["--ingress", "wire", "--card", rings.to_str().unwrap()];
        Gateway { card: Some(card), ..self.spawn_as_given(command, &args) }
    }

    /// A gateway that is trading, on the model.
    pub fn serve(&self) -> Gateway {
        self.spawn("model").ready()
    }

    pub fn ctl(&self, args: &[&str]) -> Result<String, String> {
        output(tickgate().arg("ctl").args(args).arg("--config").arg(self.path("venue.toml")))
    }

    /// Applies an event, and gives those that it caused.
    #[track_caller]
    pub fn apply(&self, event: Value) -> Vec<Value> {
        json_lines(&self.ctl(&["event", &event.to_string()]).unwrap())
    }

    pub fn status(&self) -> Value {
        serde_json::from_str(&self.ctl(&["status"]).unwrap()).unwrap()
    }

    /// The output of `tickgate run` on its journal.
    pub fn tape(&self) -> Vec<Value> {
        let run = ["run", "--json", "--card", "model"];
        json_lines(&output(tickgate().args(run).arg(self.path("journal"))).unwrap())
    }
}

pub fn login(user: usize) -> Login {
    Login::new(&format!("U{user}"), "BOX", &format!("M{user}"))
}

pub fn initiator(address: SocketAddr, user: usize) -> Result<Initiator, tickgate_client::Error> {
    Initiator::connect(address, &format!("U{user}"), &format!("M{user}"))
}

pub struct Gateway {
    process: Process,
    card: Option<Process>,
}

impl Gateway {
    pub fn start(serve: &mut Command) -> Gateway {
        Gateway { process: Process::start(serve), card: None }
    }

    /// The card that stands in front of it.
    pub fn card(&self) -> &Process {
        self.card.as_ref().unwrap()
    }

    pub fn is_ready(&self) -> bool {
        self.printed().contains("ready\n")
    }

    #[track_caller]
    pub fn ready(mut self) -> Gateway {
        until("the gateway to trade", || self.is_ready() || self.has_ended());
        assert!(self.is_ready(), "the gateway did not start");
        self
    }

    /// Where it said that a service listens.
    pub fn address(&self, service: &str) -> SocketAddr {
        let printed = self.printed();
        let place = printed.lines().find_map(|line| line.strip_prefix(service)).unwrap().trim();
        place.trim_start_matches("http://").split('/').next().unwrap().parse().unwrap()
    }

    pub fn meo(&self, user: usize) -> Client {
        Client::connect(self.address("meo"), &login(user)).unwrap()
    }

    /// Logged on, with both sequences at 1.
    pub fn fix(&self, user: usize) -> Initiator {
        let mut initiator = initiator(self.address("fix"), user).unwrap();
        initiator.logon(true).unwrap();
        initiator
    }

    /// Shuts it down cleanly, and gives its log.
    #[track_caller]
    pub fn stop(mut self) -> String {
        self.signal(Signal::TERM);
        self.await_exit(0)
    }
}

impl Deref for Gateway {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.process
    }
}

impl DerefMut for Gateway {
    fn deref_mut(&mut self) -> &mut Process {
        &mut self.process
    }
}
