//! The turn's step for the console. It comes last, so that no reply waits for it.

use super::Server;
use crate::console::{Health, Query};

impl Server {
    #[cold]
    pub(super) fn attend_console(&mut self) {
        let now = self.now();
        let time = self.context.now();
        // Dropping the caller tells it that the query has been dealt with.
        let (query, _caller) = self.query.take().unzip();
        let (read, health) = match query {
            Some(Query::Read(read)) => (Some(read), None),
            Some(Query::Health(answer)) => (None, Some(answer)),
            None => (None, None),
        };
        self.context.sequencer.with_recorder(|recorder, state| {
            let Some(mut reading) = self.watch.attend(recorder, state, now, time) else { return };
            reading.time_turn(now);
            if let Some(read) = read {
                read(reading);
            }
        });
        if let Some(answer) = health {
            // It may have given up.
            let _ = answer.try_send(self.health());
        }
    }

    fn health(&mut self) -> Health {
        let status = self.status();
        let context = &self.context;
        let journal = context.sequencer.journal().progress();
        let is_connected = |session| context.connection_of(session).is_some();
        let health = Health::new(status, journal, context.state(), is_connected);
        health.with_feeds(self.inbound.feed_states(context))
    }
}
