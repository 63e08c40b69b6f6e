//! One row of an export of fills.

use std::rc::Rc;

use tickgate_formats::value;
use tickgate_types::review::{Party, Print};
use tickgate_types::{Capacity, Level, Name, Names, Price, SeriesId, Side, Sides};
use tickgate_types::{SourceError, Time};

use crate::columns::{Field, fold};
use crate::dialect::Meaning;
use crate::quotes::levels;
use crate::sheet::Sheet;
use crate::symbols::{Contract, Symbols};

/// The columns of one party's capacity, limit price and member.
type PartyFields = [Field; 3];
const OWN: PartyFields = [Field::Capacity, Field::Limit, Field::Member];
pub const CONTRA: PartyFields = [Field::ContraCapacity, Field::ContraLimit, Field::ContraMember];
const BY_SIDE: Sides<PartyFields> = Sides {
    bid: [Field::BuyCapacity, Field::BuyLimit, Field::BuyMember],
    ask: [Field::SellCapacity, Field::SellLimit, Field::SellMember],
};

const USUAL_MULTIPLIER: u32 = 100;

/// How to read one file's fills.
pub struct Reading<'a> {
    /// The capacity of the firm's own side, where a row has none.
    pub capacity: Capacity,
    /// Whether a row's bid and offer stand for the market, for want of any other quotes.
    pub own_quotes: bool,
    pub symbols: &'a Symbols,
}

pub struct Fill {
    pub time: Time,
    pub line: u64,
    /// Fills in one option share it.
    pub contract: Rc<Contract>,
    /// Its series is settled only when its time comes.
    pub print: Print,
    pub quote: Option<Box<Sides<Option<Level>>>>,
}

pub fn side(text: &str) -> Result<Side, &'static str> {
    let word = fold(text);
    let starts = |start: &&str| word.starts_with(start);
    match word.as_str() {
        "b" | "bot" | "bought" | "bto" | "btc" | "1" => Ok(Side::Buy),
        "s" | "sld" | "sold" | "sto" | "stc" | "ss" | "short" | "2" | "5" => Ok(Side::Sell),
        _ if ["buy", "bought", "youbought", "cancelbuy"].iter().any(starts) => Ok(Side::Buy),
        _ if ["sell", "sold", "yousold", "cancelsell"].iter().any(starts) => Ok(Side::Sell),
        _ => Err("not buy or sell"),
    }
}

fn capacity(text: &str) -> Result<Capacity, String> {
    match fold(text).as_str() {
        "c" | "cust" | "prioritycustomer" | "publiccustomer" | "retail" => Ok(Capacity::Customer),
        "pro" | "prof" | "procust" | "professionalcustomer" => Ok(Capacity::Professional),
        "m" | "mm" | "marketmaker" | "awaymarketmaker" => Ok(Capacity::MarketMaker),
        "f" | "b" | "bd" | "brokerdealer" | "principal" | "noncustomer" => Ok(Capacity::Firm),
        _ => value::keyword(text),
    }
}

/// A party, from the first set of columns that has each value.
fn party(
    sheet: &Sheet,
    sets: &[PartyFields],
    default: Capacity,
    names: &mut Names,
) -> Result<Party, SourceError> {
    let (mut given, mut party) = (None, Party::default());
    for &[capacity_field, limit, member] in sets {
        given = given.or(sheet.parsed(capacity_field, capacity)?);
        if !["mkt", "market"].contains(&fold(sheet.cell(limit)).as_str()) {
            party.limit = party.limit.or(sheet.price(limit)?);
        }
        party.member = party.member.or(sheet.name(member)?.map(|name| names.intern(name)));
    }
    party.capacity = given.unwrap_or(default);
    Ok(party)
}

/// The price of a share.
fn price(sheet: &Sheet, contract: &Contract) -> Result<Price, SourceError> {
    let shares = contract.multiplier().unwrap_or(USUAL_MULTIPLIER);
    let shares = if sheet.units.is_per_contract { i64::from(shares) } else { 1 };
    let price = sheet.unsigned_price(Field::Price)?;
    let price = price.map(|price| Price::from_nanos(price.nanos() / shares));
    let price = price.filter(|&price| price > Price::ZERO);
    price.ok_or_else(|| sheet.fault(Field::Price, "not a price above zero"))
}

impl Reading<'_> {
    pub fn fill(&self, sheet: &mut Sheet, names: &mut Names) -> Result<Fill, SourceError> {
        sheet.need_time_of_day()?;
        let (time, line) = (sheet.time()?, sheet.table().line());
        let contract = Contract::read(sheet)?;
        let price = price(sheet, &contract)?;
        let (qty, negative) = sheet.need(Field::Qty, sheet.signed_count(Field::Qty)?)?;
        let qty = u32::try_from(qty).ok().filter(|&qty| qty > 0);
        let qty = qty.ok_or_else(|| sheet.fault(Field::Qty, "not 1 to 4 billion contracts"))?;
        let unnamed =
            || format!("{}:{line}", sheet.table().name().rsplit('/').next().unwrap_or_default());
        let id = sheet.name(Field::Trade)?.map_or_else(unnamed, str::to_owned);

        let unsettled = SeriesId::from_index(0);
        // A cancellation has the side of its fill, and the opposite sign.
        let is_reversed = sheet.meaning == Some(Meaning::Cancellation);
        let mut print = Print::new(id, unsettled, price, qty);
        print.side = match sheet.parsed(Field::Side, side)? {
            Some(Side::Buy) if negative && !is_reversed => {
                return Err(sheet.fault(Field::Qty, "negative in a buy"));
            }
            // A sign stands for the side until the whole file shows that it has none.
            None if !sheet.has(Field::Side) => {
                Some(if negative != is_reversed { Side::Sell } else { Side::Buy })
            }
            own => Some(sheet.need(Field::Side, own)?),
        };
        let is_sided = sheet.has(Field::Side);
        for side in Side::BOTH {
            let is_own = print.side == Some(side);
            let sets = [BY_SIDE[side], if is_own { OWN } else { CONTRA }];
            let default = if is_own && is_sided { self.capacity } else { Capacity::default() };
            print.parties[side] = party(sheet, &sets, default, names)?;
        }
        print.opening = sheet.parsed(Field::Opening, value::flag)?.unwrap_or(false);
        print.linkage = sheet.parsed(Field::Linkage, value::flag)?.unwrap_or(false);
        print.order_time = sheet.time_in(Field::OrderTime)?;
        if print.order_time > Some(time) {
            return Err(sheet.fault(Field::OrderTime, "after the fill"));
        }
        let is_quoted = self.own_quotes && (sheet.has(Field::Bid) || sheet.has(Field::Ask));
        let quote = is_quoted.then(|| levels(sheet).map(Box::new)).transpose()?;
        Ok(Fill { time, line, contract: self.symbols.note(contract), print, quote })
    }
}
