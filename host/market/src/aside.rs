//! The rules that lie off the order path, compiled once for every card and sink.
//!
//! A copy of them for each pair would take a third of the build, and crowd the instruction cache.

use tickgate_types::Sink;
use tickgate_types::card::Card;

use crate::Step;

/// A step that calls its card and its sink through pointers.
pub(crate) type Aside<'a> = Step<'a, dyn Card + 'a, dyn Sink + 'a>;

/// A card whose type is known, or one behind a pointer.
pub(crate) trait AnyCard: Card {
    fn as_dyn(&mut self) -> &mut dyn Card;
}

impl<C: Card> AnyCard for C {
    fn as_dyn(&mut self) -> &mut dyn Card {
        self
    }
}

impl AnyCard for dyn Card + '_ {
    fn as_dyn(&mut self) -> &mut dyn Card {
        self
    }
}

/// A sink whose type is known, or one behind a pointer.
pub(crate) trait AnySink: Sink {
    fn as_dyn(&mut self) -> &mut dyn Sink;
}

impl<S: Sink> AnySink for S {
    fn as_dyn(&mut self) -> &mut dyn Sink {
        self
    }
}

impl AnySink for dyn Sink + '_ {
    fn as_dyn(&mut self) -> &mut dyn Sink {
        self
    }
}

impl<C: AnyCard + ?Sized, S: AnySink + ?Sized> Step<'_, C, S> {
    /// It is a copy. Lending the step itself would keep it in memory, and the order path would read
    /// its pointers again after every store.
    #[inline(always)]
    pub(crate) fn aside(&mut self) -> Aside<'_> {
        Step {
            market: self.market,
            card: self.card.as_dyn(),
            sink: self.sink.as_dyn(),
            now: self.now,
            is_guarded: self.is_guarded,
        }
    }
}
