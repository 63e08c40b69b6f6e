//! The formats of the `all-formats` feature.

mod bound;
mod dbn;
mod flex;
mod guard;
mod parquet;
mod xlsx;
mod zip;

use tickgate_formats::{Bytes, Document};
use tickgate_types::SourceError;

pub use flex::open as flex;

use super::{Format, error_in, plain};
use bound::Bound;

/// As for a zip archive of a file that is compressed itself.
const MAX_LAYERS: usize = 2;

pub fn unpack(name: &str, mut bytes: Bytes) -> Result<Document, SourceError> {
    let fail = |error| error_in(name, error);
    let mut bound = Bound::default();
    for _ in 0..=MAX_LAYERS {
        let Some(format) = Format::of(&mut bytes).map_err(fail)? else { return plain(name, bytes) };
        bytes = Bytes::Pipe(match format {
            Format::Gzip => {
                let packed = bound.measure(bytes);
                bound.limit("gzip", flate2::read::MultiGzDecoder::new(packed))
            }
            Format::Zstd => {
                let packed = bound.measure(bytes);
                bound.limit("zstd", zstd::Decoder::new(packed).map_err(fail)?)
            }
            Format::Zip => {
                let stored = bound.store(bytes).map_err(fail)?;
                match zip::open(&stored, &bound).map_err(|cause| error_in(name, cause))? {
                    zip::Content::File(file) => file,
                    zip::Content::Workbook => return xlsx::open(name, &stored, &bound),
                }
            }
            Format::Parquet => {
                return parquet::open(name, bound.store(bytes).map_err(fail)?, &bound);
            }
            Format::Dbn => return dbn::open(name, bytes),
        });
    }
    Err(error_in(name, format!("packed more than {MAX_LAYERS} times over; unpack it first")))
}
