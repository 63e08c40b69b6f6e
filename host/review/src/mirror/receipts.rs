//! The market that each managed order met, Rule 521(b).
//!
//! An order that is "executed at multiple price levels" is measured against the market just prior
//! to its receipt. A managed order can reach its second level long after that.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize, Serializer};
use tickgate_types::{OrderId, Price, Time};

use super::Moment;
use crate::renumber::Visit;
use crate::rule::Prior;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Levels {
    Zero,
    One(Price),
    Several,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    pub market: Moment,
    /// The series' latest opening then. The next one takes the order in anew.
    opened: Option<Time>,
    levels: Levels,
    /// Its trades at a single level, with the market that each gets if a second level follows.
    pub provisional: Vec<(usize, Prior)>,
}

impl Receipt {
    pub fn new(market: Moment, opened: Option<Time>) -> Receipt {
        Receipt { market, opened, levels: Levels::Zero, provisional: Vec::new() }
    }

    pub fn add_level(&mut self, price: Price) {
        let is_first = self.levels == Levels::Zero || self.levels == Levels::One(price);
        self.levels = if is_first { Levels::One(price) } else { Levels::Several };
    }

    pub fn has_several_levels(&self) -> bool {
        self.levels == Levels::Several
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Vec<(OrderId, Receipt)>")]
pub struct Receipts(HashMap<OrderId, Receipt>);

impl Receipts {
    /// An order's receipt, if that came after the series' latest opening, `opened`.
    #[inline]
    pub fn get_mut(&mut self, id: OrderId, opened: Option<Time>) -> Option<&mut Receipt> {
        self.0.get_mut(&id).filter(|receipt| receipt.opened == opened)
    }

    pub fn insert(&mut self, id: OrderId, receipt: Receipt) {
        self.0.insert(id, receipt);
    }

    #[inline]
    pub fn remove(&mut self, id: OrderId) {
        self.0.remove(&id);
    }

    pub fn visit_orders(&mut self, visit: Visit) {
        for (mut id, mut receipt) in std::mem::take(&mut self.0) {
            visit(&mut id);
            receipt.market.visit_orders(visit);
            self.insert(id, receipt);
        }
    }
}

/// In the order of their ids, so that equal reviewers are stored alike.
impl Serialize for Receipts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut all: Vec<_> = self.0.iter().collect();
        all.sort_unstable_by_key(|&(id, _)| id);
        all.serialize(serializer)
    }
}

impl From<Vec<(OrderId, Receipt)>> for Receipts {
    fn from(all: Vec<(OrderId, Receipt)>) -> Receipts {
        Receipts(all.into_iter().collect())
    }
}
