//! An order's terms and series, from their FIX fields.

use tickgate_journal::{Detail, Dialect};
use tickgate_protocols::fix::{self, Message, tag};
use tickgate_protocols::{Text, meo};
use tickgate_types::{Name, Order, OrderId, SeriesId, Side, TimeInForce};

use super::fields::{Fault, Reason, Required};
use crate::state::fix_reports::{TIMES_IN_FORCE, side_code};
use crate::state::{Contract, State, root};

/// The origin of an order that states none, which claims no customer's priority.
pub(super) const FIRM: u8 = b'1';

/// FIX 4.2's conditions on how an order trades, which the venue does not offer. MIAX's dialect has
/// none of these tags, and ignores them.
const CONDITIONS: [(u32, &str); 6] = [
    (tag::STOP_PX, "StopPx (99) is not supported"),
    (tag::MIN_QTY, "MinQty (110) is not supported"),
    (tag::MAX_FLOOR, "MaxFloor (111) is not supported"),
    (tag::EFFECTIVE_TIME, "EffectiveTime (168) is not supported"),
    (tag::MAX_SHOW, "MaxShow (210) is not supported"),
    (tag::DISCRETION_INST, "DiscretionInst (388) is not supported"),
];

/// What a new order and a replace both state.
pub(super) struct Terms {
    /// With no id, series or member yet.
    pub(super) order: Order,
    pub(super) origin: u8,
    pub(super) detail: Detail,
    pub(super) cancel_on_disconnect: bool,
    /// An instruction that the venue does not offer.
    pub(super) unsupported: Option<&'static str>,
}

impl Terms {
    /// Only the fields' forms are checked here. The venue judges price, size and protection.
    /// The standard dialect has `default_origin` where CustomerOrFirm is missing.
    pub(super) fn read(
        message: &Message,
        dialect: Dialect,
        default_origin: u8,
    ) -> Result<Terms, Fault> {
        let is_standard = dialect == Dialect::Standard;
        message.parsed(tag::TRANSACT_TIME, fix::parse_time)?;
        let qty = message.parsed(tag::ORDER_QTY, fix::parse_qty)?.try_into().unwrap_or(u32::MAX);
        let price = match message.code(tag::ORD_TYPE, &[(b'1', false), (b'2', true)])?.1 {
            true => Some(message.parsed(tag::PRICE, fix::parse_price)?),
            false if message.price(tag::PRICE).is_some_and(|price| price.nanos() != 0) => {
                return Err(Fault(Reason::Value, tag::PRICE));
            }
            false => None,
        };
        let mut order =
            Order::new(OrderId::from_index(0), SeriesId::from_index(0), side(message)?, qty, price);
        let origin = match message.get(tag::CUSTOMER_OR_FIRM) {
            None if is_standard => default_origin,
            _ => message.code(tag::CUSTOMER_OR_FIRM, &meo::ORIGINS)?.0,
        };
        order.capacity =
            meo::capacity_of(origin).ok_or(Fault(Reason::Value, tag::CUSTOMER_OR_FIRM))?;
        order.origin = meo::finer_origin(origin);
        // Some engines fill in every field, with zero for none.
        let is_stated = |tag| {
            message.get(tag).is_some_and(|value| {
                tag == tag::DISCRETION_INST || fix::parse_qty(value) != Some(0)
            })
        };
        let condition = CONDITIONS.iter().find(|&&(tag, _)| is_standard && is_stated(tag));
        let mut unsupported = condition.map(|&(_, text)| text);
        let mut cancel_on_disconnect = false;
        match message.get(tag::TIME_IN_FORCE) {
            None => order.tif = TimeInForce::Day,
            Some(b"9" | b"A") => unsupported = Some("auction orders are not supported"),
            _ => order.tif = message.code(tag::TIME_IN_FORCE, &TIMES_IN_FORCE)?.1,
        }
        let instructions = message.get(tag::EXEC_INST).unwrap_or_default();
        for instruction in instructions.split(|&byte| byte == b' ') {
            match instruction {
                b"" => {}
                b"6" => order.post_only = true,
                b"f" => order.iso = true,
                b"o" => cancel_on_disconnect = true,
                _ => unsupported = Some("ExecInst (18) may only be 6, f or o"),
            }
        }
        match message.get(tag::EXEC_BROKER) {
            None => order.route = true,
            Some(b"DNR") => {}
            Some(_) => unsupported = Some("ExecBroker (76) may only be DNR"),
        }
        order.protection = match message.get(tag::MAX_PRICE_LEVELS) {
            None => Order::DEFAULT_PROTECTION,
            Some(b"-1") => Order::MAX_PROTECTION,
            Some(_) => {
                message.number(tag::MAX_PRICE_LEVELS, |_| true)?.try_into().unwrap_or(u8::MAX)
            }
        };
        let open_close = match (message.get(tag::OPEN_CLOSE), origin) {
            (None, b'4' | b'5') => b' ',
            (None, _) if is_standard => b' ',
            _ => message.code(tag::OPEN_CLOSE, &[(b'O', ()), (b'C', ())])?.0,
        };
        let account = message.get(tag::ACCOUNT).map_or(Some(""), |text| str::from_utf8(text).ok());
        let account = account.and_then(Text::new).ok_or(Fault(Reason::Value, tag::ACCOUNT))?.0;
        let detail = Detail::Fix { account, open_close };
        Ok(Terms { order, origin, detail, cancel_on_disconnect, unsupported })
    }
}

