//! A baseline: a price-time book with no rules, which finds prices and orders by direct index.
//!
//! It reads the same inputs as the venue, one at a time, and tells the same sink of acceptances,
//! trades, replaces and cancels. It checks nothing, knows no away market, and publishes no market.

use tickgate_types::{
    CancelReason, Cents, Event, Input, Name, Order, OrderId, Outcome, Output, Price, Replace,
    SeriesId, Side, Sides, Sink, Time, TimeInForce, Trade,
};

const NONE: u32 = u32::MAX;
const NANOS_PER_CENT: i64 = 10_000_000;
const PRICES: u32 = Cents::MAX.get() + 2;

#[derive(Clone, Copy)]
struct Resting {
    side: Side,
    cents: u32,
    open: u32,
    filled: u32,
    older: u32,
    younger: u32,
}

#[derive(Clone, Copy)]
struct Level {
    oldest: u32,
    youngest: u32,
}

pub struct BareBook<'a, S> {
    /// By id. Ids count up from 0.
    orders: Vec<Resting>,
    /// By cents. Bids and offers never share a price.
    levels: Vec<Level>,
    /// No order is better than these. The ends of `levels` stand for an empty side.
    best: Sides<u32>,
    counts: Sides<u32>,
    trades: u64,
    now: Time,
    sink: &'a mut S,
}

fn cents(price: Price) -> u32 {
    (price.nanos() / NANOS_PER_CENT) as u32
}

impl<'a, S: Sink> BareBook<'a, S> {
    pub fn new(sink: &'a mut S) -> Self {
        BareBook {
            orders: Vec::new(),
            levels: vec![Level { oldest: NONE, youngest: NONE }; PRICES as usize],
            best: Sides { bid: 0, ask: PRICES - 1 },
            counts: Sides::default(),
            trades: 0,
            now: Time::START,
            sink,
        }
    }

    pub fn submit(&mut self, input: &Input) {
        self.now = input.time;
        match input.event {
            Event::Order(ref order) => self.enter(order),
            Event::Cancel(id) => {
                self.unlink(id.index() as u32);
                self.cancelled(id, CancelReason::User);
            }
            Event::Replace(ref replace) => self.replace(replace),
            _ => {}
        }
    }

    fn enter(&mut self, order: &Order) {
        let Order { id, side, qty, .. } = *order;
        let cents = cents(order.price.unwrap());
        self.emit(Outcome::Accepted { id });
        let open = self.sweep(id, side, cents, qty);
        self.orders.push(Resting { side, cents, open, filled: qty - open, older: 0, younger: 0 });
        if open > 0 && order.tif == TimeInForce::Ioc {
            self.cancelled(id, CancelReason::Remainder);
        } else if open > 0 {
            self.link(id.index() as u32);
        }
    }

    /// No replace in the flows crosses the book.
    fn replace(&mut self, replace: &Replace) {
        let at = replace.id.index();
        let old = self.orders[at];
        let open = replace.qty.unwrap() - old.filled;
        let cents = replace.price.map_or(old.cents, cents);
        self.orders[at].open = open;
        if cents != old.cents || open > old.open {
            self.unlink(at as u32);
            self.orders[at].cents = cents;
            self.link(at as u32);
        }
        self.emit(Outcome::Replaced { id: replace.id, qty: open });
    }

    /// Gives the contracts that are left.
    fn sweep(&mut self, taker: OrderId, side: Side, limit: u32, mut wanted: u32) -> u32 {
        while wanted > 0 && side.reaches(limit, self.best[side.contra()]) {
            let cents = self.best[side.contra()];
            let at = self.levels[cents as usize].oldest;
            let maker = &mut self.orders[at as usize];
            let qty = wanted.min(maker.open);
            maker.open -= qty;
            maker.filled += qty;
            wanted -= qty;
            if maker.open == 0 {
                self.unlink(at);
            }
            self.trades += 1;
            let ids = Sides::from_fn(|it| if it == side { taker } else { OrderId::from_index(at) });
            self.emit(Outcome::Trade(Trade {
                number: self.trades,
                series: SeriesId::from_index(0),
                price: Price::from_cents(cents.into()),
                qty,
                buy: ids.bid,
                sell: ids.ask,
                aggressor: Some(side),
            }));
        }
        wanted
    }

    fn link(&mut self, at: u32) {
        let Resting { side, cents, .. } = self.orders[at as usize];
        let level = &mut self.levels[cents as usize];
        let older = std::mem::replace(&mut level.youngest, at);
        match older {
            NONE => level.oldest = at,
            _ => self.orders[older as usize].younger = at,
        }
        self.orders[at as usize].older = older;
        self.orders[at as usize].younger = NONE;
        self.counts[side] += 1;
        if side.better(cents, self.best[side]) {
            self.best[side] = cents;
        }
    }

    fn unlink(&mut self, at: u32) {
        let Resting { side, cents, older, younger, .. } = self.orders[at as usize];
        let level = &mut self.levels[cents as usize];
        match older {
            NONE => level.oldest = younger,
            _ => self.orders[older as usize].younger = younger,
        }
        match younger {
            NONE => level.youngest = older,
            _ => self.orders[younger as usize].older = older,
        }
        self.counts[side] -= 1;
        if self.counts[side] == 0 {
            self.best[side] = Sides { bid: 0, ask: PRICES - 1 }[side];
            return;
        }
        let step = Sides { bid: -1, ask: 1 }[side];
        while self.levels[self.best[side] as usize].oldest == NONE {
            self.best[side] = self.best[side].wrapping_add_signed(step);
        }
    }

    fn cancelled(&mut self, id: OrderId, reason: CancelReason) {
        self.emit(Outcome::Cancelled { id, qty: self.orders[id.index()].open, reason });
    }

    #[inline(always)]
    fn emit(&mut self, outcome: Outcome) {
        self.sink.output(Output { time: self.now, rule: None, outcome });
    }
}
