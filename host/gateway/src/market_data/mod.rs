//! Market data: the away market coming in, and ToM going out.

mod inbound;
mod publish;

pub(crate) use inbound::{FeedState, Inbound};
pub(crate) use publish::{GapFill, Publisher};
