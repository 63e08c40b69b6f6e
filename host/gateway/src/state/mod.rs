//! The gateway's whole state, as a function of the journal's records.
//!
//! Nothing here reads a clock or a socket. The live gateway, a restart, the snapshot writer and a
//! standby all apply the same records, and so hold the same books, ids and outbound streams.
//! Only the console's recorder times what it sees, and nothing depends on it.

mod amendments;
mod change;
mod day;
mod facts;
mod feeds;
mod figures;
mod fix_records;
pub(crate) mod fix_reports;
mod fix_rulings;
mod fix_status;
mod follow;
mod front;
mod groups;
mod machine;
mod meo_reports;
mod order_name;
mod products;
mod recorder;
mod replies;
mod reporter;
mod risk_reports;
mod series_list;
mod session;
mod settled;
mod stream;
mod tickets;
mod tom;

pub(crate) use feeds::FeedRecord;
pub(crate) use fix_status::Enquiry;
pub(crate) use groups::{Grouping, root};
pub(crate) use machine::State;
pub(crate) use order_name::{MOST_CLIENT_IDS, OrderName};
pub(crate) use products::Contract;
pub(crate) use recorder::{Happening, KILLS, MAX_FOLLOWED, Recorder};
pub(crate) use replies::{InputNumber, UnitReply};
pub(crate) use reporter::TapeEntry;
pub(crate) use session::{Answers, Session};
pub(crate) use settled::Settled;
pub(crate) use stream::Stream;
pub(crate) use tickets::Ticket;
