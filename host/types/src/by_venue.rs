//! One series' quotes, found by venue without a search.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::{Name, VenueId, prefetch_all};

const HINTS: usize = 32;

/// What is kept of one venue's quote.
pub trait OfVenue {
    /// That of a venue which has not quoted.
    fn unquoted(venue: VenueId) -> Self;

    /// Whose it is.
    fn venue(&self) -> VenueId;
}

/// In the order in which the venues first came. It is stored as a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ByVenue<T> {
    quotes: Vec<T>,
    /// By the low bits of a venue's handle: where it was last found.
    #[serde(skip)]
    hints: [u8; HINTS],
}

impl<T> Default for ByVenue<T> {
    fn default() -> Self {
        ByVenue { quotes: Vec::new(), hints: [0; _] }
    }
}

impl<T: OfVenue> ByVenue<T> {
    /// Where a venue's quote is. It is added if need be.
    #[inline]
    pub fn place_of(&mut self, venue: VenueId) -> usize {
        let hint = usize::from(self.hints[venue.index() % HINTS]);
        let is_right = self.quotes.get(hint).is_some_and(|known| known.venue() == venue);
        if is_right { hint } else { self.search(venue) }
    }

    #[cold]
    fn search(&mut self, venue: VenueId) -> usize {
        let place = self.quotes.iter().position(|known| known.venue() == venue);
        let place = place.unwrap_or(self.quotes.len());
        self.quotes.extend((place == self.quotes.len()).then(|| T::unquoted(venue)));
        self.hints[venue.index() % HINTS] = place as u8;
        place
    }

    /// Starts to load a venue's quote.
    #[inline]
    pub fn prefetch(&self, venue: VenueId) {
        let hint = usize::from(self.hints[venue.index() % HINTS]);
        prefetch_all(self.quotes.as_ptr().wrapping_add(hint));
    }
}

impl<T> Deref for ByVenue<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.quotes
    }
}

impl<T> DerefMut for ByVenue<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.quotes
    }
}
