//! An Excel workbook, with its visible sheets one below another.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use tickgate_formats::{Document, Stored};
use tickgate_types::SourceError;

use super::bound::Bound;
use super::guard::guarded;
use crate::read::csv::Csv;

/// As many as a sheet can have.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

/// A date alone, a time alone, or both, as the serial number has them.
fn write_time(csv: &mut Csv, time: ExcelDateTime) {
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
    match time.as_f64() {
        days if days < 1.0 => csv.figure(clock),
        days if days.fract() == 0.0 => csv.figure(date),
        _ => csv.figure(format_args!("{date} {clock}")),
    }
}

fn write_cell(csv: &mut Csv, value: &DataRef) {
    match value {
        DataRef::Int(number) => csv.figure(number),
        DataRef::Float(number) => csv.figure(number),
        DataRef::Bool(flag) => csv.figure(flag),
        DataRef::DateTime(time) => write_time(csv, *time),
        DataRef::SharedString(text) => csv.text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            csv.text(text)
        }
        DataRef::Error(error) => csv.text(error.to_string()),
        DataRef::Empty => csv.text(""),
    }
}

/// The CSV text of the sheets, in a temporary file.
fn convert(stored: &Stored, bound: &Bound) -> Result<File, Box<dyn std::error::Error>> {
    let mut file = stored.file();
    file.rewind()?;
    let mut workbook = Xlsx::new(BufReader::new(file))?;
    let sheets = workbook.sheets_metadata().iter();
    let sheets =
        sheets.filter(|it| it.typ == SheetType::WorkSheet && it.visible == SheetVisible::Visible);
    let names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut out = BufWriter::new(tempfile::tempfile()?);
    let mut size = 0;
    for name in names {
        let mut cells = workbook.worksheet_cells_reader(&name)?;
        // The row being written, and its next column.
        let mut next = (0, 0);
        let more = |csv: &mut Csv| {
            let fail = |cause: String| SourceError { place: format!("sheet {name}"), cause };
            let Some(cell) = cells.next_cell().map_err(|error| fail(error.to_string()))? else {
                csv.end_row();
                return Ok(false);
            };
            let (row, column) = cell.get_position();
            if row >= MAX_ROWS || column >= MAX_COLUMNS || (row, column) < next {
                return Err(fail("a cell is out of place".to_owned()));
            }
            if *cell.get_value() != DataRef::Empty {
                csv.skip_to(row.into());
                let first_free = if row == next.0 { next.1 } else { 0 };
                (first_free..column).for_each(|_| csv.text(""));
                write_cell(csv, cell.get_value());
                next = (row, column + 1);
            }
            Ok(true)
        };
        let mut sheet = bound.limit("workbook", Csv::default().followed_by(more));
        size += io::copy(&mut sheet, &mut out)?;
        bound.check(size)?;
    }
    let mut text = out.into_inner()?;
    text.rewind()?;
    Ok(text)
}

pub fn open(name: &str, stored: &Stored, bound: &Bound) -> Result<Document, SourceError> {
    let text = guarded(name, "a workbook", || convert(stored, bound).map_err(|it| it.to_string()))?;
    stored.count(stored.file().metadata().map_or(0, |file| file.len()));
    Document::new(name, text)
}
