//! A Parquet file's flat columns.

mod column;
mod pages;

use std::fs::File;

use parquet::column::reader::get_column_reader;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{FileReader, SerializedFileReader};
use tickgate_formats::{Document, Stored};
use tickgate_types::SourceError;

use super::bound::Bound;
use super::guard::guarded;
use crate::read::csv::Csv;
use column::Column;
use pages::CheckedPages;

const BATCH_ROWS: usize = 1024;
const MAX_COLUMNS: usize = 1000;

struct Rows {
    file: SerializedFileReader<File>,
    stored: Stored,
    /// The places of the columns that are not nested.
    flat: Vec<usize>,
    next_group: usize,
    /// The readers of the row group at hand, and how many of its rows are left.
    columns: Vec<Column>,
    left: usize,
}

fn fault(cause: &str) -> ParquetError {
    ParquetError::General(cause.to_owned())
}

impl Rows {
    fn new(stored: Stored, csv: &mut Csv) -> Result<Rows> {
        let file = SerializedFileReader::new(stored.file().try_clone()?)?;
        let columns = file.metadata().file_metadata().schema_descr().columns();
        let is_flat =
            |&at: &usize| columns[at].path().parts().len() == 1 && columns[at].max_rep_level() == 0;
        let flat: Vec<_> = (0..columns.len()).filter(is_flat).collect();
        if !(1..=MAX_COLUMNS).contains(&flat.len()) {
            return Err(fault("it needs 1 to 1,000 columns that are not nested"));
        }
        csv.row(flat.iter().map(|&at| columns[at].name()));
        Ok(Rows { file, stored, flat, next_group: 0, columns: Vec::new(), left: 0 })
    }

    fn start_group(&mut self) -> Result<()> {
        let group = self.file.get_row_group(self.next_group)?;
        self.next_group += 1;
        self.left = group.metadata().num_rows().try_into()?;
        self.stored.count(group.metadata().compressed_size().try_into()?);
        self.columns.clear();
        for &at in &self.flat {
            let kind = group.metadata().column(at).column_descr_ptr();
            let pages = CheckedPages(group.get_column_page_reader(at)?);
            self.columns.push(Column::new(&kind, get_column_reader(kind.clone(), Box::new(pages))));
        }
        Ok(())
    }

    /// False at the end.
    fn write_batch(&mut self, csv: &mut Csv) -> Result<bool> {
        while self.left == 0 {
            if self.next_group == self.file.num_row_groups() {
                return Ok(false);
            }
            self.start_group()?;
        }
        let rows = self.left.min(BATCH_ROWS);
        self.left -= rows;
        self.columns.iter_mut().try_for_each(|column| column.read(rows))?;
        for row in 0..rows {
            self.columns.iter_mut().try_for_each(|column| column.write(row, csv))?;
            csv.end_row();
        }
        Ok(true)
    }
}

pub fn open(name: &str, stored: Stored, bound: &Bound) -> Result<Document, SourceError> {
    let mut csv = Csv::default();
    let plain = |error: ParquetError| error.to_string().replace("Parquet error: ", "");
    let mut rows = guarded(name, "Parquet", || Rows::new(stored, &mut csv).map_err(plain))?;
    let file = name.to_owned();
    let more =
        move |csv: &mut Csv| guarded(&file, "Parquet", || rows.write_batch(csv).map_err(plain));
    Document::converted(name, bound.limit("Parquet", csv.followed_by(more)))
}
