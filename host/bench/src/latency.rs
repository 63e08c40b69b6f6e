//! The distribution of one latency.

use std::time::Duration;

use hdrhistogram::Histogram;
use serde::ser::{Serialize, SerializeMap, Serializer};

/// The percentiles that every report gives, and their names.
pub(crate) const PERCENTILES: [(&str, f64); 6] = [
    ("p50", 50.0),
    ("p90", 90.0),
    ("p99", 99.0),
    ("p99.9", 99.9),
    ("p99.99", 99.99),
    ("max", 100.0),
];

const HOUR_NS: u64 = 3_600_000_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Latency {
    pub name: String,
    /// Requests a second of the load that it was measured under.
    pub rate: u32,
    /// The median over that of a bare TCP echo, measured turn about with it.
    pub against_echo: Option<f64>,
    nanos: Histogram<u64>,
}

impl Latency {
    pub fn new(name: impl Into<String>, rate: u32) -> Latency {
        let nanos = Histogram::new_with_max(HOUR_NS, 3).expect("the bounds are valid");
        Latency { name: name.into(), rate, against_echo: None, nanos }
    }

    #[inline]
    pub fn record(&mut self, time: Duration) {
        self.nanos.saturating_record(time.as_nanos() as u64);
    }

    pub fn samples(&self) -> u64 {
        self.nanos.len()
    }

    pub fn nanos_at(&self, percentile: f64) -> u64 {
        self.nanos.value_at_percentile(percentile)
    }

    pub fn median(&self) -> f64 {
        self.nanos_at(50.0) as f64
    }
}

impl Serialize for Latency {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("rate", &self.rate)?;
        map.serialize_entry("samples", &self.samples())?;
        for (name, percentile) in PERCENTILES {
            map.serialize_entry(&format!("{name}_ns"), &self.nanos_at(percentile))?;
        }
        if let Some(ratio) = self.against_echo {
            map.serialize_entry("against_echo", &ratio)?;
        }
        map.end()
    }
}
