//! Starts a card, and exchanges commands and completions with it.

use std::os::unix::net::UnixStream;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_utils::Backoff;
use tickgate_layout::register::{self, BUS_ERROR, GONE, RUNNING};
use tickgate_layout::{COUNT_BITS, CompletionSlot, MAX_SERIES, MAX_SESSIONS, MAX_VENUES, Slot};
use tickgate_types::card::{Command, Completion, MAX_MEMBERS, MemberLimits};

use crate::member::Member;
use crate::order_port::{Heard, OrderPort, Setting};
use crate::quote_port::{self, Counters, QuotePort};
use crate::session_port::{self, SessionPort};
use crate::{Cable, DEPTH, Fault, Fibre, HostRings, Memory, Port, slot};

/// How long the card may take to stop or to start.
const PATIENCE: Duration = Duration::from_secs(10);
/// Reading a device's register takes a round trip, so most empty polls leave the status alone.
const POLLS_PER_STATUS: u32 = 64;

/// A card behind a pair of rings.
pub struct Driver {
    memory: Memory,
    rings: HostRings,
    cable: Option<Cable>,
    member: Option<Box<dyn Member>>,
    fibre: Option<Fibre>,
    stack: Option<UnixStream>,
    features: u32,
    series: usize,
    venues: usize,
    /// Commands sent and answered since the start, which are their tags.
    sent: u16,
    answered: u16,
    overran: bool,
    empty_polls: u32,
    /// No later row of limits has been written.
    last_member: u16,
    first_cycle: u64,
    /// Dropped last: the thread that simulates the card, if it is ours.
    card: Option<Box<dyn Send>>,
}

/// Checks that the registers are those of a card that this driver understands.
pub(crate) fn identify(read: impl Fn(usize) -> u32) -> Result<(), String> {
    match (read(register::MAGIC), read(register::VERSION)) {
        (register::MAGIC_VALUE, register::VERSION_VALUE) => Ok(()),
        (register::MAGIC_VALUE, version) => Err(format!(
            "its layout is version {version}, and this driver's is {}",
            register::VERSION_VALUE
        )),
        (GONE, _) => {
            Err("its registers do not answer: check its power, its link and its bitstream".into())
        }
        _ => Err("it is not a tickgate card".into()),
    }
}

impl Driver {
    /// Starts a card that others may have used before.
    pub fn attach(memory: Memory) -> Result<Driver, Fault> {
        Driver::new(memory, MAX_MEMBERS as u16 - 1, None)
    }

    /// Starts a card whose tables are all zeros. `card` is kept until the driver is dropped.
    pub fn adopt(memory: Memory, card: Box<dyn Send>) -> Result<Driver, Fault> {
        Driver::new(memory, 0, Some(card))
    }

    /// Puts a member at the far end of a simulated card's cable. A device has no cable.
    pub fn with_member(mut self, connect: impl FnOnce(Cable) -> Box<dyn Member>) -> Driver {
        self.member = self.cable.clone().map(connect);
        self
    }

    /// Gives it the way to a simulated card's stack.
    pub fn with_stack(mut self, stack: Option<UnixStream>) -> Driver {
        self.stack = stack;
        self
    }

    fn new(memory: Memory, last_member: u16, card: Option<Box<dyn Send>>) -> Result<Driver, Fault> {
        // A simulated card shows its version last, once the other registers are there to read.
        let is_ready = || !memory.is_simulated || memory.read(register::VERSION) != 0;
        wait("power up", || Ok(is_ready()))?;
        identify(|register| memory.read(register)).map_err(Fault::Failed)?;
        stop(&memory)?;
        let mut driver = Driver {
            series: MAX_SERIES.min(memory.read(register::SERIES) as usize),
            venues: MAX_VENUES.min(memory.read(register::VENUES) as usize),
            first_cycle: cycles(&memory),
            rings: HostRings::new(memory.clone()),
            cable: Cable::of(&memory),
            member: None,
            fibre: Fibre::of(&memory),
            stack: None,
            features: memory.read(register::FEATURES),
            memory,
            sent: 0,
            answered: 0,
            overran: false,
            empty_polls: 0,
            last_member,
            card,
        };
        driver.restart()?;
        Ok(driver)
    }

