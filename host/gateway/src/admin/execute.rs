//! Answering requests, on the matching thread.

use tickgate_engine::Status;
use tickgate_formats::LineParser;
use tickgate_types::review::ReviewEvent;
use tickgate_types::{
    Event, Input, MemberId, OccSymbol, OrderId, RiskEvent, Scope, SeriesId, Sides, UnderlyingState,
};

use super::request::{Book, BookSide, Instruction, Refusal, Reply};
use super::text;
use crate::context::Context;
use crate::journaling::Sequencer;
use crate::state::Settled;

/// Gives the venue an operator's event, and tells what came of it.
pub(crate) fn apply(event: Event, context: &mut Context) -> Result<Reply, Refusal> {
    let input = context.sequencer.own_input(event).ok_or(Refusal::OtherShard)?;
    match input.event {
        Event::Revision(_) | Event::Stale { stale: false, .. } => Err(Refusal::NotTheOperators),
        Event::Stale { series, .. } if context.state().products().of(series).is_some() => {
            context.doubt_until_cleared(series);
            Ok(Reply::Tape(String::new()))
        }
        _ => {
            let tape = context.sequencer.submit_watched(input)?;
            Ok(Reply::Tape(text::tape(&tape, context.state().names())))
        }
    }
}

/// Whether an event starts no trade, so that it need not wait for a lapsed lease.
pub(crate) fn is_restriction(event: &Event) -> bool {
    match event {
        Event::Halt { .. } | Event::Close(_) | Event::Cancel(_) | Event::Limits(_) => true,
        Event::Underlying { state, .. } => *state != UnderlyingState::Normal,
        Event::Stale { stale, .. } => *stale,
        Event::Risk(event) => matches!(event, RiskEvent::Purge { .. }),
        _ => false,
    }
}

pub(crate) fn open_all(sequencer: &mut Sequencer) -> Result<Reply, Refusal> {
    let market = sequencer.settled().market();
    let is_shut =
        |&id: &SeriesId| matches!(market.status(id), Some(Status::PreOpen | Status::Closed));
    let shut = market.series().map(|series| series.id).filter(is_shut);
    let events = shut.map(|series| Event::Open(Scope::Series(series))).collect();
    apply_all(events, sequencer)
}

/// Cancels the member's orders and quotes, whoever entered them, oldest first.
pub(crate) fn cancel_orders(member: &str, context: &mut Context) -> Result<Reply, Refusal> {
    let member = find_member(member, context)?;
    let market = context.settled().market();
    let orders = market.series().flat_map(|series| market.orders(series.id));
    let theirs = orders.filter(|order| order.member.is_some() && order.member == member);
    let mut ids: Vec<OrderId> = theirs.map(|order| order.id).collect();
    ids.sort_unstable();
    apply_all(ids.into_iter().map(Event::Cancel).collect(), &mut context.sequencer)
}

/// `None` for a member who has a login and has not used it yet.
pub(crate) fn find_member(name: &str, context: &Context) -> Result<Option<MemberId>, Refusal> {
    let member = context.state().names().find(name);
    let is_known = member.is_some() || context.logins().iter().any(|login| login.member == name);
    if is_known { Ok(member) } else { Err(Refusal::UnknownMember(name.into())) }
}

fn apply_all(events: Vec<Event>, sequencer: &mut Sequencer) -> Result<Reply, Refusal> {
    let mut tape = Vec::new();
    for event in events {
        tape.extend(sequencer.submit_watched(Input { time: sequencer.now(), event })?);
        sequencer.make_room();
    }
    Ok(Reply::Tape(text::tape(&tape, sequencer.state().names())))
}

/// `None` for a blank line or a comment.
pub(crate) fn event(
    instruction: &Instruction,
    sequencer: &mut Sequencer,
) -> Result<Option<Event>, Refusal> {
    Ok(Some(match instruction {
        Instruction::Open(name) => Event::Open(scope(name, sequencer)),
        Instruction::Halt(name) => Event::Halt { scope: scope(name, sequencer), since: None },
        Instruction::Close(name) => Event::Close(scope(name, sequencer)),
        Instruction::SelfHelp { away_venue, active } => {
            Event::SelfHelp { venue: sequencer.names_mut().intern(away_venue), active: *active }
        }
        Instruction::Review(review) => ReviewEvent::Review(review.clone()).into(),
        Instruction::NewDay => Event::NewDay,
        Instruction::Line(line) => {
            let parsed = LineParser::default().parse(line, sequencer.now(), sequencer.names_mut());
            return Ok(parsed.map_err(Refusal::Unreadable)?.map(|input| input.event));
        }
    }))
}

/// The series of this name, or else the underlying.
fn scope(name: &str, sequencer: &mut Sequencer) -> Scope {
    match find_series(name, sequencer.settled()) {
        Some(series) => Scope::Series(series),
        None => Scope::Underlying(sequencer.names_mut().intern(name)),
    }
}

/// By its name, its OCC symbol however padded, or its product id.
fn find_series(name: &str, state: Settled) -> Option<SeriesId> {
    let products = state.products();
    let named = |name: &str| products.of(state.names().find(name)?);
    let product = named(name)
        .or_else(|| named(&OccSymbol::parse(name)?.to_string()))
        .or_else(|| products.get(name.parse().ok()?));
    product.map(|product| product.series.id)
}

/// A series' orders, to this depth on each side.
pub(crate) fn book(name: &str, depth: usize, state: Settled) -> Result<Reply, Refusal> {
    let series = find_series(name, state).ok_or_else(|| Refusal::UnknownSeries(name.into()))?;
    let market = state.market();
    let names = state.names();
    let sides = Sides::from_fn(|side| {
        let mut all = market.orders(series).filter(|order| order.side == side);
        let shown = all.by_ref().take(depth).map(|order| (order, names[order.id].to_owned()));
        BookSide { orders: shown.collect(), more: all.count() }
    });
    Ok(Reply::Book(Book {
        series: names[series].to_owned(),
        status: market.status(series),
        abbo: market.abbo(series),
        sides,
    }))
}
