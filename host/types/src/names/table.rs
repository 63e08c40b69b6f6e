//! The names of one kind, and the way from a text to its index.
//!
//! A general hash table would take up to twice the memory, and two cache misses where this has one.

use std::hash::{BuildHasher, Hasher};

use hashbrown::DefaultHashBuilder;
use serde::{Deserialize, Serialize, Serializer};

use super::texts::Texts;
use crate::prefetch;

/// So many places are loaded at a time while the table is rebuilt.
const AT_ONCE: usize = 16;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Stored")]
pub(super) struct Table {
    texts: Texts,
    /// At most four fifths are taken. A name is at the first free place from its home on. A place
    /// is 0, or has one more than the name's index, under as much of its hash as fits.
    places: Vec<u32>,
    index_mask: u32,
    hasher: DefaultHashBuilder,
}

impl Table {
    #[inline]
    pub fn len(&self) -> usize {
        self.texts.len()
    }

    #[inline]
    pub fn text(&self, index: usize) -> &str {
        self.texts.get(index)
    }

    #[inline]
    pub fn find(&self, text: &str) -> Option<u32> {
        self.search(self.hash(text), |index| self.text(index) == text).ok()
    }

    #[inline]
    pub fn prefetch(&self, text: &str) {
        prefetch(self.places.as_ptr().wrapping_add(self.home(self.hash(text))));
    }

    #[inline]
    pub fn intern(&mut self, text: &str) -> u32 {
        let hash = self.hash(text);
        let free = match self.search(hash, |index| self.text(index) == text) {
            Ok(index) => return index,
            Err(free) => free,
        };
        let index = self.len();
        assert!(index < u32::MAX as usize, "there are fewer than 2^32 names of one kind");
        self.texts.push(text);
        if self.has_room_for(index + 1) {
            self.take(free, hash, index);
        } else {
            self.rebuild(index + index / 2 + AT_ONCE);
        }
        index as u32
    }

    pub fn reserve(&mut self, count: usize, bytes: usize) {
        self.texts.reserve(count, bytes);
        if !self.has_room_for(self.len() + count) {
            self.rebuild(self.len() + count);
        }
    }

    #[inline]
    fn has_room_for(&self, names: usize) -> bool {
        5 * names <= 4 * self.places.len()
    }

    #[inline]
    fn hash(&self, text: &str) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(text.as_bytes());
        // Ids that count up must not get neighbouring homes.
        let hash = hasher.finish();
        (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.places.len() as u128) >> 64) as usize
    }

    /// The index of the name, or as an error the place that it would take.
    #[inline]
    fn search(&self, hash: u64, is_sought: impl Fn(usize) -> bool) -> Result<u32, usize> {
        let mut at = self.home(hash);
        while let Some(&place @ 1..) = self.places.get(at) {
            let index = (place & self.index_mask) - 1;
            if (place ^ hash as u32) <= self.index_mask && is_sought(index as usize) {
                return Ok(index);
            }
            at = if at + 1 == self.places.len() { 0 } else { at + 1 };
        }
        Err(at)
    }

    #[inline]
    fn take(&mut self, at: usize, hash: u64, index: usize) {
        self.places[at] = hash as u32 & !self.index_mask | (index as u32 + 1);
    }

    /// Makes room for this many names. It reads the texts in order, and needs no second table.
    #[cold]
    fn rebuild(&mut self, names: usize) {
        let places = names + names.div_ceil(4) + 1;
        self.places = vec![0; places];
        // Written now, or each of the next orders would wait for a page of it.
        std::hint::black_box(&mut self.places[..]).fill(0);
        self.index_mask = (places.next_power_of_two() - 1).try_into().unwrap_or(u32::MAX);
        for first in (0..self.len()).step_by(AT_ONCE) {
            let indexes = first..self.len().min(first + AT_ONCE);
            let mut hashes = [0; AT_ONCE];
            for (index, hash) in indexes.clone().zip(&mut hashes) {
                *hash = self.hash(self.text(index));
                prefetch(&self.places[self.home(*hash)]);
            }
            for (index, hash) in indexes.zip(hashes) {
                let free = self.search(hash, |_| false).expect_err("no name is sought");
                self.take(free, hash, index);
            }
        }
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.texts.serialize(serializer)
    }
}

#[derive(Deserialize)]
struct Stored {
    joined: String,
    ends: Vec<usize>,
}

impl TryFrom<Stored> for Table {
    type Error = &'static str;

    fn try_from(Stored { joined, ends }: Stored) -> Result<Table, Self::Error> {
        let mut table = Table::default();
        table.reserve(ends.len(), joined.len());
        let mut start = 0;
        for end in ends {
            table.intern(joined.get(start..end).ok_or("a name lies outside the text")?);
            start = end;
        }
        Ok(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_is_found_at_every_size_and_no_other_is() {
        let mut table = Table::default();
        assert_eq!(table.find(""), None);
        for index in 0..50_000 {
            assert_eq!(table.find(&format!("A:{index}")), None);
            assert_eq!(table.intern(&format!("A:{index}")), index);
            assert_eq!(table.intern(&format!("A:{}", index / 3)), index / 3);
            if index == 1_000 {
                table.reserve(2_000, 0);
            }
        }
        assert!((0..50_000).all(|index| table.find(&format!("A:{index}")) == Some(index)));
    }
}
