//! Outputs as JSON.

use tickgate_types::{Names, Outcome, Output, Route};

use super::inputs::scoped;
use super::object::Object;
use super::stamp::Stamps;

/// An outcome's `type`.
pub(super) fn kind(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Accepted { .. } => "accepted",
        Outcome::Rejected { .. } => "rejected",
        Outcome::Trade(_) => "trade",
        Outcome::Booked { .. } => "booked",
        Outcome::Replaced { .. } => "replaced",
        Outcome::Cancelled { .. } => "cancelled",
        Outcome::Bbo { .. } => "bbo",
        Outcome::Imbalance(_) => "imbalance",
        Outcome::Routed { .. } => "routed",
        Outcome::RouteFilled { .. } => "route-filled",
        Outcome::Waiting { .. } => "waiting",
        Outcome::Opened { .. } => "opened",
        Outcome::Halted { .. } => "halted",
        Outcome::Closed { .. } => "closed",
        Outcome::Expired { .. } => "expired",
        Outcome::RiskTripped { .. } => "risk-tripped",
        Outcome::SideTripped { .. } => "side-tripped",
        _ => "unknown",
    }
}

pub(super) fn write(out: &mut Vec<u8>, stamps: &mut Stamps, output: &Output, names: &Names) {
    let mut line = Object::begin(out, stamps, kind(&output.outcome), output.time);
    match output.outcome {
        Outcome::Accepted { id } => line.text("id", &names[id]),
        Outcome::Rejected { id, reason } => line.text("id", &names[id]).word("reason", reason),
        Outcome::Trade(trade) => line
            .serial("trade", trade.number)
            .text("series", &names[trade.series])
            .price("price", trade.price)
            .count("qty", trade.qty)
            .text("buy", &names[trade.buy])
            .text("sell", &names[trade.sell]),
        Outcome::Booked { id, qty, book, display } => line
            .text("id", &names[id])
            .count("qty", qty)
            .price("book", book)
            .price_or_null("display", display),
        Outcome::Replaced { id, qty } => line.text("id", &names[id]).count("qty", qty),
        Outcome::Cancelled { id, qty, reason } => {
            line.text("id", &names[id]).count("qty", qty).word("reason", reason)
        }
        Outcome::Bbo { series, levels } => line.text("series", &names[series]).levels(levels),
        Outcome::Imbalance(imbalance) => line
            .text("series", &names[imbalance.series])
            .word("side", imbalance.side)
            .price("price", imbalance.price)
            .count("matched", imbalance.matched)
            .count("routed", imbalance.routed)
            .count("unfilled", imbalance.unfilled),
        Outcome::Routed { route, filled } => {
            routed(&mut line, route, (filled != route.qty).then_some(filled), names)
        }
        Outcome::RouteFilled { route, filled } => routed(&mut line, route, Some(filled), names),
        Outcome::Waiting { series, reason } => {
            line.text("series", &names[series]).word("reason", reason)
        }
        Outcome::Opened { series, price } => {
            line.text("series", &names[series]).price_or_null("price", price)
        }
        Outcome::Halted { series } | Outcome::Closed { series } | Outcome::Expired { series } => {
            line.text("series", &names[series])
        }
        Outcome::RiskTripped { member, scope } => {
            let (key, name) = scoped(scope, names);
            line.text("member", &names[member]).text(key, name)
        }
        Outcome::SideTripped { member, series, side, id } => line
            .text("member", &names[member])
            .text("series", &names[series])
            .word("side", side)
            .text("id", &names[id]),
        _ => &mut line,
    }
    .maybe("rule", output.rule, Object::word);
    line.end();
}

fn routed<'l, 'a>(
    line: &'l mut Object<'a>,
    route: Route,
    filled: Option<u32>,
    names: &Names,
) -> &'l mut Object<'a> {
    line.text("id", &names[route.id])
        .text("venue", &names[route.venue])
        .price("price", route.price)
        .count("qty", route.qty)
        .serial("route", route.number)
        .maybe("filled", filled, Object::count)
}
