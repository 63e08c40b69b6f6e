//! The events of Rule 521 that a record's fields make.

use serde_json::value::RawValue;
use tickgate_types::review::{
    Agreement, Appeal, AppealDecision, AwayFill, AwayRuling, Decision, Elected, MarketEvent, Party,
    Print, Remedy, Review, ReviewEvent, UnderlyingBust, UnderlyingQuote,
};
use tickgate_types::{Names, Price, Side, Time};

use super::json::scalar;
use super::record::{Read, Record, id, missing};
use crate::field::{Field, PARTIES};

type Built = Result<ReviewEvent, String>;

pub(super) fn print(record: &mut Record, now: Time, names: &mut Names) -> Built {
    let mut print = Print::new(
        record.need_text(Field::Trade)?,
        record.need_name(Field::Series, names)?,
        record.need(Field::Price, trade_price)?,
        record.need(Field::Qty, Record::count)?,
    );
    if print.qty == 0 {
        return Err(record.fault(Field::Qty, "a trade has at least one contract"));
    }
    for side in Side::BOTH {
        let [capacity, limit, member] = PARTIES[side];
        let capacity = record.keyword(capacity)?.unwrap_or_default();
        print.parties[side] =
            Party::new(capacity, record.price(limit)?, record.name(member, names)?);
    }
    print.opening = record.is_set(Field::Opening)?;
    print.linkage = record.is_set(Field::Linkage)?;
    print.order_time = record.past_time(Field::OrderTime, now)?;
    print.side = record.keyword(Field::Side)?;
    Ok(ReviewEvent::Print(print))
}

pub(super) fn filing(record: &mut Record, now: Time) -> Built {
    let mut trades = Vec::from_iter(record.text(Field::Trade)?.map(String::from));
    trades.extend(list(record, Field::Trades, &[' ', ','])?);
    if trades.is_empty() {
        return Err("`trade` or `trades` is missing".into());
    }
    let mut review = Review::new(trades, record.need(Field::Side, Record::keyword)?);
    review.kind = record.keyword(Field::Kind)?.unwrap_or_default();
    review.theoretical = record.price(Field::Theoretical)?;
    review.notified = record.past_time(Field::Notified, now)?;
    review.price = trade_price(record, Field::Price)?;
    review.disseminated_size = record.count(Field::DisseminatedSize)?;
    Ok(ReviewEvent::Review(review))
}

pub(super) fn agreement(record: &Record) -> Built {
    Ok(ReviewEvent::Agreement(Agreement::new(record.need_text(Field::Trade)?, remedy(record)?)))
}

pub(super) fn market_event(record: &mut Record, now: Time, names: &mut Names) -> Built {
    let (from, to) = period(record, now)?;
    let mut event = MarketEvent::new(from, to.ok_or_else(|| missing(Field::To))?);
    event.underlying = record.name(Field::Underlying, names)?;
    event.trades = list(record, Field::Trades, &[' ', ','])?;
    let Record { notation, .. } = *record;
    for item in list(record, Field::TheoreticalTimes, &[])? {
        // A space may lie within one time or between several.
        let mut parse = |text| record.times.parse(text, &notation, now);
        let times = match parse(&item) {
            Err(cause)
                if item.contains('/')
                    || !item.split_whitespace().all(|part| part.contains(':')) =>
            {
                Err(cause)
            }
            Err(_) => item.split_whitespace().map(parse).collect(),
            Ok(time) => Ok(vec![time]),
        };
        event
            .theoretical_times
            .extend(times.map_err(|cause| record.fault(Field::TheoreticalTimes, cause))?);
    }
    event.others.penalty = record.price(Field::OtherPenalty)?.unwrap_or_default();
    event.others.contracts = record.count(Field::OtherContracts)?.unwrap_or_default();
    event.others.notional = record.price(Field::OtherNotional)?.unwrap_or_default();
    event.others.transactions = record.count(Field::OtherTransactions)?.unwrap_or_default();
    event.nullify = nullifies(record)?.unwrap_or(false);
    Ok(ReviewEvent::MarketEvent(event))
}

pub(super) fn underlying_bust(record: &mut Record, now: Time, names: &mut Names) -> Built {
    let underlying = record.need_name(Field::Underlying, names)?;
    let (from, to) = period(record, now)?;
    Ok(ReviewEvent::UnderlyingBust(UnderlyingBust::new(underlying, from, to.unwrap_or(from))))
}

