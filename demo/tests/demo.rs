//! What `make demo` shows.

use std::process::Command;

#[test]
fn it_trades_the_day_and_says_what_to_do_next() {
    let output = Command::new(env!("CARGO_BIN_EXE_tickgate-demo")).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for part in ["trade", "The card checks the frame", "simulated cycles", "docs/tutorial.md"] {
        assert!(printed.contains(part), "{part}: {printed}");
    }
}
