//! What a timely filing would get, for trades that nobody has filed on.

use tickgate_types::review::{Action, Party, ReviewKind, Ruling, Terms};
use tickgate_types::{Price, SeriesId, Side, Sides, Time};

use crate::rule::{Filing, Hearing, excess, tables};
use crate::trades::{Origin, Record};
use crate::{Nbbo, Reviewer};

/// A trade as it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Execution {
    /// Its place among all executions, which count from zero in time order.
    pub index: usize,
    /// When it was made.
    pub time: Time,
    /// What traded.
    pub series: SeriesId,
    /// Its price and size.
    pub terms: Terms,
    /// The buyer and the seller.
    pub parties: Sides<Party>,
    /// In one firm's record of its fills, the firm's own side.
    pub own_side: Option<Side>,
    /// The valid NBBO just prior to it.
    pub market: Nbbo,
    /// Whether its price alone could get it adjusted or nullified, or a halt has.
    pub suspect: bool,
}

/// A ruling that was made or is to be expected, with its trade.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The trade.
    pub execution: Execution,
    /// The ground to file on; `None` for a ruling that has been made.
    pub ground: Option<ReviewKind>,
    /// The ruling. An expected one has no side when either may be the erroneous one.
    pub ruling: Ruling,
    /// What is left to ask for as a Catastrophic Error, once the first deadline has passed.
    pub catastrophic: Option<Ruling>,
    /// The dollars that change hands: by the adjustment, or for a nullification by the distance
    /// from the Theoretical Price.
    pub stake: Option<Price>,
}

impl Finding {
    /// Whether there is nothing to gain by filing.
    pub fn stands(&self) -> bool {
        self.ground.is_some() && self.ruling.action == Action::Stand
    }
}

impl Reviewer {
    /// How many executions it has seen.
    pub fn executions(&self) -> usize {
        self.trades.len()
    }

    /// The execution at `index`, which is below [`Reviewer::executions`].
    pub fn execution(&self, index: usize) -> Execution {
        let trade = &self.trades[index];
        let terms = trade.executed();
        let erroneous = |side| trade.prior.may_be_erroneous(side, terms.price);
        Execution {
            index,
            time: trade.time,
            series: trade.series,
            terms,
            parties: Sides::from_fn(|side| trade.parties[side].party),
            own_side: match trade.origin {
                Origin::Print { own_side, .. } => own_side,
                _ => None,
            },
            market: trade.prior.market,
            suspect: !trade.is_routed() && (trade.in_halt || Side::BOTH.into_iter().any(erroneous)),
        }
    }

    /// The published NBBO of a series now.
    pub fn nbbo(&self, series: SeriesId) -> Nbbo {
        self.market.live(series, self.now).map(|moment| moment.published()).unwrap_or_default()
    }

    /// The published NBBO in force at `from` and each one since, as far as they are remembered.
    pub fn nbbo_since(&self, series: SeriesId, from: Time) -> impl Iterator<Item = (Time, Nbbo)> {
        let history =
            self.market.find(series).into_iter().flat_map(move |known| known.history(from));
        history.map(|moment| (moment.since, moment.published()))
    }

    /// Like [`Reviewer::next_ruling`], with the ruling's trade.
    pub fn next_finding(&mut self) -> Option<Finding> {
        let (index, ruling) = self.rulings.pop_front()?;
        Some(self.finding(index, None, ruling))
    }

    /// What timely filings on the execution at `index` would get: one finding for each side that
    /// is or may be in error. With `explain`, a trade without error has one that says why.
    ///
    /// Sides that have had a ruling are left out. Call it after [`Reviewer::finish`].
    pub fn screen(&self, index: usize, explain: bool) -> Vec<Finding> {
        let trade = &self.trades[index];
        let case = trade.case();
        if trade.is_routed() || case.changed.is_some() || case.pending_event.is_some() {
            return Vec::new();
        }
        let sides = Side::BOTH.into_iter().filter(|&side| !case.heard[side]);
        let mut found: Vec<_> = sides.filter_map(|side| self.screen_side(index, side)).collect();
        if let [buy, sell] = &found[..]
            && buy.ruling.action == sell.ruling.action
            && buy.ruling.theoretical.or(sell.ruling.theoretical).is_none()
        {
            // The same question hangs over both sides. The deadline is the user's, or the first.
            let own = self.execution(index).own_side;
            found.sort_by_key(|finding| (finding.ruling.side != own, finding.ruling.deadline));
            found.truncate(1);
            found[0].ruling.side = None;
        }
        if explain && found.is_empty() && case.heard == Sides::default() {
            let side = trade.prior.nearer_side(trade.executed().price, None);
            let ruling = self.expect(trade, ReviewKind::Obvious, side);
            found.extend(ruling.map(|it| self.finding(index, Some(ReviewKind::Obvious), it)));
        }
        found
    }

    fn screen_side(&self, index: usize, side: Side) -> Option<Finding> {
        let trade = &self.trades[index];
        let erroneous = trade.prior.may_be_erroneous(side, trade.executed().price);
        let busts = self.market.underlying_of(trade.series).is_some_and(|it| !it.busts.is_empty());
        let grounds = [
            (ReviewKind::Obvious, erroneous),
            (ReviewKind::UnderlyingPrint, busts),
            (ReviewKind::UnderlyingQuote, trade.wide_underlying.is_some()),
            (ReviewKind::Stop, trade.case().elected_by.is_some()),
        ];
        let (kind, ruling) = grounds
            .into_iter()
            .filter(|&(_, worth_trying)| worth_trying)
            .filter_map(|(kind, _)| Some((kind, self.expect(trade, kind, side)?)))
            .filter(|(kind, ruling)| *kind == ReviewKind::Obvious || ruling.action != Action::Stand)
            .min_by_key(|(_, ruling)| (!ruling.changes_trade(), ruling.action == Action::Stand))?;
        let mut finding = self.finding(index, Some(kind), ruling);
        let catastrophic = self.expect(trade, ReviewKind::Catastrophic, side);
        finding.catastrophic = catastrophic.filter(|ruling| ruling.action != Action::Stand);
        Some(finding)
    }

    fn expect(&self, trade: &Record, kind: ReviewKind, side: Side) -> Option<Ruling> {
        let mut filing = Filing::new(kind, side, trade.time);
        // The extra time of (c)(2)(C) is the routing exchange's. The party must tell it in its own.
        filing.notified = Some(Time::MAX);
        match self.try_filing(trade, &filing) {
            Hearing::Wait(_) => None,
            Hearing::Refused(mut ruling) | Hearing::Heard(mut ruling) => {
                ruling.time = trade.time;
                Some(ruling)
            }
        }
    }

    fn finding(&self, index: usize, ground: Option<ReviewKind>, ruling: Ruling) -> Finding {
        let execution = self.execution(index);
        let gain = match ruling.action {
            Action::Adjust => Some(ruling.before.price - ruling.after.price),
            Action::Nullify => (ruling.side.zip(ruling.theoretical))
                .map(|(side, theoretical)| excess(side, ruling.before.price, theoretical)),
            _ => None,
        };
        let multiplier = self.market.listing(execution.series).multiplier;
        let value =
            |gain: Price| tables::value(gain.max(Price::ZERO - gain), ruling.qty, multiplier);
        Finding { execution, ground, stake: gain.map(value), catastrophic: None, ruling }
    }
}
