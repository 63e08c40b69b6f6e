//! Scenarios in a short notation: one event a line, as `[TIME] TYPE [FIELD=VALUE]...`.
//!
//! Events are in series `X` of underlying `U` unless they say otherwise, quotes come from venue
//! `A`, and a print or a request is about trade `p`, of 10 contracts.

use tickgate_engine::Engine;
use tickgate_review::Reviewer;
use tickgate_types::review::{RuleVersion, Ruling};
use tickgate_types::{Input, Names, Price};

fn json(line: &str) -> String {
    let mut words = line.split_whitespace().peekable();
    let time = words.next_if(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let kind = words.next().unwrap();
    let mut fields: Vec<_> = words.map(|word| word.split_once('=').unwrap()).collect();
    let defaults: &[_] = match kind {
        "series" => &[("series", "X"), ("underlying", "U")],
        "away" => &[("series", "X"), ("venue", "A"), ("bid_size", "10"), ("ask_size", "10")],
        "quote" => &[("series", "X"), ("bid_size", "10"), ("ask_size", "10")],
        "order" => &[("series", "X"), ("qty", "10")],
        "print" => &[("series", "X"), ("trade", "p"), ("qty", "10")],
        "open" | "halt" | "close" if !line.contains("underlying=") => &[("series", "X")],
        "underlying" | "underlying-bust" | "underlying-quote" => &[("underlying", "U")],
        "review" if !line.contains("trades=") => &[("trade", "p")],
        "agreement" | "appeal" | "appeal-decision" => &[("trade", "p")],
        _ => &[],
    };
    for &(name, value) in defaults {
        let has = |name: &str| fields.iter().any(|field| field.0 == name);
        if !has(name) && name.strip_suffix("_size").is_none_or(has) {
            fields.push((name, value));
        }
    }
    fields.extend([("type", kind)].into_iter().chain(time.map(|time| ("time", time))));
    let pairs: Vec<_> = fields.iter().map(|(name, value)| format!("{name:?}:{value:?}")).collect();
    format!("{{{}}}\n", pairs.join(","))
}

pub fn inputs(scenario: &str, names: &mut Names) -> Vec<Input> {
    let lines = scenario.lines().filter(|line| !line.trim().is_empty());
    let mut text: String = lines.map(json).collect();
    if !text.contains(r#""type":"series""#) {
        text.insert_str(0, &json("2026-01-02T08:00:00 series"));
    }
    tickgate_formats::read_str(&text, names).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Runs a scenario on a reviewer, which goes through a snapshot before each of its first inputs.
pub fn follow(mut reviewer: Reviewer, scenario: &str) -> Result<Reviewer, String> {
    let (mut names, mut engine) = (Names::default(), Engine::new(None));
    for (at, input) in inputs(scenario, &mut names).into_iter().enumerate() {
        if at < 30 {
            reviewer = postcard::from_bytes(&postcard::to_stdvec(&reviewer).unwrap()).unwrap();
        }
        reviewer.check(&input).map_err(|error| error.describe(&names))?;
        engine.submit(&input, &mut reviewer).unwrap();
    }
    engine.finish(&mut reviewer);
    Ok(reviewer)
}

pub fn rulings_of(reviewer: Reviewer, scenario: &str) -> Vec<Ruling> {
    let mut reviewer = follow(reviewer, scenario).unwrap();
    reviewer.finish();
    std::iter::from_fn(|| reviewer.next_ruling()).collect()
}

pub fn rulings(scenario: &str) -> Vec<Ruling> {
    rulings_of(Reviewer::new(RuleVersion::Of2022), scenario)
}

/// `ACTION [PRICE] RULE`
pub fn brief(ruling: &Ruling) -> String {
    let price = ruling.price.map(|price| format!(" {price}")).unwrap_or_default();
    format!("{}{price} {}", ruling.action, ruling.rule)
}

#[track_caller]
pub fn expect_of(version: RuleVersion, scenario: &str, expected: &[&str]) {
    let rulings = rulings_of(Reviewer::new(version), scenario);
    let reasons: Vec<_> = rulings.iter().map(|ruling| &ruling.reason).collect();
    assert_eq!(rulings.iter().map(brief).collect::<Vec<_>>(), expected, "{scenario}\n{reasons:#?}");
}

#[track_caller]
pub fn expect(scenario: &str, expected: &[&str]) {
    expect_of(RuleVersion::Of2022, scenario, expected);
}

pub fn price(text: &str) -> Price {
    text.parse().unwrap()
}

/// A buy at 2.00 against an offer of 1.10, at 10:00 on Friday 2 January 2026. It is an Obvious
/// Error (1.10 + 0.15 = 1.25) and a Catastrophic Error (1.10 + 0.50 = 1.60).
pub fn bad_buy(print_fields: &str, then: &str) -> String {
    format!("09:30:00 away bid=1.00 ask=1.10\n10:00:00 print price=2.00 {print_fields}\n{then}")
}

pub const ADJUSTED: &str = "adjust 1.25 521(c)(4)(A)";
