//! Quotes as JSON Lines, such as Databento's.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};
use tickgate_formats::{Document, Lines, excerpt};
use tickgate_types::SourceError;

use super::csv::Csv;
use crate::columns::{Field, is_known};
use crate::shape::Shape;

/// The first lines, whose keys are the table's columns.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;
const MAX_KEYS: usize = 1000;

/// An object's values by their columns' names.
type Record = BTreeMap<String, String>;

/// Names them as Databento's CSV does: what is in `hd` by its own key, and what is in the first of
/// `levels` with `_00`. Any other object's key goes before its own keys.
fn flatten(object: Map<String, Value>, [before, after]: [&str; 2], record: &mut Record) {
    for (key, value) in object {
        let text = match value {
            Value::Object(inner) if before.is_empty() => {
                let before = if key == "hd" { String::new() } else { format!("{key}_") };
                flatten(inner, [&before, after], record);
                continue;
            }
            Value::Array(levels) if key == "levels" => {
                if let Some(Value::Object(best)) = levels.into_iter().next() {
                    flatten(best, ["", "_00"], record);
                }
                continue;
            }
            Value::Object(_) | Value::Array(_) => continue,
            Value::Null => String::new(),
            Value::String(text) => text,
            other => other.to_string(),
        };
        record.insert(format!("{before}{key}{after}"), text);
    }
}

fn parse(line: &[u8]) -> Result<Record, String> {
    let object = serde_json::from_slice(line).map_err(|error| {
        format!("not one whole JSON object: see character {}", error.column().max(1))
    })?;
    let mut record = Record::new();
    flatten(object, ["", ""], &mut record);
    Ok(record)
}

/// Whether a file's first line is a quote and not an event, which would have a `type`.
pub fn is_quote(line: &[u8]) -> bool {
    let Ok(record) = parse(line) else { return false };
    let is_right = |word: &str| ["c", "p", "call", "put"].contains(&&*word.to_ascii_lowercase());
    let is_event =
        |(key, word): (&String, &String)| key.eq_ignore_ascii_case("type") && !is_right(word);
    if record.len() > MAX_KEYS || record.iter().any(is_event) {
        return false;
    }
    let keys: Vec<_> = record.into_keys().collect();
    [Field::Time, Field::Bid, Field::Ask].iter().all(|&field| Shape::has_any(&[field], &keys, &[]))
}

fn next(lines: &mut Lines) -> Result<Option<(u64, Record)>, SourceError> {
    if !lines.advance_to_content()? {
        return Ok(None);
    }
    let record = parse(lines.line()).map_err(|cause| lines.error_at(lines.number(), cause))?;
    Ok(Some((lines.number(), record)))
}

pub fn open(name: &str, mut lines: Lines) -> Result<Document, SourceError> {
    let (mut sample, mut keys, mut bytes) = (Vec::new(), BTreeSet::new(), 0);
    while sample.len() < SAMPLE_LINES
        && bytes < SAMPLE_BYTES
        && let Some((line, record)) = next(&mut lines)?
    {
        keys.extend(record.keys().cloned());
        if keys.len() > MAX_KEYS {
            return Err(lines.error_at(line, format!("more than {MAX_KEYS} different keys")));
        }
        bytes += lines.line().len();
        sample.push((line, record));
    }
    let (mut csv, mut sample) = (Csv::default(), sample.into_iter());
    csv.row(&keys);
    let more = move |csv: &mut Csv| {
        let found = sample.next().map_or_else(|| next(&mut lines), |first| Ok(Some(first)))?;
        let Some((line, record)) = found else { return Ok(false) };
        if let Some(key) = record.keys().find(|key| !keys.contains(*key) && is_known(key, &[])) {
            let cause = format!("{} is in none of the file's first lines", excerpt(key));
            return Err(lines.error_at(line, cause + "; give it as null on the first"));
        }
        csv.skip_to(line);
        csv.row(keys.iter().map(|key| record.get(key).map_or("", String::as_str)));
        Ok(true)
    };
    Document::converted(name, csv.followed_by(more))
}
