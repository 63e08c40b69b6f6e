//! The spellings of numbers, dates and times.

use jiff::tz::{TimeZone, offset};
use tickgate_formats::value::{DateOrder, Notation, TimeParser};
use tickgate_types::{Price, Time};

fn time(text: &str) -> Result<String, &'static str> {
    TimeParser::default()
        .parse(text, &Notation::default(), Time::START)
        .map(|time| time.to_string())
}

#[test]
fn prices_take_currency_signs_and_either_mark() {
    let notation = Notation::default();
    for text in ["1234.5", "$1,234.50", "1.234,50", "1 234,5", "1'234.50 USD", "+1.2345e3"] {
        assert_eq!(notation.price(text), Ok(Price::from_cents(123_450)), "{text}");
    }
    for text in ["-$0.05", "$-.05", "($0.05)", "\u{2212}0,050"] {
        assert_eq!(notation.price(text), Ok(Price::from_cents(-5)), "{text}");
    }
    for text in ["", "$", ".", "1,2,3", "12,34.5", "1.2.3", "1 2", "1e", "0x10", "NaN", "€1", "--1"]
    {
        assert_eq!(notation.price(text), Err("not a number"), "{text}");
    }
    assert_eq!(notation.price("1.0000000001"), Err("more than nine decimals"));
    assert_eq!(notation.count("1,234,567"), Ok(1_234_567));
    assert_eq!(notation.count("2.5"), Err("not a whole number"));
}

#[test]
fn every_price_reads_back_from_its_own_text() {
    for seed in 0..2000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let unit = 10i64.pow(random.u32(..10));
        let price = Price::from_nanos((random.i64(-i64::MAX..) >> random.u32(..60)) / unit * unit);
        assert_eq!(Notation::default().price(&price.to_string()), Ok(price), "seed {seed}");
    }
}

#[test]
fn one_instant_has_many_spellings() {
    for text in [
        "2026-07-16T13:05:00-04:00",
        "2026-07-16t17:05:00z",
        "2026-07-16 17:05:00 UTC",
        "2026-07-16 22:35:00+0530",
        "2026-07-16 17:05:00+00",
        "2026-07-16T13:05:00-04:00[America/New_York]",
        "2026-07-16 13:05",
        "2026-07-16 13:05:00,000 ET",
        "2026/7/16 13:05:00 EDT",
        "20260716-13:05:00.000000000000",
        "20260716T170500Z",
        "7/16/26 1:05 PM",
        "7/16/2026, 1:05:00\u{202f}pm",
        "16/07/2026 13:05:00",
        "16.07.2026 13:05:00",
        "16-Jul-2026 13:05:00",
        "16JUL26 13:05:00",
        "July 16, 2026 1:05 p.m.",
        "Thu, 16 Jul 2026 17:05:00 GMT",
        "1784221500",
        "1784221500000",
        "1784221500000000000",
    ] {
        assert_eq!(time(text).as_deref(), Ok("2026-07-16T13:05:00.000000000-04:00"), "{text}");
    }
    assert_eq!(time("9:30:00.000000001").unwrap(), "2026-01-02T09:30:00.000000001-05:00");
    assert_eq!(time("12:00 AM").unwrap(), "2026-01-02T00:00:00.000000000-05:00");
    assert_eq!(time("15:00:00.5Z").unwrap(), "2026-01-02T10:00:00.500000000-05:00");
}

#[test]
fn doubtful_and_impossible_times_are_refused() {
    for (text, cause) in [
        ("01/02/2026 09:30", "either the day or the month"),
        ("26-01-16 09:30", "not a time"),
        ("2026-02-30 09:30", "no such day"),
        ("24:00:00", "no such time of day"),
        ("10:00.5", "not a time"),
        ("46024.39583", "a spreadsheet's days, or seconds"),
        ("09:30:00 CST", "not a time"),
        ("09:30:00.0000000001", "finer than a nanosecond"),
        ("2026-03-08 02:30:00", "skip or repeat"),
        ("2026-11-01 01:30:00", "skip or repeat"),
        ("9999-01-01T00:00:00Z", "outside the years"),
        ("9999999999999999999", "outside the years"),
    ] {
        assert!(time(text).unwrap_err().contains(cause), "{text}");
    }
}

#[test]
fn a_caller_can_state_the_zone_and_the_date_order() {
    let notation = Notation::default().with_date_order(DateOrder::DayFirst);
    let mut parser = TimeParser::in_zone(TimeZone::fixed(offset(11)));
    let mut read = |text| parser.parse(text, &notation, Time::START).unwrap();
    assert_eq!(read("03/01/2026 01:30"), Time::START);
    assert_eq!(read("01:30"), Time::START);
    assert_eq!(read("2026-01-02 09:30 ET"), Time::START);
}

#[test]
fn a_date_may_carry_midnight_but_no_other_time() {
    let date = |text| Notation::default().date(text).map(|date| date.to_string());
    for text in ["2026-01-16", "20260116", "Jan 16 2026", "2026-01-16 00:00:00"] {
        assert_eq!(date(text).as_deref(), Ok("2026-01-16"));
    }
    assert!(date("2026-01-16 16:00").is_err());
}
