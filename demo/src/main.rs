//! `tickgate demo` by itself, which builds in a fraction of the whole command's time.

use std::io::{self, Write};

fn main() -> anyhow::Result<()> {
    tickgate::demo::run(tickgate::Options::default())?;
    let next =
        "Next: `cargo install --locked --path .` for the command, and then docs/tutorial.md.";
    Ok(writeln!(io::stdout(), "{next}")?)
}
