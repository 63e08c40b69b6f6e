//! Gateways and NATS servers as child processes on loopback, traders to load them, and an audit.

pub mod audit;
pub mod fix_trader;
pub mod load;
pub mod meo_trader;
pub mod nats;
pub mod process;
pub mod site;

use std::thread;
use std::time::{Duration, Instant};

/// Far longer than anything takes, even on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Waits until `look` finds something.
#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(1) + began.elapsed().min(Duration::from_secs(1)) / 100);
    }
}

/// Waits until `holds` says so.
#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || holds().then_some(()));
}
