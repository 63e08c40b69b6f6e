//! Timing a gateway on a script: by its sockets, or from the recording of what a card made of it.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tickgate_driver::Slot;

use super::rig::Rig;
use super::script::Step;
use crate::latency::Latency;

/// About what the completion ring holds.
const QUOTES_PER_TURN: u32 = 400;
const PATIENCE: Duration = Duration::from_secs(60);
/// Its multiples spread evenly between two whole numbers.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// Steps, and for each the completions that the card gave.
pub struct Passage {
    pub steps: Vec<Step>,
    pub completions: Vec<Vec<Slot>>,
}

impl Passage {
    pub fn quotes(&self) -> u64 {
        self.steps.iter().map(|step| u64::from(step.quotes())).sum()
    }
}

/// Brings a rig the steps of a passage in order.
struct Player<'a> {
    passage: &'a Passage,
    /// Copied beforehand, for a gateway without a card.
    unsent: std::vec::IntoIter<Step>,
    next: usize,
}

impl<'a> Player<'a> {
    fn new(passage: &'a Passage, rig: &Rig) -> Player<'a> {
        let copies = if rig.card.is_none() { passage.steps.clone() } else { Vec::new() };
        Player { passage, unsent: copies.into_iter(), next: 0 }
    }

    #[inline]
    fn peek(&self) -> Option<&'a Step> {
        self.passage.steps.get(self.next)
    }

    /// False if the step must wait for room in the ring.
    #[inline]
    fn offer(&mut self, rig: &Rig) -> bool {
        let is_taken = match &rig.card {
            Some(card) => card.play(&self.passage.completions[self.next]),
            None => self.unsent.next().map(|step| rig.send(step)).is_some(),
        };
        self.next += usize::from(is_taken);
        is_taken
    }
}

/// The time in the gateway's turns, when each turn finds a ring's worth of quotes.
pub fn time_quotes(passage: &Passage, rig: &mut Rig) -> Result<Duration> {
    let (mut player, mut time) = (Player::new(passage, rig), Duration::ZERO);
    let start = Instant::now();
    while player.peek().is_some() {
        let mut quotes = 0;
        while let Some(step) = player.peek().filter(|_| quotes < QUOTES_PER_TURN)
            && player.offer(rig)
        {
            quotes += step.quotes();
        }
        let started = Instant::now();
        while rig.gateway.turn()? {}
        time += started.elapsed();
        ensure!(start.elapsed() < PATIENCE, "the gateway does not take the quotes");
    }
    Ok(time)
}

/// Open loop: each step is offered when it is due, and an order's time runs until its response has
/// been written. Orders come at `latency`'s rate, and the blocks evenly between them.
pub fn time_orders(passage: &Passage, rig: &mut Rig, latency: &mut Latency) -> Result<()> {
    let dues = dues(&passage.steps, latency.rate);
    let mut player = Player::new(passage, rig);
    let mut unanswered = VecDeque::with_capacity(dues.len());
    let start = Instant::now();
    let mut now = Duration::ZERO;
    while player.peek().is_some() || !unanswered.is_empty() {
        let mut has_work = !unanswered.is_empty();
        while let Some(step) = player.peek().filter(|_| dues[player.next] <= now) {
            has_work = true;
            let due = dues[player.next];
            if !player.offer(rig) {
                break;
            }
            unanswered.extend(matches!(step, Step::Order(_)).then_some(due));
        }
        // Between inputs this spins, as a gateway that polls would.
        if has_work {
            rig.gateway.turn()?;
        }
        now = start.elapsed();
        if !unanswered.is_empty() {
            let answers = rig.take_answers()?;
            unanswered.drain(..answers).for_each(|due| latency.record(now - due));
        }
        ensure!(now < PATIENCE, "{}: an order is not answered", latency.name);
    }
    rig.settle()
}

/// When each step is due. A block is due when its last quote is, at an even rate of quotes.
fn dues(steps: &[Step], orders_per_second: u32) -> Vec<Duration> {
    let pause = Duration::from_secs(1) / orders_per_second;
    let mut dues = Vec::new();
    for (number, steps) in (0..).zip(steps.split_inclusive(|step| matches!(step, Step::Order(_)))) {
        let (all, mut quotes): (u32, u32) = (steps.iter().map(Step::quotes).sum(), 0);
        // The order falls anywhere in the pause between two blocks.
        let lead = f64::from(number).mul_add(GOLDEN_RATIO, 0.5).fract();
        let last = steps.iter().rev().nth(1).map_or(0, Step::quotes);
        for step in steps {
            quotes += step.quotes();
            let share = match step {
                Step::Order(_) => 1.0,
                Step::Block { .. } => {
                    (f64::from(quotes) - lead * f64::from(last)).max(0.0) / f64::from(all)
                }
            };
            dues.push(pause * number + pause.mul_f64(share));
        }
    }
    dues
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_are_evenly_due_and_their_blocks_come_before_them() {
        let block = Step::Block { port: 1, quotes: 10, bytes: Vec::new() };
        let order = Step::Order(Vec::new());
        let steps = [block.clone(), block, order.clone(), order];
        let micros: Vec<_> = dues(&steps, 10_000).iter().map(Duration::as_micros).collect();
        assert_eq!(micros, [25, 75, 100, 200]);
    }
}
