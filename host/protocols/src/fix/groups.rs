//! Tells a repeating group from a tag that is repeated by mistake.

use super::{Message, parse_uint, tag};

/// The groups that orders carry, each as the tag of its count and the tags of an entry. The last
/// three are from FIX 4.3, and many engines send them under 4.2 too.
const GROUPS: [(u32, &[u32]); 5] = [
    (78, &[79, 80]),
    (386, &[336]),
    (453, &[448, 447, 452, 802]),
    (454, &[455, 456]),
    (802, &[523, 803]),
];

/// The highest tag of FIX 4.2.
const LAST_STANDARD_TAG: u32 = 446;
/// The higher tags that the gateway reads. Any other may belong to a group that it does not know.
const READ_TAGS: [u32; 3] = [tag::PASSWORD, tag::MAX_PRICE_LEVELS, tag::REQUEST_TYPE];

/// What is wrong with the way that a message repeats its tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    /// This tag appears twice, and belongs to no group.
    Tag(u32),
    /// This tag counts a group's entries, and is wrong.
    Count(u32),
}

impl Message<'_> {
    /// The first fault in an order's or a session message's repeated tags. A group's fields may
    /// come in any order, since the gateway only passes over them.
    pub fn faulty_repetition(&self) -> Option<Repetition> {
        let has_group = self.fields().any(|(tag, _)| GROUPS.iter().any(|group| group.0 == tag));
        if !has_group && self.repeated_tag().is_none() {
            return None;
        }
        let groups = || GROUPS.iter().filter(|&&(count, _)| self.get(count).is_some());
        let may_repeat = |tag| {
            let is_unknown = tag > LAST_STANDARD_TAG && !READ_TAGS.contains(&tag);
            is_unknown || groups().any(|(_, entry)| entry.contains(&tag))
        };
        let mut tags = self.fields().map(|(tag, _)| tag);
        if let Some(tag) = tags.find(|&tag| self.values(tag).count() > 1 && !may_repeat(tag)) {
            return Some(Repetition::Tag(tag));
        }
        let is_miscounted = |&&(count, entry): &&(u32, &[u32])| {
            // A group within a group has one count for each outer entry.
            let add = |sum: u64, value| sum.checked_add(parse_uint(value)?);
            let stated = self.values(count).try_fold(0, add);
            stated != entry.iter().map(|&tag| self.values(tag).count() as u64).max()
        };
        groups().find(is_miscounted).map(|&(count, _)| Repetition::Count(count))
    }

    fn values(&self, tag: u32) -> impl Iterator<Item = &[u8]> {
        self.fields().filter(move |field| field.0 == tag).map(|(_, value)| value)
    }
}
