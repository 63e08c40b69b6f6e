//! `tickgate review`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Context;
use tickgate_engine::Engine;
use tickgate_exports::ExportOptions;
use tickgate_formats::value;
use tickgate_review::Reviewer;
use tickgate_screening::{Files, Report, Screening};
use tickgate_types::{Capacity, Date};

use super::export_args::{EXPORTS, ExportArgs, date};
use crate::replay::{VenueArgs, pump, spare_inputs};

/// Screen trades under Rule 521, and list those that are worth a filing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tickgate review quotes.csv fills.csv --html review.html
  tickgate review feed.pcap fills.csv --map fills.csv:price=Px --capacity customer --csv")]
pub struct Args {
    /// Exports of fills, as brokers save them, and anything that `run` takes
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    venue: VenueArgs,

    /// Print JSON Lines in place of the table
    #[arg(long, conflicts_with = "csv")]
    json: bool,

    /// Print CSV in place of the table
    #[arg(long)]
    csv: bool,

    /// Also write one self-contained page, with a chart for each finding
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// List the trades that stand too, and why
    #[arg(long)]
    all: bool,

    /// A day without trading, besides weekends and US market holidays
    #[arg(long, value_name = "DATE", value_parser = date, value_delimiter = ',')]
    closure: Vec<Date>,

    /// How many changes of the market to remember, for order times, market events and charts
    #[arg(long, value_name = "N", default_value_t = Reviewer::DEFAULT_HISTORY)]
    history: usize,

    #[command(flatten)]
    exports: ExportArgs,

    /// The capacity of your own side, where the fills give none
    #[arg(long, value_parser = value::keyword::<Capacity>, default_value_t, help_heading = EXPORTS)]
    capacity: Capacity,

    /// Rule on fills even if their times or prices suggest that a file was misread
    #[arg(long, help_heading = EXPORTS)]
    unchecked: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    spare_inputs(&args.files, &args.html)?;
    let options = ExportOptions { capacity: args.capacity, ..args.exports.options() };
    let files = Files::open(&args.files, &options)?;
    // Opened first, so that a bad path does not cost a long run. An earlier page is kept until then.
    let open = |path: &PathBuf| {
        let mut options = File::options();
        options.create(true).append(true).open(path).with_context(|| path.display().to_string())
    };
    let page = args.html.as_ref().map(open).transpose()?;
    let report = screen(files, &args)?;

    if let Some(page) = page {
        write_page(&report, page).context("cannot write the page")?;
    }
    report.notes().iter().for_each(|note| log::info!("note: {note}"));
    let mut out = BufWriter::new(io::stdout().lock());
    match (args.json, args.csv) {
        (true, _) => report.write_json(&mut out)?,
        (_, true) => report.write_csv(&mut out)?,
        _ => report.write_table(&mut out)?,
    }
    out.flush()?;
    report.warnings().iter().for_each(|warning| log::warn!("{warning}"));
    log::info!("{}", report.summary());
    Ok(())
}

fn screen(files: Files, args: &Args) -> anyhow::Result<Report> {
    let Files { mut inputs, names, need_venue, notes, fills } = files;
    let mut reviewer = Reviewer::new(args.venue.rule_521(&args.files));
    reviewer.set_history(args.history);
    args.closure.iter().for_each(|&day| reviewer.add_closure(day));
    let attach = || tickgate_sim::attach(&args.venue.card, &Default::default()).map(Engine::new);
    let engine = need_venue.then(attach).transpose()?;
    let mut screening = Screening::new(reviewer, engine, names, args.html.is_some());
    if !args.unchecked {
        screening.check(fills);
    }
    pump(&mut inputs, true, |inputs| Ok(screening.feed(inputs)?))?;
    Ok(screening.finish(notes, args.all))
}

fn write_page(report: &Report, page: File) -> io::Result<()> {
    if page.metadata()?.is_file() {
        page.set_len(0)?;
    }
    let mut page = BufWriter::new(page);
    report.write_html(&mut page)?;
    page.flush()
}
