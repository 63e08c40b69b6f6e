//! What a client can ask for.

use tickgate_protocols::Text;
use tickgate_protocols::meo::{CancelOrder, NewOrder, ReplaceOrder, Terms, Unit, UnitHead};
use tickgate_types::{self as types, Name, OrderId, SeriesId};

use crate::{Capacity, Error, Price, Side, TimeInForce};

/// The terms of an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// The series' product id.
    pub product: u32,
    /// Buy or sell.
    pub side: Side,
    /// Contracts. In a replace, the new total, fills included.
    pub qty: u32,
    /// The limit price; `None` for a market order.
    pub price: Option<Price>,
    /// Day, IOC or FOK.
    pub tif: TimeInForce,
    /// An Intermarket Sweep Order.
    pub iso: bool,
    /// Ticks of price protection; `None` for the venue's default.
    pub protection: Option<u8>,
    /// On whose account.
    pub capacity: Capacity,
    /// Never takes liquidity in open trading.
    pub post_only: bool,
    /// The SLAP codes by which [`crate::Sender::purge`] can cancel it, one bit each. FIX has none.
    pub slap_codes: u8,
}

impl Order {
    /// A firm's day order: a limit order with a price, a market order without.
    pub fn new(product: u32, side: Side, qty: u32, price: Option<Price>) -> Order {
        let (tif, capacity) = Default::default();
        Order {
            product,
            side,
            qty,
            price,
            tif,
            iso: false,
            protection: None,
            capacity,
            post_only: false,
            slap_codes: 0,
        }
    }

    /// The same terms as the venue holds them. Its names play no part on the wire.
    pub(crate) fn unnamed(&self) -> types::Order {
        let (id, series) = (OrderId::from_index(0), SeriesId::from_index(0));
        let mut order = types::Order::new(id, series, self.side, self.qty, self.price);
        (order.tif, order.iso, order.capacity) = (self.tif, self.iso, self.capacity);
        order.protection = self.protection.unwrap_or(order.protection);
        order.post_only = self.post_only;
        order
    }

    fn body(&self, head: UnitHead) -> Result<NewOrder, Error> {
        Ok(NewOrder {
            head,
            terms: self.terms()?,
            slap_codes: self.slap_codes,
            ..NewOrder::default()
        })
    }

    fn terms(&self) -> Result<Terms, Error> {
        let terms = Terms::from_order(&self.unnamed()).map_err(Error::Inexpressible)?;
        Ok(Terms { protection: self.protection.map_or(-1, |_| terms.protection), ..terms })
    }
}

/// One unit of a bulk message. Each is sent under an id of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// A new order.
    New(Order),
    /// Changes an order's price and size. From then on it goes by the id of this request.
    Replace {
        /// The order's id.
        target: u32,
        /// All of its terms.
        order: Order,
    },
    /// Cancels an order.
    Cancel {
        /// The order's id.
        target: u32,
        /// Its series' product id.
        product: u32,
    },
    /// Replaces the auto-replace order with this id, product and side, or else is a new one. With
    /// no size and no price it cancels that order.
    AutoReplace {
        /// The id that fills and cancels name. The request's own id only names its answer, and may
        /// be used again.
        order_id: u32,
        /// All of its terms. `qty` is the new open size.
        order: Order,
    },
}

impl Request {
    pub(crate) fn unit(&self, id: u32, mpid: Text<4>) -> Result<Unit, Error> {
        let head = |product: u32| UnitHead { order_id: id.into(), mpid, product: product.into() };
        Ok(match *self {
            Request::New(order) => Unit::New(order.body(head(order.product))?),
            Request::AutoReplace { order_id, order } => {
                let head = UnitHead { order_id: order_id.into(), ..head(order.product) };
                Unit::AutoReplace(order.body(head)?)
            }
            Request::Replace { target, order } => Unit::Replace(ReplaceOrder {
                head: head(order.product),
                target: target.into(),
                terms: order.terms()?,
                slap_codes: order.slap_codes,
                ..ReplaceOrder::default()
            }),
            Request::Cancel { target, product } => Unit::Cancel(CancelOrder {
                head: head(product),
                target: target.into(),
                ..CancelOrder::default()
            }),
        })
    }
}
