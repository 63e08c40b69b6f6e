//! Whether two gateways' journals hold the same market.

use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::{Result, anyhow};
use tempfile::TempDir;
use tickgate_engine::Engine;
use tickgate_journal::Reader;
use tickgate_types::{Event, Name, Names, Outcome, Output, Source};

/// What a replay on the software model gives. Times are left out, and so is the order between one
/// line's quotes and another's or the orders, since software reads its sockets as it finds them.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Replay {
    pub quotes: u64,
    pub booked: u64,
    /// By series, a digest of its quotes in order, and one of its orders' outcomes.
    series: Vec<[u64; 2]>,
}

/// The folder of a gateway that has stopped.
pub struct Journal(pub TempDir);

impl Journal {
    /// Pass the same `names` for each journal.
    pub fn replay(&self, names: &mut Names) -> Result<Replay> {
        let journal = self.0.path().join("journal");
        let (mut reader, mut engine) = (Reader::open(journal)?, Engine::new(None));
        let mut replay = Replay::default();
        let mut outputs: Vec<Output> = Vec::new();
        while let Some(input) = reader.next(names)? {
            outputs.clear();
            engine.submit(&input, &mut outputs).map_err(|error| anyhow!("{error:?}"))?;
            match &input.event {
                Event::Away(away) => {
                    replay.quotes += 1;
                    let levels = [away.levels.bid, away.levels.ask];
                    let levels = levels.map(|level| level.map(|it| (it.price.nanos(), it.size)));
                    replay.add(away.series.index(), 0, (away.venue.index(), levels));
                }
                Event::Order(order) => {
                    for Output { outcome, .. } in &outputs {
                        replay.booked += u64::from(matches!(outcome, Outcome::Booked { .. }));
                        replay.add(order.series.index(), 1, format!("{outcome:?}"));
                    }
                }
                _ => {}
            }
        }
        Ok(replay)
    }
}

impl Replay {
    fn add(&mut self, series: usize, digest: usize, item: impl Hash) {
        self.series.resize(self.series.len().max(series + 1), [0; 2]);
        let mut hasher = DefaultHasher::new();
        (self.series[series][digest], item).hash(&mut hasher);
        self.series[series][digest] = hasher.finish();
    }
}
