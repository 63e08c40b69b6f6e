//! What a new journal begins with.

use tickgate_formats::Inputs;
use tickgate_journal::{Fact, Origin};
use tickgate_types::{Input, Source, SourceError};

use crate::ledger::Ledger;
use crate::venue::Venue;
use crate::{Config, Error, sample};

/// Sets the rules and applies the scenario. One that a crash cut short goes on from where it
/// stopped: nothing else reaches the engine before its end.
pub(crate) fn prepare(ledger: &mut Ledger, config: &Config) -> Result<(), Error> {
    match (ledger.desk().rules, config.rule_521) {
        (None, rules) => ledger.note(Fact::Rules(rules.unwrap_or_default())),
        (Some(kept), Some(asked)) if kept != asked => {
            let cause = format!("`rule_521` is {asked}, but the journal began under {kept}");
            return Err(Error::Settings(cause));
        }
        _ => {}
    }
    if ledger.desk().ready {
        return Ok(());
    }
    rehearse(ledger, config)?;
    let (mut inputs, mut applied) = (open(config)?, ledger.desk().inputs);
    while let Some(input) = inputs.next(&mut ledger.venue.names)? {
        match applied {
            _ if ledger.is_foreign(&input) => {}
            1.. => applied -= 1,
            0 => {
                let submitted = ledger.submit(input.event, Origin::Venue);
                submitted.map_err(|cause| SourceError { place: inputs.place(), cause })?;
            }
        }
        ledger.make_room();
    }
    inputs.warnings().iter().for_each(|warning| log::warn!("{warning}"));
    ledger.note(Fact::Ready);
    Ok(())
}

/// Finds any fault before the journal holds part of a scenario that will then be corrected.
fn rehearse(ledger: &Ledger, config: &Config) -> Result<(), SourceError> {
    let (mut inputs, mut venue) = (open(config)?, Venue::new(None));
    while let Some(Input { event, .. }) = inputs.next(&mut venue.names)? {
        let input = Input { time: ledger.now, event };
        if !venue.is_foreign(&input, &ledger.underlyings) {
            let submitted = venue.submit(input, Origin::Venue);
            submitted.map_err(|cause| SourceError { place: inputs.place(), cause })?;
        }
    }
    Ok(())
}

fn open(config: &Config) -> Result<Inputs, SourceError> {
    let mut inputs = Inputs::default();
    if config.sample_series {
        inputs.add_source(sample::series());
    }
    if let Some(path) = &config.scenario {
        inputs.add_path(path)?;
    }
    Ok(inputs)
}
