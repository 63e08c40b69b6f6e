//! Many short texts in one string. A day's order ids are most of a gateway's memory.

use serde::{Serialize, Serializer};

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Texts {
    joined: String,
    ends: Ends,
}

impl Texts {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.low.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends.get(previous));
        &self.joined[start..self.ends.get(index)]
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    pub fn reserve(&mut self, count: usize, bytes: usize) {
        self.joined.reserve(bytes);
        self.ends.low.reserve(count);
    }
}

/// Rising offsets, in four bytes each. They are stored as a list of the whole offsets.
#[derive(Clone, Debug, Default)]
struct Ends {
    low: Vec<u32>,
    /// For each multiple of 2^32, the index of the first offset that reaches it.
    carries: Vec<usize>,
}

impl Ends {
    #[inline]
    fn get(&self, index: usize) -> usize {
        if self.carries.is_empty() {
            return self.low[index] as usize;
        }
        self.get_carried(index)
    }

    #[cold]
    fn get_carried(&self, index: usize) -> usize {
        let high = self.carries.partition_point(|&first| first <= index) as u64;
        (high << 32 | u64::from(self.low[index])) as usize
    }

    #[inline]
    fn push(&mut self, end: usize) {
        while (self.carries.len() as u64) < end as u64 >> 32 {
            self.carries.push(self.low.len());
        }
        self.low.push(end as u32);
    }
}

impl Serialize for Ends {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.low.len()).map(|index| self.get(index)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_beyond_32_bits_are_kept_whole() {
        let offsets = [0, 7, (1 << 32) - 1, 1 << 32, 1 << 32, (3 << 32) + 5, (3 << 32) + 9];
        let mut ends = Ends::default();
        offsets.into_iter().for_each(|end| ends.push(end));
        assert!((0..offsets.len()).map(|index| ends.get(index)).eq(offsets));
    }
}
