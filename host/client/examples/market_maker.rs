//! Quotes the sample venue by auto-replace, trips its risk manager and resets it.
//!
//! Start `tickgate serve`, then run `cargo run -p tickgate-client --example market_maker [ADDRESS]`.

use std::error::Error;
use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use tickgate_client::{
    Capacity, Client, Event, Login, Order, Price, Request, RiskLimit, Series, Side, TimeInForce,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// An auto-replace id is good for each series and side, any number of times.
const QUOTE_ID: u32 = 1;
const SIZE: u32 = 10;

struct Maker<W> {
    client: Client,
    series: Series,
    log: W,
}

impl<W: Write> Maker<W> {
    /// Prints events, up to the first that `is_last` picks.
    fn hear_until(&mut self, mut is_last: impl FnMut(&Event) -> bool) -> Result<()> {
        loop {
            let event = self.client.receiver.receive_timeout(Duration::from_secs(30))?;
            let event = event.ok_or("the venue is silent")?;
            writeln!(self.log, "  {event}")?;
            if is_last(&event) {
                return Ok(());
            }
        }
    }

    /// Sends a bid and an offer in one message. No size and no prices cancel them.
    fn quote(&mut self, size: u32, cents: Option<(i64, i64)>) -> Result<()> {
        let side = |side, cents: Option<i64>| {
            let mut order =
                Order::new(self.series.product, side, size, cents.map(Price::from_cents));
            (order.capacity, order.post_only) = (Capacity::MarketMaker, true);
            Request::AutoReplace { order_id: QUOTE_ID, order }
        };
        let (bid, ask) = cents.unzip();
        self.client.sender.send_all(1, &[side(Side::Buy, bid), side(Side::Sell, ask)])?;
        self.hear_until(|event| {
            matches!(event, Event::Accepted { id: 2, .. } | Event::Rejected { id: 2, .. })
        })
    }
}

/// The other side: sweeps up to 2.00, whatever the away market is.
fn buy(taker: &mut Client, id: u32, product: u32) -> Result<()> {
    let mut order = Order::new(product, Side::Buy, SIZE, Some(Price::from_cents(200)));
    (order.tif, order.iso) = (TimeInForce::Ioc, true);
    Ok(taker.sender.send(id, Request::New(order))?)
}

/// The whole session, told to `log`.
pub fn run(address: &str, log: impl Write) -> Result<()> {
    let mut taker = Client::connect(address, &Login::new("BOB", "BOX00002", "BBBB"))?;
    let login = Login::new("ALICE", "BOX00001", "AAAA").replay_from(1);
    let mut client = Client::connect(address, &login)?;
    while client.receiver.buffered().is_some() {}
    let series = client.receiver.series().first().ok_or("the venue has no series")?.clone();
    let (product, underlying) = (series.product, series.underlying.clone());
    let mut maker = Maker { client, series, log };
    // A member may use an ordinary order's id only once, so take them from the clock.
    let id = SystemTime::UNIX_EPOCH.elapsed()?.as_millis() as u32 % 1_000_000_000 + 1;

    writeln!(maker.log, "stop at 150% of a quote's size in 15 s")?;
    maker.client.sender.set_risk_limit(Some(&underlying), Some(RiskLimit::new(150, 15_000)))?;
    maker.hear_until(|event| matches!(event, Event::RiskLimit(_)))?;

    writeln!(maker.log, "quote {}, and move the quote", maker.series.name)?;
    maker.quote(SIZE, Some((50, 200)))?;
    maker.quote(SIZE, Some((55, 195)))?;

    writeln!(maker.log, "the offer is bought: 100%")?;
    buy(&mut taker, id, product)?;
    maker.hear_until(|event| matches!(event, Event::Filled(_)))?;
    maker.quote(SIZE, Some((60, 200)))?;

    writeln!(maker.log, "it is bought again: 200%")?;
    buy(&mut taker, id + 1, product)?;
    maker.hear_until(|event| matches!(event, Event::Cancelled { .. }))?;
    maker.quote(SIZE, Some((60, 200)))?;

    writeln!(maker.log, "reset, quote again and withdraw")?;
    maker.client.sender.reset_protection(&underlying)?;
    maker.hear_until(|event| matches!(event, Event::ProtectionReset(_)))?;
    maker.quote(SIZE, Some((60, 200)))?;
    maker.quote(0, None)?;
    taker.sender.logout()?;
    Ok(maker.client.sender.logout()?)
}

fn main() -> Result<()> {
    run(&std::env::args().nth(1).unwrap_or("127.0.0.1:9001".into()), io::stdout())
}
