//! The trading rules as scenario files, on every kind of card.

mod scenarios;
mod wrong_card;

use tickgate::{Options, Venue};

const CARDS: [&str; 3] = ["verilator", "rust-hdl", "model"];

fn venue(card: &str) -> Venue {
    let mut options = Options::default();
    options.card = card.parse().unwrap();
    Venue::attach(&options).unwrap()
}
