//! Market data: the away market coming in, and ToM going out.

mod gap_fill;
mod inbound;
mod outbound;
mod replay;
mod stale;

pub(crate) use gap_fill::GapFill;
pub(crate) use inbound::Inbound;
pub(crate) use outbound::Outbound;
pub(crate) use stale::Stale;
