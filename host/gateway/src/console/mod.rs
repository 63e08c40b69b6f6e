//! The console: one read-only web page.
//!
//! The page asks for `/view` twice a second. A caller's thread builds that in `viewer`, from a few
//! small queries of the matching thread, which answers each after its turn's replies have left.
//! Searching, sorting and formatting are done by the caller's thread.

mod access;
mod alerts;
mod card;
mod directory;
mod events;
mod health;
mod json;
mod ladder;
mod queries;
mod series;
mod service;
mod viewer;
mod watch;

pub(crate) use health::Health;
pub(crate) use queries::{Query, Reading};
pub(crate) use service::{MAX_CONNECTIONS, start};
pub(crate) use watch::Watch;
