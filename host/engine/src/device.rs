//! The attached card, with the model beside it to reload it from and to stand in for it.

use std::thread;
use std::time::{Duration, Instant};

use crossbeam_utils::Backoff;
use tickgate_driver::member::Member;
use tickgate_driver::order_port::{Heard, Setting};
use tickgate_driver::quote_port::{self, QuotePort};
use tickgate_driver::session_port::SessionPort;
use tickgate_driver::{Fault, Port};
use tickgate_model::Model;
use tickgate_types::card::{Card, Command, Completion};

use crate::Stats;

/// A card that is reset this often without finishing one reload has failed.
const RELOAD_TRIES: u32 = 64;
/// After this long without an answer, waiting gives the core away.
const NAP_AFTER: Duration = Duration::from_micros(500);

pub(crate) struct Device {
    port: Option<Box<dyn Port>>,
    /// Follows every command as its input is applied.
    pub shadow: Model,
    pub patience: Duration,
    pub fault: Option<Fault>,
    pub stats: Stats,
    /// Not yet in `stats`.
    model_verdicts: u64,
    in_flight: usize,
    silent_since: Option<Instant>,
}

/// The model, counting what it answers.
pub(crate) struct Counted<'a>(&'a mut Device);

impl Card for Counted<'_> {
    #[inline(always)]
    fn execute(&mut self, command: &Command) -> Completion {
        self.0.stats.commands += 1;
        self.0.model_verdicts += u64::from(matches!(command, Command::Order(_)));
        self.0.shadow.execute(command)
    }
}

fn answers(command: &Command, completion: &Completion) -> bool {
    match command {
        Command::Order(_) => matches!(completion, Completion::Verdict(_)),
        Command::Away { .. } | Command::Read { .. } => matches!(completion, Completion::Abbo(_)),
        _ => *completion == Completion::Done,
    }
}

impl Device {
    pub fn new(port: Option<Box<dyn Port>>) -> Device {
        Device {
            port,
            shadow: Model::default(),
            patience: Duration::from_secs(10),
            fault: None,
            stats: Stats::default(),
            model_verdicts: 0,
            in_flight: 0,
            silent_since: None,
        }
    }

    #[inline]
    pub fn is_attached(&self) -> bool {
        self.port.is_some()
    }

    pub fn stats(&self) -> Stats {
        let cycles = self.port.as_ref().map_or(self.stats.cycles, |port| port.cycles());
        let mut stats = Stats { cycles, ..self.stats };
        if self.port.is_some() || self.fault.is_some() {
            stats.host_verdicts += self.model_verdicts;
        } else {
            stats.card_verdicts += self.model_verdicts;
        }
        stats
    }

    /// The model as the card of the run, or as a stand-in if the run has had a real one.
    #[inline]
    pub fn model(&mut self) -> Counted<'_> {
        Counted(self)
    }

    /// Notes that the card's answer to a command is being acted on.
    #[inline]
    pub fn accept(&mut self, command: &Command) {
        self.stats.commands += 1;
        self.stats.card_verdicts += u64::from(matches!(command, Command::Order(_)));
        self.shadow.follow(command);
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.port.as_ref().is_some_and(|port| self.in_flight < port.depth())
    }

    #[inline]
    pub fn send(&mut self, command: &Command) {
        if let Some(port) = &mut self.port {
            port.send(command);
            self.in_flight += 1;
            self.stats.peak_in_flight = self.stats.peak_in_flight.max(self.in_flight);
        }
    }

    #[inline]
    pub fn flush(&mut self) {
        if let Some(port) = &mut self.port {
            port.flush();
        }
    }

    /// The answer to `oldest`, the oldest command in flight, if it has come.
    #[inline]
    pub fn receive(&mut self, oldest: &Command) -> Result<Option<Completion>, Fault> {
        let Some(port) = &mut self.port else { return Ok(None) };
        let Some(completion) = port.receive()? else { return Ok(None) };
        if !answers(oldest, &completion) {
            return Err(Fault::Failed(format!("it answered {oldest:?} with {completion:?}")));
        }
        self.in_flight -= 1;
        self.silent_since = None;
        Ok(Some(completion))
    }

    /// Notes that the card had nothing to give, and fails once that has lasted too long.
    pub fn note_silence(&mut self) -> Result<(), Fault> {
        if self.in_flight > 0 { self.await_answer() } else { Ok(()) }
    }

    /// Fails once the card has kept the host waiting for too long.
    pub fn await_answer(&mut self) -> Result<(), Fault> {
        if self.silent_since.get_or_insert_with(Instant::now).elapsed() > self.patience {
            return Err(Fault::Failed(format!("it gave no answer for {:?}", self.patience)));
        }
        Ok(())
    }

    pub fn end_silence(&mut self) {
        self.silent_since = None;
    }

    #[inline]
    pub fn session_port(&mut self) -> Result<&mut dyn SessionPort, Fault> {
        let port = self.port.as_mut().and_then(|port| port.session_port());
        port.ok_or_else(|| Fault::Failed("it has no session port".into()))
    }

    pub fn pause(&self, backoff: &Backoff) {
        if backoff.is_completed()
            && self.silent_since.is_some_and(|since| since.elapsed() > NAP_AFTER)
        {
            thread::sleep(Duration::from_micros(50));
        } else {
            backoff.snooze();
        }
    }

    /// Brings the card to the shadow model's state, or gives it up.
    pub fn reload(&mut self) {
        if self.is_attached()
            && let Err(fault) = self.exchange(&self.shadow.reload())
        {
            self.recover(fault);
        }
    }

    /// Forgets the commands in flight. Afterwards the card is reloaded, or the model has taken over.
    #[cold]
    pub fn recover(&mut self, mut fault: Fault) {
        if !self.is_attached() {
            return;
        }
        let commands = self.shadow.reload();
        for _ in 0..RELOAD_TRIES {
            (self.in_flight, self.silent_since) = (0, None);
            let Some(port) = self.port.as_mut().filter(|_| fault == Fault::Reset) else { break };
            match port.restart().and_then(|()| self.exchange(&commands)) {
                Ok(_) => {
                    self.stats.reloads += 1;
                    return log::info!("the card was reset, and has been reloaded");
                }
                Err(again) => fault = again,
            }
        }
        log::warn!("{fault}; going on with the software model");
        (self.stats, self.in_flight) = (self.stats(), 0);
        (self.port, self.fault) = (None, Some(fault));
    }

    /// Runs commands on the card with nothing else in flight.
    fn exchange(&mut self, commands: &[Command]) -> Result<Vec<Completion>, Fault> {
        let mut completions = Vec::with_capacity(commands.len());
        let mut unsent = commands.iter();
        for oldest in commands {
            while self.has_room()
                && let Some(command) = unsent.next()
            {
                self.send(command);
            }
            completions.push(self.wait_for(oldest)?);
        }
        Ok(completions)
    }

    fn wait_for(&mut self, oldest: &Command) -> Result<Completion, Fault> {
        self.flush();
        let backoff = Backoff::new();
        loop {
            if let Some(completion) = self.receive(oldest)? {
                return Ok(completion);
            }
            self.note_silence()?;
            self.pause(&backoff);
        }
    }
}

