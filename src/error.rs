//! The library's one error.

use std::fmt;

use tickgate_types::SourceError;

/// Why a card cannot be attached or an input cannot be understood. A well-formed order that the
/// venue refuses is not an error but an [`Outcome::Rejected`](crate::Outcome::Rejected).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<SourceError> for Error {
    fn from(error: SourceError) -> Error {
        Error(error.to_string())
    }
}
