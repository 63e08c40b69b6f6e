//! Away quotes on the software model that can move no order, which are most of them.

use tickgate_types::card::{Card, Command, Completion};
use tickgate_types::{CardQuote, Sides, Time};

use crate::Engine;

impl Engine {
    /// Applies quotes at `time` for as long as they need only be stored, and counts them. They reach
    /// no sink. With a card attached, it applies none.
    #[inline]
    pub fn store_quotes(&mut self, time: Time, quotes: &[CardQuote]) -> usize {
        if self.device.is_attached() || self.next_timer().is_some_and(|due| due <= time) {
            return 0;
        }
        let count = quotes.iter().take_while(|quote| self.store_quote(quote).is_some()).count();
        self.device.stats.commands += count as u64;
        self.device.stats.host_quotes += count as u64;
        count
    }

    /// After `None` the model may hold the quote already, which submitting it does not change.
    #[inline]
    fn store_quote(&mut self, quote: &CardQuote) -> Option<()> {
        let series = self.market.row(quote.series)?;
        let venue = self.market.column(quote.venue)?;
        let grid = self.market.grid_at(series);
        let prices = Sides::from_fn(|side| grid.round_cents(side, quote.prices[side]));
        let Completion::Abbo(abbo) =
            self.device.shadow.execute(&Command::Away { series, venue, prices })
        else {
            return None;
        };
        self.market.quiet_cell(series, venue, abbo)?.store(quote.levels());
        Some(())
    }
}
