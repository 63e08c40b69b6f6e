//! A column's pages, refused where the reader would take a damaged count at its word.

use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;

use super::fault;

/// Writers keep a page to a megabyte or so, and its values to some thousands.
const MAX_PAGE_VALUES: u32 = 1 << 26;

pub struct CheckedPages(pub Box<dyn PageReader>);

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(page) = self.0.get_next_page()? else { return Ok(None) };
        let most = match page.is_dictionary_page() {
            // Each of its values takes a bit at the least.
            true => page.buffer().len().saturating_mul(8),
            false => usize::MAX,
        };
        if page.num_values() > MAX_PAGE_VALUES || page.num_values() as usize > most {
            return Err(fault("a page claims more values than it can hold"));
        }
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}
