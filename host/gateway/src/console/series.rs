//! One series: its row in the list, and all that its own panels show.

use serde::Serialize;
use tickgate_engine::{Market, OpenOrder, Status};
use tickgate_types::{OccSymbol, Price, Right, SeriesId, Side, Sides, TickGrid};

use super::events::EventRow;
use super::json::{Millis, PriceAndSize, Spelled, Text};
use super::ladder::Ladder;
use super::queries::{NoAnswer, Queries, Reading};
use crate::state::{MAX_FOLLOWED, Settled};

/// How many orders are read of each side, or of the queue for an opening.
const MAX_ORDERS: usize = 128;

#[derive(Serialize)]
pub(super) struct Row {
    product: u32,
    name: Text,
    /// In words, if its name is an OCC symbol.
    contract: Option<Text>,
    status: Spelled<Status>,
    is_stale: bool,
    nbbo: Sides<Option<Spelled<Price>>>,
    local: Sides<Option<PriceAndSize>>,
}

#[derive(Serialize)]
pub(super) struct AwayQuote {
    venue: Text,
    pub(super) levels: Sides<Option<PriceAndSize>>,
    pub(super) is_under_self_help: bool,
}

#[derive(Serialize)]
struct NamedOrder {
    id: Text,
    member: Option<Text>,
    side: Spelled<Side>,
    open: u32,
    limit: Option<Spelled<Price>>,
    book: Option<Spelled<Price>>,
    display: Option<Spelled<Price>>,
    is_managed: bool,
}

#[derive(Serialize)]
struct NbboPoint {
    time: Millis,
    #[serde(flatten)]
    prices: Sides<Option<Spelled<Price>>>,
}

#[derive(Serialize)]
struct TradePoint {
    time: Millis,
    price: Spelled<Price>,
    qty: u32,
}

#[derive(Serialize)]
pub(super) struct Detail {
    #[serde(flatten)]
    row: Row,
    away: Vec<AwayQuote>,
    ladder: Ladder,
    /// `None` for a caller who may not see members.
    orders: Option<Vec<NamedOrder>>,
    /// How many were read that wait for an opening.
    queued: usize,
    /// There are more orders than were read.
    is_cut: bool,
    /// When its history began.
    since: Millis,
    now: Millis,
    nbbos: Vec<NbboPoint>,
    trades: Vec<TradePoint>,
    /// Newest first.
    events: Vec<EventRow>,
}

/// The better of the ABBO and the local Display prices.
pub(super) fn nbbo(market: &Market, series: SeriesId) -> Sides<Option<Price>> {
    let away = market.abbo(series);
    let local = market.bbo(series);
    Sides::from_fn(|side| side.best(away[side], local[side].map(|level| level.price)))
}

/// Such as `XYZ 2028-12-15 50.00 call`.
pub(super) fn contract(name: &str) -> Option<String> {
    let OccSymbol { root, expiry, right, strike } = OccSymbol::parse(name)?;
    let right = if right == Right::Call { "call" } else { "put" };
    Some(format!("{root} {expiry} {strike} {right}"))
}

fn spell(prices: Sides<Option<Price>>) -> Sides<Option<Spelled<Price>>> {
    Sides::from_fn(|side| prices[side].map(Spelled))
}

impl Row {
    pub(super) fn ask(products: Vec<u32>, queries: &mut Queries) -> Result<Vec<Row>, NoAnswer> {
        let mut rows: Vec<Row> = queries.read(|Reading { state, .. }| {
            products.into_iter().filter_map(|product| Row::read(product, state)).collect()
        })?;
        rows.iter_mut().for_each(Row::describe);
        Ok(rows)
    }

    fn read(product: u32, state: Settled) -> Option<Row> {
        let series = state.products().get(product)?.series.id;
        let market = state.market();
        let local = market.bbo(series);
        Some(Row {
            product,
            name: Text::of(&state.names()[series]),
            contract: None,
            status: Spelled(market.status(series)?),
            is_stale: market.is_stale(series),
            nbbo: spell(nbbo(market, series)),
            local: Sides::from_fn(|side| local[side].map(Into::into)),
        })
    }

    fn describe(&mut self) {
        self.contract = contract(&self.name.0).map(Text);
    }
}

