//! The binding to the C++ that Verilator made of the gateware.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::io::{self, Write};

use tickgate_hdl::{Inputs, Outputs};

unsafe extern "C" {
    fn tickgate_card_new(traced: bool) -> *mut c_void;
    fn tickgate_card_free(card: *mut c_void);
    fn tickgate_card_tick(card: *mut c_void, inputs: *const Inputs, outputs: *mut Outputs);
    fn tickgate_card_waveform(card: *mut c_void, buffer: *mut u8, capacity: usize) -> usize;
}

pub(crate) struct Verilated(*mut c_void);

impl Verilated {
    pub fn new(traced: bool) -> Verilated {
        // SAFETY: the call has no preconditions.
        Verilated(unsafe { tickgate_card_new(traced) })
    }

    #[inline]
    pub fn tick(&mut self, inputs: &Inputs, outputs: &mut Outputs) {
        // SAFETY: the card is alive. The shim's offsets are generated from these two structs, and
        // Verilator keeps a one-bit port at 0 or 1, as a bool must be.
        unsafe { tickgate_card_tick(self.0, inputs, outputs) }
    }

    pub fn write_waveform(&mut self, file: &mut impl Write) -> io::Result<()> {
        let mut buffer = [0; 1 << 16];
        loop {
            // SAFETY: the card is alive, and the capacity is the buffer's.
            match unsafe { tickgate_card_waveform(self.0, buffer.as_mut_ptr(), buffer.len()) } {
                0 => return Ok(()),
                length => file.write_all(&buffer[..length])?,
            }
        }
    }
}

impl Drop for Verilated {
    fn drop(&mut self) {
        // SAFETY: the card came from `tickgate_card_new`, and is not used again.
        unsafe { tickgate_card_free(self.0) }
    }
}
