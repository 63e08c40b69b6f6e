//! The events that a record's fields make.
//!
//! What members send keeps its bad numbers, held to values that the venue rejects. A bad number
//! anywhere else is an error in the file.

use tickgate_types::review::ReviewEvent;
use tickgate_types::{
    Away, Event, Input, Level, Limits, Names, Order, OrderId, Price, Quote, Replace, RiskEvent,
    RiskLimit, Scope, Series, Sides, Time,
};

use super::record::{MAX_NAME_BYTES, Read, Record};
use super::review;
use crate::field::{Field, Kind, WEIGHTS};
use crate::value::Number;

const SIDE_SUFFIXES: [&[u8; 4]; 2] = [b".bid", b".ask"];

/// `previous` gives the time or the date that the record leaves out.
pub(super) fn input(
    record: &mut Record,
    previous: Time,
    names: &mut Names,
) -> Result<Input, String> {
    // The table of ids outgrows the cache, so it loads while the other fields are read.
    record.get(Field::Id).inspect(|(id, _)| names.prefetch::<OrderId>(id));
    let kind = record.kind()?;
    let time = record.time(Field::Time, previous)?.unwrap_or(previous);
    let event = match kind {
        Kind::Series => Event::Series(Box::new(series(record, names)?)),
        Kind::Away => Event::Away(Away::new(
            record.need_name(Field::Series, names)?,
            record.need_name(Field::Venue, names)?,
            away_level(record, Field::Bid, Field::BidSize)?,
            away_level(record, Field::Ask, Field::AskSize)?,
        )),
        Kind::SelfHelp => Event::SelfHelp {
            venue: record.need_name(Field::Venue, names)?,
            active: record.flag(Field::Active)?.unwrap_or(true),
        },
        Kind::Order => Event::Order(order(record, names)?),
        Kind::Quote => Event::Quote(quote(record, names)?),
        Kind::Cancel => Event::Cancel(record.need_name(Field::Id, names)?),
        Kind::Replace => Event::Replace(Replace::new(
            record.need_name(Field::Id, names)?,
            order_qty(record, Field::Qty)?,
            order_price(record, Field::Price)?,
        )),
        Kind::Open => Event::Open(scope(record, names)?),
        Kind::Halt => Event::Halt {
            scope: scope(record, names)?,
            since: record.past_time(Field::Since, time)?,
        },
        Kind::Close => Event::Close(scope(record, names)?),
        Kind::Underlying => Event::Underlying {
            underlying: record.need_name(Field::Underlying, names)?,
            state: record.need(Field::State, Record::keyword)?,
            since: record.past_time(Field::Since, time)?,
        },
        Kind::Time => Event::Time,
        Kind::Limits => Event::Limits(limits(record, names)?),
        Kind::RouteReport => Event::RouteReport {
            route: record.need(Field::Route, Record::count)?,
            filled: record.need(Field::Filled, Record::count)?,
        },
        Kind::Print => review::print(record, time, names)?.into(),
        Kind::Review => review::filing(record, time)?.into(),
        Kind::Agreement => review::agreement(record)?.into(),
        Kind::MarketEvent => review::market_event(record, time, names)?.into(),
        Kind::UnderlyingBust => review::underlying_bust(record, time, names)?.into(),
        Kind::UnderlyingQuote => review::underlying_quote(record, names)?.into(),
        Kind::Elected => review::elected(record)?.into(),
        Kind::AwayRuling => review::away_ruling(record)?.into(),
        Kind::Appeal => review::appeal(record, time)?.into(),
        Kind::AppealDecision => review::appeal_decision(record)?.into(),
        Kind::Closure => ReviewEvent::Closure(record.need(Field::Date, Record::date)?).into(),
        Kind::Revision => Event::Revision(record.need(Field::Revision, Record::keyword)?),
        Kind::Stale => Event::Stale {
            series: record.need_name(Field::Series, names)?,
            stale: record.flag(Field::Stale)?.unwrap_or(true),
        },
        Kind::NewDay => Event::NewDay,
        Kind::RiskLimit
        | Kind::RiskReset
        | Kind::SideReset
        | Kind::Purge
        | Kind::PurgeReset
        | Kind::SelfTrade => member_risk(kind, record, names)?.into(),
        Kind::OrderMonitor => {
            RiskEvent::OrderMonitor { active: record.flag(Field::Active)?.unwrap_or(true) }.into()
        }
    };
    Ok(Input { time, event })
}

