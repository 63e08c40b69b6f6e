//! The binding to the C++ that Verilator made of the gateware.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::io::{self, Write};

use tickgate_hdl::{Pins, Ports};

unsafe extern "C" {
    safe fn tickgate_card_new_Orders() -> *mut c_void;
    safe fn tickgate_card_new_Quotes() -> *mut c_void;
    safe fn tickgate_card_new_Sessions() -> *mut c_void;
    safe fn tickgate_card_new_Traced() -> *mut c_void;
    fn tickgate_card_free(card: *mut c_void);
    fn tickgate_card_tick(card: *mut c_void, pins: *mut Pins);
    fn tickgate_card_waveform(card: *mut c_void, buffer: *mut u8, capacity: usize) -> usize;
}

pub(crate) struct Verilated(*mut c_void);

// SAFETY: a model has its own context, uses no thread of its own, and is reached only through this.
unsafe impl Send for Verilated {}

impl Verilated {
    /// The traced model always has the order port and the quote port, which spares every build two more.
    pub fn new(ports: Ports, traced: bool) -> Verilated {
        Verilated(match ports {
            _ if traced => tickgate_card_new_Traced(),
            Ports::Orders => tickgate_card_new_Orders(),
            Ports::OrdersAndQuotes => tickgate_card_new_Quotes(),
            Ports::SessionsAndQuotes(_) => tickgate_card_new_Sessions(),
        })
    }

    #[inline]
    pub fn tick(&mut self, pins: &mut Pins) {
        // SAFETY: the card is alive. The ports' offsets are generated from this struct, and
        // Verilator keeps a one-bit port at 0 or 1, as a bool must be.
        unsafe { tickgate_card_tick(self.0, pins) }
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
        // SAFETY: the card came from a model's constructor, and is not used again.
        unsafe { tickgate_card_free(self.0) }
    }
}
