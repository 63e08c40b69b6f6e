//! `tickgate run`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Context;
use tickgate::{CardChoice, Ingress, Options, Outcome, Output, Report, Venue};
use tickgate_formats::{Inputs, Printer};

use super::export_args::ExportArgs;
use crate::replay::{VenueArgs, replay, spare_inputs};
use crate::tape::Tape;

/// Run scenarios, captures and journals through the card, merged by time
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tickgate run quotes.pcap orders.jsonl --json --stats stats.json"
)]
pub struct Args {
    /// Scenarios, captures, vendors' quotes or journal folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    venue: VenueArgs,

    /// How inputs reach the card: by its command ring, or as MEO bytes and a capture's own frames
    #[arg(long, value_parser = ["ring", "wire"], default_value = "ring", ignore_case = true)]
    ingress: String,

    /// Print JSON Lines in place of the table
    #[arg(long)]
    json: bool,

    /// Write the simulated card's waveform, as VCD
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Write the run's statistics, as one JSON object
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,

    #[command(flatten)]
    exports: ExportArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    spare_inputs(&args.files, args.trace.iter().chain(&args.stats))?;
    let inputs = args.exports.open(&args.files)?;
    // Made first, so that a bad path does not cost a long run.
    let create = |path: &PathBuf| File::create(path).with_context(|| path.display().to_string());
    let stats_file = args.stats.as_ref().map(create).transpose()?;
    let mut options = args.venue.options(&args.files);
    options.trace = args.trace;
    if args.ingress.eq_ignore_ascii_case("wire") {
        options.ingress = Ingress::Wire;
    }
    let stats = print_run(inputs, &options, args.json)?;
    if let Some(mut file) = stats_file {
        writeln!(file, "{stats}").context("cannot write the statistics")?;
    }
    Ok(())
}

/// Prints a run's tape and a summary of it, and returns its statistics.
fn print_run(
    mut inputs: Inputs,
    options: &Options,
    is_json: bool,
) -> anyhow::Result<serde_json::Value> {
    let mut venue = Venue::attach(options)?;
    let started = Instant::now();
    let printer = if is_json { Printer::json(io::stdout()) } else { Printer::table(io::stdout()) };
    let mut tape = Tape::start(printer)?;
    let (mut trades, mut contracts, mut rejected) = (0u64, 0u64, 0u64);
    let events = replay(&mut inputs, &mut venue, !io::stdout().is_terminal(), |report, names| {
        match &report {
            // Only a table describes an outcome by its input.
            Report::Input(_) if is_json => return Ok(()),
            Report::Output(Output { outcome: Outcome::Trade(trade), .. }) => {
                trades += 1;
                contracts += u64::from(trade.qty);
            }
            Report::Output(Output { outcome: Outcome::Rejected { .. }, .. }) => rejected += 1,
            _ => {}
        }
        tape.push(report, names)
    });
    tape.finish(venue.names())?;
    let events = events?;
    let seconds = started.elapsed().as_secs_f64();

    let card = options.card.to_string();
    let stats = venue.stats();
    // The process is about to end, and only a real or simulated card has to be shut down.
    if options.card == CardChoice::Model {
        std::mem::forget(venue);
    }
    log::info!(
        "{events} events in {seconds:.2} s: {trades} trades for {contracts} contracts, {rejected} rejected"
    );
    log::info!(
        "card {card}: {} verdicts in {} cycles; {} decided without it",
        stats.card_verdicts,
        stats.cycles,
        stats.host_verdicts
    );
    if stats.wire_units > 0 {
        let (units, kills) = (stats.wire_units, stats.wire_kills);
        log::info!(
            "order port: {units} orders, cancels and replaces; {kills} answered by the card"
        );
    }
    if stats.wire_quotes > 0 {
        let (by_card, by_host) = (stats.wire_quotes, stats.host_quotes);
        log::info!("quote port: {by_card} quotes applied by the card; {by_host} by the host");
    }
    Ok(serde_json::json!({
        "card": card,
        "cycles": stats.cycles,
        "commands": stats.commands,
        "card_verdicts": stats.card_verdicts,
        "host_verdicts": stats.host_verdicts,
        "asked_again": stats.asked_again,
        "reloads": stats.reloads,
        "peak_in_flight": stats.peak_in_flight,
        "wire_units": stats.wire_units,
        "wire_kills": stats.wire_kills,
        "wire_quotes": stats.wire_quotes,
        "host_quotes": stats.host_quotes,
        "events": events,
        "trades": trades,
        "contracts": contracts,
        "rejected": rejected,
        "seconds": seconds,
    }))
}
