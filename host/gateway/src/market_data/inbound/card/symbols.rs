//! What the card has been taught to look up, and the way back from a record to what was quoted.

use std::collections::BTreeMap;

use tickgate_driver::quote_port::{Applied, Key, Setting, Symbol, SymbolTable, key_of};
use tickgate_engine::Front;
use tickgate_types::card::MAX_VENUES;
use tickgate_types::frame::Subject;

pub(super) struct Symbols {
    table: SymbolTable,
    /// By row: its OPRA series. An entry outlasts its symbol, since records may be on their way.
    contracts: Vec<Option<Subject>>,
    /// By ToM channel and row, likewise: the product id.
    products: BTreeMap<(u8, u16), u32>,
    /// By column.
    participants: [Option<u8>; MAX_VENUES],
    settings: Vec<Setting>,
}

impl Symbols {
    pub(super) fn new(front: &mut Front) -> Symbols {
        let table = SymbolTable::new(front.capacities().0);
        if front.may_hold_symbols() {
            table.wipe().for_each(|setting| front.set(&setting));
        }
        Symbols {
            table,
            contracts: Vec::new(),
            products: BTreeMap::new(),
            participants: [None; _],
            settings: Vec::new(),
        }
    }

    /// What a record of this channel quotes.
    pub(super) fn subject(&self, channel: u8, is_tom: bool, applied: &Applied) -> Option<Subject> {
        if is_tom {
            return self.products.get(&(channel, applied.series)).map(|&id| Subject::Tom(id));
        }
        let mut subject = (*self.contracts.get(usize::from(applied.series))?)?;
        if let Subject::Opra { participant, .. } = &mut subject {
            *participant = (*self.participants.get(usize::from(applied.venue))?)?;
        }
        Some(subject)
    }

    /// Has the card take a subject's quotes from now on, as far as it can.
    pub(super) fn add(
        &mut self,
        subject: Subject,
        (channel, column): (u8, u8),
        symbol: Symbol,
        front: &mut Front,
    ) {
        let Some(key) = key_of(subject, channel) else { return };
        let row = usize::from(symbol.row);
        match subject {
            Subject::Tom(product) => {
                // A record could not tell two products of one series apart.
                if *self.products.entry((channel, symbol.row)).or_insert(product) != product {
                    return;
                }
            }
            Subject::Opra { participant: id, .. } => {
                let named = &mut self.participants[usize::from(column)];
                if named.is_none() && Setting::PARTICIPANTS.contains(&id) {
                    *named = Some(id);
                    self.settings.push(Setting::Participant { id, venue: Some(column) });
                }
                self.contracts.resize(self.contracts.len().max(row + 1), None);
                if key_of(*self.contracts[row].get_or_insert(subject), channel) != Some(key) {
                    return self.send(front);
                }
            }
        }
        self.table.insert(key, symbol, &mut self.settings);
        self.send(front);
    }

    pub(super) fn remove(&mut self, subject: Subject, channel: u8, front: &mut Front) {
        if let Some(key) = key_of(subject, channel) {
            self.table.remove(key, &mut self.settings);
            self.send(front);
        }
    }

    /// Removes a product whose series is not the one in its symbol's row.
    pub(super) fn check_product(
        &mut self,
        id: u32,
        channel: u8,
        row: Option<u16>,
        front: &mut Front,
    ) {
        if self.table.get(Key::tom(channel, id)).map(|symbol| symbol.row) != row {
            self.remove(Subject::Tom(id), channel, front);
        }
    }

    /// Leaves a row's OPRA quotes to the host.
    pub(super) fn remove_contract(&mut self, row: u16, front: &mut Front) {
        if let Some(&Some(subject)) = self.contracts.get(usize::from(row)) {
            self.remove(subject, 0, front);
        }
    }

    /// Forgets a channel's products. Its records must be void.
    pub(super) fn forget_products(&mut self, channel: u8, front: &mut Front) {
        for (_, id) in self.products.extract_if((channel, 0)..=(channel, u16::MAX), |_, _| true) {
            self.table.remove(Key::tom(channel, id), &mut self.settings);
        }
        self.send(front);
    }

    /// Removes every symbol.
    pub(super) fn remove_all(&mut self, front: &mut Front) {
        self.table.clear(&mut self.settings);
        self.send(front);
    }

    /// Forgets what each row stood for. All records must be void.
    pub(super) fn forget_rows(&mut self) {
        self.contracts.clear();
        self.products.clear();
    }

    fn send(&mut self, front: &mut Front) {
        self.settings.drain(..).for_each(|setting| front.set(&setting));
    }
}
