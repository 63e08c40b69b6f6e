//! Whether the card follows a channel's numbers and takes its quotes, and how it comes to.

use std::net::SocketAddrV4;

use tickgate_driver::quote_port::{Line, Outcome, Position, Protocol, Setting};
use tickgate_engine::Front;
use tickgate_feeds::Standing;
use tickgate_types::frame::Start;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Every frame comes as bytes.
    Lapsed,
    /// This command loads the channel. No frame has come since, if it is level.
    Loaded {
        command: u64,
        is_level: bool,
    },
    Taking,
    /// This command makes the channel lapse. Its records are void until the card shows that it has.
    Lapsing {
        command: u64,
    },
}

pub(super) struct Following {
    /// The channel's number on the card.
    index: u8,
    lines: Vec<(u8, SocketAddrV4)>,
    protocol: Protocol,
    phase: Phase,
    /// What it was last loaded with.
    loaded: Option<Standing>,
    /// The records that come are of the present numbering, symbols and rows.
    pub(super) has_sound_records: bool,
}

impl Following {
    /// Until a channel's first frame shows its protocol it is taken for ToM, which has no checksum
    /// that could keep a frame from the host.
    pub(super) fn new(index: u8, lines: Vec<(u8, SocketAddrV4)>, front: &mut Front) -> Following {
        let following = Following {
            index,
            lines,
            protocol: Protocol::Tom { venue: 0 },
            phase: Phase::Lapsed,
            loaded: None,
            has_sound_records: false,
        };
        following.set_lines(front);
        following
    }

    pub(super) fn set_protocol(&mut self, protocol: Protocol, front: &mut Front) {
        if std::mem::replace(&mut self.protocol, protocol) != protocol {
            self.set_lines(front);
        }
    }

    fn set_lines(&self, front: &mut Front) {
        for &(index, destination) in &self.lines {
            let line = Line { destination, protocol: self.protocol, channel: self.index };
            front.set(&Setting::Line { index, line: Some(line) });
        }
    }

    /// Follows a frame that came as bytes. `has_advanced` says that it had the highest number yet.
    pub(super) fn follow_frame(
        &mut self,
        outcome: Outcome,
        has_advanced: bool,
        standing: Option<Standing>,
        front: &mut Front,
    ) {
        let is_heeded = match self.phase {
            Phase::Loaded { command, .. } | Phase::Lapsing { command } => front.has_passed(command),
            Phase::Lapsed | Phase::Taking => true,
        };
        match (&mut self.phase, outcome) {
            (_, Outcome::Lapsed) if is_heeded => self.load(standing, front),
            // The card and the host now expect the same number.
            (Phase::Loaded { .. }, Outcome::Followed) if is_heeded && has_advanced => {
                self.take(front)
            }
            (Phase::Loaded { is_level, .. }, _) => *is_level = false,
            _ => {}
        }
    }

    /// Whether it will take the channel's quotes as soon as its load has landed.
    pub(super) fn is_resuming(&self) -> bool {
        matches!(self.phase, Phase::Loaded { is_level: true, .. })
    }

    pub(super) fn resume(&mut self, front: &mut Front) {
        if let Phase::Loaded { command, is_level: true } = self.phase
            && front.has_passed(command)
        {
            self.take(front);
        }
    }

    /// Whether the decoder has left the numbering that the card was given.
    pub(super) fn is_outdated_by(&self, standing: Option<Standing>) -> bool {
        let numbering = |standing: Standing| standing.numbering;
        self.loaded.is_some() && self.loaded.map(numbering) != standing.map(numbering)
    }

    /// Makes the card give up the channel, by a session that none of its frames has.
    pub(super) fn lapse(&mut self, front: &mut Front) {
        self.has_sound_records = false;
        let Some(loaded) = self.loaded.take() else { return };
        let load = Some(Position { session: !loaded.start.session, ..Position::default() });
        front.set(&Setting::Channel { index: self.index, load, take: false });
        self.phase = Phase::Lapsing { command: front.latest_command() };
    }

    fn load(&mut self, standing: Option<Standing>, front: &mut Front) {
        self.phase = Phase::Lapsed;
        self.loaded = standing;
        let Some(Standing { start, venue, .. }) = standing else { return };
        if venue.is_none() {
            self.set_protocol(Protocol::Opra, front);
        }
        let Start { number: expected, session, seconds, nanos } = start;
        let load = Some(Position { expected, session, seconds, nanos });
        front.set(&Setting::Channel { index: self.index, load, take: false });
        self.phase = Phase::Loaded { command: front.latest_command(), is_level: true };
    }

    fn take(&mut self, front: &mut Front) {
        front.set(&Setting::Channel { index: self.index, load: None, take: true });
        self.phase = Phase::Taking;
        self.has_sound_records = true;
    }
}
