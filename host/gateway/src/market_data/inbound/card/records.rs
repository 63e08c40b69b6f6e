//! Taking the quote port's frames and records.

use tickgate_driver::quote_port::{Applied, Note, Outcome, Record};
use tickgate_driver::session_port::WholeQuote;
use tickgate_feeds::Taken;

use crate::context::Context;
use crate::market_data::Inbound;

/// So that a run of quotes is a small part of a frame of the journal.
const MOST_IN_RUN: usize = 256;

/// The cells of a row whose next OPRA quotes the decoder need not see.
#[derive(Clone, Copy, Default)]
pub(super) struct Certain {
    channel: u8,
    /// A bit for each column.
    columns: u32,
}

impl Certain {
    pub(super) fn doubt(&mut self, channel: u8) {
        if self.channel == channel {
            self.columns = 0;
        }
    }
}

/// The quotes of a run that a channel's decoder has not counted yet, and the time of the last.
#[derive(Clone, Copy, Default)]
pub(super) struct Passed {
    count: u32,
    seconds: u32,
    nanos: u32,
}

pub(super) struct Frame {
    channel: u8,
    records_left: usize,
}

impl Inbound {
    #[inline]
    pub(crate) fn is_in_frame(&self) -> bool {
        self.card.as_ref().is_some_and(|card| card.frame.is_some())
    }

    /// Takes the records that come next, for as long as they need only be stored. Counts them.
    #[inline]
    pub(crate) fn absorb(&mut self, context: &mut Context) -> usize {
        let Some(card) = self.card.as_mut().filter(|card| card.frame.is_none()) else { return 0 };
        let admits = |quote: &WholeQuote| {
            let index = card.lines[usize::from(quote.line)];
            let certain = card.certain.get(usize::from(quote.row)).copied().unwrap_or_default();
            if certain.channel != index || certain.columns >> quote.column & 1 == 0 {
                return false;
            }
            let channel = &mut card.channels[usize::from(index)];
            if quote.number != channel.next_number {
                return false;
            }
            channel.next_number = quote.number.wrapping_add(1);
            let count = channel.passed.count + 1;
            channel.passed = Passed { count, seconds: quote.seconds, nanos: quote.nanos };
            true
        };
        let absorbed = context.sequencer.absorb(MOST_IN_RUN, admits);
        if absorbed > 0 {
            for channel in card.channels.iter_mut().filter(|channel| channel.passed.count > 0) {
                let Passed { count, seconds, nanos } = std::mem::take(&mut channel.passed);
                self.live[channel.live].channel.pass_over(count, seconds, nanos);
                self.live[channel.live].hear(&context.sequencer);
            }
        }
        absorbed
    }

    /// A taken frame is decoded as its records come, since orders may stand between them.
    pub(crate) fn take_frame(&mut self, note: Note, context: &mut Context) {
        let Some(card) = &mut self.card else { return };
        context.sequencer.front().payload(&mut card.payload);
        let index = card.lines[usize::from(note.line)];
        let Some(channel) = card.channels.get(usize::from(index)) else { return };
        if note.outcome == Outcome::Taken && note.records > 0 {
            card.frame = Some(Frame { channel: index, records_left: note.records });
            return;
        }
        let (live, expected) = (channel.live, channel.next_number);
        self.decode_payload(live, u64::MAX, context);
        let Some(card) = &mut self.card else { return };
        let channel = &mut card.channels[usize::from(index)];
        let has_advanced = channel.next_number != expected;
        let standing = self.live[live].channel.standing();
        let front = &mut context.sequencer.front();
        channel.following.follow_frame(note.outcome, has_advanced, standing, front);
    }

    pub(crate) fn take_record(&mut self, record: Record, context: &mut Context) {
        let Some(card) = &mut self.card else { return };
        let index = card.lines[usize::from(record.line)];
        let Some(live) = card.channels.get(usize::from(index)).map(|channel| channel.live) else {
            return;
        };
        if let Some(applied) = record.applied {
            self.take_applied(&applied, record.number, index, context);
        }
        let Some(card) = &mut self.card else { return };
        let is_whole = |frame: &mut Frame| {
            frame.records_left -= usize::from(frame.channel == index);
            frame.records_left == 0
        };
        if card.frame.take_if(is_whole).is_some() {
            self.decode_payload(live, u64::MAX, context);
        }
    }

    /// A record that is not sound counts as lost, unless its frame came as bytes too.
    fn take_applied(&mut self, applied: &Applied, number: u32, index: u8, context: &mut Context) {
        let Some(card) = &self.card else { return };
        let channel = &card.channels[usize::from(index)];
        let (live, is_next) = (channel.live, number == channel.next_number);
        let is_tom = self.live[live].channel.is_tom();
        let subject = card.symbols.subject(index, is_tom, applied);
        let subject = subject.filter(|_| channel.following.has_sound_records);
        context.sequencer.front().begin_record(applied);
        match subject {
            _ if card.frame.is_some() && !(is_next && subject.is_some()) => {
                self.decode_payload(live, number.into(), context);
            }
            Some(subject) => {
                let &Applied { sides, seconds, nanos, .. } = applied;
                let taken = Taken { subject, number, seconds, nanos, sides };
                self.live[live].take(&taken, &mut context.sequencer, &mut self.updates);
                self.apply(live, context);
            }
            None => {}
        }
        let front = &mut context.sequencer.front();
        let is_kept = front.end_record(applied);
        let (Some(card), Some(subject), true) = (&mut self.card, subject, is_next) else { return };
        if !is_kept {
            card.symbols.remove(subject, index, front);
        } else if !is_tom {
            let row = usize::from(applied.series);
            card.certain.resize(card.certain.len().max(row + 1), Certain::default());
            let certain = &mut card.certain[row];
            let kept = if certain.channel == index { certain.columns } else { 0 };
            *certain = Certain { channel: index, columns: kept | 1 << applied.venue };
        }
    }

    fn decode_payload(&mut self, live: usize, last: u64, context: &mut Context) {
        let Some(card) = &self.card else { return };
        self.live[live].decode(&card.payload, last, &mut context.sequencer, &mut self.updates);
        self.apply(live, context);
        self.readable |= self.live[live].has_something_to_ask();
    }
}