/// The order port. Only for use with nothing else in flight.
impl Device {
    pub fn member(&mut self) -> Option<Box<dyn Member>> {
        self.port.as_mut()?.order_port()?.take_member()
    }

    pub fn configure(&mut self, setting: &Setting) {
        if let Some(port) = self.port.as_mut().and_then(|port| port.order_port()) {
            port.configure(setting);
        }
    }

    pub fn count_unit(&mut self, is_killed: bool) {
        self.stats.wire_units += 1;
        self.stats.wire_kills += u64::from(is_killed);
    }

    /// Gives `each` what the card says, and `None` between, until `each` has a result.
    pub fn hear_until<T>(
        &mut self,
        mut each: impl FnMut(Option<Heard>) -> Option<T>,
    ) -> Result<T, Fault> {
        let backoff = Backoff::new();
        loop {
            self.flush();
            let port = self.port.as_mut().and_then(|port| port.order_port());
            let heard = port.ok_or_else(|| Fault::Failed("it has no order port".into()))?.hear()?;
            if let Some(result) = each(heard) {
                self.silent_since = None;
                return Ok(result);
            }
            if heard.is_none() {
                self.await_answer()?;
                self.pause(&backoff);
            }
        }
    }
}

/// The quote port. Only for use with nothing else in flight.
impl Device {
    pub fn quote_port(&mut self) -> Result<&mut dyn QuotePort, Fault> {
        let port = self.port.as_mut().and_then(|port| port.quote_port());
        port.ok_or_else(|| Fault::Failed("it has no quote port".into()))
    }

    /// Sends a setting at once. [`Device::listen`] takes its answer.
    pub fn set(&mut self, setting: &quote_port::Setting) -> Result<(), Fault> {
        self.quote_port()?.set(setting);
        self.in_flight += 1;
        self.flush();
        Ok(())
    }

    pub fn awaits_answer(&self) -> bool {
        self.in_flight > 0
    }

    /// Sends settings, and waits until they have taken effect. No frame may be under way.
    pub fn set_all(
        &mut self,
        settings: impl IntoIterator<Item = quote_port::Setting>,
    ) -> Result<(), Fault> {
        for setting in settings {
            while !self.has_room() {
                self.listen()?;
            }
            self.quote_port()?.set(&setting);
            self.in_flight += 1;
        }
        while self.awaits_answer() {
            self.listen()?;
        }
        Ok(())
    }

    /// Waits for the next completion.
    pub fn listen(&mut self) -> Result<quote_port::Heard, Fault> {
        let backoff = Backoff::new();
        loop {
            if let Some(heard) = self.quote_port()?.listen()? {
                if let quote_port::Heard::Other(other) = heard {
                    let unasked = || Fault::Failed(format!("it sent {other:?} unasked"));
                    self.in_flight = self.in_flight.checked_sub(1).ok_or_else(unasked)?;
                }
                self.silent_since = None;
                return Ok(heard);
            }
            self.flush();
            self.await_answer()?;
            self.pause(&backoff);
        }
    }
}

/// Asks and waits. Only for use with nothing else in flight.
impl Card for Device {
    fn execute(&mut self, command: &Command) -> Completion {
        while self.is_attached() {
            self.send(command);
            match self.wait_for(command) {
                Ok(completion) => {
                    self.accept(command);
                    return completion;
                }
                Err(fault) => self.recover(fault),
            }
        }
        self.model().execute(command)
    }

    fn execute_all(&mut self, commands: &[Command]) -> Vec<Completion> {
        if self.is_attached() {
            match self.exchange(commands) {
                Ok(completions) => {
                    commands.iter().for_each(|command| self.accept(command));
                    return completions;
                }
                Err(fault) => self.recover(fault),
            }
        }
        commands.iter().map(|command| self.execute(command)).collect()
    }
}
