//! Members who look at the market and send it something.

use std::fmt::Write;

use fastrand::Rng;
use tickgate_engine::{Market, OpenOrder, Status};
use tickgate_types::{
    Capacity, Cents, Event, Level, MemberId, Name, Names, Order, OrderId, Quote, Replace, Series,
    SeriesId, Side, Sides, TickGrid, TimeInForce,
};

use crate::Settings;

#[derive(Clone, Copy, PartialEq)]
enum Move {
    /// A day order that does not cross.
    Rest,
    /// A day order that takes the best local price.
    Take,
    /// A day order priced through the away market, which ends up managed.
    Cross,
    Market,
    Ioc,
    Fok,
    Iso,
    Quote,
    Cancel,
    Replace,
}

/// Each move's share of 100.
type Mix = &'static [(Move, u8)];

const FULL: Mix = &[
    (Move::Rest, 33),
    (Move::Take, 7),
    (Move::Cross, 6),
    (Move::Market, 2),
    (Move::Ioc, 10),
    (Move::Fok, 3),
    (Move::Iso, 2),
    (Move::Quote, 9),
    (Move::Cancel, 17),
    (Move::Replace, 11),
];
const PLAIN: Mix =
    &[(Move::Rest, 44), (Move::Take, 2), (Move::Ioc, 15), (Move::Cancel, 24), (Move::Replace, 15)];
/// A series that is not open refuses immediate orders.
const QUEUEING: Mix = &[
    (Move::Rest, 35),
    (Move::Cross, 25),
    (Move::Market, 5),
    (Move::Quote, 20),
    (Move::Cancel, 9),
    (Move::Replace, 6),
];

const FIRMS: [(&str, Capacity); 5] = [
    ("RETA", Capacity::Customer),
    ("RETB", Capacity::Customer),
    ("PROA", Capacity::Professional),
    ("FRMA", Capacity::Firm),
    ("FRMB", Capacity::Firm),
];
const MARKET_MAKERS: [&str; 3] = ["MMKA", "MMKB", "MMKC"];

pub(crate) struct Traders {
    random: Rng,
    plain: bool,
    depth: usize,
    firms: [(MemberId, Capacity); FIRMS.len()],
    market_makers: [MemberId; MARKET_MAKERS.len()],
    /// By series, the orders that may still be open.
    sent: Vec<Vec<OrderId>>,
    ids: u64,
    id: String,
}

/// One series' prices at one moment.
struct View {
    series: SeriesId,
    grid: TickGrid,
    is_open: bool,
    /// The ABBO, with a missing side filled in.
    away: Sides<Cents>,
    local: Sides<Option<Level>>,
}

impl View {
    fn new(market: &Market, series: &Series, value: Cents) -> View {
        let (grid, abbo) = (series.ticks, market.abbo(series.id));
        let away = Sides::from_fn(|side| match abbo[side] {
            Some(price) => grid.round_down(price),
            None => grid.advance(
                side.contra(),
                abbo[side.contra()].map_or(value, |price| grid.round_down(price)),
                2,
            ),
        });
        let is_open = market.status(series.id) == Some(Status::Open);
        View { series: series.id, grid, is_open, away, local: market.bbo(series.id) }
    }

    fn local(&self, side: Side) -> Option<Cents> {
        self.local[side].map(|level| self.grid.round_down(level.price))
    }

    /// The best price anywhere that an order on `side` could trade against.
    fn contra(&self, side: Side) -> Cents {
        let away = self.away[side.contra()];
        side.tightest(Some(away), self.local(side.contra())).unwrap_or(away)
    }

    /// `price`, held to a tick short of trading.
    fn passive(&self, side: Side, price: Cents) -> Cents {
        side.tightest(Some(price), self.grid.retreat(side, self.contra(side))).unwrap_or(price)
    }
}

impl Traders {
    pub fn new(settings: &Settings, random: Rng, names: &mut Names) -> Traders {
        Traders {
            random,
            plain: settings.plain,
            depth: settings.depth.max(1),
            firms: FIRMS.map(|(name, capacity)| (names.intern(name), capacity)),
            market_makers: MARKET_MAKERS.map(|name| names.intern(name)),
            sent: Vec::new(),
            ids: 0,
            id: String::new(),
        }
    }

    /// Someone's next message in `series`, whose price is `value` if no away venue says otherwise.
    pub fn act(
        &mut self,
        market: &Market,
        series: &Series,
        value: Cents,
        names: &mut Names,
    ) -> Event {
        let view = View::new(market, series, value);
        let row = series.id.index();
        if self.sent.len() <= row {
            self.sent.resize_with(row + 1, Vec::new);
        }
        let choice = match self.choose(&view) {
            Move::Rest if self.sent[row].len() >= self.depth => Move::Cancel,
            choice => choice,
        };
        let amends = matches!(choice, Move::Cancel | Move::Replace);
        match amends.then(|| self.open_order(market, row)).flatten() {
            Some((place, _)) if choice == Move::Cancel => {
                Event::Cancel(self.sent[row].swap_remove(place))
            }
            Some((_, order)) => Event::Replace(self.replace(&order, &view)),
            None if choice == Move::Quote => Event::Quote(self.quote(&view, names)),
            None => {
                Event::Order(self.order(if amends { Move::Rest } else { choice }, &view, names))
            }
        }
    }

    fn choose(&mut self, view: &View) -> Move {
        let mix = match (self.plain, view.is_open) {
            (true, true) => PLAIN,
            (false, true) => FULL,
            (_, false) => QUEUEING,
        };
        let (roll, mut sum) = (self.random.u8(..100), 0);
        let chosen = mix.iter().find(|(_, share)| {
            sum += share;
            roll < sum
        });
        match chosen {
            Some((Move::Market | Move::Quote, _)) if self.plain => Move::Rest,
            chosen => chosen.map_or(Move::Rest, |&(choice, _)| choice),
        }
    }

