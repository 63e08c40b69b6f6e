//! Times of day, with or without a date and an offset.

use std::ops::Range;

use jiff::tz::{AmbiguousOffset, TimeZone};
use tickgate_types::{Date, Time};

use super::Notation;
use super::date::{self, Cursor, value};

const MALFORMED: &str = "not a time such as 09:30:00.25 or 2026-01-02T09:30:00-05:00";
const SERIAL: &str = "a spreadsheet's days, or seconds since midnight; write it as a date and time";
const OUT_OF_RANGE: &str = "outside the years 1970 to 2200";
const YEARS: Range<i16> = 1970..2201;
const SECOND: i64 = 1_000_000_000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;

/// Reads times. It remembers the latest hour, since the time-zone rules are slow to ask.
#[derive(Clone, Debug)]
pub struct TimeParser {
    zone: TimeZone,
    /// A minute since 1970 and its local date.
    today: Option<(i64, Date)>,
    /// A local date and hour, and their offset from UTC.
    hour: Option<(Date, i64, i64)>,
}

/// For US Eastern.
impl Default for TimeParser {
    fn default() -> TimeParser {
        TimeParser::in_zone(Time::START.eastern().time_zone().clone())
    }
}

impl TimeParser {
    /// For a file whose times are local to `zone`.
    pub fn in_zone(zone: TimeZone) -> TimeParser {
        TimeParser { zone, today: None, hour: None }
    }

    /// Without an offset the time is local, and without a date it is on the date of
    /// `previous`. A number of 10, 13, 16 or 19 digits counts seconds, milliseconds, microseconds
    /// or nanoseconds since 1970.
    pub fn parse(
        &mut self,
        text: &str,
        notation: &Notation,
        previous: Time,
    ) -> Result<Time, &'static str> {
        let mut text = Cursor(text.trim().as_bytes());
        let mut ahead = text;
        let leading = ahead.digits();
        if leading.len() >= 10 {
            return since_1970(leading, ahead);
        }
        if leading.len() == 5 {
            return Err(SERIAL);
        }
        let dated = leading.len() > 2 || ahead.eat(b":").is_none();
        let date = match dated {
            true => date::leading(&mut text, notation.date_order.settled()).ok_or(MALFORMED)??,
            false => self.date_of(previous),
        };
        if !YEARS.contains(&date.year()) {
            return Err(OUT_OF_RANGE);
        }
        if dated && text.0.is_empty() {
            return self.local(date, 0);
        }
        text.eat(b"Tt,;_-");
        text.skip_spaces();
        let since_midnight = time_of_day(&mut text)?;
        match zone(text).ok_or(MALFORMED)? {
            Zone::Local => self.local(date, since_midnight),
            Zone::Eastern if self.zone.iana_name() == Some("America/New_York") => {
                self.local(date, since_midnight)
            }
            Zone::Eastern => TimeParser::default().local(date, since_midnight),
            Zone::Offset(offset) => {
                Ok(Time::from_nanos(utc_midnight(date) + since_midnight - offset))
            }
        }
    }

    fn date_of(&mut self, time: Time) -> Date {
        let minute = time.nanos().div_euclid(MINUTE);
        let known = self.today.filter(|&(known, _)| known == minute);
        let find = || (minute, self.zone.to_datetime(time.eastern().timestamp()).date());
        self.today.insert(known.unwrap_or_else(find)).1
    }

    fn local(&mut self, date: Date, since_midnight: i64) -> Result<Time, &'static str> {
        let hour = since_midnight / HOUR;
        let offset = match self.hour {
            Some((known, known_hour, offset)) if (known, known_hour) == (date, hour) => offset,
            _ => {
                let local = self.zone.to_ambiguous_timestamp(date.at(hour as i8, 0, 0, 0));
                let AmbiguousOffset::Unambiguous { offset } = local.offset() else {
                    return Err("the clocks skip or repeat that hour; add an offset");
                };
                self.hour.insert((date, hour, i64::from(offset.seconds()) * SECOND)).2
            }
        };
        Ok(Time::from_nanos(utc_midnight(date) + since_midnight - offset))
    }
}

fn utc_midnight(date: Date) -> i64 {
    date.duration_since(Date::constant(1970, 1, 1)).as_secs() * SECOND
}

