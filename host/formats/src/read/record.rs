//! One event's fields as text, the same whether a JSON line or a CSV row gave them.

use std::fmt::Display;
use std::ops::Range;

use tickgate_types::{Date, Keyword, Name, Names, Price, Time};

use super::minute::Minute;
use crate::escape::excerpt;
use crate::field::{Field, Fields, Kind};
use crate::value::{self, Notation, Number, TimeParser};

/// The longest id or name.
pub const MAX_NAME_BYTES: usize = 256;

/// A field's value if it has one, or the cause of an error.
pub(super) type Read<T> = Result<Option<T>, String>;

/// How a value was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A JSON string or a CSV cell.
    Text,
    /// A JSON number.
    Number,
    /// JSON's `true` or `false`, an array or an object, as written.
    Json,
}

/// Its storage is reused from one event to the next.
#[derive(Debug)]
pub(super) struct Record {
    text: String,
    spans: [(usize, usize, Form); Field::ALL.len()],
    /// The fields that have a value.
    present: Fields,
    /// The fields that are JSON's empty string.
    pub blank: Fields,
    /// The first key that is no field's name.
    pub unknown: Option<String>,
    pub notation: Notation,
    pub times: TimeParser,
    minute: Minute,
}

impl Default for Record {
    fn default() -> Record {
        Record {
            text: String::new(),
            spans: [(0, 0, Form::Text); Field::ALL.len()],
            present: Fields::default(),
            blank: Fields::default(),
            unknown: None,
            notation: Notation::default(),
            times: TimeParser::default(),
            minute: Minute::default(),
        }
    }
}

impl Record {
    pub fn clear(&mut self) {
        self.text.clear();
        (self.present, self.blank, self.unknown) = Default::default();
    }

    #[inline]
    pub fn set(&mut self, field: Field, form: Form, text: &str) {
        let start = self.text.len();
        self.text.push_str(text);
        self.set_span(field, form, start..self.text.len());
    }

    /// Keeps a whole line, for [`Record::set_span`] to name parts of.
    #[inline]
    pub fn set_line(&mut self, line: &str) {
        line.clone_into(&mut self.text);
    }

    #[inline]
    pub fn set_span(&mut self, field: Field, form: Form, span: Range<usize>) {
        if span.is_empty() {
            return self.blank.insert(field);
        }
        self.spans[field as usize] = (span.start, span.end, form);
        self.present.insert(field);
    }

    #[inline]
    pub fn has(&self, field: Field) -> bool {
        self.present.contains(field)
    }

    #[inline]
    pub fn get(&self, field: Field) -> Option<(&str, Form)> {
        let (start, end, form) = self.spans[field as usize];
        self.has(field).then(|| (&self.text[start..end], form))
    }

    /// The event's type, once it is sure that every field belongs to it.
    pub fn kind(&self) -> Result<Kind, String> {
        let Some((text, _)) = self.get(Field::Type) else {
            return Err(match &self.unknown {
                Some(name) => {
                    format!(
                        "`type` is missing, and there is an {}",
                        unknown_field(name, Fields::ALL)
                    )
                }
                None => "`type` is missing".into(),
            });
        };
        let kind = Kind::find(text).ok_or_else(|| {
            let nearest = value::nearest(text, Kind::ALL.iter().map(|kind| kind.name()));
            let nearest = nearest.unwrap_or_default();
            format!("unknown type {}; the nearest known is `{nearest}`", excerpt(text))
        })?;
        let fields = kind.fields();
        let stray = self.present.first_outside(fields).map(Field::name);
        match self.unknown.as_deref().or(stray) {
            None => Ok(kind),
            Some(name) => {
                let all = fields.names().skip(1).collect::<Vec<_>>().join(", ");
                Err(format!("{} (type `{}` takes {all})", unknown_field(name, fields), kind.name()))
            }
        }
    }

    /// An error about the value of `field`.
    #[cold]
    pub fn fault(&self, field: Field, cause: impl Display) -> String {
        let text = self.get(field).map_or("", |(text, _)| text);
        format!("`{}` is {}: {cause}", field.name(), excerpt(text))
    }

    /// The value of a field that the event must have, as in `need(Field::Qty, Record::count)`.
    #[inline]
    pub fn need<T>(
        &self,
        field: Field,
        read: impl FnOnce(&Record, Field) -> Read<T>,
    ) -> Result<T, String> {
        read(self, field)?.ok_or_else(|| missing(field))
    }

    #[inline]
    pub fn parsed<'a, T, E: Display>(
        &'a self,
        field: Field,
        parse: impl FnOnce(&'a str, Form) -> Result<T, E>,
    ) -> Read<T> {
        let Some((text, form)) = self.get(field) else { return Ok(None) };
        parse(text, form).map(Some).map_err(|cause| self.fault(field, cause))
    }

