//! Open-loop load: requests fall due at a fixed rate, whether or not the last was answered.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::latency::Latency;

/// A service that leaves a request unanswered for this long has failed.
const PATIENCE: Duration = Duration::from_secs(10);
/// Requests before the measured ones, so that caches, pages and sockets are warm.
const WARM_UP: Duration = Duration::from_millis(20);

/// When each request is due.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    start: Instant,
    rate: u32,
}

impl Pace {
    pub fn start(rate: u32) -> Pace {
        Pace { start: Instant::now(), rate }
    }

    #[inline]
    pub fn due(self, request: u64) -> Instant {
        self.start + Duration::from_nanos(request * 1_000_000_000 / u64::from(self.rate))
    }
}

/// How many requests fall due in this time; at least one.
pub(crate) fn requests(rate: u32, time: Duration) -> u64 {
    (f64::from(rate) * time.as_secs_f64()).ceil().max(1.0) as u64
}

/// Something that answers requests in order. Neither method waits for an answer.
pub(crate) trait Service {
    /// Sends the request with this number, or says false if there is no room for it yet.
    fn send(&mut self, request: u64) -> Result<bool>;

    /// Takes the answer to the request with this number, if it has come, and checks it.
    fn receive(&mut self, request: u64) -> Result<bool>;

    /// Whether the service needs the core on which the load would otherwise spin.
    fn shares_core(&self) -> bool {
        false
    }
}

/// Loads `service` at `latency`'s rate, and records each time from due to answered.
pub(crate) fn drive(
    service: &mut impl Service,
    time: Duration,
    latency: &mut Latency,
) -> Result<()> {
    let unmeasured = requests(latency.rate, WARM_UP);
    let count = unmeasured + requests(latency.rate, time);
    let pace = Pace::start(latency.rate);
    let (mut sent, mut answered, mut heard) = (0, 0, pace.start);
    while answered < count {
        let now = Instant::now();
        if sent < count && pace.due(sent) <= now {
            heard = if sent == answered { now } else { heard };
            sent += u64::from(service.send(sent)?);
        }
        while answered < sent && service.receive(answered)? {
            heard = Instant::now();
            if answered >= unmeasured {
                latency.record(heard - pace.due(answered));
            }
            answered += 1;
        }
        if service.shares_core() {
            std::thread::yield_now();
        }
        let is_alive = answered == sent || now - heard < PATIENCE;
        ensure!(is_alive, "{}: no answer for {PATIENCE:?}", latency.name);
    }
    Ok(())
}

/// The mean cost of reading the clock. Every latency includes about one reading.
pub(crate) fn timer_ns() -> f64 {
    const READINGS: u32 = 10_000;
    let batch = |_| {
        let start = Instant::now();
        let last = (0..READINGS).map(|_| Instant::now()).max().unwrap_or(start);
        (last - start).as_nanos() as f64 / f64::from(READINGS)
    };
    (0..5).map(batch).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    const STALL: Duration = Duration::from_millis(60);

    /// Answers at once, but for one stall.
    struct Stalls(u64);

    impl Service for Stalls {
        fn send(&mut self, request: u64) -> Result<bool> {
            if request == self.0 {
                std::thread::sleep(STALL);
            }
            Ok(true)
        }

        fn receive(&mut self, _: u64) -> Result<bool> {
            Ok(true)
        }
    }

    #[test]
    fn one_stall_shows_in_every_request_that_fell_due_during_it() {
        let mut latency = Latency::new("stalls", 1_000);
        drive(&mut Stalls(requests(1_000, WARM_UP)), STALL, &mut latency).unwrap();
        assert_eq!(latency.samples(), 60);
        // A closed loop would show one slow request in sixty. Here half waited half the stall.
        assert!(latency.nanos_at(50.0) >= 29_000_000);
        assert!(latency.nanos_at(100.0) >= 60_000_000);
    }
}
