//! A CSV file whose columns are the events' fields.

use tickgate_types::SourceError;

use super::record::{Form, Record, unknown_field};
use crate::escape::excerpt;
use crate::field::{Field, Fields};
use crate::text::{Lines, Table};

pub(super) struct Rows {
    pub table: Table,
    /// `None` for a column with no name.
    columns: Vec<Option<Field>>,
}

impl Rows {
    pub fn new(lines: Lines) -> Result<Rows, SourceError> {
        let first = String::from_utf8_lossy(lines.line());
        let cause = format!(
            "{} is neither a JSON object nor a CSV header with a `type` column",
            excerpt(&first)
        );
        let neither = lines.error_at(lines.number(), cause);
        let table = Table::new(lines, &|name| Field::find(name).is_some())?;
        let columns: Vec<_> = table.header().iter().map(|name| Field::find(name)).collect();
        let is_json = table.header().first().is_some_and(|name| name.starts_with('{'));
        if is_json || columns.iter().all(Option::is_none) {
            return Err(neither);
        }
        let typed = columns.contains(&Some(Field::Type));
        let mut seen = Fields::default();
        for (name, &field) in table.header().iter().zip(&columns) {
            match field {
                // With no `type` column, the other names are beside the point.
                None if name.is_empty() || !(typed || Fields::ALL.nearest(name) == "type") => {}
                None => return Err(table.error(unknown_field(name, Fields::ALL))),
                Some(field) if seen.contains(field) => {
                    return Err(table.error(format!("two columns are named `{}`", field.name())));
                }
                Some(field) => seen.insert(field),
            }
        }
        if !typed {
            return Err(table.error(
                "no `type` column; quotes need a bid and an ask, and only `tickgate review` reads fills",
            ));
        }
        Ok(Rows { table, columns })
    }

    /// Replaces the record's fields with the next row's. False at the end.
    pub fn fill(&mut self, record: &mut Record) -> Result<bool, SourceError> {
        let Rows { table, columns } = self;
        if !table.next_row()? {
            return Ok(false);
        }
        record.clear();
        for (column, &field) in columns.iter().enumerate().take(table.width()) {
            let cell = table.cell(column);
            match field {
                _ if cell.is_empty() => {}
                _ if table.spans_lines() && cell.contains('\n') => {
                    return Err(table.error("a quote opens here and does not close on this line"));
                }
                Some(_) if cell == "null" || cell == "NULL" => {}
                Some(field) => record.set(field, Form::Text, cell),
                // Data frames number their rows in a first column with no name.
                None if column == 0 => {}
                None => {
                    let cause =
                        format!("{} is in column {}, which has no name", excerpt(cell), column + 1);
                    return Err(table.error(cause));
                }
            }
        }
        Ok(true)
    }
}
