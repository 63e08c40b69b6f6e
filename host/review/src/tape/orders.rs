//! The open orders.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize, Serializer};
use tickgate_types::review::Party;
use tickgate_types::{Capacity, Cents, Order, OrderId, Quote, SeriesId, Side, Time};

use super::depth::Owner;
use crate::trades::Participant;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OpenOrder {
    pub series: SeriesId,
    pub side: Side,
    pub qty: u32,
    pub by: Participant,
    /// Its Display price, and the series' session in which it was booked.
    pub shown: Option<(Cents, u32)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Orders {
    /// What the latest input brought. Most immediate orders end here and are never hashed.
    incoming: [Option<(OrderId, OpenOrder)>; 2],
    accepted: bool,
    #[serde(serialize_with = "sorted", deserialize_with = "collected")]
    resting: HashMap<OrderId, OpenOrder>,
}

impl Orders {
    /// Ends the previous input.
    pub fn settle(&mut self) {
        for slot in &mut self.incoming {
            if let Some((id, order)) = slot.take().filter(|_| self.accepted) {
                self.resting.insert(id, order);
            }
        }
        self.accepted = false;
    }

    pub fn offer_order(&mut self, order: &Order, now: Time) {
        let Order { id, series, side, qty, linkage, .. } = *order;
        let party = Party::new(order.capacity, order.price, order.member);
        let by = Participant { party, owner: Owner::of(order.member, id), linkage, received: now };
        self.incoming[0] = Some((id, OpenOrder { series, side, qty, by, shown: None }));
    }

    pub fn offer_quote(&mut self, quote: &Quote, now: Time) {
        self.incoming = Side::BOTH.map(|side| {
            let level = quote.levels[side].filter(|level| level.size > 0)?;
            let party = Party::new(Capacity::MarketMaker, Some(level.price), Some(quote.member));
            let owner = Owner::member(party.member);
            let by = Participant { party, owner, linkage: false, received: now };
            let qty = level.size.try_into().ok()?;
            let order = OpenOrder { series: quote.series, side, qty, by, shown: None };
            Some((quote.side_ids[side], order))
        });
    }

    /// Until this, an offered order may yet be rejected, and its id may be another order's.
    pub fn accept(&mut self) {
        self.accepted = true;
    }

    pub fn is_incoming(&self, id: OrderId) -> bool {
        self.slot(id).is_some()
    }

    pub fn get_mut(&mut self, id: OrderId) -> Option<&mut OpenOrder> {
        match self.slot(id) {
            Some(at) => self.incoming[at].as_mut().map(|(_, order)| order),
            None => self.resting.get_mut(&id),
        }
    }

    pub fn remove(&mut self, id: OrderId) -> Option<OpenOrder> {
        match self.slot(id) {
            Some(at) => self.incoming[at].take().map(|(_, order)| order),
            None => self.resting.remove(&id),
        }
    }

    fn slot(&self, id: OrderId) -> Option<usize> {
        let holds = |slot: &Option<(OrderId, OpenOrder)>| slot.as_ref().is_some_and(|o| o.0 == id);
        self.incoming.iter().position(holds).filter(|_| self.accepted)
    }
}

/// Equal states give equal snapshots, whatever the hasher's seed.
fn sorted<S: Serializer>(map: &HashMap<OrderId, OpenOrder>, to: S) -> Result<S::Ok, S::Error> {
    let mut orders: Vec<_> = map.iter().collect();
    orders.sort_unstable_by_key(|&(id, _)| id);
    orders.serialize(to)
}

fn collected<'de, D: serde::Deserializer<'de>>(
    from: D,
) -> Result<HashMap<OrderId, OpenOrder>, D::Error> {
    Ok(Vec::<(OrderId, OpenOrder)>::deserialize(from)?.into_iter().collect())
}
