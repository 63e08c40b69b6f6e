//! The software model, keeping all that it was asked and answered.

use tickgate_model::Model;
use tickgate_types::card::{Card, Command, Completion};

/// A card whose work can be measured again, on the model or on the gateware.
#[derive(Default)]
pub struct Recorder {
    pub(crate) model: Model,
    /// In order.
    pub exchanges: Vec<(Command, Completion)>,
}

impl Card for Recorder {
    fn execute(&mut self, command: &Command) -> Completion {
        let completion = self.model.execute(command);
        self.exchanges.push((*command, completion));
        completion
    }
}
