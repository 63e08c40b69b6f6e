//! A series' local orders and away quotes, added up by price.

use std::collections::BTreeMap;

use serde::Serialize;
use tickgate_engine::OpenOrder;
use tickgate_types::{Price, Side, Sides, TickGrid};

use super::json::Spelled;
use super::series::AwayQuote;

/// This many ticks each way from the middle of the NBBO are shown even if they are empty.
const NEAR_TICKS: u8 = 6;
/// How many prices are shown each way.
const MAX_PRICES: usize = 10;

/// The contracts on one side at one price.
#[derive(Clone, Copy, Default, Serialize)]
struct Interest {
    /// Of orders that are not managed.
    plain: u64,
    /// Of managed orders whose Book price this is.
    managed_book: u64,
    /// Of managed orders whose Display price this is.
    managed_display: u64,
    away: u64,
}

#[derive(Serialize)]
struct Rung {
    price: Spelled<Price>,
    #[serde(flatten)]
    interest: Sides<Interest>,
}

#[derive(Default, Serialize)]
pub(super) struct Ladder {
    /// The highest price first.
    rungs: Vec<Rung>,
    /// How many prices lie beyond those.
    more: usize,
}

impl Ladder {
    pub(super) fn new(
        orders: &[OpenOrder],
        away: &[AwayQuote],
        nbbo: Sides<Option<Spelled<Price>>>,
        grid: TickGrid,
    ) -> Ladder {
        let mut prices = add_up(orders, away);
        let best = Side::BOTH.into_iter().filter_map(|side| nbbo[side]).map(|price| price.0);
        let middle = best.reduce(|bid, ask| Price::from_nanos(bid.nanos().midpoint(ask.nanos())));
        // An order at the grid's end is booked and not displayed.
        let Some(middle) = middle.or(prices.keys().next().copied()) else {
            return Ladder::default();
        };
        let middle = grid.round_down(middle);
        for side in Side::BOTH {
            for ticks in 0..=NEAR_TICKS {
                prices.entry(grid.advance(side, middle, ticks).into()).or_default();
            }
        }
        let count = prices.len();
        let below = prices.range(..Price::from(middle)).count();
        let skipped = below.saturating_sub(MAX_PRICES);
        let near = prices.into_iter().skip(skipped).take(below - skipped + 1 + MAX_PRICES);
        let rungs = near.rev().map(|(price, interest)| Rung { price: Spelled(price), interest });
        let rungs: Vec<Rung> = rungs.collect();
        Ladder { more: count - rungs.len(), rungs }
    }
}

fn add_up(orders: &[OpenOrder], away: &[AwayQuote]) -> BTreeMap<Price, Sides<Interest>> {
    let mut prices = BTreeMap::<Price, Sides<Interest>>::new();
    for order in orders {
        let Some(book) = order.book else { continue };
        let open = u64::from(order.open);
        let booked = &mut prices.entry(book).or_default()[order.side];
        if !order.managed {
            booked.plain += open;
            continue;
        }
        booked.managed_book += open;
        if let Some(display) = order.display {
            prices.entry(display).or_default()[order.side].managed_display += open;
        }
    }
    for quote in away.iter().filter(|quote| !quote.is_under_self_help) {
        for side in Side::BOTH {
            if let Some(level) = quote.levels[side] {
                let quoted = &mut prices.entry(level.price.0).or_default()[side];
                quoted.away = quoted.away.saturating_add(level.size);
            }
        }
    }
    prices
}
