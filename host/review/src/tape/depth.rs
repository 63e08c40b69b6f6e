//! The displayed local interest on one side of a series, by owner.

use serde::{Deserialize, Serialize};
use tickgate_types::{Cents, MemberId, Name, OrderId, Side};

/// A member, or an order that is a member of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Owner(u32);

impl Owner {
    /// The owner of no local interest: an away venue, or an unnamed party to a print.
    pub const NOBODY: Owner = Owner(u32::MAX);
    const LONE: u32 = 1 << 31;

    pub fn member(member: Option<MemberId>) -> Owner {
        member.map_or(Owner::NOBODY, |member| Owner(member.index() as u32))
    }

    pub fn of(member: Option<MemberId>, order: OrderId) -> Owner {
        member.map_or(Owner(Owner::LONE | order.index() as u32), |_| Owner::member(member))
    }

    /// Whether this owner's interest is one of these parties' own.
    pub fn among(self, parties: &[Owner]) -> bool {
        self != Owner::NOBODY && parties.contains(&self)
    }

    fn has_one_order(self) -> bool {
        self.0 >= Owner::LONE
    }
}

/// The best prices of the three best owners, best first. Whoever the two parties to a trade turn
/// out to be, the best price of everyone else is among them.
pub type Top = [Option<(Cents, Owner)>; 3];

/// Sorted vectors, which neither allocate once warm nor have to be walked to find the [`Top`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Depth {
    /// Each owner's best rank, the best last.
    bests: Vec<(u32, Owner)>,
    /// How many orders each member shows at each rank.
    counts: Vec<((Owner, u32), u32)>,
}

/// Orders prices so that the better one is the greater. It is its own inverse.
fn rank(side: Side, cents: u32) -> u32 {
    match side {
        Side::Buy => cents,
        Side::Sell => !cents,
    }
}

impl Depth {
    pub fn show(&mut self, side: Side, price: Cents, owner: Owner) {
        let rank = rank(side, price.get());
        if owner.has_one_order() {
            return self.move_best(owner, None, Some(rank));
        }
        match self.counts.binary_search_by_key(&(owner, rank), |entry| entry.0) {
            Ok(at) => self.counts[at].1 += 1,
            Err(at) => {
                self.counts.insert(at, ((owner, rank), 1));
                if self.rank_at(at + 1, owner).is_none() {
                    self.move_best(owner, self.rank_at(at.wrapping_sub(1), owner), Some(rank));
                }
            }
        }
    }

    pub fn hide(&mut self, side: Side, price: Cents, owner: Owner) {
        let rank = rank(side, price.get());
        if owner.has_one_order() {
            return self.move_best(owner, Some(rank), None);
        }
        let Ok(at) = self.counts.binary_search_by_key(&(owner, rank), |entry| entry.0) else {
            return;
        };
        self.counts[at].1 -= 1;
        if self.counts[at].1 == 0 {
            self.counts.remove(at);
            if self.rank_at(at, owner).is_none() {
                self.move_best(owner, Some(rank), self.rank_at(at.wrapping_sub(1), owner));
            }
        }
    }

    pub fn clear(&mut self) {
        self.bests.clear();
        self.counts.clear();
    }

    pub fn top(&self, side: Side) -> Top {
        let mut bests = self.bests.iter().rev();
        let priced = |&(best, owner): &(u32, Owner)| (Cents::saturating(rank(side, best)), owner);
        std::array::from_fn(|_| bests.next().map(priced))
    }

    fn rank_at(&self, at: usize, owner: Owner) -> Option<u32> {
        self.counts.get(at).filter(|entry| entry.0.0 == owner).map(|entry| entry.0.1)
    }

    fn move_best(&mut self, owner: Owner, from: Option<u32>, to: Option<u32>) {
        if let Some(Ok(at)) = from.map(|rank| self.bests.binary_search(&(rank, owner))) {
            self.bests.remove(at);
        }
        if let Some(best) = to.map(|rank| (rank, owner)) {
            self.bests.insert(self.bests.partition_point(|&other| other < best), best);
        }
    }
}
