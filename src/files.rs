//! Opening the files of a run.

use std::path::Path;

use tickgate_formats::Inputs;
use tickgate_types::{Source, SourceError};

use crate::Error;

/// Opens scenarios, captures and journal folders as one stream for [`Venue::feed`], merged by
/// time. Ties go to the earlier path, and `-` is standard input.
///
/// [`Venue::feed`]: crate::Venue::feed
pub fn open<P: AsRef<Path>>(paths: &[P]) -> Result<impl Source + use<P>, Error> {
    Ok(inputs(paths)?)
}

/// [`open`], with its progress.
pub fn inputs(paths: &[impl AsRef<Path>]) -> Result<Inputs, SourceError> {
    let mut inputs = Inputs::default();
    for path in paths.iter().map(AsRef::as_ref) {
        if tickgate_journal::is_journal(path) {
            inputs.add_source(Box::new(tickgate_journal::Reader::open(path)?));
        } else {
            inputs.add_path(path)?;
        }
    }
    Ok(inputs)
}