fn since_1970(whole: &[u8], mut rest: Cursor) -> Result<Time, &'static str> {
    if ![10, 13, 16, 19].contains(&whole.len()) {
        return Err(MALFORMED);
    }
    let (seconds, below) = whole.split_at(10);
    let nanos = if below.is_empty() { fraction(&mut rest)? } else { nanoseconds(below)? };
    match value(seconds) {
        _ if !rest.0.is_empty() => Err(MALFORMED),
        // The first second of 2201.
        7_289_654_400.. => Err(OUT_OF_RANGE),
        seconds => Ok(Time::from_nanos(seconds * SECOND + nanos)),
    }
}

fn fraction(text: &mut Cursor) -> Result<i64, &'static str> {
    if text.eat(b".,").is_some() { nanoseconds(text.digits()) } else { Ok(0) }
}

/// The digits after a second's decimal mark.
fn nanoseconds(digits: &[u8]) -> Result<i64, &'static str> {
    let (kept, finer) = digits.split_at(digits.len().min(9));
    match finer.iter().all(|&digit| digit == b'0') {
        _ if kept.is_empty() => Err(MALFORMED),
        true => Ok(value(kept) * 10i64.pow(9 - kept.len() as u32)),
        false => Err("finer than a nanosecond"),
    }
}

fn time_of_day(text: &mut Cursor) -> Result<i64, &'static str> {
    let pair = |digits: &[u8]| if digits.len() == 2 { Ok(value(digits)) } else { Err(MALFORMED) };
    let first = text.digits();
    let (hour, minute, second) = match first.len() {
        6 => (value(&first[..2]), value(&first[2..4]), Some(value(&first[4..]))),
        1 | 2 if text.eat(b":").is_some() => {
            let minute = pair(text.digits())?;
            (value(first), minute, text.eat(b":").map(|_| pair(text.digits())).transpose()?)
        }
        _ => return Err(MALFORMED),
    };
    // Without seconds a fraction is left unread, since 30:00.5 is how spreadsheets drop the hour.
    let nanos = if second.is_some() { fraction(text)? } else { 0 };
    text.skip_spaces();
    let hour = match text.0 {
        [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M', rest @ ..]
        | [half @ (b'a' | b'A' | b'p' | b'P'), b'.', b'm' | b'M', b'.', rest @ ..]
            if (1..=12).contains(&hour) =>
        {
            text.0 = rest;
            hour % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 }
        }
        _ => hour,
    };
    let second = second.unwrap_or(0);
    if hour > 23 || minute > 59 || second > 59 {
        return Err("no such time of day");
    }
    Ok(hour * HOUR + minute * MINUTE + second * SECOND + nanos)
}

#[derive(Clone, Copy, PartialEq)]
enum Zone {
    Local,
    Eastern,
    /// Nanoseconds ahead of UTC.
    Offset(i64),
}

/// What follows the time of day.
fn zone(mut text: Cursor) -> Option<Zone> {
    const ZONES: [(&str, Zone); 7] = [
        ("", Zone::Local),
        ("Z", Zone::Offset(0)),
        ("UTC", Zone::Offset(0)),
        ("GMT", Zone::Offset(0)),
        ("ET", Zone::Eastern),
        ("EST", Zone::Offset(-5 * HOUR)),
        ("EDT", Zone::Offset(-4 * HOUR)),
    ];
    text.skip_spaces();
    let name = text.take_while(u8::is_ascii_alphabetic);
    let (_, named) = ZONES.iter().find(|(zone, _)| zone.as_bytes().eq_ignore_ascii_case(name))?;
    let Some(sign) = text.eat(b"+-") else { return text.0.is_empty().then_some(*named) };
    let digits = text.digits();
    let (hours, minutes) = match digits.len() {
        4 => digits.split_at(2),
        1 | 2 => (digits, if text.eat(b":").is_some() { text.digits() } else { b"00" }),
        _ => return None,
    };
    let ends = text.0.is_empty() || (text.0.starts_with(b"[") && text.0.ends_with(b"]"));
    let from_utc = name.is_empty() || *named == Zone::Offset(0);
    if !ends || !from_utc || minutes.len() != 2 || value(hours) > 23 || value(minutes) > 59 {
        return None;
    }
    let size = value(hours) * HOUR + value(minutes) * MINUTE;
    Some(Zone::Offset(if sign == b'-' { -size } else { size }))
}
