//! The rule's tables.

use tickgate_types::{Price, Sides};

use crate::Nbbo;

/// The rows that the tables of (b)(3), (c)(1), (d)(1) and (d)(3) share.
pub const ROWS: usize = 7;
const WIDE_CENTS: [i64; ROWS] = [75, 125, 150, 250, 300, 450, 600];
const OBVIOUS_CENTS: [i64; ROWS] = [25, 40, 50, 80, 100, 150, 200];
const CATASTROPHIC_CENTS: [i64; ROWS] = [50, 100, 150, 200, 250, 300, 400];

/// The row for a price. $2.00 opens its row; every other bound closes one.
pub fn row(price: Price) -> usize {
    let passed = [500, 1_000, 2_000, 5_000, 10_000].map(|cents| price > Price::from_cents(cents));
    usize::from(price >= Price::from_cents(200)) + passed.into_iter().filter(|&over| over).count()
}

/// The row of (b)(3) for a market. A missing bid counts as zero.
pub fn wide_row(market: Nbbo) -> usize {
    row(market.bid.unwrap_or_default())
}

/// The Minimum Amount of (b)(3).
pub fn wide(row: usize) -> Price {
    Price::from_cents(WIDE_CENTS[row])
}

/// The bid/ask differential; `None` without an offer.
pub fn width(Sides { bid, ask }: Nbbo) -> Option<Price> {
    Some(ask? - bid.unwrap_or_default())
}

/// The first row of (b)(3) for which a market is narrow, or [`ROWS`] if it is wide for all.
pub fn narrow_from(market: Nbbo) -> usize {
    width(market).map_or(ROWS, |width| (0..ROWS).take_while(|&row| width >= wide(row)).count())
}

/// The Minimum Amount of (c)(1).
pub fn obvious(theoretical: Price) -> Price {
    Price::from_cents(OBVIOUS_CENTS[row(theoretical)])
}

/// The Minimum Amount of (d)(1), which is also the adjustment of (d)(3).
pub fn catastrophic(theoretical: Price) -> Price {
    Price::from_cents(CATASTROPHIC_CENTS[row(theoretical)])
}

/// The adjustment of (c)(4)(A) and (e)(3)(A).
pub fn adjustment(theoretical: Price) -> Price {
    Price::from_cents(if theoretical < Price::from_cents(300) { 15 } else { 30 })
}

/// An amount times the Size Adjustment Modifier of (a)(4), and the modifier as the rule writes it.
pub fn modified(amount: Price, qty: u32) -> (Price, Option<&'static str>) {
    let (halves, written) = match qty {
        ..=50 => (2, None),
        51..=250 => (4, Some("2")),
        251..=1000 => (5, Some("2.5")),
        1001.. => (6, Some("3")),
    };
    (Price::from_nanos(amount.nanos() * halves / 2), written)
}

/// The dollars that a price comes to over some contracts.
pub fn value(price: Price, qty: u32, multiplier: u32) -> Price {
    Price::from_nanos(price.nanos().saturating_mul(qty.into()).saturating_mul(multiplier.into()))
}
