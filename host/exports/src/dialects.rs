//! What each broker's and each vendor's files need. Every dialect whose marks a table has applies
//! to it, and an earlier one's headers go first.

use crate::columns::Field;
use crate::dialect::{Dialect, Habit, Meaning, Rule};
use crate::passed::Passed;

/// The venue of a quote that is the whole NBBO.
pub const CONSOLIDATED: &str = "NBBO";

/// How databases and data frames write a missing value.
pub const BLANKS: [&str; 11] =
    ["null", "nan", "n/a", "na", "none", "-", "--", "\\N", "#N/A", "NaT", "<NA>"];

/// How a vendor's marker for no price starts: the largest 64-bit integer, whole or as a float, and
/// the largest float. A price of -1 is no price either.
pub const NO_PRICE: [&str; 3] = ["9223372036854", "9.22337", "1.79769"];

/// Headers of times that are in UTC by their standard.
pub const UTC_HEADERS: &str = "transacttime sendingtime tsevent tsrecv siptimestamp";

/// The zones that brokers abbreviate, as a name or as hours behind UTC.
pub const ZONE_NAMES: [(&str, &str); 3] =
    [("CT", "America/Chicago"), ("MT", "America/Denver"), ("PT", "America/Los_Angeles")];
pub const ZONE_HOURS: [(&str, i8); 6] =
    [("CST", 6), ("CDT", 5), ("MST", 7), ("MDT", 6), ("PST", 8), ("PDT", 7)];

const fn rule(headers: &'static str, words: &'static str, meaning: Meaning) -> Rule {
    Rule { headers, words, meaning }
}

const fn pass(headers: &'static str, words: &'static str, kind: Passed) -> Rule {
    rule(headers, words, Meaning::Passed(kind))
}

const ASSET: &str = "assetclass assetcategory assettype instrumenttype sectype securitytype type";
const STOCK: Rule = rule(ASSET, "stk stock stocks equity equities cs etf", Meaning::Stock);
const OTHER_ASSET: Rule = pass(
    ASSET,
    "fut future* fop fsfop oof optionsonfutures forex fx crypto* bond* bill* fund* mutualfund* \
     cfd* war warrant* cmdty",
    Passed::OtherAsset,
);
const ACTIVITY: &str = "type subtype action side activity activitytype transactiontype \
    transactioncode transactionsubcode transcode";
const ORDERS_PRICE: &str = "fillprice fillpx execprice execpx executionprice tradeprice lastpx \
    filledprice avgfillprice avgprice averageprice avgpx";

