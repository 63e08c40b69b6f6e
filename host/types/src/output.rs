//! Everything that the venue reports.

use serde::{Deserialize, Serialize};

use crate::{Input, Level, MemberId, OrderId, Price, Scope, SeriesId, Side, Sides, Time, VenueId};

/// Receives the venue's tape: each input as it is applied, then what it caused.
pub trait Sink {
    /// The input that the next outputs answer. Timers that it lets run out report before it.
    #[inline]
    fn input(&mut self, _input: &Input) {}

    /// One outcome.
    fn output(&mut self, output: Output);
}

impl Sink for Vec<Output> {
    #[inline]
    fn output(&mut self, output: Output) {
        self.push(output);
    }
}

/// An outcome with its time and the paragraph that decided it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Output {
    /// The time of the input or timer that caused it.
    pub time: Time,
    /// The paragraph, where one decided it.
    pub rule: Option<Rule>,
    /// What happened.
    pub outcome: Outcome,
}

/// An output event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Outcome {
    /// A valid order or quote was received.
    Accepted {
        /// The order or quote.
        id: OrderId,
    },
    /// An order, quote, cancel or replace was refused and changed nothing.
    Rejected {
        /// The id that it named.
        id: OrderId,
        /// Why.
        reason: RejectReason,
    },
    /// Two local orders traded.
    Trade(Trade),
    /// An order came to rest in an open series, or its Book or Display price changed.
    Booked {
        /// The order.
        id: OrderId,
        /// Its open contracts.
        qty: u32,
        /// Where it ranks and trades.
        book: Price,
        /// Where it shows; `None` when the grid has no price for it.
        display: Option<Price>,
    },
    /// A replace was accepted.
    Replaced {
        /// The order.
        id: OrderId,
        /// Its open contracts.
        qty: u32,
    },
    /// Contracts were cancelled.
    Cancelled {
        /// The order.
        id: OrderId,
        /// How many.
        qty: u32,
        /// Why.
        reason: CancelReason,
    },
    /// The displayed local market changed.
    Bbo {
        /// The series.
        series: SeriesId,
        /// Its best displayed bid and offer.
        levels: Sides<Option<Level>>,
    },
    /// A round of the imbalance process began.
    Imbalance(Imbalance),
    /// Contracts went to an away venue.
    Routed {
        /// What was sent.
        route: Route,
        /// How many the venue filled at once: all, unless a router says otherwise.
        filled: u32,
    },
    /// An away venue filled routed contracts late.
    RouteFilled {
        /// What was sent.
        route: Route,
        /// How many it has now filled, beyond those filled at once.
        filled: u32,
    },
    /// An opening cannot go on yet.
    Waiting {
        /// The series.
        series: SeriesId,
        /// What it waits for.
        reason: WaitReason,
    },
    /// A series opened.
    Opened {
        /// The series.
        series: SeriesId,
        /// The opening price; `None` when it opened without one.
        price: Option<Price>,
    },
    /// A series halted.
    Halted {
        /// The series.
        series: SeriesId,
    },
    /// A series closed.
    Closed {
        /// The series.
        series: SeriesId,
    },
    /// A series ended with its expiry date. It has closed, and has no orders left.
    Expired {
        /// The series.
        series: SeriesId,
    },
    /// A member's Aggregate Risk Manager tripped. The cancels of its orders follow.
    RiskTripped {
        /// The member.
        member: MemberId,
        /// The underlying, or a series that has none.
        scope: Scope,
    },
    /// A member's single-side protection tripped. The cancels of its orders follow.
    SideTripped {
        /// The member.
        member: MemberId,
        /// The series.
        series: SeriesId,
        /// The side that is now blocked.
        side: Side,
        /// The order that a trade used up.
        id: OrderId,
    },
}

/// A local trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trade {
    /// Local trades count from 1.
    pub number: u64,
    /// What traded.
    pub series: SeriesId,
    /// The resting order's Book price, or the opening price.
    pub price: Price,
    /// Contracts.
    pub qty: u32,
    /// The buy order.
    pub buy: OrderId,
    /// The sell order.
    pub sell: OrderId,
    /// The side of the incoming or re-evaluated order; `None` in an opening.
    pub aggressor: Option<Side>,
}

/// What an opening could do now, and what it would leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Imbalance {
    /// The series.
    pub series: SeriesId,
    /// The side that cannot all trade locally.
    pub side: Side,
    /// The opening price as things stand.
    pub price: Price,
    /// Contracts that would trade locally.
    pub matched: u64,
    /// Contracts that would be routed.
    pub routed: u64,
    /// Contracts priced through the opening price that would be left.
    pub unfilled: u64,
}

/// Contracts sent to an away venue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Route {
    /// Routes count from 1.
    pub number: u64,
    /// The order that they come from.
    pub id: OrderId,
    /// What to trade.
    pub series: SeriesId,
    /// The order's side.
    pub side: Side,
    /// Where they go.
    pub venue: VenueId,
    /// The away venue's price.
    pub price: Price,
    /// Contracts.
    pub qty: u32,
}

