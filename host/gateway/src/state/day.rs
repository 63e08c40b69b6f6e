//! What one trading day hands to the next.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use tickgate_journal::{Protocol, SessionId};
use tickgate_types::{Name, Names, OrderId, Renumbering, SeriesId, Time};
use tickgate_venue::View;

use super::amendments::{EarlierDay, TradeNumber};
use super::groups::Groups;
use super::reporter::Reporter;
use super::series_list::SeriesList;
use super::tom::TomStream;

/// Where the journal's present day began. The default is its first day.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Day {
    /// How many days have gone before.
    earlier_days: u32,
    /// The venue has ended the day, and the gateway has yet to begin the next.
    pub(super) is_ending: bool,
    /// The orders whose names the next day keeps.
    pub(super) kept: BTreeSet<OrderId>,
    pub(super) order_numbers: OrderNumbers,
    /// How many local trades the earlier days made.
    pub(super) earlier_trades: u64,
    pub(super) earlier: Vec<EarlierDay>,
    /// By session, as far as the sessions that the day began with.
    fix: Vec<FixStart>,
    pub(super) series_list: SeriesList,
}

/// FIX's OrderID (37), which an order keeps when its handle changes.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct OrderNumbers {
    /// By the handles of the orders that the day began with.
    kept: Vec<u64>,
    /// The last that the earlier days gave out.
    last: u64,
}

/// Where a FIX session stood when the day began.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FixStart {
    /// The numbers that its earlier messages took. Its stream holds only this day's.
    pub(crate) earlier: u64,
    /// Its client has sent nothing on this day, and so may start again from 1.
    pub(crate) is_unused: bool,
}

impl OrderNumbers {
    pub(super) fn of(&self, id: OrderId) -> u64 {
        let later = || self.last + (id.index() - self.kept.len()) as u64 + 1;
        self.kept.get(id.index()).copied().unwrap_or_else(later)
    }

    fn renumbered(
        &self,
        renumbering: &Renumbering,
        is_open: impl Fn(OrderId) -> bool,
        names: &Names,
    ) -> OrderNumbers {
        let mut last = self.last + (names.count::<OrderId>() - self.kept.len()) as u64;
        let number = |&id: &OrderId| {
            if is_open(id) {
                return self.of(id);
            }
            // A new order may take this name.
            last += 1;
            last
        };
        let kept = renumbering.kept().iter().map(number).collect();
        OrderNumbers { kept, last }
    }
}

impl Day {
    pub(super) fn number(&self) -> u32 {
        self.earlier_days + 1
    }

    /// The session id of both SesM and MACH, which is never 0.
    pub(super) fn session(&self) -> u8 {
        (self.earlier_days % 255) as u8 + 1
    }

    pub(super) fn fix_start(&self, session: SessionId) -> FixStart {
        self.fix.get(session.0 as usize).copied().unwrap_or_default()
    }

    pub(super) fn fix_start_mut(&mut self, session: SessionId) -> Option<&mut FixStart> {
        self.fix.get_mut(session.0 as usize)
    }
}

/// What the venue still holds after it has ended a day.
pub(super) struct Survivors {
    pub(super) renumbering: Renumbering,
    open_orders: BTreeSet<OrderId>,
    series: BTreeSet<SeriesId>,
    trades: BTreeSet<TradeNumber>,
}

impl Survivors {
    pub(super) fn of(venue: View<Reporter>) -> Survivors {
        let market = venue.market();
        let reviewer = venue.reviewer();
        let kept = &venue.observer().day.kept;
        let is_held = |number: &TradeNumber| match *number {
            TradeNumber::Local(number) => reviewer.holds_trade(number),
            TradeNumber::Route(number) => reviewer.holds_route(number),
        };
        Survivors {
            renumbering: Renumbering::keeping(kept.iter().copied().collect()),
            open_orders: kept.iter().copied().filter(|&id| market.order(id).is_some()).collect(),
            series: market.series().map(|series| series.id).collect(),
            trades: venue.observer().trade_numbers().filter(is_held).collect(),
        }
    }
}

impl Reporter {
    /// Drops all of the day but `survivors`, and starts every session again. `names` still has the
    /// handles of the day that has ended.
    pub(super) fn begin_day(&mut self, time: Time, survivors: &Survivors, names: &Names) {
        let Survivors { renumbering, open_orders, series, trades } = survivors;
        let is_open = |id| open_orders.contains(&id);
        self.carry_trades(|number| trades.contains(&number), renumbering, names);
        self.day.order_numbers = self.day.order_numbers.renumbered(renumbering, is_open, names);
        self.tickets = self.tickets.carried(open_orders.iter().copied(), renumbering);
        self.products.retain(|id| series.contains(&id));
        self.feeds.retain(|id| series.contains(&id));
        self.blocks.retain(|(_, class), _| self.products.has_class(class));
        self.day.kept.clear();
        self.day.series_list = SeriesList::default();
        self.day.is_ending = false;
        self.day.earlier_days += 1;

        self.tom = TomStream::of_session(self.day.session());
        for product in self.products.all() {
            self.tom.series(time, product, names);
        }
        self.day.fix.resize(self.sessions.ids().count(), FixStart::default());
        for id in self.sessions.ids() {
            let session = self.sessions.get_mut(id);
            let start = &mut self.day.fix[id.0 as usize];
            start.earlier += std::mem::take(&mut session.stream).last();
            start.is_unused = true;
            session.groups = Groups::default();
            session.open = session.open.iter().filter_map(|&id| renumbering.get(id)).collect();
            if session.protocol == Protocol::Meo {
                self.greet_meo(id, time);
            }
        }
    }
}
