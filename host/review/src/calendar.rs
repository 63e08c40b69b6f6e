//! Trading days.

use std::collections::BTreeSet;

use jiff::civil::{Weekday, date};
use serde::{Deserialize, Serialize};
use tickgate_types::{Date, Time};

/// Days since 2010 on which the US markets closed without a holiday.
const UNSCHEDULED: [Date; 4] =
    [date(2012, 10, 29), date(2012, 10, 30), date(2018, 12, 5), date(2025, 1, 9)];

/// Weekdays, less the US market holidays and the user's closures.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Calendar {
    closures: BTreeSet<Date>,
}

impl Calendar {
    pub fn close(&mut self, day: Date) {
        self.closures.insert(day);
    }

    /// The first trading day after the Eastern date of `time`.
    pub fn next_trading_day(&self, time: Time) -> Date {
        let later = std::iter::successors(Some(day_of(time)), |day| day.tomorrow().ok());
        later.skip(1).find(|&day| self.trades_on(day)).unwrap_or(Date::MAX)
    }

    /// 8:30 a.m. Eastern on that day.
    pub fn next_morning(&self, time: Time) -> Time {
        at(self.next_trading_day(time), 8, 30)
    }

    fn trades_on(&self, day: Date) -> bool {
        let weekend = matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday);
        !(weekend || is_holiday(day) || UNSCHEDULED.contains(&day) || self.closures.contains(&day))
    }
}

/// The Eastern date of `time`.
pub fn day_of(time: Time) -> Date {
    time.eastern().date()
}

/// A wall-clock time in Eastern.
pub fn at(day: Date, hour: i8, minute: i8) -> Time {
    Time::from_eastern(day.at(hour, minute, 0, 0)).unwrap_or(Time::MAX)
}

fn is_holiday(day: Date) -> bool {
    let (number, weekday) = (day.day(), day.weekday());
    let nth = |wanted: Weekday, n: i8| weekday == wanted && (number - 1) / 7 + 1 == n;
    // A Saturday's holiday moves to Friday and a Sunday's to Monday, but never out of the month:
    // the markets trade on 31 December.
    let observes = |holiday: i8| match weekday {
        Weekday::Friday => number == holiday || number + 1 == holiday,
        Weekday::Monday => number == holiday || number - 1 == holiday,
        _ => number == holiday,
    };
    match day.month() {
        1 => observes(1) || nth(Weekday::Monday, 3),
        2 => nth(Weekday::Monday, 3),
        3 | 4 => day.day_of_year() + 2 == easter(day.year()).day_of_year(),
        5 => weekday == Weekday::Monday && number > 24,
        6 => day.year() >= 2022 && observes(19),
        7 => observes(4),
        9 => nth(Weekday::Monday, 1),
        11 => nth(Weekday::Thursday, 4),
        12 => observes(25),
        _ => false,
    }
}

/// Easter Sunday, by the Gregorian computus.
fn easter(year: i16) -> Date {
    let (golden, century, rest) = (year % 19, year / 100, year % 100);
    let lunar = (century - (century + 8) / 25 + 1) / 3;
    let full_moon = (19 * golden + century - century / 4 - lunar + 15) % 30;
    let to_sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - full_moon - rest % 4) % 7;
    let late = (golden + 11 * full_moon + 22 * to_sunday) / 451;
    let days = full_moon + to_sunday - 7 * late + 114;
    date(year, (days / 31) as i8, (days % 31 + 1) as i8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closed_weekdays(year: i16) -> String {
        let days = std::iter::successors(Some(date(year, 1, 1)), |day| day.tomorrow().ok());
        let closed = days
            .take_while(|day| day.year() == year)
            .filter(|&day| day.weekday().to_monday_one_offset() <= 5)
            .filter(|&day| !Calendar::default().trades_on(day));
        closed.map(|day| format!("{}/{}", day.month(), day.day())).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn whole_years_have_the_markets_holidays() {
        for (year, closed) in [
            (2021, "1/1 1/18 2/15 4/2 5/31 7/5 9/6 11/25 12/24"),
            (2022, "1/17 2/21 4/15 5/30 6/20 7/4 9/5 11/24 12/26"),
            (2023, "1/2 1/16 2/20 4/7 5/29 6/19 7/4 9/4 11/23 12/25"),
            (2024, "1/1 1/15 2/19 3/29 5/27 6/19 7/4 9/2 11/28 12/25"),
            (2025, "1/1 1/9 1/20 2/17 4/18 5/26 6/19 7/4 9/1 11/27 12/25"),
            (2026, "1/1 1/19 2/16 4/3 5/25 6/19 7/3 9/7 11/26 12/25"),
            (2027, "1/1 1/18 2/15 3/26 5/31 6/18 7/5 9/6 11/25 12/24"),
        ] {
            assert_eq!(closed_weekdays(year), closed, "{year}");
        }
    }

    #[test]
    fn the_ends_of_time_have_a_next_morning() {
        assert_eq!(Calendar::default().next_morning(Time::MAX), Time::MAX);
        assert!(Calendar::default().next_morning(Time::MIN) > Time::MIN);
    }
}