pub(super) fn side(message: &Message) -> Result<Side, Fault> {
    Ok(message.code(tag::SIDE, &Side::BOTH.map(|side| (side_code(side), side)))?.1)
}

/// Whether a cancel or a replace names this series. In FIX 4.2 it need give only the Symbol.
pub(super) fn names_series(
    message: &Message,
    dialect: Dialect,
    wanted: Option<SeriesId>,
    state: &State,
) -> Result<bool, Fault> {
    let details =
        [tag::MATURITY_MONTH_YEAR, tag::MATURITY_DAY, tag::PUT_OR_CALL, tag::STRIKE_PRICE];
    if dialect == Dialect::Standard && details.iter().all(|&tag| message.get(tag).is_none()) {
        let symbol = message.required(tag::SYMBOL)?;
        let names = |id| [root(id, state.names()), &state.names()[id]].map(str::as_bytes);
        return Ok(wanted.is_some_and(|id| names(id).contains(&symbol)));
    }
    Ok(series(message, state)? == wanted)
}

/// The series that the message names, if it is listed. Symbol alone may give its whole name.
pub(super) fn series(message: &Message, state: &State) -> Result<Option<SeriesId>, Fault> {
    let symbol = message.parsed(tag::SYMBOL, |symbol| str::from_utf8(symbol).ok())?;
    let products = state.products();
    if message.get(tag::MATURITY_MONTH_YEAR).is_none()
        && let Some(product) = state.names().find(symbol).and_then(|series| products.of(series))
    {
        return Ok(Some(product.series.id));
    }
    if message.required(tag::SECURITY_TYPE)? != b"OPT" {
        return Err(Fault(Reason::Value, tag::SECURITY_TYPE));
    }
    let month = message.number(tag::MATURITY_MONTH_YEAR, |_| true)?;
    let day = message.number(tag::MATURITY_DAY, |_| true)?;
    let call = message.number(tag::PUT_OR_CALL, |&right| right <= 1)? == 1;
    let strike = message.parsed(tag::STRIKE_PRICE, fix::parse_price)?;
    let contract = Text::new(symbol).map(|Text(root)| Contract { root, month, day, call, strike });
    Ok(contract.and_then(|contract| products.by_contract(&contract)).map(|found| found.series.id))
}