pub(super) fn underlying_quote(record: &Record, names: &mut Names) -> Built {
    Ok(ReviewEvent::UnderlyingQuote(UnderlyingQuote::new(
        record.need_name(Field::Underlying, names)?,
        record.need(Field::Bid, Record::price)?,
        record.need(Field::Ask, Record::price)?,
    )))
}

pub(super) fn elected(record: &Record) -> Built {
    let (trade, by) = (record.need_text(Field::Trade)?, record.need_text(Field::By)?);
    Ok(ReviewEvent::Elected(Elected::new(trade, by)))
}

pub(super) fn away_ruling(record: &Record) -> Built {
    let fill = match (record.count(Field::Route)?, record.text(Field::Trade)?) {
        (Some(route), None) => AwayFill::Route(route),
        (None, Some(trade)) => AwayFill::Print(trade.into()),
        (None, None) => return Err("`route` or `trade` is missing".into()),
        (Some(_), Some(_)) => return Err("give `route` or `trade`, not both".into()),
    };
    Ok(ReviewEvent::AwayRuling(AwayRuling::new(fill, remedy(record)?)))
}

pub(super) fn appeal(record: &mut Record, now: Time) -> Built {
    let mut appeal = Appeal::new(record.need_text(Field::Trade)?);
    appeal.notified = record.past_time(Field::Notified, now)?;
    Ok(ReviewEvent::Appeal(appeal))
}

pub(super) fn appeal_decision(record: &Record) -> Built {
    let word = one_of(record, Field::Decision, &["sustained", "overturned", "modified"])?;
    let decision = match word.ok_or_else(|| missing(Field::Decision))? {
        "modified" => Decision::Modified(remedy(record)?),
        _ if record.has(Field::Action) || record.has(Field::Price) => {
            return Err("only a `modified` decision has an `action` or a `price`".into());
        }
        "sustained" => Decision::Sustained,
        _ => Decision::Overturned,
    };
    Ok(ReviewEvent::AppealDecision(AppealDecision::new(record.need_text(Field::Trade)?, decision)))
}

fn trade_price(record: &Record, field: Field) -> Read<Price> {
    match record.price(field)? {
        Some(Price::ZERO) => Err(record.fault(field, "a trade's price is above zero")),
        price => Ok(price),
    }
}

fn one_of(record: &Record, field: Field, words: &[&'static str]) -> Read<&'static str> {
    record.parsed(field, |text, _| {
        let word = words.iter().copied().find(|word| word.eq_ignore_ascii_case(text.trim()));
        word.ok_or_else(|| format!("not one of {}", words.join(", ")))
    })
}

fn nullifies(record: &Record) -> Read<bool> {
    Ok(one_of(record, Field::Action, &["adjust", "nullify"])?.map(|word| word == "nullify"))
}

fn remedy(record: &Record) -> Result<Remedy, String> {
    match (nullifies(record)?, trade_price(record, Field::Price)?) {
        (Some(true), None) => Ok(Remedy::Nullify),
        (Some(true), Some(_)) => Err("a nullified trade has no `price`".into()),
        (_, Some(price)) => Ok(Remedy::Adjust(price)),
        (Some(false), None) => Err(missing(Field::Price)),
        (None, None) => Err("give `action` as `nullify`, or a `price` to adjust to".into()),
    }
}

fn period(record: &mut Record, now: Time) -> Result<(Time, Option<Time>), String> {
    let from = record.past_time(Field::From, now)?.ok_or_else(|| missing(Field::From))?;
    match record.time(Field::To, from)? {
        Some(to) if to < from => Err(record.fault(Field::To, "earlier than `from`")),
        to => Ok((from, to)),
    }
}

/// A JSON array, or text that is split at semicolons or, if it has none, at `gaps`.
fn list(record: &Record, field: Field, gaps: &[char]) -> Result<Vec<String>, String> {
    let items = record.parsed(field, |text, form| -> Result<_, String> {
        if !text.starts_with('[') {
            let items = text.split(if text.contains(';') { &[';'] } else { gaps }).map(str::trim);
            return items
                .filter(|item| !item.is_empty())
                .map(|item| Ok(id(item, form)?.into()))
                .collect();
        }
        let items: Vec<&RawValue> = serde_json::from_str(text).map_err(|_| "not a JSON array")?;
        let item = |raw: &RawValue| {
            let (text, form) = scalar(raw.get())?.ok_or("the list holds a null")?;
            Ok(id(&text, form)?.into())
        };
        items.into_iter().map(item).collect()
    });
    Ok(items?.unwrap_or_default())
}
