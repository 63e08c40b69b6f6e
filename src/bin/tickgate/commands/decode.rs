//! `tickgate decode`.

use std::io;
use std::path::PathBuf;

use tickgate_formats::{Inputs, Printer};
use tickgate_types::{Names, Source};

/// Print a capture or CSV file as JSON Lines input events
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickgate decode feed.pcap.gz > quotes.jsonl")]
pub struct Args {
    /// Captures, CSV or JSON Lines, merged by time; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (mut inputs, mut names) = (Inputs::default(), Names::default());
    args.files.iter().try_for_each(|path| inputs.add_path(path))?;
    let mut printer = Printer::json(io::stdout().lock()).show_inputs();
    loop {
        let next = inputs.next(&mut names);
        for warning in inputs.warnings() {
            eprintln!("warning: {warning}");
        }
        let Ok(Some(input)) = next else {
            printer.flush()?;
            return Ok(next.map(drop)?);
        };
        printer.input(&input, &names)?;
    }
}
