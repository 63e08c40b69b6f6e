//! How the live channels stand, for the console.

use std::net::SocketAddr;
use std::time::Duration;

use super::Inbound;
use crate::context::Context;

pub(crate) struct FeedState<'a> {
    pub(crate) addresses: &'a [SocketAddr],
    pub(crate) venue: Option<&'a str>,
    /// Since its last datagram. `None` while its link counts as down.
    pub(crate) quiet: Option<Duration>,
    /// The series that it has not named are stale.
    pub(crate) lacks_names: bool,
    pub(crate) is_on_card: bool,
}

impl Inbound {
    pub(crate) fn feed_states<'a>(
        &'a self,
        context: &'a Context,
    ) -> impl Iterator<Item = FeedState<'a>> {
        let now = context.sequencer.time().monotonic();
        self.live.iter().zip(&self.lack_names).map(move |(live, &lacks_names)| FeedState {
            addresses: &live.addresses,
            venue: live.venue.map(|venue| &context.state().names()[venue]),
            quiet: live.heard.map(|heard| now - heard),
            lacks_names,
            is_on_card: live.on_card.is_some(),
        })
    }
}