    /// An id or a name.
    #[inline]
    pub fn text(&self, field: Field) -> Read<&str> {
        self.parsed(field, id)
    }

    #[inline]
    pub fn name<N: Name>(&self, field: Field, names: &mut Names) -> Read<N> {
        Ok(self.text(field)?.map(|text| names.intern(text)))
    }

    #[inline]
    pub fn need_text(&self, field: Field) -> Result<&str, String> {
        self.text(field)?.ok_or_else(|| missing(field))
    }

    #[inline]
    pub fn need_name<N: Name>(&self, field: Field, names: &mut Names) -> Result<N, String> {
        Ok(names.intern(self.need_text(field)?))
    }

    pub fn keyword<K: Keyword>(&self, field: Field) -> Read<K> {
        self.parsed(field, |text, _| value::keyword(text))
    }

    /// A flag that is false unless given.
    #[inline]
    pub fn is_set(&self, field: Field) -> Result<bool, String> {
        Ok(self.flag(field)?.unwrap_or(false))
    }

    #[inline]
    pub fn flag(&self, field: Field) -> Read<bool> {
        self.parsed(field, |text, _| value::flag(text))
    }

    /// A number of dollars, of any sign, size and precision.
    #[inline]
    pub fn dollars(&self, field: Field) -> Read<Number> {
        self.parsed(field, |text, form| match form {
            Form::Number => Number::from_json(text),
            _ => self.notation.dollars(text),
        })
    }

    /// A number of things, of any sign, size and precision.
    #[inline]
    pub fn amount(&self, field: Field) -> Read<Number> {
        self.parsed(field, |text, form| match form {
            Form::Number => Number::from_json(text),
            _ => self.notation.amount(text),
        })
    }

    /// An exact price of zero or more.
    #[inline]
    pub fn price(&self, field: Field) -> Read<Price> {
        match self.dollars(field)?.map(Number::price).transpose() {
            Ok(Some(price)) if price < Price::ZERO => Err(self.fault(field, "less than zero")),
            Ok(price) => Ok(price),
            Err(cause) => Err(self.fault(field, cause)),
        }
    }

    /// A whole number that `T` holds.
    #[inline]
    pub fn count<T: TryFrom<u64>>(&self, field: Field) -> Read<T> {
        let fit = |number: Number| T::try_from(number.count()?).map_err(|_| "too large");
        self.amount(field)?.map(fit).transpose().map_err(|cause| self.fault(field, cause))
    }

    pub fn date(&self, field: Field) -> Read<Date> {
        self.parsed(field, |text, _| self.notation.date(text))
    }

    /// A time, which is on the date of `near` unless it has a date of its own.
    #[inline]
    pub fn time(&mut self, field: Field, near: Time) -> Read<Time> {
        if !self.has(field) {
            return Ok(None);
        }
        let (start, end, _) = self.spans[field as usize];
        let text = &self.text[start..end];
        if let Some(time) = self.minute.read(text) {
            return Ok(Some(time));
        }
        let time = self.times.parse(text, &self.notation, near);
        let time = time.map_err(|cause| self.fault(field, cause))?;
        self.minute.learn(text, time);
        Ok(Some(time))
    }

    /// A time that the event at `now` looks back on.
    pub fn past_time(&mut self, field: Field, now: Time) -> Read<Time> {
        match self.time(field, now)? {
            Some(time) if time > now => {
                Err(self.fault(field, format!("later than the event itself, at {now}")))
            }
            time => Ok(time),
        }
    }
}

#[cold]
pub(super) fn unknown_field(name: &str, known: Fields) -> String {
    format!("unknown field {}; the nearest known is `{}`", excerpt(name), known.nearest(name))
}

#[cold]
pub(super) fn missing(field: Field) -> String {
    format!("`{}` is missing", field.name())
}

/// An id as it comes back in the output.
#[inline]
pub(super) fn id(text: &str, form: Form) -> Result<&str, String> {
    let id = match form {
        Form::Text => Some(text),
        // Data frames write the integers of a column that has gaps as 7.0.
        Form::Number => Some(text.strip_suffix(".0").unwrap_or(text))
            .filter(|digits| !digits.contains(['.', 'e', 'E'])),
        Form::Json => None,
    };
    match id {
        Some(id) if id.len() > MAX_NAME_BYTES => Err(format!("longer than {MAX_NAME_BYTES} bytes")),
        Some(id) => Ok(id),
        None => Err("not a string or an integer".into()),
    }
}
