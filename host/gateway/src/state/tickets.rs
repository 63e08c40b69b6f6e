//! Clients' orders as their sessions know them, by every client order id they have had.

use serde::{Deserialize, Serialize, Serializer};
use tickgate_journal::Request;
use tickgate_types::{Name, Order, OrderId, Price, Renumbering};

use super::stream::Stream;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Ticket {
    /// With its latest size and price.
    pub(crate) order: Order,
    /// The order's own request, or its latest replace.
    pub(crate) request: Request,
    pub(crate) open: u32,
    pub(crate) filled: u32,
    /// The sum of price times contracts, in billionths of a dollar.
    value: i64,
    /// Its place in its session's open orders.
    pub(super) place: u32,
}

impl Ticket {
    pub(super) fn new(order: Order, request: Request) -> Ticket {
        Ticket { order, request, open: order.qty, filled: 0, value: 0, place: 0 }
    }

    /// An auto-replace order's fills add up over all the times that its id is used, so that a
    /// ruling on an earlier one finds them.
    pub(super) fn continue_from(&mut self, earlier: &Ticket) {
        (self.filled, self.value) = (earlier.filled, earlier.value);
        self.order.qty = self.filled.saturating_add(self.open);
    }

    pub(super) fn fill(&mut self, price: Price, qty: u32) {
        self.filled = self.filled.saturating_add(qty);
        self.value = self.value.saturating_add(price.nanos().saturating_mul(qty.into()));
    }

    pub(super) fn average_price(&self) -> Price {
        Price::from_nanos(self.value.checked_div(self.filled.into()).unwrap_or(0))
    }
}

/// What an id stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    Free,
    /// An order that no client entered.
    Taken,
    /// An order whose ticket is at this place in memory.
    Held(u32),
    /// A finished order, whose ticket is the message after this one in their stream.
    Finished(u32),
    /// A cancel or a replace of this order.
    Alias(OrderId),
}

const FREE: u32 = u32::MAX;
const TAKEN: u32 = u32::MAX - 1;
/// Where the packed forms of [`Use::Finished`] and [`Use::Alias`] start.
const FINISHED: u32 = 1 << 30;
const ALIAS: u32 = 1 << 31;

impl Use {
    #[inline]
    fn pack(self) -> u32 {
        match self {
            Use::Free => FREE,
            Use::Taken => TAKEN,
            Use::Held(place) => place,
            Use::Finished(number) => FINISHED + number,
            Use::Alias(order) => ALIAS + order.index() as u32,
        }
    }

    #[inline]
    fn unpack(packed: u32) -> Use {
        match packed {
            FREE => Use::Free,
            TAKEN => Use::Taken,
            ALIAS.. => Use::Alias(OrderId::from_index(packed - ALIAS)),
            FINISHED.. => Use::Finished(packed - FINISHED),
            place => Use::Held(place),
        }
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(from = "Stored")]
pub(super) struct Tickets {
    /// By [`OrderId`], packed.
    uses: Vec<u32>,
    held: Vec<Ticket>,
    vacant: Vec<u32>,
    /// Only a ruling or a question reads these, so they may leave memory.
    pub(super) finished: Stream,
}

impl Tickets {
    pub(super) fn reserve(&mut self, count: usize) {
        self.held.reserve(count);
        self.uses.reserve(count);
    }

    /// Whether an accepted order, cancel or replace had this id.
    pub(super) fn is_used(&self, id: OrderId) -> bool {
        self.use_of(id) != Use::Free
    }

    /// The order that has this id, or that a cancel or replace with this id was for.
    pub(super) fn get(&self, id: OrderId) -> Option<Ticket> {
        match self.use_of(id) {
            Use::Alias(order) => self.own(order),
            _ => self.own(id),
        }
    }

    /// The order that has this id itself. An operator's order may take a cancel's or a replace's.
    pub(super) fn own(&self, id: OrderId) -> Option<Ticket> {
        match self.use_of(id) {
            Use::Held(place) => Some(self.held[place as usize]),
            Use::Finished(number) => {
                let stored = self.finished.get(u64::from(number) + 1);
                Some(postcard::from_bytes(stored).expect("a ticket reads as it was written"))
            }
            _ => None,
        }
    }

