//! Outcomes in plain words: whom each concerns, and what it says. Users' text is escaped here.

use std::fmt::{self, Display, Write};

use tickgate_types::{
    CancelReason, Capacity, Event, Level, Name, Names, Order, Outcome, Price, RejectReason, Sides,
    TimeInForce, WaitReason,
};

use super::inputs::scoped;
use crate::escape::Escaped;

pub(super) fn name(names: &Names, handle: impl Name) -> Escaped<'_> {
    Escaped(&names[handle])
}

pub(super) fn market(levels: Sides<Option<Level>>) -> impl Display {
    fmt::from_fn(move |f| {
        for (word, level, gap) in [("bid", levels.bid, ", "), ("offer", levels.ask, "")] {
            match level {
                Some(Level { price, size }) => write!(f, "{word} {price} x {size}{gap}")?,
                None => write!(f, "no {word}{gap}")?,
            }
        }
        Ok(())
    })
}

/// `request` is the order or quote that the outcome may answer.
pub(super) fn outcome(
    subject: &mut String,
    detail: &mut String,
    outcome: &Outcome,
    request: Option<&Event>,
    names: &Names,
) -> fmt::Result {
    let mut about = |name: Escaped| write!(subject, "{name}");
    match *outcome {
        Outcome::Accepted { id } => {
            about(name(names, id))?;
            request.map_or(Ok(()), |request| terms(detail, request, names))
        }
        Outcome::Rejected { id, reason } => {
            about(name(names, id))?;
            write!(detail, "{} ({reason})", why_rejected(reason))
        }
        Outcome::Trade(trade) => {
            about(name(names, trade.series))?;
            let (buy, sell) = (name(names, trade.buy), name(names, trade.sell));
            let (qty, price, number) = (trade.qty, trade.price, trade.number);
            write!(detail, "{buy} buys {qty} at {price} from {sell} (trade {number})")
        }
        Outcome::Booked { id, qty, book, display } => {
            about(name(names, id))?;
            write!(detail, "{qty} resting at {book}")?;
            match display {
                Some(display) if display == book => Ok(()),
                Some(display) => {
                    write!(detail, ", shown at {display} so as not to lock the away market")
                }
                None => write!(detail, ", not shown, since any price would lock the away market"),
            }
        }
        Outcome::Replaced { id, qty } => {
            about(name(names, id))?;
            write!(detail, "{qty} now open")
        }
        Outcome::Cancelled { id, qty, reason } => {
            about(name(names, id))?;
            write!(detail, "{qty} cancelled: {} ({reason})", why_cancelled(reason))
        }
        Outcome::Bbo { series, levels } => {
            about(name(names, series))?;
            write!(detail, "{}", market(levels))
        }
        Outcome::Imbalance(imbalance) => {
            about(name(names, imbalance.series))?;
            write!(
                detail,
                "{} imbalance at {}: {} would trade here, {} be routed and {} be left",
                imbalance.side,
                imbalance.price,
                imbalance.matched,
                imbalance.routed,
                imbalance.unfilled
            )
        }
        Outcome::Routed { route, filled } | Outcome::RouteFilled { route, filled } => {
            about(name(names, route.id))?;
            let (venue, qty, price) = (name(names, route.venue), route.qty, route.price);
            let when = if matches!(outcome, Outcome::Routed { .. }) { "at once" } else { "later" };
            write!(
                detail,
                "{qty} sent to {venue} at {price}, {filled} filled {when} (route {})",
                route.number
            )
        }
        Outcome::Waiting { series, reason } => {
            about(name(names, series))?;
            write!(detail, "cannot open yet: {} ({reason})", why_waiting(reason))
        }
        Outcome::Opened { series, price } => {
            about(name(names, series))?;
            match price {
                Some(price) => write!(detail, "opening price {price}"),
                None => write!(detail, "no opening trade"),
            }
        }
        Outcome::Halted { series } => {
            about(name(names, series))?;
            write!(detail, "orders queue until it opens again")
        }
        Outcome::Closed { series } => {
            about(name(names, series))?;
            write!(detail, "only GTC orders carry over")
        }
        Outcome::Expired { series } => {
            about(name(names, series))?;
            write!(detail, "it never opens again")
        }
        Outcome::RiskTripped { member, scope } => {
            about(name(names, member))?;
            write!(
                detail,
                "only immediate orders in {} until a reset",
                Escaped(scoped(scope, names).1)
            )
        }
        Outcome::SideTripped { member, series, side, id } => {
            about(name(names, member))?;
            let (id, series) = (name(names, id), name(names, series));
            write!(detail, "{id} is used up, so it may not {side} {series} until a reset")
        }
        _ => Ok(()),
    }
}

pub(super) fn terms(detail: &mut String, request: &Event, names: &Names) -> fmt::Result {
    match request {
        Event::Order(order) => order_terms(detail, order, names),
        Event::Quote(quote) => {
            let (member, series) = (name(names, quote.member), name(names, quote.series));
            write!(detail, "{member} quotes {series}: {}", market(quote.levels))
        }
        _ => Ok(()),
    }
}

