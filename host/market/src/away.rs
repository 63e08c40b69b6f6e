//! Away quotes and self-help: the card keeps the ABBO, the host a shadow of what was quoted.

use std::mem;

use tickgate_types::card::{Bbo, Command, Completion};
use tickgate_types::{Away, Level, Price, SeriesId, Sides, TickGrid, VenueId, prefetch};

use crate::aside::{AnyCard, AnySink, Aside};
use crate::{Market, Row, Step};

/// One venue's quote, in half a cache line.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Quoted(Sides<Level>);

impl Quoted {
    /// It stands for no quote.
    const NONE: Level = Level { price: Price::from_nanos(i64::MIN), size: 0 };

    #[inline(always)]
    pub fn new(levels: Sides<Option<Level>>) -> Quoted {
        Quoted(Sides::from_fn(|side| levels[side].unwrap_or(Quoted::NONE)))
    }

    #[inline(always)]
    pub fn levels(&self) -> Sides<Option<Level>> {
        Sides::from_fn(|side| Some(self.0[side]).filter(|&level| level != Quoted::NONE))
    }
}

/// The place of a quote that can move no order, and so needs only to be stored.
pub struct QuietCell<'a> {
    /// What is quoted.
    pub series: SeriesId,
    /// Who quotes it.
    pub venue: VenueId,
    /// The series' grid.
    pub grid: TickGrid,
    levels: &'a mut Quoted,
    abbo: &'a mut Bbo,
    next_abbo: Bbo,
}

impl QuietCell<'_> {
    /// Does all that the quote's event would.
    #[inline]
    pub fn store(self, levels: Sides<Option<Level>>) {
        *self.levels = Quoted::new(levels);
        *self.abbo = self.next_abbo;
    }
}

impl Market {
    /// Starts to load what any away quote in a row reads first.
    #[inline]
    pub fn prefetch_row(&self, row: Row) {
        prefetch(self.listings.as_ptr().wrapping_add(row.into()));
    }

    /// Starts to load what away quotes in these rows and columns will read.
    #[inline]
    pub fn prefetch(&self, cells: impl Iterator<Item = (Row, u8)> + Clone) {
        cells.clone().for_each(|(row, _)| self.prefetch_row(row));
        for (row, column) in cells {
            if let Some(listing) = self.listings.get(usize::from(row)) {
                prefetch(listing.away.as_ptr().wrapping_add(column.into()));
            }
        }
    }

    /// The grid of the series in a row.
    #[inline]
    pub fn grid_at(&self, row: Row) -> TickGrid {
        self.listing(row).grid
    }

    /// The place of a quote that leaves this ABBO, if the venue has quoted in the row before, and
    /// nothing there would be woken.
    #[inline]
    pub fn quiet_cell(&mut self, row: Row, column: u8, abbo: Bbo) -> Option<QuietCell<'_>> {
        let venue = *self.directory.venues.get(usize::from(column))?;
        let listing = self.listings.get_mut(usize::from(row))?;
        if listing.is_woken_by(abbo) {
            return None;
        }
        Some(QuietCell {
            series: listing.id,
            venue,
            grid: listing.grid,
            levels: listing.away.get_mut(usize::from(column))?,
            abbo: &mut listing.abbo,
            next_abbo: abbo,
        })
    }

    #[inline(always)]
    pub(crate) fn away_command(
        &self,
        row: Row,
        venue: u8,
        levels: &Sides<Option<Level>>,
    ) -> Command {
        let grid = self.listing(row).grid;
        let rounded = |side| levels[side].map(|level| grid.round_aggressive(side, level.price));
        Command::Away { series: row, venue, prices: Sides::from_fn(rounded) }
    }
}

#[inline(always)]
fn abbo_of(completion: Completion) -> Bbo {
    match completion {
        Completion::Abbo(abbo) => abbo,
        other => unreachable!("a card answers with the ABBO here, not {other:?}"),
    }
}

impl<C: AnyCard + ?Sized, S: AnySink + ?Sized> Step<'_, C, S> {
    #[inline(always)]
    pub(crate) fn away(&mut self, away: &Away) {
        let Some(row) = self.market.directory.row(away.series) else { return };
        let column = self.market.directory.column_or_add(away.venue);
        let abbo = self.requote(row, column, away.levels);
        self.follow(row, abbo);
    }

    /// Replaces a venue's quote on the card and in the shadow, and returns the card's ABBO.
    #[inline(always)]
    pub(crate) fn requote(&mut self, row: Row, column: u8, levels: Sides<Option<Level>>) -> Bbo {
        let venues = self.market.directory.venues.len();
        let shadow = &mut self.listing(row).away;
        if shadow.len() < venues {
            shadow.resize(venues, Quoted::new(Sides::default()));
        }
        shadow[usize::from(column)] = Quoted::new(levels);
        abbo_of(self.card.execute(&self.market.away_command(row, column, &levels)))
    }

    #[inline(always)]
    fn follow(&mut self, row: Row, abbo: Bbo) {
        let listing = self.listing(row);
        let is_woken = listing.is_woken_by(abbo);
        let before = mem::replace(&mut listing.abbo, abbo);
        if is_woken {
            self.aside().manage(row, before);
            self.settle(row);
        }
    }
}

impl Aside<'_> {
    /// When the doubt ends, whatever waited for it goes on against the ABBO as it is then.
    pub(crate) fn set_stale(&mut self, series: SeriesId, stale: bool) {
        let Some(row) = self.market.directory.row(series) else { return };
        let listing = self.listing(row);
        let was_stale = mem::replace(&mut listing.is_stale, stale);
        if was_stale && !stale {
            self.reprice(row, Sides { bid: true, ask: true });
        }
        self.settle(row);
    }

    pub(crate) fn self_help(&mut self, venue: VenueId, active: bool) {
        let directory = &mut self.market.directory;
        let column = directory.column_or_add(venue);
        let venues = directory.self_help & !(1 << column) | u32::from(active) << column;
        directory.self_help = venues;
        self.card.execute(&Command::SelfHelp { venues });

        let is_quoted = |&row: &Row| {
            let levels = self.market.listing(row).away.get(usize::from(column));
            levels.is_some_and(|quoted| quoted.levels() != Sides::default())
        };
        let rows: Vec<Row> = self.market.rows().filter(is_quoted).collect();
        let reads: Vec<Command> = rows.iter().map(|&series| Command::Read { series }).collect();
        for (row, completion) in rows.into_iter().zip(self.card.execute_all(&reads)) {
            self.follow(row, abbo_of(completion));
        }
    }
}
