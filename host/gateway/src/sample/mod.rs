//! The venue that runs when nothing is configured.

mod members;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use tickgate_flow::{AwayMarket, Regime, away_venues};
use tickgate_types::{Cents, Event, Input, Names, Series, Source, SourceError, Time};

use crate::config::{CardKind, Config, Console, Dialect, Listen, Login, Tom};
pub(crate) use members::Members;

/// Each series, and the value in cents that its away market starts from.
const SERIES: [(&str, u32); 6] = [
    ("XYZ   281215C00050000", 125),
    ("XYZ   281215P00050000", 140),
    ("XYZ   281215C00055000", 45),
    ("XYZ   281215P00055000", 560),
    ("ABC   281215C00120000", 810),
    ("ABC   281215P00120000", 735),
];
const QUOTE_PAUSE: Duration = Duration::from_millis(50);

/// Where the sample venue has its socket.
pub fn sample_socket() -> PathBuf {
    let folder =
        std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|path| path.is_dir());
    let user = rustix::process::geteuid().as_raw();
    folder.unwrap_or_else(std::env::temp_dir).join(format!("tickgate-{user}.sock"))
}

impl Config {
    /// A few series with a moving away market, two logins, and every service on loopback. Made-up
    /// members trade in the series of ABC.
    pub fn sample() -> Config {
        let at = |port| SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let [meo, fix, metrics] = [9001, 9002, 9005].map(|port| Some(Listen { listen: at(port) }));
        let login = |member: &str, username: &str, computer_id: &str| Login {
            member: member.into(),
            username: username.into(),
            computer_id: computer_id.into(),
            comp_id: None,
            cancel_on_disconnect: false,
            card_replies: false,
            slap: false,
            from: None,
            password: None,
            dialect: Dialect::Miax,
            drop_copy: false,
        };
        let interface = Ipv4Addr::LOCALHOST;
        Config {
            control: Some(sample_socket()),
            meo,
            fix,
            tom: Some(Tom { send: vec![at(9003)], interface, gap_fill: Some(at(9004)) }),
            metrics,
            console: Some(Console { listen: at(9006), hosts: Vec::new(), card: CardKind::Unknown }),
            logins: vec![login("AAAA", "ALICE", "BOX00001"), login("BBBB", "BOB", "BOX00002")],
            sample_series: true,
            sample_quotes: true,
            sample_members: true,
            ..Config::default()
        }
    }

    /// With order entry on ports that the system picks, and no other socket, so that any number
    /// can run side by side. With no console to watch them in, the made-up members stay away.
    pub fn on_free_ports(mut self) -> Config {
        self.meo.iter_mut().chain(&mut self.fix).for_each(|service| service.listen.set_port(0));
        Config {
            control: None,
            tom: None,
            metrics: None,
            console: None,
            sample_members: false,
            ..self
        }
    }

    /// With no away quotes but those that an operator gives, and no made-up members.
    pub fn without_feeds(self) -> Config {
        Config { feeds: Vec::new(), sample_quotes: false, sample_members: false, ..self }
    }
}

/// Events that are made up as they are asked for, a fixed time apart.
struct Invented<F>(Time, F);

impl<F: FnMut(&mut Names) -> Option<Event>> Source for Invented<F> {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        self.0 = self.0 + QUOTE_PAUSE;
        Ok((self.1)(names).map(|event| Input { time: self.0, event }))
    }

    fn place(&self) -> String {
        "the sample venue".into()
    }
}

pub(crate) fn series() -> Box<dyn Source> {
    let mut all = SERIES.into_iter();
    Box::new(Invented(Time::START, move |names: &mut Names| {
        all.next().map(|(name, _)| Event::Series(Box::new(Series::named(name, names))))
    }))
}

pub(crate) fn away_market(names: &mut Names) -> Box<dyn Source> {
    let series = SERIES.map(|(name, cents)| (Series::named(name, names), Cents::saturating(cents)));
    let mut market = AwayMarket::new(1, Regime::Calm, &series, &away_venues(3, names));
    Box::new(Invented(Time::START, move |_: &mut Names| market.next().map(Event::Away)))
}
