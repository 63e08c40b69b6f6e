//! The events and rulings of Rule 521.

use serde::{Deserialize, Serialize};

/// An input event that only trade review reads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ReviewEvent {}
