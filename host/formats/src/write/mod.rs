//! From events to JSON Lines or a table.

mod input_words;
mod inputs;
mod object;
mod outputs;
mod review;
mod risk;
mod stamp;
mod table;
mod words;

use std::io::{self, Write};

use tickgate_types::review::Ruling;
use tickgate_types::{Input, Names, Output};

use stamp::Stamps;

const BATCH_BYTES: usize = 64 << 10;

/// Writes the tape. It buffers, so call [`Printer::flush`] or [`Printer::finish`] at the end.
pub struct Printer<W> {
    out: W,
    buffer: Vec<u8>,
    stamps: Stamps,
    show_inputs: bool,
    /// `None` for JSON Lines.
    table: Option<table::Rows>,
}

impl<W: Write> Printer<W> {
    /// JSON Lines.
    pub fn json(out: W) -> Printer<W> {
        Printer {
            out,
            buffer: Vec::new(),
            stamps: Stamps::default(),
            show_inputs: false,
            table: None,
        }
    }

    /// A table for people: each outcome with its reason and its rule paragraph.
    pub fn table(out: W) -> Printer<W> {
        Printer { table: Some(table::Rows::default()), ..Printer::json(out) }
    }

    /// Prints inputs too. As JSON Lines they read back as the same inputs.
    pub fn show_inputs(self) -> Printer<W> {
        Printer { show_inputs: true, ..self }
    }

    /// Takes the input that the next outputs answer. A table describes an accepted order by it.
    pub fn input(&mut self, input: &Input, names: &Names) -> io::Result<()> {
        match (&mut self.table, self.show_inputs) {
            (None, false) => {}
            (None, true) => inputs::write(&mut self.buffer, &mut self.stamps, input, names),
            (Some(table), false) => table.remember(input, names),
            (Some(table), true) => table.input(&mut self.buffer, &mut self.stamps, input, names),
        }
        self.spill(BATCH_BYTES)
    }

    /// Prints an outcome.
    pub fn output(&mut self, output: &Output, names: &Names) -> io::Result<()> {
        match &mut self.table {
            None => outputs::write(&mut self.buffer, &mut self.stamps, output, names),
            Some(table) => table.output(&mut self.buffer, &mut self.stamps, output, names),
        }
        self.spill(BATCH_BYTES)
    }

    /// Prints a ruling.
    pub fn ruling(&mut self, ruling: &Ruling, names: &Names) -> io::Result<()> {
        match &mut self.table {
            None => review::ruling(&mut self.buffer, &mut self.stamps, ruling, names),
            Some(table) => table.ruling(&mut self.buffer, &mut self.stamps, ruling),
        }
        self.spill(BATCH_BYTES)
    }

    /// Writes out everything so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.spill(0)?;
        self.out.flush()
    }

    /// Flushes, and gives the writer back.
    pub fn finish(mut self) -> io::Result<W> {
        self.flush().map(|()| self.out)
    }

    #[inline]
    fn spill(&mut self, above: usize) -> io::Result<()> {
        if self.buffer.len() <= above {
            return Ok(());
        }
        let written = self.out.write_all(&self.buffer);
        self.buffer.clear();
        written
    }
}
