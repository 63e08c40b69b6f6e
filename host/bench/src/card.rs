//! The gateware's latency, counted on the Verilated card.

use anyhow::Result;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Cycles {
    /// The clock that place-and-route met.
    pub routed_mhz: u32,
    pub order_to_verdict: Path,
    pub quote_to_abbo: Path,
    pub ring_to_ring: Path,
    pub wire_to_kill: Path,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Path {
    pub cycles: u64,
    /// Simulated: the cycles at the routed clock.
    pub ns: f64,
}

impl Cycles {
    pub fn paths(&self) -> [(&str, Path); 4] {
        [
            ("order to verdict", self.order_to_verdict),
            ("quote to ABBO", self.quote_to_abbo),
            ("command read to completion written", self.ring_to_ring),
            ("wire in to kill out", self.wire_to_kill),
        ]
    }
}

/// `None` in a build without Verilator.
pub(crate) fn measure() -> Result<Option<Cycles>> {
    Ok(None)
}
