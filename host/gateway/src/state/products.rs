//! The series as clients name them: by product id, or by their FIX fields.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tickgate_protocols::fix::{Fields, tag};
use tickgate_protocols::{Listing, Text, TradingStatus};
use tickgate_types::{
    Level, Name, Names, OccSymbol, Price, Right, Scope, Series, SeriesId, Sides, StartState,
};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Product {
    /// Counts from 1, in the order of definition.
    pub(crate) id: u32,
    pub(crate) series: Series,
    /// Its underlying, as MEO and ToM spell it.
    pub(crate) class: [u8; 11],
    /// The FIX fields that name it, encoded.
    pub(super) instrument: Vec<u8>,
    pub(super) levels: Sides<Option<Level>>,
    pub(super) trading: bool,
    /// It has halted and not opened since.
    pub(super) halted: bool,
}

/// The parts of an OCC symbol, however it was padded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Contract {
    pub(crate) root: [u8; 6],
    /// `YYYYMM`.
    pub(crate) month: u64,
    pub(crate) day: u64,
    pub(crate) call: bool,
    pub(crate) strike: Price,
}

/// The series of one underlying.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Class {
    trading: u32,
    /// The code of the latest status announced.
    status: Option<u8>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Products {
    all: Vec<Product>,
    /// By [`SeriesId`]; zero for a name that is not defined.
    ids: Vec<u32>,
    contracts: BTreeMap<Contract, u32>,
    classes: BTreeMap<[u8; 11], Class>,
    /// By product id, less one: its place in `all`, which it has left if it has expired.
    #[serde(skip)]
    places: Vec<Option<u32>>,
    /// What each class is to the venue. Series with no underlying can share a class.
    #[serde(skip)]
    scopes: BTreeMap<[u8; 11], BTreeSet<Scope>>,
}

fn scope_of(series: &Series) -> Scope {
    series.underlying.map_or(Scope::Series(series.id), Scope::Underlying)
}

impl Products {
    /// The new product, unless the series is known or has expired.
    pub(super) fn define(&mut self, series: Series, names: &Names) -> Option<&Product> {
        if self.ids.get(series.id.index()).is_some_and(|&id| id > 0) {
            return None;
        }
        self.places.push(Some(self.all.len() as u32));
        let id = self.places.len() as u32;
        self.ids.resize(self.ids.len().max(series.id.index() + 1), 0);
        self.ids[series.id.index()] = id;

        let name = &names[series.id];
        let symbol = OccSymbol::parse(name);
        let mut instrument = Vec::new();
        let fields = &mut Fields::new(&mut instrument);
        fields.text(tag::SYMBOL, symbol.map_or(name, |symbol| symbol.root));
        fields.text(tag::SECURITY_TYPE, "OPT");
        if let Some(OccSymbol { root, expiry, right, strike }) = symbol {
            let root = Text::lossy(root).0;
            let call = right == Right::Call;
            let month = expiry.year() as u64 * 100 + expiry.month() as u64;
            let day = expiry.day() as u64;
            self.contracts.entry(Contract { root, month, day, call, strike }).or_insert(id);
            fields.uint(tag::MATURITY_MONTH_YEAR, month);
            fields.display(tag::MATURITY_DAY, format_args!("{day:02}"));
            fields.uint(tag::PUT_OR_CALL, call).price(tag::STRIKE_PRICE, strike);
        }

        let class = Listing::new(id, &series, names).underlying.0;
        let levels = Sides::default();
        let trading = series.state == StartState::Open;
        self.classes.entry(class).or_default().trading += u32::from(trading);
        self.scopes.entry(class).or_default().insert(scope_of(&series));
        self.all.push(Product { id, series, class, instrument, levels, trading, halted: false });
        self.all.last()
    }

    pub(crate) fn all(&self) -> &[Product] {
        &self.all
    }

    pub(crate) fn get(&self, id: u32) -> Option<&Product> {
        self.all.get(self.place(id)?)
    }

    fn place(&self, id: u32) -> Option<usize> {
        self.places.get(id.checked_sub(1)? as usize)?.map(|place| place as usize)
    }

    /// Finds each product's place, and each class's scopes, again.
    pub(super) fn index(&mut self) {
        self.places = vec![None; self.ids.iter().copied().max().unwrap_or(0) as usize];
        self.scopes.clear();
        for (place, product) in (0..).zip(&self.all) {
            self.scopes.entry(product.class).or_default().insert(scope_of(&product.series));
            self.places[product.id as usize - 1] = Some(place);
        }
    }

    /// Drops the series that have expired. No other series ever takes their product ids.
    pub(super) fn retain(&mut self, is_listed: impl Fn(SeriesId) -> bool) {
        self.all.retain(|product| is_listed(product.series.id));
        self.index();
        self.contracts.retain(|_, id| self.places[*id as usize - 1].is_some());
        let classes: BTreeSet<_> = self.all.iter().map(|product| product.class).collect();
        self.classes.retain(|class, _| classes.contains(class));
    }

    pub(crate) fn of(&self, series: SeriesId) -> Option<&Product> {
        self.get(*self.ids.get(series.index())?)
    }

    pub(super) fn of_mut(&mut self, series: SeriesId) -> Option<&mut Product> {
        let place = self.place(*self.ids.get(series.index())?)?;
        self.all.get_mut(place)
    }

    pub(crate) fn by_contract(&self, contract: &Contract) -> Option<&Product> {
        self.get(*self.contracts.get(contract)?)
    }

    pub(crate) fn scopes(&self, class: &[u8; 11]) -> Vec<Scope> {
        self.scopes.get(class).into_iter().flatten().copied().collect()
    }

    pub(crate) fn has_class(&self, class: &[u8; 11]) -> bool {
        self.classes.contains_key(class)
    }

    /// Each underlying's latest status, where it has had one.
    pub(super) fn statuses(&self) -> impl Iterator<Item = ([u8; 11], TradingStatus)> {
        self.classes.iter().filter_map(|(&name, class)| Some((name, TradingStatus(class.status?))))
    }

    /// Notes that a series opened, halted or closed. Its underlying's status changes, and is given
    /// back, when the first of its series opens or the last stops.
    pub(super) fn change(
        &mut self,
        series: SeriesId,
        change: TradingStatus,
    ) -> Option<([u8; 11], TradingStatus)> {
        let product = self.of_mut(series)?;
        let name = product.class;
        let trading = change == TradingStatus::OPENING;
        let was_trading = std::mem::replace(&mut product.trading, trading);
        product.halted = change == TradingStatus::HALTED;
        let class = self.classes.get_mut(&name)?;
        class.trading = class.trading + u32::from(trading) - u32::from(was_trading);
        let status = match class.status.map(TradingStatus) {
            _ if class.trading != u32::from(trading) => return None,
            Some(TradingStatus::HALTED) if trading => TradingStatus::REOPENING,
            _ => change,
        };
        (class.status.replace(status.0) != Some(status.0)).then_some((name, status))
    }
}
