//! Keeping the card's away table the same as the market's, while both ends write to it.
//!
//! A write of the host's lands later in the card's sequence than its cause. Until then the row's
//! records have an ABBO that lacks it, and one for the same venue is about to be overwritten. So
//! the model gives that row's ABBO meanwhile, and such a record is written again behind it.

use tickgate_driver::quote_port::Applied;
use tickgate_driver::session_port::WholeQuote;
use tickgate_market::Row;
use tickgate_types::card::{Bbo, Card, Command, Completion, MAX_VENUES};
use tickgate_types::{CardQuote, Sides, Time};

use super::stream::Sent;
use super::{Front, State};
use crate::device::Device;

/// About as many as have their memory loaded at the same time.
const QUOTES_AT_ONCE: usize = 32;

/// The host's writes that have not had their turn.
#[derive(Default)]
pub(super) struct Writes {
    rows: Vec<RowWrites>,
    count: usize,
    /// Self-help masks, which bear on every row.
    pub masks: usize,
    /// What the record that is being applied has written, until the market asks for just that.
    recorded: Option<(Command, Bbo)>,
    is_in_record: bool,
}

#[derive(Clone, Copy, Default)]
struct RowWrites {
    count: u32,
    /// A bit for each column that any of them writes.
    columns: u32,
}

impl Writes {
    pub fn are_under_way(&self) -> bool {
        self.count > 0 || self.masks > 0
    }

    pub fn land(&mut self, row: Row) {
        let writes = &mut self.rows[usize::from(row)];
        writes.count -= 1;
        self.count -= 1;
        if writes.count == 0 {
            writes.columns = 0;
        }
    }

    #[inline]
    fn columns(&self, row: Row) -> u32 {
        self.rows.get(usize::from(row)).map_or(0, |writes| writes.columns)
    }

    #[inline]
    fn is_level(&self, row: Row) -> bool {
        !self.are_under_way() || (self.masks == 0 && self.columns(row) == 0)
    }
}

impl State {
    /// Does what the market asks of the away table.
    pub(super) fn keep_away(&mut self, command: &Command, device: &mut Device) -> Completion {
        match *command {
            Command::Away { series, venue, prices } => {
                let is_written = self.writes.columns(series) >> venue & 1 == 0;
                let is_same =
                    |(recorded, _): &mut (Command, Bbo)| is_written && recorded == command;
                match self.writes.recorded.take_if(is_same) {
                    Some((_, abbo)) if self.writes.is_level(series) => {
                        device.shadow.store(series, venue, prices, abbo);
                        return Completion::Abbo(abbo);
                    }
                    Some(_) => {}
                    None => self.write(command, series, 1 << venue, device),
                }
            }
            Command::Clear { series } => self.write(command, series, u32::MAX, device),
            Command::SelfHelp { .. } => {
                self.writes.masks += 1;
                self.stream.send(command, Sent::SelfHelp, device);
            }
            _ => {}
        }
        device.shadow.execute(command)
    }

    fn write(&mut self, command: &Command, row: Row, columns: u32, device: &mut Device) {
        let rows = &mut self.writes.rows;
        rows.resize(rows.len().max(usize::from(row) + 1), RowWrites::default());
        rows[usize::from(row)].count += 1;
        rows[usize::from(row)].columns |= columns;
        self.writes.count += 1;
        self.stream.send(command, Sent::Write(row), device);
    }
}

impl Front<'_> {
    /// Says what the card has written for a record, before the quote's event is submitted.
    pub fn begin_record(&mut self, applied: &Applied) {
        let &Applied { series, venue, sides, abbo, .. } = applied;
        // A row without a series is cleared when it gets one.
        let Some(definition) = self.market.series_at(series) else { return };
        if usize::from(venue) >= MAX_VENUES {
            return self.fail(format!("it wrote {applied:?}, which is of no venue"));
        }
        let held = self.device.shadow.quoted(series, venue);
        let prices = Sides::from_fn(|side| match sides[side] {
            Some(level) => level.map(|level| definition.ticks.round_aggressive(side, level.price)),
            None => held[side],
        });
        self.state.writes.recorded = Some((Command::Away { series, venue, prices }, abbo));
        self.state.writes.is_in_record = true;
    }

    /// Puts the card's table right, unless the market now has what the record wrote. Whether it has.
    pub fn end_record(&mut self, applied: &Applied) -> bool {
        let &Applied { series: row, venue: column, .. } = applied;
        if !std::mem::take(&mut self.state.writes.is_in_record) {
            return false;
        }
        let Some((recorded, _)) = self.state.writes.recorded.take() else {
            // `Engine::submit` took it for one of the host's own.
            self.device.stats.host_quotes -= 1;
            self.device.stats.wire_quotes += 1;
            return true;
        };
        let held = self.market.restate(row, column);
        if held != recorded {
            self.state.write(&held, row, 1 << column, self.device);
        }
        held == recorded
    }

    /// Applies the records that come next, for as long as they can move no order and `admits` lets
    /// them pass. They reach no sink, and are added to `absorbed`.
    #[inline]
    pub fn absorb(
        &mut self,
        time: Time,
        most: usize,
        mut admits: impl FnMut(&WholeQuote) -> bool,
        absorbed: &mut Vec<CardQuote>,
    ) {
        if self.market.next_timer().is_some_and(|due| due <= time) {
            return;
        }
        let before = absorbed.len();
        let waiting = self.state.stream.waiting();
        let waiting = &waiting[..waiting.len().min(most)];
        for (at, &completion) in waiting.iter().enumerate() {
            let Some(quote) = WholeQuote::decode(completion) else { break };
            if at % QUOTES_AT_ONCE == 0 {
                let next = waiting[at..].iter().take(QUOTES_AT_ONCE);
                let cells =
                    next.map_while(|&it| WholeQuote::decode(it).map(|it| (it.row, it.column)));
                cells.clone().for_each(|(row, column)| self.device.shadow.prefetch(row, column));
                self.market.prefetch(cells);
            }
            let WholeQuote { row, column, prices, sizes, abbo, .. } = quote;
            let quiet = self.market.quiet_cell(row, column, abbo);
            let Some(cell) = quiet.filter(|_| self.state.writes.is_level(row) && admits(&quote))
            else {
                break;
            };
            let (series, venue, grid) = (cell.series, cell.venue, cell.grid);
            let quote = CardQuote { series, venue, prices, sizes };
            cell.store(quote.levels());
            let prices = Sides::from_fn(|side| grid.round_cents(side, prices[side]));
            self.device.shadow.store(row, column, prices, abbo);
            absorbed.push(quote);
        }
        self.state.stream.pass_records(absorbed.len() - before);
        self.device.stats.wire_quotes += (absorbed.len() - before) as u64;
    }
}
