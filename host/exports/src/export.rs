//! One export, from its header to a source of inputs.

use tickgate_formats::{Document, Origin};
use tickgate_types::{Capacity, Date, SourceError, Time};

use crate::columns::Field;
use crate::dialect::Holds;
use crate::options::ExportOptions;
use crate::quotes::Quotes;
use crate::sections::Sections;
use crate::shape::Shape;
use crate::sheet::Sheet;
use crate::symbols::Symbols;

/// An export whose table has been found.
pub struct Found {
    pub sections: Sections,
    origin: Option<Origin>,
}

/// An export whose first row has been looked at.
pub struct Export {
    sheet: Sheet,
    origin: Option<Origin>,
    /// The first row's time, if it has a date.
    pub first_time: Option<Time>,
}

impl Found {
    /// Finds a table that holds this, or either.
    pub fn open(
        document: Document,
        holds: Option<Holds>,
        options: &ExportOptions,
    ) -> Result<Found, SourceError> {
        let (origin, mappings) = (document.origin(), options.mappings_for(document.name()));
        let sections = Sections::open(document, mappings, |headers, mappings| match holds {
            Some(holds) => Shape::of(headers, mappings, holds),
            None => Shape::judge(headers, mappings, false),
        })?;
        Ok(Found { sections, origin })
    }

    pub fn into_export(self, options: &ExportOptions) -> Result<Export, SourceError> {
        let mut sheet = Sheet::new(self.sections, options);
        Ok(Export { first_time: sheet.first_time()?, sheet, origin: self.origin })
    }
}

impl Export {
    pub fn holds(&self) -> Holds {
        self.sheet.shape().holds
    }

    /// Its name, if it holds quotes whose times are just taken to be US Eastern.
    pub fn quotes_in_assumed_zone(&self) -> Option<String> {
        let is_assumed = self.holds() == Holds::Quotes && !self.sheet.knows_zone;
        is_assumed.then(|| self.sheet.table().name().to_owned())
    }

    /// What the user should know of how it is read. `day` is for times without a date.
    pub fn notes(&self, day: Date, options: &ExportOptions, own_quotes: bool) -> Vec<String> {
        let (table, shape) = (self.sheet.table(), self.sheet.shape());
        let (guesses, mut notes) = (shape.columns.guesses(table.header()), Vec::new());
        if !guesses.is_empty() {
            notes.push(format!("read {}", guesses.join(", ")));
        }
        let of_dialects = shape.dialects.iter().map(|dialect| dialect.note);
        notes.extend(of_dialects.filter(|note| !note.is_empty()).map(str::to_owned));
        if self.first_time.is_none() && self.sheet.has_rows() && options.date.is_none() {
            notes
                .push(format!("its times have no date, so they are taken as on {day}; see --date"));
        }
        match self.holds() {
            Holds::Fills => notes.extend(self.notes_on_fills(options, own_quotes)),
            Holds::Quotes if Shape::of(table.header(), &[], Holds::Fills).is_ok() => notes.push(
                "it is read as quotes, each with the market's last trade; if those are your fills, \
                 name their price with --map"
                    .to_owned(),
            ),
            Holds::Quotes => {}
        }
        notes.into_iter().map(|note| format!("{}: {note}", table.name())).collect()
    }

    fn notes_on_fills(&self, options: &ExportOptions, own_quotes: bool) -> Vec<String> {
        let (has, mut notes) = (|field| self.sheet.has(field), Vec::new());
        let both_known = has(Field::BuyCapacity) && has(Field::SellCapacity);
        if !both_known && !has(Field::ContraCapacity) {
            notes.push(match has(Field::Capacity) || options.capacity != Capacity::default() {
                true => "the other side is taken to be no Customer; one could turn an adjustment into a nullification",
                false => "a party with no capacity is taken to be no Customer; see --capacity",
            });
        }
        if self.sheet.units.is_per_contract {
            notes.push("its prices are for a contract, and are divided by the multiplier");
        }
        if has(Field::Bid) || has(Field::Ask) {
            notes.push(match own_quotes {
                true => "with no file of quotes, the market is known only from each fill's own bid and offer",
                false => "it is read as fills; if it holds quotes, give --map FILE:price=",
            });
        }
        notes.into_iter().map(str::to_owned).collect()
    }

    /// Its rows, with those that have no date on `day`.
    pub fn into_sheet(mut self, day: Date) -> Sheet {
        if self.first_time.is_none() {
            self.sheet.start_on(day);
        }
        self.sheet
    }

    /// With `gives_way`, other files' definitions of a series go before its own.
    pub fn into_quotes(
        mut self,
        day: Date,
        options: &ExportOptions,
        symbols: Symbols,
        gives_way: bool,
    ) -> Result<Quotes, SourceError> {
        let reopen = |origin: Origin| {
            let found = Found::open(origin.reopen()?, Some(Holds::Quotes), options)?;
            found.into_export(options).map(|export| export.into_sheet(day))
        };
        let again = self.origin.take().map(reopen).transpose()?;
        Ok(Quotes::new(self.into_sheet(day), again, symbols, gives_way))
    }
}