fn series(record: &Record, names: &mut Names) -> Result<Series, String> {
    let mut series = Series::named(record.need_text(Field::Series)?, names);
    series.ticks = record.keyword(Field::Ticks)?.unwrap_or_default();
    series.allocation = record.keyword(Field::Allocation)?.unwrap_or_default();
    series.state = record.keyword(Field::State)?.unwrap_or_default();
    series.underlying = record.name(Field::Underlying, names)?.or(series.underlying);
    series.expiry = record.date(Field::Expiry)?.or(series.expiry);
    series.multiplier = record.count(Field::Multiplier)?.unwrap_or(series.multiplier);
    if !(1..=Series::MAX_MULTIPLIER).contains(&series.multiplier) {
        return Err(record.fault(Field::Multiplier, format!("not 1 to {}", Series::MAX_MULTIPLIER)));
    }
    series.product = record.keyword(Field::Product)?.unwrap_or_default();
    series.from_feed = record.is_set(Field::FromFeed)?;
    let opening = &mut series.opening;
    opening.valid_width = record.price(Field::ValidWidth)?.unwrap_or(opening.valid_width);
    opening.quality_width = record.price(Field::QualityWidth)?.unwrap_or(opening.quality_width);
    opening.eqr = record.price(Field::Eqr)?.unwrap_or(opening.eqr);
    opening.imbalance_ms = record.count(Field::ImbalanceMs)?.unwrap_or(opening.imbalance_ms);
    opening.imbalance_repeats =
        record.count(Field::ImbalanceRepeats)?.unwrap_or(opening.imbalance_repeats);
    Ok(series)
}

#[inline]
fn away_level(record: &Record, price: Field, size: Field) -> Read<Level> {
    let size = record.count(size)?.unwrap_or(0);
    let price = match record.price(price) {
        Err(_) if record.dollars(price)?.is_some_and(Number::is_huge) => {
            Some(Price::from_nanos(i64::MAX))
        }
        price => price?,
    };
    Ok(price.map(|price| Level { price, size }))
}

fn order(record: &Record, names: &mut Names) -> Result<Order, String> {
    if record.blank.contains(Field::Price) {
        return Err("`price` is an empty string; a market order has a null price, or none".into());
    }
    let id = record.need_text(Field::Id)?;
    let series = record.need_name(Field::Series, names)?;
    let side = record.need(Field::Side, Record::keyword)?;
    let qty = record.need(Field::Qty, order_qty)?;
    let price = order_price(record, Field::Price)?;
    let mut order = Order::new(names.intern(id), series, side, qty, price);
    order.tif = record.keyword(Field::Tif)?.unwrap_or_default();
    order.iso = record.is_set(Field::Iso)?;
    if let Some(ticks) = order_qty(record, Field::Protection)? {
        order.protection = ticks.try_into().unwrap_or(u8::MAX);
    }
    order.capacity = record.keyword(Field::Capacity)?.unwrap_or_default();
    order.member = record.name(Field::Member, names)?;
    order.route = record.is_set(Field::Route)?;
    order.equote = record.is_set(Field::Equote)?;
    order.linkage = record.is_set(Field::Linkage)?;
    order.post_only = record.is_set(Field::PostOnly)?;
    order.auto_replace = record.is_set(Field::AutoReplace)?;
    order.slap_codes = record.count(Field::SlapCodes)?.unwrap_or(0);
    order.origin = record.keyword(Field::Origin)?;
    Ok(order)
}

/// A negative or fractional size becomes the largest, not zero: a replace to zero would cancel.
#[inline]
fn order_qty(record: &Record, field: Field) -> Read<u32> {
    let fit = |number: Number| number.count().ok().and_then(|count| count.try_into().ok());
    Ok(record.amount(field)?.map(|number| fit(number).unwrap_or(u32::MAX)))
}

#[inline]
fn order_price(record: &Record, field: Field) -> Read<Price> {
    Ok(record.dollars(field)?.map(Number::order_price))
}

