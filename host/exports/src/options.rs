//! What the user says about exports that they do not say themselves.

use std::path::Path;
use std::str::FromStr;

use jiff::tz::{Offset, TimeZone};
use tickgate_formats::excerpt;
use tickgate_formats::value::{self, DateOrder};
use tickgate_types::{Capacity, Date, SourceError};

use crate::clock::named_zone;
use crate::columns::{Field, fold};

/// The flags that apply to exports.
#[derive(Clone, Debug, Default)]
pub struct ExportOptions {
    /// Columns whose headers are not recognised.
    pub mappings: Vec<Mapping>,
    /// The zones of times without an offset. The default is US Eastern.
    pub zones: Vec<ZoneChoice>,
    /// Prices and strikes that are not in dollars.
    pub divisors: Vec<Divisor>,
    /// The date of times without one.
    pub date: Option<Date>,
    /// How to read a date such as `03/04/2026`.
    pub date_order: Option<DateOrder>,
    /// The capacity of a firm's own side, where its fills give none.
    pub capacity: Capacity,
}

/// The file that a flag is for, if it is not for all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Target(Option<String>);

impl Target {
    fn of(file: Option<&str>) -> Target {
        Target(file.map(str::to_owned))
    }

    fn names(&self, file: &str) -> bool {
        self.0.as_ref().is_some_and(|own| Path::new(file).ends_with(own.trim_start_matches("./")))
    }

    fn covers(&self, file: &str) -> bool {
        self.0.is_none() || self.names(file)
    }
}

impl ExportOptions {
    /// A field that is mapped for this file alone takes no mapping that is for all.
    pub(crate) fn mappings_for(&self, file: &str) -> Vec<Mapping> {
        let is_own = |mapping: &Mapping| mapping.target.names(file);
        let has_own = |field| self.mappings.iter().any(|it| is_own(it) && it.field == field);
        let applies = |it: &&Mapping| is_own(it) || (it.target.0.is_none() && !has_own(it.field));
        self.mappings.iter().filter(applies).cloned().collect()
    }

    pub(crate) fn own_zone(&self, file: &str) -> Option<TimeZone> {
        self.zones.iter().rfind(|choice| choice.target.names(file)).map(|it| it.zone.clone())
    }

    pub(crate) fn common_zone(&self) -> Option<TimeZone> {
        self.zones.iter().rfind(|choice| choice.target.0.is_none()).map(|it| it.zone.clone())
    }

    /// The power of ten by which this file's prices or strikes are to be divided.
    pub(crate) fn decimals(&self, file: &str, field: Field) -> Option<u32> {
        let own = self.divisors.iter().filter(|it| it.field == field && it.target.covers(file));
        own.max_by_key(|it| it.target.0.is_some()).map(|it| it.decimals)
    }

    /// Refuses a flag that none of these files, each a name and a header, can use.
    pub(crate) fn check(&self, files: &[(&str, &[String])]) -> Result<(), SourceError> {
        let fail = |flag: &str, cause| Err(SourceError { place: flag.to_owned(), cause });
        let targets = (self.mappings.iter().map(|it| ("--map", &it.target)))
            .chain(self.zones.iter().map(|it| ("--time-zone", &it.target)))
            .chain(self.divisors.iter().map(|it| ("--divide", &it.target)));
        for (flag, target) in targets {
            if let Some(file) = &target.0
                && !files.iter().any(|(name, _)| target.names(name))
            {
                return fail(flag, format!("{} is none of the exports", excerpt(file)));
            }
        }
        for mapping in self.mappings.iter().filter(|mapping| !mapping.header.is_empty()) {
            let covered = files.iter().filter(|(name, _)| mapping.target.covers(name));
            if !covered.flat_map(|(_, header)| *header).any(|header| mapping.matches(header)) {
                let subject = match &mapping.target.0 {
                    Some(file) => format!("{} has no", excerpt(file)),
                    None => "no export has a".to_owned(),
                };
                let (header, field) = (excerpt(&mapping.header), mapping.field.name());
                return fail("--map", format!("{subject} column {header} for `{field}`"));
            }
        }
        Ok(())
    }
}

/// `[FILE:]FIELD=HEADER`: the column that holds a field. With no header, no column does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapping {
    target: Target,
    pub(crate) field: Field,
    pub(crate) header: String,
}

fn split_file(text: &str) -> (Option<&str>, &str) {
    text.rsplit_once(':').map_or((None, text), |(file, rest)| (Some(file), rest))
}

impl FromStr for Mapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Mapping, String> {
        let (left, right) = text.split_once('=').ok_or("write it as [FILE:]FIELD=HEADER")?;
        let mapping = |file, field, header: &str| Mapping {
            target: Target::of(file),
            field,
            header: header.trim().to_owned(),
        };
        let (file, name) = split_file(left);
        // HEADER=FIELD is taken too, and a header may hold a colon.
        let reversed = Field::named(right).map(|field| mapping(None, field, left));
        let is_path = file.is_none_or(|file| file == "-" || file.contains(['.', '/']));
        let forward = Field::named(name).filter(|_| is_path || reversed.is_none());
        forward.map(|field| mapping(file, field, right)).or(reversed).ok_or_else(|| {
            let nearest = value::nearest(name, Field::all().map(Field::name));
            format!("{} is no field; the nearest is `{}`", excerpt(name), nearest.unwrap_or("time"))
        })
    }
}

impl Mapping {
    pub(crate) fn matches(&self, header: &str) -> bool {
        let alike = !fold(header).is_empty() && fold(header) == fold(&self.header);
        !self.header.is_empty() && (alike || header == self.header)
    }
}

/// `ZONE` or `FILE=ZONE`, where a zone is an IANA name, `UTC` or an offset such as `+01:00`.
#[derive(Clone, Debug)]
pub struct ZoneChoice {
    target: Target,
    zone: TimeZone,
}

impl FromStr for ZoneChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<ZoneChoice, String> {
        let (file, name) =
            text.rsplit_once('=').map_or((None, text), |(file, name)| (Some(file), name));
        let offset =
            || jiff::fmt::strtime::parse("%:z", name).ok()?.offset().map(Offset::to_time_zone);
        let zone = named_zone(name).or_else(offset);
        let zone = zone.ok_or("not a zone such as America/Chicago, UTC or +01:00")?;
        Ok(ZoneChoice { target: Target::of(file), zone })
    }
}

/// `[FILE:]price=N` or `[FILE:]strike=N`: the power of ten that divides them into dollars.
#[derive(Clone, Debug)]
pub struct Divisor {
    target: Target,
    field: Field,
    decimals: u32,
}

impl FromStr for Divisor {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Divisor, &'static str> {
        const FORM: &str = "write it as [FILE:]price=N or [FILE:]strike=N";
        let (left, number) = text.rsplit_once('=').ok_or(FORM)?;
        let (file, name) = split_file(left);
        let field = Field::named(name).filter(|it| [Field::Price, Field::Strike].contains(it));
        let number = value::Notation::default().count(number).ok();
        let decimals = (0..=9).find(|&power| number == Some(10u64.pow(power)));
        Ok(Divisor {
            target: Target::of(file),
            field: field.ok_or(FORM)?,
            decimals: decimals.ok_or("N is a power of ten, from 1 to 1000000000")?,
        })
    }
}
