//! The market makers' events, as JSON and in plain words.

use std::fmt::{self, Write};

use tickgate_types::{MemberId, Names, RiskEvent, Scope, Weights};

use super::inputs::scoped;
use super::object::Object;
use super::words::name;
use crate::escape::Escaped;
use crate::field::{Kind, WEIGHTS};

pub(super) fn kind(event: &RiskEvent) -> Kind {
    match event {
        RiskEvent::Limit { .. } => Kind::RiskLimit,
        RiskEvent::Reset { .. } => Kind::RiskReset,
        RiskEvent::SideReset { .. } => Kind::SideReset,
        RiskEvent::Purge { .. } => Kind::Purge,
        RiskEvent::PurgeReset { .. } => Kind::PurgeReset,
        RiskEvent::SelfTrade { .. } => Kind::SelfTrade,
        RiskEvent::OrderMonitor { .. } => Kind::OrderMonitor,
        _ => Kind::Time,
    }
}

/// Whom an event is about, and where.
fn subject(event: RiskEvent) -> Option<(MemberId, Option<Scope>)> {
    match event {
        RiskEvent::Limit { member, scope, .. } => Some((member, scope)),
        RiskEvent::Reset { member, scope }
        | RiskEvent::Purge { member, scope, .. }
        | RiskEvent::PurgeReset { member, scope, .. } => Some((member, Some(scope))),
        RiskEvent::SideReset { member, series, .. } => Some((member, series.map(Scope::Series))),
        RiskEvent::SelfTrade { member, .. } => Some((member, None)),
        _ => None,
    }
}

pub(super) fn event(line: &mut Object, event: RiskEvent, names: &Names) {
    if let Some((member, scope)) = subject(event) {
        line.text("member", &names[member]);
        if let Some((key, name)) = scope.map(|scope| scoped(scope, names)) {
            line.text(key, name);
        }
    }
    match event {
        RiskEvent::Limit { limit: Some(limit), .. } => {
            line.count("percent", limit.percent).count("period_ms", limit.period_ms);
            for (origin, field) in WEIGHTS {
                if limit.weights[origin] != Weights::ONCE {
                    line.count(field.name(), limit.weights[origin]);
                }
            }
        }
        RiskEvent::SideReset { side, .. } => _ = line.maybe("side", side, Object::word),
        RiskEvent::Purge { codes, .. } | RiskEvent::PurgeReset { codes, .. } => {
            line.count("slap_codes", codes);
        }
        RiskEvent::SelfTrade { self_trade, .. } => _ = line.word("self_trade", self_trade),
        RiskEvent::OrderMonitor { active } => _ = line.boolean("active", active),
        _ => {}
    }
}

pub(super) fn words(
    about: &mut String,
    detail: &mut String,
    event: RiskEvent,
    names: &Names,
) -> fmt::Result {
    if let Some((member, scope)) = subject(event) {
        write!(about, "{}", name(names, member))?;
        if let Some(scope) = scope {
            write!(detail, "{}: ", Escaped(scoped(scope, names).1))?;
        }
    }
    match event {
        RiskEvent::Limit { limit: Some(limit), .. } => {
            write!(detail, "its risk manager trips at {}% in {} ms", limit.percent, limit.period_ms)
        }
        RiskEvent::Limit { .. } => write!(detail, "its risk limit is deleted"),
        RiskEvent::Reset { .. } => write!(detail, "its risk manager is reset"),
        RiskEvent::SideReset { side: Some(side), .. } => write!(detail, "it may {side} again"),
        RiskEvent::SideReset { .. } => write!(detail, "it may buy and sell again"),
        RiskEvent::Purge { codes, .. } => write!(detail, "SLAP codes {codes:08b} are purged"),
        RiskEvent::PurgeReset { codes, .. } => write!(detail, "SLAP codes {codes:08b} are reset"),
        RiskEvent::SelfTrade { self_trade, .. } => write!(detail, "self-trades: {self_trade}"),
        RiskEvent::OrderMonitor { active } => {
            write!(detail, "the Order Monitor's defaults are {}", if active { "on" } else { "off" })
        }
        _ => Ok(()),
    }
}
