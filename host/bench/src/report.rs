//! Everything that was measured.

use serde::Serialize;

use crate::budget::Budget;
use crate::card::Card;
use crate::latency::Latency;
use crate::load::timer_ns;
use crate::memory::Footprint;
use crate::offload::Offload;

/// The figures of one run. It prints as a table, serializes as JSON, and draws plots.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub(crate) machine: Machine,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) card: Option<Card>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) ring: Vec<Latency>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) book: Vec<Latency>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) gateway: Vec<Latency>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) memory: Option<Footprint>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) budget: Option<Budget>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) offload: Option<Offload>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Machine {
    pub cpu: String,
    pub cores: usize,
    /// The cost of reading the clock.
    pub timer_ns: f64,
}

fn cpu_name() -> Option<String> {
    let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

impl Report {
    /// A report that has only this machine's description so far.
    pub fn of_this_machine() -> Report {
        let machine = Machine {
            cpu: cpu_name().unwrap_or_else(|| std::env::consts::ARCH.into()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            timer_ns: timer_ns(),
        };
        let (card, ring, book, gateway, memory, budget, offload) = Default::default();
        Report { machine, card, ring, book, gateway, memory, budget, offload }
    }

    /// The distributions that were measured: each group's file name, its title and its rows.
    pub(crate) fn latencies(&self) -> impl Iterator<Item = (&str, &str, &[Latency])> {
        let groups = [
            ("ring", "Ring round trip", &self.ring[..]),
            ("book", "Host book on the card model", &self.book[..]),
            ("gateway", "Order to reply", &self.gateway[..]),
        ];
        groups.into_iter().filter(|(.., rows)| !rows.is_empty())
    }
}
