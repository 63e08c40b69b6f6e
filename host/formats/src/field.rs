//! The names of the input events and of their fields.

use tickgate_types::{OrderOrigin, Sides};

use crate::value::{nearest, same_words};

macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $($variant,)+
        }

        impl $name {
            pub const ALL: &[$name] = &[$($name::$variant),+];

            #[inline]
            pub const fn name(self) -> &'static str {
                match self {
                    $($name::$variant => $word,)+
                }
            }

            /// Finds a name in any letter case and with any word breaks.
            #[inline]
            pub fn find(text: &str) -> Option<$name> {
                Self::named(text).or_else(|| Self::find_styled(text))
            }

            /// Finds a name as it is written here.
            #[inline]
            pub fn named(text: &str) -> Option<$name> {
                match text {
                    $($word => Some($name::$variant),)+
                    _ => None,
                }
            }

            #[cold]
            fn find_styled(text: &str) -> Option<$name> {
                let all = || Self::ALL.iter().copied();
                let cased = all().find(|known| known.name().eq_ignore_ascii_case(text));
                cased.or_else(|| all().find(|known| same_words(text, known.name())))
            }
        }
    };
}

named! {
    /// A key of a JSON line, or a column of a CSV file.
    Field {
        Type = "type",
        Time = "time",
        Id = "id",
        Series = "series",
        Venue = "venue",
        Side = "side",
        Qty = "qty",
        Price = "price",
        Bid = "bid",
        BidSize = "bid_size",
        Ask = "ask",
        AskSize = "ask_size",
        Tif = "tif",
        Iso = "iso",
        Protection = "protection",
        Capacity = "capacity",
        Member = "member",
        Route = "route",
        Equote = "equote",
        Linkage = "linkage",
        Ticks = "ticks",
        Allocation = "allocation",
        State = "state",
        Underlying = "underlying",
        Expiry = "expiry",
        Multiplier = "multiplier",
        Product = "product",
        ValidWidth = "valid_width",
        QualityWidth = "quality_width",
        Eqr = "eqr",
        ImbalanceMs = "imbalance_ms",
        ImbalanceRepeats = "imbalance_repeats",
        FromFeed = "from_feed",
        Active = "active",
        Since = "since",
        MaxQty = "max_qty",
        MaxValue = "max_value",
        PriceCheck = "price_check",
        MaxOrdersPerSecond = "max_orders_per_second",
        Kill = "kill",
        Filled = "filled",
        Trade = "trade",
        Trades = "trades",
        BuyCapacity = "buy_capacity",
        BuyLimit = "buy_limit",
        BuyMember = "buy_member",
        SellCapacity = "sell_capacity",
        SellLimit = "sell_limit",
        SellMember = "sell_member",
        Opening = "opening",
        OrderTime = "order_time",
        Kind = "kind",
        Theoretical = "theoretical",
        Notified = "notified",
        DisseminatedSize = "disseminated_size",
        Action = "action",
        From = "from",
        To = "to",
        TheoreticalTimes = "theoretical_times",
        OtherPenalty = "other_penalty",
        OtherContracts = "other_contracts",
        OtherNotional = "other_notional",
        OtherTransactions = "other_transactions",
        By = "by",
        Decision = "decision",
        Date = "date",
        Revision = "revision",
        Stale = "stale",
        PostOnly = "post_only",
        AutoReplace = "auto_replace",
        SlapCodes = "slap_codes",
        Origin = "origin",
        SelfTrade = "self_trade",
        SingleSide = "single_side",
        MaxOpenOrders = "max_open_orders",
        MaxOpenContracts = "max_open_contracts",
        Percent = "percent",
        PeriodMs = "period_ms",
        MarketMakerWeight = "market_maker_weight",
        AwayMarketMakerWeight = "away_market_maker_weight",
        BrokerDealerWeight = "broker_dealer_weight",
        FirmWeight = "firm_weight",
        CustomerWeight = "customer_weight",
        ProfessionalWeight = "professional_weight",
    }
}

named! {
    /// The `type` of an input event.
    Kind {
        Series = "series",
        Away = "away",
        SelfHelp = "self-help",
        Order = "order",
        Quote = "quote",
        Cancel = "cancel",
        Replace = "replace",
        Open = "open",
        Halt = "halt",
        Close = "close",
        Underlying = "underlying",
        Time = "time",
        Limits = "limits",
        RouteReport = "route-report",
        Print = "print",
        Review = "review",
        Agreement = "agreement",
        MarketEvent = "market-event",
        UnderlyingBust = "underlying-bust",
        UnderlyingQuote = "underlying-quote",
        Elected = "elected",
        AwayRuling = "away-ruling",
        Appeal = "appeal",
        AppealDecision = "appeal-decision",
        Closure = "closure",
        Revision = "revision",
        Stale = "stale",
        NewDay = "new-day",
        RiskLimit = "risk-limit",
        RiskReset = "risk-reset",
        SideReset = "side-reset",
        Purge = "purge",
        PurgeReset = "purge-reset",
        SelfTrade = "self-trade",
        OrderMonitor = "order-monitor",
    }
}

