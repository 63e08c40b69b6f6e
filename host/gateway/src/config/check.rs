//! The ranges of the settings.

use std::collections::HashSet;

use super::{Config, Console, Limits, Login, Password};

impl Config {
    /// The first setting that is out of range, or at odds with another.
    pub(crate) fn check(&self) -> Result<(), String> {
        let is_reachable = self.meo.is_some() || self.fix.is_some() || self.control.is_some();
        let has_data = self.tom.is_some() || self.metrics.is_some() || !self.feeds.is_empty();
        if !is_reachable && !has_data && self.cluster.is_none() && self.console.is_none() {
            return Err(
                "nothing could reach this venue: add `[meo]` or `[fix]`, with `listen`".into()
            );
        }
        self.console.iter().try_for_each(Console::check)?;
        let mut usernames = HashSet::new();
        let mut comp_ids = HashSet::new();
        for login in &self.logins {
            let username = &*login.username;
            let comp_id = login.comp_id();
            let member = &login.member;
            if !(1..=4).contains(&member.len())
                || !member.bytes().all(|c| c.is_ascii_alphanumeric())
            {
                return Err(format!("`member` must be 1 to 4 letters and digits, not {member:?}"));
            }
            word("username", username, 5)?;
            word("computer_id", &login.computer_id, 8)?;
            word("comp_id", comp_id, 32)?;
            if login.from.as_ref().is_some_and(Vec::is_empty) {
                return Err(format!("login {username:?} has no address in its `from`"));
            }
            if login.drop_copy && (login.cancel_on_disconnect || login.card_replies) {
                return Err(format!(
                    "login {username:?} is a `drop_copy`, so it has no orders for \
                     `cancel_on_disconnect` or `card_replies`"
                ));
            }
            let is_printable = |text: &str| text.bytes().all(|c| matches!(c, b' '..=b'~'));
            if let Some(Password(text)) = &login.password
                && !((1..=128).contains(&text.len()) && is_printable(text))
            {
                return Err("a `password` must be 1 to 128 printable ASCII characters".into());
            }
            if !usernames.insert(username.to_ascii_uppercase()) || !comp_ids.insert(comp_id) {
                return Err(format!("login {username:?} shares its `username` or `comp_id`"));
            }
        }
        for feed in &self.feeds {
            if feed.listen.is_empty() == feed.capture.is_none() {
                return Err("a `feed` needs either `listen` or `capture`".into());
            } else if feed.speed.is_nan() || feed.speed < 0.001 {
                return Err("`speed` must be at least 0.001".into());
            }
            feed.venue.iter().try_for_each(|venue| word("venue", venue, 32))?;
            if let Some(recovery) = &feed.recovery {
                if feed.capture.is_some() {
                    return Err("a `capture` has no `recovery`".into());
                }
                word("recovery.username", &recovery.username, 5)?;
                word("recovery.computer_id", &recovery.computer_id, 8)?;
                recovery.protocol.iter().try_for_each(|it| word("recovery.protocol", it, 8))?;
            }
        }
        let Limits { connections, messages_per_second, backlog_kib, .. } = self.limits;
        let disk = self.disk;
        let lease_ms = self.cluster.as_ref().map_or(u32::MAX, |cluster| cluster.lease_ms);
        let least = [
            ("connections", connections, 1),
            ("messages_per_second", messages_per_second, 1),
            ("backlog_kib", backlog_kib, 1),
            ("login_ms", self.limits.login_ms, 1),
            ("silence_ms", self.limits.silence_ms, 1),
            ("refusals", self.limits.refusals, 1),
            ("card_ms", self.matching.card_ms, 1),
            ("sync_ms", disk.sync_ms, 1),
            ("segment_kib", disk.segment_kib, 512),
            ("snapshot_kib", disk.snapshot_kib, 1),
            ("lease_ms", lease_ms, 100),
            ("replicas", self.cluster.as_ref().map_or(1, |cluster| cluster.replicas), 1),
        ];
        match least.iter().find(|(_, value, least)| value < least) {
            Some((key, _, least)) => Err(format!("`{key}` must be at least {least}")),
            None => Ok(()),
        }
    }

    /// What is allowed, but seldom meant.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.meo.is_none() && self.fix.is_none() {
            warnings.push("there is no `[meo]` and no `[fix]`, so no member can connect".into());
        }
        let gap_fill = self.tom.as_ref().and_then(|tom| tom.gap_fill);
        let ports = [
            ("meo", self.meo.map(|meo| meo.listen), "`from`"),
            ("fix", self.fix.map(|fix| fix.listen), "`from` or `password`"),
            ("gap-fill", gap_fill, "`from`"),
        ];
        for (service, address, cure) in ports {
            let Some(address) = address.filter(|it| !it.ip().is_loopback()) else { continue };
            let is_open = |login: &&Login| {
                let is_let_in =
                    if service == "fix" { login.password.is_none() } else { !login.drop_copy };
                login.from.is_none() && is_let_in
            };
            let mut open = self.logins.iter().filter(is_open);
            if let Some(Login { username, .. }) = open.next() {
                let others = open.count();
                warnings.push(format!(
                    "{service} listens on {address}, beyond loopback, and anyone who knows the names \
                     can log in as {username} or {others} other logins; give each a {cure}"
                ));
            }
        }
        if let Some(Console { listen, .. }) = &self.console
            && !listen.ip().is_loopback()
        {
            warnings.push(format!(
                "the console listens on {listen}, beyond loopback, and has no login; it names no \
                 member there, but anyone who reaches it can read the books"
            ));
        }
        warnings
    }
}

fn word(key: &str, text: &str, most: usize) -> Result<(), String> {
    let fits = (1..=most).contains(&text.len()) && text.bytes().all(|c| c.is_ascii_graphic());
    let fault =
        || format!("`{key}` must be 1 to {most} ASCII characters and no space, not {text:?}");
    fits.then_some(()).ok_or_else(fault)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_beyond_loopback_draws_a_warning_unless_each_login_is_guarded() {
        let warned_ports = |host: &str, guard: &str| {
            let text = format!(
                "meo.listen = '{host}:1'\nfix.listen = '{host}:2'\n\
                 [[login]]\nmember = 'A'\nusername = 'U'\ncomputer_id = 'C'\n{guard}"
            );
            let warnings = toml::from_str::<Config>(&text).unwrap().warnings();
            warnings.iter().map(|warning| warning[..3].to_owned()).collect::<Vec<_>>()
        };
        assert!(warned_ports("127.0.0.1", "").is_empty());
        assert_eq!(warned_ports("0.0.0.0", ""), ["meo", "fix"]);
        assert_eq!(warned_ports("0.0.0.0", "password = 'secret'"), ["meo"]);
        assert!(warned_ports("0.0.0.0", "from = '10.0.0.0/8'").is_empty());
    }
}
