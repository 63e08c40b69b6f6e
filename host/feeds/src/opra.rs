//! Follows an OPRA line.

use hashbrown::HashMap;
use tickgate_protocols::opra::{Block, Contract, Control, Expiry, Message, participant_name};
use tickgate_protocols::{Error, Text};
use tickgate_types::frame::{Start, Subject};
use tickgate_types::{Series, Sides, Time, VenueId};

use crate::channel::TWIN_LAG;
use crate::quotes::{Change, Context, Quotes, Slot};
use crate::{Notice, Standing, Taken};

/// Numbers run from 1 to this and then start again, so 0 stands where this does.
const CYCLE: u64 = u32::MAX as u64;
const SECOND: i64 = 1_000_000_000;

pub fn subject(contract: &Contract, participant: u8) -> Subject {
    let Expiry { month, day, year } = contract.expiry;
    let (root, strike) = (contract.root.0, contract.strike);
    Subject::Opra { participant, root, expiry: [month, day, year], strike }
}

/// Where a quote goes.
type Cell = (Slot, VenueId);

#[derive(Debug, Default)]
pub struct Opra {
    /// Added to a position, modulo [`CYCLE`], it gives the message's number.
    shift: u64,
    /// The time and number of the latest reset. A lagging twin feed is still before it.
    reset: Option<(i64, u32)>,
    /// The time of the newest block.
    newest: i64,
    /// The position before the earliest message that a live line has brought.
    joined_at: u64,
    /// How many times it has been numbered afresh.
    numberings: u32,
    slots: HashMap<Contract, Slot>,
    /// By participant.
    venues: Vec<Option<VenueId>>,
    /// Kept, so that a block allocates no memory.
    messages: Vec<(Result<Message, Error>, Option<Cell>)>,
}

impl Opra {
    pub fn decode(&mut self, datagram: &[u8], quotes: &mut Quotes, cx: &mut Context) {
        let result = Block::parse(datagram).and_then(|block| self.block(&block, quotes, cx));
        if let Err(error) = result {
            cx.notice(Notice::Damaged(error));
        }
    }

    fn block(&mut self, block: &Block, quotes: &mut Quotes, cx: &mut Context) -> Result<(), Error> {
        let (number, nanos) = (block.header.sequence.get(), block.nanos());
        let resent = block.header.retransmission == b'V';
        if self.reset.is_some_and(|reset| nanos < reset.0 || reset == (nanos, number)) {
            return Ok(());
        }
        let Some(first) = block.messages().next().transpose()? else { return Ok(()) };
        let integrity = first == Message::Control(Control::LINE_INTEGRITY);
        if !resent {
            if let Message::Control(Control::START_OF_DAY | Control::RESET) = first {
                self.reset = Some((nanos, number));
                self.renumber(number.into(), quotes, cx);
                return Ok(());
            }
            // Old numbers with a later time mean that the reset itself was lost.
            let behind = Some(self.position(number, quotes)) < quotes.sequence.highest();
            let later = Time::from_nanos(nanos) > Time::from_nanos(self.newest) + TWIN_LAG;
            if quotes.sequence.highest().is_none() || behind && later {
                // The lost reset counts as a missing message, since others may have gone with it.
                if let Some(highest) = quotes.sequence.highest() {
                    quotes.sequence.sent(highest + 1);
                }
                self.renumber(u64::from(number) + CYCLE - u64::from(!integrity), quotes, cx);
            }
            self.newest = self.newest.max(nanos);
        }
        let start = self.position(number, quotes);
        if !resent {
            let sent = if integrity { start } else { start.saturating_sub(1) };
            quotes.sent(sent, |position| self.number(position), cx);
        }
        if integrity {
            return Ok(());
        }
        // The twin feed may bring what came before the first block.
        if !resent && (1..=self.joined_at).contains(&start) {
            quotes.sequence.miss_earlier(start..=self.joined_at);
            self.joined_at = start - 1;
        }
        self.messages.clear();
        let is_new = Some(start) > quotes.sequence.highest();
        for message in block.messages() {
            let cell = match &message {
                Ok(Message::Quote(quote)) if is_new => {
                    self.find(&quote.contract, quote.participant)
                }
                _ => None,
            };
            self.messages.push((message, cell));
        }
        quotes.prefetch(self.messages.iter().filter_map(|&(_, cell)| cell));
        for (position, at) in (start..).zip(0..self.messages.len()) {
            if cx.last < u64::MAX && self.number(position) > cx.last {
                break;
            }
            let (message, cell) = self.messages[at];
            let message = message?;
            let fresh = !resent && quotes.sequence.advance(position)
                || quotes.fill(position, self.number(position), cx);
            if let (true, Message::Quote(quote)) = (fresh, message) {
                quotes.set_time(Time::from_nanos(nanos));
                let sides = Sides::from_fn(|side| Some(quote.firm(side)));
                self.quote((quote.contract, quote.participant, cell), sides, position, quotes, cx);
            }
        }
        Ok(())
    }

