//! A card that begins as the simulated core, and goes on as a recording of one.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use tickgate_driver::stack::Wire;
use tickgate_driver::{CardRings, Driver, Memory, Slot, slot};
use tickgate_sim::{Conditions, IN_FRONT, Simulator, Stepped};

const ROOM_FOR_ANSWERS: usize = 16;

/// A clone is another handle on the same card.
#[derive(Clone)]
pub struct RecordedCard {
    core: Stepped,
    memory: Memory,
    /// `None` while the core runs.
    rings: Arc<Mutex<Option<CardRings>>>,
}

impl RecordedCard {
    pub fn start() -> Result<(RecordedCard, Driver)> {
        let (core, memory) =
            Stepped::power_up(Simulator::FASTEST, IN_FRONT, &Conditions::default())?;
        let card = RecordedCard { core, memory: memory.clone(), rings: Arc::default() };
        let clocked = card.clone();
        let memory = memory.with_clock(move || clocked.answer());
        Ok((card, Driver::adopt(memory, Box::new(()))?))
    }

    /// The completions that the core has written by itself since the last call.
    pub fn take_recording(&self) -> Vec<Slot> {
        self.core.board().take_recording()
    }

    /// Stops the core.
    pub fn stop_core(&self) {
        *self.rings() = Some(CardRings::resume(self.memory.clone()));
    }

    /// Writes recorded completions, if the ring has room for them all.
    #[inline]
    pub fn play(&self, completions: &[Slot]) -> bool {
        let mut rings = self.rings();
        let Some(rings) = rings.as_mut() else { return false };
        rings.room() >= completions.len() + ROOM_FOR_ANSWERS
            && completions.iter().all(|&completion| rings.push(completion).is_ok())
    }

    #[inline]
    fn rings(&self) -> MutexGuard<'_, Option<CardRings>> {
        self.rings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A recording can only acknowledge a command, so the gateway's counts must show afterwards
    /// that it asked for no verdict.
    fn answer(&self) {
        match &mut *self.rings() {
            None => self.core.board().settle(),
            Some(rings) => {
                while rings.room() > 0
                    && let Some(command) = rings.pop()
                {
                    rings.push(slot::acknowledgement(command)).expect("the ring has room");
                }
            }
        }
    }
}

impl Wire for RecordedCard {
    fn is_read(&self) -> bool {
        self.rings().is_some() || self.core.is_read()
    }

    fn has_room(&self) -> bool {
        self.core.has_room()
    }

    fn send_frame(&mut self, frame: &[u8]) {
        self.core.send_frame(frame);
    }

    fn send_segment(&mut self, session: u8, is_first: bool, bytes: &[u8]) -> usize {
        self.core.send_segment(session, is_first, bytes)
    }

    fn take_reply(&mut self) -> Option<(u8, Vec<u8>)> {
        self.core.take_reply()
    }
}
