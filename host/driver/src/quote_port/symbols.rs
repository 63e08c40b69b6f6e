//! The host's copy of the card's symbol table, which is a cuckoo table.
//!
//! A key has one place in each way, and the card looks in all of them. When all are taken, the
//! host moves other keys on to other places of their own.

use std::collections::{BTreeMap, HashMap};

use tickgate_layout::quote_port::{Key, WAYS};
use tickgate_types::frame::Subject;

use super::{Setting, Symbol};

/// The most places that one insertion looks at.
const SEARCH_PLACES: usize = 512;

/// The unit of a key's strike.
const STRIKE_NANOS: i64 = 10_000;

/// The key of what a message on this channel quotes, if the card can look it up.
pub fn key_of(subject: Subject, channel: u8) -> Option<Key> {
    match subject {
        Subject::Tom(product) => Some(Key::tom(channel, product)),
        Subject::Opra { root, expiry, strike, .. } => {
            let units = u64::try_from(strike.nanos() / STRIKE_NANOS).ok();
            Key::opra(root, expiry, units.filter(|_| strike.nanos() % STRIKE_NANOS == 0)?)
        }
    }
}

/// A way, and a place in it.
type Place = (u8, u16);

/// Decides where each key goes, and gives the commands that put it there.
///
/// While the card carries those out in order, every other key stays in the table.
#[derive(Clone, Debug)]
pub struct SymbolTable {
    series: usize,
    /// Every place that has been written, emptied ones included.
    places: BTreeMap<Place, Option<Key>>,
    keys: HashMap<Key, (Place, Symbol)>,
}

impl SymbolTable {
    /// An empty table for a card of this many series, which is a power of two.
    pub fn new(series: usize) -> SymbolTable {
        SymbolTable { series, places: BTreeMap::new(), keys: HashMap::new() }
    }

    /// What `key` stands for.
    pub fn get(&self, key: Key) -> Option<Symbol> {
        self.keys.get(&key).map(|&(_, symbol)| symbol)
    }

    /// Adds or changes a key. If it does not fit, nothing changes, the result is false, and its
    /// quotes stay the host's.
    pub fn insert(&mut self, key: Key, symbol: Symbol, settings: &mut Vec<Setting>) -> bool {
        let place = match self.keys.get(&key) {
            Some(&(_, known)) if known == symbol => return true,
            Some(&(place, _)) => Some(place),
            None => self.make_room(key, settings),
        };
        settings.extend(place.map(|place| self.put(place, key, symbol)));
        place.is_some()
    }

    /// Removes a key, if it is there.
    pub fn remove(&mut self, key: Key, settings: &mut Vec<Setting>) {
        if let Some((place, _)) = self.keys.remove(&key) {
            self.places.insert(place, None);
            settings.push(self.setting(place));
        }
    }

    /// Removes every key.
    pub fn clear(&mut self, settings: &mut Vec<Setting>) {
        let keys: Vec<Key> = self.places.keys().filter_map(|&place| self.occupant(place)).collect();
        keys.into_iter().for_each(|key| self.remove(key, settings));
    }

    /// The commands for a card that was reset. It keeps its table, but has lost the commands that
    /// were in flight.
    pub fn reload(&self) -> impl Iterator<Item = Setting> {
        self.places.keys().map(|&place| self.setting(place))
    }

    /// The commands for a card whose table may hold anything. They write every place.
    pub fn wipe(&self) -> impl Iterator<Item = Setting> {
        let way = |way| (0..=u16::MAX).take(self.series).map(move |place| (way, place));
        (0..WAYS as u8).flat_map(way).map(|place| self.setting(place))
    }

    /// Frees one of the places of `key` with the fewest moves, searching breadth first.
    fn make_room(&mut self, key: Key, settings: &mut Vec<Setting>) -> Option<Place> {
        // Each place, with the index of the one whose key would move to it.
        let mut reached: Vec<(Place, Option<usize>)> =
            self.places_of(key).map(|place| (place, None)).collect();
        let mut at = 0;
        while let Some(occupant) = self.occupant(reached.get(at)?.0) {
            for place in self.places_of(occupant) {
                if reached.len() < SEARCH_PLACES && reached.iter().all(|seen| seen.0 != place) {
                    reached.push((place, Some(at)));
                }
            }
            at += 1;
        }
        // From the empty end, so that a key is in its new place before its old one is reused.
        while let (free, Some(from)) = reached[at] {
            let moved = self.occupant(reached[from].0).expect("the search passed its key");
            settings.push(self.put(free, moved, self.keys[&moved].1));
            at = from;
        }
        Some(reached[at].0)
    }

    fn places_of(&self, key: Key) -> impl Iterator<Item = Place> {
        (0..WAYS).map(move |way| (way as u8, key.place(way, self.series) as u16))
    }

    fn occupant(&self, place: Place) -> Option<Key> {
        *self.places.get(&place)?
    }

    fn put(&mut self, place: Place, key: Key, symbol: Symbol) -> Setting {
        self.places.insert(place, Some(key));
        self.keys.insert(key, (place, symbol));
        self.setting(place)
    }

    fn setting(&self, place: Place) -> Setting {
        let entry = self.occupant(place).map(|key| (key, self.keys[&key].1));
        Setting::Symbol { way: place.0, place: place.1, entry }
    }
}
