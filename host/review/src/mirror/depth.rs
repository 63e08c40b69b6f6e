//! The displayed local interest on one side of a series, by owner.

use serde::{Deserialize, Serialize};
use tickgate_types::{Cents, MemberId, Name, OrderId, Side, SortedRuns};

use super::crowd::Crowd;
use crate::renumber::Visit;

/// A member, or an order that is a member of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Owner(u32);

impl Owner {
    /// Never a party: an away venue, an unnamed party to a print, or one of a [`Crowd`].
    pub const NOBODY: Owner = Owner(u32::MAX);
    const LONE: u32 = 1 << 31;

    pub fn member(member: Option<MemberId>) -> Owner {
        member.map_or(Owner::NOBODY, |member| Owner(member.index() as u32))
    }

    pub fn of(member: Option<MemberId>, order: OrderId) -> Owner {
        member.map_or(Owner::lone(order.index() as u32), |_| Owner::member(member))
    }

    pub fn lone(order: u32) -> Owner {
        Owner(Owner::LONE | order)
    }

    /// Whether this owner's interest is one of these parties' own.
    pub fn among(self, parties: &[Owner]) -> bool {
        self != Owner::NOBODY && parties.contains(&self)
    }

    pub fn as_member(self) -> Option<MemberId> {
        self.as_order().is_none().then(|| MemberId::from_index(self.0))
    }

    pub fn visit_order(&mut self, visit: Visit) {
        if let Some(order) = self.as_order().filter(|_| *self != Owner::NOBODY) {
            let mut id = OrderId::from_index(order);
            visit(&mut id);
            *self = Owner::lone(id.index() as u32);
        }
    }

    fn as_order(self) -> Option<u32> {
        self.0.checked_sub(Owner::LONE)
    }
}

/// The best prices of the three best owners, best first. Whoever the two parties to a trade turn
/// out to be, the best price of everyone else is among them.
pub type Top = [Option<(Cents, Owner)>; 3];

/// Prices are kept as their [`Side::rank`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Depth {
    /// Each member's best rank.
    bests: SortedRuns<(u32, Owner)>,
    /// How many orders each member shows at each rank.
    counts: SortedRuns<((Owner, u32), u32)>,
    crowds: SortedRuns<(u32, Crowd)>,
}

impl Depth {
    pub fn show(&mut self, side: Side, price: Cents, owner: Owner) {
        let rank = side.rank(price.get());
        if let Some(order) = owner.as_order() {
            let (_, crowd) = match self.crowds.find(|entry| entry.0.cmp(&rank)) {
                Ok(place) => self.crowds.get_mut(place),
                Err(place) => self.crowds.insert(place, (rank, Crowd::default())),
            };
            return crowd.add(order);
        }
        match self.counts.find(|entry| entry.0.cmp(&(owner, rank))) {
            Ok(place) => self.counts.get_mut(place).1 += 1,
            Err(place) => {
                if let [worse, None] = self.counts.around(place).map(|next| rank_of(next, owner)) {
                    self.move_best(owner, worse, Some(rank));
                }
                self.counts.insert(place, ((owner, rank), 1));
            }
        }
    }

    pub fn hide(&mut self, side: Side, price: Cents, owner: Owner) {
        let rank = side.rank(price.get());
        if let Some(order) = owner.as_order() {
            let Ok(place) = self.crowds.find(|entry| entry.0.cmp(&rank)) else { return };
            let (_, crowd) = self.crowds.get_mut(place);
            crowd.remove(order);
            if crowd.is_empty() {
                self.crowds.remove(place);
            }
            return;
        }
        let compare = |entry: &((Owner, u32), u32)| entry.0.cmp(&(owner, rank));
        let Ok(place) = self.counts.find(compare) else { return };
        let (_, count) = self.counts.get_mut(place);
        *count -= 1;
        if *count == 0 {
            self.counts.remove(place);
            if let Err(gap) = self.counts.find(compare)
                && let [worse, None] = self.counts.around(gap).map(|next| rank_of(next, owner))
            {
                self.move_best(owner, Some(rank), worse);
            }
        }
    }

    #[inline]
    pub fn prefetch(&self) {
        self.bests.prefetch();
        self.counts.prefetch();
    }

    pub fn is_empty(&self) -> bool {
        self.bests.last().is_none() && self.crowds.last().is_none()
    }

    pub fn clear(&mut self) {
        self.bests.clear();
        self.counts.clear();
        self.crowds.clear();
    }

    pub fn top(&self, side: Side) -> Top {
        let mut best = [None; 3];
        best.iter_mut().zip(self.bests.descending()).for_each(|(to, &from)| *to = Some(from));
        for &(rank, crowd) in self.crowds.descending() {
            if best[2].is_some_and(|(third, _)| third >= rank) {
                break;
            }
            for owner in crowd.owners() {
                let mut carried = Some((rank, owner));
                for place in &mut best {
                    if carried > *place {
                        std::mem::swap(place, &mut carried);
                    }
                }
            }
        }
        best.map(|shown| shown.map(|(rank, owner)| (Cents::saturating(side.rank(rank)), owner)))
    }

    fn move_best(&mut self, owner: Owner, from: Option<u32>, to: Option<u32>) {
        if let Some(Ok(place)) = from.map(|rank| self.bests.find(|best| best.cmp(&(rank, owner)))) {
            self.bests.remove(place);
        }
        if let Some(rank) = to
            && let Err(place) = self.bests.find(|best| best.cmp(&(rank, owner)))
        {
            self.bests.insert(place, (rank, owner));
        }
    }
}

/// The rank of an entry of the counts, if it is `owner`'s.
fn rank_of(entry: Option<&((Owner, u32), u32)>, owner: Owner) -> Option<u32> {
    entry.filter(|entry| entry.0.0 == owner).map(|entry| entry.0.1)
}
