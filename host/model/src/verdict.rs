//! The decision on one arrival: Rule 515(c) to (g).

use tickgate_types::CancelReason;
use tickgate_types::card::{Arrival, Bbo, Kind, Pass, Rest, Verdict, protection_start};

/// Judges an arrival that no pre-trade limit refused.
#[inline(always)]
pub(crate) fn verdict(arrival: &Arrival, abbo: Bbo) -> Verdict {
    let Arrival { side, kind, limit, top, .. } = *arrival;
    let away = abbo[side.contra()];
    let protection_limit = match (arrival.protection, protection_start(side, top.display, abbo)) {
        (Some(ticks), Some(start)) => Some(arrival.grid.advance(side, start, ticks)),
        _ => None,
    };
    let Some(day) = Pass::evaluate(side, limit, protection_limit, away) else {
        return Verdict::Kill(CancelReason::NoMarket);
    };
    if kind == Kind::Day {
        return Verdict::Pass(day);
    }

    let (Some(limit), Some(book)) = (limit, top.book) else {
        return Verdict::Kill(CancelReason::NotExecutable);
    };
    if !side.reaches(limit, book) {
        return Verdict::Kill(CancelReason::NotExecutable);
    }
    let at_nbbo = top.display[side.contra()]
        .is_some_and(|local| away.is_none_or(|away| side.reaches(away, local)));
    let bound = match kind {
        Kind::Iso => limit,
        _ if !at_nbbo => return Verdict::Kill(CancelReason::NotAtNbbo),
        Kind::Fok if top.size < arrival.qty => return Verdict::Kill(CancelReason::FokSize),
        Kind::Fok => book,
        _ => day.bound,
    };
    Verdict::Pass(Pass { bound, protection_limit, rest: Rest::Remainder })
}
