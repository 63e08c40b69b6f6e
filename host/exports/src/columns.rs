//! Which column of an export holds what.

use tickgate_formats::excerpt;

use crate::dialect::Dialect;
use crate::dialects::DIALECTS;
use crate::options::Mapping;

macro_rules! fields {
    ($($field:ident = $name:literal: $headers:literal,)+) => {
        /// What a column can hold.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Field {
            $($field,)+
        }

        /// Each field's name, and the headers that mean it. Where a file has several, the first
        /// one wins: beside a fill price, a plain price is the order's.
        const FIELDS: &[(Field, &str, &str)] = &[$((Field::$field, $name, $headers),)+];
    };
}

fields! {
    Time = "time": "exectime executiontime filltime filledtime tradetime tradedatetime transacttime \
        quotetime quotedatetime timestamp datetime time ts tsevent siptimestamp eventtime \
        sendingtime",
    Date = "date": "tradedate execdate executiondate filldate quotedate date day",
    Series = "series": "series occsymbol osisymbol occ osi optionsymbol contractsymbol contract \
        option instrument symbol ticker sym security optionticker",
    Underlying = "underlying": "underlying underlyingsymbol underlier",
    Root = "root": "root optionroot rootsymbol class",
    Expiry = "expiry": "expiry expiration expirationdate expirydate expdate exp maturitydate",
    Strike = "strike": "strike strikeprice",
    Right = "right": "right putcall callput putorcall callorput optiontype cp pc type",
    Multiplier = "multiplier": "multiplier contractmultiplier",
    Venue = "venue": "venue exchange exch marketcenter mic publisherid publisher participant \
        participantid exchangeid exchangecode exchangename",
    Bid = "bid": "bid bidprice bidpx nbb bestbid nbbobid bidpx00",
    Ask = "ask": "ask askprice askpx offer offerprice offerpx nbo bestask bestoffer nbboask askpx00",
    BidSize = "bid_size": "bidsize bidsz bidqty bidsz00",
    AskSize = "ask_size": "asksize asksz askqty offersize offerqty asksz00",
    Trade = "trade": "trade tradeid execid executionid fillid tradenumber tradeno id",
    Price = "price": "fillprice fillpx execprice execpx executionprice tradeprice lastpx tprice \
        filledprice price px premium avgprice averageprice avgfillprice avgpx",
    Qty = "qty": "fillqty filledqty fillquantity fillsize execqty execquantity tradeqty tradesize \
        lastqty lastshares qty quantity contracts size filled filledquantity shares",
    Side = "side": "side buysell bs action direction",
    Capacity = "capacity": "capacity origin ordercapacity",
    Limit = "limit": "limit limitprice limitpx lmtprice orderprice",
    Member = "member": "member mpid firm account",
    ContraCapacity = "contra_capacity": "contracapacity contraorigin counterpartycapacity",
    ContraLimit = "contra_limit": "contralimit",
    ContraMember = "contra_member": "contramember contrafirm contra counterparty",
    BuyCapacity = "buy_capacity": "buycapacity buyercapacity",
    BuyLimit = "buy_limit": "buylimit buyerlimit",
    BuyMember = "buy_member": "buymember buyermember buyfirm buyer",
    SellCapacity = "sell_capacity": "sellcapacity sellercapacity",
    SellLimit = "sell_limit": "selllimit sellerlimit",
    SellMember = "sell_member": "sellmember sellermember sellfirm seller",
    Opening = "opening": "opening",
    Linkage = "linkage": "linkage",
    OrderTime = "order_time": "ordertime",
    Original = "original": "origtradeid execrefid originaltradeid",
}

/// Words that a header may end with and still mean the same.
const UNITS: [&str; 9] = ["", "utc", "gmt", "et", "est", "edt", "ns", "ms", "usd"];

