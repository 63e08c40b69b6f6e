//! `tickgate verilog`.

use std::io::{self, Write};

use anyhow::Context;
use tickgate_hdl::{MAX_SERIES, MAX_SESSIONS, MAX_VENUES, Ports};

/// Print the gateware: one Verilog file, whose top module is `tickgate`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickgate verilog --series 1024 --venues 20 > tickgate.v")]
pub struct Args {
    /// Series that the card holds, rounded up to 4 or to a power of two from 1024
    #[arg(long, value_name = "N", default_value_t = MAX_SERIES)]
    series: usize,
    /// Away venues that the card holds
    #[arg(long, value_name = "M", default_value_t = MAX_VENUES)]
    venues: usize,
    /// Add the quote port, which reads OPRA and ToM from Ethernet frames on `s_axis_feed`
    #[arg(long)]
    quote_port: bool,
    /// Add the quote port, and take this many MEO connections on `s_axis`, rounded up to 16 or 256
    #[arg(long, value_name = "N")]
    sessions: Option<usize>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let ports = match (args.sessions, args.quote_port) {
        (Some(sessions), _) => Ports::SessionsAndQuotes(sessions),
        (None, true) => Ports::OrdersAndQuotes,
        (None, false) => Ports::Orders,
    };
    let text = tickgate_hdl::verilog_with(args.series, args.venues, ports).with_context(|| {
        format!("--series must be 1 to {MAX_SERIES}, --venues 1 to {MAX_VENUES}, and --sessions 1 to {MAX_SESSIONS}")
    })?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}
