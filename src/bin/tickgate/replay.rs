//! Running files through a venue: the options and the loop that `run`, `review` and `demo` share.

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tickgate::review::RuleVersion;
use tickgate::{CardChoice, Names, Options, Report, Source, Venue};
use tickgate_formats::Inputs;

/// Inputs between two looks at the clock and the warnings.
const STRIDE: u64 = 1024;
/// A run that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct VenueArgs {
    /// verilator, rust-hdl, model, a PCI address, or the path of a `tickgate card` or a device
    #[arg(long, value_name = "KIND", default_value_t)]
    pub card: CardChoice,

    /// The text of Rule 521 that reviews follow: 2015 or 2022 [default: a journal's own, or 2022]
    #[arg(long, value_name = "YEAR")]
    rule_521: Option<RuleVersion>,
}

impl VenueArgs {
    pub fn rule_521(&self, files: &[PathBuf]) -> RuleVersion {
        let kept = || files.iter().find_map(|file| tickgate_journal::rules(file));
        self.rule_521.or_else(kept).unwrap_or_default()
    }

    pub fn options(&self, files: &[PathBuf]) -> Options {
        let mut options = Options::default();
        (options.card, options.rule_521) = (self.card.clone(), self.rule_521(files));
        options
    }
}

/// Warnings, and a bar on a terminal, on standard error.
struct Watch {
    started: Instant,
    /// `None` where the bar would break into the output.
    bar: Option<ProgressBar>,
}

impl Watch {
    fn warn(&self, inputs: &mut Inputs) {
        for warning in inputs.warnings() {
            let show = || log::warn!("{warning}");
            self.bar.as_ref().map_or_else(show, |bar| bar.suspend(show));
        }
    }

    fn show(&self, inputs: &Inputs, count: u64) {
        let Some(bar) = self.bar.as_ref().filter(|_| self.started.elapsed() > QUIET_START) else {
            return;
        };
        let progress = inputs.progress();
        let template = match progress.total {
            Some(_) => "{wide_bar} {percent}%  {msg}, {eta} left",
            None => "{spinner} {bytes}  {msg}",
        };
        bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
        bar.update(|state| {
            state.set_len(progress.total.unwrap_or(u64::MAX));
            state.set_pos(progress.read);
        });
        bar.set_message(format!("{count} events"));
    }
}

/// Refuses to write over one of the `inputs`.
pub fn spare_inputs<'a>(
    inputs: &[PathBuf],
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> anyhow::Result<()> {
    for written in outputs.into_iter().filter_map(|path| path.canonicalize().ok()) {
        let is_input =
            inputs.iter().any(|file| file.canonicalize().is_ok_and(|file| file == written));
        let written = written.display();
        anyhow::ensure!(!is_input, "{written}: this is an input, and would be overwritten");
    }
    Ok(())
}

/// Calls `step`, which says how many inputs it took, until it takes none. Returns their number.
pub fn pump<Taken: Into<u64>>(
    inputs: &mut Inputs,
    show_progress: bool,
    mut step: impl FnMut(&mut Inputs) -> anyhow::Result<Taken>,
) -> anyhow::Result<u64> {
    let bar = show_progress
        .then(|| ProgressBar::no_length().with_finish(indicatif::ProgressFinish::AndClear));
    let watch = Watch { started: Instant::now(), bar };
    let mut count = 0;
    let ended = loop {
        let before = count;
        match step(inputs).map(Into::into) {
            Ok(taken @ 1..) => count += taken,
            ended => break ended,
        }
        if count / STRIDE > before / STRIDE {
            watch.warn(inputs);
            watch.show(inputs, count);
        }
    };
    watch.warn(inputs);
    ended.map(|_| count)
}

/// Runs `inputs` to their end, passes every report to `each`, and returns the number of inputs.
/// When a file turns out to be bad, the reports of all that came before it are passed on first.
pub fn replay(
    inputs: &mut Inputs,
    venue: &mut Venue,
    show_progress: bool,
    mut each: impl FnMut(Report, &Names) -> io::Result<()>,
) -> anyhow::Result<u64> {
    let mut pass_on = |venue: &mut Venue| -> io::Result<()> {
        while let Some(report) = venue.next_report() {
            each(report, venue.names())?;
        }
        Ok(())
    };
    let ended = pump(inputs, show_progress, |inputs| {
        let taken = venue.feed_several(inputs)?;
        pass_on(venue)?;
        Ok(taken)
    });
    match ended {
        Ok(_) => venue.finish(),
        Err(_) => venue.drain(),
    }
    pass_on(venue)?;
    ended
}
