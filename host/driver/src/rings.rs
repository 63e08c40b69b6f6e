//! A command ring and a completion ring, each with one producer and one consumer.
//!
//! ```text
//! host: slots, then the doorbell = completions read << 16 | commands written
//! card: slots, each with its phase bit last, so the host polls only its own memory
//! ```

use std::io;

use crossbeam_utils::CachePadded;
use tickgate_layout::{CompletionSlot, MOST_UNREAD, RING_SLOTS, Slot, register};

use crate::Memory;

/// The most commands that may be unanswered. The card then never waits for room.
pub const DEPTH: usize = 480;

const _: () = assert!(DEPTH < MOST_UNREAD);

/// There is no room for another slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the ring is full")]
pub struct Full;

/// A pair of rings in memory of their own, with software at both ends.
pub fn rings() -> io::Result<(HostRings, CardRings)> {
    let memory = Memory::anonymous()?;
    let card = CardRings { memory: memory.clone(), counts: CachePadded::default(), doorbell: 0 };
    Ok((HostRings::new(memory), card))
}

/// Slots so far. They run free, and wrap.
#[derive(Default)]
struct Counts {
    commands: u16,
    completions: u16,
}

#[inline]
fn command_index(count: u16) -> usize {
    usize::from(count) % RING_SLOTS
}

#[inline]
fn completion_index(count: u16) -> usize {
    RING_SLOTS + command_index(count)
}

#[inline]
fn phase(count: u16) -> bool {
    usize::from(count) & RING_SLOTS == 0
}

/// The host's end.
pub struct HostRings {
    memory: Memory,
    counts: CachePadded<Counts>,
    /// Completions that came from the network, and answered no command.
    unasked: u16,
}

impl HostRings {
    /// The card must be stopped, since this empties the rings.
    pub(crate) fn new(memory: Memory) -> HostRings {
        memory.clear_completions();
        memory.write(register::DOORBELL, 0);
        HostRings { memory, counts: CachePadded::default(), unasked: 0 }
    }

    /// The last completion answered no command, so it makes room for none.
    pub(crate) fn discount(&mut self) {
        self.unasked = self.unasked.wrapping_add(1);
    }

    /// Queues a command, if there is room for its completion too.
    #[inline]
    pub fn push(&mut self, command: Slot) -> Result<(), Full> {
        let Counts { commands, completions } = *self.counts;
        if usize::from(commands.wrapping_sub(completions).wrapping_add(self.unasked)) >= DEPTH {
            return Err(Full);
        }
        self.memory.store(command_index(commands), command);
        self.counts.commands = commands.wrapping_add(1);
        Ok(())
    }

    /// Rings the doorbell.
    #[inline]
    pub fn flush(&mut self) {
        let Counts { commands, completions } = *self.counts;
        self.memory.write(register::DOORBELL, u32::from(completions) << 16 | u32::from(commands));
        self.memory.wake();
    }

    /// The next completion, if it has come.
    #[inline]
    pub fn pop(&mut self) -> Option<Slot> {
        let count = self.counts.completions;
        let slot = self.memory.load(completion_index(count));
        (CompletionSlot::from(slot).phase == phase(count)).then(|| {
            self.counts.completions = count.wrapping_add(1);
            slot
        })
    }
}

/// The card's end, in software: what the gateware's bus master does.
pub struct CardRings {
    memory: Memory,
    counts: CachePadded<Counts>,
    /// As last read. It is read again only when this leaves nothing to do.
    doorbell: u32,
}

impl CardRings {
    /// Takes the place of a card that has answered every command.
    pub fn resume(memory: Memory) -> CardRings {
        let doorbell = memory.read(register::DOORBELL);
        let mut counts = Counts { commands: doorbell as u16, completions: (doorbell >> 16) as u16 };
        // The host may not have read the last answers yet.
        let is_written = |count| {
            CompletionSlot::from(memory.load(completion_index(count))).phase == phase(count)
        };
        while is_written(counts.completions) {
            counts.completions = counts.completions.wrapping_add(1);
        }
        CardRings { memory, counts: counts.into(), doorbell }
    }