    fn start(&mut self) -> Result<(), Fault> {
        let memory = &self.memory;
        stop(memory)?;
        self.rings = HostRings::new(memory.clone());
        (self.sent, self.answered, self.overran) = (0, 0, false);
        let halves = [memory.bus_address as u32, (memory.bus_address >> 32) as u32];
        memory.write(register::RINGS_LOW, halves[0]);
        memory.write(register::RINGS_HIGH, halves[1]);
        memory.write(register::RUN, 1);
        memory.wake();
        wait("start", || {
            let is_running = status(memory)? & RUNNING != 0;
            let kept = [register::RINGS_LOW, register::RINGS_HIGH].map(|half| memory.read(half));
            if kept == halves { Ok(is_running) } else { Err(Fault::Reset) }
        })?;

        self.cable.iter().for_each(|cable| cable.outbound.discard());

        // A reset leaves block RAM as it was, and a reload names only the members with limits.
        let mut members = 1..=self.last_member;
        wait("clear its limits", || {
            while self.receive()?.is_some() {}
            let room = DEPTH - usize::from(self.sent - self.answered);
            for member in members.by_ref().take(room) {
                self.send(&Command::Limits { member, limits: MemberLimits::NONE });
            }
            self.flush();
            Ok(self.sent == self.answered)
        })
    }

    #[inline]
    fn push(&mut self, command: Slot) {
        // After a lost command the tags differ, so no answer is taken for another's.
        self.overran |= self.rings.push(command).is_err();
        self.sent = self.sent.wrapping_add(1);
    }

    #[inline]
    fn pop(&mut self) -> Result<Option<Slot>, Fault> {
        let slot = self.rings.pop();
        self.empty_polls = if slot.is_some() { 0 } else { self.empty_polls + 1 };
        if self.empty_polls >= POLLS_PER_STATUS {
            self.check_status()?;
        }
        Ok(slot)
    }

    /// Gives `decoded` if `slot` answers the oldest command.
    #[inline]
    fn take_answer<T>(&mut self, slot: Slot, decoded: Option<T>) -> Result<T, Fault> {
        let tag = u64::from(self.answered) % (1 << COUNT_BITS);
        self.answered = self.answered.wrapping_add(1);
        let fields = CompletionSlot::from(slot);
        match decoded {
            Some(answer) if fields.tag.0 == tag && !is_unasked(&fields) => Ok(answer),
            _ => Err(Fault::Failed(format!("it answered command {tag} with {slot:016x?}"))),
        }
    }

    #[cold]
    fn check_status(&mut self) -> Result<(), Fault> {
        self.empty_polls = 0;
        let status = status(&self.memory)?;
        if self.overran {
            Err(Fault::Failed("it was sent more commands than its rings hold".into()))
        } else if status & BUS_ERROR != 0 {
            Err(Fault::Failed("it cannot reach its rings in host memory".into()))
        } else if status & RUNNING == 0 {
            Err(Fault::Reset)
        } else {
            Ok(())
        }
    }
}

impl Port for Driver {
    fn depth(&self) -> usize {
        DEPTH
    }

    fn series(&self) -> usize {
        self.series
    }

    fn venues(&self) -> usize {
        self.venues
    }

    #[inline]
    fn send(&mut self, command: &Command) {
        if let Command::Limits { member, .. } = *command {
            self.last_member = self.last_member.max(member);
        }
        self.push(slot::encode(command, self.sent));
    }

    #[inline]
    fn flush(&mut self) {
        self.rings.flush();
    }

    #[inline]
    fn receive(&mut self) -> Result<Option<Completion>, Fault> {
        let Some(slot) = self.pop()? else { return Ok(None) };
        self.take_answer(slot, slot::decode(slot)).map(Some)
    }

    fn restart(&mut self) -> Result<(), Fault> {
        wait("stay up", || match self.start() {
            Err(Fault::Reset) => Ok(false),
            result => result.map(|()| true),
        })
    }

    fn cycles(&self) -> u64 {
        cycles(&self.memory).saturating_sub(self.first_cycle)
    }

    fn order_port(&mut self) -> Option<&mut dyn OrderPort> {
        (self.sessions() == 0).then_some(self)
    }

    fn quote_port(&mut self) -> Option<&mut dyn QuotePort> {
        (self.features & register::QUOTE_PORT != 0).then_some(self)
    }

    fn session_port(&mut self) -> Option<&mut dyn SessionPort> {
        (self.sessions() > 0).then_some(self)
    }
}