    /// [`Tickets::own`], if it has contracts open.
    #[inline]
    pub(super) fn open(&self, id: OrderId) -> Option<&Ticket> {
        let Use::Held(place) = self.use_of(id) else { return None };
        Some(&self.held[place as usize]).filter(|ticket| ticket.open > 0)
    }

    /// Notes that an open order has moved among its session's.
    pub(super) fn set_place(&mut self, id: OrderId, place: u32) {
        if let Use::Held(held) = self.use_of(id) {
            self.held[held as usize].place = place;
        }
    }

    /// Keeps a new ticket, or a changed one in the place of the old.
    pub(super) fn insert(&mut self, ticket: Ticket) {
        if let Use::Held(place) = self.use_of(ticket.order.id) {
            self.vacant.push(place);
        }
        let finished = self.finished.last() as u32;
        let used = if ticket.open == 0 && finished < ALIAS - FINISHED {
            self.finished.push(|out| _ = postcard::to_io(&ticket, out).expect("a vector takes it"));
            Use::Finished(finished)
        } else if let Some(place) = self.vacant.pop() {
            self.held[place as usize] = ticket;
            Use::Held(place)
        } else {
            self.held.push(ticket);
            Use::Held(self.held.len() as u32 - 1)
        };
        self.set(ticket.order.id, used);
    }

    pub(super) fn alias(&mut self, id: OrderId, order: OrderId) {
        if id != order {
            self.set(id, Use::Alias(order));
        }
    }

    pub(super) fn take(&mut self, id: OrderId) {
        self.set(id, Use::Taken);
    }

    /// The tickets of these open orders alone, under their new handles.
    pub(super) fn carried(
        &self,
        open: impl Iterator<Item = OrderId>,
        renumbering: &Renumbering,
    ) -> Tickets {
        let renumber = |id| renumbering.get(id).expect("an open order's names are kept");
        let mut carried = Tickets::default();
        for id in open {
            let Some(mut ticket) = self.own(id) else {
                carried.take(renumber(id));
                continue;
            };
            ticket.order.id = renumber(id);
            ticket.request.id = renumber(ticket.request.id);
            carried.insert(ticket);
            carried.alias(ticket.request.id, ticket.order.id);
        }
        carried
    }

    #[inline]
    fn use_of(&self, id: OrderId) -> Use {
        self.uses.get(id.index()).map_or(Use::Free, |&packed| Use::unpack(packed))
    }

    #[inline]
    fn set(&mut self, id: OrderId, used: Use) {
        if self.uses.len() <= id.index() {
            self.uses.resize(id.index() + 1, FREE);
        }
        self.uses[id.index()] = used.pack();
    }
}

/// What a snapshot holds.
#[derive(Serialize, Deserialize)]
struct Stored {
    all: Vec<Ticket>,
    /// By [`OrderId`]: a place in `all`, [`FREE`] or [`TAKEN`].
    places: Vec<u32>,
}

impl From<Stored> for Tickets {
    fn from(Stored { all, places }: Stored) -> Tickets {
        let mut tickets = Tickets::default();
        for (id, place) in (0..).map(OrderId::from_index).zip(places) {
            match all.get(place as usize) {
                Some(&ticket) if ticket.order.id == id => tickets.insert(ticket),
                Some(ticket) => tickets.alias(id, ticket.order.id),
                None if place == TAKEN => tickets.take(id),
                None => {}
            }
        }
        tickets
    }
}

impl Serialize for Tickets {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ids = (0..self.uses.len() as u32).map(OrderId::from_index);
        let mut stored = Stored { all: Vec::new(), places: self.uses.clone() };
        for ticket in ids.clone().filter_map(|id| self.own(id)) {
            stored.places[ticket.order.id.index()] = stored.all.len() as u32;
            stored.all.push(ticket);
        }
        for id in ids {
            if let Use::Alias(order) = self.use_of(id) {
                stored.places[id.index()] = stored.places[order.index()];
            }
        }
        stored.serialize(serializer)
    }
}
