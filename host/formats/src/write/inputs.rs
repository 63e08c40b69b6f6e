//! Inputs as JSON that reads back as the same inputs. Most fields are left out at their default.

use tickgate_types::{Event, Input, Names, Order, Scope, Series};

use super::object::Object;
use super::stamp::Stamps;
use super::{review, risk};
use crate::field::Kind;

/// An event's `type`.
pub(super) fn kind(event: &Event) -> Kind {
    match event {
        Event::Series(_) => Kind::Series,
        Event::Away(_) => Kind::Away,
        Event::SelfHelp { .. } => Kind::SelfHelp,
        Event::Order(_) => Kind::Order,
        Event::Quote(_) => Kind::Quote,
        Event::Cancel(_) => Kind::Cancel,
        Event::Replace(_) => Kind::Replace,
        Event::Open(_) => Kind::Open,
        Event::Halt { .. } => Kind::Halt,
        Event::Close(_) => Kind::Close,
        Event::Underlying { .. } => Kind::Underlying,
        Event::Limits(_) => Kind::Limits,
        Event::RouteReport { .. } => Kind::RouteReport,
        Event::Review(event) => review::kind(event),
        Event::Revision(_) => Kind::Revision,
        Event::Stale { .. } => Kind::Stale,
        Event::NewDay => Kind::NewDay,
        Event::Risk(event) => risk::kind(event),
        _ => Kind::Time,
    }
}

pub(super) fn write(out: &mut Vec<u8>, stamps: &mut Stamps, input: &Input, names: &Names) {
    let mut line = Object::begin(out, stamps, kind(&input.event).name(), input.time);
    match input.event {
        Event::Series(ref definition) => series(&mut line, definition, names),
        Event::Away(away) => {
            line.text("series", &names[away.series])
                .text("venue", &names[away.venue])
                .levels(away.levels);
        }
        Event::SelfHelp { venue, active } => {
            line.text("venue", &names[venue]).boolean("active", active);
        }
        Event::Order(ref new) => order(&mut line, new, names),
        Event::Quote(quote) => {
            line.text("id", &names[quote.id])
                .text("member", &names[quote.member])
                .text("series", &names[quote.series])
                .levels(quote.levels);
        }
        Event::Cancel(id) => _ = line.text("id", &names[id]),
        Event::Replace(replace) => {
            line.text("id", &names[replace.id]).maybe("qty", replace.qty, Object::count).maybe(
                "price",
                replace.price,
                Object::price,
            );
        }
        Event::Open(scope) | Event::Close(scope) => {
            let (key, name) = scoped(scope, names);
            line.text(key, name);
        }
        Event::Halt { scope, since } => {
            let (key, name) = scoped(scope, names);
            line.text(key, name).maybe("since", since, Object::time);
        }
        Event::Underlying { underlying, state, since } => {
            line.text("underlying", &names[underlying]).word("state", state).maybe(
                "since",
                since,
                Object::time,
            );
        }
        Event::Limits(limits) => {
            line.text("member", &names[limits.member])
                .maybe("max_qty", limits.max_qty, Object::count)
                .maybe("max_value", limits.max_value, Object::price)
                .flag("price_check", limits.price_check)
                .maybe("max_orders_per_second", limits.max_orders_per_second, Object::count)
                .flag("kill", limits.kill)
                .choice("self_trade", limits.self_trade)
                .flag("single_side", limits.single_side)
                .maybe("max_open_orders", limits.max_open_orders, Object::count)
                .maybe("max_open_contracts", limits.max_open_contracts, Object::count);
        }
        Event::RouteReport { route, filled } => {
            _ = line.serial("route", route).count("filled", filled)
        }
        Event::Review(ref event) => review::event(&mut line, event, names),
        Event::Revision(revision) => _ = line.word("revision", revision),
        Event::Stale { series, stale } => {
            line.text("series", &names[series]).boolean("stale", stale);
        }
        Event::Risk(event) => risk::event(&mut line, event, names),
        _ => {}
    }
    line.end();
}

/// The field that names a scope, and its value.
pub(super) fn scoped(scope: Scope, names: &Names) -> (&'static str, &str) {
    match scope {
        Scope::Series(series) => ("series", &names[series]),
        Scope::Underlying(underlying) => ("underlying", &names[underlying]),
        _ => ("series", ""),
    }
}

fn unless<T: PartialEq>(value: T, default: T) -> Option<T> {
    (value != default).then_some(value)
}

fn series(line: &mut Object, series: &Series, names: &Names) {
    let plain = Series::new(series.id);
    let (opening, usual) = (series.opening, plain.opening);
    line.text("series", &names[series.id])
        .word("ticks", series.ticks)
        .choice("allocation", series.allocation)
        .choice("state", series.state)
        .maybe("underlying", series.underlying.map(|id| &names[id]), Object::text)
        .maybe("expiry", series.expiry.map(|date| date.to_string()).as_deref(), Object::text)
        .maybe("multiplier", unless(series.multiplier, plain.multiplier), Object::count)
        .choice("product", series.product)
        .maybe("valid_width", unless(opening.valid_width, usual.valid_width), Object::price)
        .maybe("quality_width", unless(opening.quality_width, usual.quality_width), Object::price)
        .maybe("eqr", unless(opening.eqr, usual.eqr), Object::price)
        .maybe("imbalance_ms", unless(opening.imbalance_ms, usual.imbalance_ms), Object::count)
        .maybe(
            "imbalance_repeats",
            unless(opening.imbalance_repeats, usual.imbalance_repeats),
            Object::count,
        )
        .flag("from_feed", series.from_feed);
}

fn order(line: &mut Object, order: &Order, names: &Names) {
    line.text("id", &names[order.id])
        .text("series", &names[order.series])
        .word("side", order.side)
        .count("qty", order.qty)
        .maybe("price", order.price, Object::price)
        .choice("tif", order.tif)
        .flag("iso", order.iso)
        .maybe("protection", unless(order.protection, Order::DEFAULT_PROTECTION), Object::count)
        .choice("capacity", order.capacity)
        .maybe("member", order.member.map(|id| &names[id]), Object::text)
        .flag("route", order.route)
        .flag("equote", order.equote)
        .flag("linkage", order.linkage)
        .flag("post_only", order.post_only)
        .flag("auto_replace", order.auto_replace)
        .maybe("slap_codes", unless(order.slap_codes, 0), Object::count)
        .maybe("origin", order.origin, Object::word);
}