keywords! {
    /// Why a request was refused.
    #[non_exhaustive]
    RejectReason {
        /// No such series is defined.
        UnknownSeries = "unknown-series",
        /// No open order has this id.
        UnknownOrder = "unknown-order",
        /// An accepted order already had this id.
        DuplicateId = "duplicate-id",
        /// Off the series' grid or out of range, or a quote that locks or crosses itself.
        BadPrice = "bad-price",
        /// Not 1 to 999,999 contracts.
        BadQty = "bad-qty",
        /// Not 0 to 20 ticks.
        BadProtection = "bad-protection",
        /// Instructions that do not go together.
        BadType = "bad-type",
        /// An immediate order in a series that is not open.
        NotOpen = "not-open",
        /// A market order while the underlying is in a limit or straddle state.
        LimitState = "limit-state",
        /// The member's kill switch is on.
        KillSwitch = "kill-switch",
        /// Over the member's order rate.
        OrderRate = "order-rate",
        /// Over the member's largest size.
        OrderSize = "order-size",
        /// Over the member's largest value.
        OrderValue = "order-value",
        /// Priced too far through the NBBO, Rule 519.
        PriceCheck = "price-check",
        /// An opening-only order in a series that is open.
        AlreadyOpen = "already-open",
        /// The series' away market is in doubt.
        StaleSeries = "stale-series",
        /// The series has expired.
        ExpiredSeries = "expired-series",
        /// An auto-replace cancel found no resting order.
        NothingToCancel = "nothing-to-cancel",
        /// An auto-replace order changes more than the price, size and SLAP codes.
        ChangedTerms = "changed-terms",
        /// The member has five auto-replace orders in this series and side already.
        AutoReplaceLimit = "auto-replace-limit",
        /// The member's Aggregate Risk Manager has tripped in this underlying.
        RiskManager = "risk-manager",
        /// The member's single-side protection has tripped in this series and side.
        SingleSide = "single-side",
        /// One of its SLAP codes is purged.
        Purged = "purged",
        /// An immediate order has SLAP codes.
        SlapOnImmediate = "slap-on-immediate",
        /// Over the member's number of open orders.
        OpenOrders = "open-orders",
        /// Over the member's number of open contracts.
        OpenContracts = "open-contracts",
        /// A market order while the NBBO is too wide, Rule 519.
        WideMarket = "wide-market",
        /// A market sell while nobody bids and the offer is not low, Rule 519.
        NoBid = "no-bid",
    }
}

keywords! {
    /// Why contracts were cancelled.
    #[non_exhaustive]
    CancelReason {
        /// The member asked.
        User = "user",
        /// Nothing local is within the limit price.
        NotExecutable = "not-executable",
        /// The local market is not at the NBBO.
        NotAtNbbo = "not-at-nbbo",
        /// The best Book price lacks the full size.
        FokSize = "fok-size",
        /// What an IOC or ISO left.
        Remainder = "remainder",
        /// The order could only rest beyond its protection limit.
        PriceProtection = "price-protection",
        /// A market order with no price anywhere on the other side.
        NoMarket = "no-market",
        /// The market maker sent a new quote.
        Replaced = "replaced",
        /// Quotes do not outlast a halt.
        Halt = "halt",
        /// The trading day ended, or the series expired.
        Expired = "expired",
        /// Left priced through the opening price.
        OpeningCross = "opening-cross",
        /// The order was for the opening only.
        OpeningOnly = "opening-only",
        /// The away venue did not fill these routed contracts.
        RouteUnfilled = "route-unfilled",
        /// The auto-replace order that was to replace it was refused.
        ReplaceRefused = "replace-refused",
        /// A post-only order would lock or cross a managed order, or has no price to rest at.
        PostOnly = "post-only",
        /// The member's own order would have traded with it.
        SelfTrade = "self-trade",
        /// The member's Aggregate Risk Manager tripped.
        RiskManager = "risk-manager",
        /// The member's single-side protection tripped.
        SingleSide = "single-side",
        /// The member purged one of its SLAP codes.
        Purged = "purged",
    }
}

keywords! {
    /// What an opening waits for.
    #[non_exhaustive]
    WaitReason {
        /// The away bid is above the away offer.
        CrossedAbbo = "crossed-abbo",
        /// Neither the NBBO nor the market makers' quotes are narrow enough to give a range.
        NoRange = "no-range",
        /// The underlying is halted.
        UnderlyingHalted = "underlying-halted",
        /// The series' away market is in doubt.
        StaleSeries = "stale-series",
    }
}

keywords! {
    /// A paragraph of the MIAX rules.
    #[non_exhaustive]
    Rule {
        /// The Opening Process.
        Opening = "503(f)",
        /// The imbalance process.
        Imbalance = "503(f)(2)(vii)",
        /// The imbalance process's last pass.
        LastPass = "503(f)(2)(vii)(B)(5)",
        /// Trading halts.
        Halt = "504",
        /// Price protection.
        PriceProtection = "515(c)",
        /// The Managed Interest Process.
        ManagedInterest = "515(d)(2)",
        /// A managed order whose Display price the ABBO locks or crosses.
        ManagedLocked = "515(d)(2)(iv)",
        /// Immediate-or-Cancel Orders.
        Ioc = "515(e)",
        /// Fill-or-Kill Orders.
        Fok = "515(f)",
        /// Intermarket Sweep Orders.
        Iso = "515(g)",
        /// The Order Monitor.
        OrderMonitor = "519",
    }
}
