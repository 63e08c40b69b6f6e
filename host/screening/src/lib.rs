//! Screening of anyone's fills under Rule 521.
//!
//! A [`Screening`] follows the inputs of [`Files`], and ends in a [`Report`] of the trades that are
//! worth a filing.

mod checks;
mod evidence;
mod report;
mod screening;
mod trail;

pub use report::Report;
pub use screening::Screening;
pub use tickgate_exports::Files;
