//! Event time.

use std::fmt;
use std::ops::{Add, Sub};
use std::time::Duration;

pub use jiff::civil::Date;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, Zoned};
use serde::{Deserialize, Serialize};

// Compiled in, so that output does not depend on the machine's time-zone files.
static EASTERN: TimeZone = jiff::tz::get!("America/New_York");

/// Nanoseconds since 1970, UTC. Arithmetic saturates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Time(i64);

impl Time {
    /// Where the clock starts when nothing sets it: 2026-01-02 09:30:00 US Eastern.
    pub const START: Time = Time(1_767_364_200_000_000_000);
    /// Before every other time.
    pub const MIN: Time = Time(i64::MIN);
    /// After every other time.
    pub const MAX: Time = Time(i64::MAX);

    /// From nanoseconds since 1970.
    #[inline]
    pub const fn from_nanos(nanos: i64) -> Time {
        Time(nanos)
    }

    /// Nanoseconds since 1970.
    #[inline]
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// From a US Eastern wall-clock time. `None` outside the years 1678 to 2261.
    pub fn from_eastern(local: DateTime) -> Option<Time> {
        EASTERN.to_timestamp(local).ok()?.as_nanosecond().try_into().ok().map(Time)
    }

    /// This instant in US Eastern.
    pub fn eastern(self) -> Zoned {
        let instant = Timestamp::from_nanosecond(self.0.into());
        instant.expect("jiff's range holds every 64-bit time").to_zoned(EASTERN.clone())
    }
}

fn saturating_nanos(span: Duration) -> i64 {
    span.as_nanos().try_into().unwrap_or(i64::MAX)
}

impl Add<Duration> for Time {
    type Output = Time;

    fn add(self, span: Duration) -> Time {
        Time(self.0.saturating_add(saturating_nanos(span)))
    }
}

impl Sub<Duration> for Time {
    type Output = Time;

    fn sub(self, span: Duration) -> Time {
        Time(self.0.saturating_sub(saturating_nanos(span)))
    }
}

/// RFC 3339 in US Eastern, with nanoseconds.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let zoned = self.eastern();
        write!(f, "{:.9}", zoned.timestamp().display_with_offset(zoned.offset()))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_show_in_eastern_with_the_seasons_offset() {
        assert_eq!(Time::START.to_string(), "2026-01-02T09:30:00.000000000-05:00");
        let summer = Time::from_eastern(jiff::civil::date(2026, 7, 1).at(9, 30, 0, 1)).unwrap();
        assert_eq!(summer.to_string(), "2026-07-01T09:30:00.000000001-04:00");
    }
}
