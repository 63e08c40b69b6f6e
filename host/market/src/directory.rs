//! Where names live on the card: series' rows, venues' columns and members' rows.

use hashbrown::HashMap;
use tickgate_types::card::{Command, MAX_MEMBERS, MemberLimits};
use tickgate_types::{
    Limits, MemberId, Name, Price, RejectReason, Scope, Series, SeriesId, UnderlyingId,
    UnderlyingState, VenueId,
};

use crate::Row;
use crate::aside::Aside;

/// The entry for a handle, in a table that grows to hold it.
#[inline(always)]
pub(crate) fn entry<T: Default>(table: &mut Vec<T>, name: impl Name) -> &mut T {
    if name.index() == table.len() {
        table.push(T::default());
    } else if name.index() > table.len() {
        table.resize_with(name.index() + 1, T::default);
    }
    &mut table[name.index()]
}

/// The card's row of limits for the members that have none, while the Order Monitor is on.
pub(crate) const MONITOR_ROW: u16 = MAX_MEMBERS as u16 - 1;

/// A series that has expired and given up its row, with its underlying.
pub(crate) type Delisted = (SeriesId, Option<UnderlyingId>);

#[derive(Default)]
pub(crate) struct Directory {
    pub max_series: usize,
    pub max_venues: usize,
    /// By column.
    pub venues: Vec<VenueId>,
    /// Bit `n` is set while column `n` is under self-help.
    pub self_help: u32,
    /// By row, from row 1.
    pub limits: Vec<Limits>,
    /// The Order Monitor's defaults apply.
    pub has_monitor: bool,
    /// By underlying.
    pub states: Vec<UnderlyingState>,
    pub delisted: Vec<Delisted>,
    /// By series. An expired one has none here, so that no input finds it.
    rows: Vec<Option<Row>>,
    /// Each expired series, with the row that it has until the next new day.
    expired: HashMap<SeriesId, Option<Row>>,
    /// By underlying; `None` for one that never had a series.
    classes: Vec<Option<Vec<Row>>>,
    columns: Vec<Option<u8>>,
    member_rows: Vec<u16>,
    any_rate_limit: bool,
}

impl Directory {
    pub fn new(max_series: usize, max_venues: usize) -> Directory {
        Directory { max_series, max_venues, ..Directory::default() }
    }

    pub fn add_series(&mut self, series: &Series, row: Row) {
        *entry(&mut self.rows, series.id) = Some(row);
        if let Some(underlying) = series.underlying {
            entry(&mut self.classes, underlying).get_or_insert_default().push(row);
        }
    }

    pub fn expire(&mut self, series: SeriesId) {
        self.expired.insert(series, self.rows[series.index()].take());
    }

    pub fn add_delisted(&mut self, (series, underlying): Delisted) {
        self.delisted.push((series, underlying));
        self.expired.insert(series, None);
        if let Some(underlying) = underlying {
            entry(&mut self.classes, underlying).get_or_insert_default();
        }
    }

    #[cold]
    pub fn is_expired(&self, series: SeriesId) -> bool {
        self.expired.contains_key(&series)
    }

    #[cold]
    pub fn expired_row(&self, series: SeriesId) -> Option<Row> {
        *self.expired.get(&series)?
    }

    /// Why an order in a series that [`Directory::row`] does not find is rejected.
    #[cold]
    pub fn why_missing(&self, series: SeriesId) -> RejectReason {
        match self.is_expired(series) {
            true => RejectReason::ExpiredSeries,
            false => RejectReason::UnknownSeries,
        }
    }

    pub fn has_had_series(&self, underlying: UnderlyingId) -> bool {
        self.classes.get(underlying.index()).is_some_and(Option::is_some)
    }

    #[inline]
    pub fn row(&self, series: SeriesId) -> Option<Row> {
        *self.rows.get(series.index())?
    }

    pub fn rows(&self, scope: Scope) -> &[Row] {
        let rows = match scope {
            Scope::Series(series) => self.rows.get(series.index()).map(Option::as_slice),
            Scope::Underlying(name) => self.classes.get(name.index()).and_then(Option::as_deref),
            _ => None,
        };
        rows.unwrap_or_default()
    }

    pub fn state(&self, underlying: Option<UnderlyingId>) -> UnderlyingState {
        underlying.and_then(|name| self.states.get(name.index())).copied().unwrap_or_default()
    }

    #[inline]
    pub fn column(&self, venue: VenueId) -> Option<u8> {
        *self.columns.get(venue.index())?
    }

    #[inline]
    pub fn column_or_add(&mut self, venue: VenueId) -> u8 {
        self.column(venue).unwrap_or_else(|| {
            let column = self.venues.len() as u8;
            self.venues.push(venue);
            *entry(&mut self.columns, venue).insert(column)
        })
    }

    /// Row 0 for a member without limits.
    #[inline]
    pub fn member_row(&self, member: Option<MemberId>) -> u16 {
        member.and_then(|member| self.member_rows.get(member.index())).copied().unwrap_or(0)
    }

    pub fn limits_of(&self, member: MemberId) -> Option<&Limits> {
        self.limits.get(usize::from(self.member_row(Some(member)).checked_sub(1)?))
    }

    pub fn has_room_for(&self, member: MemberId) -> bool {
        self.member_row(Some(member)) != 0 || self.has_free_row()
    }

    pub fn has_free_row(&self) -> bool {
        self.limits.len() + usize::from(self.has_monitor) + 1 < MAX_MEMBERS
    }

    pub fn any_rate_limit(&self) -> bool {
        self.any_rate_limit
    }

    pub fn set_limits(&mut self, limits: Limits) -> u16 {
        let row = entry(&mut self.member_rows, limits.member);
        if *row == 0 {
            self.limits.push(limits);
            *row = self.limits.len() as u16;
        }
        self.limits[usize::from(*row) - 1] = limits;
        self.any_rate_limit = self.limits.iter().any(|set| set.max_orders_per_second.is_some());
        *row
    }
}

impl Aside<'_> {
    pub(crate) fn set_limits(&mut self, limits: &Limits) {
        let none = MemberLimits::NONE;
        let cents = |value: Price| (value.nanos() / Price::from_cents(1).nanos()).unsigned_abs();
        let row = MemberLimits {
            kill: limits.kill,
            price_check: limits.price_check,
            max_qty: limits.max_qty.unwrap_or(u32::MAX).min(none.max_qty),
            max_value_cents: limits.max_value.map_or(u64::MAX, cents).min(none.max_value_cents),
            max_orders: limits.max_orders_per_second.unwrap_or(u32::MAX).min(none.max_orders),
            ..none
        };
        let member = self.market.directory.set_limits(*limits);
        let row = self.market.with_defaults(row, Some(limits));
        self.card.execute(&Command::Limits { member, limits: row });
        self.guard_limits(limits);
    }
}
