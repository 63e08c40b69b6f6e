//! What a new journal begins with.

use tickgate_formats::Inputs;
use tickgate_journal::{Fact, Origin};
use tickgate_types::{Input, Revision, RiskEvent, Source, SourceError};
use tickgate_venue::Refusal;

use super::sequencer::Sequencer;
use crate::config::Config;
use crate::error::Error;
use crate::sample;
use crate::state::State;

/// Sets the rules and applies the scenario. One that a crash cut short goes on from where it
/// stopped: nothing else reaches the engine before its end.
pub(crate) fn prepare(sequencer: &mut Sequencer, config: &Config) -> Result<(), Error> {
    match (sequencer.state().rules(), config.rule_521) {
        (None, rules) => sequencer.note(Fact::Rules(rules.unwrap_or_default())),
        (Some(kept), Some(asked)) if kept != asked => {
            let cause = format!("`rule_521` is {asked}, but the journal began under {kept}");
            return Err(Error::Settings(cause));
        }
        _ => {}
    }
    revise(sequencer);
    if sequencer.state().is_ready() {
        return set_order_monitor(sequencer, config);
    }
    rehearse(sequencer, config)?;
    let mut inputs = open(config)?;
    let mut applied = sequencer.settled().inputs();
    while let Some(Input { event, .. }) = inputs.next(sequencer.names_mut())? {
        match sequencer.own_input(event) {
            None => {}
            Some(_) if applied > 0 => applied -= 1,
            Some(input) => sequencer.submit(input).map_err(|refusal| fault(&inputs, &refusal))?,
        }
        sequencer.make_room();
    }
    inputs.warnings().iter().for_each(|warning| log::warn!("{warning}"));
    // A scenario may have named a revision.
    revise(sequencer);
    sequencer.note(Fact::Ready);
    set_order_monitor(sequencer, config)
}

fn set_order_monitor(sequencer: &mut Sequencer, config: &Config) -> Result<(), Error> {
    let is_active = sequencer.settled().market().has_order_monitor();
    let Some(active) = config.order_monitor.filter(|&active| active != is_active) else {
        return Ok(());
    };
    let input = Input { time: sequencer.now(), event: RiskEvent::OrderMonitor { active }.into() };
    sequencer
        .submit(input)
        .map_err(|refusal| Error::Settings(format!("`order_monitor`: {refusal}")))
}

/// Goes on under the latest rules. What the journal holds keeps the ones that it was written under.
fn revise(sequencer: &mut Sequencer) {
    if sequencer.settled().revision() == Revision::LATEST {
        return;
    }
    if sequencer.state().is_ready() {
        log::info!(
            "the journal was written under an earlier revision of the rules, which ends here"
        );
    }
    sequencer.note(Fact::Revision(Revision::LATEST));
}

/// Finds any fault before the journal holds part of a scenario that will then be corrected.
fn rehearse(sequencer: &Sequencer, config: &Config) -> Result<(), SourceError> {
    let mut inputs = open(config)?;
    let mut state = State::new();
    state.note(Fact::Revision(Revision::LATEST));
    while let Some(Input { event, .. }) = inputs.next(state.names_mut())? {
        let input = Input { time: sequencer.now(), event };
        if !state.is_foreign(&input, sequencer.underlyings()) {
            state.submit(&input, Origin::Venue).map_err(|refusal| fault(&inputs, &refusal))?;
        }
    }
    Ok(())
}

fn fault(inputs: &Inputs, refusal: &Refusal) -> SourceError {
    SourceError { place: inputs.place(), cause: refusal.to_string() }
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
