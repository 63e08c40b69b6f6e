//! Pre-trade limits.

use tickgate_types::card::{Arrival, Bbo, MemberLimits};
use tickgate_types::{Cents, RejectReason, Side};

/// Counts an arrival, and says whether it was within the rate.
#[inline(always)]
pub(crate) fn count(row: &mut MemberLimits, arrival: &Arrival) -> bool {
    if row.max_orders == MemberLimits::NONE.max_orders {
        return true;
    }
    if row.second != arrival.second {
        (row.second, row.orders) = (arrival.second, 0);
    }
    let within = row.orders < row.max_orders;
    row.orders += u32::from(within);
    within
}

/// The first limit that the arrival breaks.
#[inline(always)]
pub(crate) fn refusal(
    row: &MemberLimits,
    within_rate: bool,
    arrival: &Arrival,
    abbo: Bbo,
) -> Option<RejectReason> {
    let cents = arrival.limit.unwrap_or(Cents::MAX).get();
    let value = u64::from(cents) * u64::from(arrival.qty) * u64::from(arrival.multiplier);
    let checks = [
        (row.kill, RejectReason::KillSwitch),
        (!within_rate, RejectReason::OrderRate),
        (arrival.qty > row.max_qty, RejectReason::OrderSize),
        (value > row.max_value_cents, RejectReason::OrderValue),
        (row.price_check && too_far_through(arrival, abbo), RejectReason::PriceCheck),
    ];
    checks.into_iter().find_map(|(broken, reason)| broken.then_some(reason))
}

/// Rule 519. Both sides are doubled, so that half of an odd number of cents is exact.
#[inline(always)]
fn too_far_through(arrival: &Arrival, abbo: Bbo) -> bool {
    let contra = arrival.side.contra();
    let national = contra.best(arrival.top.display[contra], abbo[contra]);
    let (Some(limit), Some(national), Some(_)) = (arrival.limit, national, arrival.protection)
    else {
        return false;
    };
    let (limit, national) = (limit.get(), national.get());
    let twice_the_band = national.min(500);
    match arrival.side {
        Side::Buy if national <= 50 => limit >= national + 25,
        Side::Buy => 2 * limit >= 2 * national + twice_the_band,
        Side::Sell => national > 25 && 2 * limit + twice_the_band <= 2 * national,
    }
}
