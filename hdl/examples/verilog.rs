//! Prints the gateware for the hardware scripts, without building the rest of tickgate.

use std::error::Error;
use std::io::{self, Write};

fn main() -> Result<(), Box<dyn Error>> {
    let sizes: Vec<usize> =
        std::env::args().skip(1).map(|n| n.parse()).collect::<Result<_, _>>()?;
    let [series, venues] = sizes[..] else { return Err("usage: verilog SERIES VENUES".into()) };
    let text = tickgate_hdl::verilog(series, venues).ok_or("no card has that size")?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}