/// The best orders of each side, or the oldest of the queue, and whether there are more.
fn read_orders(market: &Market, series: SeriesId) -> (Vec<OpenOrder>, bool) {
    let mut orders = Vec::new();
    let mut is_cut = false;
    let mut take = |all: &mut dyn Iterator<Item = OpenOrder>| {
        orders.extend((&mut *all).take(MAX_ORDERS));
        is_cut |= all.next().is_some();
    };
    if market.status(series) == Some(Status::Open) {
        Side::BOTH.into_iter().for_each(|side| take(&mut market.orders_on(series, side)));
    } else {
        take(&mut market.orders(series));
    }
    (orders, is_cut)
}

/// Starts or keeps up a series' history, and gives its orders as [`read_orders`] does.
fn follow(series: SeriesId, reading: &mut Reading) -> (Vec<OpenOrder>, bool) {
    reading.recorder.follow(series, reading.now);
    let (orders, is_cut) = read_orders(reading.state.market(), series);
    orders.iter().for_each(|order| reading.recorder.know(order.id, series));
    (orders, is_cut)
}

/// In a small venue every series has a history, so that none is empty when it is first chosen.
pub(super) fn follow_all_if_few(queries: &mut Queries) -> Result<(), NoAnswer> {
    let follow_next = |mut reading: Reading| {
        let products = reading.state.products().all();
        if products.len() > MAX_FOLLOWED {
            return false;
        }
        let histories = &reading.recorder.histories;
        let mut all = products.iter().map(|product| product.series.id);
        let next = all.find(|&series| histories.iter().all(|history| history.series != series));
        next.map(|series| follow(series, &mut reading)).is_some()
    };
    while queries.read(follow_next)? {}
    Ok(())
}

impl Detail {
    /// `None` if no series has this product id.
    pub(super) fn ask(
        product: u32,
        names_members: bool,
        queries: &mut Queries,
    ) -> Result<Option<Detail>, NoAnswer> {
        let read = queries.read(move |reading| Detail::read(product, names_members, reading))?;
        Ok(read.map(|(mut detail, orders, grid)| {
            detail.row.describe();
            detail.ladder = Ladder::new(&orders, &detail.away, detail.row.nbbo, grid);
            detail
        }))
    }

    /// Leaves the ladder to the caller's thread, and gives what that is made from.
    fn read(
        product: u32,
        names_members: bool,
        mut reading: Reading,
    ) -> Option<(Detail, Vec<OpenOrder>, TickGrid)> {
        let state = reading.state;
        let market = state.market();
        let names = state.names();
        let series = state.products().get(product)?.series;
        let (orders, is_cut) = follow(series.id, &mut reading);
        let history = reading.recorder.histories.last()?;
        let away = market.away_quotes_in(series.id).map(|away| AwayQuote {
            venue: Text::of(&names[away.venue]),
            levels: Sides::from_fn(|side| away.levels[side].map(Into::into)),
            is_under_self_help: market.self_help_venues().any(|venue| venue == away.venue),
        });
        let name = |order: &OpenOrder| NamedOrder {
            id: Text::of(&names[order.id]),
            member: order.member.map(|member| Text::of(&names[member])),
            side: Spelled(order.side),
            open: order.open,
            limit: order.limit.map(Spelled),
            book: order.book.map(Spelled),
            display: order.display.map(Spelled),
            is_managed: order.managed,
        };
        let nbbos = history.nbbos.iter();
        let trades = history.trades.iter().map(|&(time, trade)| TradePoint {
            time: time.into(),
            price: Spelled(trade.price),
            qty: trade.qty,
        });
        let events = history.events.iter().rev();
        let detail = Detail {
            row: Row::read(product, state)?,
            away: away.collect(),
            ladder: Ladder::default(),
            orders: names_members.then(|| orders.iter().map(name).collect()),
            queued: orders.iter().filter(|order| order.book.is_none()).count(),
            is_cut,
            since: history.since.into(),
            now: reading.now.into(),
            nbbos: nbbos
                .map(|&(time, it)| NbboPoint { time: time.into(), prices: spell(it) })
                .collect(),
            trades: trades.collect(),
            events: events.filter_map(|event| EventRow::of(event, names, names_members)).collect(),
        };
        Some((detail, orders, series.ticks))
    }
}
