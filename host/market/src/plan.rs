//! What a pipelined driver needs to know before it applies an input.

use tickgate_types::card::{Bbo, Command, Top};
use tickgate_types::{Event, Input, Level, MemberId, OrderId, Series, SeriesId, Sides, VenueId};

use crate::amend::Amendment;
use crate::away::Quoted;
use crate::directory::{Directory, MONITOR_ROW};
use crate::{Market, Row};

/// The commands that applying an input will give the card, in order.
pub type Commands = [Option<Command>; 2];

/// How far the effects of an input can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// It changes no series.
    Nothing,
    /// It changes this series at most, and [`Market::commands`] foresees its commands.
    Series(Row),
    /// It must be applied with nothing else in flight.
    Fence,
}

/// A place on the card that no series uses. Listing a series clears its row first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spare {
    /// The first row with no series.
    pub row: Row,
    /// A column that is not under self-help, unless all are.
    pub column: Option<u8>,
}

impl Market {
    /// The reach of an input, as long as no input in flight brings an id that it names.
    #[inline]
    pub fn reach(&self, input: &Input) -> Reach {
        if self.next_timer().is_some_and(|due| due <= input.time) {
            return Reach::Fence;
        }
        let in_series = |series: SeriesId| self.directory.row(series);
        let row = match &input.event {
            Event::Order(order) if order.has_maker_terms() => return Reach::Fence,
            Event::Order(order) => in_series(order.series),
            Event::Quote(quote) => in_series(quote.series),
            Event::Away(away) if self.directory.column(away.venue).is_some() => {
                in_series(away.series)
            }
            Event::Cancel(id) => self.row_of(*id),
            Event::Replace(replace) => self.row_of(replace.id),
            Event::Time => None,
            _ => return Reach::Fence,
        };
        match row {
            None => Reach::Nothing,
            // An opening can start timers and route, which nothing foresees.
            Some(row) if self.is_opening(row) => Reach::Fence,
            Some(row) if self.makers.is_in_use && self.is_guarded(&input.event, row) => {
                Reach::Fence
            }
            Some(row) => Reach::Series(row),
        }
    }

    /// The commands for an input that reaches one series. An away quote's never change. The
    /// others hold only until that series' book does.
    #[inline]
    pub fn commands(&self, input: &Input) -> Commands {
        let only = match &input.event {
            Event::Order(order) => {
                self.admit(order, input.time).ok().map(|(_, arrival)| Command::Order(arrival))
            }
            Event::Replace(replace) => match self.amendment(replace, input.time) {
                Ok((_, Amendment::Arrive(_, arrival))) => Some(Command::Order(arrival)),
                _ => None,
            },
            Event::Away(away) => (self.directory.row(away.series))
                .zip(self.directory.column(away.venue))
                .map(|(row, column)| self.away_command(row, column, &away.levels)),
            Event::Quote(quote) => match self.admit_quote(quote, input.time) {
                Ok((_, sides)) => {
                    return sides.map(|side| side.map(|(_, arrival)| Command::Order(arrival)));
                }
                Err(_) => None,
            },
            _ => None,
        };
        [only, None]
    }

    /// A series' row on the card, unless it has expired.
    pub fn row(&self, series: SeriesId) -> Option<Row> {
        self.directory.row(series)
    }

    /// `None` while every row of the card has a series.
    #[inline]
    pub fn spare(&self) -> Option<Spare> {
        let Directory { max_series, max_venues, self_help, .. } = self.directory;
        let column = self_help.trailing_ones() as usize;
        (self.listings.len() < max_series).then_some(Spare {
            row: self.listings.len() as Row,
            column: (column < max_venues).then_some(column as u8),
        })
    }

    /// The ABBO that the card last gave for a row.
    #[inline]
    pub fn abbo_of(&self, row: Row) -> Bbo {
        self.listing(row).abbo
    }

    /// An away venue's column on the card.
    pub fn column(&self, venue: VenueId) -> Option<u8> {
        self.directory.column(venue)
    }

    /// How many columns are in use, which is the one that the next new venue gets.
    pub fn columns(&self) -> usize {
        self.directory.venues.len()
    }

    /// What a column quotes in a row, before rounding.
    pub fn away_quote(&self, row: Row, column: u8) -> Sides<Option<Level>> {
        self.listing(row).away.get(usize::from(column)).map(Quoted::levels).unwrap_or_default()
    }

    /// The command that writes [`Market::away_quote`] to the card again.
    pub fn restate(&self, row: Row, column: u8) -> Command {
        self.away_command(row, column, &self.away_quote(row, column))
    }

    /// A member's row of limits on the card.
    pub fn member_row(&self, member: Option<MemberId>) -> u16 {
        match self.directory.member_row(member) {
            0 if self.directory.has_monitor => MONITOR_ROW,
            row => row,
        }
    }

    /// A series, and what a buy and a sell would meet in it. `None` unless it is open and its
    /// away market is trusted.
    pub fn tops(&self, row: Row) -> Option<(&Series, Sides<Top>)> {
        let listing = self.listing(row);
        let is_trading = listing.is_open() && !listing.is_stale;
        is_trading.then(|| (&listing.series, self.tops_at(row)))
    }

    /// What a buy and a sell would meet in a row, whatever its state.
    #[inline]
    pub fn tops_at(&self, row: Row) -> Sides<Top> {
        Sides::from_fn(|side| self.listing(row).book.top(side))
    }

    /// The series in a row, which may have expired.
    #[inline]
    pub fn series_at(&self, row: Row) -> Option<&Series> {
        self.listings.get(usize::from(row)).map(|listing| &listing.series)
    }

    /// Whether an away quote could change this series' book.
    #[inline]
    pub fn has_managed(&self, row: Row) -> bool {
        self.listing(row).book.managed != Sides::default()
    }

    /// Whether the series is in its Opening Process.
    #[inline]
    pub fn is_opening(&self, row: Row) -> bool {
        self.listing(row).is_opening()
    }

    /// Whether an accepted order or quote has had this id.
    #[inline]
    pub fn is_used(&self, id: OrderId) -> bool {
        self.orders.is_used(id)
    }

    /// Whether the order of arrivals matters across series, because the card counts them.
    #[inline]
    pub fn counts_arrivals(&self) -> bool {
        self.directory.any_rate_limit()
    }

    /// The row of an open order, or of a quote.
    #[inline]
    pub fn row_of(&self, id: OrderId) -> Option<Row> {
        let order = self.orders.find(id).map(|slot| self.orders[slot].row);
        order.or_else(|| self.quotes.get(id).map(|quote| quote.row))
    }
}