/// Lower-case letters and digits alone, so that `Bid Size`, `bid_size` and `BidSize` are alike.
pub fn fold(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The place of a header among these, with or without a unit.
pub fn rank<'a>(mut headers: impl Iterator<Item = &'a str>, folded: &str) -> Option<usize> {
    headers.position(|known| folded.strip_prefix(known).is_some_and(|unit| UNITS.contains(&unit)))
}

impl Field {
    pub fn all() -> impl Iterator<Item = Field> {
        FIELDS.iter().map(|field| field.0)
    }

    pub fn name(self) -> &'static str {
        FIELDS[self as usize].1
    }

    pub fn named(name: &str) -> Option<Field> {
        Field::all().find(|field| fold(field.name()) == fold(name))
    }

    /// The headers that mean it, best first; none if one of the dialects rules it out.
    fn headers(self, dialects: &[&Dialect]) -> Vec<&'static str> {
        let own = dialects.iter().flat_map(|dialect| dialect.columns).filter(|it| it.0 == self);
        if own.clone().any(|(_, headers)| headers.is_empty()) {
            return Vec::new();
        }
        let lists = own.map(|it| it.1).chain([FIELDS[self as usize].2]);
        lists.flat_map(str::split_whitespace).collect()
    }
}

/// Whether a header is one that an export may be read by.
pub fn is_known(header: &str, mappings: &[Mapping]) -> bool {
    let folded = fold(header);
    let of_dialects = DIALECTS.iter().flat_map(|dialect| dialect.columns).map(|it| it.1);
    let lists = FIELDS.iter().map(|field| field.2).chain(of_dialects);
    rank(lists.flat_map(str::split_whitespace), &folded).is_some()
        || mappings.iter().any(|mapping| mapping.matches(header))
}

/// Each field's column in one table.
pub struct Columns([Option<usize>; FIELDS.len()]);

impl Columns {
    /// Looks for these fields. The user's mappings go first, then the dialects' headers.
    pub fn find(
        fields: impl Iterator<Item = Field>,
        headers: &[String],
        mappings: &[Mapping],
        dialects: &[&Dialect],
    ) -> Result<Columns, String> {
        let is_mapped = |at: usize| mappings.iter().any(|mapping| mapping.matches(&headers[at]));
        let free: Vec<_> = (0..headers.len())
            .filter(|&at| !headers[at].is_empty() && !is_mapped(at))
            .map(|at| (at, fold(&headers[at])))
            .collect();
        let mut columns = Columns([None; FIELDS.len()]);
        for field in fields {
            let mut own = mappings.iter().filter(|mapping| mapping.field == field);
            let place =
                |mapping: &Mapping| headers.iter().position(|header| mapping.matches(header));
            let known = field.headers(dialects);
            let ranked = (free.iter())
                .filter_map(|(at, folded)| Some((rank(known.iter().copied(), folded)?, *at)));
            let found = match own.clone().find_map(place) {
                None if own.any(|mapping| mapping.header.is_empty()) => None,
                mapped => mapped.or(ranked.min().map(|(_, at)| at)),
            };
            if let Some(at) = found.filter(|&at| headers[at + 1..].contains(&headers[at])) {
                let (header, name) = (excerpt(&headers[at]), field.name());
                return Err(format!("two columns named {header} could be `{name}`"));
            }
            columns.0[field as usize] = found;
        }
        if !columns.has(Field::Time) {
            columns.0[Field::Time as usize] = columns.0[Field::Date as usize].take();
        }
        Ok(columns)
    }

    #[inline]
    pub fn get(&self, field: Field) -> Option<usize> {
        self.0[field as usize]
    }

    pub fn has(&self, field: Field) -> bool {
        self.get(field).is_some()
    }

    /// The columns whose headers do not say by themselves what they were taken for.
    pub fn guesses(&self, headers: &[String]) -> Vec<String> {
        let guess = |&(field, name, _): &(Field, &str, &str)| {
            let header = &headers[self.get(field)?];
            (fold(header) != fold(name)).then(|| format!("{} as {name}", excerpt(header)))
        };
        FIELDS.iter().filter_map(guess).collect()
    }
}
