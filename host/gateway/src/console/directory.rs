//! A copy of the series' names and states, read a slice at a time, and the search in it.

use std::time::{Duration, Instant};

use tickgate_engine::Status;
use tickgate_formats::Escaped;

use super::queries::{NoAnswer, Queries, Reading};
use super::series::contract;

/// How many series one query reads.
const SLICE: usize = 256;
/// How many slices of states one refresh reads again.
const SLICES_PER_REFRESH: usize = 32;
/// How long one refresh goes on reading.
const BUDGET: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub(super) status: Option<Status>,
    pub(super) is_stale: bool,
}

struct Entry {
    product: u32,
    /// What a search looks in.
    key: String,
    standing: Standing,
}

/// Within a day the venue only adds series, so a place in its list keeps its meaning.
#[derive(Default)]
pub(super) struct Directory {
    day: u32,
    entries: Vec<Entry>,
    /// How many series the venue has.
    listed: usize,
    /// The place whose state is to be read next.
    cursor: usize,
}

struct Slice {
    day: u32,
    listed: usize,
    series: Vec<Listed>,
}

struct Listed {
    product: u32,
    /// Only for a series that is new to the directory.
    name: Option<String>,
    standing: Standing,
}

fn read_slice(Reading { state, .. }: Reading, from: usize, known: usize) -> Slice {
    let products = state.products().all();
    let market = state.market();
    let series = products.iter().enumerate().skip(from).take(SLICE).map(|(place, product)| {
        let id = product.series.id;
        Listed {
            product: product.id,
            name: (place >= known).then(|| state.names()[id].to_owned()),
            standing: Standing { status: market.status(id), is_stale: market.is_stale(id) },
        }
    });
    Slice { day: state.day(), listed: products.len(), series: series.collect() }
}

/// The name as the page shows it and without its padding, and the contract in words.
fn key(name: &str) -> String {
    let shown = Escaped(name).to_string();
    let words = contract(name).unwrap_or_default();
    format!("{}\n{words}", shown.replace(' ', "")).to_lowercase()
}

impl Directory {
    /// Reads some of the states again, and then any new series.
    pub(super) fn refresh(&mut self, queries: &mut Queries) -> Result<(), NoAnswer> {
        let began = Instant::now();
        for _ in 0..SLICES_PER_REFRESH {
            self.read(self.cursor, queries)?;
            self.cursor += SLICE;
            if self.cursor >= self.entries.len() {
                self.cursor = 0;
            }
            if self.cursor == 0 || began.elapsed() > BUDGET / 2 {
                break;
            }
        }
        while !self.is_complete() && began.elapsed() < BUDGET {
            self.read(self.entries.len(), queries)?;
        }
        Ok(())
    }

    fn read(&mut self, from: usize, queries: &mut Queries) -> Result<(), NoAnswer> {
        let known = self.entries.len();
        let Slice { day, listed, series } =
            queries.read(move |reading| read_slice(reading, from, known))?;
        // A standby that rebuilds its state has fewer series for a while.
        if known > 0 && day != self.day || listed < known {
            *self = Directory { listed, ..Directory::default() };
            return Ok(());
        }
        self.day = day;
        self.listed = listed;
        for (place, Listed { product, name, standing }) in (from..).zip(series) {
            match name {
                Some(name) => self.entries.push(Entry { product, key: key(&name), standing }),
                None => self.entries[place].standing = standing,
            }
        }
        Ok(())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.entries.len() == self.listed
    }

    pub(super) fn count(&self, wanted: impl Fn(Standing) -> bool) -> usize {
        self.entries.iter().filter(|entry| wanted(entry.standing)).count()
    }

    /// The product ids of the series that have every word of `text`, after one that has it as its id.
    pub(super) fn search(&self, text: &str, wanted: impl Fn(Standing) -> bool) -> Vec<u32> {
        let text = text.to_lowercase();
        let words: Vec<&str> = text.split_whitespace().collect();
        let id = text.trim().parse::<u32>().ok();
        let mut found = Vec::new();
        for entry in self.entries.iter().filter(|entry| wanted(entry.standing)) {
            if Some(entry.product) == id {
                found.insert(0, entry.product);
            } else if words.iter().all(|word| entry.key.contains(word)) {
                found.push(entry.product);
            }
        }
        found
    }
}
