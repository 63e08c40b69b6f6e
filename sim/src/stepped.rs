//! A simulated card with no thread of its own, so that every run is the same.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tickgate_driver::stack::Wire;
use tickgate_driver::{Driver, Memory};

use crate::{Board, Conditions, Error, Gateware, Ports, Reply, Segment, Simulator};

/// A card that runs whenever its driver rings the doorbell, until nothing more can happen.
/// A clone is another handle on the same card.
#[derive(Clone)]
pub struct Stepped(Arc<Mutex<Board>>);

impl Stepped {
    /// Powers the card up. The driver of the memory that it gives is the one that runs it.
    pub fn power_up(
        simulator: Simulator,
        ports: Ports,
        conditions: &Conditions,
    ) -> Result<(Stepped, Memory), Error> {
        let memory = Memory::anonymous().map_err(Error::System)?;
        let mut board =
            Board::new(Gateware::new(simulator, ports, None)?, memory.clone(), conditions);
        board.settle();
        Ok((Stepped(Arc::new(Mutex::new(board))), memory))
    }

    /// Powers the card up, and starts it.
    pub fn start(
        simulator: Simulator,
        ports: Ports,
        conditions: &Conditions,
    ) -> Result<(Stepped, Driver), Error> {
        let (card, memory) = Stepped::power_up(simulator, ports, conditions)?;
        let clocked = card.clone();
        let memory = memory.with_clock(move || clocked.board().settle());
        Ok((card, Driver::adopt(memory, Box::new(()))?))
    }

    /// The card in its slot. Let go of it before the driver is used.
    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Wire for Stepped {
    fn is_read(&self) -> bool {
        self.board().is_read()
    }

    fn has_room(&self) -> bool {
        let board = self.board();
        board.has_room_for_frame() && board.segments.as_ref().is_none_or(|it| it.is_empty())
    }

    fn send_frame(&mut self, frame: &[u8]) {
        let mut board = self.board();
        board.send_frame(frame);
        board.settle();
    }

    fn send_segment(&mut self, session: u8, is_first: bool, bytes: &[u8]) -> usize {
        let mut board = self.board();
        let count = bytes.len().min(board.timing.segment_bytes());
        board.send_segment(Segment { session, is_first, bytes: bytes[..count].into() });
        board.settle();
        count
    }

    fn take_reply(&mut self) -> Option<(u8, Vec<u8>)> {
        self.board().take_reply().map(|Reply { session, bytes }| (session, bytes))
    }
}
