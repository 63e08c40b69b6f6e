//! What looks misread, its likely cause, and the flag that mends it.

use tickgate_formats::excerpt;
use tickgate_types::Names;

use super::{Checked, Doubt, FAR_FACTOR, Reason, TRADING_HOURS};
use crate::report::words::{counted, dated, number, quote};

/// The file, and how many of how many fills it is about.
fn subject(file: &str, [some, all]: [usize; 2]) -> String {
    format!("{file}: {} of {}", number(some), counted(all, "fill"))
}

fn symptom(doubt: Doubt) -> String {
    match doubt {
        Doubt::OutsideHours => "came outside trading hours".to_owned(),
        Doubt::OldQuote => "met quotes that are hours older".to_owned(),
        Doubt::QuoteOfAnotherDay => "met quotes of another day".to_owned(),
        Doubt::FarAbove => format!("traded at over {FAR_FACTOR} times the market"),
        Doubt::FarBelow => format!("traded at under 1/{FAR_FACTOR} of the market"),
    }
}

impl Reason {
    /// What stands in place of the ruling.
    pub fn words(self) -> String {
        let sign = match self {
            Reason::Own(doubt) => format!("This fill {}", symptom(doubt)),
            Reason::OfItsFile(doubt) => format!("Other fills in its file {}", symptom(doubt)),
            Reason::Quotes => "Many quotes came outside trading hours".to_owned(),
        };
        format!("{sign}, so a file may have been misread and no ruling is given.")
    }
}

pub fn quote_hours(file: &str, [unusual, all]: [usize; 2]) -> String {
    format!(
        "{file}: {} of {} came before 9:00 or after 17:00 ET, so no ruling is given. Their times \
         are likely in another zone: name it, as in --time-zone {file}=UTC, or America/New_York if \
         they are right as read",
        number(unusual),
        counted(all, "quote")
    )
}

pub(super) fn doubt(
    doubt: Doubt,
    file: &str,
    counts: [usize; 2],
    first: &Checked,
    is_of_file: bool,
    names: &Names,
) -> String {
    let fill = &first.fill;
    let (series, time) = (excerpt(&names[fill.series]), dated(fill.time));
    let evidence = match (doubt, first.quoted) {
        (Doubt::OldQuote | Doubt::QuoteOfAnotherDay, Some(quoted)) => {
            format!(", last quoted at {} ET", dated(quoted))
        }
        (Doubt::FarAbove | Doubt::FarBelow, _) => {
            format!(", at {} against {}", fill.terms.price, quote(fill.market))
        }
        _ => String::new(),
    };
    let is_early = fill.time.eastern().time() < TRADING_HOURS.start;
    let zone = if is_early { "America/Chicago" } else { "UTC" };
    let cause = match doubt {
        Doubt::OldQuote => format!(
            "Unless the quotes stop early, the times are in another zone: name it, as in \
             --time-zone {file}={zone}"
        ),
        Doubt::OutsideHours => format!(
            "The times are likely in another zone: name it, as in --time-zone {file}={zone}"
        ),
        Doubt::QuoteOfAnotherDay => {
            "Bring the quotes of the fills' own day, or check --date and --date-order".to_owned()
        }
        Doubt::FarAbove => format!(
            "The prices are likely for a contract or in cents: give --divide {file}:price=100"
        ),
        Doubt::FarBelow => "The quotes are likely in cents or fixed-point: give --divide \
                            QUOTES:price=N"
            .to_owned(),
    };
    format!(
        "{} {}, such as {series} at {time} ET{evidence}. {cause}. No ruling is given on {}; if the \
         files are right as read, give --unchecked",
        subject(file, counts),
        symptom(doubt),
        if is_of_file { "any fill in the file" } else { "those" },
    )
}

/// An OCC symbol, in which a scaled strike may have run past its eight digits.
struct Parts<'a> {
    root: &'a str,
    expiry_and_right: &'a str,
    strike: i64,
}

impl Parts<'_> {
    fn of(symbol: &str) -> Option<Parts<'_>> {
        let head = symbol.trim_end_matches(|c: char| c.is_ascii_digit());
        let (root, expiry_and_right) = head.split_at_checked(head.len().checked_sub(7)?)?;
        let root = root.trim_start_matches("O:").trim_end();
        Some(Parts { root, expiry_and_right, strike: symbol[head.len()..].parse().ok()? })
    }
}

/// `first` is a series with fills and no quote, and `quoted` are those with quotes.
pub fn unquoted(file: &str, counts: [usize; 2], first: &str, quoted: &[&str]) -> String {
    let subject =
        format!("{} had no quoted series, such as {}", subject(file, counts), excerpt(first));
    let Some(any) = quoted.first() else {
        return format!("{subject}. No file holds quotes; name one beside the fills");
    };
    let find = |strikes: fn(i64, i64) -> bool, same_root: bool| {
        let own = Parts::of(first)?;
        let is_like = |other: Parts| {
            own.root.eq_ignore_ascii_case(other.root) == same_root
                && own.expiry_and_right.eq_ignore_ascii_case(other.expiry_and_right)
                && strikes(own.strike, other.strike)
        };
        quoted.iter().find(|name| Parts::of(name).is_some_and(is_like)).map(|name| excerpt(name))
    };
    let cause = if let Some(name) = find(|own, other| own.checked_mul(1000) == Some(other), true) {
        format!(
            "The quotes have {name}, so their strikes look scaled by 1,000: give --divide \
             QUOTES:strike=1000"
        )
    } else if let Some(name) = find(|own, other| other.checked_mul(1000) == Some(own), true) {
        format!(
            "The quotes have {name}, so the fills' strikes look scaled by 1,000: give --divide \
             {file}:strike=1000"
        )
    } else if let Some(name) = find(|own, other| own == other, false) {
        format!(
            "The quotes have {name}; if that is the same option, name the column of its root with \
             --map FILE:root=HEADER"
        )
    } else {
        format!(
            "The quotes are of series such as {}: bring the fills' own, or name the column of \
             symbols with --map FILE:series=HEADER",
            excerpt(any)
        )
    };
    format!("{subject}. {cause}")
}

pub fn outside_market(file: &str, counts: [usize; 2]) -> String {
    format!(
        "{} that have a market traded outside it. Unless they were picked for that, check \
         --time-zone and the column that is taken for the price",
        subject(file, counts)
    )
}