impl Kind {
    /// The fields that an event of this type may have.
    pub fn fields(self) -> Fields {
        macro_rules! of {
            ($($field:ident)*) => { const { Fields::of(&[Field::Type, Field::Time, $(Field::$field),*]) } };
        }
        match self {
            Kind::Series => of!(Series Ticks Allocation State Underlying Expiry Multiplier Product
                ValidWidth QualityWidth Eqr ImbalanceMs ImbalanceRepeats FromFeed),
            Kind::Away => of!(Series Venue Bid BidSize Ask AskSize),
            Kind::SelfHelp => of!(Venue Active),
            Kind::Order => of!(Id Series Side Qty Price Tif Iso Protection Capacity Member Route
                Equote Linkage PostOnly AutoReplace SlapCodes Origin),
            Kind::Quote => of!(Id Member Series Bid BidSize Ask AskSize),
            Kind::Cancel => of!(Id),
            Kind::Replace => of!(Id Qty Price),
            Kind::Open | Kind::Close => of!(Series Underlying),
            Kind::Halt => of!(Series Underlying Since),
            Kind::Underlying => of!(Underlying State Since),
            Kind::Time | Kind::NewDay => of!(),
            Kind::Limits => of!(Member MaxQty MaxValue PriceCheck MaxOrdersPerSecond Kill
                SelfTrade SingleSide MaxOpenOrders MaxOpenContracts),
            Kind::RouteReport => of!(Route Filled),
            Kind::Print => of!(Trade Series Price Qty BuyCapacity BuyLimit BuyMember SellCapacity
                SellLimit SellMember Opening Linkage OrderTime Side),
            Kind::Review => of!(Trade Trades Side Kind Theoretical Notified Price DisseminatedSize),
            Kind::Agreement => of!(Trade Action Price),
            Kind::MarketEvent => of!(From To Underlying Trades TheoreticalTimes OtherPenalty
                OtherContracts OtherNotional OtherTransactions Action),
            Kind::UnderlyingBust => of!(Underlying From To),
            Kind::UnderlyingQuote => of!(Underlying Bid Ask),
            Kind::Elected => of!(Trade By),
            Kind::AwayRuling => of!(Route Trade Action Price),
            Kind::Appeal => of!(Trade Notified),
            Kind::AppealDecision => of!(Trade Decision Action Price),
            Kind::Closure => of!(Date),
            Kind::Revision => of!(Revision),
            Kind::Stale => of!(Series Stale),
            Kind::RiskLimit => of!(Member Series Underlying Percent PeriodMs MarketMakerWeight
                AwayMarketMakerWeight BrokerDealerWeight FirmWeight CustomerWeight
                ProfessionalWeight),
            Kind::RiskReset => of!(Member Series Underlying),
            Kind::SideReset => of!(Member Series Side),
            Kind::Purge | Kind::PurgeReset => of!(Member Series Underlying SlapCodes),
            Kind::SelfTrade => of!(Member SelfTrade),
            Kind::OrderMonitor => of!(Active),
        }
    }
}

/// The capacity, limit price and member of each side of a print.
pub(crate) const PARTIES: Sides<[Field; 3]> = Sides {
    bid: [Field::BuyCapacity, Field::BuyLimit, Field::BuyMember],
    ask: [Field::SellCapacity, Field::SellLimit, Field::SellMember],
};

/// The weight of each origin in a risk limit.
pub(crate) const WEIGHTS: [(OrderOrigin, Field); 6] = [
    (OrderOrigin::MarketMaker, Field::MarketMakerWeight),
    (OrderOrigin::AwayMarketMaker, Field::AwayMarketMakerWeight),
    (OrderOrigin::BrokerDealer, Field::BrokerDealerWeight),
    (OrderOrigin::Firm, Field::FirmWeight),
    (OrderOrigin::Customer, Field::CustomerWeight),
    (OrderOrigin::Professional, Field::ProfessionalWeight),
];

/// A set of fields.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fields(u128);

impl Fields {
    pub const ALL: Fields = Fields::of(Field::ALL);

    pub const fn of(mut fields: &[Field]) -> Fields {
        let mut set = Fields(0);
        while let [field, rest @ ..] = fields {
            set.insert(*field);
            fields = rest;
        }
        set
    }

    #[inline]
    pub const fn insert(&mut self, field: Field) {
        self.0 |= 1 << field as u8;
    }

    #[inline]
    pub fn contains(self, field: Field) -> bool {
        self.0 & (1 << field as u8) != 0
    }

    /// The first of these fields that is not among `others`.
    #[inline]
    pub fn first_outside(self, others: Fields) -> Option<Field> {
        Field::ALL.get((self.0 & !others.0).trailing_zeros() as usize).copied()
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        Field::ALL.iter().filter(move |&&field| self.contains(field)).map(|field| field.name())
    }

    /// The field that an unknown name most likely stands for, by meaning or else by spelling.
    pub fn nearest(self, unknown: &str) -> &'static str {
        const SYNONYMS: [(Field, &[&str]); 7] = [
            (Field::Qty, &["quantity", "size", "contracts", "volume"]),
            (Field::Series, &["symbol", "instrument", "option", "ticker"]),
            (Field::Price, &["limit", "limit_price", "px"]),
            (Field::Tif, &["time_in_force"]),
            (Field::Venue, &["exchange"]),
            (Field::Ask, &["offer"]),
            (Field::Id, &["order_id"]),
        ];
        let means = |words: &[&str]| words.iter().any(|word| same_words(unknown, word));
        let synonym = SYNONYMS.iter().find(|(field, words)| self.contains(*field) && means(words));
        let name = synonym.map(|(field, _)| field.name());
        name.or_else(|| nearest(unknown, self.names())).unwrap_or(Field::Type.name())
    }
}
