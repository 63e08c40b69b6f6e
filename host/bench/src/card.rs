//! The gateware's latency, counted at the pins of the simulated card.

use anyhow::Result;
use serde::Serialize;
use tickgate_sim::{Latency, ROUTED_MHZ, Simulator};

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Cycles {
    /// The clock that place-and-route met.
    pub routed_mhz: f64,
    pub order_to_verdict: Path,
    pub order_behind_quote: Path,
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
    pub fn paths(&self) -> [(&str, Path); 5] {
        [
            ("order to verdict", self.order_to_verdict),
            ("the same, behind its series' quote", self.order_behind_quote),
            ("quote to ABBO", self.quote_to_abbo),
            ("command read to completion written", self.ring_to_ring),
            ("wire in to kill out", self.wire_to_kill),
        ]
    }
}

pub(crate) fn measure() -> Result<Cycles> {
    let counted = Latency::measure(Simulator::FASTEST)?;
    let path = |cycles| Path { cycles, ns: cycles as f64 * 1e3 / ROUTED_MHZ };
    Ok(Cycles {
        routed_mhz: ROUTED_MHZ,
        order_to_verdict: path(counted.order_to_verdict),
        order_behind_quote: path(counted.order_behind_quote),
        quote_to_abbo: path(counted.quote_to_abbo),
        ring_to_ring: path(counted.order_to_verdict + Latency::SHELL_CYCLES),
        wire_to_kill: path(counted.wire_to_kill),
    })
}
