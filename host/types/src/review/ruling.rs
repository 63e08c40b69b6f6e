//! What trade review decides.

use serde::{Deserialize, Serialize};

use crate::{Price, Route, SeriesId, Side, Sides, Time, Trade};

keywords! {
    /// What a ruling does to a trade.
    #[non_exhaustive]
    Action {
        /// The trade has a new price, or an appeal restores it.
        Adjust = "adjust",
        /// Some or all of its contracts are undone.
        Nullify = "nullify",
        /// Nothing changes.
        Stand = "stand",
        /// Nothing changes, because the request missed its deadline.
        Late = "late",
        /// Nothing changes until a review supplies the Theoretical Price.
        NeedsTheoretical = "needs-theoretical",
    }
}

keywords! {
    /// The paragraph that decided a ruling.
    #[non_exhaustive]
    Paragraph {
        /// Mutual agreement, in the rule's opening words.
        Agreement = "521",
        /// Theoretical Price.
        Theoretical = "521(b)",
        /// Transactions at the open.
        AtTheOpen = "521(b)(1)",
        /// No valid quotes.
        NoValidQuotes = "521(b)(2)",
        /// Wide quotes.
        WideQuotes = "521(b)(3)",
        /// Wide quotes in a Customer transaction just after an opening.
        WideAfterOpening = "521(b)(3)(B)",
        /// The definition of an Obvious Error.
        Obvious = "521(c)(1)",
        /// The deadlines for an Obvious Error.
        ObviousDeadline = "521(c)(2)",
        /// An Official acting on own motion.
        OwnMotion = "521(c)(3)",
        /// The remedy when neither party is a Customer.
        NonCustomer = "521(c)(4)(A)",
        /// The remedy when a party is a Customer.
        Customer = "521(c)(4)(B)",
        /// The remedy for 200 or more Customer transactions.
        ManyCustomers = "521(c)(4)(C)",
        /// The definition of a Catastrophic Error.
        Catastrophic = "521(d)(1)",
        /// The deadlines for a Catastrophic Error.
        CatastrophicDeadline = "521(d)(2)",
        /// The remedy for a Catastrophic Error.
        CatastrophicRemedy = "521(d)(3)",
        /// The definition of a Significant Market Event.
        MarketEvent = "521(e)(1)",
        /// The remedy in a Significant Market Event.
        MarketEventRemedy = "521(e)(3)",
        /// Nullification when timely adjustment is not feasible.
        MarketEventNullified = "521(e)(4)",
        /// Rulings in a Significant Market Event are final.
        MarketEventFinal = "521(e)(5)",
        /// Trading halts, with Rule 504.04.
        Halt = "521(f)",
        /// An erroneous print in the underlying.
        UnderlyingPrint = "521(g)",
        /// An erroneous quote in the underlying.
        UnderlyingQuote = "521(h)",
        /// Stop orders elected by erroneous trades.
        Stop = "521(i)",
        /// Linkage Trades on other exchanges.
        Linkage = "521(j)",
        /// Verifiable disruptions or malfunctions.
        Malfunction = "521(k)",
        /// Appeals.
        Appeal = "521(l)",
        /// Limit and straddle states.
        LimitState = "521.01",
        /// An adjustment never worsens the price for the erroneous side.
        NoWorsePrice = "521.02",
    }
}

/// The execution that a ruling is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Subject {
    /// A local trade, as the venue reported it.
    Local(Trade),
    /// A print.
    Print,
    /// The fill of a route, as the venue sent it.
    Route(Route),
}

/// A trade's price and size. A trade that is nullified whole has no contracts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    /// Dollars.
    pub price: Price,
    /// Contracts.
    pub qty: u32,
}

/// A decision on one trade. In the event formats it is a `ruling`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ruling {
    /// When it was made.
    pub time: Time,
    /// A local trade's number, a print's id, or `route-N` for the fill of route `N`.
    pub trade: String,
    /// Which execution that is.
    pub subject: Subject,
    /// What traded.
    pub series: SeriesId,
    /// What becomes of the trade.
    pub action: Action,
    /// The new price, if it is adjusted.
    pub price: Option<Price>,
    /// The contracts that the action applies to.
    pub qty: u32,
    /// The Theoretical Price, if one was used.
    pub theoretical: Option<Price>,
    /// The paragraph that decided it.
    pub rule: Paragraph,
    /// Why, with the figures used.
    pub reason: String,
    /// The erroneous side, if the ruling has one.
    pub side: Option<Side>,
    /// `bid` and `ask`: the valid NBBO that was used, if any.
    pub market: Sides<Option<Price>>,
    /// The Minimum Amount that the error was measured against.
    pub threshold: Option<Price>,
    /// The last instant for the request that this answers.
    pub deadline: Option<Time>,
    /// The fee for an appeal that failed, in dollars.
    pub fee: Option<Price>,
    /// The trade before this ruling.
    pub before: Terms,
    /// The trade after it.
    pub after: Terms,
}

impl Ruling {
    /// A ruling that a trade stands on these terms, with no reason yet.
    pub fn new(
        time: Time,
        trade: impl Into<String>,
        subject: Subject,
        series: SeriesId,
        terms: Terms,
        rule: Paragraph,
    ) -> Ruling {
        Ruling {
            time,
            trade: trade.into(),
            subject,
            series,
            action: Action::Stand,
            price: None,
            qty: terms.qty,
            theoretical: None,
            rule,
            reason: String::new(),
            side: None,
            market: Sides::default(),
            threshold: None,
            deadline: None,
            fee: None,
            before: terms,
            after: terms,
        }
    }

    /// Whether the parties must bust, correct or restore the trade.
    pub fn changes_trade(&self) -> bool {
        self.before != self.after
    }
}
