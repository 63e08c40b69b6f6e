//! The crates that read Parquet, workbooks and DBN panic on some damaged files.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use tickgate_types::SourceError;

use crate::read::error_in;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `read` on the file `name`, and turns a panic into an error. After any error the reader
/// must not be used again.
pub fn guarded<T>(
    name: &str,
    format: &str,
    read: impl FnOnce() -> Result<T, String>,
) -> Result<T, SourceError> {
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                report(info);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_GUARDED.set(was_guarded);
    let outcome = outcome.unwrap_or_else(|_| Err("it is damaged".to_owned()));
    outcome.map_err(|cause| error_in(name, format!("cannot be read as {format}: {cause}")))
}
