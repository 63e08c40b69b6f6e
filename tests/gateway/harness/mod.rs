//! Gateways and NATS servers as child processes on loopback, traders to load them, and an audit.

pub mod audit;
pub mod fix_trader;
pub mod load;
pub mod meo_trader;
pub mod nats;
pub mod process;
pub mod site;

use std::io::{self, Write};
use std::thread;
use std::time::{Duration, Instant};

/// Far longer than anything takes, even on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Says that a test is skipped for want of a tool, or fails it where all tools are required.
pub fn skip_without(tool: &str) {
    let is_required = std::env::var("TICKGATE_REQUIRE_TOOLS").is_ok_and(|value| value == "1");
    assert!(!is_required, "{tool} is not installed");
    // Straight to the stream, which the test harness does not hide.
    writeln!(io::stderr(), "skipped: {tool} is not installed").ok();
}

/// Whether `make wire` has put a simulated card in front of every gateway.
pub fn is_by_wire() -> bool {
    std::env::var("TICKGATE_INGRESS").is_ok_and(|value| value == "wire")
}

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
