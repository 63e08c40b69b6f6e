//! What can go wrong.

use std::io;

use crate::{LoginStatus, OrderStatus};

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The socket failed.
    #[error("{0}")]
    Io(io::Error),
    /// The gateway closed the connection.
    #[error("the gateway closed the connection")]
    Closed,
    /// The gateway ended the connection, and said why.
    #[error("the gateway ended the connection: {0}")]
    Goodbye(String),
    /// Not even a heartbeat has come for 30 seconds.
    #[error("the gateway has been silent for {} s", crate::connection::SILENCE.as_secs())]
    Silent,
    /// The gateway refused the login.
    #[error("the login was refused: {0}")]
    Refused(LoginStatus),
    /// The gateway's bytes broke the protocol.
    #[error("the gateway broke the protocol: {0}")]
    Protocol(String),
    /// A name is too long for its field, or is not printable ASCII. Nothing was sent.
    #[error("the {field} must be at most {limit} printable ASCII characters")]
    Name {
        /// Which name.
        field: &'static str,
        /// The size of its field.
        limit: usize,
    },
    /// MEO has no way to say this. Nothing was sent.
    #[error("MEO cannot carry this order: {0}")]
    Inexpressible(OrderStatus),
    /// A bulk message would be empty or too long, or its ids would overflow. Nothing was sent.
    #[error("a bulk message takes 1 to 25 requests, whose ids must fit 32 bits")]
    BulkSize,
}

impl Error {
    pub(crate) fn protocol(cause: impl ToString) -> Error {
        Error::Protocol(cause.to_string())
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset => Error::Closed,
            _ => Error::Io(error),
        }
    }
}
