//! `tickgate demo`.

use std::io::{self, Write};

use tickgate::demo;

use crate::replay::VenueArgs;

/// Run a built-in scenario through the card and explain each outcome
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tickgate demo --scenario > day.jsonl && tickgate run day.jsonl"
)]
pub struct Args {
    #[command(flatten)]
    venue: VenueArgs,

    /// Print the scenario file, to edit and run
    #[arg(long)]
    scenario: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut out = io::stdout();
    if args.scenario {
        return Ok(out.write_all(demo::DAY.as_bytes())?);
    }
    demo::run(args.venue.options(&[]))?;
    Ok(writeln!(out, "Next: `tickgate run FILE`, `tickgate serve` or `tickgate --help`.")?)
}
