//! What the next few inputs will read, so that its cache misses can overlap.

use crate::{Cents, Event, Input, MemberId, OrderId, SeriesId, Side, TickGrid, VenueId};

/// Inputs sorted by kind, so that a pass over them has few branches. It is only ever a hint.
#[derive(Debug, Default)]
pub struct Coming {
    /// Away quotes.
    pub quotes: Vec<(SeriesId, VenueId)>,
    /// Market makers' quotes, which replace their last.
    pub makers: Vec<(SeriesId, MemberId)>,
    /// Orders that will leave their places.
    pub leaving: Vec<OrderId>,
    /// Where orders will come or go.
    pub places: Vec<(SeriesId, Side, Cents)>,
}

impl Coming {
    /// About as many inputs as can have their memory loaded at the same time.
    pub const INPUTS: usize = 16;

    /// Forgets the earlier inputs, and takes these.
    #[inline]
    pub fn set(&mut self, inputs: &[Input]) {
        let Coming { quotes, makers, leaving, places } = self;
        quotes.clear();
        makers.clear();
        leaving.clear();
        places.clear();
        let cents = |price| TickGrid::Penny.round_down(price);
        for input in inputs {
            match &input.event {
                Event::Away(away) => quotes.push((away.series, away.venue)),
                Event::Order(order) => {
                    places.push((order.series, order.side, order.price.map_or(Cents::MIN, cents)));
                }
                Event::Quote(quote) => {
                    makers.push((quote.series, quote.member));
                    for side in Side::BOTH {
                        let level = quote.levels[side];
                        places.extend(level.map(|level| (quote.series, side, cents(level.price))));
                    }
                }
                Event::Cancel(id) => leaving.push(*id),
                Event::Replace(replace) => leaving.push(replace.id),
                _ => {}
            }
        }
    }
}
