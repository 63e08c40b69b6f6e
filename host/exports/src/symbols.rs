//! One series for one option and one venue for one exchange, however each row spells it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use tickgate_formats::MAX_NAME_BYTES;
use tickgate_types::{Date, Names, OccSymbol, Price, Right, Series, SeriesId};
use tickgate_types::{SourceError, VenueId};

use crate::columns::{Field, fold};
use crate::sheet::Sheet;
use crate::spelling::{self, Terms};

/// The columns that can name an option together.
pub const PARTS: [Field; 3] = [Field::Expiry, Field::Strike, Field::Right];
/// Every column that a [`Contract`] depends on.
pub const NAMING: [Field; 6] =
    [Field::Series, Field::Root, Field::Underlying, Field::Expiry, Field::Strike, Field::Right];

/// What a row says of its option.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Contract {
    /// Its symbol as written, or the OCC symbol of its terms.
    name: String,
    /// In upper case; the 21-character OCC symbol, if the name is an option's in any spelling.
    key: String,
    underlying: Option<String>,
    expiry: Option<Date>,
    multiplier: Option<u32>,
}

fn right(text: &str) -> Result<Right, &'static str> {
    match fold(text).as_str() {
        "c" | "call" | "calls" | "1" => Ok(Right::Call),
        "p" | "put" | "puts" | "0" => Ok(Right::Put),
        _ => Err("not call or put"),
    }
}

impl Contract {
    pub fn read(sheet: &Sheet) -> Result<Contract, SourceError> {
        let (written, underlying) = (sheet.name(Field::Series)?, sheet.name(Field::Underlying)?);
        // Unseen, it would make a series of its own, and leave the real one's market out of date.
        if written.is_some_and(|name| name.contains(char::is_control)) {
            return Err(sheet.fault(Field::Series, "has a control character"));
        }
        let mut terms = written.and_then(spelling::option);
        let mut name = written.map(str::to_owned);
        let expiry = match &terms {
            Some(terms) => Some(terms.expiry),
            None => sheet.date(Field::Expiry)?,
        };
        if terms.is_none() && PARTS.iter().all(|&part| sheet.has(part)) {
            // A symbol such as SPXW beside the underlying SPX is the root.
            let is_root = |symbol: &&str| {
                let root = spelling::root(symbol);
                let extends =
                    |it| root.strip_prefix(&spelling::root(it)).is_some_and(|rest| rest.len() <= 2);
                symbol.len() <= spelling::MAX_ROOT && underlying.is_none_or(extends)
            };
            let root = sheet.name(Field::Root)?.or(written.filter(is_root)).or(underlying);
            let strike: Price = sheet.need(Field::Strike, sheet.strike()?)?;
            if strike.nanos() % 1_000_000 != 0 {
                return Err(sheet.fault(Field::Strike, "finer than a tenth of a cent"));
            }
            terms = Some(Terms {
                root: spelling::root(sheet.need(Field::Series, root.or(written))?),
                expiry: sheet.need(Field::Expiry, expiry)?,
                right: sheet.need(Field::Right, sheet.parsed(Field::Right, right)?)?,
                strike,
            });
            name = terms.as_ref().map(Terms::symbol).filter(|it| it.len() <= MAX_NAME_BYTES);
        }
        let multiplier = sheet.count(Field::Multiplier)?;
        if multiplier.is_some_and(|it| !(1..=Series::MAX_MULTIPLIER.into()).contains(&it)) {
            return Err(sheet.fault(Field::Multiplier, "not 1 to 10,000"));
        }
        let name = sheet.need(Field::Series, name)?;
        Ok(Contract {
            key: terms.as_ref().map_or_else(|| name.to_ascii_uppercase(), Terms::symbol),
            name,
            underlying: underlying.map(str::to_owned).or(terms.map(|terms| terms.root)),
            expiry,
            multiplier: multiplier.map(|multiplier| multiplier as u32),
        })
    }

    pub fn multiplier(&self) -> Option<u32> {
        self.multiplier
    }

    /// Whether its name is an OCC symbol, with or without its padding, or is no option's symbol.
    fn is_plainly_named(&self) -> bool {
        let upper = self.name.to_ascii_uppercase();
        upper == self.key || OccSymbol::parse(&upper).is_some()
    }
}

/// What all the exports of a run know of their options.
#[derive(Clone, Default)]
pub struct Symbols(Rc<RefCell<Known>>);

#[derive(Default)]
struct Known {
    series: HashMap<String, SeriesId>,
    /// The options that have fills. Quote files seldom give a multiplier or an expiry.
    traded: HashMap<String, Rc<Contract>>,
    venues: HashMap<String, VenueId>,
}

impl Symbols {
    /// Notes a fill's option before any series is defined.
    pub fn note(&self, contract: Contract) -> Rc<Contract> {
        let traded = &mut self.0.borrow_mut().traded;
        traded.entry(contract.key.clone()).or_insert_with(|| contract.into()).clone()
    }

    /// A second spelling must not be a second venue, whose quote would never be replaced.
    #[inline]
    pub fn venue(&self, name: &str, names: &mut Names) -> VenueId {
        names.find(name).unwrap_or_else(|| {
            *self.0.borrow_mut().venues.entry(fold(name)).or_insert_with(|| names.intern(name))
        })
    }

    /// The option's series. It gives way to a definition by a scenario or a capture.
    pub fn series(&self, contract: &Contract, names: &mut Names) -> Series {
        let Known { series, traded, .. } = &mut *self.0.borrow_mut();
        let key = contract.key.as_str();
        let filled = traded.get(key).map(Rc::as_ref);
        let fuller = filled.unwrap_or(contract);
        // A report spells a series as the fills do, unless only they spell it so.
        let name = match filled {
            Some(filled) if filled.name == contract.name || filled.name.starts_with("O:") => {
                &filled.name
            }
            _ if fuller.is_plainly_named() => &fuller.name,
            _ => key,
        };
        let unpadded = OccSymbol::parse(key).map(|_| key.replace(' ', ""));
        let spellings = [key, &contract.name, unpadded.as_deref().unwrap_or(key)];
        let id = (spellings.iter().find_map(|spelling| names.find(spelling)))
            .or_else(|| series.get(key).copied())
            .unwrap_or_else(|| names.intern(name));
        if !series.contains_key(key) {
            series.insert(key.to_owned(), id);
        }
        let mut series = Series::new(id);
        let underlying = fuller.underlying.as_ref().or(contract.underlying.as_ref());
        series.underlying = underlying.map(|name| names.intern(name));
        series.expiry = fuller.expiry.or(contract.expiry);
        series.multiplier = fuller.multiplier.or(contract.multiplier).unwrap_or(series.multiplier);
        series.from_feed = true;
        series
    }
}
