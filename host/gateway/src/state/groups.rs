//! A session's open orders by underlying, so that a mass cancel visits no others.

use std::collections::BTreeMap;

use tickgate_journal::SessionId;
use tickgate_types::{Names, OccSymbol, OrderId, SeriesId};

use super::products::Products;
use super::reporter::Reporter;
use super::tickets::{Ticket, Tickets};

/// How a mass cancel names an underlying.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Grouping {
    /// MEO's underlying symbol.
    Class,
    /// FIX's Symbol (55).
    Root,
}

/// The root of a series' OCC symbol, or else its whole name.
pub(crate) fn root(series: SeriesId, names: &Names) -> &str {
    let name = &names[series];
    OccSymbol::parse(name).map_or(name, |symbol| symbol.root)
}

impl Grouping {
    const ALL: [Grouping; 2] = [Grouping::Class, Grouping::Root];

    fn name<'a>(self, series: SeriesId, products: &'a Products, names: &'a Names) -> &'a [u8] {
        match self {
            Grouping::Class => products.of(series).map_or(&[], |product| &product.class),
            Grouping::Root => root(series, names).as_bytes(),
        }
    }
}

/// A list may still hold orders that are done, and an auto-replace order more than once.
type Lists = BTreeMap<Box<[u8]>, Vec<OrderId>>;

/// By [`Grouping`]. Each is made at its first use, so a session that never asks pays nothing.
#[derive(Debug, Default)]
pub(super) struct Groups([Option<Lists>; Grouping::ALL.len()]);

fn prune(list: &mut Vec<OrderId>, tickets: &Tickets) {
    list.retain(|&id| tickets.open(id).is_some());
    list.sort_unstable();
    list.dedup();
}

fn add(lists: &mut Lists, name: &[u8], id: OrderId, tickets: &Tickets) {
    let Some(list) = lists.get_mut(name) else {
        lists.insert(name.into(), vec![id]);
        return;
    };
    if list.len() == list.capacity() {
        prune(list, tickets);
        // Room for as many again, or every order could walk the whole list.
        list.reserve(list.len());
    }
    list.push(id);
}

impl Reporter {
    /// Files a new order under its underlying.
    #[inline]
    pub(super) fn group(&mut self, ticket: &Ticket, names: &Names) {
        let Groups(all) = &mut self.sessions.get_mut(ticket.request.session).groups;
        for (grouping, lists) in Grouping::ALL.into_iter().zip(all) {
            if let Some(lists) = lists {
                let name = grouping.name(ticket.order.series, &self.products, names);
                add(lists, name, ticket.order.id, &self.tickets);
            }
        }
    }

    /// A session's open orders in one underlying, in no order.
    pub(super) fn open_in(
        &mut self,
        session: SessionId,
        (grouping, name): (Grouping, &[u8]),
        names: &Names,
    ) -> Vec<Ticket> {
        let Reporter { sessions, products, tickets, .. } = self;
        let session = sessions.get_mut(session);
        let lists = session.groups.0[grouping as usize].get_or_insert_with(|| {
            let mut lists = Lists::new();
            for Ticket { order, .. } in session.open.iter().filter_map(|&id| tickets.open(id)) {
                add(&mut lists, grouping.name(order.series, products, names), order.id, tickets);
            }
            lists
        });
        let Some(list) = lists.get_mut(name) else { return Vec::new() };
        prune(list, tickets);
        list.iter().filter_map(|&id| tickets.open(id).copied()).collect()
    }
}
