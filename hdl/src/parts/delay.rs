//! A value, `N` cycles later.

use crate::prelude::*;

#[derive(LogicBlock)]
pub struct Delay<T: Synth, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, T>,
    pub q: Signal<Out, T>,
    stages: [DFF<T>; N],
}

impl<T: Synth, const N: usize> Default for Delay<T, N> {
    fn default() -> Self {
        let stages = std::array::from_fn(|_| DFF::default());
        Delay { clock: Signal::default(), d: Signal::default(), q: Signal::default(), stages }
    }
}

impl<T: Synth, const N: usize> Logic for Delay<T, N> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..N {
            self.stages[i].clock.next = self.clock.val();
        }
        self.stages[0].d.next = self.d.val();
        for i in 1..N {
            self.stages[i].d.next = self.stages[i - 1].q.val();
        }
        // rust-hdl prints an index only if it is a literal or a loop's.
        for last in (N - 1)..N {
            self.q.next = self.stages[last].q.val();
        }
    }
}
