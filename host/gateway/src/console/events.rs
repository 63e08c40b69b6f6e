//! A series' events, with the types and reasons of the event formats.

use serde::Serialize;
use tickgate_types::{Keyword, Names, Order, OrderId, Outcome, Output, Price, Time};

use super::json::{Millis, Spelled, Text};
use crate::state::Happening;

#[derive(Serialize)]
pub(super) struct EventRow {
    time: Millis,
    kind: &'static str,
    side: Option<&'static str>,
    qty: Option<u64>,
    price: Option<Spelled<Price>>,
    display: Option<Spelled<Price>>,
    /// A new order's time in force, or `iso`.
    tif: Option<&'static str>,
    venue: Option<Text>,
    reason: Option<&'static str>,
    rule: Option<&'static str>,
    /// Empty for a caller who may not see members.
    orders: Vec<Text>,
}

impl EventRow {
    pub(super) fn of(event: &Happening, names: &Names, names_members: bool) -> Option<EventRow> {
        let (output, order) = match *event {
            Happening::Output(output, order) => (output, order),
            Happening::Stale { time, stale } => {
                return Some(EventRow::bare(time, if stale { "stale" } else { "trusted" }));
            }
        };
        let mut row = EventRow::of_output(output, names)?;
        row.rule = output.rule.map(Keyword::as_str);
        if let Some(Order { side, qty, price, tif, iso, .. }) = order {
            row.side = Some(side.as_str());
            row.tif = Some(if iso { "iso" } else { tif.as_str() });
            row = row.sized(qty).priced(price);
        }
        if names_members {
            let ids = orders_in(output.outcome).into_iter().flatten();
            row.orders = ids.map(|id| Text::of(&names[id])).collect();
        }
        Some(row)
    }

    fn of_output(output: Output, names: &Names) -> Option<EventRow> {
        let row = |kind| EventRow::bare(output.time, kind);
        Some(match output.outcome {
            Outcome::Accepted { .. } => row("accepted"),
            Outcome::Rejected { reason, .. } => row("rejected").because(reason),
            Outcome::Trade(trade) => row("trade").sized(trade.qty).priced(trade.price),
            Outcome::Booked { qty, book, display, .. } => {
                EventRow { display: display.map(Spelled), ..row("booked").sized(qty).priced(book) }
            }
            Outcome::Replaced { qty, .. } => row("replaced").sized(qty),
            Outcome::Cancelled { qty, reason, .. } => row("cancelled").sized(qty).because(reason),
            Outcome::Imbalance(imbalance) => EventRow {
                side: Some(imbalance.side.as_str()),
                ..row("imbalance").sized(imbalance.unfilled).priced(imbalance.price)
            },
            Outcome::Routed { route, .. } => EventRow {
                side: Some(route.side.as_str()),
                venue: Some(Text::of(&names[route.venue])),
                ..row("routed").sized(route.qty).priced(route.price)
            },
            Outcome::RouteFilled { route, filled } => EventRow {
                venue: Some(Text::of(&names[route.venue])),
                ..row("route-filled").sized(filled).priced(route.price)
            },
            Outcome::Waiting { reason, .. } => row("waiting").because(reason),
            Outcome::Opened { price, .. } => row("opened").priced(price),
            Outcome::Halted { .. } => row("halted"),
            Outcome::Closed { .. } => row("closed"),
            Outcome::Expired { .. } => row("expired"),
            _ => return None,
        })
    }

    fn bare(time: Time, kind: &'static str) -> EventRow {
        EventRow {
            time: time.into(),
            kind,
            side: None,
            qty: None,
            price: None,
            display: None,
            tif: None,
            venue: None,
            reason: None,
            rule: None,
            orders: Vec::new(),
        }
    }

    fn sized(self, qty: impl Into<u64>) -> EventRow {
        EventRow { qty: Some(qty.into()), ..self }
    }

    fn priced(self, price: impl Into<Option<Price>>) -> EventRow {
        EventRow { price: price.into().map(Spelled), ..self }
    }

    fn because(self, reason: impl Keyword) -> EventRow {
        EventRow { reason: Some(reason.as_str()), ..self }
    }
}

/// A trade has the buyer's and then the seller's.
fn orders_in(outcome: Outcome) -> [Option<OrderId>; 2] {
    match outcome {
        Outcome::Accepted { id }
        | Outcome::Rejected { id, .. }
        | Outcome::Booked { id, .. }
        | Outcome::Replaced { id, .. }
        | Outcome::Cancelled { id, .. } => [Some(id), None],
        Outcome::Routed { route, .. } | Outcome::RouteFilled { route, .. } => {
            [Some(route.id), None]
        }
        Outcome::Trade(trade) => [Some(trade.buy), Some(trade.sell)],
        _ => [None, None],
    }
}
