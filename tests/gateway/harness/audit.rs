//! What the traders were told, held against what the venue recorded.

use std::collections::HashMap;

use serde_json::Value;
use tickgate_client::{Event, Fill, Price};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Execution {
    pub trade: u64,
    pub order: String,
    pub qty: u64,
    pub price: Price,
}

/// What one trader was told.
#[derive(Clone, Debug)]
pub struct Account {
    /// What the venue puts before its order ids.
    prefix: String,
    /// The ids of the orders that were acknowledged.
    pub orders: Vec<String>,
    pub fills: Vec<Execution>,
}

impl Account {
    pub fn new(prefix: String) -> Account {
        Account { prefix, orders: Vec::new(), fills: Vec::new() }
    }

    /// Books a MEO event, if it is a fill.
    pub fn note(&mut self, event: &Event) {
        if let &Event::Filled(Fill { id, trade, qty, price, .. }) = event {
            let (trade, qty, order) = (trade.into(), qty.into(), id.to_string());
            self.fills.push(Execution { trade, order, qty, price });
        }
    }
}

fn of_type<'a>(tape: &'a [Value], kind: &'a str) -> impl Iterator<Item = &'a Value> {
    tape.iter().filter(move |event| event["type"] == kind)
}

/// An order's name as its trader's prefix and its own id.
fn split(name: &Value) -> (&str, String) {
    let name = name.as_str().unwrap();
    let (prefix, id) = name.split_at(name.find([':', '/']).map_or(0, |mark| mark + 1));
    (prefix, id.to_owned())
}

#[track_caller]
fn assert_same<T: Ord + std::fmt::Debug>(whose: &str, mut told: Vec<T>, mut recorded: Vec<T>) {
    told.sort();
    recorded.sort();
    assert!(told.windows(2).all(|pair| pair[0] != pair[1]), "{whose} was told something twice");
    let differs = (0..told.len().max(recorded.len())).find(|&at| told.get(at) != recorded.get(at));
    if let Some(at) = differs {
        panic!("{whose} was told {:?}, but the venue has {:?}", told.get(at), recorded.get(at));
    }
}

/// Checks that the tape accepted exactly the acknowledged orders, once each, and counts them.
pub fn orders(accounts: &[Account], tape: &[Value]) -> usize {
    let mut recorded: HashMap<_, Vec<_>> = HashMap::new();
    for (prefix, id) in of_type(tape, "accepted").map(|event| split(&event["id"])) {
        recorded.entry(prefix).or_default().push(id);
    }
    for Account { prefix, orders, .. } in accounts {
        assert_same(prefix, orders.clone(), recorded.remove(&**prefix).unwrap_or_default());
    }
    accounts.iter().map(|account| account.orders.len()).sum()
}

/// Checks that the tape's trades are exactly the reported fills, once each, and counts them.
pub fn fills(accounts: &[Account], tape: &[Value]) -> usize {
    let mut recorded: HashMap<_, Vec<_>> = HashMap::new();
    for event in of_type(tape, "trade") {
        let text = |field: &str| event[field].as_str().unwrap();
        let (trade, price) = (text("trade").parse().unwrap(), text("price").parse().unwrap());
        for (prefix, order) in [split(&event["buy"]), split(&event["sell"])] {
            let qty = event["qty"].as_u64().unwrap();
            recorded.entry(prefix).or_default().push(Execution { trade, order, qty, price });
        }
    }
    for Account { prefix, fills, .. } in accounts {
        assert_same(prefix, fills.clone(), recorded.remove(&**prefix).unwrap_or_default());
    }
    accounts.iter().map(|account| account.fills.len()).sum()
}
