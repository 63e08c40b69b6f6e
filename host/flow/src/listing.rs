//! Made-up series and away venues.

use jiff::ToSpan;
use tickgate_types::card::{MAX_SERIES, MAX_VENUES};
use tickgate_types::{
    Allocation, Cents, Date, Keyword, Names, OccSymbol, Price, Right, Series, StartState, TickGrid,
    VenueId,
};

use crate::Settings;

const FIRST_EXPIRY: Date = Date::constant(2026, 1, 16);
const STRIKES: usize = 20;
const SERIES_PER_UNDERLYING: usize = 200;
/// Every underlying trades near this many cents.
const SPOT: i64 = 10_000;

/// `AWAY1`, `AWAY2` and so on, held to the most that a card holds.
pub fn away_venues(count: usize, names: &mut Names) -> Vec<VenueId> {
    (1..=count.min(MAX_VENUES)).map(|number| names.intern(&format!("AWAY{number}"))).collect()
}

/// Calls and puts with their first values. Each underlying has its own grid and allocation.
pub(crate) fn series(settings: &Settings, names: &mut Names) -> Vec<(Series, Cents)> {
    let count = settings.series.clamp(1, MAX_SERIES);
    let underlyings = count.div_ceil(SERIES_PER_UNDERLYING).max(count.min(TickGrid::ALL.len()));
    let define = |index: usize| {
        let (underlying, place) = (index % underlyings, index / underlyings);
        let right = if place % 2 == 0 { Right::Call } else { Right::Put };
        let (rung, month) = ((place / 2 % STRIKES) as i64, (place / 2 / STRIKES) as i64);
        // Strikes spread out from the money: 100, 101, 99, 102, 98.
        let above_spot = 100 * if rung % 2 == 1 { (rung + 1) / 2 } else { -rung / 2 };
        let root = if underlying == 0 { "XYZ".into() } else { format!("XY{underlying}") };
        let (expiry, strike) =
            (FIRST_EXPIRY + (4 * month).weeks(), Price::from_cents(SPOT + above_spot));
        let symbol = OccSymbol { root: &root, expiry, right, strike };
        let mut series = Series::named(&symbol.to_string(), names);
        if !settings.plain {
            series.ticks = TickGrid::ALL[underlying % TickGrid::ALL.len()];
            series.allocation = Allocation::ALL[underlying % Allocation::ALL.len()];
        }
        if settings.days > 0 {
            series.state = StartState::PreOpen;
        }
        // At the money it is just under $3, so that prices cross the point where ticks widen.
        let intrinsic = if right == Right::Call { -above_spot } else { above_spot }.max(0);
        let extrinsic = (295 + 100 * month) * 500 / (500 + above_spot.abs());
        (series, series.ticks.round_down(Price::from_cents(intrinsic + extrinsic)))
    };
    (0..count).map(define).collect()
}
