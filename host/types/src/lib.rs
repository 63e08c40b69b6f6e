//! Prices, names and events shared by the parts of tickgate.
//!
//! Journals and snapshots store these types through `serde`, by position. Add new variants last,
//! and give a stored format a new version before changing a field.

#[macro_use]
mod keyword;

mod by_venue;
pub mod card;
mod card_quote;
mod coming;
pub mod frame;
mod grid;
mod hours;
mod input;
mod names;
mod occ;
mod order;
mod output;
mod prefetch;
mod price;
mod renumbering;
pub mod review;
mod revision;
mod risk;
mod runs;
mod series;
mod side;
mod source;
mod stored;
mod time;

pub use by_venue::{ByVenue, OfVenue};
pub use card_quote::CardQuote;
pub use coming::Coming;
pub use grid::TickGrid;
pub use hours::scheduled_close;
pub use input::{Away, Event, Input, Limits, Scope, UnderlyingState};
pub use keyword::Keyword;
pub use names::{MemberId, Name, Names, OrderId, SeriesId, UnderlyingId, VenueId};
pub use occ::{OccSymbol, Right};
pub use order::{Capacity, Order, Quote, Replace, TimeInForce};
pub use output::{
    CancelReason, Imbalance, Outcome, Output, RejectReason, Route, Rule, Sink, Trade, WaitReason,
};
pub use prefetch::{prefetch, prefetch_all};
pub use price::{Cents, Level, ParsePriceError, Price};
pub use renumbering::Renumbering;
pub use revision::Revision;
pub use risk::{OrderOrigin, RiskEvent, RiskLimit, SelfTrade, Weights};
pub use runs::{Place, SortedRuns};
pub use series::{Allocation, OpeningSettings, Product, Series, StartState};
pub use side::{Side, Sides};
pub use source::{Source, SourceError};
pub use time::{Date, Time};
