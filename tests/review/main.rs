//! `tickgate review`, through the real binary. Expected figures are worked out from Rule 521.

#[path = "../support/cli.rs"]
mod cli;
mod exports;
mod reports;
mod scenarios;

use cli::{Folder, Ran};

const QUOTES: &str = include_str!("../../examples/review/quotes.csv");
const FILLS: &str = include_str!("../../examples/review/fills.csv");

fn exports(quotes: &str, fills: &str) -> Folder {
    Folder::with(&[("quotes.csv", quotes), ("fills.csv", fills)])
}

fn review(quotes: &str, fills: &str, flags: &str) -> Ran {
    exports(quotes, fills).run(&format!("review quotes.csv fills.csv {flags}"))
}
