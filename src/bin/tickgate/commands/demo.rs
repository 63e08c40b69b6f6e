//! `tickgate demo`.

use std::io::{self, Write};

use tickgate::Venue;
use tickgate_formats::Printer;

use crate::replay::VenueArgs;

/// Its comments are the narration.
const SCENARIO: &str = include_str!("demo.jsonl");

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
        return Ok(out.write_all(SCENARIO.as_bytes())?);
    }
    let mut venue = Venue::attach(&args.venue.options(&[]))?;
    let mut printer = Printer::table(io::stdout()).show_inputs();
    for line in SCENARIO.lines() {
        if let Some(narration) = line.strip_prefix("# ") {
            writeln!(out, "\n# {}", narration.replace(". ", ".\n# "))?;
        }
        venue.submit_json(line)?;
        venue.drain();
        while let Some(report) = venue.next_report() {
            report.print(&mut printer, venue.names())?;
        }
        printer.flush()?;
    }
    let (card, stats) = (&args.venue.card, venue.stats());
    let (verdicts, cycles) = (stats.card_verdicts, stats.cycles);
    writeln!(out, "\nThe {card} card gave {verdicts} verdicts in {cycles} simulated cycles.")?;
    Ok(writeln!(out, "Next: `tickgate run FILE`, `tickgate serve` or `tickgate --help`.")?)
}
