//! `tickgate generate`.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::builder::RangedU64ValueParser;
use tickgate_exports::Files;
use tickgate_flow::{Around, Flow, MAX_DAYS, OpraFlow, Regime, Settings, Survey};
use tickgate_formats::Escaped;
use tickgate_types::Names;
use tickgate_types::card::{MAX_SERIES, MAX_VENUES};

use super::decode::print_inputs;
use super::export_args::ExportArgs;

/// Write seeded order flow as JSON Lines, from nothing or around a capture's quotes
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tickgate generate --days 1 --regime drifting | tickgate run -
  tickgate generate --around feed.pcap > orders.jsonl && tickgate run feed.pcap orders.jsonl
  tickgate generate --opra day.pcap > orders.jsonl && tickgate run day.pcap orders.jsonl --ingress wire")]
pub struct Args {
    /// The same seed and options give the same flow
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
    /// How many events, besides the definitions of the series
    #[arg(long, value_name = "N", default_value_t = Settings::default().events)]
    events: u64,
    /// How many series; around a capture, its most quoted ones
    #[arg(long, value_name = "N", default_value_t = Settings::default().series)]
    #[arg(value_parser = between(1, MAX_SERIES))]
    series: usize,
    /// How many away venues quote them
    #[arg(long, value_name = "N", default_value_t = Settings::default().venues)]
    #[arg(value_parser = between(0, MAX_VENUES))]
    venues: usize,
    /// How prices move: calm, drifting or crashing
    #[arg(long, default_value = "calm")]
    regime: Regime,
    /// Whole trading days, each with its opening, a halt and the close
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_DAYS)))]
    days: Option<u32>,
    /// Only limit orders, IOCs, cancels and replaces, in price-time penny series
    #[arg(long)]
    plain: bool,
    /// Write only orders, priced and timed by this capture or file of quotes
    #[arg(long, value_name = "FILE", conflicts_with_all = ["venues", "regime", "days"])]
    around: Option<PathBuf>,
    /// Write the away quotes to this file, as a pcap capture of OPRA's A and B feeds
    #[arg(long, value_name = "FILE", conflicts_with = "around")]
    opra: Option<PathBuf>,
    /// How many quotes the OPRA capture holds, besides the events
    #[arg(long, value_name = "N", default_value_t = 100_000, requires = "opra")]
    quotes: u64,
    #[command(flatten)]
    exports: ExportArgs,
}

fn between(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    (least as u64..=most as u64).into()
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { seed, events, series, venues, regime, days, plain, around, opra, quotes, exports } =
        args;
    let days = days.unwrap_or(0);
    let settings =
        Settings { seed, events, series, venues, regime, plain, days, ..Settings::default() };
    let mut names = Names::default();
    if let Some(path) = opra {
        return with_capture(&settings, quotes, &path);
    }
    let Some(path) = around else {
        return print_inputs(Flow::new(&settings, &mut names), &mut names, |_, count| {
            Some((count, events))
        });
    };
    let name = path.to_string_lossy();
    let is_pipe = path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir());
    ensure!(!is_pipe, "{}: --around reads its file twice, so it cannot be a pipe", Escaped(&name));
    let paths = [path.clone()];
    let survey = Survey::of(&mut exports.open(&paths)?, &mut names)?;
    ensure!(
        !survey.is_empty(),
        "{}: no away quote in a defined series to trade around",
        Escaped(&name)
    );
    let again = Files::for_venue(&paths, &exports.options())?.inputs;
    print_inputs(Around::new(&settings, &survey, again, &mut names), &mut names, |_, count| {
        Some((count, events))
    })
}

fn with_capture(settings: &Settings, quotes: u64, path: &Path) -> anyhow::Result<()> {
    ensure!(settings.venues > 0, "--opra needs a venue to quote: give --venues 1 or more");
    ensure!(path != Path::new("-"), "--opra needs a file, since the events go to standard output");
    let name = Escaped(&path.to_string_lossy()).to_string();
    let mut names = Names::default();
    let flow = File::create(path)
        .and_then(|file| OpraFlow::new(settings, quotes, &name, BufWriter::new(file), &mut names))
        .context(name)?;
    print_inputs(flow, &mut names, |_, count| Some((count, settings.events)))
}
