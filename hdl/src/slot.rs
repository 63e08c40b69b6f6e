//! The slots as signals. A [`Slot`] converts to and from each view of it, which in Verilog is
//! only a change of name.

use rust_hdl_core::prelude::*;
use tickgate_layout::{Reader, Writer, code_field};

/// Cents.
pub type Price = Bits<18>;
/// A count of slots.
pub type Count = Bits<{ tickgate_layout::COUNT_BITS }>;
/// A count of the order port's notes. At line rate it would wrap after 115 days.
pub type Notes = Bits<48>;

/// [`tickgate_layout::Field`], for rust-hdl's types.
pub trait Field {
    const WIDTH: usize;

    fn from_word(word: u64) -> Self;

    fn word(self) -> u64;
}

impl Field for Bit {
    const WIDTH: usize = 1;

    fn from_word(word: u64) -> Self {
        word != 0
    }

    fn word(self) -> u64 {
        self.into()
    }
}

impl<const N: usize> Field for Bits<N> {
    const WIDTH: usize = N;

    fn from_word(word: u64) -> Self {
        if word == 0 { Bits::default() } else { word.to_bits() }
    }

    fn word(self) -> u64 {
        self.to_u64()
    }
}

/// 256 bits. rust-hdl's own wide vectors take a byte a bit, which slows its simulator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slot(pub tickgate_layout::Slot);

impl Slot {
    fn vector(self) -> Bits<256> {
        let set = (0..256).filter(|bit| self.0[bit / 64] >> (bit % 64) & 1 != 0);
        set.fold(Bits::default(), |vector, bit| vector.replace_bit(bit, true))
    }
}

impl Synth for Slot {
    const BITS: usize = 256;

    fn descriptor() -> TypeDescriptor {
        Bits::<256>::descriptor()
    }

    fn vcd(self) -> VCDValue {
        self.vector().vcd()
    }

    fn verilog(self) -> VerilogLiteral {
        self.vector().verilog()
    }
}

macro_rules! define {
    (
        $($(#[$code_doc:meta])* enum $code:ident { $($(#[$doc:meta])* $variant:ident,)+ })*
        ;
        $($(#[$doc2:meta])* struct $name:ident { $($(#[$doc3:meta])* $field:ident: $ty:ty,)+ })+
    ) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, LogicState)]
            pub enum $code { $($variant,)+ }

            code_field!(Field, $code { $($variant)+ });
        )*
        $(
            #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
            pub struct $name { $(pub $field: $ty,)+ }

            impl From<Slot> for $name {
                fn from(slot: Slot) -> Self {
                    let mut reader = Reader::new(slot.0);
                    $name { $($field: Field::from_word(reader.take(<$ty>::WIDTH)),)+ }
                }
            }

            impl From<$name> for Slot {
                fn from(fields: $name) -> Self {
                    let mut writer = Writer::default();
                    $(writer.put(<$ty>::WIDTH, fields.$field.word());)+
                    Slot(writer.finish())
                }
            }
        )+
    };
}

tickgate_layout::slots!(define);
tickgate_layout::feed_slots!(define);
tickgate_layout::session_slots!(define);
