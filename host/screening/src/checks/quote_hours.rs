//! How many quotes come at hours when options do not trade.

use std::ops::Range;

use tickgate_types::{Away, Time};

/// Trading hours, with room for quotes before the open and after the close.
const USUAL_HOURS: Range<i8> = 9..17;
const HOUR_NANOS: i64 = 3_600_000_000_000;
/// A day in US Central time has a thirteenth of its hours before 9:00.
const SUSPECT_ONE_IN: usize = 50;
const SUSPECT_COUNT: usize = 10;

#[derive(Default)]
pub struct QuoteHours {
    /// An hour since 1970, and whether it is a usual one. The zone's rules are slow to ask.
    latest: Option<(i64, bool)>,
    unusual: usize,
    all: usize,
}

impl QuoteHours {
    /// Vendors list empty quotes at any hour, so only those with both sides count.
    #[inline]
    pub fn note(&mut self, quote: &Away, time: Time) {
        if quote.levels.bid.is_none() || quote.levels.ask.is_none() {
            return;
        }
        let hour = time.nanos().div_euclid(HOUR_NANOS);
        let known = self.latest.filter(|latest| latest.0 == hour);
        let find = || (hour, USUAL_HOURS.contains(&time.eastern().hour()));
        let (_, is_usual) = *self.latest.insert(known.unwrap_or_else(find));
        self.unusual += usize::from(!is_usual);
        self.all += 1;
    }

    /// How many of how many quotes came at unusual hours, if that suggests another zone.
    pub fn suspect(&self) -> Option<[usize; 2]> {
        let is_suspect = self.unusual >= SUSPECT_COUNT && self.unusual * SUSPECT_ONE_IN > self.all;
        is_suspect.then_some([self.unusual, self.all])
    }
}
