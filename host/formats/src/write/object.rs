//! One JSON object, written straight into a buffer.
//!
//! It is `inline(always)` so that each key is copied as a constant, and not by a call.

use std::io::Write;

use tickgate_types::{Keyword, Level, Price, Sides, Time};

use super::stamp::Stamps;
use crate::escape::{Repertoire, json_string};

const NANOS_PER_CENT: i64 = 1_000_000_000 / 100;

/// Keys are this crate's own words, and are not escaped.
pub(super) struct Object<'a> {
    out: &'a mut Vec<u8>,
    stamps: &'a mut Stamps,
}

impl<'a> Object<'a> {
    /// Starts a line with its `type` and `time`.
    #[inline(always)]
    pub fn begin(out: &'a mut Vec<u8>, stamps: &'a mut Stamps, kind: &str, time: Time) -> Self {
        out.extend_from_slice(b"{\"type\":\"");
        out.extend_from_slice(kind.as_bytes());
        out.push(b'"');
        let mut object = Object { out, stamps };
        object.time("time", time);
        object
    }

    #[inline(always)]
    pub fn end(self) {
        self.out.extend_from_slice(b"}\n");
    }

    #[inline(always)]
    fn key(&mut self, key: &str) -> &mut Vec<u8> {
        self.out.extend_from_slice(b",\"");
        self.out.extend_from_slice(key.as_bytes());
        self.out.extend_from_slice(b"\":");
        self.out
    }

    #[inline(always)]
    pub fn text(&mut self, key: &str, text: &str) -> &mut Self {
        json_string(self.key(key), text, Repertoire::Unicode);
        self
    }

    /// For text that needs no escape.
    #[inline(always)]
    fn plain_text(&mut self, key: &str, text: &str) -> &mut Self {
        self.key(key).push(b'"');
        self.out.extend_from_slice(text.as_bytes());
        self.out.push(b'"');
        self
    }

    #[inline(always)]
    pub fn word(&mut self, key: &str, word: impl Keyword) -> &mut Self {
        self.plain_text(key, word.as_str())
    }

    /// A keyword, unless it is the default.
    #[inline(always)]
    pub fn choice<K: Keyword + Default + PartialEq>(&mut self, key: &str, word: K) -> &mut Self {
        if word == K::default() { self } else { self.word(key, word) }
    }

    #[inline(always)]
    pub fn count(&mut self, key: &str, count: impl Into<u64>) -> &mut Self {
        digits(self.key(key), count.into());
        self
    }

    /// A trade's or a route's number, which is an id and so a string.
    #[inline(always)]
    pub fn serial(&mut self, key: &str, number: u64) -> &mut Self {
        self.plain_text(key, itoa::Buffer::new().format(number))
    }

    #[inline(always)]
    pub fn boolean(&mut self, key: &str, value: bool) -> &mut Self {
        self.key(key).extend_from_slice(if value { b"true" } else { b"false" });
        self
    }

    /// A flag, unless it is false.
    #[inline(always)]
    pub fn flag(&mut self, key: &str, set: bool) -> &mut Self {
        if set { self.boolean(key, true) } else { self }
    }

    #[inline(always)]
    pub fn price(&mut self, key: &str, price: Price) -> &mut Self {
        self.price_or_null(key, Some(price))
    }

    #[inline(always)]
    pub fn price_or_null(&mut self, key: &str, price: Option<Price>) -> &mut Self {
        dollars(self.key(key), price);
        self
    }

    #[inline(always)]
    pub fn time(&mut self, key: &str, time: Time) -> &mut Self {
        self.key(key).push(b'"');
        self.out.extend_from_slice(self.stamps.rfc_3339(time));
        self.out.push(b'"');
        self
    }

    pub fn texts(&mut self, key: &str, texts: &[impl AsRef<str>]) -> &mut Self {
        self.key(key).push(b'[');
        for (index, text) in texts.iter().enumerate() {
            if index > 0 {
                self.out.push(b',');
            }
            json_string(self.out, text.as_ref(), Repertoire::Unicode);
        }
        self.out.push(b']');
        self
    }

    /// Writes a value that is present, as in `maybe("qty", qty, Object::count)`.
    #[inline(always)]
    pub fn maybe<T>(
        &mut self,
        key: &str,
        value: Option<T>,
        write: impl for<'o> FnOnce(&'o mut Self, &str, T) -> &'o mut Self,
    ) -> &mut Self {
        match value {
            Some(value) => write(self, key, value),
            None => self,
        }
    }

    /// A bid and an offer with their sizes. An empty side is null and 0.
    #[inline(always)]
    pub fn levels(&mut self, Sides { bid, ask }: Sides<Option<Level>>) -> &mut Self {
        self.price_or_null("bid", bid.map(|level| level.price))
            .count("bid_size", bid.map_or(0, |level| level.size))
            .price_or_null("ask", ask.map(|level| level.price))
            .count("ask_size", ask.map_or(0, |level| level.size))
    }
}

fn digits(out: &mut Vec<u8>, count: u64) {
    // Most numbers are too short to be worth a call that copies them.
    match count {
        0..10 => out.push(b'0' + count as u8),
        10..100 => out.extend_from_slice(&[b'0' + count as u8 / 10, b'0' + count as u8 % 10]),
        _ => out.extend_from_slice(itoa::Buffer::new().format(count).as_bytes()),
    }
}

fn dollars(out: &mut Vec<u8>, price: Option<Price>) {
    match price {
        Some(price) if price >= Price::ZERO && price.nanos() % NANOS_PER_CENT == 0 => {
            let cents = (price.nanos() / NANOS_PER_CENT) as u64;
            out.push(b'"');
            digits(out, cents / 100);
            let digit = |value: u64| b'0' + (value % 10) as u8;
            out.extend_from_slice(&[b'.', digit(cents / 10), digit(cents), b'"']);
        }
        Some(price) => _ = write!(out, "\"{price}\""),
        None => out.extend_from_slice(b"null"),
    }
}
