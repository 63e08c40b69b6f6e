//! The slot layouts and the register map, defined once for the gateware and the driver.

mod feed_slots;
mod field;
pub mod quote_port;
pub mod register;
mod session_slots;
mod slots;

pub use field::{Field, Reader, Writer};

/// A command or a completion: 256 bits, least significant word first.
pub type Slot = [u64; 4];

/// The size of a slot, and of one beat of the bus.
pub const SLOT_BYTES: usize = size_of::<Slot>();
/// The slots in each ring.
pub const RING_SLOTS: usize = 512;
/// Slots are counted modulo twice [`RING_SLOTS`], so that a full ring differs from an empty one.
pub const COUNT_BITS: usize = 10;
/// The command ring, then the completion ring. Their bus address is a multiple of this size.
pub const RINGS_BYTES: usize = 2 * RING_SLOTS * SLOT_BYTES;
/// The card takes nothing while this many completions are unread. The rest of the ring is for
/// those that it takes before it notices.
pub const MOST_UNREAD: usize = RING_SLOTS - 8;
/// The most series that a card is built for.
pub const MAX_SERIES: usize = 65_536;
/// The most away venues that a card is built for.
pub const MAX_VENUES: usize = 20;
/// The most sessions that a session port is built for.
pub const MAX_SESSIONS: usize = 256;
/// A permit's span counts in units of 2 to this power nanoseconds.
pub const SPAN_SHIFT: usize = 20;
/// In a segment's `tuser`, above its length: it is the first of its connection.
pub const FIRST_SEGMENT: u32 = 1 << 16;
/// A missing offer. A missing bid is 0, so each is the worst price of its side.
pub const NO_OFFER: u64 = (1 << 18) - 1;

/// A clock, in MHz, that `make synth` meets on all three of its seeds on the plain ECP5 85k.
/// Cycles over this clock are an estimate: no board has run the core.
pub const ROUTED_MHZ: f64 = 156.25;

type Bit = bool;

/// A field of `N` bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bits<const N: usize>(pub u64);

impl<const N: usize> Field for Bits<N> {
    const WIDTH: usize = N;

    #[inline]
    fn from_word(word: u64) -> Self {
        Bits(word)
    }

    #[inline]
    fn word(self) -> u64 {
        self.0
    }
}

macro_rules! define {
    (
        $($(#[$code_doc:meta])* enum $code:ident { $($(#[$doc:meta])* $variant:ident,)+ })*
        ;
        $($(#[$doc2:meta])* struct $name:ident { $($(#[$doc3:meta])* $field:ident: $ty:ty,)+ })+
    ) => {
        $(
            $(#[$code_doc])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $code { $($(#[$doc])* $variant,)+ }

            impl Default for $code {
                fn default() -> Self {
                    Self::from_word(0)
                }
            }

            code_field!(Field, $code { $($variant)+ });
        )*
        $(
            $(#[$doc2])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
            pub struct $name { $($(#[$doc3])* pub $field: $ty,)+ }

            const _: () = assert!(0 $(+ <$ty>::WIDTH)+ == 8 * SLOT_BYTES);

            impl $name {
                /// Each field's name and width, from bit 0 up.
                pub const FIELDS: &[(&str, usize)] = &[$((stringify!($field), <$ty>::WIDTH)),+];
            }

            impl From<Slot> for $name {
                #[inline]
                fn from(slot: Slot) -> Self {
                    let mut reader = Reader::new(slot);
                    $name { $($field: Field::from_word(reader.take(<$ty>::WIDTH)),)+ }
                }
            }

            impl From<$name> for Slot {
                #[inline]
                fn from(fields: $name) -> Self {
                    let mut writer = Writer::default();
                    $(writer.put(<$ty>::WIDTH, fields.$field.word());)+
                    writer.finish()
                }
            }
        )+
    };
}

slots!(define);
feed_slots!(define);
session_slots!(define);
