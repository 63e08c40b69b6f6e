//! From events to JSON Lines or a table.

mod inputs;
mod object;
mod outputs;
mod stamp;

use std::io::{self, Write};

use tickgate_types::{Input, Names, Output};

use stamp::Stamps;

const BATCH_BYTES: usize = 64 << 10;

/// Writes the tape. It buffers, so call [`Printer::flush`] or [`Printer::finish`] at the end.
pub struct Printer<W> {
    out: W,
    buffer: Vec<u8>,
    stamps: Stamps,
    show_inputs: bool,
}

impl<W: Write> Printer<W> {
    /// JSON Lines.
    pub fn json(out: W) -> Printer<W> {
        Printer { out, buffer: Vec::new(), stamps: Stamps::default(), show_inputs: false }
    }

    /// Prints inputs too. As JSON Lines they read back as the same inputs.
    pub fn show_inputs(self) -> Printer<W> {
        Printer { show_inputs: true, ..self }
    }

    /// Takes the input that the next outputs answer.
    pub fn input(&mut self, input: &Input, names: &Names) -> io::Result<()> {
        if self.show_inputs {
            inputs::write(&mut self.buffer, &mut self.stamps, input, names);
        }
        self.spill(BATCH_BYTES)
    }

    /// Prints an outcome.
    pub fn output(&mut self, output: &Output, names: &Names) -> io::Result<()> {
        outputs::write(&mut self.buffer, &mut self.stamps, output, names);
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