    /// A random open order and its place in `sent`. Forgets the finished ones that it meets.
    fn open_order(&mut self, market: &Market, row: usize) -> Option<(usize, OpenOrder)> {
        let sent = &mut self.sent[row];
        loop {
            let place = self.random.choice(0..sent.len())?;
            match market.order(sent[place]) {
                Some(order) => return Some((place, order)),
                None => sent.swap_remove(place),
            };
        }
    }

    /// An id that no file read so far has used.
    fn new_id(&mut self, prefix: char, names: &Names) -> &str {
        loop {
            self.ids += 1;
            self.id.clear();
            _ = write!(self.id, "{prefix}{}", self.ids);
            if names.find::<OrderId>(&self.id).is_none() {
                return &self.id;
            }
        }
    }

    /// Mostly small, as option orders are.
    fn size(&mut self) -> u32 {
        match self.random.u8(..20) {
            0 => 10 * self.random.u32(5..=20),
            1..=5 => 5 * self.random.u32(2..=8),
            _ => self.random.u32(1..=10),
        }
    }

    fn resting_price(&mut self, side: Side, view: &View) -> Cents {
        let (own, grid) = (view.away[side], view.grid);
        let price = match self.random.u8(..10) {
            0..=2 => own,
            3..=5 => grid.advance(side, own, self.random.u8(1..=3)),
            6..=8 => grid.advance(side.contra(), own, self.random.u8(1..=3)),
            _ => grid.advance(side.contra(), own, self.random.u8(4..=20)),
        };
        view.passive(side, price)
    }

    fn order(&mut self, choice: Move, view: &View, names: &mut Names) -> Order {
        let mut side = if self.random.bool() { Side::Buy } else { Side::Sell };
        // Orders that the away market has left behind are the first to be picked off.
        let is_bargain = |side: Side| side.reaches(view.away[side], view.contra(side));
        if choice != Move::Rest && is_bargain(side.contra()) {
            side = side.contra();
        }
        let (grid, contra) = (view.grid, side.contra());
        let best_local = view.local(contra).unwrap_or(view.away[contra]);
        let price = match choice {
            Move::Market => None,
            Move::Take => Some(view.contra(side)),
            Move::Cross => Some(grid.advance(side, view.away[contra], self.random.u8(..=4))),
            Move::Ioc | Move::Fok if self.random.u8(..8) == 0 => {
                Some(self.resting_price(side, view))
            }
            Move::Ioc | Move::Fok | Move::Iso => {
                Some(grid.advance(side, best_local, self.random.u8(..=2)))
            }
            _ => Some(self.resting_price(side, view)),
        };
        let id = names.intern(self.new_id('o', names));
        let mut order = Order::new(id, view.series, side, self.size(), price.map(Into::into));
        order.iso = choice == Move::Iso;
        order.tif = match choice {
            Move::Ioc | Move::Iso => TimeInForce::Ioc,
            Move::Fok => TimeInForce::Fok,
            _ => {
                self.sent[view.series.index()].push(id);
                TimeInForce::Day
            }
        };
        if !self.plain {
            self.instruct(&mut order, choice, view);
        }
        order
    }

    /// Gives an order its member, and the instructions that only an options venue takes.
    fn instruct(&mut self, order: &mut Order, choice: Move, view: &View) {
        let (member, capacity) = self.firms[self.random.usize(..FIRMS.len())];
        (order.member, order.capacity) = (Some(member), capacity);
        match (choice, self.random.u8(..10)) {
            (Move::Ioc | Move::Fok | Move::Iso, 0..=1) => {
                (order.member, order.capacity) = (Some(self.market_maker()), Capacity::MarketMaker);
                order.equote = true;
            }
            (Move::Rest, 0) => order.tif = TimeInForce::Gtc,
            (Move::Rest | Move::Cross, 1) if !view.is_open => order.tif = TimeInForce::Opg,
            (Move::Cross | Move::Market, 2..=4) => order.protection = self.random.u8(..=2),
            _ => {}
        }
        order.route = !view.is_open && capacity != Capacity::Firm && self.random.u8(..4) > 0;
    }

    fn market_maker(&mut self) -> MemberId {
        self.market_makers[self.random.usize(..MARKET_MAKERS.len())]
    }

    fn quote(&mut self, view: &View, names: &mut Names) -> Quote {
        let member = self.market_maker();
        let mut quote = Quote::named(self.new_id('q', names), member, view.series, names);
        let prices = Sides::from_fn(|side| {
            view.passive(
                side,
                view.grid.advance(side.contra(), view.away[side], self.random.u8(..3) / 2),
            )
        });
        quote.levels = Sides::from_fn(|side| {
            let level = Level { price: prices[side].into(), size: 10 * self.random.u64(1..=5) };
            // At the bottom of the grid there is no room for a bid.
            (side == Side::Sell || prices.bid < prices.ask).then_some(level)
        });
        quote
    }

    fn replace(&mut self, order: &OpenOrder, view: &View) -> Replace {
        let price = Some(self.resting_price(order.side, view).into());
        match self.random.u8(..4) {
            0 if order.open > 1 => {
                Replace::new(order.id, Some(order.filled + self.random.u32(1..order.open)), None)
            }
            0 | 1 => Replace::new(
                order.id,
                Some((order.filled + self.size()).min(Order::MAX_QTY)),
                price,
            ),
            _ => Replace::new(order.id, None, price),
        }
    }
}
