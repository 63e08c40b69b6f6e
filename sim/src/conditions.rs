//! How badly the simulated bus behaves.

/// The nanoseconds in a simulated cycle.
const CYCLE_NS: u64 = 2 * tickgate_hdl::HALF_PERIOD_PS / 1_000;

/// What an Ethernet frame of the usual size holds.
pub(crate) const SEGMENT_BYTES: usize = 1_460;
const SHORT_SEGMENT_BYTES: usize = 160;

/// Delays and faults to inject. The default is a perfect bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    /// A round trip between card and host memory, in simulated nanoseconds. A read takes all of
    /// it; a doorbell and a completion take half each.
    pub round_trip_ns: u32,
    /// The chance that a bus channel stalls in a cycle, below 100.
    pub stall_percent: u8,
    /// Resets the card each time that it has judged this many orders.
    pub reset_every: Option<u64>,
    /// Seeds the stalls.
    pub seed: u64,
}

/// The time on the bus, and its luck.
pub(crate) struct Timing {
    pub cycle: u64,
    pub one_way: u64,
    stall_percent: u8,
    random: fastrand::Rng,
}

impl Timing {
    pub fn new(conditions: &Conditions) -> Timing {
        Timing {
            cycle: 0,
            one_way: u64::from(conditions.round_trip_ns).div_ceil(2 * CYCLE_NS),
            stall_percent: conditions.stall_percent.min(99),
            random: fastrand::Rng::with_seed(conditions.seed),
        }
    }

    /// Simulated nanoseconds since power-up.
    pub fn nanos(&self) -> u64 {
        self.cycle * CYCLE_NS
    }

    /// What a stream's unused lanes hold, and the most bytes in its next beat. A bus that stalls
    /// also cuts beats short, as the ends of TCP segments do.
    pub fn beat(&mut self) -> ([u8; 8], usize) {
        let most = if self.flows() { 8 } else { self.random.usize(1..8) };
        (self.random.u64(..).to_le_bytes(), most)
    }

    /// The most bytes in the next TCP segment. A bus that stalls also cuts segments short.
    pub fn segment_bytes(&mut self) -> usize {
        if self.flows() { SEGMENT_BYTES } else { self.random.usize(1..SHORT_SEGMENT_BYTES) }
    }

    /// Whether a channel may move in this cycle.
    #[inline]
    pub fn flows(&mut self) -> bool {
        self.stall_percent == 0 || self.random.u8(..100) >= self.stall_percent
    }
}
