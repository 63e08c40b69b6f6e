//! What the card has done while someone has watched.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Serialize;
use tickgate_types::Keyword;

use super::json::Millis;
use super::queries::{NoAnswer, Queries, Reading};
use crate::state::KILLS;

#[derive(Serialize)]
pub(super) struct Card {
    since: Millis,
    quotes: u64,
    /// Those that moved no order.
    absorbed: u64,
    passed: u64,
    /// By reason.
    killed: BTreeMap<&'static str, u64>,
    rejected: u64,
    verdict_latency: Option<Percentiles>,
    turn_latency: Option<Percentiles>,
}

#[derive(Debug, PartialEq, Serialize)]
struct Percentiles {
    samples: usize,
    p50_ns: u128,
    p90_ns: u128,
    p99_ns: u128,
    max_ns: u128,
}

impl Percentiles {
    /// By nearest rank, so that each is a time that was measured.
    fn of(mut samples: Vec<Duration>) -> Option<Percentiles> {
        samples.sort_unstable();
        let max_ns = samples.last()?.as_nanos();
        let at = |percent: usize| samples[(samples.len() * percent).div_ceil(100) - 1].as_nanos();
        Some(Percentiles {
            samples: samples.len(),
            p50_ns: at(50),
            p90_ns: at(90),
            p99_ns: at(99),
            max_ns,
        })
    }
}

impl Card {
    pub(super) fn ask(queries: &mut Queries) -> Result<Card, NoAnswer> {
        let (card, verdicts, turns) = queries.read(|reading| {
            let verdicts = reading.recorder.verdict_latencies.iter().copied().collect();
            let turns = reading.recorder.turn_latencies.iter().copied().collect();
            (Card::count(&reading), verdicts, turns)
        })?;
        Ok(Card {
            verdict_latency: Percentiles::of(verdicts),
            turn_latency: Percentiles::of(turns),
            ..card
        })
    }

    fn count(Reading { state, recorder, .. }: &Reading) -> Card {
        let stats = state.card_stats();
        let counts = recorder.counts;
        let quotes = stats.host_quotes + stats.wire_quotes - recorder.earlier_quotes;
        Card {
            since: recorder.since.into(),
            quotes,
            absorbed: quotes.saturating_sub(counts.moving_quotes),
            passed: counts.accepted.saturating_sub(counts.killed.iter().sum()),
            killed: KILLS.into_iter().map(Keyword::as_str).zip(counts.killed).collect(),
            rejected: counts.rejected,
            verdict_latency: None,
            turn_latency: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_go_by_nearest_rank() {
        let of = |count| Percentiles::of((1..=count).rev().map(Duration::from_nanos).collect());
        let wide = Percentiles { samples: 200, p50_ns: 100, p90_ns: 180, p99_ns: 198, max_ns: 200 };
        assert_eq!(of(200), Some(wide));
        assert_eq!(
            of(3),
            Some(Percentiles { samples: 3, p50_ns: 2, p90_ns: 3, p99_ns: 3, max_ns: 3 })
        );
        assert_eq!(of(0), None);
    }
}
