//! Signs that an export was misread. A ruling on such a market would be wrong, so none is given.

mod advice;
mod quote_hours;

use std::collections::BTreeMap;
use std::time::Duration;

use jiff::civil::{Time as TimeOfDay, time};
use tickgate_exports::{FillFile, FillFiles};
use tickgate_review::{Execution, Nbbo};
use tickgate_types::{Away, Name, Names, SeriesId, Time};

use quote_hours::QuoteHours;

/// From the open to the close of the latest series, with a minute for late reports.
const TRADING_HOURS: std::ops::Range<TimeOfDay> = time(9, 30, 0, 0)..time(16, 16, 0, 0);
const OLDEST_QUOTE: Duration = Duration::from_hours(1);
/// Half of the smallest factor between two units: a share and a contract, or a dollar and a cent.
const FAR_FACTOR: i64 = 50;
/// In fewer fills than this, it says nothing that most lie outside their market.
const ENOUGH_FILLS: usize = 10;

/// What a fill can show of a misreading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doubt {
    OutsideHours,
    OldQuote,
    QuoteOfAnotherDay,
    FarAbove,
    FarBelow,
}

/// Why a fill gets no ruling.
#[derive(Clone, Copy)]
pub enum Reason {
    Own(Doubt),
    OfItsFile(Doubt),
    /// The quotes' own hours suggest another zone.
    Quotes,
}

struct Checked {
    fill: Execution,
    /// When its series was last quoted.
    quoted: Option<Time>,
    doubt: Option<Doubt>,
}

/// Follows the quotes and the fills of exports.
#[derive(Default)]
pub struct Checks {
    exports: FillFiles,
    /// By series.
    latest_quotes: Vec<Option<Time>>,
    quote_hours: QuoteHours,
    /// By export.
    fills: Vec<Vec<Checked>>,
}

/// What the checks found in the whole.
#[derive(Default)]
pub struct Doubts {
    /// By execution.
    withheld: BTreeMap<usize, Reason>,
    pub warnings: Vec<String>,
}

fn doubt(fill: &Execution, quoted: Option<Time>) -> Option<Doubt> {
    let local = fill.time.eastern();
    if local.weekday().to_monday_one_offset() > 5 || !TRADING_HOURS.contains(&local.time()) {
        return Some(Doubt::OutsideHours);
    }
    let quoted = quoted.filter(|_| fill.market != Nbbo::default())?;
    let (price, Nbbo { bid, ask }) = (fill.terms.price.nanos(), fill.market);
    if fill.time > quoted + OLDEST_QUOTE {
        let is_same_day = quoted.eastern().date() == local.date();
        Some(if is_same_day { Doubt::OldQuote } else { Doubt::QuoteOfAnotherDay })
    } else if ask.or(bid).is_some_and(|top| price / FAR_FACTOR >= top.nanos()) {
        Some(Doubt::FarAbove)
    } else if bid.is_some_and(|bid| bid.nanos() / FAR_FACTOR >= price) {
        Some(Doubt::FarBelow)
    } else {
        None
    }
}

impl Checked {
    /// Whether it has a market of its own day.
    fn has_market(&self) -> bool {
        self.fill.market != Nbbo::default() && self.doubt != Some(Doubt::QuoteOfAnotherDay)
    }

    fn is_outside_market(&self) -> bool {
        let (price, Nbbo { bid, ask }) = (self.fill.terms.price, self.fill.market);
        bid.is_some_and(|bid| price < bid) || ask.is_some_and(|ask| price > ask)
    }
}

/// Whether a doubt about `count` fills is one about all that their file holds. A wrong zone or
/// unit is wrong for every fill, although only some show it.
fn spreads(doubt: Doubt, count: usize, file: &FillFile, fills: &[Checked]) -> bool {
    let is_most = count * 2 > fills.iter().filter(|fill| fill.has_market()).count();
    match doubt {
        Doubt::OutsideHours => !file.knows_zone,
        Doubt::OldQuote => !file.knows_zone && is_most,
        // A month's statement may well come with one day's quotes.
        Doubt::QuoteOfAnotherDay => false,
        Doubt::FarAbove | Doubt::FarBelow => is_most,
    }
}

