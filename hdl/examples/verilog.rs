//! Prints the gateware for the hardware scripts, without building the rest of tickgate.

use std::error::Error;
use std::io::{self, Write};

use tickgate_hdl::Ports;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (series, venues, ports) = match &arguments[..] {
        [series, venues] => (series, venues, Ports::Orders),
        [series, venues, flag] if flag == "--quote-port" => {
            (series, venues, Ports::OrdersAndQuotes)
        }
        [series, venues, flag, sessions] if flag == "--sessions" => {
            (series, venues, Ports::SessionsAndQuotes(sessions.parse()?))
        }
        _ => return Err("usage: verilog SERIES VENUES [--quote-port | --sessions N]".into()),
    };
    let text = tickgate_hdl::verilog_with(series.parse()?, venues.parse()?, ports)
        .ok_or("no card has that size")?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}
