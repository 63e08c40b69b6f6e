//! Continuous trading against a slow, literal reading of the rules that shares no logic with the
//! market or the model. It keeps one list of orders, and treats a sell as a buy at a negative price.

use std::collections::{BTreeMap, BTreeSet};

use tickgate_engine::Engine;
use tickgate_types::*;

use crate::days::{Scope, day};
use crate::run;

const INFINITE: i64 = i64::MAX;

/// Prices are signed cents: positive for a buy and negative for a sell, so higher is more aggressive.
#[derive(Clone, Copy)]
struct Entry {
    order: Order,
    sign: i64,
    stamp: usize,
    open: u32,
    filled: u32,
    limit: i64,
    protection: i64,
    book: i64,
    display: Option<i64>,
    managed: bool,
}

#[derive(Default)]
struct Reference {
    grid: Vec<i64>,
    away: BTreeMap<VenueId, Sides<Option<Level>>>,
    self_help: BTreeSet<VenueId>,
    book: Vec<Entry>,
    clock: usize,
    trades: u64,
    said: Vec<Outcome>,
}

fn price(signed: i64) -> Price {
    Price::from_cents(signed.abs())
}

fn cents(price: Price) -> i64 {
    price.nanos() / 10_000_000
}

impl Reference {
    /// The grid price `ticks` more aggressive, if there is one.
    fn step(&self, from: i64, ticks: i64) -> Option<i64> {
        let at = self.grid.binary_search(&from.abs()).unwrap() as i64 + ticks * from.signum();
        Some(self.grid.get(usize::try_from(at).ok()?)? * from.signum())
    }

    /// The away price that an order with this sign would take.
    fn away(&self, sign: i64) -> Option<i64> {
        let quotes = self.away.iter().filter(|(venue, _)| !self.self_help.contains(venue));
        let rounded = quotes.filter_map(|(_, quote)| {
            let quoted = if sign > 0 { quote.ask } else { quote.bid }?.price;
            let at = match sign {
                1 => self.grid.partition_point(|&on| price(on) <= quoted).saturating_sub(1),
                _ => self.grid.partition_point(|&on| price(on) < quoted).min(self.grid.len() - 1),
            };
            Some(self.grid[at] * sign)
        });
        rounded.min()
    }

    fn contra(&self, sign: i64) -> impl Iterator<Item = &Entry> {
        self.book.iter().filter(move |entry| entry.sign != sign)
    }

    fn displayed(&self, sign: i64) -> Option<i64> {
        self.contra(sign).filter_map(|entry| Some(-entry.display?)).min()
    }

    fn cancel(&mut self, entry: Entry, reason: CancelReason) {
        self.said.push(Outcome::Cancelled { id: entry.order.id, qty: entry.open, reason });
    }

    fn trade(&mut self, entry: &mut Entry, bound: i64) {
        while entry.open > 0 {
            let within = self
                .book
                .iter_mut()
                .filter(|other| other.sign != entry.sign && -other.book <= bound);
            let Some(other) = within.min_by_key(|other| (-other.book, other.stamp)) else { break };
            let qty = entry.open.min(other.open);
            for party in [&mut *entry, &mut *other] {
                (party.open, party.filled) = (party.open - qty, party.filled + qty);
            }
            self.trades += 1;
            let (buy, sell) = if entry.sign > 0 { (&*entry, &*other) } else { (&*other, &*entry) };
            self.said.push(Outcome::Trade(Trade {
                number: self.trades,
                series: entry.order.series,
                price: price(other.book),
                qty,
                buy: buy.order.id,
                sell: sell.order.id,
                aggressor: Some(entry.order.side),
            }));
            self.book.retain(|other| other.open > 0);
        }
    }

    fn rest(&mut self, mut entry: Entry, book: i64, display: Option<i64>) {
        if (entry.book, entry.display) != (book, display) {
            let (id, qty) = (entry.order.id, entry.open);
            self.said.push(Outcome::Booked {
                id,
                qty,
                book: price(book),
                display: display.map(price),
            });
        }
        (entry.book, entry.display) = (book, display);
        self.book.push(entry);
    }

    fn evaluate(&mut self, mut entry: Entry) {
        let (cap, away) = (entry.limit.min(entry.protection), self.away(entry.sign));
        self.trade(&mut entry, cap.min(away.unwrap_or(INFINITE)));
        entry.managed = away.is_some_and(|away| away <= cap);
        match away {
            _ if entry.open == 0 => {}
            Some(away) if entry.managed => self.rest(entry, away, self.step(away, -1)),
            _ if entry.limit <= entry.protection => {
                self.rest(entry, entry.limit, Some(entry.limit))
            }
            _ => self.cancel(entry, CancelReason::PriceProtection),
        }
    }