impl Checks {
    pub fn of(exports: FillFiles) -> Checks {
        let fills = exports.files.iter().map(|_| Vec::new()).collect();
        Checks { exports, fills, ..Checks::default() }
    }

    #[inline]
    pub fn away(&mut self, quote: &Away, time: Time) {
        self.quote_hours.note(quote, time);
        self.quote(quote.series, time);
    }

    #[inline]
    pub fn quote(&mut self, series: SeriesId, time: Time) {
        if self.latest_quotes.len() <= series.index() {
            self.latest_quotes.resize(series.index() + 1, None);
        }
        self.latest_quotes[series.index()] = Some(time);
    }

    fn latest_quote(&self, series: SeriesId) -> Option<Time> {
        *self.latest_quotes.get(series.index())?
    }

    /// Takes a print with this id, unless it comes from no export.
    pub fn print(&mut self, id: &str, fill: Execution) {
        if let Some(file) = self.exports.file_of(id) {
            let quoted = self.latest_quote(fill.series);
            self.fills[file].push(Checked { fill, quoted, doubt: doubt(&fill, quoted) });
        }
    }

    pub fn finish(self, names: &Names) -> Doubts {
        let mut doubts = Doubts::default();
        for (file, fills) in self.exports.files.iter().zip(&self.fills) {
            let found = [self.unquoted(file, fills, names), outside_market(file, fills)];
            doubts.withhold(file, fills, names);
            doubts.warnings.extend(found.into_iter().flatten());
        }
        let assumed = &self.exports.quotes_in_assumed_zone;
        if let Some((counts, file)) = self.quote_hours.suspect().zip(assumed.first()) {
            for checked in self.fills.iter().flatten() {
                doubts.withheld.entry(checked.fill.index).or_insert(Reason::Quotes);
            }
            doubts.warnings.push(advice::quote_hours(file, counts));
        }
        doubts
    }

    /// The rule itself gives no Theoretical Price to a fill with no quote, so this only explains.
    fn unquoted(&self, file: &FillFile, fills: &[Checked], names: &Names) -> Option<String> {
        let mut unquoted = fills.iter().filter(|it| self.latest_quote(it.fill.series).is_none());
        let first = &names[unquoted.next()?.fill.series];
        let series = (0..self.latest_quotes.len() as u32).map(SeriesId::from_index);
        let quoted: Vec<_> =
            series.filter(|&id| self.latest_quote(id).is_some()).map(|id| &names[id]).collect();
        Some(advice::unquoted(&file.name, [1 + unquoted.count(), fills.len()], first, &quoted))
    }
}

/// A user may bring only the fills that look wrong, so this withholds nothing.
fn outside_market(file: &FillFile, fills: &[Checked]) -> Option<String> {
    let measured = || fills.iter().filter(|fill| fill.has_market() && fill.doubt.is_none());
    let outside = measured().filter(|fill| fill.is_outside_market()).count();
    let all = measured().count();
    (all >= ENOUGH_FILLS && outside * 2 > all)
        .then(|| advice::outside_market(&file.name, [outside, all]))
}

impl Doubts {
    fn withhold(&mut self, file: &FillFile, fills: &[Checked], names: &Names) {
        let mut by_doubt: BTreeMap<Doubt, Vec<&Checked>> = BTreeMap::new();
        for checked in fills {
            if let Some(doubt) = checked.doubt {
                self.withheld.insert(checked.fill.index, Reason::Own(doubt));
                by_doubt.entry(doubt).or_default().push(checked);
            }
        }
        for (doubt, doubted) in by_doubt {
            let is_of_file = spreads(doubt, doubted.len(), file, fills);
            for checked in fills.iter().filter(|_| is_of_file) {
                self.withheld.entry(checked.fill.index).or_insert(Reason::OfItsFile(doubt));
            }
            let counts = [doubted.len(), fills.len()];
            self.warnings
                .push(advice::doubt(doubt, &file.name, counts, doubted[0], is_of_file, names));
        }
    }

    /// Why the execution at `index` gets no ruling, if it gets none.
    pub fn about(&self, index: usize) -> Option<Reason> {
        self.withheld.get(&index).copied()
    }
}
