//! The commands that run on the matching thread.

use std::fmt::Write;

use tickgate_formats::{Escaped, LineParser, excerpt};
use tickgate_journal::{Frame, Origin};
use tickgate_types::{OccSymbol, Price, SeriesId, Side};

use super::Reply;
use crate::ledger::Ledger;
use crate::venue::Venue;

/// The longest event, which leaves its frame room for its names too.
pub(super) const MAX_EVENT_BYTES: usize = Frame::MAX_BYTES / 4;

/// Applies one line of JSON, and tells what came of it.
pub(crate) fn event(ledger: &mut Ledger, line: &str) -> Result<Reply, String> {
    if line.len() > MAX_EVENT_BYTES {
        return Err(format!("an event may have {MAX_EVENT_BYTES} bytes at most"));
    }
    let parsed = LineParser::default().parse(line, ledger.now, &mut ledger.venue.names)?;
    let Some(input) = parsed else { return Ok(Reply::Text(String::new())) };
    if ledger.is_foreign(&input) {
        return Err("this shard does not list that series or underlying".into());
    }
    ledger.venue.desk.passing.watch = Some(Vec::new());
    let submitted = ledger.submit(input.event, Origin::Venue);
    ledger.venue.settle();
    let outcome = ledger.venue.watched(|_| true);
    submitted.inspect(|()| log::info!("operator: {}", Escaped(line.trim())))?;
    Ok(Reply::Text(outcome))
}

pub(crate) fn scoped(ledger: &mut Ledger, kind: &str, name: &str) -> Result<Reply, String> {
    let line = match find(&ledger.venue, name) {
        Some(series) => serde_json::json!({"type": kind, "series": &ledger.venue.names[series]}),
        None => serde_json::json!({"type": kind, "underlying": name}),
    };
    event(ledger, &line.to_string())
}

/// By its name, its OCC symbol however padded, or its product id.
fn find(venue: &Venue, name: &str) -> Option<SeriesId> {
    let products = &venue.desk.products;
    let named = |name: &str| products.of(venue.names.find(name)?);
    let product = named(name)
        .or_else(|| named(&OccSymbol::parse(name)?.to_string()))
        .or_else(|| products.get(name.parse().ok()?));
    product.map(|product| product.series.id)
}

pub(crate) fn book(venue: &Venue, name: &str, depth: usize) -> Result<Reply, String> {
    let series =
        find(venue, name).ok_or_else(|| format!("no series is called {}", excerpt(name)))?;
    let mut table = String::new();
    write_book(venue, series, depth, &mut table).map_err(|error| error.to_string())?;
    Ok(Reply::Text(table))
}

fn write_book(venue: &Venue, series: SeriesId, depth: usize, out: &mut String) -> std::fmt::Result {
    let (market, names) = (venue.engine.market(), &venue.names);
    let price = |price: Option<Price>| price.map_or("-".into(), |price| price.to_string());
    let (away, status) = (market.abbo(series), market.status(series));
    let status = status.map(|status| status.to_string()).unwrap_or_default();
    let (name, bid, ask) = (Escaped(&names[series]), price(away.bid), price(away.ask));
    writeln!(out, "{name}: {status}, away market {bid} x {ask}")?;
    writeln!(out, "side     open  filled    limit     book  display  id")?;
    for side in Side::BOTH {
        let mut orders = market.orders(series).filter(|order| order.side == side);
        for order in orders.by_ref().take(depth) {
            let [limit, book, display] = [order.limit, order.book, order.display].map(price);
            let (open, filled, id) = (order.open, order.filled, Escaped(&names[order.id]));
            writeln!(
                out,
                "{side:<4} {open:>8} {filled:>7} {limit:>8} {book:>8} {display:>8}  {id}"
            )?;
        }
        if let more @ 1.. = orders.count() {
            writeln!(out, "{side:<4} and {more} more")?;
        }
    }
    Ok(())
}
