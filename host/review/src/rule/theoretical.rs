//! Theoretical Price, Rule 521(b).

use serde::{Deserialize, Serialize};
use tickgate_types::review::{Action, Paragraph, RuleVersion, Ruling};
use tickgate_types::{Price, Side, Sides, Time};

use super::words::{clock, direction, quote};
use super::{Draft, excess, tables};
use crate::mirror::{Listing, Moment, Owner, WINDOW};
use crate::reviewer::{INSTANT, Window};
use crate::trades::{Origin, Record};
use crate::{Nbbo, Reviewer, calendar};

/// Why the Exchange determines the Theoretical Price, whichever side is in error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Doubt {
    Forgotten,
    NeverQuoted,
    Crossed,
    OpeningOneSided,
    OpeningWide,
    NarrowBefore,
    NarrowAfterOpening,
}

/// The market just prior to a trade, as far as its Theoretical Price depends on it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Prior {
    /// The NBBO of the valid quotes, or the published one if that was crossed.
    pub market: Nbbo,
    doubt: Option<Doubt>,
    /// The end of the 10 seconds after an opening, while they may still bring a narrow market.
    pub waits_until: Option<Time>,
    /// The agreed point in time that replaces "just prior".
    agreed: Option<Time>,
}

impl Prior {
    pub const FORGOTTEN: Prior = Prior {
        market: Sides { bid: None, ask: None },
        doubt: Some(Doubt::Forgotten),
        waits_until: None,
        agreed: None,
    };

    /// `was_narrow` looks back for a row of the table, and gives `None` if it cannot tell.
    fn of(
        moment: &Moment,
        quoted_away: bool,
        trade: &Record,
        was_narrow: impl FnOnce(usize) -> Option<bool>,
    ) -> Prior {
        let crossed = moment.is_crossed();
        let market = if crossed { moment.published() } else { moment.without(&trade.owners()) };
        let mut prior = Prior { market, ..Prior::FORGOTTEN };
        prior.doubt = if crossed {
            Some(Doubt::Crossed)
        } else if trade.opening && (market.bid.is_none() || market.ask.is_none()) {
            Some(Doubt::OpeningOneSided)
        } else if !quoted_away {
            Some(Doubt::NeverQuoted)
        } else if !prior.is_wide() {
            None
        } else if trade.opening {
            Some(Doubt::OpeningWide)
        } else {
            let found = |narrow: bool| narrow.then_some(Doubt::NarrowBefore);
            was_narrow(tables::wide_row(market)).map_or(Some(Doubt::Forgotten), found)
        };
        prior
    }

    /// For the agreed point in time of a Significant Market Event, Rule 521(e)(2).
    pub fn at(agreed: Time, listing: &Listing, trade: &Record) -> Prior {
        let from = agreed - WINDOW;
        let was_narrow = |row| {
            let mut window = listing.history(from).take_while(|moment| moment.since <= agreed);
            let narrow = window.any(|moment| moment.is_narrow(row, &trade.owners()));
            (narrow || listing.at(from).is_some()).then_some(narrow)
        };
        let quoted = listing.away.first_quoted.is_some_and(|first| first <= agreed);
        let prior = listing.at(agreed).map(|moment| Prior::of(moment, quoted, trade, was_narrow));
        Prior { agreed: Some(agreed), ..prior.unwrap_or(Prior::FORGOTTEN) }
    }

    fn is_wide(&self) -> bool {
        tables::narrow_from(self.market) > tables::wide_row(self.market)
    }

    /// The Theoretical Price for an error on `side`, unless the Exchange must determine it.
    pub fn theoretical(&self, side: Side) -> Option<Price> {
        self.market[side.contra()].filter(|_| self.doubt.is_none())
    }

    /// Whether `price` is an Obvious Error on `side`, or could be at a Theoretical Price that the
    /// Exchange has yet to determine.
    pub fn may_be_erroneous(&self, side: Side, price: Price) -> bool {
        let is_error = |at: Price| excess(side, price, at) >= tables::obvious(at);
        let trusted = self.doubt.is_none() && self.waits_until.is_none();
        match (self.market[side.contra()], self.market[side]) {
            (Some(theoretical), _) if trusted => is_error(theoretical),
            // Where only the needed side is missing, the other side still bounds it.
            (None, Some(bound)) if trusted && !self.is_wide() => is_error(bound),
            _ => side == Side::Sell || is_error(Price::ZERO),
        }
    }

    /// The side on which a price is nearer to being an error, or further into one.
    pub fn nearer_side(&self, price: Price, supplied: Option<Price>) -> Side {
        let off = |side| self.theoretical(side).or(supplied).map(|at| excess(side, price, at));
        if off(Side::Sell) > off(Side::Buy) { Side::Sell } else { Side::Buy }
    }

    /// Puts the Theoretical Price for an error on `side` into the ruling, or makes the ruling ask
    /// for one.
    pub fn price(&self, mut ruling: Ruling, side: Side, supplied: Option<Price>) -> Ruling {
        ruling.market = self.market;
        if let Some(price) = self.theoretical(side) {
            let (name, nbbo) = (direction(side).quote, self.describe());
            ruling.theoretical = Some(price);
            ruling.note(format!("The Theoretical Price is {price}, the {name} of {nbbo}."));
            if self.is_wide() {
                ruling.note(format!("It was {}, as for all the 10 seconds before.", self.width()));
            }
            if let Some(unused) = supplied.filter(|&supplied| supplied != price) {
                ruling.note(format!("The quotes decide, so the supplied {unused} is not used."));
            }
            return ruling;
        }
        let (rule, why) = self.why_undetermined(side);
        let Some(price) = supplied else {
            let ask = "so the Exchange must determine the Theoretical Price";
            let sentence = format!("{why}, {ask} and give it in a review as `theoretical`.");
            return ruling.conclude(Action::NeedsTheoretical, rule, sentence);
        };
        ruling.theoretical = Some(price);
        ruling.note(format!(
            "{why}, so under {rule} the Exchange set the Theoretical Price, {price}."
        ));
        ruling
    }

