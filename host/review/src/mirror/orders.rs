//! The open orders.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use tickgate_types::review::Party;
use tickgate_types::{Capacity, Cents, Name, Order, OrderId, Price, Quote, SeriesId, Side};
use tickgate_types::{TickGrid, Time, prefetch_all};

use super::depth::Owner;
use crate::renumber::Visit;
use crate::trades::Participant;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OpenOrder {
    pub series: SeriesId,
    pub side: Side,
    pub qty: u32,
    pub limit: Option<Cents>,
    pub owner: Owner,
    capacity: Capacity,
    linkage: bool,
    pub received: Time,
    /// Its Display price, and the series' session in which it was booked.
    pub shown: Option<Cents>,
    pub session: u8,
}

const _: () = assert!(size_of::<OpenOrder>() == 32);

/// Exact for the prices of accepted orders, which are on a grid.
pub fn cents(price: Price) -> Cents {
    TickGrid::Penny.round_down(price)
}

impl OpenOrder {
    fn new(order: &Order, received: Time) -> OpenOrder {
        let Order { id, series, side, qty, capacity, linkage, .. } = *order;
        let (limit, owner) = (order.price.map(cents), Owner::of(order.member, id));
        let (shown, session) = (None, 0);
        OpenOrder { series, side, qty, limit, owner, capacity, linkage, received, shown, session }
    }

    pub fn participant(&self) -> Participant {
        let party = Party::new(self.capacity, self.limit.map(Into::into), self.owner.as_member());
        Participant { party, owner: self.owner, linkage: self.linkage, received: self.received }
    }
}

/// Each resting order's place. A table by id would grow with every order that is done.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "StoredPlaces", into = "StoredPlaces")]
struct Places(HashMap<OrderId, u32>);

/// By id: 0, or one more than the place.
type StoredPlaces = Vec<u32>;

impl From<StoredPlaces> for Places {
    fn from(stored: StoredPlaces) -> Places {
        let by_id = (0..).map(OrderId::from_index).zip(stored);
        Places(by_id.filter_map(|(id, place)| Some((id, place.checked_sub(1)?))).collect())
    }
}

impl From<Places> for StoredPlaces {
    fn from(Places(places): Places) -> StoredPlaces {
        let mut stored = vec![0; places.keys().max().map_or(0, |id| id.index() + 1)];
        places.into_iter().for_each(|(id, place)| stored[id.index()] = place + 1);
        stored
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Orders {
    /// What the latest input brought. Most immediate orders end here.
    incoming: [Option<(OrderId, OpenOrder)>; 2],
    accepted: bool,
    places: Places,
    resting: Vec<OpenOrder>,
    vacant: Vec<u32>,
}

impl Orders {
    /// Ends the previous input.
    #[inline]
    pub fn settle(&mut self) {
        for at in 0..2 {
            if let Some((id, order)) = self.incoming[at].take().filter(|_| self.accepted) {
                self.rest(id, order);
            }
        }
        self.accepted = false;
    }

    pub fn offer_order(&mut self, order: &Order, now: Time) {
        self.incoming[0] = Some((order.id, OpenOrder::new(order, now)));
    }

    pub fn offer_quote(&mut self, quote: &Quote, now: Time) {
        self.incoming = Side::BOTH.map(|side| {
            let level = quote.levels[side].filter(|level| level.size > 0)?;
            let (id, qty) = (quote.side_ids[side], level.size.try_into().ok()?);
            let mut order = Order::new(id, quote.series, side, qty, Some(level.price));
            (order.capacity, order.member) = (Capacity::MarketMaker, Some(quote.member));
            Some((id, OpenOrder::new(&order, now)))
        });
    }

    /// Until this, an offered order may yet be rejected, and its id may be another order's.
    pub fn accept(&mut self) {
        self.accepted = true;
    }

    pub fn is_incoming(&self, id: OrderId) -> bool {
        self.slot(id).is_some()
    }

    #[inline]
    pub fn get_mut(&mut self, id: OrderId) -> Option<&mut OpenOrder> {
        match self.slot(id) {
            Some(at) => self.incoming[at].as_mut().map(|(_, order)| order),
            None => self.resting.get_mut(*self.places.0.get(&id)? as usize),
        }
    }

    #[inline]
    pub fn remove(&mut self, id: OrderId) -> Option<OpenOrder> {
        if let Some(at) = self.slot(id) {
            return self.incoming[at].take().map(|(_, order)| order);
        }
        let place = self.places.0.remove(&id)?;
        self.vacant.push(place);
        self.resting.get(place as usize).copied()
    }

    /// Starts to load a resting order.
    #[inline]
    pub fn prefetch(&self, id: OrderId) {
        if let Some(&place) = self.places.0.get(&id) {
            prefetch_all(self.resting.as_ptr().wrapping_add(place as usize));
        }
    }

    /// The accepted orders that are not done.
    pub fn open(&self) -> impl Iterator<Item = (OrderId, OpenOrder)> {
        let incoming = self.incoming.into_iter().flatten().filter(|_| self.accepted);
        self.rested().chain(incoming)
    }

    /// Stores the orders anew, so that those that are done take no room.
    pub fn visit_orders(&mut self, visit: Visit) {
        let mut visit_both = |id: &mut OrderId, order: &mut OpenOrder| {
            visit(id);
            order.owner.visit_order(visit);
        };
        let mut orders =
            Orders { incoming: self.incoming, accepted: self.accepted, ..Orders::default() };
        orders.incoming.iter_mut().flatten().for_each(|(id, order)| visit_both(id, order));
        for (mut id, mut order) in self.rested() {
            visit_both(&mut id, &mut order);
            orders.rest(id, order);
        }
        *self = orders;
    }

    fn rested(&self) -> impl Iterator<Item = (OrderId, OpenOrder)> {
        let mut places: Vec<_> = self.places.0.iter().collect();
        places.sort_unstable();
        places.into_iter().map(|(&id, &place)| (id, self.resting[place as usize]))
    }

    fn rest(&mut self, id: OrderId, order: OpenOrder) {
        let place = self.vacant.pop().unwrap_or(self.resting.len() as u32);
        match self.resting.get_mut(place as usize) {
            Some(vacant) => *vacant = order,
            None => self.resting.push(order),
        }
        self.places.0.insert(id, place);
    }

    #[inline]
    fn slot(&self, id: OrderId) -> Option<usize> {
        let holds = |slot: &Option<(OrderId, OpenOrder)>| slot.as_ref().is_some_and(|o| o.0 == id);
        self.incoming.iter().position(holds).filter(|_| self.accepted)
    }
}
