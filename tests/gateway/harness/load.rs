//! Traders on threads, who follow their venue from one gateway to the next.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tickgate_client::{Error, Order, Price, Side, TimeInForce};

use super::audit::Account;
use super::site::Gateway;
use super::until;

/// How many requests a trader leaves unanswered.
pub const WINDOW: usize = 8;
/// How long a trader waits before it looks whether its venue has moved.
pub const GLANCE: Duration = Duration::from_millis(20);

pub trait Trader: Send {
    /// The service that it connects to.
    fn service(&self) -> &'static str;

    /// Recovers what it missed, and trades until the load ends and everything is answered. Any
    /// loss that it can see by itself is a panic.
    fn trade(&mut self, address: SocketAddr, venue: &Venue) -> Result<(), Error>;

    fn account(&self) -> &Account;
}

/// What traders share.
#[derive(Default)]
pub struct Venue {
    addresses: Mutex<Vec<(&'static str, SocketAddr)>>,
    ending: AtomicBool,
    abandoned: AtomicBool,
    acknowledged: AtomicU64,
    /// Between one window of requests and the next.
    pub pause: Duration,
}

impl Venue {
    pub fn is_ending(&self) -> bool {
        self.ending.load(SeqCst)
    }

    pub fn count_acknowledgement(&self) {
        self.acknowledged.fetch_add(1, SeqCst);
    }

    /// Fails if the gateway at `address` is no longer the one to trade on.
    pub fn check(&self, address: SocketAddr) -> Result<(), Error> {
        let current = self.addresses.lock().unwrap().iter().any(|&(_, known)| known == address);
        if current { Ok(()) } else { Err(Error::Closed) }
    }

    fn address(&self, service: &str) -> Option<SocketAddr> {
        let addresses = self.addresses.lock().unwrap();
        addresses.iter().find(|(name, _)| *name == service).map(|&(_, address)| address)
    }

    fn follow(&self, trader: &mut dyn Trader) {
        while !self.abandoned.load(SeqCst) {
            match self.address(trader.service()).map(|address| trader.trade(address, self)) {
                Some(Ok(())) => return,
                Some(Err(error @ Error::Protocol(_))) => panic!("{error}"),
                _ => thread::sleep(Duration::from_millis(5)),
            }
        }
    }
}

pub struct Load {
    venue: Arc<Venue>,
    threads: Vec<JoinHandle<Box<dyn Trader>>>,
}

impl Load {
    /// The traders wait until they are directed to a gateway.
    pub fn start(traders: Vec<Box<dyn Trader>>, pause: Duration) -> Load {
        let venue = Arc::new(Venue { pause, ..Venue::default() });
        let threads = traders.into_iter().map(|mut trader| {
            let venue = venue.clone();
            thread::spawn(move || {
                venue.follow(&mut *trader);
                trader
            })
        });
        Load { threads: threads.collect(), venue }
    }

    pub fn direct_to(&self, gateway: &Gateway) {
        let addresses = ["meo", "fix"].map(|service| (service, gateway.address(service)));
        *self.venue.addresses.lock().unwrap() = addresses.into();
    }

    /// A dead gateway's ports may become anyone's, so no trader connects to them again.
    pub fn kill(&self, gateway: &mut Gateway) {
        let mut addresses = self.venue.addresses.lock().unwrap();
        gateway.kill();
        addresses.clear();
    }

    pub fn acknowledged(&self) -> u64 {
        assert!(!self.threads.iter().any(JoinHandle::is_finished), "a trader has failed");
        self.venue.acknowledged.load(SeqCst)
    }

    /// Waits until this many more orders are acknowledged.
    #[track_caller]
    pub fn await_orders(&self, count: u64) {
        let target = self.acknowledged() + count;
        until("orders to be acknowledged", || self.acknowledged() >= target);
    }

    /// Ends the trading, and has each trader collect its last fills.
    pub fn finish(mut self) -> Vec<Account> {
        self.venue.ending.store(true, SeqCst);
        until("the last answers", || self.threads.iter().all(JoinHandle::is_finished));
        let traders: Vec<_> = self.threads.drain(..).map(|thread| thread.join().unwrap()).collect();
        let settle = |mut trader: Box<dyn Trader>| {
            trader.trade(self.venue.address(trader.service()).unwrap(), &self.venue).unwrap();
            trader.account().clone()
        };
        traders.into_iter().map(settle).collect()
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        self.venue.abandoned.store(true, SeqCst);
        self.venue.ending.store(true, SeqCst);
        self.venue.addresses.lock().unwrap().clear();
    }
}

/// An order in product 1 and inside the away market, which is as likely to trade as to rest.
pub fn random_order(random: &mut fastrand::Rng) -> Order {
    let (side, price) =
        (Side::BOTH[random.usize(..2)], Price::from_cents(random.u32(107..=113).into()));
    let mut order = Order::new(1, side, random.u32(1..=20), Some(price));
    if random.u8(..4) == 0 {
        order.tif = TimeInForce::Ioc;
    }
    order
}
