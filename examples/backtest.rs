//! A backtest: join the best away bid of every series in the files, and count what fills.
//!
//!     tickgate generate --events 100000 > flow.jsonl
//!     cargo run --release --example backtest flow.jsonl

use std::collections::HashMap;

use tickgate::{Event, Input, Order, OrderId, Outcome, Report, SeriesId, Side, Venue};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    let mut files = tickgate::open(&paths)?;
    let mut venue = Venue::new();
    let mut bids: HashMap<SeriesId, OrderId> = HashMap::new();
    let (mut sent, mut bought) = (0, 0);

    while venue.feed(&mut files)? {
        while let Some(report) = venue.next_report() {
            match report {
                Report::Input(Input { event: Event::Away(away), .. }) => {
                    let Some(price) = venue.abbo(away.series).bid else { continue };
                    let resting = bids.get(&away.series).and_then(|&id| venue.order(id));
                    if resting.is_some_and(|order| order.limit == Some(price)) {
                        continue;
                    }
                    if let Some(order) = resting {
                        venue.submit(Event::Cancel(order.id))?;
                    }
                    sent += 1;
                    let id = venue.intern(&format!("mine-{sent}"));
                    bids.insert(away.series, id);
                    venue.submit(Event::Order(Order::new(
                        id,
                        away.series,
                        Side::Buy,
                        1,
                        Some(price),
                    )))?;
                }
                Report::Output(output) => {
                    if let Outcome::Trade(trade) = output.outcome
                        && venue.names()[trade.buy].starts_with("mine-")
                    {
                        bought += trade.qty;
                    }
                }
                _ => {}
            }
        }
    }
    println!("{sent} bids bought {bought} contracts");
    Ok(())
}