    /// The next command, if the doorbell has been rung for it.
    #[inline]
    pub fn pop(&mut self) -> Option<Slot> {
        let count = self.counts.commands;
        if count == self.doorbell as u16 {
            self.doorbell = self.memory.read(register::DOORBELL);
        }
        (count != self.doorbell as u16).then(|| {
            self.counts.commands = count.wrapping_add(1);
            self.memory.load(command_index(count))
        })
    }

    /// How many completions would fit now.
    #[inline]
    pub fn room(&self) -> usize {
        let read = (self.memory.read(register::DOORBELL) >> 16) as u16;
        RING_SLOTS - usize::from(self.counts.completions.wrapping_sub(read))
    }

    /// Publishes a completion. Its top bit is replaced by the phase.
    #[inline]
    pub fn push(&mut self, mut completion: Slot) -> Result<(), Full> {
        let count = self.counts.completions;
        let is_full =
            |doorbell: u32| usize::from(count.wrapping_sub((doorbell >> 16) as u16)) >= RING_SLOTS;
        if is_full(self.doorbell) {
            self.doorbell = self.memory.read(register::DOORBELL);
            if is_full(self.doorbell) {
                return Err(Full);
            }
        }
        let bit = |phase| Slot::from(CompletionSlot { phase, ..CompletionSlot::default() })[3];
        completion[3] = completion[3] & !bit(true) | bit(phase(count));
        self.memory.store(completion_index(count), completion);
        self.counts.completions = count.wrapping_add(1);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    fn slot(number: u64) -> Slot {
        [number, !number, number << 32, number]
    }

    fn number(completion: Slot) -> u64 {
        assert_eq!(completion[..3], slot(completion[0])[..3]);
        completion[0]
    }

    #[test]
    fn a_consumer_stalled_at_any_offset_makes_the_ring_full_and_loses_nothing() {
        let (mut host, mut card) = rings().unwrap();
        // An odd number a round, so that the stalls fall on every offset of both phases.
        for _ in 0..2 * RING_SLOTS {
            let pushed = (0..).take_while(|&n| host.push(slot(n)).is_ok()).count();
            assert_eq!(pushed, DEPTH);
            host.flush();
            assert!((0..DEPTH as u64).all(|n| card.pop() == Some(slot(n))));
            assert_eq!(card.pop(), None);
            (0..DEPTH as u64).for_each(|n| card.push(slot(n)).unwrap());
            assert_eq!(host.push(slot(0)), Err(Full));
            assert!((0..DEPTH as u64).all(|n| host.pop().map(number) == Some(n)));
            assert_eq!(host.pop(), None);

            host.push(slot(9)).unwrap();
            host.flush();
            let command = card.pop().unwrap();
            card.push(command).unwrap();
            assert_eq!(host.pop().map(number), Some(9));
        }
    }

    #[test]
    fn the_card_never_overwrites_an_unread_completion() {
        let (mut host, mut card) = rings().unwrap();
        assert_eq!((0..).take_while(|&n| card.push(slot(n)).is_ok()).count(), RING_SLOTS);
        assert_eq!(host.pop().map(number), Some(0));
        host.flush();
        assert_eq!((card.push(slot(RING_SLOTS as u64)), card.push(slot(0))), (Ok(()), Err(Full)));
        assert!((1..=RING_SLOTS as u64).all(|n| host.pop().map(number) == Some(n)));
    }

    #[test]
    fn two_threads_lose_nothing_as_the_counters_overflow() {
        const SLOTS: u64 = 3 << u16::BITS;
        let (mut host, mut card) = rings().unwrap();
        let echo = thread::spawn(move || {
            let mut echoed = 0;
            while echoed < SLOTS {
                match card.pop() {
                    Some(command) => echoed += card.push(command).map(|()| 1).unwrap(),
                    None => thread::yield_now(),
                }
            }
        });
        let (mut sent, mut received) = (0, 0);
        while received < SLOTS {
            while sent < SLOTS && host.push(slot(sent)).is_ok() {
                sent += 1;
            }
            host.flush();
            while let Some(completion) = host.pop() {
                assert_eq!(number(completion), received);
                received += 1;
            }
            thread::yield_now();
        }
        echo.join().unwrap();
    }
}