    pub fn standing(&self, quotes: &Quotes) -> Option<Standing> {
        let newest = self.reset.map_or(self.newest, |reset| self.newest.max(reset.0));
        let start = Start {
            number: self.number(quotes.sequence.highest()? + 1) as u32,
            session: 0,
            seconds: (newest / SECOND).try_into().ok()?,
            nanos: (newest % SECOND).try_into().ok()?,
        };
        Some(Standing { start, numbering: self.numberings, venue: None })
    }

    pub fn take(&mut self, taken: &Taken, quotes: &mut Quotes, cx: &mut Context) {
        let Subject::Opra { participant, root, expiry: [month, day, year], strike } = taken.subject
        else {
            return;
        };
        let position = self.position(taken.number, quotes);
        quotes.sent(position.saturating_sub(1), |position| self.number(position), cx);
        if quotes.sequence.advance(position) || quotes.fill(position, self.number(position), cx) {
            self.hear_time(taken.seconds, taken.nanos, quotes);
            let contract =
                Contract { root: Text(root), expiry: Expiry { month, day, year }, strike };
            self.quote((contract, participant, None), taken.sides, position, quotes, cx);
        }
    }

    pub fn hear_time(&mut self, seconds: u32, nanos: u32, quotes: &mut Quotes) {
        let time = i64::from(seconds) * SECOND + i64::from(nanos);
        self.newest = self.newest.max(time);
        quotes.set_time(Time::from_nanos(time));
    }

    /// Gives the highest position the number `last`.
    fn renumber(&mut self, last: u64, quotes: &mut Quotes, cx: &mut Context) {
        let is_joining = quotes.watch && quotes.sequence.highest().is_none();
        match quotes.sequence.highest() {
            Some(highest) if self.number(highest) % CYCLE == last % CYCLE => return,
            Some(_) => cx.notice(Notice::Restart),
            // Far enough from 0 that no earlier number falls below it.
            None => _ = quotes.sequence.sent(CYCLE),
        }
        self.numberings = self.numberings.wrapping_add(1);
        self.joined_at = if is_joining { CYCLE } else { 0 };
        quotes.sequence.abandon_holes();
        self.shift = (last + CYCLE - quotes.sequence.highest().unwrap_or(0) % CYCLE) % CYCLE;
    }

    fn number(&self, position: u64) -> u64 {
        (position % CYCLE + self.shift + CYCLE - 1) % CYCLE + 1
    }

    /// The position nearest to the highest that has this number.
    fn position(&self, number: u32, quotes: &Quotes) -> u64 {
        let highest = quotes.sequence.highest().unwrap_or(CYCLE);
        let ahead = (u64::from(number) + CYCLE - self.number(highest)) % CYCLE;
        if ahead <= CYCLE / 2 { highest + ahead } else { highest + ahead - CYCLE }
    }

    #[inline]
    fn find(&self, contract: &Contract, participant: u8) -> Option<Cell> {
        Some((*self.slots.get(contract)?, (*self.venues.get(usize::from(participant))?)?))
    }

    #[inline]
    fn quote(
        &mut self,
        (contract, id, found): (Contract, u8, Option<Cell>),
        sides: Sides<Change>,
        position: u64,
        quotes: &mut Quotes,
        cx: &mut Context,
    ) {
        let Some((slot, venue)) = found.or_else(|| self.find_or_add(contract, id, quotes, cx))
        else {
            return cx.notice(Notice::Damaged(Error::Invalid("OPRA series")));
        };
        quotes.quote(slot, venue, position, sides, cx);
        quotes.tell_subject(subject(&contract, id), slot, venue, cx);
    }

    /// `None` if the contract has no symbol.
    fn find_or_add(
        &mut self,
        contract: Contract,
        id: u8,
        quotes: &mut Quotes,
        cx: &mut Context,
    ) -> Option<Cell> {
        let slot = match self.slots.get(&contract) {
            Some(&slot) => slot,
            None => {
                let series = Series::named(&contract.symbol()?.to_string(), cx.names);
                *self.slots.entry(contract).or_insert(quotes.define(series, cx))
            }
        };
        self.venues.resize(self.venues.len().max(usize::from(id) + 1), None);
        let venue =
            self.venues[usize::from(id)].get_or_insert_with(|| match participant_name(id) {
                Some(name) => cx.names.intern(name),
                None => cx.names.intern(&format!("OPRA-{}", id.escape_ascii())),
            });
        Some((slot, *venue))
    }
}
