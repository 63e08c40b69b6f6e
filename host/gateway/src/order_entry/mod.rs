//! Clients' orders, from their protocols to the sequencer.

mod admission;
mod fix;
mod meo;

pub(crate) use fix::{Fix, note_fix_profiles};
pub(crate) use meo::Meo;
