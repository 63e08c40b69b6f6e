//! The terms of an order, between MEO's codes and the venue's own.

use tickgate_types::{Capacity, Order, OrderId, OrderOrigin, Price, SeriesId, Side, TimeInForce};
use zerocopy::little_endian::U32;

use super::OrderStatus;
use crate::{Price4, Text};

const MAX_CMTA: u32 = 99_999;
const MARKET_MAKER: u8 = b'4';
const AWAY_MARKET_MAKER: u8 = b'5';

const TIMES_IN_FORCE: [(u8, TimeInForce); 3] =
    [(b'D', TimeInForce::Day), (b'I', TimeInForce::Ioc), (b'F', TimeInForce::Fok)];

/// The origin codes, which FIX shares. Another exchange's market maker has a broker-dealer's
/// standing here.
pub const ORIGINS: [(u8, Capacity); 6] = [
    (b'0', Capacity::Customer),
    (b'1', Capacity::Firm),
    (b'2', Capacity::Firm),
    (MARKET_MAKER, Capacity::MarketMaker),
    (AWAY_MARKET_MAKER, Capacity::Firm),
    (b'8', Capacity::Professional),
];

/// The origins that a firm's capacity does not tell apart.
const FINER_ORIGINS: [(u8, OrderOrigin); 2] =
    [(b'2', OrderOrigin::BrokerDealer), (AWAY_MARKET_MAKER, OrderOrigin::AwayMarketMaker)];

layouts! {
    /// The fields that a new order and a replace share.
    pub Terms[24] {
        /// `D` day, `I` IOC, `F` FOK.
        time_in_force: u8,
        /// `R` regular, `S` ISO, `P` post-only.
        instruction: u8,
        origin: u8,
        /// Ticks of price protection; negative asks for the default.
        protection: i8,
        /// Zero for a market order.
        price: Price4,
        size: U32,
        side: u8,
        open_close: u8,
        covered: u8,
        clearing_account: Text<5>,
        cmta: U32,
    }
}

impl Terms {
    /// The terms of `order`, as an opening, uncovered position. The error is the status that
    /// names what MEO cannot express. MEO has no place for `route`, `equote` and `linkage`, and
    /// the origin code is that of the order's capacity.
    pub fn from_order(order: &Order) -> Result<Terms, OrderStatus> {
        let price = match order.price {
            None => Price4::default(),
            // Zero would turn a limit order into a market order.
            Some(Price::ZERO) => return Err(OrderStatus::BAD_PRICE),
            Some(price) => Price4::new(price).ok_or(OrderStatus::BAD_PRICE)?,
        };
        let origin = code_of(&ORIGINS, order.capacity).ok_or(OrderStatus::BAD_ORIGIN)?;
        let (open_close, covered) =
            if origin == MARKET_MAKER { (b'N', b'N') } else { (b'O', b'U') };
        Ok(Terms {
            time_in_force: code_of(&TIMES_IN_FORCE, order.tif)
                .ok_or(OrderStatus::BAD_TIME_IN_FORCE)?,
            instruction: match (order.iso, order.post_only) {
                (false, false) => b'R',
                (true, false) => b'S',
                (false, true) => b'P',
                (true, true) => return Err(OrderStatus::BAD_INSTRUCTION),
            },
            origin,
            protection: order.protection.try_into().map_err(|_| OrderStatus::BAD_PROTECTION)?,
            price,
            size: order.qty.into(),
            side: side_code(order.side),
            open_close,
            covered,
            ..Terms::default()
        })
    }

    /// The order that these terms describe, with no member yet. Only the codes are checked here:
    /// the venue judges price, size and protection.
    #[inline]
    pub fn to_order(&self, id: OrderId, series: SeriesId) -> Result<Order, OrderStatus> {
        let side = side_of(self.side).ok_or(OrderStatus::BAD_SIDE)?;
        let mut order = Order::new(id, series, side, self.size.get(), self.limit());
        order.tif =
            value_of(&TIMES_IN_FORCE, self.time_in_force).ok_or(OrderStatus::BAD_TIME_IN_FORCE)?;
        (order.iso, order.post_only) = match self.instruction {
            b'R' => (false, false),
            b'S' => (true, false),
            b'P' => (false, true),
            _ => return Err(OrderStatus::BAD_INSTRUCTION),
        };
        order.capacity = capacity_of(self.origin).ok_or(OrderStatus::BAD_ORIGIN)?;
        order.origin = finer_origin(self.origin);
        order.protection = self.protection.try_into().unwrap_or(Order::DEFAULT_PROTECTION);
        if order.price.is_none() && matches!(self.origin, MARKET_MAKER | AWAY_MARKET_MAKER) {
            return Err(OrderStatus::INCOMPATIBLE_TYPE);
        }
        self.check_clearing()?;
        Ok(order)
    }

    /// The limit price; `None` for a market order.
    #[inline]
    pub fn limit(&self) -> Option<Price> {
        Some(self.price.get()).filter(|&price| price != Price::ZERO)
    }

    fn check_clearing(&self) -> Result<(), OrderStatus> {
        if !matches!(self.open_close, b'O' | b'C' | b'N') {
            Err(OrderStatus::BAD_OPEN_CLOSE)
        } else if !matches!(self.covered, b'C' | b'U' | b'N') {
            Err(OrderStatus::BAD_COVERED)
        } else if self.origin == AWAY_MARKET_MAKER && self.clearing_account.trimmed().is_empty() {
            Err(OrderStatus::BAD_CLEARING_ACCOUNT)
        } else if self.cmta.get() > MAX_CMTA {
            Err(OrderStatus::BAD_CMTA)
        } else {
            Ok(())
        }
    }
}

/// The standing that an origin code gives.
#[inline]
pub fn capacity_of(origin: u8) -> Option<Capacity> {
    value_of(&ORIGINS, origin)
}

/// An order's `origin`, for the codes that say more than its capacity does.
#[inline]
pub fn finer_origin(origin: u8) -> Option<OrderOrigin> {
    value_of(&FINER_ORIGINS, origin)
}

/// `B` or `S`.
#[inline]
pub fn side_code(side: Side) -> u8 {
    match side {
        Side::Buy => b'B',
        Side::Sell => b'S',
    }
}

/// The side that `B` or `S` stands for.
#[inline]
pub fn side_of(code: u8) -> Option<Side> {
    Side::BOTH.into_iter().find(|&side| side_code(side) == code)
}

fn code_of<T: PartialEq>(table: &[(u8, T)], value: T) -> Option<u8> {
    table.iter().find(|entry| entry.1 == value).map(|entry| entry.0)
}

fn value_of<T: Copy>(table: &[(u8, T)], code: u8) -> Option<T> {
    table.iter().find(|entry| entry.0 == code).map(|entry| entry.1)
}
