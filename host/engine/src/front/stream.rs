//! The completions of a card in front, from being read to being taken.
//!
//! The host reads ahead whenever it needs an answer or some bytes. What it passes meanwhile waits
//! here, so that everything is still taken in the card's order.

use std::collections::VecDeque;

use crossbeam_utils::Backoff;
use tickgate_driver::quote_port::{self, Heard, Reassembly};
use tickgate_driver::session_port::{Note, SessionPort, Setting, Source};
use tickgate_driver::{DEPTH, Fault, Slot, order_port};
use tickgate_market::Row;
use tickgate_types::card::Command;

use crate::device::Device;

/// A host that has this many completions waiting will not catch up.
const MOST_WAITING: usize = 1 << 20;
/// Taken completions and bytes are moved out of the way once there are this many.
const MOST_TAKEN: usize = 4096;

/// What the host must do when a command's answer has its turn.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sent {
    Other,
    Write(Row),
    SelfHelp,
    Limits,
    Copy,
    Login,
}

pub(super) enum Taken {
    Answer(Sent),
    Frame(quote_port::Note),
    Record(quote_port::Record),
    Note(Note, Slot),
}

#[derive(Default)]
pub(super) struct Stream {
    pub fault: Option<Fault>,
    /// But for the slots of bytes. Those before `taken` have had their turn.
    completions: Vec<Slot>,
    taken: usize,
    /// The commands whose answers have not had their turn, and how many of those are not yet read.
    sent: VecDeque<Sent>,
    unread_answers: usize,
    latest_answer: Slot,
    pub taken_answers: u64,
    /// The card has not been told of the latest commands.
    is_unrung: bool,
    /// The sessions' bytes. `taken_bytes` is beyond their end while skipped ones are to come.
    bytes: Vec<u8>,
    taken_bytes: usize,
    reassembly: Reassembly,
    pub payload: Vec<u8>,
}

impl Stream {
    #[cold]
    pub fn fail(&mut self, fault: Fault) {
        self.fault.get_or_insert(fault);
        self.taken = self.completions.len();
    }

    pub fn sent_count(&self) -> u64 {
        self.taken_answers + self.sent.len() as u64
    }

    #[inline]
    pub fn send(&mut self, command: &Command, sent: Sent, device: &mut Device) {
        self.push(sent, device, |port| port.send(command));
    }

    #[inline]
    pub fn tell(&mut self, setting: &Setting, sent: Sent, device: &mut Device) {
        self.push(sent, device, |port| port.tell(setting));
    }

    pub fn set(&mut self, setting: &quote_port::Setting, device: &mut Device) {
        self.push(Sent::Other, device, |port| port.set(setting));
    }

    #[inline]
    fn push(&mut self, sent: Sent, device: &mut Device, push: impl FnOnce(&mut dyn SessionPort)) {
        self.await_until(device, |stream| stream.unread_answers < DEPTH);
        if let (None, Ok(port)) = (&self.fault, device.session_port()) {
            push(port);
            self.sent.push_back(sent);
            self.unread_answers += 1;
            self.is_unrung = true;
        }
    }

    /// Rings the doorbell, if there is a new command.
    #[inline]
    pub fn ring(&mut self, device: &mut Device) {
        if std::mem::take(&mut self.is_unrung) {
            device.flush();
        }
    }

    /// Whether anything came.
    #[inline]
    pub fn read(&mut self, device: &mut Device) -> bool {
        if self.fault.is_some() {
            return false;
        }
        self.try_read(device).unwrap_or_else(|fault| {
            self.fail(fault);
            false
        })
    }

    fn try_read(&mut self, device: &mut Device) -> Result<bool, Fault> {
        if self.taken == self.completions.len() || self.taken > MOST_TAKEN.max(self.waiting().len())
        {
            self.completions.drain(..std::mem::take(&mut self.taken));
        }
        let port = device.session_port()?;
        let before = self.completions.len();
        let answers = port.read(&mut self.completions)?;
        let has_read = self.completions.len() > before;
        if std::mem::take(&mut self.is_unrung) || has_read {
            port.flush();
        }
        let unasked = || Fault::Failed("it answered a command that it was not sent".into());
        self.unread_answers = self.unread_answers.checked_sub(answers).ok_or_else(unasked)?;
        self.sort_out(before)?;
        if self.waiting().len() > MOST_WAITING {
            return Err(Fault::Failed("the host has fallen too far behind it".into()));
        }
        Ok(has_read)
    }

