//! Latency and throughput measurements of tickgate.
//!
//! Load is open-loop: each request has a time at which it is due, and its latency counts from
//! then. A stall therefore shows in every request that it delayed.

mod book;
mod budget;
mod card;
mod echo;
mod gateway;
mod latency;
mod load;
mod memory;
mod offload;
mod plot;
mod recorder;
mod report;
mod ring;
mod sessions;
mod table;
mod tally;
pub mod workload;

use std::time::Duration;

use tickgate_sim::CardChoice;

pub use gateway::Remote;
pub use offload::script::{Script, Step};
pub use recorder::Recorder;
pub use report::Report;
pub use ring::with_echoing_card;
pub use tally::{Fills, Tally};

/// A part of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Section {
    // First, before the others have left holes in the heap.
    /// Memory for each resting order
    Memory,
    /// The gateware's latency in cycles, and its frames lost at line rate
    Card,
    /// The round trip through the rings
    Ring,
    /// The host book, by kind of event
    Book,
    /// Order to reply over loopback, beside a bare TCP echo
    Gateway,
    /// Where offload wins and where it loses
    Budget,
    /// The matching thread with the card in front, from a recording, beside software
    Offload,
}

/// What to measure, and under what load.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The card to measure beside the software model.
    pub card: CardChoice,
    /// How long each latency is measured for.
    pub duration: Duration,
    /// Requests a second, in the place of each section's own rate.
    pub rate: Option<u32>,
    /// The PCIe round trip that the budget assumes.
    pub pcie_ns: u32,
}

impl Report {
    /// Adds one section.
    pub fn measure(&mut self, section: Section, settings: &Settings) -> anyhow::Result<()> {
        match section {
            Section::Card => self.card = Some(card::measure()?),
            Section::Ring => self.ring = ring::measure(settings)?,
            Section::Book => self.book = book::measure(settings)?,
            Section::Gateway => self.gateway = gateway::measure(settings)?,
            Section::Memory => self.memory = memory::measure()?,
            Section::Budget => self.budget = Some(budget::measure(settings)?),
            Section::Offload => self.offload = Some(offload::measure(settings)?),
        }
        Ok(())
    }

    /// Adds the order to reply time of a running gateway.
    pub fn measure_remote(&mut self, remote: &Remote, settings: &Settings) -> anyhow::Result<()> {
        self.gateway = vec![remote.measure(settings)?];
        Ok(())
    }
}

impl Settings {
    /// The rate of a load that passes through the card.
    fn card_rate(&self, usual: u32) -> u32 {
        /// rust-hdl's simulator runs some thousands of cycles a second.
        const SLOW_RATE: u32 = 20;
        self.rate.unwrap_or(if self.card == CardChoice::RustHdl { SLOW_RATE } else { usual })
    }
}