    fn arrive(&mut self, order: Order, open: u32, filled: u32) {
        let sign = if order.side == Side::Buy { 1 } else { -1 };
        let (local, away) = (self.displayed(sign), self.away(sign));
        let crossed = [1, -1].into_iter().any(|sign| {
            self.away(sign).zip(self.displayed(-sign)).is_some_and(|(away, local)| away < -local)
        });
        let start = local.filter(|_| crossed).or(local.into_iter().chain(away).min());
        let walk =
            |start| (0..=order.protection.into()).rev().find_map(|ticks| self.step(start, ticks));
        let protection = start.filter(|_| !order.iso).and_then(walk).unwrap_or(INFINITE);
        let limit = order.price.map_or(INFINITE, |limit| cents(limit) * sign);
        self.clock += 1;
        let stamp = self.clock;
        let mut entry = Entry {
            order,
            sign,
            stamp,
            open,
            filled,
            limit,
            protection,
            book: 0,
            display: None,
            managed: false,
        };
        if limit.min(protection) == INFINITE {
            return self.cancel(entry, CancelReason::NoMarket);
        }
        if !order.iso && matches!(order.tif, TimeInForce::Day | TimeInForce::Gtc) {
            return self.evaluate(entry);
        }
        let best = self.contra(sign).map(|other| -other.book).min().unwrap_or(INFINITE);
        let size: u32 =
            self.contra(sign).filter(|other| -other.book == best).map(|other| other.open).sum();
        let away = away.unwrap_or(INFINITE);
        let bound = match order.tif {
            _ if best > limit => return self.cancel(entry, CancelReason::NotExecutable),
            _ if order.iso => limit,
            _ if local.is_none_or(|local| local > away) => {
                return self.cancel(entry, CancelReason::NotAtNbbo);
            }
            TimeInForce::Fok if size < open => return self.cancel(entry, CancelReason::FokSize),
            TimeInForce::Fok => best,
            _ => limit.min(protection).min(away),
        };
        self.trade(&mut entry, bound);
        if entry.open > 0 {
            self.cancel(entry, CancelReason::Remainder);
        }
    }

    fn remove(&mut self, id: OrderId) -> Option<Entry> {
        let at = self.book.iter().position(|entry| entry.order.id == id)?;
        Some(self.book.remove(at))
    }

    fn follow_the_abbo(&mut self) {
        let mut managed: Vec<Entry> =
            self.book.iter().filter(|entry| entry.managed).copied().collect();
        managed.sort_by_key(|entry| entry.stamp);
        let is_locked = |entry: &Entry| {
            entry.display.zip(self.away(entry.sign)).is_some_and(|(display, away)| away <= display)
        };
        let (locked, others): (Vec<Entry>, Vec<Entry>) = managed.into_iter().partition(is_locked);
        for entry in locked {
            self.remove(entry.order.id);
            self.rest(entry, entry.display.unwrap(), entry.display);
        }
        for entry in others {
            if let Some(entry) = self.remove(entry.order.id) {
                self.evaluate(entry);
            }
        }
    }

    fn replace(&mut self, replace: Replace) {
        let mut entry = self.remove(replace.id).unwrap();
        let total = replace.qty.unwrap_or(entry.open + entry.filled);
        if total <= entry.filled {
            return self.cancel(entry, CancelReason::User);
        }
        let (open, price) = (total - entry.filled, replace.price.or(entry.order.price));
        self.said.push(Outcome::Replaced { id: replace.id, qty: open });
        if price == entry.order.price && open <= entry.open {
            entry.open = open;
            self.book.push(entry);
        } else {
            entry.order.price = price;
            self.arrive(entry.order, open, entry.filled);
        }
    }

    fn apply(&mut self, event: &Event) {
        match *event {
            Event::Series(ref series) => {
                let (below, from_three) = match series.ticks {
                    TickGrid::Penny => (1, 1),
                    TickGrid::PennyNickel => (1, 5),
                    _ => (5, 10),
                };
                let on_grid =
                    |cents: &i64| cents % if *cents < 300 { below } else { from_three } == 0;
                self.grid = (1..200_000).filter(on_grid).collect();
            }
            Event::Away(away) => _ = self.away.insert(away.venue, away.levels),
            Event::SelfHelp { venue, active: true } => _ = self.self_help.insert(venue),
            Event::SelfHelp { venue, active: false } => _ = self.self_help.remove(&venue),
            Event::Order(order) => self.arrive(order, order.qty, 0),
            Event::Replace(replace) => self.replace(replace),
            Event::Cancel(id) => {
                let entry = self.remove(id).unwrap();
                self.cancel(entry, CancelReason::User);
            }
            _ => unreachable!(),
        }
        if matches!(event, Event::Away(_) | Event::SelfHelp { .. }) {
            self.follow_the_abbo();
        }
    }
}

#[test]
fn the_market_agrees_with_a_literal_reading_of_the_rules() {
    for seed in 0..300 {
        let (mut engine, mut reference) = (Engine::new(None), Reference::default());
        for input in day(seed, Scope::Continuous, 1, 600) {
            let outputs = run(&mut engine, std::slice::from_ref(&input));
            let mut outcomes: Vec<_> = outputs.into_iter().map(|output| output.outcome).collect();
            // Validation has scenarios of its own, and the audit checks the BBO.
            if !matches!(outcomes[..], [Outcome::Rejected { .. }]) {
                outcomes.retain(|outcome| {
                    !matches!(outcome, Outcome::Accepted { .. } | Outcome::Bbo { .. })
                });
                reference.apply(&input.event);
                assert_eq!(outcomes, std::mem::take(&mut reference.said), "seed {seed}: {input:?}");
            }
        }
    }
}
