//! Rests an order on the sample venue, replaces it and cancels it.
//!
//! Start `tickgate serve`, then run `cargo run -p tickgate-client --example trade [ADDRESS]`.

use std::time::SystemTime;

use tickgate_client::{Client, Error, Event, Login, Order, Price, Request, Side};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:9001".into());
    let login = Login::new("ALICE", "BOX00001", "AAAA").replay_from(1);
    let Client { mut sender, mut receiver } = Client::connect(address, &login)?;

    // The replay lists the series, and then every fill and cancel so far.
    while receiver.buffered().is_some() {}
    let series = receiver.series().first().ok_or("the venue has no series")?.clone();
    println!("trading {}", series.name);

    // A member may use an id only once, so take them from the clock.
    let id = SystemTime::UNIX_EPOCH.elapsed()?.as_millis() as u32 % 1_000_000_000 + 1;
    let buy = |qty| Order::new(series.product, Side::Buy, qty, Some(Price::from_cents(5)));
    sender.send_all(
        id,
        &[
            Request::New(buy(10)),
            Request::Replace { target: id, order: buy(4) },
            Request::Cancel { target: id + 1, product: series.product },
        ],
    )?;

    let mut unanswered = 3;
    while unanswered > 0 {
        let event = receiver.receive()?;
        unanswered -= u32::from(matches!(event, Event::Accepted { .. } | Event::Rejected { .. }));
        println!("{event}");
    }
    sender.logout()?;
    loop {
        match receiver.receive() {
            Ok(event) => println!("{event}"),
            Err(Error::Closed) => return Ok(()),
            Err(error) => return Err(error.into()),
        }
    }
}
