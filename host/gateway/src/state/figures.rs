//! An order's sizes and average price, as a FIX report gives them.

use serde::{Deserialize, Serialize};
use tickgate_protocols::fix::{Fields, tag};
use tickgate_types::Price;
use tickgate_types::review::{Ruling, Terms};

use super::tickets::Ticket;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Figures {
    qty: u32,
    pub(super) open: u32,
    pub(super) filled: u32,
    average_price: Price,
}

/// What rulings have taken off an order's fills.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Ruled {
    contracts: i64,
    /// Price times contracts, in billionths of a dollar.
    value: i128,
}

impl Ruled {
    pub(super) fn add(&mut self, ruling: &Ruling) {
        let value = |terms: Terms| i128::from(terms.price.nanos()) * i128::from(terms.qty);
        self.contracts += i64::from(ruling.before.qty) - i64::from(ruling.after.qty);
        self.value += value(ruling.before) - value(ruling.after);
        // An appeal has undone a ruling that the first release made, which was never counted.
        if self.contracts < 0 {
            *self = Ruled::default();
        }
    }

    pub(super) fn busted(self) -> u32 {
        self.contracts as u32
    }
}

impl Figures {
    pub(super) fn of(ticket: &Ticket) -> Figures {
        let average_price = ticket.average_price();
        Figures { qty: ticket.order.qty, open: ticket.open, filled: ticket.filled, average_price }
    }

    /// Busted contracts leave the size as well as the fills, since the order does not reopen. An
    /// order that is busted whole keeps its size, and so shows as cancelled.
    pub(super) fn after(self, ruled: Ruled) -> Figures {
        if ruled == Ruled::default() {
            return self;
        }
        let filled = self.filled.saturating_sub(ruled.busted());
        let qty = Some(self.qty.saturating_sub(ruled.busted())).filter(|&qty| qty > 0);
        let average = (self.value() - ruled.value).checked_div(filled.into()).unwrap_or(0);
        let average_price = Price::from_nanos(average as i64);
        Figures { qty: qty.unwrap_or(self.qty), open: self.open, filled, average_price }
    }

    /// Price times contracts. The average was rounded down, which a sum of whole cents undoes.
    fn value(self) -> i128 {
        const CENT: i128 = Price::from_cents(1).nanos() as i128;
        let least = i128::from(self.average_price.nanos()) * i128::from(self.filled);
        let short_of_cent = (-least).rem_euclid(CENT);
        if short_of_cent < self.filled.into() { least + short_of_cent } else { least }
    }

    /// The value of OrdStatus (39).
    pub(super) fn status(self) -> u8 {
        match (self.open, self.filled) {
            (0, filled) if filled >= self.qty => b'2',
            (0, _) => b'4',
            (_, 0) => b'0',
            _ => b'1',
        }
    }

    pub(super) fn write_size(self, fields: &mut Fields) {
        fields.uint(tag::ORDER_QTY, self.qty);
    }

    pub(super) fn write_progress(self, fields: &mut Fields) {
        fields.uint(tag::LEAVES_QTY, self.open).uint(tag::CUM_QTY, self.filled);
        fields.price(tag::AVG_PX, self.average_price);
    }
}
