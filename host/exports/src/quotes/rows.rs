//! The rows of an export of quotes, in the order in which they are written.

use std::collections::HashMap;
use std::io;

use tickgate_types::{Level, Names, Sides, SourceError, Time, VenueId};

use crate::columns::Field;
use crate::dialects::CONSOLIDATED;
use crate::sheet::{Read, Sheet};
use crate::symbols::{Contract, NAMING, Symbols};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    pub time: Time,
    pub line: u64,
    /// Its place in [`Rows::contracts`].
    pub contract: usize,
    pub venue: VenueId,
    pub levels: Sides<Option<Level>>,
}

pub struct Rows {
    pub sheet: Sheet,
    pub symbols: Symbols,
    pub contracts: Vec<Contract>,
    /// By the cells that name them.
    numbers: HashMap<String, usize>,
    key: String,
}

/// The row's bid and offer. The size of an empty side may be a marker, and is not read.
#[inline]
pub fn levels(sheet: &Sheet) -> Result<Sides<Option<Level>>, SourceError> {
    let level = |price, size| -> Read<Level> {
        let Some(price) = sheet.price(price)? else { return Ok(None) };
        Ok(Some(Level { price, size: sheet.count(size)?.unwrap_or(0) }))
    };
    Ok(Sides { bid: level(Field::Bid, Field::BidSize)?, ask: level(Field::Ask, Field::AskSize)? })
}

impl Rows {
    pub fn new(sheet: Sheet, symbols: Symbols) -> Rows {
        Rows { sheet, symbols, contracts: Vec::new(), numbers: HashMap::new(), key: String::new() }
    }

    #[inline]
    pub fn next(&mut self, names: &mut Names) -> Read<Row> {
        if !self.sheet.next_row()? {
            return Ok(None);
        }
        Ok(Some(Row {
            time: self.sheet.time()?,
            line: self.sheet.table().line(),
            contract: self.contract()?,
            venue: self.symbols.venue(self.venue()?, names),
            levels: levels(&self.sheet)?,
        }))
    }

    #[inline]
    fn contract(&mut self) -> Result<usize, SourceError> {
        self.key.clear();
        for field in NAMING {
            self.key.push_str(self.sheet.cell(field));
            self.key.push('\0');
        }
        if let Some(&number) = self.numbers.get(&self.key) {
            return Ok(number);
        }
        self.contracts.push(Contract::read(&self.sheet)?);
        self.numbers.insert(self.key.clone(), self.contracts.len() - 1);
        Ok(self.contracts.len() - 1)
    }

    #[inline]
    fn venue(&self) -> Result<&str, SourceError> {
        if !self.sheet.has(Field::Venue) {
            return Ok(CONSOLIDATED);
        }
        let written = self.sheet.need(Field::Venue, self.sheet.name(Field::Venue)?)?;
        let mut numbered = self.sheet.shape().dialects.iter().flat_map(|dialect| dialect.venues);
        Ok(numbered.find(|(number, _)| *number == written).map_or(written, |(_, name)| name))
    }

    pub fn disk_error(&self, error: &io::Error) -> SourceError {
        let cause = format!("cannot sort its quotes in the temporary folder (TMPDIR): {error}");
        SourceError { place: self.sheet.table().name().to_owned(), cause }
    }
}