fn quote(record: &Record, names: &mut Names) -> Result<Quote, String> {
    let id = record.need_text(Field::Id)?;
    // The sides' ids are put together on the stack, since quotes are most of a busy file.
    let mut text = [0; MAX_NAME_BYTES + 4];
    let text = &mut text[..id.len() + 4];
    text[..id.len()].copy_from_slice(id.as_bytes());
    for suffix in SIDE_SUFFIXES {
        text[id.len()..].copy_from_slice(suffix);
        names.prefetch::<OrderId>(&String::from_utf8_lossy(text));
    }
    let whole = names.intern(id);
    let [bid, ask] = SIDE_SUFFIXES.map(|suffix| {
        text[id.len()..].copy_from_slice(suffix);
        names.intern(&String::from_utf8_lossy(text))
    });
    let member = record.need_name(Field::Member, names)?;
    let series = record.need_name(Field::Series, names)?;
    let mut quote = Quote::new(whole, Sides { bid, ask }, member, series);
    quote.levels.bid = quote_level(record, Field::Bid, Field::BidSize)?;
    quote.levels.ask = quote_level(record, Field::Ask, Field::AskSize)?;
    Ok(quote)
}

fn quote_level(record: &Record, price: Field, size: Field) -> Read<Level> {
    let size = order_qty(record, size)?.unwrap_or(0).into();
    let level = order_price(record, price)?.map(|price| Level { price, size });
    Ok(level.filter(|&level| level != Level { price: Price::ZERO, size: 0 }))
}

fn scope(record: &Record, names: &mut Names) -> Result<Scope, String> {
    match (record.name(Field::Series, names)?, record.name(Field::Underlying, names)?) {
        (Some(series), None) => Ok(Scope::Series(series)),
        (None, Some(underlying)) => Ok(Scope::Underlying(underlying)),
        (None, None) => Err("`series` or `underlying` is missing".into()),
        (Some(_), Some(_)) => Err("give `series` or `underlying`, not both".into()),
    }
}

fn limits(record: &Record, names: &mut Names) -> Result<Limits, String> {
    let mut limits = Limits::new(record.need_name(Field::Member, names)?);
    limits.max_qty = record.count(Field::MaxQty)?;
    limits.max_value = record.price(Field::MaxValue)?;
    limits.price_check = record.is_set(Field::PriceCheck)?;
    limits.max_orders_per_second = record.count(Field::MaxOrdersPerSecond)?;
    limits.kill = record.is_set(Field::Kill)?;
    limits.self_trade = record.keyword(Field::SelfTrade)?.unwrap_or_default();
    limits.single_side = record.is_set(Field::SingleSide)?;
    limits.max_open_orders = record.count(Field::MaxOpenOrders)?;
    limits.max_open_contracts = record.count(Field::MaxOpenContracts)?;
    Ok(limits)
}

#[inline(never)]
fn member_risk(kind: Kind, record: &Record, names: &mut Names) -> Result<RiskEvent, String> {
    let member = record.need_name(Field::Member, names)?;
    let codes = || record.need(Field::SlapCodes, Record::count);
    Ok(match kind {
        Kind::RiskLimit => {
            let has_scope = record.has(Field::Series) || record.has(Field::Underlying);
            let scope = has_scope.then(|| scope(record, names)).transpose()?;
            RiskEvent::Limit { member, scope, limit: risk_limit(record)? }
        }
        Kind::RiskReset => RiskEvent::Reset { member, scope: scope(record, names)? },
        Kind::SideReset => RiskEvent::SideReset {
            member,
            series: record.name(Field::Series, names)?,
            side: record.keyword(Field::Side)?,
        },
        Kind::Purge => RiskEvent::Purge { member, scope: scope(record, names)?, codes: codes()? },
        Kind::PurgeReset => {
            RiskEvent::PurgeReset { member, scope: scope(record, names)?, codes: codes()? }
        }
        _ => RiskEvent::SelfTrade {
            member,
            self_trade: record.need(Field::SelfTrade, Record::keyword)?,
        },
    })
}

/// `None` if the event gives no part of one, and so deletes the setting.
fn risk_limit(record: &Record) -> Read<RiskLimit> {
    let weights = WEIGHTS.into_iter().map(|(_, field)| field);
    if !weights.chain([Field::Percent, Field::PeriodMs]).any(|field| record.has(field)) {
        return Ok(None);
    }
    let percent = record.need(Field::Percent, Record::count)?;
    let mut limit = RiskLimit::new(percent, record.need(Field::PeriodMs, Record::count)?);
    for (origin, field) in WEIGHTS {
        limit.weights[origin] = record.count(field)?.unwrap_or(limit.weights[origin]);
    }
    Ok(Some(limit))
}
