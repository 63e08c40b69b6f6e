//! The gateware of the tickgate card, in rust-hdl.
//!
//! rust-hdl prints expressions as they are written, and Verilog then applies its own widths and
//! precedence. So every comparison here is in parentheses, operands are widened before they are
//! added, and constants have a width.

#[cfg(test)]
mod bench;
mod native;
mod order_port;
mod parts;
mod pins;
mod pipeline;
mod quote_port;
mod session_port;
mod shell;
mod slot;
mod verilog;

pub use native::Native;
pub use pins::{FeedInputs, Inputs, Outputs, Pins, SegmentInputs, SegmentOutputs};
pub use tickgate_layout::{MAX_SERIES, MAX_SESSIONS, MAX_VENUES};
pub use verilog::{Ports, verilog, verilog_with};

/// Half a cycle in a waveform, which shows a 156.25 MHz clock.
pub const HALF_PERIOD_PS: u64 = 3_200;

/// What every block uses.
mod prelude {
    pub use rust_hdl_core::prelude::*;
    pub use rust_hdl_widgets::dff_setup;
    pub use rust_hdl_widgets::prelude::{DFF, RAM, ROM};

    pub use crate::parts::*;
    pub use crate::slot::*;

    /// The price that no order reaches, once it has been turned into a buy.
    pub const NEVER: u64 = tickgate_layout::NO_OFFER;
}
