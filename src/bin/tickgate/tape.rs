//! Printing a run's tape on a thread of its own, which takes a fifth of the work off the venue's.

use std::io::{self, Stdout};
use std::mem;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread::{self, JoinHandle};

use tickgate::{MemberId, Name, Names, OrderId, Report, SeriesId, UnderlyingId, VenueId};
use tickgate_formats::Printer;

/// Enough that waking the thread costs little beside them.
const BATCH_REPORTS: usize = 4096;
/// A slow reader of the output holds the run up after this many.
const WAITING_BATCHES: usize = 4;

/// The names of one kind that the printing thread lacks.
#[derive(Default)]
struct NewNames {
    joined: String,
    ends: Vec<usize>,
}

impl NewNames {
    fn copy<N: Name>(&mut self, names: &Names, copied: &mut usize) {
        for index in mem::replace(copied, names.count::<N>())..*copied {
            self.joined.push_str(&names[N::from_index(index as u32)]);
            self.ends.push(self.joined.len());
        }
    }

    fn move_to<N: Name>(&mut self, names: &mut Names) {
        let mut start = 0;
        for end in self.ends.drain(..) {
            names.intern::<N>(&self.joined[start..end]);
            start = end;
        }
        self.joined.clear();
    }
}

/// How to copy one kind of name.
struct Kind {
    copy: fn(&mut NewNames, &Names, &mut usize),
    move_to: fn(&mut NewNames, &mut Names),
}

const fn kind<N: Name>() -> Kind {
    Kind { copy: NewNames::copy::<N>, move_to: NewNames::move_to::<N> }
}

const KINDS: [Kind; 5] = [
    kind::<OrderId>(),
    kind::<SeriesId>(),
    kind::<VenueId>(),
    kind::<MemberId>(),
    kind::<UnderlyingId>(),
];

#[derive(Default)]
struct Batch {
    names: [NewNames; KINDS.len()],
    reports: Vec<Report>,
}

/// The venue's end.
pub struct Tape {
    batch: Batch,
    /// How many names of each kind the printing thread has been sent.
    copied: [usize; KINDS.len()],
    full: SyncSender<Batch>,
    emptied: Receiver<Batch>,
    thread: JoinHandle<io::Result<()>>,
}

impl Tape {
    pub fn start(printer: Printer<Stdout>) -> io::Result<Tape> {
        let (full, batches) = mpsc::sync_channel(WAITING_BATCHES);
        let (give_back, emptied) = mpsc::channel();
        let thread = thread::Builder::new().name("tape".into());
        let thread = thread.spawn(move || print(printer, &batches, &give_back))?;
        Ok(Tape { batch: Batch::default(), copied: [0; _], full, emptied, thread })
    }

    /// Fails once printing has. [`Tape::finish`] then gives the cause.
    #[inline]
    pub fn push(&mut self, report: Report, names: &Names) -> io::Result<()> {
        self.batch.reports.push(report);
        if self.batch.reports.len() < BATCH_REPORTS { Ok(()) } else { self.send(names) }
    }

    fn send(&mut self, names: &Names) -> io::Result<()> {
        let mut batch = mem::replace(&mut self.batch, self.emptied.try_recv().unwrap_or_default());
        for ((kind, new), copied) in KINDS.iter().zip(&mut batch.names).zip(&mut self.copied) {
            (kind.copy)(new, names, copied);
        }
        self.full.send(batch).map_err(|_| io::Error::other("the tape cannot be printed"))
    }

    /// Waits until all of it is written.
    pub fn finish(mut self, names: &Names) -> io::Result<()> {
        let sent = self.send(names);
        drop(self.full);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(sent)
    }
}

fn print(
    mut printer: Printer<Stdout>,
    batches: &Receiver<Batch>,
    give_back: &Sender<Batch>,
) -> io::Result<()> {
    let mut names = Names::default();
    for mut batch in batches {
        for (kind, new) in KINDS.iter().zip(&mut batch.names) {
            (kind.move_to)(new, &mut names);
        }
        batch.reports.drain(..).try_for_each(|report| report.print(&mut printer, &names))?;
        // The venue's end may have finished.
        let _ = give_back.send(batch);
    }
    printer.flush()
}
