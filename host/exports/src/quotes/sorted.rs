//! Quotes in any order, put in time order through a temporary file.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use tickgate_types::{Level, Name, Names, Price, Sides, SourceError, Time, VenueId};

use super::rows::{Row, Rows};

/// How many rows are sorted in memory at a time.
const RUN_ROWS: usize = 1 << 18;
/// How many rows of a run are read back at a time.
const BATCH_ROWS: usize = 128;
const ROW_BYTES: usize = 7 * 8;
/// Rows of one series that go back further than this are out of order by more than a feed's delay.
const JITTER_NANOS: i64 = 60_000_000_000;

/// A time, and what orders the rows that share it.
type Rank = (Time, u64);

/// Sorted rows: those in memory, latest first, and the rest in the file.
struct Run {
    rows: Vec<Row>,
    stored: Range<u64>,
}

#[derive(Default)]
pub struct Sorted {
    file: Option<File>,
    runs: Vec<Run>,
    /// The next row of each run.
    heads: BinaryHeap<Reverse<(Rank, usize)>>,
    /// In such a file, the first of the rows that share a time is the latest.
    is_newest_first: bool,
}

/// How often the rows of one series go forward and back in time.
#[derive(Default)]
struct Steps {
    latest: Vec<Option<Time>>,
    forward: u64,
    back: u64,
    first_far_back: Option<u64>,
}

impl Steps {
    fn note(&mut self, row: &Row) {
        self.latest.resize(self.latest.len().max(row.contract + 1), None);
        let Some(previous) = self.latest[row.contract].replace(row.time) else { return };
        self.forward += u64::from(row.time > previous);
        self.back += u64::from(row.time < previous);
        if previous.nanos() - row.time.nanos() > JITTER_NANOS {
            self.first_far_back.get_or_insert(row.line);
        }
    }
}

impl Sorted {
    /// Reads `rows` to their end.
    pub fn read(
        rows: &mut Rows,
        names: &mut Names,
        warnings: &mut Vec<String>,
    ) -> Result<Sorted, SourceError> {
        let (mut sorted, mut steps, mut run) = (Sorted::default(), Steps::default(), Vec::new());
        loop {
            let row = rows.next(names)?;
            run.extend(row.inspect(|row| steps.note(row)));
            if row.is_some() && run.len() < RUN_ROWS {
                continue;
            }
            if sorted.runs.is_empty() {
                sorted.is_newest_first = steps.back > steps.forward;
            }
            if row.is_none() {
                break;
            }
            sorted.store(&mut run).map_err(|error| rows.disk_error(&error))?;
        }
        sorted.finish(run).map_err(|error| rows.disk_error(&error))?;
        if let Some(line) = steps.first_far_back.filter(|_| !sorted.is_newest_first) {
            let name = rows.sheet.table().name();
            warnings.push(format!(
                "{name}:{line}: time goes backwards within a series, so the quotes are sorted; \
                 check that no time lacks its date or its PM"
            ));
        }
        Ok(sorted)
    }

    fn rank(&self, row: &Row) -> Rank {
        (row.time, if self.is_newest_first { !row.line } else { row.line })
    }

    /// Moves these rows to the file, as a run.
    fn store(&mut self, rows: &mut Vec<Row>) -> io::Result<()> {
        rows.sort_unstable_by_key(|row| self.rank(row));
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile()?),
        };
        let start = self.runs.last().map_or(0, |run| run.stored.end);
        let stored = start..start + (rows.len() * ROW_BYTES) as u64;
        self.runs.push(Run { rows: Vec::new(), stored });
        let mut out = BufWriter::with_capacity(1 << 16, file);
        rows.drain(..).try_for_each(|row| out.write_all(encode(&row).as_flattened()))?;
        out.flush()
    }

    /// Takes the last run, which stays in memory.
    fn finish(&mut self, mut rows: Vec<Row>) -> io::Result<()> {
        rows.sort_unstable_by_key(|row| Reverse(self.rank(row)));
        self.runs.push(Run { rows, stored: 0..0 });
        (0..self.runs.len()).try_for_each(|run| self.queue(run))
    }

    /// Puts a run's next row among the heads.
    fn queue(&mut self, index: usize) -> io::Result<()> {
        let Run { rows, stored } = &mut self.runs[index];
        if let Some(file) = self.file.as_ref().filter(|_| rows.is_empty()) {
            let mut batch = [[[0; 8]; 7]; BATCH_ROWS];
            let count = ((stored.end - stored.start) as usize / ROW_BYTES).min(BATCH_ROWS);
            file.read_exact_at(batch[..count].as_flattened_mut().as_flattened_mut(), stored.start)?;
            stored.start += (count * ROW_BYTES) as u64;
            rows.extend(batch[..count].iter().rev().map(decode));
        }
        if let Some(rank) = self.runs[index].rows.last().map(|row| self.rank(row)) {
            self.heads.push(Reverse((rank, index)));
        }
        Ok(())
    }

    pub fn next(&mut self) -> io::Result<Option<Row>> {
        let Some(Reverse((_, index))) = self.heads.pop() else { return Ok(None) };
        let row = self.runs[index].rows.pop();
        self.queue(index)?;
        Ok(row)
    }
}

fn encode(row: &Row) -> [[u8; 8]; 7] {
    let words =
        |level: Option<Level>| level.map_or([0, 0], |it| [it.price.nanos() as u64, it.size]);
    let ([bid, bid_size], [ask, ask_size]) = (words(row.levels.bid), words(row.levels.ask));
    let names = (row.contract as u64) << 32 | row.venue.index() as u64;
    [row.time.nanos() as u64, row.line, names, bid, bid_size, ask, ask_size].map(u64::to_le_bytes)
}

fn decode(bytes: &[[u8; 8]; 7]) -> Row {
    let [time, line, names, bid, bid_size, ask, ask_size] = bytes.map(u64::from_le_bytes);
    let level = |price: u64, size| {
        (price > 0).then(|| Level { price: Price::from_nanos(price as i64), size })
    };
    Row {
        time: Time::from_nanos(time as i64),
        line,
        contract: (names >> 32) as usize,
        venue: VenueId::from_index(names as u32),
        levels: Sides { bid: level(bid, bid_size), ask: level(ask, ask_size) },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_runs_merge_into_the_order_of_a_stable_sort() {
        let mut random = fastrand::Rng::with_seed(18);
        let mut row = |line| {
            let level =
                Level { price: Price::from_cents(random.i64(1..999)), size: random.u64(..) };
            Row {
                time: Time::from_nanos(random.i64(0..50)),
                line,
                contract: random.usize(..70_000),
                venue: VenueId::from_index(random.u32(..20)),
                levels: Sides { bid: random.bool().then_some(level), ask: Some(level) },
            }
        };
        let mut rows: Vec<_> = (0..1000).map(&mut row).collect();
        let mut sorted = Sorted::default();
        rows[..900].chunks(300).for_each(|run| sorted.store(&mut run.to_vec()).unwrap());
        sorted.finish(rows[900..].to_vec()).unwrap();
        rows.sort_by_key(|row| row.time);
        assert_eq!(std::iter::from_fn(|| sorted.next().unwrap()).collect::<Vec<_>>(), rows);
    }
}
