//! Commands into slots, and slots into completions.

use tickgate_layout::{
    self as layout, Bits, CompletionSlot, Decision, Grid, LimitsSlot, NO_OFFER, Op, OrderSlot,
    QuoteSlot, Slot,
};
use tickgate_types::card::{
    self, Arrival, Bbo, Command, Completion, Kind, MemberLimits, Pass, Rest, Verdict,
};
use tickgate_types::{CancelReason, Cents, RejectReason, Side, Sides, TickGrid};

const _: () = assert!(card::MAX_SERIES == layout::MAX_SERIES);
const _: () = assert!(card::MAX_VENUES == layout::MAX_VENUES);

#[inline]
pub(crate) fn bits<const N: usize>(value: impl Into<u64>) -> Bits<N> {
    Bits(value.into())
}

#[inline]
pub(crate) fn price(side: Side, cents: Option<Cents>) -> Bits<18> {
    let none = if side == Side::Buy { 0 } else { NO_OFFER };
    Bits(cents.map_or(none, |cents| cents.get().into()))
}

/// Both ways of writing "no price" are out of range.
#[inline]
pub(crate) fn cents(field: Bits<18>) -> Option<Cents> {
    Cents::new(field.0 as u32)
}

/// A command's slot. The card echoes the low bits of `tag`.
#[inline]
pub fn encode(command: &Command, tag: u16) -> Slot {
    let tag = bits(tag);
    let quote = |op, series: u16, venues: u32, prices: Bbo| {
        let (bid, ask) = (price(Side::Buy, prices.bid), price(Side::Sell, prices.ask));
        let (series, venues) = (bits(series), bits(venues));
        QuoteSlot { tag, op, series, venues, bid, ask, ..QuoteSlot::default() }.into()
    };
    match *command {
        Command::Order(ref arrival) => OrderSlot { tag, ..order(arrival) }.into(),
        Command::Away { series, venue, prices } => quote(Op::Quote, series, 1 << venue, prices),
        Command::Clear { series } => quote(Op::Clear, series, u32::MAX, Bbo::default()),
        Command::Read { series } => quote(Op::Read, series, 0, Bbo::default()),
        Command::SelfHelp { venues } => quote(Op::SelfHelp, 0, venues, Bbo::default()),
        Command::Limits { member, limits } => LimitsSlot {
            tag,
            op: Op::Limits,
            member: bits(member),
            kill: limits.kill,
            price_check: limits.price_check,
            rate_check: limits.max_orders != MemberLimits::NONE.max_orders,
            max_qty: bits(limits.max_qty),
            max_value: bits(limits.max_value_cents),
            max_orders: bits(limits.max_orders),
            second: bits(limits.second),
            orders_left: bits(limits.max_orders.saturating_sub(limits.orders)),
            ..LimitsSlot::default()
        }
        .into(),
    }
}

#[inline]
pub(crate) fn grid(grid: TickGrid) -> Grid {
    match grid {
        TickGrid::PennyNickel => Grid::PennyNickel,
        TickGrid::NickelDime => Grid::NickelDime,
        _ => Grid::Penny,
    }
}

#[inline]
fn order(arrival: &Arrival) -> OrderSlot {
    let Arrival { top, side, .. } = *arrival;
    OrderSlot {
        op: Op::Order,
        sell: side == Side::Sell,
        kind: match arrival.kind {
            Kind::Day => layout::Kind::Day,
            Kind::Ioc => layout::Kind::Ioc,
            Kind::Fok => layout::Kind::Fok,
            Kind::Iso => layout::Kind::Iso,
        },
        series: bits(arrival.series),
        second: bits(arrival.second),
        member: bits(arrival.member),
        grid: grid(arrival.grid),
        multiplier: bits(arrival.multiplier),
        market: arrival.limit.is_none(),
        limit: bits(arrival.limit.unwrap_or(Cents::MAX).get()),
        qty: bits(arrival.qty),
        guarded: arrival.protection.is_some(),
        ticks: bits(arrival.protection.unwrap_or(0)),
        local_bid: price(Side::Buy, top.display.bid),
        local_ask: price(Side::Sell, top.display.ask),
        book: price(side.contra(), top.book),
        size: bits(top.size),
        ..OrderSlot::default()
    }
}

/// A completion that says only that this command has been carried out.
pub fn acknowledgement(command: Slot) -> Slot {
    let CompletionSlot { tag, op, .. } = command.into();
    CompletionSlot { tag, op, ..CompletionSlot::default() }.into()
}

/// What a completion says. `None` for a pass without a bound, which no sound card gives.
#[inline]
pub fn decode(slot: Slot) -> Option<Completion> {
    let fields = CompletionSlot::from(slot);
    Some(match fields.op {
        Op::Order => Completion::Verdict(verdict(&fields)?),
        Op::Quote | Op::Read => {
            Completion::Abbo(Sides { bid: cents(fields.bid), ask: cents(fields.ask) })
        }
        Op::Clear | Op::SelfHelp | Op::Limits | Op::Top | Op::Session => Completion::Done,
    })
}

#[inline]
pub(crate) fn verdict(fields: &CompletionSlot) -> Option<Verdict> {
    let refusals = [
        (fields.kill_switch, RejectReason::KillSwitch),
        (fields.over_rate, RejectReason::OrderRate),
        (fields.over_size, RejectReason::OrderSize),
        (fields.over_value, RejectReason::OrderValue),
        (fields.too_far, RejectReason::PriceCheck),
    ];
    if let Some(reason) = refusals.into_iter().find_map(|(set, reason)| set.then_some(reason)) {
        return Some(Verdict::Refuse(reason));
    }
    let rest = match fields.decision {
        Decision::NotExecutable => return Some(Verdict::Kill(CancelReason::NotExecutable)),
        Decision::NotAtNbbo => return Some(Verdict::Kill(CancelReason::NotAtNbbo)),
        Decision::FokSize => return Some(Verdict::Kill(CancelReason::FokSize)),
        Decision::NoMarket => return Some(Verdict::Kill(CancelReason::NoMarket)),
        Decision::Remainder => Rest::Remainder,
        Decision::Manage => Rest::Manage,
        Decision::Book => Rest::Book,
        Decision::Protect => Rest::Protect,
    };
    let (bound, protection_limit) = (cents(fields.bound)?, cents(fields.protection));
    Some(Verdict::Pass(Pass { bound, protection_limit, rest }))
}