fn order_terms(detail: &mut String, order: &Order, names: &Names) -> fmt::Result {
    let limit = |price: Option<Price>| {
        fmt::from_fn(move |f| match price {
            Some(price) => price.fmt(f),
            None => f.write_str("the market"),
        })
    };
    write!(
        detail,
        "{} {} {} at {}",
        order.side,
        order.qty,
        name(names, order.series),
        limit(order.price)
    )?;
    if order.tif != TimeInForce::Day {
        let start = detail.len();
        write!(detail, ", {}", order.tif)?;
        detail[start..].make_ascii_uppercase();
    }
    let flags = [
        (order.iso, "ISO"),
        (order.equote, "eQuote"),
        (order.route, "routable"),
        (order.linkage, "linkage"),
        (order.post_only, "post-only"),
        (order.auto_replace, "auto-replace"),
    ];
    for (_, word) in flags.into_iter().filter(|&(set, _)| set) {
        write!(detail, ", {word}")?;
    }
    if order.protection != Order::DEFAULT_PROTECTION {
        write!(detail, ", protection {}", order.protection)?;
    }
    if order.slap_codes != 0 {
        write!(detail, ", SLAP codes {:08b}", order.slap_codes)?;
    }
    if order.capacity != Capacity::Firm {
        write!(detail, ", {}", order.capacity)?;
    }
    order.member.map_or(Ok(()), |member| write!(detail, ", from {}", name(names, member)))
}

fn why_rejected(reason: RejectReason) -> &'static str {
    match reason {
        RejectReason::UnknownSeries => "no such series is defined",
        RejectReason::UnknownOrder => "no open order has this id",
        RejectReason::DuplicateId => "an earlier order had this id",
        RejectReason::BadPrice => "the price is off the tick grid, out of range or self-crossing",
        RejectReason::BadQty => "the size is not 1 to 999,999 whole contracts",
        RejectReason::BadProtection => "protection is not 0 to 20 ticks",
        RejectReason::BadType => "its instructions do not go together",
        RejectReason::NotOpen => "the series is not open",
        RejectReason::AlreadyOpen => "it is for the opening only, and the series is open",
        RejectReason::LimitState => "no market orders in a limit or straddle state",
        RejectReason::KillSwitch => "the member's kill switch is on",
        RejectReason::OrderRate => "over the member's orders a second",
        RejectReason::OrderSize => "over the member's largest size",
        RejectReason::OrderValue => "over the member's largest value",
        RejectReason::PriceCheck => "priced too far through the NBBO",
        RejectReason::StaleSeries => "the away market is in doubt",
        RejectReason::ExpiredSeries => "the series has expired",
        RejectReason::NothingToCancel => "no auto-replace order rests under this id",
        RejectReason::ChangedTerms => "only the price, size and SLAP codes may change",
        RejectReason::AutoReplaceLimit => "the member has five auto-replace orders on this side",
        RejectReason::RiskManager => "the member's risk manager has tripped",
        RejectReason::SingleSide => "the member's single-side protection has tripped",
        RejectReason::Purged => "one of its SLAP codes is purged",
        RejectReason::SlapOnImmediate => "an immediate order takes no SLAP codes",
        RejectReason::OpenOrders => "over the member's open orders",
        RejectReason::OpenContracts => "over the member's open contracts",
        RejectReason::WideMarket => "the NBBO is too wide for a market order",
        RejectReason::NoBid => "nobody bids, and the offer is over $0.10",
        _ => "refused",
    }
}

fn why_cancelled(reason: CancelReason) -> &'static str {
    match reason {
        CancelReason::User => "the member asked",
        CancelReason::NotExecutable => "nothing here is within its limit",
        CancelReason::NotAtNbbo => "this market is not at the NBBO",
        CancelReason::FokSize => "the best price lacks the full size",
        CancelReason::Remainder => "an immediate order never rests",
        CancelReason::PriceProtection => "it could only rest beyond its protection limit",
        CancelReason::NoMarket => "no venue quotes the other side",
        CancelReason::Replaced => "the market maker sent a new quote",
        CancelReason::Halt => "quotes do not outlast a halt",
        CancelReason::Expired => "the trading day ended",
        CancelReason::OpeningCross => "left priced through the opening price",
        CancelReason::OpeningOnly => "it was for the opening only",
        CancelReason::RouteUnfilled => "the away venue did not fill them",
        CancelReason::ReplaceRefused => "its replacement was refused",
        CancelReason::PostOnly => "it cannot rest without locking or crossing the other side",
        CancelReason::SelfTrade => "the member's own order would have traded with it",
        CancelReason::RiskManager => "the member's risk manager tripped",
        CancelReason::SingleSide => "the member's single-side protection tripped",
        CancelReason::Purged => "the member purged one of its SLAP codes",
        _ => "by the venue",
    }
}

fn why_waiting(reason: WaitReason) -> &'static str {
    match reason {
        WaitReason::CrossedAbbo => "the away market is crossed",
        WaitReason::NoRange => "no market is narrow enough to give a range",
        WaitReason::UnderlyingHalted => "the underlying is halted",
        WaitReason::StaleSeries => "the away market is in doubt",
        _ => "held",
    }
}
