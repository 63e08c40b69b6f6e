//! The prices within which a series may open.

use tickgate_types::{Cents, Price, Side, Sides};

use crate::listing::Listing;

/// Grid prices from `low` to `high`, both included.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub low: Cents,
    pub high: Cents,
    /// It is an Expanded Quote Range that is zero on the bid side.
    pub zero_bid: bool,
}

/// The ends of a market no wider than `width`, lower first. A missing bid counts as zero.
fn narrow(market: Sides<Option<Price>>, width: Price) -> Option<(Price, Price)> {
    let (bid, ask) = (market.bid.unwrap_or_default(), market.ask?);
    (ask - bid <= width).then_some((bid.min(ask), bid.max(ask)))
}

/// The Expanded Quote Range, or failing that the quality opening range.
pub(super) fn range(listing: &Listing, abbo: Sides<Option<Price>>) -> Option<Range> {
    let settings = listing.series.opening;
    let makers = Sides::from_fn(|side| listing.queue.best_quote(side).map(Price::from));
    let nbbo = Sides::from_fn(|side| side.best(makers[side], abbo[side]));
    let is_quoted_away = Side::BOTH.iter().any(|&side| abbo[side].is_some());
    let expanded = narrow(nbbo, settings.valid_width)
        .filter(|_| is_quoted_away)
        .map(|(bid, ask)| (bid - settings.eqr, ask + settings.eqr));
    let (from, to) = expanded.or_else(|| narrow(makers, settings.quality_width))?;
    let (low, high) = (listing.grid.round_up(from), listing.grid.round_down(to));
    let holds_a_price = low <= high && from <= low.into() && to >= high.into();
    holds_a_price.then_some(Range {
        low,
        high,
        zero_bid: expanded.is_some() && from <= Price::ZERO,
    })
}
