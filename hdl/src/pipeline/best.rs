//! The highest of 20 ranks, by a tree of 10, 5, 3 and 1 registers. Latency: 4 cycles.

use tickgate_layout::MAX_VENUES;

use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Best {
    pub clock: Signal<In, Clock>,
    pub ranks: [Signal<In, Price>; MAX_VENUES],
    pub best: Signal<Out, Price>,
    tens: [Higher; 10],
    fives: [Higher; 5],
    left: Higher,
    middle: Higher,
    right: DFF<Price>,
    winner: DFF<Price>,
}

impl Logic for Best {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, left, middle, right, winner);
        for i in 0..10_usize {
            self.tens[i].clock.next = self.clock.val();
            self.tens[i].a.next = self.ranks[2 * i].val();
            self.tens[i].b.next = self.ranks[2 * i + 1].val();
        }
        for i in 0..5_usize {
            self.fives[i].clock.next = self.clock.val();
            self.fives[i].a.next = self.tens[2 * i].q.val();
            self.fives[i].b.next = self.tens[2 * i + 1].q.val();
        }
        self.left.a.next = self.fives[0].q.val();
        self.left.b.next = self.fives[1].q.val();
        self.middle.a.next = self.fives[2].q.val();
        self.middle.b.next = self.fives[3].q.val();
        self.right.d.next = self.fives[4].q.val();

        // Three comparisons side by side save the fifth level.
        if (self.right.q.val() > self.left.q.val()) && (self.right.q.val() > self.middle.q.val()) {
            self.winner.d.next = self.right.q.val();
        } else if self.middle.q.val() > self.left.q.val() {
            self.winner.d.next = self.middle.q.val();
        } else {
            self.winner.d.next = self.left.q.val();
        }
        self.best.next = self.winner.q.val();
    }
}

#[derive(LogicBlock, Default)]
struct Higher {
    clock: Signal<In, Clock>,
    a: Signal<In, Price>,
    b: Signal<In, Price>,
    q: Signal<Out, Price>,
    higher: DFF<Price>,
}

impl Logic for Higher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, higher);
        if self.a.val() > self.b.val() {
            self.higher.d.next = self.a.val();
        } else {
            self.higher.d.next = self.b.val();
        }
        self.q.next = self.higher.q.val();
    }
}
