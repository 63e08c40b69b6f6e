//! The gateway's settings, as its TOML file spells them.

mod check;
mod cluster;
mod console;
mod file;
mod login;
mod values;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use tickgate_types::review::RuleVersion;

pub use cluster::Cluster;
pub use console::{CardKind, Console};
pub use login::{Dialect, Login, Password};
use values::{address, addresses, loopback, number, own_pace, rule_version, some_address};

/// Everything that a gateway is told. The default has every section switched off.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// The journal's folder. Without one, a temporary folder serves until the gateway stops.
    pub journal: Option<PathBuf>,
    /// Events applied at the first start, their times ignored.
    pub scenario: Option<PathBuf>,
    /// The socket of `tickgate ctl`. A file that names a journal has `control.sock` in it.
    pub control: Option<PathBuf>,
    /// The text of Rule 521. A journal keeps the one it began with.
    #[serde(deserialize_with = "rule_version")]
    pub rule_521: Option<RuleVersion>,
    /// Turns the Order Monitor's defaults on or off at each start. Without it they stay as they are.
    pub order_monitor: Option<bool>,
    /// Where live feeds and MEO connections end.
    pub ingress: Ingress,
    /// Binary order entry.
    pub meo: Option<Listen>,
    /// FIX order entry.
    pub fix: Option<Listen>,
    /// The ToM feed that the gateway sends.
    pub tom: Option<Tom>,
    /// Prometheus metrics over HTTP.
    pub metrics: Option<Listen>,
    /// The read-only web page.
    pub console: Option<Console>,
    /// Who may connect.
    #[serde(rename = "login")]
    pub logins: Vec<Login>,
    /// Where the away market comes from.
    #[serde(rename = "feed")]
    pub feeds: Vec<Feed>,
    /// How the journal uses the disk.
    pub disk: Disk,
    /// What one client may ask.
    pub limits: Limits,
    /// How the matching thread runs.
    pub matching: Matching,
    /// Replication to a standby.
    pub cluster: Option<Cluster>,
    #[serde(skip)]
    pub(crate) sample_series: bool,
    #[serde(skip)]
    pub(crate) sample_quotes: bool,
    #[serde(skip)]
    pub(crate) sample_members: bool,
}

/// Where live feeds and MEO connections end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ingress {
    /// At the host, which sends the card commands.
    #[default]
    Ring,
    /// At the card, which needs the session port for that.
    Wire,
}

/// A TCP service.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Listen {
    /// Port 0 takes any free port.
    #[serde(deserialize_with = "address")]
    pub listen: SocketAddr,
}

/// The outbound feed.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tom {
    /// The groups or hosts that each get every datagram.
    #[serde(deserialize_with = "addresses")]
    pub send: Vec<SocketAddr>,
    /// The local address that multicast leaves by.
    #[serde(default = "loopback")]
    pub interface: Ipv4Addr,
    /// Where the gap-fill server listens.
    #[serde(default, deserialize_with = "some_address")]
    pub gap_fill: Option<SocketAddr>,
}

/// A live channel of ToM or OPRA, or a capture of any number.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Feed {
    /// The channel's A feed, and its B feed if it has one.
    #[serde(default, deserialize_with = "addresses")]
    pub listen: Vec<SocketAddr>,
    /// The local address on which multicast groups are joined.
    #[serde(default = "loopback")]
    pub interface: Ipv4Addr,
    /// After this long without a datagram, its series are stale.
    #[serde(default = "number::<11_000>")]
    pub silence_ms: u32,
    /// A pcap or pcapng file.
    pub capture: Option<PathBuf>,
    /// How many times faster than it was recorded; `inf` is as fast as it goes.
    #[serde(default = "own_pace")]
    pub speed: f64,
    /// The exchange that a ToM feed is of.
    pub venue: Option<String>,
    /// A ToM channel's retransmission port.
    pub recovery: Option<Recovery>,
}

/// How to log in to a retransmission port.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Recovery {
    /// Where it listens.
    #[serde(deserialize_with = "address")]
    pub address: SocketAddr,
    /// The SesM username.
    pub username: String,
    /// The SesM computer id.
    pub computer_id: String,
    /// The application protocol that the login names, if that is not `TOM2.5`.
    pub protocol: Option<String>,
}

/// When a reply may leave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Replies {
    /// As soon as its cause is in the local journal.
    #[default]
    AtOnce,
    /// Once its cause is stored.
    Wait,
}

/// The journal's use of the disk.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Disk {
    /// Whether replies wait for the disk.
    pub replies: Replies,
    /// The longest pause between syncs.
    pub sync_ms: u32,
    /// The size of a segment file.
    pub segment_kib: u32,
    /// How much of the journal lies between snapshots.
    pub snapshot_kib: u32,
}

impl Default for Disk {
    fn default() -> Disk {
        let tickgate_journal::Settings { segment_bytes, sync_interval } = Default::default();
        Disk {
            replies: Replies::AtOnce,
            sync_ms: sync_interval.as_millis() as u32,
            segment_kib: (segment_bytes / 1024) as u32,
            snapshot_kib: 64 * 1024,
        }
    }
}

/// The guards on clients.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// Open at once on each port.
    pub connections: u32,
    /// From one connection. The rest wait for the next second.
    pub messages_per_second: u32,
    /// Waiting to go to one connection.
    pub backlog_kib: u32,
    /// How long a connection may take to log in.
    pub login_ms: u32,
    /// How long a SesM client may send nothing.
    pub silence_ms: u32,
    /// How many more of a login's requests may be refused than accepted before it is cut off.
    pub refusals: u32,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            connections: 1000,
            messages_per_second: 500_000,
            backlog_kib: 4096,
            login_ms: 30_000,
            silence_ms: 3500,
            refusals: 10_000,
        }
    }
}

/// The matching thread.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Matching {
    /// The core to pin it to.
    pub cpu: Option<usize>,
    /// The core to pin a simulated card to.
    pub card_cpu: Option<usize>,
    /// Spin instead of sleeping, which takes a whole core.
    pub busy_poll: bool,
    /// How long the card may leave a command unanswered before the model takes over.
    pub card_ms: u32,
}

impl Default for Matching {
    fn default() -> Matching {
        // The card is given up before clients miss three heartbeats.
        Matching { cpu: None, card_cpu: None, busy_poll: false, card_ms: 2000 }
    }
}

pub(crate) fn millis(count: u32) -> Duration {
    Duration::from_millis(count.into())
}
