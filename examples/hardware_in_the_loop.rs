//! Hardware in the loop: run files on a card and on the software model, and compare their tapes.
//!
//!     tickgate generate --events 100000 > flow.jsonl
//!     cargo run --release --example hardware_in_the_loop verilator flow.jsonl
//!
//! The card can also be the path that a `tickgate card` serves, or a device.

use std::error::Error;

use tickgate::{Options, Report, Venue};

fn tape(venue: &mut Venue, paths: &[String]) -> Result<Vec<Report>, tickgate::Error> {
    let mut files = tickgate::open(paths)?;
    while venue.feed(&mut files)? {}
    venue.finish();
    Ok(std::iter::from_fn(|| venue.next_report()).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (card, paths) = arguments.split_first().ok_or("usage: CARD FILE...")?;
    let mut options = Options::default();
    options.card = card.parse()?;
    let mut venue = Venue::attach(&options)?;

    let (actual, expected) = (tape(&mut venue, paths)?, tape(&mut Venue::new(), paths)?);
    if actual != expected {
        let at = actual.iter().zip(&expected).take_while(|(a, b)| a == b).count();
        return Err(format!(
            "the card gave {:?}, the model {:?}",
            actual.get(at),
            expected.get(at)
        )
        .into());
    }
    let stats = venue.stats();
    if stats.host_verdicts > 0 {
        return Err("the card failed, and the model took over".into());
    }
    println!("{} verdicts in {} cycles, all as the model's", stats.card_verdicts, stats.cycles);
    Ok(())
}
