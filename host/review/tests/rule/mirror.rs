//! The reviewer's summary of the market, against a full history of the engine's own books.

use std::collections::HashMap;
use std::time::Duration;

use tickgate_engine::Engine;
use tickgate_review::Reviewer;
use tickgate_types::review::{Action, Party, Print, Review, ReviewEvent, RuleVersion};
use tickgate_types::{Away, Capacity, Event, Input, Level, MemberId, Name, Order, OrderId, Price};
use tickgate_types::{Quote, Replace, Scope, Series, SeriesId, Side, Sides, Time, VenueId};

const MEMBERS: u32 = 5;

/// Every displayed price, with its member if it is local and has one.
type Shown = Vec<(Side, Price, Option<MemberId>)>;

struct Flow {
    rng: fastrand::Rng,
    engine: Engine,
    reviewer: Reviewer,
    series: SeriesId,
    now: Time,
    ids: u32,
    members: HashMap<OrderId, MemberId>,
    away: Sides<Option<Level>>,
}

impl Flow {
    fn new(seed: u64) -> Flow {
        let mut flow = Flow {
            rng: fastrand::Rng::with_seed(seed),
            engine: Engine::new(None),
            reviewer: Reviewer::new(RuleVersion::Of2022),
            series: SeriesId::from_index(0),
            now: Time::START,
            ids: 0,
            members: HashMap::new(),
            away: Sides::default(),
        };
        flow.submit(Event::Series(Series::new(flow.series).into()));
        flow
    }

    fn submit(&mut self, event: Event) {
        self.engine.submit(&Input { time: self.now, event }, &mut self.reviewer).unwrap();
    }

    fn member(&mut self) -> MemberId {
        MemberId::from_index(self.rng.u32(..MEMBERS))
    }

    fn id(&mut self, member: Option<MemberId>) -> OrderId {
        self.ids += 1;
        let id = OrderId::from_index(self.ids);
        self.members.extend(member.map(|member| (id, member)));
        id
    }

    /// Around 2.20, so that bids fall in two rows of the table.
    fn level(&mut self, side: Side, nearest: i64) -> Level {
        let off = self.rng.i64(nearest..200);
        Level {
            price: Price::from_cents(if side == Side::Buy { 220 - off } else { 220 + off }),
            size: 5,
        }
    }

    fn step(&mut self) {
        let (series, side) = (self.series, Side::BOTH[self.rng.usize(..2)]);
        let resting: Vec<_> = self.engine.market().orders(series).map(|order| order.id).collect();
        let (member, chosen) = (self.member(), self.rng.choice(resting.iter().copied()));
        let event = match (self.rng.u32(..100), chosen) {
            (0..8, _) => {
                let nearest = if self.rng.u32(..8) == 0 { -20 } else { 70 };
                self.away = Sides::from_fn(|side| Some(self.level(side, nearest)));
                Event::Away(Away::new(series, VenueId::from_index(0), self.away.bid, self.away.ask))
            }
            (8, _) => Event::Halt { scope: Scope::Series(series), since: None },
            (9..20, _) => Event::Open(Scope::Series(series)),
            (20..30, _) => {
                let (id, sides) = (self.id(None), Sides::from_fn(|_| self.id(Some(member))));
                let mut quote = Quote::new(id, sides, member, series);
                quote.levels = Sides::from_fn(|side| Some(self.level(side, 1)));
                Event::Quote(quote)
            }
            (30..36, Some(id)) => {
                Event::Replace(Replace::new(id, Some(4), Some(self.level(side, -30).price)))
            }
            (36..70, Some(id)) if resting.len() > 4 => Event::Cancel(id),
            (roll, _) => {
                let member = Some(member).filter(|_| roll % 5 > 0);
                let (id, price) = (self.id(member), self.level(side, -30).price);
                let mut order = Order::new(id, series, side, self.rng.u32(1..9), Some(price));
                order.member = member;
                Event::Order(order)
            }
        };
        self.submit(event);
    }

    fn shown(&self) -> Shown {
        let orders = self.engine.market().orders(self.series);
        let local =
            orders.filter_map(|it| Some((it.side, it.display?, self.members.get(&it.id).copied())));
        let away =
            Side::BOTH.into_iter().filter_map(|side| Some((side, self.away[side]?.price, None)));
        local.chain(away).collect()
    }
}