impl OrderPort for Driver {
    fn configure(&mut self, setting: &Setting) {
        self.push(setting.encode(self.sent));
    }

    fn hear(&mut self) -> Result<Option<Heard>, Fault> {
        let Some(slot) = self.pop()? else { return Ok(None) };
        match Heard::decode(slot) {
            unasked @ Some(Heard::Bytes(_) | Heard::Note(_)) => {
                self.rings.discount();
                Ok(unasked)
            }
            answer => self.take_answer(slot, answer).map(Some),
        }
    }

    fn take_member(&mut self) -> Option<Box<dyn Member>> {
        self.member.take()
    }
}

impl QuotePort for Driver {
    fn set(&mut self, setting: &quote_port::Setting) {
        self.push(setting.encode(self.sent));
    }

    fn listen(&mut self) -> Result<Option<quote_port::Heard>, Fault> {
        let Some(slot) = self.pop()? else { return Ok(None) };
        let heard = quote_port::Heard::decode(slot);
        if heard.is_some() && is_unasked(&slot.into()) {
            self.rings.discount();
            return Ok(heard);
        }
        self.take_answer(slot, heard).map(Some)
    }

    fn counters(&self) -> Counters {
        Counters {
            frames: self.memory.read(register::FRAMES),
            other: self.memory.read(register::FRAMES_OTHER),
            damaged: self.memory.read(register::FRAMES_DAMAGED),
            lost: self.memory.read(register::FRAMES_LOST),
            duplicate: self.memory.read(register::FRAMES_DUPLICATE),
            raw: self.memory.read(register::FRAMES_RAW),
            quotes_applied: self.memory.read(register::QUOTES_APPLIED),
            quotes_left: self.memory.read(register::QUOTES_LEFT),
        }
    }

    fn may_hold_symbols(&self) -> bool {
        self.card.is_none()
    }

    fn fibre(&self) -> Option<&Fibre> {
        self.fibre.as_ref()
    }
}

impl SessionPort for Driver {
    fn sessions(&self) -> usize {
        MAX_SESSIONS.min((self.features >> register::SESSIONS_SHIFT) as usize)
    }

    fn tell(&mut self, setting: &session_port::Setting) {
        self.push(setting.encode(self.sent));
    }

    fn read(&mut self, completions: &mut Vec<Slot>) -> Result<usize, Fault> {
        let answered = self.answered;
        // The card can write no more than a ring's worth until the next doorbell.
        while let Some(slot) = self.pop()? {
            if is_unasked(&slot.into()) {
                self.rings.discount();
            } else {
                self.take_answer(slot, Some(()))?;
            }
            completions.push(slot);
        }
        Ok(self.answered.wrapping_sub(answered).into())
    }

    fn check(&mut self) -> Result<(), Fault> {
        self.check_status()
    }

    fn take_stack(&mut self) -> Option<UnixStream> {
        self.stack.take()
    }
}

impl Drop for Driver {
    /// A device must let go of the rings before their memory is freed.
    fn drop(&mut self) {
        if self.memory.is_simulated {
            self.memory.write(register::RUN, 0);
        } else {
            stop(&self.memory).ok();
        }
    }
}

#[inline]
fn is_unasked(completion: &CompletionSlot) -> bool {
    completion.from_wire || completion.from_feed
}

fn cycles(memory: &Memory) -> u64 {
    let low = memory.read(register::CYCLES_LOW);
    u64::from(memory.read(register::CYCLES_HIGH)) << 32 | u64::from(low)
}

fn status(memory: &Memory) -> Result<u32, Fault> {
    match memory.read(register::STATUS) {
        GONE => Err(Fault::Failed("it is no longer there".into())),
        status => Ok(status),
    }
}

pub(crate) fn stop(memory: &Memory) -> Result<(), Fault> {
    memory.write(register::RUN, 0);
    memory.wake();
    wait("stop", || Ok(status(memory)? & RUNNING == 0))
}

fn wait(to: &str, mut is_done: impl FnMut() -> Result<bool, Fault>) -> Result<(), Fault> {
    let (start, backoff) = (Instant::now(), Backoff::new());
    while !is_done()? {
        if start.elapsed() > PATIENCE {
            return Err(Fault::Failed(format!("it did not {to} within {PATIENCE:?}")));
        }
        if backoff.is_completed() {
            thread::sleep(Duration::from_micros(50));
        }
        backoff.snooze();
    }
    Ok(())
}
