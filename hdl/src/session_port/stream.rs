//! What the two streams gain for many sessions, with the names of the AXI4-Stream specification.

use crate::prelude::*;

/// Which of the TCP engine's connections.
pub type SessionId = Bits<8>;

/// Each frame is one segment of one connection, and the beats of two frames never mix.
#[derive(LogicInterface, Default)]
pub struct SegmentSlave {
    pub tid: Signal<In, SessionId>,
    /// In the first beat: the segment's bytes, 1 or more, and above them whether it is the first
    /// of its connection.
    pub tuser: Signal<In, Bits<17>>,
    pub tlast: Signal<In, Bit>,
}

#[derive(LogicInterface, Default)]
pub struct ReplyMaster {
    pub tdest: Signal<Out, SessionId>,
}
