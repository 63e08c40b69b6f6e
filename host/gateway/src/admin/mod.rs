//! Operating a gateway: its commands, their socket, and its metrics.
//!
//! A [`Command`] is text, as an operator typed it. The caller's thread reads it into a request,
//! the matching thread answers with data, and the caller's thread writes that out.

mod command;
pub(crate) mod execute;
pub(crate) mod http;
mod listener;
mod mailbox;
mod metrics;
mod request;
mod socket;
mod status;
pub(crate) mod text;

pub use crate::sample::sample_socket;
pub use command::Command;
pub(crate) use listener::ControlListener;
pub(crate) use mailbox::{Caller, Mailbox, Remote};
pub(crate) use metrics::Metrics;
pub(crate) use request::{Instruction, Refusal, Reply, Request};
pub use socket::send;
pub(crate) use status::{Role, Status};
