//! Inputs that make no sense to the market, as opposed to orders that it rejects.

use tickgate_types::card::MAX_MEMBERS;
use tickgate_types::{
    Event, Input, Names, Price, RiskEvent, RiskLimit, Scope, Series, SeriesId, Time, UnderlyingId,
    VenueId,
};

use crate::Market;

/// Why an input cannot be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputError {
    /// It names a series that is not defined.
    UnknownSeries(SeriesId),
    /// It names an underlying that has no series.
    UnknownUnderlying(UnderlyingId),
    /// It defines a series again, differently.
    Redefined(SeriesId),
    /// A setting is out of range; the text says which.
    OutOfRange(&'static str),
    /// The card holds only this many series.
    TooManySeries(usize),
    /// This venue is one more than the number that the card holds.
    TooManyVenues(VenueId, usize),
    /// The card's table of limits is full.
    TooManyMembers,
    /// No route with this number is waiting for a report.
    UnknownRoute(u64),
    /// The report fills more than the contracts that are still out on the route.
    Overfilled(u32),
}

impl InputError {
    /// The cause, in words.
    pub fn describe(&self, names: &Names) -> String {
        match *self {
            Self::UnknownSeries(series) => {
                format!("series {:?} is not defined; put a `series` event first", &names[series])
            }
            Self::UnknownUnderlying(name) => {
                format!("no series has the underlying {:?}", &names[name])
            }
            Self::Redefined(series) => {
                format!("series {:?} is already defined with other settings", &names[series])
            }
            Self::OutOfRange(text) => text.to_owned(),
            Self::TooManySeries(most) => {
                format!("the card holds {most} series; split them by underlying over several runs")
            }
            Self::TooManyVenues(venue, most) => {
                format!("the card holds {most} away venues, and {:?} is one more", &names[venue])
            }
            Self::TooManyMembers => {
                format!(
                    "the card holds limits for {} members, and the Order Monitor counts as one",
                    MAX_MEMBERS - 1
                )
            }
            Self::UnknownRoute(route) => format!("route {route} is not waiting for a report"),
            Self::Overfilled(out) => format!("only {out} contracts are still out on this route"),
        }
    }
}

fn require(holds: bool, otherwise: InputError) -> Result<(), InputError> {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn check_risk_limit(limit: RiskLimit) -> Result<(), InputError> {
    let checks = [
        (RiskLimit::PERCENTS.contains(&limit.percent), "`percent` must be 1 to 65,535"),
        (RiskLimit::PERIODS_MS.contains(&limit.period_ms), "`period_ms` must be 100 to 15,000"),
        (limit.weights.are_in_range(), "a weight must be 0 to 5,000"),
    ];
    checks.into_iter().try_for_each(|(holds, text)| require(holds, InputError::OutOfRange(text)))
}

impl Market {
    /// Whether [`Market::apply`] would take this input.
    #[inline]
    pub fn check(&self, input: &Input) -> Result<(), InputError> {
        match &input.event {
            Event::Order(_) | Event::Cancel(_) | Event::Replace(_) | Event::Quote(_) => Ok(()),
            Event::Away(away) => self.check_known(away.series).and(self.check_venue(away.venue)),
            rare => self.check_rare(rare, input.time),
        }
    }

    #[cold]
    fn check_rare(&self, event: &Event, now: Time) -> Result<(), InputError> {
        match *event {
            Event::Series(ref series) => self.check_definition(series, now),
            Event::Stale { series, .. } => self.check_known(series),
            Event::SelfHelp { venue, .. } => self.check_venue(venue),
            Event::Open(scope) | Event::Halt { scope, .. } | Event::Close(scope) => {
                self.check_scope(scope)
            }
            Event::Risk(event) => self.check_risk(event),
            Event::Limits(ref limits) => {
                let value = limits.max_value.is_none_or(|value| value >= Price::ZERO);
                require(value, InputError::OutOfRange("`max_value` must not be negative"))?;
                require(self.directory.has_room_for(limits.member), InputError::TooManyMembers)
            }
            Event::RouteReport { route, filled } => {
                let out = self.routes.outstanding(route).ok_or(InputError::UnknownRoute(route))?;
                require(filled <= out, InputError::Overfilled(out))
            }
            _ => Ok(()),
        }
    }

    fn check_scope(&self, scope: Scope) -> Result<(), InputError> {
        match scope {
            Scope::Series(series) => self.check_known(series),
            Scope::Underlying(name) => {
                require(self.directory.has_had_series(name), InputError::UnknownUnderlying(name))
            }
            _ => Ok(()),
        }
    }

    fn check_risk(&self, event: RiskEvent) -> Result<(), InputError> {
        match event {
            RiskEvent::Limit { scope, limit, .. } => {
                scope.map_or(Ok(()), |scope| self.check_scope(scope))?;
                limit.map_or(Ok(()), check_risk_limit)
            }
            RiskEvent::Reset { scope, .. }
            | RiskEvent::Purge { scope, .. }
            | RiskEvent::PurgeReset { scope, .. } => self.check_scope(scope),
            RiskEvent::SideReset { series: Some(series), .. } => self.check_known(series),
            RiskEvent::OrderMonitor { active: true } => {
                let has_row = self.directory.has_monitor || self.directory.has_free_row();
                require(has_row, InputError::TooManyMembers)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn check_known(&self, series: SeriesId) -> Result<(), InputError> {
        let is_known = self.directory.row(series).is_some() || self.is_expired(series);
        require(is_known, InputError::UnknownSeries(series))
    }

    #[inline]
    fn check_venue(&self, venue: VenueId) -> Result<(), InputError> {
        let (venues, most) = (&self.directory.venues, self.directory.max_venues);
        let fits = venues.len() < most || self.directory.column(venue).is_some();
        require(fits, InputError::TooManyVenues(venue, most))
    }

    fn check_definition(&self, series: &Series, now: Time) -> Result<(), InputError> {
        let row = self.directory.row(series.id);
        let due = row.and_then(|row| self.expiry_due(row));
        if self.is_expired(series.id) || due.is_some_and(|due| due <= now) {
            return Ok(());
        }
        if let Some(row) = row {
            let mut known = self.listing(row).series;
            known.from_feed = false;
            return require(series.from_feed || *series == known, InputError::Redefined(series.id));
        }
        let multiplier = (1..=Series::MAX_MULTIPLIER).contains(&series.multiplier);
        require(multiplier, InputError::OutOfRange("`multiplier` must be 1 to 10,000"))?;
        let opening = series.opening;
        let narrowest = opening.valid_width.min(opening.quality_width).min(opening.eqr);
        let text = "`valid_width`, `quality_width` and `eqr` must not be negative";
        require(narrowest >= Price::ZERO, InputError::OutOfRange(text))?;
        let most = self.directory.max_series;
        require(self.listings.len() < most, InputError::TooManySeries(most))
    }
}
