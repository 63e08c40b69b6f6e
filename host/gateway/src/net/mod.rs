//! Clients' connections, whatever their protocol.

mod allowance;
mod clients;
mod connection;
mod dialogue;
mod gate;
pub(crate) mod sesm;
mod units;

pub(crate) use clients::Clients;
pub(crate) use connection::Connection;
pub(crate) use dialogue::{Dialogue, End, Greet, MAX_MESSAGE_BYTES, Quiet};
pub(crate) use gate::Gate;
pub(crate) use units::{CardLogin, CardUnit, Units};
