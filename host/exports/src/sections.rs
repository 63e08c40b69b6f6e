//! The rows of one table, in a statement that may have several.

use tickgate_formats::{Document, Table, excerpt};
use tickgate_types::SourceError;

use crate::columns::{Field, fold, is_known};
use crate::options::Mapping;
use crate::passed::{Passed, Tally};
use crate::shape::Shape;

/// How far into a statement its table of fills or quotes may start.
const MAX_LINES_ABOVE: u64 = 1_000_000;
/// Only so many of a row's cells are looked at to tell whether it is a header.
const HEADER_CELLS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Own,
    /// The table may go on below a title, or may have ended.
    BelowTitle,
    Other,
}

pub struct Sections {
    pub table: Table,
    pub shape: Shape,
    pub passed: Tally,
    mappings: Vec<Mapping>,
    place: Place,
    /// The column that says `Header` or `Data` in every row. The other of the first two columns
    /// then names the section.
    marker: Option<usize>,
    /// The error if the file ends here: one word is a title only with something below it.
    lone_word: Option<SourceError>,
    warning: Option<String>,
}

fn is_number(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '(', '$', '@', '.']);
    digits.starts_with(|c: char| c.is_ascii_digit())
}

fn looks_like_header(table: &Table, mappings: &[Mapping]) -> bool {
    let names = table.cells().take(HEADER_CELLS).filter(|cell| !cell.is_empty());
    !table.cells().any(is_number) && names.filter(|cell| is_known(cell, mappings)).nth(1).is_some()
}

fn row_as_header(table: &Table) -> Vec<String> {
    table.cells().take(HEADER_CELLS).map(String::from).collect()
}

fn count_known(header: &[String], mappings: &[Mapping]) -> usize {
    header.iter().filter(|name| is_known(name, mappings)).count()
}

impl Sections {
    /// Finds the first header that `judge` takes. If there is none, the error is for the likeliest.
    pub fn open(
        document: Document,
        mappings: Vec<Mapping>,
        judge: impl Fn(&[String], &[Mapping]) -> Result<Shape, String>,
    ) -> Result<Sections, SourceError> {
        let knows = |header: &str| is_known(header, &mappings);
        let mut table = document.into_table(knows)?;
        let shape = match judge(table.header(), &mappings) {
            Ok(shape) => shape,
            Err(cause) => {
                let mut likeliest = (count_known(table.header(), &mappings), table.error(cause));
                loop {
                    if table.line() > MAX_LINES_ABOVE || table.next_of_any_table() != Ok(true) {
                        return Err(likeliest.1);
                    }
                    if !looks_like_header(&table, &mappings) {
                        continue;
                    }
                    let header = row_as_header(&table);
                    let known = count_known(&header, &mappings);
                    match judge(&header, &mappings) {
                        Ok(shape) => {
                            table.take_row_as_header()?;
                            table.judge_notation(&knows)?;
                            break shape;
                        }
                        Err(cause) if known > likeliest.0 => {
                            likeliest = (known, table.error(cause));
                        }
                        Err(_) => {}
                    }
                }
            }
        };
        let marker = table.header().iter().take(2).position(|name| fold(name) == "header");
        let (passed, place) = (Tally::default(), Place::Own);
        Ok(Sections {
            table,
            shape,
            passed,
            mappings,
            place,
            marker,
            lone_word: None,
            warning: None,
        })
    }

    /// Judges the header again, before any row is read.
    pub fn judge_as_wanting_quotes(&mut self) {
        if let Ok(shape) = Shape::judge(self.table.header(), &self.mappings, true) {
            self.shape = shape;
        }
    }

    /// Empty where the table has no such column.
    #[inline]
    pub fn cell(&self, field: Field) -> &str {
        self.shape.columns.get(field).map_or("", |at| self.table.cell(at))
    }

    /// Moves to the table's next row, which may be in a later section like it. False at the end.
    #[inline]
    pub fn next_row(&mut self) -> Result<bool, SourceError> {
        while self.table.next_of_any_table()? {
            self.lone_word = None;
            let is_plain = self.place == Place::Own
                && self.marker.is_none()
                && self.cell(Field::Time).starts_with(|c: char| c.is_ascii_digit());
            if is_plain || self.is_own_row()? {
                return self.table.check_width().map(|()| true);
            }
        }
        self.lone_word.take().map_or(Ok(false), Err)
    }

    fn is_own_row(&mut self) -> Result<bool, SourceError> {
        if self.table.repeats_header() {
            self.place = Place::Own;
            return Ok(false);
        }
        let marked = self.marker.map(|at| fold(self.table.cell(at)));
        let is_header = match &marked {
            Some(word) => word == "header",
            None => looks_like_header(&self.table, &self.mappings),
        };
        let kind = match self.place {
            _ if is_header => return self.start_section().map(|()| false),
            Place::Other => Passed::OtherSection,
            _ if marked.as_ref().is_some_and(|word| word != "data") => Passed::Summary,
            _ if self.is_title() => {
                self.place = Place::BelowTitle;
                let title: String = self.table.cells().collect();
                let cause = format!("the file ends in {}, which is no row", excerpt(&title));
                self.lone_word = (!title.contains(' ')).then(|| self.table.error(cause));
                Passed::OtherSection
            }
            Place::BelowTitle if !self.has_time() => Passed::OtherSection,
            _ => {
                self.place = Place::Own;
                return Ok(true);
            }
        };
        self.passed.add(kind, 1);
        Ok(false)
    }

    /// One cell of words. At the file's end, a lone symbol or id is a row that was cut off.
    fn is_title(&self) -> bool {
        let mut filled = self.table.cells().filter(|cell| !cell.is_empty());
        let (Some(only), None) = (filled.next(), filled.next()) else { return false };
        let could_be_cut = self.table.is_unfinished()
            && only.contains(|c: char| c.is_ascii_digit())
            && only.split_whitespace().count() < 3;
        !is_number(only) && !could_be_cut
    }

    fn has_time(&self) -> bool {
        let time = self.cell(Field::Time);
        let digits = time.bytes().filter(u8::is_ascii_digit).count();
        digits >= 3 && self.table.cells().filter(|cell| !cell.is_empty()).count() >= 4
    }

    /// A section goes on with the table if it calls its time and its figures the same. Others,
    /// such as a statement's fees, may list the same fills again.
    fn start_section(&mut self) -> Result<(), SourceError> {
        let header = row_as_header(&self.table);
        let is_named_alike = self.marker.is_none_or(|at| {
            let name = 1 - at;
            header.get(name) == self.table.header().get(name)
        });
        let is_alike = |shape: &Shape| {
            shape.needed().iter().all(|&field| shape.header(field) == self.shape.header(field))
        };
        match Shape::of(&header, &self.mappings, self.shape.holds) {
            Ok(shape) if is_named_alike && is_alike(&shape) => {
                self.shape = shape;
                self.place = Place::Own;
                return self.table.take_row_as_header();
            }
            _ if is_named_alike && Shape::judge(&header, &self.mappings, false).is_ok() => {
                let advice = "another table starts here, and is passed over; to have it read, \
                              save it as a file of its own";
                self.warning.get_or_insert(format!("{}: {advice}", self.table.place()));
            }
            _ => {}
        }
        self.place = Place::Other;
        self.passed.add(Passed::OtherSection, 1);
        Ok(())
    }

    pub fn warnings(&mut self) -> Vec<String> {
        self.table.warnings().into_iter().chain(self.warning.take()).collect()
    }
}
