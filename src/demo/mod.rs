//! The short day that `tickgate demo` and `make demo` trade. Not part of the stable API.

mod frame;

use std::io::{self, Stdout, Write};

use tickgate_feeds::Capture;
use tickgate_formats::Printer;

use crate::{CardChoice, Ingress, Options, Venue};

/// The scenarios' comments are the narration.
pub const DAY: &str = include_str!("day.jsonl");
const BEFORE_THE_FRAME: &str = include_str!("frame.jsonl");

/// Prints the day and its outcomes on standard output.
pub fn run(mut options: Options) -> anyhow::Result<()> {
    let mut out = io::stdout();
    let mut printer = Printer::table(io::stdout()).show_inputs();
    let stats = play(DAY, &options, &mut printer)?.stats();

    if options.card != CardChoice::Model {
        options.ingress = Ingress::Wire;
    }
    let mut venue = play(BEFORE_THE_FRAME, &options, &mut printer)?;
    let frame = frame::build()?;
    for row in frame.chunks(32) {
        let bytes: Vec<String> = row.iter().map(|byte| format!("{byte:02x}")).collect();
        writeln!(out, "#   {}", bytes.join(" "))?;
    }
    let file = frame::capture(&frame);
    let mut capture = Capture::new("demo", file.as_slice());
    while venue.feed(&mut capture)? {}
    venue.drain();
    narrate(if venue.stats().wire_quotes > 0 {
        "The card checks the frame, finds the series, and gives the host the quote with the new \
         ABBO. The order follows the offer."
    } else {
        "This card has no quote port, so the host reads the frame. The order follows the offer."
    })?;
    print_reports(&mut venue, &mut printer)?;

    let card = &options.card;
    let verdicts = stats.card_verdicts + venue.stats().card_verdicts;
    let cycles = stats.cycles + venue.stats().cycles;
    Ok(writeln!(out, "\nThe {card} card gave {verdicts} verdicts in {cycles} simulated cycles.")?)
}

/// Runs a scenario on a new venue.
fn play(scenario: &str, options: &Options, printer: &mut Printer<Stdout>) -> anyhow::Result<Venue> {
    let mut venue = Venue::attach(options)?;
    for line in scenario.lines() {
        if let Some(narration) = line.strip_prefix("# ") {
            narrate(narration)?;
        }
        venue.submit_json(line)?;
        venue.drain();
        print_reports(&mut venue, printer)?;
    }
    Ok(venue)
}

fn narrate(text: &str) -> io::Result<()> {
    writeln!(io::stdout(), "\n# {}", text.replace(". ", ".\n# "))
}

fn print_reports(venue: &mut Venue, printer: &mut Printer<Stdout>) -> io::Result<()> {
    while let Some(report) = venue.next_report() {
        report.print(printer, venue.names())?;
    }
    printer.flush()
}
