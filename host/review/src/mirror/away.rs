//! The away venues' quotes in one series, and the best of them.

use serde::{Deserialize, Serialize};
use tickgate_types::{Away, ByVenue, OfVenue, Price, Route, Side, Sides, Time, VenueId, prefetch};

/// One venue's quote. An empty side has a price of zero.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[repr(align(32))]
struct VenueQuote {
    venue: VenueId,
    prices: Sides<Price>,
    sizes: Sides<u32>,
}

impl OfVenue for VenueQuote {
    fn unquoted(venue: VenueId) -> VenueQuote {
        VenueQuote { venue, prices: Sides::default(), sizes: Sides::default() }
    }

    #[inline]
    fn venue(&self) -> VenueId {
        self.venue
    }
}

/// A side's best price, and how many valid venues quote it. With none, it is not known.
#[derive(Clone, Copy, Debug, Default)]
struct Best {
    rank: u64,
    venues: u32,
}

/// Higher is better, and an empty side is 0.
#[inline]
fn rank(side: Side, price: Price) -> u64 {
    let nanos = price.nanos().max(0) as u64;
    if side == Side::Buy { nanos } else { nanos.wrapping_neg() }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[repr(align(64))]
pub struct AwayQuotes {
    /// When a venue first quoted it.
    pub first_quoted: Option<Time>,
    venues: ByVenue<VenueQuote>,
    /// Kept so that most quotes read no other venue's.
    #[serde(skip)]
    best: Sides<Best>,
}

impl AwayQuotes {
    /// Whether the ABBO may have changed.
    #[inline]
    pub fn quote(&mut self, away: &Away, now: Time, self_help: &[VenueId]) -> bool {
        let size = |size: u64| size.try_into().unwrap_or(u32::MAX);
        let quote = VenueQuote {
            venue: away.venue,
            prices: Sides::from_fn(|side| away.levels[side].map_or(Price::ZERO, |at| at.price)),
            sizes: Sides::from_fn(|side| away.levels[side].map_or(0, |at| size(at.size))),
        };
        if self.first_quoted.is_none() && quote.prices != Sides::default() {
            self.first_quoted = Some(now);
        }
        let known = self.venues.len();
        let place = self.venues.place_of(away.venue);
        let before = std::mem::replace(&mut self.venues[place], quote).prices;
        if place == known || self_help.contains(&away.venue) {
            self.forget_best();
            return true;
        }
        let mut follow = |side: Side| {
            let (old, new) = (rank(side, before[side]), rank(side, quote.prices[side]));
            let best = &mut self.best[side];
            let (is_known, is_better) = (best.venues > 0, new > best.rank);
            let venues = best.venues + u32::from(new == best.rank);
            let venues = if is_better { 1 } else { venues.wrapping_sub((old == best.rank).into()) };
            *best = Best { rank: best.rank.max(new), venues: if is_known { venues } else { 0 } };
            is_better | (best.venues == 0)
        };
        follow(Side::Buy) | follow(Side::Sell)
    }

    /// The venues under self-help have changed.
    pub fn forget_best(&mut self) {
        self.best = Sides::default();
    }

    /// Routing uses up the size that the away venue displayed.
    pub fn use_up(&mut self, route: &Route) {
        let side = route.side.contra();
        if let Some(quote) = self.venues.iter_mut().find(|quote| quote.venue == route.venue) {
            quote.sizes[side] = quote.sizes[side].saturating_sub(route.qty);
            if quote.sizes[side] == 0 {
                quote.prices[side] = Price::ZERO;
            }
        }
        self.forget_best();
    }

    pub fn clear(&mut self) {
        *self = AwayQuotes { first_quoted: self.first_quoted, ..AwayQuotes::default() };
    }

    /// Zero is an empty side.
    #[inline]
    pub fn abbo(&self, self_help: &[VenueId]) -> Sides<Price> {
        Sides::from_fn(|side| {
            let rank = self.best(side, self_help).rank;
            Price::from_nanos(if side == Side::Buy { rank } else { rank.wrapping_neg() } as i64)
        })
    }

    /// Finds the best prices that are not known.
    #[inline]
    pub fn settle(&mut self, self_help: &[VenueId]) {
        self.best = Sides::from_fn(|side| self.best(side, self_help));
    }

    #[inline]
    fn best(&self, side: Side, self_help: &[VenueId]) -> Best {
        if self.best[side].venues > 0 {
            return self.best[side];
        }
        let valid = self.venues.iter().filter(|quote| !self_help.contains(&quote.venue));
        let ranks = valid.map(|quote| rank(side, quote.prices[side]));
        let rank = ranks.clone().fold(0, u64::max);
        Best { rank, venues: ranks.map(|other| u32::from(other == rank)).sum() }
    }

    #[inline]
    pub fn prefetch(&self, venue: VenueId) {
        self.venues.prefetch(venue);
    }

    /// Starts to load what [`AwayQuotes::settle`] will read.
    #[inline]
    pub fn prefetch_unknown(&self) {
        if self.best.bid.venues.min(self.best.ask.venues) == 0 {
            self.prefetch_all();
        }
    }

    #[inline]
    pub fn prefetch_all(&self) {
        self.venues.iter().step_by(2).for_each(|quote| prefetch(quote));
    }
}

#[cfg(test)]
mod tests {
    use tickgate_types::{Level, Name, SeriesId};

    use super::*;

    #[test]
    fn the_kept_best_is_that_of_the_valid_venues_and_no_change_goes_unreported() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut quotes, mut all) = (AwayQuotes::default(), [Sides::<Option<Price>>::default(); 4]);
        let self_help = [VenueId::from_index(3)];
        let mut before = Sides::default();
        for step in 0..20_000 {
            let venue = random.usize(..all.len());
            all[venue] = Sides::from_fn(|_| {
                Some(random.i64(0..4)).filter(|&it| it > 0).map(Price::from_cents)
            });
            let [bid, ask] =
                Side::BOTH.map(|it| all[venue][it].map(|price| Level { price, size: 1 }));
            let away = Away::new(SeriesId::from_index(0), Name::from_index(venue as u32), bid, ask);
            let may_differ = quotes.quote(&away, Time::START, &self_help);
            let best =
                |side: Side| all[..3].iter().fold(None, |best, it| side.best(best, it[side]));
            let abbo = Sides::from_fn(|side| best(side).unwrap_or_default());
            assert_eq!(quotes.abbo(&self_help), abbo, "step {step}");
            assert!(may_differ || abbo == before, "step {step}");
            before = abbo;
            if random.bool() {
                quotes.settle(&self_help);
            }
        }
    }
}
