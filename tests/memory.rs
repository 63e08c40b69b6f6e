//! What the order path asks of the allocator, shown by one that counts.

use allocation_counter::measure;
use tickgate::{CardChoice, Event, Input, Name, Names, Order, OrderId, Price, Series, Side, Time};
use tickgate_bench::Tally;
use tickgate_engine::Engine;
use tickgate_flow::{Flow, Settings};

/// The same messages under ids that are `shift` higher, and without the series' definitions.
fn again(inputs: &[Input], shift: usize) -> Vec<Input> {
    let shift = |id: &mut OrderId| *id = OrderId::from_index((id.index() + shift) as u32);
    let mut inputs = inputs.to_vec();
    inputs.retain_mut(|input| {
        match &mut input.event {
            Event::Order(order) => shift(&mut order.id),
            Event::Cancel(id) => shift(id),
            Event::Replace(replace) => shift(&mut replace.id),
            Event::Quote(quote) => {
                [&mut quote.id, &mut quote.side_ids.bid, &mut quote.side_ids.ask]
                    .into_iter()
                    .for_each(shift);
            }
            _ => {}
        }
        !matches!(input.event, Event::Series(_))
    });
    inputs
}

#[test]
fn the_warm_order_path_never_allocates() {
    let mut names = Names::default();
    let mut day =
        Flow::all(&Settings { events: 30_000, series: 20, ..Settings::default() }, &mut names);
    let (ids, time) = (names.count::<OrderId>(), day.last().unwrap().time);
    let cancel = |id| Input { time, event: Event::Cancel(OrderId::from_index(id)) };
    day.extend((0..ids as u32).map(cancel));

    for card in [CardChoice::Model, CardChoice::default()] {
        let mut engine = Engine::new(tickgate_sim::attach(&card, &Default::default()).unwrap());
        engine.reserve(3 * ids, 0);
        let [cold, _, warm] = [day.clone(), again(&day, ids), again(&day, 2 * ids)].map(|inputs| {
            let mut tally = Tally::default();
            let counted = measure(|| {
                inputs.into_iter().for_each(|input| engine.submit(&input, &mut tally).unwrap());
                engine.drain(&mut tally);
            });
            assert!(tally.fills.count > 1_000 && tally.managed > 100, "{tally:?}");
            counted.count_total
        });
        assert!(cold > 0, "the allocator does not count");
        assert_eq!(warm, 0, "on the card {card}");
        assert_eq!(engine.stats().host_verdicts, 0);
    }
}

#[test]
fn a_resting_order_takes_at_most_128_bytes_with_its_id() {
    let (mut engine, mut names, mut bytes) = (Engine::new(None), Names::default(), 0);
    let series = names.intern("XYZ");
    let mut submit =
        |event| engine.submit(&Input { time: Time::START, event }, &mut Tally::default()).unwrap();
    submit(Event::Series(Box::new(Series::new(series))));
    // Tables grow in steps, so the bound is checked at every size, spare room included.
    for count in 1..=300_000 {
        let (id, price) = (format!("A-{count:07}"), Price::from_cents(1 + count % 500));
        let rest = || {
            submit(Event::Order(Order::new(names.intern(&id), series, Side::Buy, 1, Some(price))))
        };
        bytes += measure(rest).bytes_current;
        assert!(count < 20_000 || bytes <= 128 * count, "{bytes} bytes for {count} orders");
    }
    assert_eq!(engine.market().orders(series).count(), 300_000);
}
