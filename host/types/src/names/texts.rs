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
        self.ends.len()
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
        self.ends.reserve(count);
    }
}

/// So many offsets count from one base.
const BLOCK: usize = 32;
/// Stands for an offset that is too far from its base.
const FAR: u16 = u16::MAX;

/// Rising offsets, in little over two bytes each. They are stored as a list of the whole offsets.
#[derive(Clone, Debug, Default)]
struct Ends {
    /// The first offset of each block.
    bases: Vec<usize>,
    beyond_base: Vec<u16>,
    /// The offsets that are [`FAR`], each with its index.
    far: Vec<(usize, usize)>,
}

impl Ends {
    #[inline]
    fn len(&self) -> usize {
        self.beyond_base.len()
    }

    #[inline]
    fn get(&self, index: usize) -> usize {
        match self.beyond_base[index] {
            FAR => self.get_far(index),
            beyond => self.bases[index / BLOCK] + usize::from(beyond),
        }
    }

    #[cold]
    fn get_far(&self, index: usize) -> usize {
        self.far[self.far.partition_point(|&(other, _)| other < index)].1
    }

    #[inline]
    fn push(&mut self, end: usize) {
        let index = self.len();
        if index.is_multiple_of(BLOCK) {
            self.bases.push(end);
        }
        let beyond = u16::try_from(end - self.bases[index / BLOCK]).unwrap_or(FAR);
        if beyond == FAR {
            self.far.push((index, end));
        }
        self.beyond_base.push(beyond);
    }

    fn reserve(&mut self, count: usize) {
        self.bases.reserve(count.div_ceil(BLOCK));
        self.beyond_base.reserve(count);
    }
}

impl Serialize for Ends {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.len()).map(|index| self.get(index)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_are_kept_whole_however_far_apart() {
        let near_the_limit = [0, 7, 65_534, 65_535, 65_536, (1 << 32) - 1, 1 << 32, 1 << 32];
        let over_blocks = (0..200).map(|index| (3 << 32) + 20 * index * index);
        let offsets: Vec<usize> = near_the_limit.into_iter().chain(over_blocks).collect();
        let mut ends = Ends::default();
        offsets.iter().for_each(|&end| ends.push(end));
        assert!((0..offsets.len()).map(|index| ends.get(index)).eq(offsets));
    }
}
