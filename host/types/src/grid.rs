//! The prices at which a series may trade.

use crate::price::NANOS_PER_CENT;
use crate::{Cents, Price, Side, Sides};

/// The step widens at $3.00.
const BREAK_CENTS: u32 = 300;

keywords! {
    /// A series' minimum price increments.
    #[derive(Default)]
    #[non_exhaustive]
    TickGrid {
        /// 0.01 throughout.
        #[default]
        Penny = "penny",
        /// 0.01 below $3, 0.05 from $3.
        PennyNickel = "penny-nickel",
        /// 0.05 below $3, 0.10 from $3.
        NickelDime = "nickel-dime",
    }
}

impl TickGrid {
    /// How many grid prices lie at or below `cents`. Each arm divides by a constant, for speed.
    #[inline]
    fn index(self, cents: u32) -> u32 {
        let (below, above) = (cents.min(BREAK_CENTS), cents.saturating_sub(BREAK_CENTS));
        match self {
            TickGrid::Penny => cents,
            TickGrid::PennyNickel => below + above / 5,
            TickGrid::NickelDime => below / 5 + above / 10,
        }
    }

    /// The grid price with this index, held to the grid's ends.
    #[inline]
    fn price(self, index: u32) -> Cents {
        let steps = |small: u32, large: u32| {
            let index = index.clamp(1, self.index(Cents::MAX.get()));
            let below = index.min(BREAK_CENTS / small);
            below * small + (index - below) * large
        };
        Cents::saturating(match self {
            TickGrid::Penny => index,
            TickGrid::PennyNickel => steps(1, 5),
            TickGrid::NickelDime => steps(5, 10),
        })
    }

    /// The lowest price: the "lowest minimum trading increment".
    pub fn lowest(self) -> Cents {
        self.price(1)
    }

    /// The highest price.
    pub fn highest(self) -> Cents {
        self.price(u32::MAX)
    }

    /// `price` in cents, if it is on the grid.
    #[inline]
    pub fn exact(self, price: Price) -> Option<Cents> {
        let cents = Cents::new((price.nanos() as u64 / NANOS_PER_CENT as u64) as u32)?;
        let is_listed = self == TickGrid::Penny || self.price(self.index(cents.get())) == cents;
        (is_listed && Price::from(cents) == price).then_some(cents)
    }

    /// The grid price at or below `price`, or the lowest if there is none.
    #[inline]
    pub fn round_down(self, price: Price) -> Cents {
        let cents = (price.nanos() / NANOS_PER_CENT).clamp(0, Cents::MAX.get().into());
        self.price(self.index(cents as u32))
    }

    /// The grid price at or above `price`, or the highest if there is none.
    #[inline]
    pub fn round_up(self, price: Price) -> Cents {
        let below = self.round_down(price);
        if Price::from(below) < price { self.advance(Side::Buy, below, 1) } else { below }
    }

    /// Rounds a bid up and an offer down, so that honouring the result honours `price`.
    #[inline]
    pub fn round_aggressive(self, side: Side, price: Price) -> Cents {
        match side {
            Side::Buy => self.round_up(price),
            Side::Sell => self.round_down(price),
        }
    }

    /// [`TickGrid::round_aggressive`], for a side of a quote that is in whole cents.
    #[doc(hidden)]
    #[inline]
    pub fn round_cents(self, side: Side, price: Option<Cents>) -> Option<Cents> {
        match self {
            TickGrid::Penny => price,
            _ => price.map(|price| self.round_aggressive(side, price.into())),
        }
    }

    /// The price `ticks` more aggressive than the grid price `from`, stopping at the grid's end.
    #[inline(always)]
    pub fn advance(self, side: Side, from: Cents, ticks: u8) -> Cents {
        let walk = |index: u32| {
            Sides { bid: index + u32::from(ticks), ask: index.saturating_sub(ticks.into()) }[side]
        };
        match self {
            TickGrid::Penny => Cents::saturating(walk(from.get())),
            _ => self.price(walk(self.index(from.get()))),
        }
    }

    /// The price one tick less aggressive than the grid price `from`, if the grid has one.
    #[inline]
    pub fn retreat(self, side: Side, from: Cents) -> Option<Cents> {
        Some(self.advance(side.contra(), from, 1)).filter(|&price| price != from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Keyword;

    fn listed(grid: TickGrid) -> Vec<Cents> {
        let (small, large) = match grid {
            TickGrid::Penny => (1, 1),
            TickGrid::PennyNickel => (1, 5),
            TickGrid::NickelDime => (5, 10),
        };
        let on_grid = |cents: &u32| cents.is_multiple_of(if *cents < 300 { small } else { large });
        (1..200_000).filter(on_grid).filter_map(Cents::new).collect()
    }

    #[test]
    fn walks_follow_the_listed_prices_and_stop_at_the_ends() {
        for &grid in TickGrid::ALL {
            let prices = listed(grid);
            for (at, &price) in prices.iter().enumerate() {
                for ticks in [0, 1, 3, 20] {
                    let up = prices[(at + ticks).min(prices.len() - 1)];
                    assert_eq!(grid.advance(Side::Buy, price, ticks as u8), up);
                    let down = prices[at.saturating_sub(ticks)];
                    assert_eq!(grid.advance(Side::Sell, price, ticks as u8), down);
                }
                assert_eq!(grid.retreat(Side::Sell, price), prices.get(at + 1).copied());
                assert_eq!(grid.exact(price.into()), Some(price));
            }
        }
    }

    #[test]
    fn off_grid_prices_round_within_the_ends() {
        for (price, down, up) in
            [("3.01", 300, 310), ("2.951", 295, 300), ("0.01", 5, 5), ("5000", 199_990, 199_990)]
        {
            let (grid, price) = (TickGrid::NickelDime, price.parse().unwrap());
            assert_eq!((grid.round_down(price).get(), grid.round_up(price).get()), (down, up));
            assert_eq!(grid.exact(price), None);
        }
    }
}
