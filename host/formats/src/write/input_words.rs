//! Inputs in plain words, for a table that shows them. Users' text is escaped here.

use std::fmt::{self, Display, Write};

use tickgate_types::review::{AwayFill, Decision, Remedy, ReviewEvent};
use tickgate_types::{Event, Input, Names, SelfTrade};

use super::inputs::scoped;
use super::words::{market, name, terms};
use crate::escape::Escaped;

pub(super) fn input(
    subject: &mut String,
    detail: &mut String,
    input: &Input,
    names: &Names,
) -> fmt::Result {
    let mut about = |name: Escaped| write!(subject, "{name}");
    match input.event {
        Event::Series(ref series) => {
            about(name(names, series.id))?;
            write!(detail, "{} ticks, {}, {}", series.ticks, series.allocation, series.state)
        }
        Event::Away(away) => {
            about(name(names, away.series))?;
            write!(detail, "{}: {}", name(names, away.venue), market(away.levels))
        }
        Event::SelfHelp { venue, active } => {
            about(name(names, venue))?;
            detail.write_str(if active {
                "its quotes no longer count"
            } else {
                "its quotes count again"
            })
        }
        Event::Order(order) => about(name(names, order.id)).and(terms(detail, &input.event, names)),
        Event::Quote(quote) => about(name(names, quote.id)).and(terms(detail, &input.event, names)),
        Event::Cancel(id) => about(name(names, id)),
        Event::Replace(replace) => {
            about(name(names, replace.id))?;
            match (replace.qty, replace.price) {
                (Some(qty), Some(price)) => write!(detail, "to {qty} in all at {price}"),
                (Some(qty), None) => write!(detail, "to {qty} in all"),
                (None, Some(price)) => write!(detail, "to a price of {price}"),
                (None, None) => write!(detail, "no change"),
            }
        }
        Event::Open(scope) | Event::Close(scope) => about(Escaped(scoped(scope, names).1)),
        Event::Halt { scope, since } => {
            about(Escaped(scoped(scope, names).1))?;
            write!(detail, "halted{}", optional(" since ", since))
        }
        Event::Underlying { underlying, state, since } => {
            about(name(names, underlying))?;
            write!(detail, "now {state}{}", optional(" since ", since))
        }
        Event::Limits(limits) => {
            about(name(names, limits.member))?;
            write!(
                detail,
                "kill switch {}{}{}{}{}{}{}{}{}",
                if limits.kill { "on" } else { "off" },
                optional(", largest size ", limits.max_qty),
                optional(", largest value ", limits.max_value),
                optional(", orders a second ", limits.max_orders_per_second),
                if limits.price_check { ", price check" } else { "" },
                optional(", open orders ", limits.max_open_orders),
                optional(", open contracts ", limits.max_open_contracts),
                if limits.self_trade == SelfTrade::Allow { "" } else { ", self-trade protection" },
                if limits.single_side { ", single-side protection" } else { "" },
            )
        }
        Event::RouteReport { route, filled } => {
            write!(subject, "route {route}")?;
            write!(detail, "{filled} more filled, and the rest come back")
        }
        Event::Review(ref event) => review_event(subject, detail, event, names),
        Event::Revision(revision) => write!(detail, "revision {revision} of the rules applies"),
        Event::Stale { series, stale } => {
            about(name(names, series))?;
            let state = if stale { "in doubt" } else { "trusted again" };
            write!(detail, "its away market is {state}")
        }
        Event::NewDay => write!(detail, "the day ends, and the next begins"),
        Event::Risk(event) => super::risk::words(subject, detail, event, names),
        _ => Ok(()),
    }
}

fn optional(words: &str, value: Option<impl Display>) -> impl Display {
    fmt::from_fn(move |f| value.as_ref().map_or(Ok(()), |value| write!(f, "{words}{value}")))
}

fn remedy(remedy: Remedy) -> impl Display {
    fmt::from_fn(move |f| match remedy {
        Remedy::Adjust(price) => write!(f, "adjust it to {price}"),
        _ => f.write_str("nullify it"),
    })
}

fn review_event(
    subject: &mut String,
    detail: &mut String,
    event: &ReviewEvent,
    names: &Names,
) -> fmt::Result {
    let mut about = |trade: &str| write!(subject, "trade {}", Escaped(trade));
    match event {
        ReviewEvent::Print(print) => {
            about(&print.trade)?;
            write!(
                detail,
                "{} {} traded elsewhere at {}",
                print.qty,
                name(names, print.series),
                print.price
            )
        }
        ReviewEvent::Review(review) => {
            match &review.trades[..] {
                [trade] => about(trade)?,
                trades => write!(subject, "{} trades", trades.len())?,
            }
            let theoretical = optional(", Theoretical Price ", review.theoretical);
            write!(
                detail,
                "{} error claimed for the {} side{theoretical}",
                review.kind, review.side
            )
        }
        ReviewEvent::Agreement(agreement) => {
            about(&agreement.trade)?;
            write!(detail, "the parties agree to {}", remedy(agreement.remedy))
        }
        ReviewEvent::MarketEvent(event) => {
            write!(subject, "{}", optional("", event.underlying.map(|id| name(names, id))))?;
            write!(detail, "Significant Market Event suspected from {} to {}", event.from, event.to)
        }
        ReviewEvent::UnderlyingBust(bust) => {
            write!(subject, "{}", name(names, bust.underlying))?;
            write!(detail, "its prints from {} to {} are nullified", bust.from, bust.to)
        }
        ReviewEvent::UnderlyingQuote(quote) => {
            write!(subject, "{}", name(names, quote.underlying))?;
            write!(detail, "bid {}, offer {}", quote.bid, quote.ask)
        }
        ReviewEvent::Elected(elected) => {
            about(&elected.trade)?;
            write!(detail, "its stop order was elected by trade {}", Escaped(&elected.by))
        }
        ReviewEvent::AwayRuling(ruling) => {
            match &ruling.fill {
                AwayFill::Print(trade) => about(trade)?,
                AwayFill::Route(route) => write!(subject, "route {route}")?,
                _ => {}
            }
            write!(detail, "the other exchange rules to {}", remedy(ruling.remedy))
        }
        ReviewEvent::Appeal(appeal) => {
            about(&appeal.trade)?;
            write!(detail, "a party appeals the ruling")
        }
        ReviewEvent::AppealDecision(appeal) => {
            about(&appeal.trade)?;
            match appeal.decision {
                Decision::Modified(terms) => {
                    write!(detail, "the ruling is changed to {}", remedy(terms))
                }
                Decision::Overturned => write!(detail, "the ruling is overturned"),
                _ => write!(detail, "the ruling is sustained"),
            }
        }
        ReviewEvent::Closure(date) => write!(detail, "{date} is not a trading day"),
        _ => Ok(()),
    }
}