pub const DIALECTS: &[Dialect] = &[
    // Databento's consolidated schemas. A trade's publisher is not that of the NBBO beside it.
    Dialect { marks: "bidpx00 bidpb00", columns: &[(Field::Venue, "")], ..Dialect::QUOTES },
    // Databento's schemas with a row for each exchange.
    Dialect {
        marks: "bidpx00 bidct00",
        rules: &[pass("action", "t", Passed::Trade)],
        ..Dialect::QUOTES
    },
    // Databento. In the interval schemas `ts_event` is the time of the last trade.
    Dialect {
        marks: "bidpx00",
        columns: &[(Field::Time, "tsrecv tsevent")],
        habits: &[Habit::PricesInBillionths, Habit::NeverFills],
        venues: &[
            ("20", "AMEX"),
            ("21", "BOX"),
            ("22", "CBOE"),
            ("23", "EMERALD"),
            ("24", "EDGX"),
            ("25", "GEMX"),
            ("26", "ISE"),
            ("27", "MRX"),
            ("28", "MIAX"),
            ("29", "ARCA"),
            ("30", CONSOLIDATED),
            ("31", "PEARL"),
            ("32", "NASDAQ"),
            ("33", "BX"),
            ("34", "C2"),
            ("35", "PHLX"),
            ("36", "BZX"),
            ("37", "MEMX"),
            ("61", "SAPPHIRE"),
            ("108", "MX2"),
            ("109", "IEX"),
        ],
        ..Dialect::QUOTES
    },
    // ThetaData, version 2.
    Dialect {
        marks: "msofday",
        columns: &[(Field::Time, "msofday")],
        habits: &[Habit::MillisecondsOfDay, Habit::StrikesInThousandths],
        ..Dialect::QUOTES
    },
    // An NBBO with each side's exchange, as from Polygon. Any other exchange is the last trade's.
    Dialect { marks: "bidexchange askexchange", columns: &[(Field::Venue, "")], ..Dialect::QUOTES },
    // Cboe DataShop's intervals.
    Dialect {
        marks: "quotedatetime tradevolume",
        note: "its quotes are samples, so the NBBO just prior to a fill may have been another",
        ..Dialect::QUOTES
    },
    // Any quotes. A trade's time or date beside the quote's is that of the last trade.
    Dialect {
        columns: &[
            (
                Field::Time,
                "quotetime quotedatetime quotetimestamp timestamp datetime time ts tsrecv tsevent \
                 siptimestamp eventtime updatetime",
            ),
            (Field::Date, "quotedate date"),
        ],
        rules: &[STOCK, OTHER_ASSET],
        ..Dialect::QUOTES
    },
    // Interactive Brokers' Flex queries and activity statements.
    Dialect {
        marks: "levelofdetail|datadiscriminator|assetcategory|clientaccountid|ibexecid|tprice",
        columns: &[(Field::Time, "datetime")],
        habits: &[Habit::SignedQuantities],
        rules: &[
            rule("levelofdetail datadiscriminator", "order", Meaning::Order),
            pass("levelofdetail datadiscriminator", "*summary *lot washsale*", Passed::Summary),
            pass("transactiontype", "booktrade", Passed::Expiry),
            pass("code notes notescodes", "a aex ep ex mex", Passed::Expiry),
            rule("code notes notescodes", "ca", Meaning::Cancellation),
        ],
        ..Dialect::FILLS
    },
    // tastytrade's transactions.
    Dialect {
        marks: "averageprice instrumenttype value",
        columns: &[(Field::Price, "averageprice")],
        habits: &[Habit::PricePerContract, Habit::MonthFirst],
        ..Dialect::FILLS
    },
    // tastyworks, to 2023.
    Dialect {
        marks: "transactioncode transactionsubcode",
        habits: &[Habit::MonthFirst],
        note: "its times are to the minute, so the NBBO just prior to a fill may have been another",
        ..Dialect::FILLS
    },
    // thinkorswim.
    Dialect { marks: "exectime poseffect", habits: &[Habit::MonthFirst], ..Dialect::FILLS },
    // Webull.
    Dialect {
        marks: "placedtime filledtime",
        habits: &[Habit::MonthFirst, Habit::LegsHaveNoTime],
        ..Dialect::FILLS
    },
    // Any list of orders with what each has filled, such as Webull's. Its plain price is the limit.
    Dialect {
        marks: "filled|filledqty|filledquantity avgprice|averageprice|avgfillprice|filledprice|avgpx",
        columns: &[
            (Field::Qty, "lastqty fillqty filled filledqty filledquantity"),
            (Field::Price, ORDERS_PRICE),
        ],
        habits: &[Habit::RowsAreOrders],
        note: "a row is a whole order, which may have traded at several times and prices",
        ..Dialect::FILLS
    },
    // The same with no column for what was filled, so that its status decides.
    Dialect {
        marks: "status|orderstatus avgprice|averageprice|avgfillprice",
        columns: &[(Field::Price, ORDERS_PRICE)],
        ..Dialect::FILLS
    },
    // FIX execution reports, from a log or as columns.
    Dialect {
        marks: "lastpx",
        rules: &[
            pass("exectranstype", "3", Passed::Unfilled),
            pass("multilegreportingtype", "3", Passed::Summary),
            rule("exectranstype", "1 cancel", Meaning::Cancellation),
            rule("exectranstype", "2 correct", Meaning::Correction),
            rule("exectype", "h tradecancel", Meaning::Cancellation),
            rule("exectype", "g tradecorrect", Meaning::Correction),
            rule(
                "exectype",
                "0 3 4 5 6 7 8 9 a b c d e i new cancel* replace* pending* rejected expired",
                Meaning::Void,
            ),
        ],
        ..Dialect::FILLS
    },
    // Any fills with spreads.
    Dialect {
        marks: "spread|strategy|leg|legs|combo",
        habits: &[Habit::LegsHaveNoTime],
        ..Dialect::FILLS
    },
    // Any fills.
    Dialect {
        rules: &[
            STOCK,
            OTHER_ASSET,
            pass(ASSET, "bag mleg", Passed::Summary),
            pass("assetclass assetcategory sectype", "cash", Passed::Cash),
            pass(
                ACTIVITY,
                "moneymovement *interest *dividend deposit* withdrawal* *transfer journal* fee fees",
                Passed::Cash,
            ),
            pass(ACTIVITY, "receivedeliver expir* assign* exercis* oexp oasgn", Passed::Expiry),
            rule("buysell side", "buyca sellca", Meaning::Cancellation),
            rule(ACTIVITY, "cancelbuy cancelsell tradecancel bust*", Meaning::Cancellation),
            rule(
                "status orderstatus tradestatus state",
                "cancel* rejected expired working pending pendingnew submitted queued failed replaced \
                 bust* nullified void* reversed",
                Meaning::Void,
            ),
            rule("orderstatus", "new open", Meaning::Void),
        ],
        ..Dialect::FILLS
    },
];