    fn describe(&self) -> String {
        let when = self.agreed.map_or("just prior".to_owned(), |at| format!("at {}", clock(at)));
        format!("the NBBO {when} ({})", quote(self.market))
    }

    fn width(&self) -> String {
        let least = tables::wide(tables::wide_row(self.market));
        match tables::width(self.market) {
            Some(width) => format!("wide ({width} against a Minimum Amount of {least})"),
            None => format!("wide (no offer, against a Minimum Amount of {least})"),
        }
    }

    fn why_undetermined(&self, side: Side) -> (Paragraph, String) {
        let (nbbo, wide) = (self.describe().replacen("the", "The", 1), self.width());
        match self.doubt {
            Some(Doubt::Forgotten) => (
                Paragraph::Theoretical,
                "The market to compare with is older than the history that is kept".to_owned(),
            ),
            Some(Doubt::NeverQuoted) => {
                (Paragraph::NoValidQuotes, "No other exchange had quoted the series".to_owned())
            }
            Some(Doubt::Crossed) => (Paragraph::NoValidQuotes, format!("{nbbo} was crossed")),
            Some(Doubt::OpeningOneSided) => {
                (Paragraph::AtTheOpen, format!("{nbbo} lacked a side at the open"))
            }
            Some(Doubt::OpeningWide) => {
                (Paragraph::AtTheOpen, format!("{nbbo} was {wide} at the open"))
            }
            Some(Doubt::NarrowBefore) => (
                Paragraph::WideQuotes,
                format!("{nbbo} was {wide} and had been narrower within 10 seconds"),
            ),
            Some(Doubt::NarrowAfterOpening) => (
                Paragraph::WideAfterOpening,
                format!("{nbbo} was {wide} and narrowed within 10 seconds of the opening"),
            ),
            None => {
                (Paragraph::NoValidQuotes, format!("{nbbo} had no valid {}", direction(side).quote))
            }
        }
    }
}

/// Whether the market has been narrow at any time since `from`.
fn narrow_since(listing: &Listing, from: Time, row: usize, parties: &[Owner]) -> bool {
    listing.lookback.was_narrow(from, row, parties) || listing.settled.is_narrow(row, parties)
}

/// A record of fills seldom tells of the day's opening, but that came no earlier than 9:30.
fn last_opening(listing: &Listing, trade: &Record) -> Option<Time> {
    let printed = matches!(trade.origin, Origin::Print { .. });
    let bell = printed.then(|| calendar::at(calendar::day_of(trade.time), 9, 30));
    listing.opened.max(bell.filter(|&bell| bell <= trade.time))
}

impl Reviewer {
    /// Notes the market just prior to the trade at `at`, which is happening now.
    pub(crate) fn note_prior(&mut self, at: usize, moment: &Moment) {
        let prior = self.prior_of(at, moment);
        self.trades[at].prior = prior;
        if let Some(until) = prior.waits_until {
            self.windows.entry(until).or_default().push(Window::AfterOpening(at));
        }
    }

    /// Measures an earlier trade against another market, unless it has been ruled on.
    pub(crate) fn replace_prior(&mut self, at: usize, prior: Prior) {
        if self.trades[at].case().latest.is_some() {
            return;
        }
        self.trades[at].prior = prior;
        match prior.waits_until {
            Some(until) if until >= self.now => {
                self.windows.entry(until).or_default().push(Window::AfterOpening(at));
            }
            _ => self.look_forward(at),
        }
    }

    /// What `moment` makes of the trade at `at`, which is happening now.
    pub(crate) fn prior_of(&self, at: usize, moment: &Moment) -> Prior {
        let trade = &self.trades[at];
        let listing = self.market.listing(trade.series);
        // A market that ended just as the 10 seconds began was not in force during them.
        let from = trade.time - WINDOW + INSTANT;
        let was_narrow = |row| Some(narrow_since(listing, from, row, &trade.owners()));
        let mut prior = Prior::of(moment, listing.away.first_quoted.is_some(), trade, was_narrow);

        if self.version != RuleVersion::Of2015
            && trade.has_customer()
            && prior.doubt.is_none()
            && prior.is_wide()
            && let Some(until) = last_opening(listing, trade).map(|opened| opened + WINDOW)
            && trade.time <= until
        {
            prior.waits_until = Some(until);
        }
        prior
    }

    /// Rule 521(b)(3)(B)(ii), once the 10 seconds after the opening have passed.
    pub(crate) fn look_forward(&mut self, at: usize) {
        let trade = &mut self.trades[at];
        if trade.prior.waits_until.is_none() {
            return;
        }
        let (listing, row) =
            (self.market.listing(trade.series), tables::wide_row(trade.prior.market));
        let narrowed = narrow_since(listing, trade.time, row, &trade.owners());
        trade.prior.doubt = narrowed.then_some(Doubt::NarrowAfterOpening);
        trade.prior.waits_until = None;
    }
}
