//! The flags that say how to read exports, which every command that takes them shares.

use std::path::PathBuf;

use tickgate_exports::{Divisor, ExportOptions, Files, Mapping, ZoneChoice};
use tickgate_formats::Inputs;
use tickgate_formats::value::{DateOrder, Notation};
use tickgate_types::{Date, SourceError};

pub const EXPORTS: &str = "Exports";

#[derive(clap::Args)]
pub struct ExportArgs {
    /// The column that holds a field; with no HEADER, none does
    #[arg(long, value_name = "[FILE:]FIELD=HEADER", value_delimiter = ',', help_heading = EXPORTS)]
    map: Vec<Mapping>,

    /// The power of ten that divides `price` or `strike` into dollars a share
    #[arg(long, value_name = "[FILE:]FIELD=N", help_heading = EXPORTS)]
    divide: Vec<Divisor>,

    /// The zone of times without an offset [default: America/New_York]
    #[arg(long, value_name = "[FILE=]ZONE", allow_hyphen_values = true, help_heading = EXPORTS)]
    time_zone: Vec<ZoneChoice>,

    /// The date of times without one [default: that of the other files]
    #[arg(long, value_parser = date, help_heading = EXPORTS)]
    date: Option<Date>,

    /// How to read 03/04/2026: month-first or day-first
    #[arg(long, value_name = "ORDER", value_parser = date_order, help_heading = EXPORTS)]
    date_order: Option<DateOrder>,
}

pub fn date(text: &str) -> Result<Date, &'static str> {
    Notation::default().date(text)
}

fn date_order(text: &str) -> Result<DateOrder, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "month-first" | "mdy" => Ok(DateOrder::MonthFirst),
        "day-first" | "dmy" => Ok(DateOrder::DayFirst),
        _ => Err("not month-first or day-first"),
    }
}

impl ExportArgs {
    pub fn options(&self) -> ExportOptions {
        ExportOptions {
            mappings: self.map.clone(),
            zones: self.time_zone.clone(),
            divisors: self.divide.clone(),
            date: self.date,
            date_order: self.date_order,
            ..ExportOptions::default()
        }
    }

    /// Opens files for a venue, and says what was assumed about the exports among them.
    pub fn open(&self, paths: &[PathBuf]) -> Result<Inputs, SourceError> {
        let files = Files::for_venue(paths, &self.options())?;
        files.notes.iter().for_each(|note| log::info!("note: {note}"));
        Ok(files.inputs)
    }
}