    /// Takes the bytes out of the completions from `first` on, and notes the latest answer.
    fn sort_out(&mut self, first: usize) -> Result<(), Fault> {
        let mut kept = first;
        for at in first..self.completions.len() {
            let completion = self.completions[at];
            match Source::of(&completion) {
                Source::Bytes => {
                    let garbled = || Fault::Failed(format!("it sent the bytes {completion:016x?}"));
                    self.bytes
                        .extend(order_port::chunk(completion).ok_or_else(garbled)?.as_slice());
                    continue;
                }
                Source::Command => self.latest_answer = completion,
                Source::Feed | Source::Session => {}
            }
            self.completions[kept] = completion;
            kept += 1;
        }
        self.completions.truncate(kept);
        let spent = self.taken_bytes.min(self.bytes.len());
        if spent == self.bytes.len() || spent > MOST_TAKEN.max(self.bytes.len() / 2) {
            self.bytes.drain(..spent);
            self.taken_bytes -= spent;
        }
        Ok(())
    }

    #[inline]
    fn await_until(&mut self, device: &mut Device, is_done: impl Fn(&Stream) -> bool) {
        if !is_done(self) {
            self.read_until(device, &is_done);
        }
    }

    /// A feed that goes on does not show that the rest of the card works, so it buys no time.
    #[inline(never)]
    fn read_until(&mut self, device: &mut Device, is_done: &dyn Fn(&Stream) -> bool) {
        let backoff = Backoff::new();
        while self.fault.is_none() && !is_done(self) {
            if self.read(device) {
                backoff.reset();
            } else {
                device.pause(&backoff);
            }
            if !is_done(self)
                && let Err(fault) = device.await_answer()
            {
                self.fail(fault);
            }
        }
        device.end_silence();
    }

    pub fn await_more(&mut self, device: &mut Device) {
        let waiting = self.waiting().len();
        self.await_until(device, |stream| stream.waiting().len() > waiting);
    }

    /// The answer to the latest command, unless the card fails.
    #[inline]
    pub fn await_answers(&mut self, device: &mut Device) -> Option<Slot> {
        self.await_until(device, |stream| stream.unread_answers == 0);
        self.fault.is_none().then_some(self.latest_answer)
    }

    /// The completions that have been read and not yet taken.
    #[inline]
    pub fn waiting(&self) -> &[Slot] {
        &self.completions[self.taken..]
    }

    /// Passes over this many of the waiting completions, which are records.
    #[inline]
    pub fn pass_records(&mut self, count: usize) {
        self.taken += count;
    }

    #[inline]
    pub fn take(&mut self) -> Option<Taken> {
        let &completion = self.waiting().first()?;
        self.taken += 1;
        match Source::of(&completion) {
            Source::Command => {
                self.taken_answers += 1;
                self.sent.pop_front().map(Taken::Answer)
            }
            Source::Session => Some(Taken::Note(Note::decode(completion), completion)),
            Source::Feed | Source::Bytes => self.take_from_feed(completion),
        }
    }

    fn take_from_feed(&mut self, completion: Slot) -> Option<Taken> {
        let heard = Heard::decode(completion)?;
        match (self.reassembly.take(&heard), heard) {
            (Ok(Some(frame)), _) => {
                self.payload.clear();
                self.payload.extend_from_slice(frame.payload);
                Some(Taken::Frame(frame.note))
            }
            (Ok(None), Heard::Record(record)) => Some(Taken::Record(record)),
            (Ok(None), _) => None,
            (Err(fault), _) => {
                self.fail(fault);
                None
            }
        }
    }

    #[inline]
    pub fn take_bytes(&mut self, count: usize, device: &mut Device) -> Option<&[u8]> {
        self.await_until(device, |stream| stream.bytes.len() >= stream.taken_bytes + count);
        self.taken_bytes += count;
        self.bytes.get(self.taken_bytes - count..self.taken_bytes)
    }

    #[inline]
    pub fn skip_bytes(&mut self, count: usize) {
        self.taken_bytes += count;
    }
}
