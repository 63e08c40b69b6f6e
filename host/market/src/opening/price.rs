//! Choosing the opening price.

use std::cmp::Reverse;

use tickgate_types::{Cents, Price, Side, Sides};

use super::range::Range;
use super::survey::Survey;

/// Higher is better, and an earlier field outweighs a later one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    executed: u64,
    unfilled: Reverse<u64>,
    within_abbo: bool,
}

fn merit(survey: &Survey, price: Cents) -> Merit {
    let willing = Sides::from_fn(|side| survey.willing(side, price));
    let executed = Sides::from_fn(|side| {
        let venues = survey.better_away(side, price).chain(survey.equal_away(side, price));
        let away = venues.fold(0, |size: u64, away| size.saturating_add(away.level.size));
        willing[side].qty.min(willing[side.contra()].qty + willing[side].routable.min(away))
    });
    let unfilled = |side: Side| survey.through(side, price).saturating_sub(executed[side]);
    Merit {
        executed: executed.bid.max(executed.ask),
        unfilled: Reverse(unfilled(Side::Buy) + unfilled(Side::Sell)),
        within_abbo: Side::BOTH.iter().all(|&side| !survey.trades_through(side, price)),
    }
}

/// The price of the highest merit, or the midpoint of several, rounded up.
pub(super) fn opening_price(survey: &Survey, range: Range) -> Cents {
    // Merit is flat between turning points, so one price stands for each stretch of the grid.
    let grid = survey.grid;
    let inside =
        survey.turning_points().flat_map(|point| [point, grid.advance(Side::Buy, point, 1)]);
    let mut starts: Vec<Cents> = inside
        .filter(|start| (range.low..=range.high).contains(start))
        .chain([range.low])
        .collect();
    starts.sort_unstable();
    starts.dedup();
    let ends =
        starts[1..].iter().map(|&next| grid.advance(Side::Sell, next, 1)).chain([range.high]);
    let mut stretches: Vec<(Cents, Cents, Merit)> =
        starts.iter().zip(ends).map(|(&start, end)| (start, end, merit(survey, start))).collect();

    let best = stretches.iter().map(|&(.., merit)| merit).max();
    stretches.retain(|&(.., merit)| Some(merit) == best);
    let (lowest, highest) = (stretches[0].0, stretches[stretches.len() - 1].1);
    let midpoint =
        grid.round_up(Price::from_nanos((Price::from(lowest) + highest.into()).nanos() / 2));
    // Routing can leave a worse stretch between two tied ones.
    let tied = stretches.iter().find(|&&(_, end, _)| end >= midpoint);
    tied.map_or(highest, |&(start, ..)| start.max(midpoint))
}

/// The side that cannot all trade locally at `price` without trading through the ABBO.
pub(super) fn imbalance(survey: &Survey, price: Cents) -> Option<Side> {
    let exceeds =
        |&side: &Side| survey.through(side, price) > survey.willing(side.contra(), price).qty;
    let is_inferior = |&side: &Side| survey.trades_through(side, price);
    Side::BOTH.into_iter().find(exceeds).or_else(|| Side::BOTH.into_iter().find(is_inferior))
}

/// `price`, held to any better away price that routing cannot clear. `None` if the away bid and
/// offer leave no grid price between them.
pub(super) fn held(survey: &Survey, price: Cents) -> Option<Cents> {
    let blocked = |price: Cents| {
        Side::BOTH.into_iter().find_map(|side| Some((side, survey.uncleared(side, price)?)))
    };
    let Some((side, away)) = blocked(price) else { return Some(price) };
    Some(survey.grid.round_aggressive(side.contra(), away)).filter(|&held| blocked(held).is_none())
}
