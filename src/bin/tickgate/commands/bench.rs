//! `tickgate bench`.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use clap::ValueEnum;
use tickgate::CardChoice;
use tickgate_bench::{Remote, Report, Section, Settings};

use crate::login::LoginArgs;

/// Measure latency under open-loop load, here or on a running gateway
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tickgate bench --plots plots
  tickgate bench ring book --rate 2000000 --json
  tickgate bench --connect 127.0.0.1:9001")]
pub struct Args {
    /// What to measure [default: all]
    #[arg(value_name = "SECTION", ignore_case = true)]
    sections: Vec<Section>,
    /// The card to measure beside the software model: verilator, rust-hdl, model, a PCI address or a path
    #[arg(long, value_name = "KIND", default_value_t)]
    card: CardChoice,
    /// How long each latency is measured for, up to an hour
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    seconds: Duration,
    /// Requests a second, in the place of each section's own rate
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=50_000_000))]
    rate: Option<u32>,
    /// The PCIe round trip that the budget assumes
    #[arg(long, value_name = "NS", default_value_t = 900)]
    pcie_ns: u32,
    /// Print one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// Write a plot of each section's latencies into this folder, as SVG
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
    /// Measure the gateway at this MEO address, with IOC bids for 1 contract at the lowest price
    #[arg(long, value_name = "ADDR", conflicts_with_all = ["sections", "card", "pcie_ns"])]
    #[arg(help_heading = "A running gateway")]
    connect: Option<String>,
    /// The series to bid in [default: the first listed]
    #[arg(long, value_name = "NAME", requires = "connect", help_heading = "A running gateway")]
    series: Option<String>,
    #[command(flatten, next_help_heading = "A running gateway")]
    login: LoginArgs,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number from 0.001 to 3600")
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { sections, card, seconds, rate, pcie_ns, json, plots, connect, series, login } = args;
    if cfg!(debug_assertions) {
        log::warn!("this is a debug build, so its figures say little: use cargo build --release");
    }
    // Made first, so that a bad path does not cost a long run.
    if let Some(folder) = &plots {
        fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
    }
    let settings = Settings { card, duration: seconds, rate, pcie_ns };
    let mut report = Report::of_this_machine();
    if let Some(address) = connect {
        report.measure_remote(&Remote { address, login: login.login(), series }, &settings)?;
    } else {
        let is_wanted = |section: &&Section| sections.is_empty() || sections.contains(section);
        for &section in Section::value_variants().iter().filter(is_wanted) {
            log::info!("measuring: {}", format!("{section:?}").to_lowercase());
            report.measure(section, &settings)?;
        }
    }
    if let Some(folder) = plots {
        for (name, svg) in report.plots()? {
            let path = folder.join(name);
            fs::write(&path, svg).with_context(|| path.display().to_string())?;
        }
    }
    let text = if json { serde_json::to_string(&report)? + "\n" } else { report.to_string() };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
