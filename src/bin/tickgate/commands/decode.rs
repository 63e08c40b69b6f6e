//! `tickgate decode`.

use std::io;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tickgate_formats::Printer;
use tickgate_types::{Names, Source};

use super::export_args::ExportArgs;

/// Inputs between two steps of the bar, so that a short run shows none.
const PROGRESS_STRIDE: u64 = 1 << 18;

/// Print a capture, a vendor's quotes or a CSV file as JSON Lines input events
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickgate decode feed.pcap.gz > quotes.jsonl")]
pub struct Args {
    /// Captures, exports of quotes, CSV or JSON Lines, merged by time; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    exports: ExportArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    print_inputs(args.exports.open(&args.files)?, &mut Names::default(), |inputs, _| {
        let progress = inputs.progress();
        Some((progress.read, progress.total?))
    })
}

/// Prints `source` as JSON Lines. `progress` takes the count so far, and gives a part and a whole.
pub fn print_inputs<S: Source>(
    mut source: S,
    names: &mut Names,
    progress: impl Fn(&S, u64) -> Option<(u64, u64)>,
) -> anyhow::Result<()> {
    // On a terminal the bar would break into the events, and in a pipeline into the next command's.
    let to_file = Path::new("/dev/stdout").is_file();
    let bar = if to_file { ProgressBar::no_length() } else { ProgressBar::hidden() };
    let bar = bar
        .with_style(ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")?)
        .with_finish(ProgressFinish::AndClear);
    let (mut printer, mut count) = (Printer::json(io::stdout().lock()).show_inputs(), 0);
    loop {
        let next = source.next(names);
        for warning in source.warnings() {
            bar.suspend(|| eprintln!("warning: {warning}"));
        }
        let Ok(Some(input)) = next else {
            printer.flush()?;
            return Ok(next.map(drop)?);
        };
        printer.input(&input, names)?;
        count += 1;
        if count % PROGRESS_STRIDE == 0
            && let Some((part, whole)) = progress(&source, count)
        {
            bar.set_length(whole);
            bar.set_position(part);
        }
    }
}
