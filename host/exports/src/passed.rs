//! The rows of an export that are passed over, counted by kind.

use std::collections::BTreeMap;

/// Why a row is no option fill or quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Passed {
    Summary,
    OtherAsset,
    Cash,
    Expiry,
    Unfilled,
    Order,
    Cancelled,
    Trade,
    OtherSection,
}

impl Passed {
    fn words(self) -> &'static str {
        match self {
            Passed::Summary => "totals",
            Passed::OtherAsset => "stock or other assets",
            Passed::Cash => "cash",
            Passed::Expiry => "expiries, exercises or assignments",
            Passed::Unfilled => "orders that did not fill",
            Passed::Order => "orders whose executions are listed",
            Passed::Cancelled => "fills that were cancelled or corrected",
            Passed::Trade => "trades",
            Passed::OtherSection => "titles or other sections",
        }
    }
}

#[derive(Default)]
pub struct Tally(BTreeMap<Passed, usize>);

impl Tally {
    pub fn add(&mut self, kind: Passed, rows: usize) {
        if rows > 0 {
            *self.0.entry(kind).or_default() += rows;
        }
    }

    /// Takes the counts so far, as a note.
    pub fn take_note(&mut self) -> Option<String> {
        let counts = std::mem::take(&mut self.0);
        let rows: usize = counts.values().sum();
        let kinds: Vec<_> =
            counts.iter().map(|(kind, count)| format!("{count} of {}", kind.words())).collect();
        let noun = if rows == 1 { "row" } else { "rows" };
        (rows > 0).then(|| format!("passed over {rows} {noun}: {}", kinds.join("; ")))
    }
}
