//! `tickgate generate`.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::builder::RangedU64ValueParser;
use tickgate_flow::{Around, Flow, MAX_DAYS, Regime, Settings, Survey};
use tickgate_formats::{Escaped, Inputs};
use tickgate_types::Names;
use tickgate_types::card::{MAX_SERIES, MAX_VENUES};

use super::decode::print_inputs;

/// Write seeded order flow as JSON Lines, from nothing or around a capture's quotes
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tickgate generate --days 1 --regime drifting | tickgate run -
  tickgate generate --around feed.pcap > orders.jsonl && tickgate run feed.pcap orders.jsonl")]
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
    #[arg(long, value_name = "CAPTURE", conflicts_with_all = ["venues", "regime", "days"])]
    around: Option<PathBuf>,
}

fn between(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    (least as u64..=most as u64).into()
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { seed, events, series, venues, regime, days, plain, around } = args;
    let days = days.unwrap_or(0);
    let settings =
        Settings { seed, events, series, venues, regime, plain, days, ..Settings::default() };
    let mut names = Names::default();
    let Some(path) = around else {
        return print_inputs(Flow::new(&settings, &mut names), &mut names, |_, count| {
            Some((count, events))
        });
    };
    let name = path.to_string_lossy();
    let is_pipe = path == Path::new("-") || (path.exists() && !path.is_file() && !path.is_dir());
    ensure!(!is_pipe, "{}: --around reads its file twice, so it cannot be a pipe", Escaped(&name));
    let open = || {
        let mut inputs = Inputs::default();
        inputs.add_path(&path).map(|()| inputs)
    };
    let survey = Survey::of(&mut open()?, &mut names)?;
    ensure!(
        !survey.is_empty(),
        "{}: no away quote in a defined series to trade around",
        Escaped(&name)
    );
    print_inputs(Around::new(&settings, &survey, open()?, &mut names), &mut names, |_, count| {
        Some((count, events))
    })
}
