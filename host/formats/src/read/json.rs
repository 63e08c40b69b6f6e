//! One line of JSON. Values are borrowed as written, so numbers never pass through a float.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde_json::value::RawValue;
use tickgate_types::{Input, Names, Time};

use super::record::{Form, Record};
use super::{events, plain};
use crate::escape::{Escaped, excerpt};
use crate::field::{Field, Fields};
use crate::text::{MAX_LINE_BYTES, is_skipped};

/// Parses JSON lines that do not come from a file.
#[derive(Debug, Default)]
pub struct LineParser {
    record: Record,
}

impl LineParser {
    /// The line's event, `None` for a blank line or a comment, or what is wrong with it. `now`
    /// gives the time or the date that the line leaves out. The line's own time may be earlier.
    pub fn parse(
        &mut self,
        line: &str,
        now: Time,
        names: &mut Names,
    ) -> Result<Option<Input>, String> {
        if line.len() > MAX_LINE_BYTES {
            return Err(format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20));
        } else if is_skipped(line.as_bytes()) {
            return Ok(None);
        }
        fill(&mut self.record, line)?;
        events::input(&mut self.record, now, names).map(Some)
    }
}

/// Replaces the record's fields with the line's.
pub(super) fn fill(record: &mut Record, line: &str) -> Result<(), String> {
    record.clear();
    plain::fill(record, line).map_or_else(|| fill_any(record, line), Ok)
}

#[inline(never)]
pub(super) fn fill_any(record: &mut Record, line: &str) -> Result<(), String> {
    record.clear();
    let mut json = serde_json::Deserializer::from_str(line);
    json.deserialize_map(Filler(record))
        .and_then(|()| json.end())
        .map_err(|error| explain(line, &error))
}

#[cold]
fn explain(line: &str, error: &serde_json::Error) -> String {
    let message = error.to_string();
    let message = Escaped(message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause));
    match line.trim() {
        line if line.starts_with('[') || line == "{" => {
            "JSON Lines has one whole object on each line; `jq -c` rewrites a file that way".into()
        }
        line if !line.starts_with('{') => format!("{} is not a JSON object", excerpt(line)),
        _ if error.is_eof() => "invalid JSON: the line ends before its object does".into(),
        _ if error.is_data() => message.to_string(),
        _ => format!("invalid JSON at column {}: {message}", error.column()),
    }
}

struct Filler<'a>(&'a mut Record);

impl<'de> Visitor<'de> for Filler<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut seen = Fields::default();
        while let Some(Key(key)) = map.next_key()? {
            // A raw value is skipped without recursion, so no depth of nesting can exhaust the stack.
            let raw = map.next_value::<&RawValue>()?.get();
            match key {
                Ok(field) if seen.contains(field) => {
                    return Err(A::Error::custom(format!("`{}` is given twice", field.name())));
                }
                Ok(field) => {
                    seen.insert(field);
                    if let Some((text, form)) = scalar(raw).map_err(A::Error::custom)? {
                        self.0.set(field, form, &text);
                    }
                }
                Err(name) => _ = self.0.unknown.get_or_insert(name),
            }
        }
        Ok(())
    }
}

/// The text of a valid JSON value; `None` for null.
#[inline]
pub(super) fn scalar(raw: &str) -> Result<Option<(Cow<'_, str>, Form)>, &'static str> {
    Ok(Some(match raw.as_bytes() {
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => {
            (raw[1..raw.len() - 1].into(), Form::Text)
        }
        [b'"', ..] => {
            let text =
                serde_json::from_str(raw).map_err(|_| "a string has half a surrogate pair")?;
            (Cow::Owned(text), Form::Text)
        }
        [b'-' | b'0'..=b'9', ..] => (raw.into(), Form::Number),
        b"null" => return Ok(None),
        _ => (raw.into(), Form::Json),
    }))
}

/// A field, or the name that is no field's.
struct Key(Result<Field, String>);

impl<'de> Deserialize<'de> for Key {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Key, D::Error> {
        deserializer.deserialize_str(KeyVisitor)
    }
}

struct KeyVisitor;

impl Visitor<'_> for KeyVisitor {
    type Value = Key;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a field's name")
    }

    #[inline]
    fn visit_str<E>(self, name: &str) -> Result<Key, E> {
        Ok(Key(Field::find(name).ok_or_else(|| name.to_owned())))
    }
}
