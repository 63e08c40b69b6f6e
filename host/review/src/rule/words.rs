//! How rulings write their figures.

use tickgate_types::{Price, Side, Time};

use crate::Nbbo;

/// Eastern wall-clock time, with as many decimals as it has.
pub fn clock(time: Time) -> String {
    let local = time.eastern();
    format!("{} {} ET", local.date(), local.time())
}

pub fn quote(market: Nbbo) -> String {
    let side = |price: Option<Price>, or: &str| price.map_or(or.into(), |price| price.to_string());
    format!("{} x {}", side(market.bid, "no bid"), side(market.ask, "no offer"))
}

/// The words that differ between an erroneous buy and an erroneous sell.
pub struct Direction {
    pub party: &'static str,
    /// The side of the NBBO that is its Theoretical Price.
    pub quote: &'static str,
    /// Which way a price is worse for it.
    pub worse: &'static str,
    pub sign: char,
}

pub fn direction(side: Side) -> Direction {
    match side {
        Side::Buy => Direction { party: "buyer", quote: "offer", worse: "above", sign: '+' },
        Side::Sell => Direction { party: "seller", quote: "bid", worse: "below", sign: '-' },
    }
}
