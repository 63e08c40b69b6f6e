//! The events and rulings of Rule 521 as JSON.

use tickgate_types::review::{
    AwayFill, Decision, MarketEvent, Print, Remedy, Review, ReviewEvent, Ruling, Subject,
};
use tickgate_types::{Names, Side, Time};

use super::object::Object;
use super::stamp::Stamps;
use crate::field::{Kind, PARTIES};

pub(super) fn kind(event: &ReviewEvent) -> Kind {
    match event {
        ReviewEvent::Print(_) => Kind::Print,
        ReviewEvent::Review(_) => Kind::Review,
        ReviewEvent::Agreement(_) => Kind::Agreement,
        ReviewEvent::MarketEvent(_) => Kind::MarketEvent,
        ReviewEvent::UnderlyingBust(_) => Kind::UnderlyingBust,
        ReviewEvent::UnderlyingQuote(_) => Kind::UnderlyingQuote,
        ReviewEvent::Elected(_) => Kind::Elected,
        ReviewEvent::AwayRuling(_) => Kind::AwayRuling,
        ReviewEvent::Appeal(_) => Kind::Appeal,
        ReviewEvent::AppealDecision(_) => Kind::AppealDecision,
        ReviewEvent::Closure(_) => Kind::Closure,
        _ => Kind::Time,
    }
}

pub(super) fn event(line: &mut Object, event: &ReviewEvent, names: &Names) {
    match event {
        ReviewEvent::Print(event) => print(line, event, names),
        ReviewEvent::Review(event) => filing(line, event),
        ReviewEvent::Agreement(event) => remedy(line.text("trade", &event.trade), event.remedy),
        ReviewEvent::MarketEvent(event) => market_event(line, event, names),
        ReviewEvent::UnderlyingBust(bust) => {
            line.text("underlying", &names[bust.underlying])
                .time("from", bust.from)
                .time("to", bust.to);
        }
        ReviewEvent::UnderlyingQuote(quote) => {
            line.text("underlying", &names[quote.underlying])
                .price("bid", quote.bid)
                .price("ask", quote.ask);
        }
        ReviewEvent::Elected(event) => _ = line.text("trade", &event.trade).text("by", &event.by),
        ReviewEvent::AwayRuling(event) => {
            match &event.fill {
                AwayFill::Route(route) => _ = line.serial("route", *route),
                AwayFill::Print(trade) => _ = line.text("trade", trade),
                _ => {}
            }
            remedy(line, event.remedy);
        }
        ReviewEvent::Appeal(appeal) => {
            line.text("trade", &appeal.trade).maybe("notified", appeal.notified, Object::time);
        }
        ReviewEvent::AppealDecision(event) => {
            line.text("trade", &event.trade);
            match event.decision {
                Decision::Sustained => _ = line.text("decision", "sustained"),
                Decision::Overturned => _ = line.text("decision", "overturned"),
                Decision::Modified(terms) => remedy(line.text("decision", "modified"), terms),
                _ => {}
            }
        }
        ReviewEvent::Closure(date) => _ = line.text("date", &date.to_string()),
        _ => {}
    }
}

fn print(line: &mut Object, print: &Print, names: &Names) {
    line.text("trade", &print.trade)
        .text("series", &names[print.series])
        .price("price", print.price)
        .count("qty", print.qty);
    for side in Side::BOTH {
        let (party, [capacity, limit, member]) = (print.parties[side], PARTIES[side]);
        line.choice(capacity.name(), party.capacity)
            .maybe(limit.name(), party.limit, Object::price)
            .maybe(member.name(), party.member.map(|id| &names[id]), Object::text);
    }
    line.flag("opening", print.opening)
        .flag("linkage", print.linkage)
        .maybe("order_time", print.order_time, Object::time)
        .maybe("side", print.side, Object::word);
}

fn filing(line: &mut Object, review: &Review) {
    match &review.trades[..] {
        [trade] => line.text("trade", trade),
        trades => line.texts("trades", trades),
    }
    .word("side", review.side)
    .choice("kind", review.kind)
    .maybe("theoretical", review.theoretical, Object::price)
    .maybe("notified", review.notified, Object::time)
    .maybe("price", review.price, Object::price)
    .maybe("disseminated_size", review.disseminated_size, Object::count);
}

fn market_event(line: &mut Object, event: &MarketEvent, names: &Names) {
    let times: Vec<_> = event.theoretical_times.iter().map(Time::to_string).collect();
    line.time("from", event.from)
        .time("to", event.to)
        .maybe("underlying", event.underlying.map(|id| &names[id]), Object::text)
        .texts("trades", &event.trades)
        .texts("theoretical_times", &times)
        .price("other_penalty", event.others.penalty)
        .count("other_contracts", event.others.contracts)
        .price("other_notional", event.others.notional)
        .count("other_transactions", event.others.transactions)
        .text("action", if event.nullify { "nullify" } else { "adjust" });
}

fn remedy(line: &mut Object, remedy: Remedy) {
    match remedy {
        Remedy::Adjust(price) => line.text("action", "adjust").price("price", price),
        _ => line.text("action", "nullify"),
    };
}

pub(super) fn ruling(out: &mut Vec<u8>, stamps: &mut Stamps, ruling: &Ruling, names: &Names) {
    let route = if let Subject::Route(route) = ruling.subject { Some(route.number) } else { None };
    let mut line = Object::begin(out, stamps, "ruling", ruling.time);
    line.text("trade", &ruling.trade)
        .text("series", &names[ruling.series])
        .word("action", ruling.action)
        .price_or_null("price", ruling.price)
        .count("qty", ruling.qty)
        .price_or_null("theoretical", ruling.theoretical)
        .text("reason", &ruling.reason)
        .maybe("side", ruling.side, Object::word)
        .maybe("bid", ruling.market.bid, Object::price)
        .maybe("ask", ruling.market.ask, Object::price)
        .maybe("threshold", ruling.threshold, Object::price)
        .maybe("deadline", ruling.deadline, Object::time)
        .maybe("fee", ruling.fee, Object::price)
        .maybe("route", route, Object::serial)
        .maybe("remaining", ruling.changes_trade().then_some(ruling.after.qty), Object::count)
        .word("rule", ruling.rule);
    line.end();
}
