//! The control region: byte offsets of 32-bit registers.
//!
//! What the card writes, what the host sets up, and the doorbell each have a cache line.

/// Reads [`MAGIC_VALUE`].
pub const MAGIC: usize = 0x00;
/// Reads [`VERSION_VALUE`].
pub const VERSION: usize = 0x04;
/// How many series the card holds.
pub const SERIES: usize = 0x08;
/// How many away venues the card holds.
pub const VENUES: usize = 0x0c;
/// [`RUNNING`] and [`BUS_ERROR`].
pub const STATUS: usize = 0x10;
/// The heartbeat: the low half of a count of clock cycles. Reading it latches the high half.
pub const CYCLES_LOW: usize = 0x14;
/// The high half, as it was when the low half was last read.
pub const CYCLES_HIGH: usize = 0x18;
/// What the core has beyond its first version: [`QUOTE_PORT`], and from bit [`SESSIONS_SHIFT`].
pub const FEATURES: usize = 0x1c;
/// The quote port's frames. This count and the next seven wrap, and a stop clears them.
pub const FRAMES: usize = 0x20;
/// Frames for no line.
pub const FRAMES_OTHER: usize = 0x24;
/// Frames that the MAC marked bad, that were cut short, or that failed a checksum.
pub const FRAMES_DAMAGED: usize = 0x28;
/// Frames for which there was no room.
pub const FRAMES_LOST: usize = 0x2c;
/// Frames whose twin came first.
pub const FRAMES_DUPLICATE: usize = 0x30;
/// Frames whose payload went to the host.
pub const FRAMES_RAW: usize = 0x34;
/// Quotes that the card wrote to the away table.
pub const QUOTES_APPLIED: usize = 0x38;
/// Quotes of taken frames that it left to the host.
pub const QUOTES_LEFT: usize = 0x3c;
/// The low half of the rings' bus address.
pub const RINGS_LOW: usize = 0x40;
/// The high half.
pub const RINGS_HIGH: usize = 0x44;
/// 1 starts a stopped card with empty rings. 0 stops it, once its bus transactions have ended.
pub const RUN: usize = 0x48;
/// Commands written in the low half, and completions read in the high half.
pub const DOORBELL: usize = 0x80;

/// `TKGT` in memory order.
pub const MAGIC_VALUE: u32 = u32::from_le_bytes(*b"TKGT");
/// Changes whenever a slot or a register changes its meaning. [`FEATURES`] tells of additions.
pub const VERSION_VALUE: u32 = 1;
/// What every register reads once the card has left the bus.
pub const GONE: u32 = u32::MAX;
/// In [`FEATURES`]: the core has the quote port.
pub const QUOTE_PORT: u32 = 1;
/// In [`FEATURES`], from this bit up: how many sessions the session port holds, or 0 without it.
pub const SESSIONS_SHIFT: u32 = 16;
/// In [`STATUS`]: the card may touch the rings. A reset clears it.
pub const RUNNING: u32 = 1;
/// In [`STATUS`]: memory refused a read or a write, and the card takes no more commands.
pub const BUS_ERROR: u32 = 2;
