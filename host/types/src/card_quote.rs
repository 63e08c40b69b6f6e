//! An away quote as a card reports it, which is small enough to be stored as it is.

use crate::card::Bbo;
use crate::{Away, Cents, Level, Name, SeriesId, Side, Sides, TickGrid, VenueId};

const VENUE_BITS: u32 = 20;
const PRICE_BITS: u32 = 18;
const SIZE_BITS: u32 = 20;

/// A venue's quote in whole cents, with sizes below 2^20.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CardQuote {
    /// What is quoted.
    pub series: SeriesId,
    /// Who quotes it. Its index is below [`CardQuote::VENUES`].
    pub venue: VenueId,
    /// As quoted.
    pub prices: Bbo,
    /// Contracts.
    pub sizes: Sides<u32>,
}

impl CardQuote {
    /// The size of a stored one.
    pub const BYTES: usize = 16;
    /// How many venues a stored one can tell apart.
    pub const VENUES: usize = 1 << VENUE_BITS;

    /// `None` unless it holds all of `away`.
    #[inline]
    pub fn of(away: &Away) -> Option<CardQuote> {
        let Away { series, venue, levels } = *away;
        let mut quote =
            CardQuote { series, venue, prices: Bbo::default(), sizes: Sides::default() };
        for side in Side::BOTH {
            if let Some(Level { price, size }) = levels[side] {
                quote.prices[side] = Some(TickGrid::Penny.exact(price)?);
                quote.sizes[side] = Some(size).filter(|size| size >> SIZE_BITS == 0)? as u32;
            }
        }
        (venue.index() < CardQuote::VENUES).then_some(quote)
    }

    /// The bid and the offer.
    #[inline]
    pub fn levels(&self) -> Sides<Option<Level>> {
        Sides::from_fn(|side| {
            let size = self.sizes[side].into();
            self.prices[side].map(|price| Level { price: price.into(), size })
        })
    }

    /// The same quote as an event's.
    #[inline]
    pub fn away(&self) -> Away {
        Away { series: self.series, venue: self.venue, levels: self.levels() }
    }

    /// From bit 0 up: the series in 32 bits, the venue in 20, the bid and the offer in 18 each with
    /// 0 for none, and their sizes in 20 each.
    #[inline]
    pub fn to_bytes(&self) -> [u8; CardQuote::BYTES] {
        let cents = |price: Option<Cents>| price.map_or(0, Cents::get);
        let fields = [
            (self.sizes.ask, SIZE_BITS),
            (self.sizes.bid, SIZE_BITS),
            (cents(self.prices.ask), PRICE_BITS),
            (cents(self.prices.bid), PRICE_BITS),
            (self.venue.index() as u32, VENUE_BITS),
            (self.series.index() as u32, u32::BITS),
        ];
        let add = |packed: u128, (value, bits): (u32, u32)| packed << bits | u128::from(value);
        fields.into_iter().fold(0, add).to_le_bytes()
    }

    /// The reverse of [`CardQuote::to_bytes`].
    pub fn from_bytes(bytes: [u8; CardQuote::BYTES]) -> CardQuote {
        let mut packed = u128::from_le_bytes(bytes);
        let mut take = |bits: u32| {
            let value = (packed % (1 << bits)) as u32;
            packed >>= bits;
            value
        };
        CardQuote {
            series: SeriesId::from_index(take(u32::BITS)),
            venue: VenueId::from_index(take(VENUE_BITS)),
            prices: Sides { bid: Cents::new(take(PRICE_BITS)), ask: Cents::new(take(PRICE_BITS)) },
            sizes: Sides { bid: take(SIZE_BITS), ask: take(SIZE_BITS) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_form_has_each_field_in_its_documented_place() {
        let quote = CardQuote {
            series: SeriesId::from_index(0x0102_0304),
            venue: VenueId::from_index(0xf_ffff),
            prices: Sides { bid: None, ask: Cents::new(199_999) },
            sizes: Sides { bid: 1, ask: 0xf_ffff },
        };
        let packed: u128 = 0x0102_0304 | 0xf_ffff << 32 | 199_999 << 70 | 1 << 88 | 0xf_ffff << 108;
        assert_eq!(quote.to_bytes(), packed.to_le_bytes());
        assert_eq!(CardQuote::from_bytes(quote.to_bytes()), quote);
    }

    #[test]
    fn only_a_quote_that_it_holds_whole_becomes_one() {
        let of = |nanos, size| {
            let bid = Some(Level { price: crate::Price::from_nanos(nanos), size });
            let away = Away::new(SeriesId::from_index(1), VenueId::from_index(2), bid, None);
            CardQuote::of(&away).inspect(|quote| assert_eq!(quote.away(), away)).is_some()
        };
        assert!(of(10_000_000, 0) && of(1_999_990_000_000, 0xf_ffff));
        let others = [(1, 1), (15_000_000, 1), (2_000_000_000_000, 1)];
        assert!(!of(10_000_000, 1 << 20) && !others.iter().any(|&(nanos, size)| of(nanos, size)));
    }
}
