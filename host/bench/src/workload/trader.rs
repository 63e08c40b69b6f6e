//! Writes one series' messages, and keeps a book of them so that each makes sense when it comes.

use std::time::Duration;

use tickgate_engine::{Engine, OpenOrder};
use tickgate_types::{
    Event, Input, Name, Order, OrderId, Price, Series, SeriesId, Side, Time, TimeInForce,
};

use crate::Tally;

pub const START_CENTS: f64 = 50_000.0;
/// How far an order may be priced through the book, so that its protection never binds.
const REACH_CENTS: i64 = 15;

pub struct Trader {
    /// The series' definition, and then the messages.
    pub sent: Vec<Input>,
    /// In cents.
    pub mid: f64,
    engine: Engine,
    ids: u32,
}

pub fn series() -> SeriesId {
    SeriesId::from_index(0)
}

impl Trader {
    pub fn new() -> Trader {
        let mut trader =
            Trader { sent: Vec::new(), mid: START_CENTS, engine: Engine::new(None), ids: 0 };
        trader.send(Event::Series(Box::new(Series::new(series()))));
        trader
    }

    pub fn send(&mut self, event: Event) {
        let time = Time::START + Duration::from_micros(self.sent.len() as u64);
        let input = Input { time, event };
        self.engine.submit(&input, &mut Tally::default()).expect("the flow is valid");
        self.sent.push(input);
    }

    pub fn open(&self, id: OrderId) -> Option<OpenOrder> {
        self.engine.market().order(id)
    }

    /// Sends an order that is `beyond_mid` cents more aggressive than the middle.
    pub fn order(&mut self, side: Side, beyond_mid: i64, wanted: u32, tif: TimeInForce) -> OrderId {
        let id = OrderId::from_index(self.ids);
        self.ids += 1;
        let price = self.price(side, beyond_mid, REACH_CENTS);
        let mut order = Order::new(id, series(), side, self.size(side, price, wanted), Some(price));
        order.tif = tif;
        order.protection = Order::MAX_PROTECTION;
        self.send(Event::Order(order));
        id
    }

    /// `distance` cents behind the middle, and short of the other side of the book.
    pub fn passive_price(&self, side: Side, distance: i64) -> Price {
        self.price(side, -distance, -1)
    }

    /// `beyond_mid` cents more aggressive than the middle, and at most `reach` through the book.
    fn price(&self, side: Side, beyond_mid: i64, reach: i64) -> Price {
        let sign = if side == Side::Buy { 1 } else { -1 };
        let wanted = Price::from_cents(self.mid as i64 + sign * beyond_mid);
        let contra = self.engine.market().bbo(series())[side.contra()];
        let furthest = contra.map(|level| level.price + Price::from_cents(sign * reach));
        side.tightest(Some(wanted), furthest).unwrap_or(wanted)
    }

    /// An order that crosses wants no more than there is within its limit, because `matchcore` 0.4
    /// would go on to trade the rest at worse prices.
    fn size(&self, side: Side, limit: Price, wanted: u32) -> u32 {
        let market = self.engine.market();
        let best = market.bbo(series())[side.contra()];
        if best
            .is_none_or(|best| !side.reaches(limit, best.price) || best.size >= u64::from(wanted))
        {
            return wanted;
        }
        let contra = market.orders_on(series(), side.contra());
        let within =
            contra.take_while(|order| order.book.is_some_and(|book| side.reaches(limit, book)));
        within.take(wanted as usize).map(|order| order.open).sum::<u32>().min(wanted)
    }
}
