//! What generated flow does when it is run.

use std::collections::BTreeMap;

use tickgate_engine::Engine;
use tickgate_flow::{Around, Flow, Regime, Settings, Survey};
use tickgate_types::{Event, Input, Names, Outcome, Source, SourceError, TimeInForce};

const REGIMES: [Regime; 3] = [Regime::Calm, Regime::Drifting, Regime::Crashing];

/// How often each outcome comes, with cancels by their reason.
fn run(inputs: &[Input]) -> BTreeMap<String, usize> {
    assert!(inputs.is_sorted_by_key(|input| input.time));
    let (mut engine, mut outputs, mut counts) = (Engine::new(None), Vec::new(), BTreeMap::new());
    inputs.iter().for_each(|input| engine.submit(input, &mut outputs).unwrap());
    engine.finish(&mut outputs);
    for output in outputs {
        let name = match output.outcome {
            Outcome::Rejected { reason, .. } => panic!("{reason} at {}", output.time),
            Outcome::Cancelled { reason, .. } => reason.to_string(),
            Outcome::Booked { book, display, .. } if display != Some(book) => "managed".into(),
            Outcome::Opened { price: Some(_), .. } => "opening-trade".into(),
            other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
        };
        *counts.entry(name).or_default() += 1;
    }
    counts
}

fn flow(settings: Settings) -> Vec<Input> {
    println!("{settings:?}");
    Flow::all(&settings, &mut Names::default())
}

#[track_caller]
fn assert_lively(counts: &BTreeMap<String, usize>) {
    println!("{counts:?}");
    assert!(counts["Trade"] * 5 > counts["Accepted"]);
    for name in [
        "Booked",
        "managed",
        "Replaced",
        "user",
        "replaced",
        "remainder",
        "not-executable",
        "not-at-nbbo",
        "fok-size",
        "price-protection",
    ] {
        assert!(counts.get(name) >= Some(&5), "{name}");
    }
}

#[test]
fn a_seed_gives_one_flow() {
    let settings = Settings { events: 500, ..Settings::default() };
    assert_eq!(flow(settings).len(), 510);
    assert_eq!(flow(settings), flow(settings));
    assert_ne!(flow(settings), flow(Settings { seed: 2, ..settings }));
}

#[test]
fn every_regime_gives_every_kind_of_outcome() {
    for regime in REGIMES {
        assert_lively(&run(&flow(Settings { regime, ..Settings::default() })));
    }
}

#[test]
fn no_settings_give_a_reject() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let settings = Settings {
            seed,
            events: random.u64(2000..5000),
            series: 1 << random.u32(..10),
            venues: random.choice([0, 1, 2, 20]).unwrap(),
            regime: random.choice(REGIMES).unwrap(),
            plain: random.u8(..4) == 0,
            days: random.u32(..3),
            depth: random.usize(..100),
        };
        let inputs = flow(settings);
        assert_eq!(inputs.len(), settings.series + settings.events as usize);
        assert!(run(&inputs)["Accepted"] > 0);
    }
}

#[test]
fn the_largest_listing_has_no_name_twice() {
    let mut names = Names::default();
    Flow::new(&Settings { series: usize::MAX, ..Settings::default() }, &mut names);
    assert_eq!(names.count::<tickgate_types::SeriesId>(), 65_536);
}

#[test]
fn plain_flow_needs_nothing_but_an_order_book() {
    for regime in REGIMES {
        let inputs =
            flow(Settings { regime, plain: true, venues: 0, series: 1, ..Settings::default() });
        let is_ioc = |input: &&Input| matches!(input.event, Event::Order(order) if order.tif == TimeInForce::Ioc);
        assert!((1400..1600).contains(&inputs.iter().filter(is_ioc).count()));
        let counts = run(&inputs);
        println!("{counts:?}");
        let plain = [
            "Accepted",
            "Bbo",
            "Booked",
            "Replaced",
            "Trade",
            "not-executable",
            "remainder",
            "user",
        ];
        assert!(counts.keys().eq(plain));
    }
}

#[test]
fn days_open_halt_and_close() {
    let inputs = flow(Settings { days: 2, events: 20_000, ..Settings::default() });
    assert!(inputs[inputs.len() - 1].time.to_string().starts_with("2026-01-05T16:00:00.0"));
    let counts = run(&inputs);
    assert_lively(&counts);
    assert_eq!(counts["Closed"], 20);
    for name in
        ["opening-trade", "Imbalance", "Routed", "Halted", "halt", "expired", "opening-only"]
    {
        assert!(counts.contains_key(name), "{name}");
    }
}

struct Replay(std::vec::IntoIter<Input>);

impl Source for Replay {
    fn next(&mut self, _: &mut Names) -> Result<Option<Input>, SourceError> {
        Ok(self.0.next())
    }

    fn place(&self) -> String {
        "replay".into()
    }
}

/// Orders around the first `quotes` away quotes of a made-up market, merged with them.
fn around(quotes: usize, settings: Settings) -> Vec<Input> {
    let mut names = Names::default();
    let mut recorded =
        Flow::all(&Settings { regime: Regime::Drifting, ..Settings::default() }, &mut names);
    recorded.retain(|input| matches!(input.event, Event::Series(_) | Event::Away(_)));
    recorded.truncate(10 + quotes);
    let replay = || Replay(recorded.clone().into_iter());
    let survey = Survey::of(&mut replay(), &mut names).unwrap();
    assert_eq!(survey.is_empty(), quotes == 0);
    let mut around = Around::new(&settings, &survey, replay(), &mut names);
    let mut merged: Vec<_> = std::iter::from_fn(|| around.next(&mut names).unwrap()).collect();
    let shares_instant =
        |order: &Input| recorded.binary_search_by_key(&order.time, |quote| quote.time).is_ok();
    assert!(!merged.iter().any(shares_instant));
    merged.extend(recorded);
    merged.sort_by_key(|input| input.time);
    merged
}

#[test]
fn orders_around_quotes_are_lively_and_as_many_as_asked() {
    let settings = Settings { series: 4, events: 5000, ..Settings::default() };
    assert_lively(&run(&around(3000, settings)));
    assert_eq!(around(3000, settings).len(), 8010);
    assert_eq!(around(1, settings).len(), 5011);
    assert_eq!(around(0, settings).len(), 10);
}
