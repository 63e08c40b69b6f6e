//! Exports of fills, read whole and put in time order.

mod amend;
mod list;
mod row;

use std::cmp::Reverse;
use std::collections::{HashMap, VecDeque};

use tickgate_types::review::ReviewEvent;
use tickgate_types::{Away, Event, Input, Names, Source};

pub use amend::amend;
pub use list::List;
pub use row::Reading;

use crate::dialects::CONSOLIDATED;
use crate::sheet::Read;
use crate::symbols::Symbols;
use row::Fill;

/// An export of fills.
#[derive(Clone, Debug)]
pub struct FillFile {
    /// Its path, as given.
    pub name: String,
    /// Whether its times' zone is known, and not just taken to be US Eastern.
    pub knows_zone: bool,
}

/// Which export each fill of a run comes from.
#[derive(Clone, Debug, Default)]
pub struct FillFiles {
    /// In the order in which they were given.
    pub files: Vec<FillFile>,
    /// The exports of quotes beside them whose times are just taken to be US Eastern.
    pub quotes_in_assumed_zone: Vec<String>,
    ids: HashMap<String, Use>,
}

#[derive(Clone, Copy, Debug)]
struct Use {
    file: usize,
    /// How many fills came with this id.
    count: u32,
}

impl FillFiles {
    /// The place in [`FillFiles::files`] of the export with this fill.
    pub fn file_of(&self, trade: &str) -> Option<usize> {
        self.ids.get(trade).map(|used| used.file)
    }

    /// Takes an id for the next file's fill, with a suffix if it is a repeat. True if it was.
    fn make_unique(&mut self, id: &mut String) -> bool {
        let (original, mut repeated) = (id.clone(), false);
        while self.ids.contains_key(id)
            && let Some(used) = self.ids.get_mut(&original)
        {
            used.count += 1;
            *id = format!("{original}#{}", used.count);
            repeated = true;
        }
        self.ids.insert(id.clone(), Use { file: self.files.len(), count: 1 });
        repeated
    }
}

pub struct Fills {
    name: String,
    symbols: Symbols,
    /// The earliest is last.
    fills: Vec<Fill>,
    /// Whether that one's time has been given out, so that the other files have caught up.
    announced: bool,
    ready: VecDeque<Input>,
    line: u64,
    warnings: Vec<String>,
}

impl Fills {
    pub fn new(list: List, symbols: Symbols, all: &mut FillFiles) -> Fills {
        let List { name, knows_zone, mut fills, mut warnings, .. } = list;
        let mut repeat = None;
        for fill in &mut fills {
            if all.make_unique(&mut fill.print.trade) {
                repeat.get_or_insert(fill.line);
            }
        }
        all.files.push(FillFile { name: name.clone(), knows_zone });
        let renamed = "this id was used before; repeated ids get #2, #3 and so on";
        warnings.extend(repeat.map(|line| format!("{name}:{line}: {renamed}")));
        list::keep_order_times_of_sweeps(&mut fills);
        fills.sort_unstable_by_key(|fill| Reverse((fill.time, fill.line)));
        Fills { name, symbols, fills, announced: false, ready: VecDeque::new(), line: 0, warnings }
    }
}

impl Source for Fills {
    fn next(&mut self, names: &mut Names) -> Read<Input> {
        if let Some(input) = self.ready.pop_front() {
            return Ok(Some(input));
        }
        self.announced = !self.announced;
        if self.announced {
            let next = self.fills.last().inspect(|fill| self.line = fill.line);
            return Ok(next.map(|fill| Input { time: fill.time, event: Event::Time }));
        }
        let Some(Fill { time, contract, mut print, quote, .. }) = self.fills.pop() else {
            return Ok(None);
        };
        let series = self.symbols.series(&contract, names);
        print.series = series.id;
        if let Some(levels) = quote {
            // The row's market is already the one that its order met.
            print.order_time = None;
            let away = Away::new(series.id, names.intern(CONSOLIDATED), levels.bid, levels.ask);
            self.ready.push_back(Input { time, event: Event::Away(away) });
        }
        self.ready.push_back(Input { time, event: ReviewEvent::Print(print).into() });
        Ok(Some(Input { time, event: Event::Series(series.into()) }))
    }

    fn place(&self) -> String {
        format!("{}:{}", self.name, self.line)
    }

    fn warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
