//! An option's terms, from its symbol as any broker spells it.

use tickgate_formats::value::{DateOrder, Notation};
use tickgate_types::{Date, OccSymbol, Price, Right};

pub const MAX_ROOT: usize = 6;
/// No spelling is longer.
const MAX_SYMBOL_BYTES: usize = 80;
/// Words in a description that say nothing of the terms.
const FILLERS: [&str; 7] = ["US", "EQUITY", "INDEX", "00:00:00", "EST", "EDT", "@"];
const MAX_STRIKE: Price = Price::from_cents(10_000_000);

#[derive(Debug, PartialEq, Eq)]
pub struct Terms {
    pub root: String,
    pub expiry: Date,
    pub right: Right,
    pub strike: Price,
}

impl Terms {
    /// The OCC symbol, with its padding.
    pub fn symbol(&self) -> String {
        let Terms { ref root, expiry, right, strike } = *self;
        OccSymbol { root, expiry, right, strike }.to_string()
    }
}

/// The OCC's root: `BRKB` for `BRK.B`, `BRK/B` or `BRK B`, and `SPX` for `$SPX` or `^SPX`.
pub fn root(symbol: &str) -> String {
    let kept = symbol.chars().filter(|&c| !" ./-$^".contains(c));
    kept.map(|c| c.to_ascii_uppercase()).collect()
}

/// Whether a symbol could be a stock's: up to five letters, and perhaps a class.
pub fn is_ticker(symbol: &str) -> bool {
    let (name, class) = symbol.split_once(['.', '/', ' ', '-']).unwrap_or((symbol, ""));
    let is_letters = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphabetic());
    (1..=5).contains(&name.len()) && class.len() <= 2 && is_letters(name) && is_letters(class)
}

pub fn option(symbol: &str) -> Option<Terms> {
    if symbol.len() > MAX_SYMBOL_BYTES || !symbol.is_ascii() {
        return None;
    }
    let upper = symbol.to_ascii_uppercase();
    let bare = upper.strip_prefix("O:").unwrap_or(&upper).trim_start_matches(['.', '-', '+']);
    let terms = compact(bare).or_else(|| described(bare))?;
    let is_root = (1..=MAX_ROOT).contains(&terms.root.len())
        && terms.root.bytes().all(|byte| byte.is_ascii_alphanumeric());
    (is_root && terms.strike < MAX_STRIKE).then_some(terms)
}

fn right(word: &str) -> Option<Right> {
    match word {
        "C" | "CALL" => Some(Right::Call),
        "P" | "PUT" => Some(Right::Put),
        _ => None,
    }
}

/// Dollars, to a tenth of a cent.
fn strike(text: &str) -> Option<Price> {
    let strike = Notation::default().price(text).ok()?;
    (strike > Price::ZERO && strike.nanos() % 1_000_000 == 0).then_some(strike)
}

/// The OCC's `XYZ   260220C00050000`, the shorter `XYZ260220C50`, and TD's `XYZ_022026C50`.
fn compact(symbol: &str) -> Option<Terms> {
    let (head, tail) = symbol.split_at(symbol.rfind(['C', 'P'])?);
    let (letter, number) = tail.split_at(1);
    let (name, date) = head.split_at(head.len().checked_sub(6)?);
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(date) || !number.split('.').all(is_digits) {
        return None;
    }
    let pair = |at: usize| date[at..at + 2].parse::<i8>().ok();
    let (name, year, month, day) = match name.strip_suffix('_') {
        Some(name) => (name, pair(4)?, pair(0)?, pair(2)?),
        None => (name, pair(0)?, pair(2)?, pair(4)?),
    };
    let strike = match number.len() == 8 && is_digits(number) {
        true => Price::from_nanos(number.parse::<i64>().ok()? * 1_000_000),
        false => strike(number)?,
    };
    let expiry = Date::new(2000 + i16::from(year), month, day).ok()?;
    Some(Terms { root: root(name), expiry, right: right(letter)?, strike })
}

/// A root, a date, and then the strike and the right in either order: `XYZ 20FEB26 50 C`,
/// `XYZ 2/20/2026 Call $50.00`, `XYZ Feb 20 '26 $50 Call` or `XYZ US 02/20/26 C50 Equity`.
fn described(symbol: &str) -> Option<Terms> {
    let mut words = symbol.split([' ', '\'']).filter(|word| !word.is_empty());
    let first = words.next()?;
    let words: Vec<_> =
        words.filter(|word| !FILLERS.contains(word) && !word.starts_with('(')).collect();
    let (&last, rest) = words.split_last()?;
    let joined = || {
        let ends = [last.split_at(1), (&last[last.len() - 1..], &last[..last.len() - 1])];
        ends.into_iter().find_map(|(letter, number)| Some((right(letter)?, strike(number)?, rest)))
    };
    let apart = || {
        let (&other, rest) = rest.split_last()?;
        let orders = [(last, other), (other, last)];
        orders.into_iter().find_map(|(word, number)| Some((right(word)?, strike(number)?, rest)))
    };
    let (right, strike, middle) = joined().or_else(apart)?;
    let (class, date) = match middle {
        [class, date @ ..] if class.len() == 1 && is_ticker(class) => (*class, date),
        // thinkorswim puts the multiplier before the date.
        ["100", date @ ..] | date => ("", date),
    };
    let notation = Notation::default().with_date_order(DateOrder::MonthFirst);
    let expiry = notation.date(&date.join(" ")).ok()?;
    let is_in_century = (2000..2100).contains(&expiry.year());
    is_in_century.then(|| Terms { root: root(first) + class, expiry, right, strike })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_occ_symbol() {
        let spellings = [
            "BRKB  260220C00052500",
            "brkb260220c00052500",
            "O:BRKB260220C00052500",
            "BRK.B 260220C00052500",
            ".BRKB260220C52.5",
            "-BRKB260220C52.5",
            "BRK/B 260220C52.5",
            "BRKB_022026C52.5",
            "BRK/B 02/20/2026 52.50 C",
            "BRK B 20FEB26 52.5 C",
            "BRKB 2/20/2026 Call $52.50",
            "BRK.B Feb 20 '26 $52.50 Call",
            "BRK B Feb20'26 52.5 CALL",
            "BRK/B 100 (Weeklys) 20 FEB 26 52.5 CALL",
            "BRK/B US 02/20/26 C52.5 Equity",
            "BRKB 2026-02-20 52.5C",
        ];
        for spelling in spellings {
            let symbol = option(spelling).map(|terms| terms.symbol());
            assert_eq!(symbol.as_deref(), Some("BRKB  260220C00052500"), "{spelling}");
        }
        assert_eq!(option("C 03/04/2026 5 P").unwrap().symbol(), "C     260304P00005000");
        assert_eq!(option("XYZ1260220P45").unwrap().symbol(), "XYZ1  260220P00045000");
    }

    #[test]
    fn other_names_are_no_options() {
        for name in ["", "C", "XYZ", "BRK B", "7", "XYZ261320C50", "XYZ 50 C", "ESH6 C5000", "é P"]
        {
            assert_eq!(option(name), None, "{name}");
        }
    }
}
