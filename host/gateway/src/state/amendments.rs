//! Reports of busts and corrections, on today's trades and on those that earlier days left open.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tickgate_journal::{Detail, Dialect, Protocol, SessionId};
use tickgate_types::review::{Ruling, Subject};
use tickgate_types::{Names, OrderId, Renumbering, Side};

use super::change::Reported;
use super::figures::Figures;
use super::fix_rulings::Amendment;
use super::order_name;
use super::reporter::Reporter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum TradeNumber {
    Local(u64),
    Route(u64),
}

/// What a bust or a correction says of a client's order.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Party {
    pub(super) session: SessionId,
    pub(super) side: Side,
    pub(super) order_number: u64,
    pub(super) client_id: String,
    /// The FIX fields that name its series, encoded.
    pub(super) instrument: Vec<u8>,
    /// The header fields that its reports carry, encoded.
    pub(super) routing: Vec<u8>,
    pub(super) account: [u8; 10],
    /// Before any ruling.
    pub(super) figures: Figures,
}

/// A day's trades that a ruling can still change. A later day may use its orders' ids again.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct EarlierDay {
    trades: BTreeMap<TradeNumber, Reported>,
    parties: BTreeMap<OrderId, Party>,
}

impl Reporter {
    /// Busts, corrects or restores a trade.
    pub(super) fn amend(&mut self, ruling: &Ruling, names: &Names) -> Option<()> {
        let (number, orders) = match ruling.subject {
            Subject::Local(trade) => {
                (TradeNumber::Local(trade.number), vec![trade.buy, trade.sell])
            }
            Subject::Route(route) => (TradeNumber::Route(route.number), vec![route.id]),
            _ => return None,
        };
        let earlier = self.day.earlier.iter().position(|day| day.trades.contains_key(&number));
        let reported = match (earlier, number) {
            (Some(day), _) => self.day.earlier[day].trades.get_mut(&number)?,
            (None, TradeNumber::Route(number)) => self.routes.get_mut(&number)?,
            (None, TradeNumber::Local(number)) => {
                self.trades.get_mut(number.checked_sub(self.day.earlier_trades + 1)? as usize)?
            }
        };
        let before = *reported;
        reported.correction = reported.correction.saturating_add(1);
        let after = *reported;
        if let (TradeNumber::Local(_), Some(product)) = (number, self.products.of(ruling.series)) {
            if ruling.before.qty > 0 {
                self.tom.cancel(ruling.time, product.id, &before, ruling.before);
            }
            if ruling.after.qty > 0 {
                self.tom.sale(ruling.time, product.id, &after, ruling.after);
            }
        }
        for id in orders {
            let party = match earlier {
                Some(day) => {
                    self.day.earlier[day].parties.get(&id).map(|it| self.latest(id, it, names))
                }
                None => self.party(id, names),
            };
            let Some(party) = party else { continue };
            self.fix.add_ruling(party.order_number, ruling);
            for session in self.sessions.ids() {
                if self.is_told(session, party.session) {
                    self.amend_fix(session, Amendment { party: &party, reported: &after, ruling });
                }
            }
        }
        Some(())
    }

    /// Whether `session` hears of rulings on the orders of `owner`.
    fn is_told(&self, session: SessionId, owner: SessionId) -> bool {
        let theirs = &self.sessions[session];
        let own = &self.sessions[owner];
        // MEO has no message for a ruling. A standard one names a fill that the session never had.
        let stands_in = own.protocol == Protocol::Meo && self.fix.dialect(session) == Dialect::Miax;
        theirs.protocol == Protocol::Fix
            && theirs.member == own.member
            && (session == owner || stands_in || self.fix.is_drop_copy(session))
    }

    fn party(&self, id: OrderId, names: &Names) -> Option<Party> {
        let ticket = self.tickets.own(id)?;
        Some(Party {
            session: ticket.request.session,
            side: ticket.order.side,
            order_number: self.day.order_numbers.of(id),
            client_id: order_name::client_id(&names[ticket.request.id]).to_owned(),
            instrument: self.products.of(ticket.order.series)?.instrument.clone(),
            routing: self.fix.routing(ticket.request.id).to_vec(),
            account: match ticket.request.detail {
                Detail::Fix { account, .. } => account,
                Detail::Meo { .. } => [b' '; _],
            },
            figures: Figures::of(&ticket),
        })
    }

    /// An earlier day's party as it is now, since its order may have lasted into today.
    fn latest(&self, id: OrderId, earlier: &Party, names: &Names) -> Party {
        let today = self.party(id, names).filter(|it| it.order_number == earlier.order_number);
        today.unwrap_or_else(|| earlier.clone())
    }

    /// Every trade that it could report a ruling on.
    pub(super) fn trade_numbers(&self) -> impl Iterator<Item = TradeNumber> {
        let earlier = self.day.earlier.iter().flat_map(|day| day.trades.keys().copied());
        earlier.chain(self.trades_of_today().map(|(number, _)| number))
    }

    fn trades_of_today(&self) -> impl Iterator<Item = (TradeNumber, Reported)> {
        let local = (self.day.earlier_trades + 1..).map(TradeNumber::Local).zip(&self.trades);
        let routes = self.routes.iter().map(|(&number, it)| (TradeNumber::Route(number), it));
        local.chain(routes).map(|(number, &reported)| (number, reported))
    }

    /// Makes today an earlier day, and keeps only the trades that `is_held` picks.
    pub(super) fn carry_trades(
        &mut self,
        is_held: impl Fn(TradeNumber) -> bool,
        renumbering: &Renumbering,
        names: &Names,
    ) {
        let mut earlier = std::mem::take(&mut self.day.earlier);
        for (&id, party) in earlier.iter_mut().flat_map(|day| &mut day.parties) {
            *party = self.latest(id, party, names);
        }
        self.day.earlier = earlier;
        let kept = renumbering.kept().iter();
        let parties = kept.filter_map(|&id| Some((id, self.party(id, names)?))).collect();
        let today = EarlierDay { trades: self.trades_of_today().collect(), parties };
        self.day.earlier.push(today);
        self.day.earlier_trades += self.trades.len() as u64;
        self.trades = Vec::new();
        self.routes.clear();
        self.day.earlier.retain_mut(|day| {
            day.trades.retain(|&number, _| is_held(number));
            let parties = std::mem::take(&mut day.parties).into_iter();
            day.parties = parties.filter_map(|(id, it)| Some((renumbering.get(id)?, it))).collect();
            !day.trades.is_empty()
        });
        let parties = self.day.earlier.iter().flat_map(|day| day.parties.values());
        let kept = renumbering.kept().iter().map(|&id| self.day.order_numbers.of(id));
        let order_numbers = parties.map(|party| party.order_number).chain(kept).collect();
        self.fix.begin_day(renumbering, &order_numbers);
    }
}
