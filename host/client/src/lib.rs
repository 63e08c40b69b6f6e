//! A small, blocking order-entry client for the tickgate gateway.
//!
//! [`Client`] speaks MEO over SesM. [`fix::Initiator`] is just enough FIX for tests and benchmarks.
//!
//! ```no_run
//! use tickgate_client::{Client, Login, Order, Price, Request, Side};
//!
//! let mut client = Client::connect("127.0.0.1:9001", &Login::new("ALICE", "BOX00001", "AAAA"))?;
//! let order = Order::new(1, Side::Buy, 10, Some(Price::from_cents(125)));
//! client.sender.send(1001, Request::New(order))?;
//! println!("{}", client.receiver.receive()?);
//! # Ok::<(), tickgate_client::Error>(())
//! ```

mod client;
mod connection;
mod error;
mod event;
pub mod fix;
mod receiver;
mod request;
mod sender;

pub use client::{Client, Login};
pub use error::Error;
pub use event::{Event, Fill, Series};
pub use receiver::Receiver;
pub use request::{Order, Request};
pub use sender::Sender;
pub use tickgate_protocols::meo::{
    CancelCode, Liquidity, MassCancelStatus, OrderStatus, ResetStatus, RiskStatus, SelfTradeStatus,
    SideResetStatus,
};
pub use tickgate_protocols::sesm::LoginStatus;
pub use tickgate_protocols::{SystemStatus, TradingStatus};
pub use tickgate_types::{
    Capacity, OrderOrigin, Price, RiskLimit, SelfTrade, Side, TickGrid, TimeInForce, Weights,
};
