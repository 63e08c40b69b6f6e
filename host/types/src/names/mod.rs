//! Names as small handles, so that no text travels on the order path.

mod table;
mod texts;

use std::ops::Index;

use serde::{Deserialize, Serialize};

use crate::Renumbering;
use table::Table;

/// A handle to a name in [`Names`]. The handles of one kind count up from zero.
pub trait Name: Copy {
    #[doc(hidden)]
    const TABLE: usize;

    /// The handle with this index. Tables are sized by the largest index, so keep them dense.
    fn from_index(index: u32) -> Self;

    /// This handle's place among those of its kind.
    fn index(self) -> usize;
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident = $table:literal,)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(u32);

        impl Name for $name {
            const TABLE: usize = $table;

            #[inline]
            fn from_index(index: u32) -> Self {
                $name(index)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )+};
}

handles! {
    /// The id of an order, a quote or one side of a quote.
    OrderId = 0,
    /// The name of an option series.
    SeriesId = 1,
    /// The name of an away venue.
    VenueId = 2,
    /// The name of a member.
    MemberId = 3,
    /// The name of an underlying.
    UnderlyingId = 4,
}

/// The text behind every handle. Read one back with `&names[handle]`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Names {
    tables: [Table; 5],
}

impl Names {
    /// The handle for `text`, which is the next unused one if the text is new.
    pub fn intern<N: Name>(&mut self, text: &str) -> N {
        N::from_index(self.tables[N::TABLE].intern(text))
    }

    /// Starts to load what [`Names::intern`] will read. Not part of the stable API.
    #[doc(hidden)]
    #[inline]
    pub fn prefetch<N: Name>(&self, text: &str) {
        self.tables[N::TABLE].prefetch(text);
    }

    /// The handle for `text`, if it has one.
    pub fn find<N: Name>(&self, text: &str) -> Option<N> {
        self.tables[N::TABLE].find(text).map(N::from_index)
    }

    /// How many names of this kind there are.
    pub fn count<N: Name>(&self) -> usize {
        self.tables[N::TABLE].len()
    }

    /// Makes room for `count` more names of this kind, of `bytes` bytes in all.
    pub fn reserve<N: Name>(&mut self, count: usize, bytes: usize) {
        self.tables[N::TABLE].reserve(count, bytes);
    }

    /// Forgets the order ids that are not kept, and gives the others their new handles.
    pub fn renumber_orders(&mut self, renumbering: &Renumbering) {
        let mut table = Table::default();
        for &id in renumbering.kept() {
            table.intern(&self[id]);
        }
        self.tables[OrderId::TABLE] = table;
    }
}

impl<N: Name> Index<N> for Names {
    type Output = str;

    fn index(&self, name: N) -> &str {
        self.tables[N::TABLE].text(name.index())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_counts_from_zero_and_keeps_its_text() {
        let mut names = Names::default();
        let ids: Vec<OrderId> = ["a", "", "é", "a"].map(|text| names.intern(text)).into();
        assert_eq!(ids.iter().map(|id| id.index()).collect::<Vec<_>>(), [0, 1, 2, 0]);
        assert_eq!(&names[ids[2]], "é");
        assert_eq!(names.find::<SeriesId>("a"), None);
        assert_eq!(names.intern::<SeriesId>("é").index(), 0);
    }
}
