//! Away quotes from live channels and from replays.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use mio::net::UdpSocket;
use mio::{Interest, Token};
use tickgate_capture::{Channel, Notice, Update};
use tickgate_journal::Origin;
use tickgate_types::{Event, Input};

use super::replay::Replay;
use crate::config::millis;
use crate::control::Mailbox;
use crate::net::Floor;
use crate::{Error, sample};

/// The token of every feed socket.
const FEEDS: Token = Token(usize::MAX - 1);
/// How many datagrams a socket, or events a replay, may bring before orders have their turn.
const PER_TURN: usize = 256;
const RECEIVE_BUFFER_BYTES: usize = 16 << 20;
const LOG_PAUSE: Duration = Duration::from_secs(1);

struct Live {
    name: SocketAddr,
    sockets: Vec<UdpSocket>,
    channel: Channel,
    silence: Duration,
    /// `None` while the link counts as down.
    heard: Option<Instant>,
}

pub(crate) struct Inbound {
    live: Vec<Live>,
    replays: Vec<Replay>,
    readable: bool,
    datagram: Vec<u8>,
    updates: Vec<Update>,
    /// A bad feed can go wrong a million times a second.
    next_log: Instant,
}

impl Inbound {
    /// Also gives the addresses that were bound.
    pub(crate) fn new(
        floor: &mut Floor,
        mailbox: &Mailbox,
    ) -> Result<(Inbound, Vec<SocketAddr>), Error> {
        let (mut live, mut replays, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for feed in &floor.config.feeds {
            let mut sockets = Vec::new();
            for &address in &feed.listen {
                let opened = open(address, feed.interface).and_then(|mut socket| {
                    mailbox.poll.registry().register(&mut socket, FEEDS, Interest::READABLE)?;
                    bound.push(socket.local_addr()?);
                    Ok(socket)
                });
                sockets.push(
                    opened.map_err(Error::io(format_args!("receive the feed on {address}")))?,
                );
            }
            if let Some(path) = &feed.capture {
                replays.push(Replay::capture(path, feed.speed, mailbox.waker())?);
            } else {
                let (name, silence) = (bound[bound.len() - sockets.len()], millis(feed.silence_ms));
                live.push(Live {
                    name,
                    sockets,
                    channel: Channel::default(),
                    silence,
                    heard: None,
                });
            }
        }
        if floor.config.sample_quotes {
            replays.push(Replay::start(sample::away_market, 1.0, mailbox.waker())?);
        }
        if !live.is_empty() {
            // The feeds went on while the gateway was down.
            let market = floor.ledger.venue.engine.market();
            market.away_quotes().for_each(|away| floor.stale.doubt(&away));
        }
        let (datagram, next_log) = (vec![0; 1 << 16], Instant::now());
        Ok((
            Inbound { live, replays, readable: true, datagram, updates: Vec::new(), next_log },
            bound,
        ))
    }

    #[inline]
    pub(crate) fn on_event(&mut self, event: &mio::event::Event) {
        self.readable |= event.token() == FEEDS;
    }

    /// Applies what has come. Whether there is more.
    #[inline]
    pub(crate) fn receive(&mut self, now: Instant, floor: &mut Floor) -> bool {
        let (readable, mut more) = (std::mem::take(&mut self.readable), false);
        for index in 0..self.live.len() {
            for socket in 0..if readable { self.live[index].sockets.len() } else { 0 } {
                self.readable |= (0..PER_TURN).all(|_| self.read(index, socket, now, floor));
            }
            let live = &mut self.live[index];
            if live.heard.take_if(|heard| now - *heard > live.silence).is_some() {
                log::warn!("feed {} is silent, so its series are stale", live.name);
                live.channel.link_down(|update| self.updates.push(update));
                self.apply(index, now, floor);
            }
        }
        for index in 0..self.replays.len() {
            more |= (0..PER_TURN).all(|_| {
                let event = self.replays[index].next(&mut floor.ledger.venue.names);
                event.map(|event| self.submit(event, now, floor)).is_some()
            });
        }
        more || self.readable
    }

    /// Whether there was a datagram.
    fn read(&mut self, index: usize, socket: usize, now: Instant, floor: &mut Floor) -> bool {
        let (live, ledger) = (&mut self.live[index], &mut floor.ledger);
        let Ok(bytes) = live.sockets[socket].recv(&mut self.datagram) else { return false };
        let (datagram, names) = (&self.datagram[..bytes], &mut ledger.venue.names);
        live.channel.decode(datagram, ledger.now, names, |update| self.updates.push(update));
        let stray = |update: &Update| {
            matches!(update, Update::Notice(Notice::Foreign | Notice::Damaged(_)))
        };
        if !self.updates.iter().any(stray) {
            live.heard = Some(now);
        }
        self.apply(index, now, floor);
        true
    }

    fn apply(&mut self, index: usize, now: Instant, floor: &mut Floor) {
        let mut updates = std::mem::take(&mut self.updates);
        for update in updates.drain(..) {
            match update {
                Update::Input(Input { event, .. }) => self.submit(event, now, floor),
                Update::Stale(series) => floor.stale.set_gap(series, true),
                Update::Recovered(series) => floor.stale.set_gap(series, false),
                Update::Notice(Notice::Filled(_)) => {}
                Update::Notice(notice) => {
                    floor.counts.feed_gaps += u64::from(matches!(notice, Notice::Gap(_)));
                    let name = self.live[index].name;
                    self.warn(now, format_args!("feed {name}: {notice}"));
                }
            }
        }
        self.updates = updates;
    }

    fn submit(&mut self, event: Event, now: Instant, floor: &mut Floor) {
        let input = Input { time: floor.ledger.now, event };
        let quoted = if let Event::Away(away) = &input.event { Some(*away) } else { None };
        if !floor.ledger.is_foreign(&input) {
            match (floor.ledger.submit(input.event, Origin::Venue), quoted) {
                (Ok(()), Some(away)) => floor.stale.hear(&away),
                // Clients may name the new series in this same turn.
                (Ok(()), None) => floor.ledger.venue.settle(),
                (Err(cause), _) => {
                    // Orders would be judged without this quote.
                    quoted.inspect(|away| floor.stale.doubt(away));
                    floor.counts.feed_refused += 1;
                    self.warn(now, format_args!("a feed's event was left out: {cause}"));
                }
            }
        }
        floor.ledger.make_room();
    }

    fn warn(&mut self, now: Instant, text: std::fmt::Arguments) {
        if now >= self.next_log {
            self.next_log = now + LOG_PAUSE;
            log::warn!("{text}");
        }
    }

    /// Takes every series as it stands, and says how many were stale.
    pub(crate) fn clear(&mut self, floor: &mut Floor) -> usize {
        let count = floor.stale.count();
        self.live.iter_mut().for_each(|live| live.channel.clear(drop));
        floor.stale.clear();
        count
    }
}

fn open(address: SocketAddr, interface: Ipv4Addr) -> io::Result<UdpSocket> {
    use socket2::{Domain, Socket, Type};
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    socket.set_nonblocking(true)?;
    // The kernel holds this to its own limit.
    socket.set_recv_buffer_size(RECEIVE_BUFFER_BYTES)?;
    socket.set_reuse_address(address.ip().is_multicast())?;
    socket.bind(&address.into())?;
    match address.ip() {
        IpAddr::V4(group) if group.is_multicast() => {
            socket.join_multicast_v4(&group, &interface)?
        }
        IpAddr::V6(group) if group.is_multicast() => socket.join_multicast_v6(&group, 0)?,
        _ => {}
    }
    Ok(UdpSocket::from_std(socket.into()))
}
