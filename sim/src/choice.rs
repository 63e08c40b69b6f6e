//! What `--card` names.

use std::convert::Infallible;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::Simulator;

/// A kind of card.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CardChoice {
    /// The generated Verilog under Verilator, on a thread of its own.
    Verilator,
    /// The gateware in rust-hdl's simulator, on a thread of its own.
    RustHdl,
    /// The software model.
    Model,
    /// The file of a `tickgate card`, a UIO device, a PCI resource file, or a PCI address such as
    /// `0000:05:00.0`, which is attached through VFIO.
    Path(PathBuf),
}

/// Verilator, or rust-hdl's simulator in a build that found no Verilator.
impl Default for CardChoice {
    fn default() -> Self {
        match Simulator::FASTEST {
            Simulator::Verilator => CardChoice::Verilator,
            Simulator::RustHdl => CardChoice::RustHdl,
        }
    }
}

impl FromStr for CardChoice {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let mut named = [CardChoice::Verilator, CardChoice::RustHdl, CardChoice::Model].into_iter();
        let found = named.find(|card| card.to_string().eq_ignore_ascii_case(text));
        Ok(found.unwrap_or_else(|| CardChoice::Path(text.into())))
    }
}

impl fmt::Display for CardChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            CardChoice::Verilator => f.pad("verilator"),
            CardChoice::RustHdl => f.pad("rust-hdl"),
            CardChoice::Model => f.pad("model"),
            CardChoice::Path(path) => path.display().fmt(f),
        }
    }
}
