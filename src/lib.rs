//! An FPGA-offload order gateway and matching core for US options.
//!
//! A [`Venue`] takes [`Input`]s and gives [`Report`]s. Its card, which is simulated gateware, a
//! device or the software model, decides every order against the NBBO. The output is the same on each.
//!
//! ```
//! use tickgate::{Event, Order, Outcome, Report, Series, Side, Venue};
//!
//! let mut venue = Venue::new();
//! let series = venue.intern("XYZ");
//! venue.submit(Event::Series(Box::new(Series::new(series))))?;
//! for (id, side) in [("maker", Side::Sell), ("taker", Side::Buy)] {
//!     let order = Order::new(venue.intern(id), series, side, 10, Some("1.05".parse()?));
//!     venue.submit(Event::Order(order))?;
//! }
//! venue.finish();
//!
//! let mut traded = 0;
//! while let Some(report) = venue.next_report() {
//!     if let Report::Output(output) = report
//!         && let Outcome::Trade(trade) = output.outcome
//!     {
//!         traded += trade.qty;
//!     }
//! }
//! assert_eq!(traded, 10);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate is the stable API. The `tickgate-*` crates behind it change with every release.

#[cfg(feature = "demo")]
#[doc(hidden)]
pub mod demo;
mod error;
mod files;
mod venue;

pub use error::{Error, ErrorKind};
pub use files::open;
pub use tickgate_engine::{OpenOrder, RouteReply, Router, Stats, Status};
pub use tickgate_sim::CardChoice;
pub use tickgate_types::{
    Allocation, Away, CancelReason, Capacity, Date, Event, Imbalance, Input, Level, Limits,
    MemberId, Name, Names, OpeningSettings, Order, OrderId, OrderOrigin, Outcome, Output,
    ParsePriceError, Price, Product, Quote, RejectReason, Replace, Revision, RiskEvent, RiskLimit,
    Route, Rule, Scope, SelfTrade, Series, SeriesId, Side, Sides, Source, SourceError, StartState,
    TickGrid, Time, TimeInForce, Trade, UnderlyingId, UnderlyingState, VenueId, WaitReason,
    Weights, review,
};
pub use venue::{Ingress, Options, Report, Venue};

#[doc(hidden)]
pub use files::inputs;
