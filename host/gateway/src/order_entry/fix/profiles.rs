//! Carries the logins' settings into the journal, where replays and standbys find them.

use tickgate_journal::{Dialect, Fact, FixProfile, Protocol, SessionId};

use crate::config::{self, Login};
use crate::journaling::Sequencer;

pub(super) fn of(login: &Login) -> FixProfile {
    let dialect = match login.dialect {
        config::Dialect::Miax => Dialect::Miax,
        config::Dialect::Standard => Dialect::Standard,
    };
    FixProfile { dialect, is_drop_copy: login.drop_copy }
}

pub(super) fn note(session: SessionId, profile: FixProfile, sequencer: &mut Sequencer) {
    if sequencer.state().fix().profile(session) != Some(profile) {
        sequencer.note(Fact::FixProfile(session, profile));
    }
}

/// Brings every FIX session up to the settings. A drop copy's session begins here and not at its
/// first Logon, so that it misses nothing.
pub(crate) fn note_fix_profiles(logins: &[Login], sequencer: &mut Sequencer) {
    for login in logins.iter().filter(|login| login.drop_copy) {
        sequencer.session(Protocol::Fix, &login.member, login.comp_id());
        sequencer.make_room();
    }
    for id in sequencer.state().sessions().ids() {
        let state = sequencer.state();
        let session = &state.sessions()[id];
        if session.protocol != Protocol::Fix {
            continue;
        }
        let member = &state.names()[session.member];
        let login = logins.iter().find(|it| it.comp_id() == session.name && it.member == *member);
        // A session that has lost its login is copied nothing more.
        let dialect = state.fix().profile(id).unwrap_or_default().dialect;
        note(id, login.map_or(FixProfile { dialect, is_drop_copy: false }, of), sequencer);
        sequencer.make_room();
    }
}
