//! The gateware's latency and line rate, counted at the pins of the simulated card.

use anyhow::Result;
use serde::Serialize;
use tickgate_sim::{Latency, LineRate, ROUTED_MHZ, Simulator};

/// Messages in each run of frames: many times what the card can queue, where time allows.
const MESSAGES: u32 = match Simulator::FASTEST {
    Simulator::Verilator => 20_000,
    Simulator::RustHdl => 100,
};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Card {
    #[serde(flatten)]
    pub cycles: Cycles,
    pub line_rate: Vec<Frames>,
}

/// A run of back-to-back frames.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Frames {
    pub name: &'static str,
    pub frame_bytes: usize,
    pub frames: u32,
    pub lost: u32,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Cycles {
    /// The clock that place-and-route met.
    pub routed_mhz: f64,
    pub order_to_verdict: Path,
    pub order_behind_quote: Path,
    pub quote_to_abbo: Path,
    pub ring_to_ring: Path,
    pub wire_to_kill: Path,
    pub bulk_to_kill: Path,
    pub wire_to_response: Path,
    pub bulk_to_response: Path,
    pub wire_to_note: Path,
    pub frame_to_abbo: Path,
    pub frame_to_record: Path,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Path {
    pub cycles: u64,
    /// Simulated: the cycles at the routed clock.
    pub ns: f64,
}

impl Cycles {
    pub fn paths(&self) -> [(&str, Path); 11] {
        [
            ("order to verdict", self.order_to_verdict),
            ("the same, behind its series' quote", self.order_behind_quote),
            ("quote to ABBO", self.quote_to_abbo),
            ("command read to completion written", self.ring_to_ring),
            ("wire in to kill out", self.wire_to_kill),
            ("the same, for the last of 25 orders", self.bulk_to_kill),
            ("16 sessions: wire in to response out", self.wire_to_response),
            ("the same, for 25 orders", self.bulk_to_response),
            ("16 sessions: wire in to order written", self.wire_to_note),
            ("frame in to ABBO", self.frame_to_abbo),
            ("frame in to record written", self.frame_to_record),
        ]
    }
}

pub(crate) fn measure() -> Result<Card> {
    let row = |LineRate { name, frame_bytes, frames, lost, .. }| Frames {
        name,
        frame_bytes,
        frames,
        lost,
    };
    let runs = LineRate::measure(Simulator::FASTEST, MESSAGES)?;
    Ok(Card { cycles: cycles()?, line_rate: runs.into_iter().map(row).collect() })
}

pub(crate) fn cycles() -> Result<Cycles> {
    let counted = Latency::measure(Simulator::FASTEST)?;
    let path = |cycles| Path { cycles, ns: cycles as f64 * 1e3 / ROUTED_MHZ };
    Ok(Cycles {
        routed_mhz: ROUTED_MHZ,
        order_to_verdict: path(counted.order_to_verdict),
        order_behind_quote: path(counted.order_behind_quote),
        quote_to_abbo: path(counted.quote_to_abbo),
        ring_to_ring: path(counted.ring_to_ring),
        wire_to_kill: path(counted.wire_to_kill),
        bulk_to_kill: path(counted.bulk_to_kill),
        wire_to_response: path(counted.wire_to_response),
        bulk_to_response: path(counted.bulk_to_response),
        wire_to_note: path(counted.wire_to_note),
        frame_to_abbo: path(counted.frame_to_abbo),
        frame_to_record: path(counted.frame_to_record),
    })
}