fn best(shown: &Shown, without: &[MemberId]) -> Sides<Option<Price>> {
    let valid = shown.iter().filter(|it| it.2.is_none_or(|member| !without.contains(&member)));
    let prices = |side| valid.clone().filter(move |it| it.0 == side).map(|it| it.1);
    Sides { bid: prices(Side::Buy).max(), ask: prices(Side::Sell).min() }
}

fn is_crossed(shown: &Shown) -> bool {
    let Sides { bid, ask } = best(shown, &[]);
    ask.is_some() && bid > ask
}

/// Paragraph (b) for an erroneous buy, from the markets of the last 10 seconds, the latest first.
fn theoretical<'a>(
    mut recent: impl Iterator<Item = &'a Shown>,
    parties: &[MemberId],
) -> Option<Price> {
    let now = recent.next().filter(|now| !is_crossed(now))?;
    let valid = best(now, parties);
    let least = Price::from_cents(if valid.bid < Some(Price::from_cents(200)) { 75 } else { 125 });
    let is_narrow = |shown: &Shown| {
        let Sides { bid, ask } = best(shown, parties);
        !is_crossed(shown) && ask.is_some_and(|ask| ask - bid.unwrap_or_default() < least)
    };
    valid.ask.filter(|_| is_narrow(now) || !recent.any(is_narrow))
}

#[test]
fn the_theoretical_price_is_the_one_that_the_full_history_gives() {
    let (mut asked, mut priced) = (0, 0);
    for seed in 0..12 {
        let mut flow = Flow::new(seed);
        let mut history: Vec<(Shown, Time)> = Vec::new();
        for step in 0..1_500 {
            flow.now = flow.now
                + Duration::from_millis(flow.rng.u64(..3) * [1_000, 250][seed as usize % 2]);
            history.last_mut().into_iter().for_each(|last| last.1 = flow.now);
            flow.step();
            history.push((flow.shown(), Time::MAX));
            if flow.away.ask.is_none() || flow.engine.market().next_timer().is_some() {
                // An opening's timer would change the books between two looks at them.
                flow.submit(Event::Halt { scope: Scope::Series(flow.series), since: None });
                history.push((flow.shown(), Time::MAX));
                history.iter_mut().rev().nth(1).unwrap().1 = flow.now;
                continue;
            }
            let (parties, id) = ([flow.member(), flow.member()], format!("p{step}"));
            let mut print = Print::new(&id, flow.series, Price::from_cents(1), 1);
            print.parties = Sides::from_fn(|side| {
                Party::new(Capacity::Firm, None, Some(parties[side as usize]))
            });
            flow.submit(ReviewEvent::Print(print).into());
            flow.submit(ReviewEvent::Review(Review::new([id], Side::Buy)).into());
            let ruling = std::iter::from_fn(|| flow.reviewer.next_ruling()).last().unwrap();
            if ruling.action != Action::Nullify {
                let recent =
                    history.iter().rev().take_while(|it| it.1 > flow.now - Duration::from_secs(10));
                let expected = theoretical(recent.map(|it| &it.0), &parties);
                assert_eq!(
                    ruling.theoretical, expected,
                    "seed {seed}, step {step}: {}",
                    ruling.reason
                );
                *(if expected.is_some() { &mut priced } else { &mut asked }) += 1;
            }
        }
    }
    assert!(asked > 1_000 && priced > 1_000, "{asked} asked for and {priced} priced");
}

#[test]
fn quotes_take_no_lasting_memory_and_a_finished_order_only_its_id_s_place() {
    let mut flow = Flow::new(1);
    flow.reviewer.set_history(50);
    let mut size_after = |rounds: u32| {
        for _ in 0..rounds {
            // The clock barely moves, so that the look-back never ends.
            flow.now = flow.now + Duration::from_nanos(1);
            let (ask, bid) = (flow.level(Side::Sell, 100), flow.level(Side::Sell, -200));
            flow.submit(Event::Away(Away::new(
                flow.series,
                VenueId::from_index(0),
                None,
                Some(ask),
            )));
            let id = flow.id(None);
            flow.submit(Event::Order(Order::new(id, flow.series, Side::Buy, 1, Some(bid.price))));
            flow.submit(Event::Cancel(id));
        }
        postcard::to_stdvec(&flow.reviewer).unwrap().len()
    };
    let (early, late) = (size_after(500), size_after(20_000));
    // An empty place is one byte of a snapshot.
    assert!(late < early + 20_000 + 4_000, "{early} bytes grew to {late}");
}
