//! Values that the matching thread copies, and that are formatted only when they become JSON.

use std::fmt::Display;

use serde::{Serialize, Serializer};
use tickgate_formats::Escaped;
use tickgate_types::{Level, Price, Time};

/// A name from outside. Its control characters, and those that reorder text, become escapes.
#[derive(Clone)]
pub(super) struct Text(pub(super) String);

impl Text {
    pub(super) fn of(text: &str) -> Text {
        Text(text.to_owned())
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&Escaped(&self.0))
    }
}

/// A price or a keyword, spelled as the event formats spell it.
#[derive(Clone, Copy)]
pub(super) struct Spelled<T>(pub(super) T);

impl<T: Display> Serialize for Spelled<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// Milliseconds since 1970, as JavaScript counts time.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Millis(i64);

impl From<Time> for Millis {
    fn from(time: Time) -> Millis {
        Millis(time.nanos() / 1_000_000)
    }
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct PriceAndSize {
    pub(super) price: Spelled<Price>,
    pub(super) size: u64,
}

impl From<Level> for PriceAndSize {
    fn from(level: Level) -> PriceAndSize {
        PriceAndSize { price: Spelled(level.price), size: level.size }
    }
}
