//! `tickgate send`.

use std::io::{self, Write};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use tickgate_client::{
    Capacity, Client, Error, Event, Order, Price, Request, Series, Side, TimeInForce,
};
use tickgate_types::Keyword;

use crate::login::LoginArgs;

const EXAMPLES: &str = "\
Examples, with `tickgate serve` running:
  tickgate send series
  tickgate send buy 10 1 0.05 --id 1001
  tickgate send replace 1001 buy 4 1 0.10 --id 1002
  tickgate send cancel 1002 1
  tickgate send sell 5 1 1.25 --tif ioc --iso";

/// Enter, replace or cancel an order by hand, and print the gateway's replies
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    /// The gateway's MEO address
    #[arg(long, global = true, value_name = "ADDR", default_value = "127.0.0.1:9001")]
    connect: String,
    #[command(flatten)]
    login: LoginArgs,
    /// This request's id, which the member must not have used [default: from the clock]
    #[arg(long, global = true)]
    id: Option<u32>,
    /// Stay this long after the answer, and print later fills and cancels
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0)]
    wait: u32,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the series and their product ids
    #[command(after_help = EXAMPLES)]
    Series,
    /// Enter an order to buy
    #[command(after_help = EXAMPLES)]
    Buy(Terms),
    /// Enter an order to sell
    #[command(after_help = EXAMPLES)]
    Sell(Terms),
    /// Change an order's size or price; it then goes by this request's id
    #[command(after_help = EXAMPLES)]
    Replace {
        /// The order's id
        order: u32,
        /// The order's side
        #[arg(value_parser = word(Side::ALL), ignore_case = true)]
        side: Side,
        #[command(flatten)]
        terms: Terms,
    },
    /// Cancel an order
    #[command(after_help = EXAMPLES)]
    Cancel {
        /// The order's id
        order: u32,
        /// Its series, by name or product id
        series: String,
    },
}

#[derive(clap::Args)]
struct Terms {
    /// Contracts; in a replace, the new total with fills included
    qty: u32,
    /// The series, by name or product id
    series: String,
    /// The limit price in dollars, or `market`
    #[arg(value_parser = limit)]
    price: Limit,
    /// Time in force
    #[arg(long, default_value = "day", ignore_case = true)]
    #[arg(value_parser = word(&[TimeInForce::Day, TimeInForce::Ioc, TimeInForce::Fok]))]
    tif: TimeInForce,
    /// Mark it an Intermarket Sweep Order
    #[arg(long)]
    iso: bool,
    /// Ticks of price protection [default: the venue's]
    #[arg(long, value_name = "TICKS")]
    protection: Option<u8>,
    /// On whose account
    #[arg(long, default_value = "firm", ignore_case = true, value_parser = word(Capacity::ALL))]
    capacity: Capacity,
}

/// A market order must be asked for by name, lest a forgotten price send one.
#[derive(Clone, Copy)]
struct Limit(Option<Price>);

fn limit(text: &str) -> Result<Limit, tickgate_types::ParsePriceError> {
    let market = text.eq_ignore_ascii_case("market");
    (!market).then(|| text.trim_start_matches('$').parse()).transpose().map(Limit)
}

fn word<K: Keyword + Send + Sync>(words: &[K]) -> impl TypedValueParser<Value = K> {
    PossibleValuesParser::new(words.iter().map(|word| word.as_str()))
        .try_map(|word| K::parse(&word).ok_or("unknown word"))
}

impl Terms {
    fn order(&self, side: Side, listed: &[Series]) -> anyhow::Result<Order> {
        let mut order = Order::new(product(&self.series, listed)?, side, self.qty, self.price.0);
        (order.tif, order.iso) = (self.tif, self.iso);
        (order.protection, order.capacity) = (self.protection, self.capacity);
        Ok(order)
    }
}

fn product(name: &str, listed: &[Series]) -> anyhow::Result<u32> {
    let by_id = listed.iter().find(|series| name.parse() == Ok(series.product));
    let mut by_name = listed.iter().filter(|series| series.is_named(name));
    match (by_id, by_name.next(), by_name.next()) {
        (Some(series), ..) | (None, Some(series), None) => Ok(series.product),
        (None, Some(_), Some(_)) => bail!("several series are named {name:?}: give the product id"),
        (None, None, _) => bail!("no series is named {name:?}: `tickgate send series` lists them"),
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let login = args.login.login().replay_from(1);
    let Client { mut sender, mut receiver } = Client::connect(&args.connect, &login)
        .with_context(|| format!("cannot log in to a gateway at {}", args.connect))?;
    // Of the replay, only the series are wanted.
    while receiver.buffered().is_some() {}

    let (listed, mut out) = (receiver.series(), io::stdout().lock());
    let request = match &args.action {
        Action::Series => {
            writeln!(out, "product  {:21}  {:11}  ticks", "series", "underlying")?;
            for Series { product, name, underlying, ticks, .. } in listed {
                writeln!(out, "{product:>7}  {name:21}  {underlying:11}  {ticks}")?;
            }
            None
        }
        Action::Buy(terms) => Some(Request::New(terms.order(Side::Buy, listed)?)),
        Action::Sell(terms) => Some(Request::New(terms.order(Side::Sell, listed)?)),
        Action::Replace { order, side, terms } => {
            Some(Request::Replace { target: *order, order: terms.order(*side, listed)? })
        }
        Action::Cancel { order, series } => {
            Some(Request::Cancel { target: *order, product: product(series, listed)? })
        }
    };
    if let Some(request) = request {
        let millis = SystemTime::UNIX_EPOCH.elapsed()?.as_millis();
        sender.send(args.id.unwrap_or((millis % u128::from(u32::MAX)) as u32 + 1), request)?;
        loop {
            let event = receiver.receive()?;
            writeln!(out, "{event}")?;
            if let Event::Accepted { .. } | Event::Rejected { .. } = event {
                break;
            }
        }
    }

    let until = Instant::now() + Duration::from_secs(args.wait.into());
    while let Some(event) = receiver.receive_timeout(until - Instant::now())? {
        writeln!(out, "{event}")?;
    }
    // The gateway sends what the request caused before it closes.
    sender.logout()?;
    loop {
        match receiver.receive() {
            Ok(event) => writeln!(out, "{event}")?,
            Err(Error::Closed | Error::Goodbye(_)) => return Ok(()),
            Err(error) => return Err(error.into()),
        }
    }
}
