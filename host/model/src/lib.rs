//! The bit-exact software model of the tickgate card.
//!
//! It is the oracle that the gateware is tested against, the fastest back end, and the stand-in
//! when a card fails.
//!
//! The verdict is `inline(always)`: with plain `inline` the book benchmark takes 3% longer.

mod limits;
mod verdict;

use serde::{Deserialize, Serialize};
use tickgate_types::card::{
    Arrival, Bbo, Card, Command, Completion, MAX_MEMBERS, MAX_VENUES, MemberLimits, Verdict,
};
use tickgate_types::{Cents, Side, Sides, prefetch, prefetch_all};

/// The state of a card.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    /// Cents by series, side and venue; 0 is no price.
    quotes: Vec<Sides<[u32; MAX_VENUES]>>,
    /// Kept apart from the quotes, so that an order touches one small table.
    abbos: Vec<Bbo>,
    self_help: u32,
    limits: Vec<MemberLimits>,
}

impl Default for Model {
    fn default() -> Self {
        let limits = vec![MemberLimits::NONE; MAX_MEMBERS];
        Model { quotes: Vec::new(), abbos: Vec::new(), self_help: 0, limits }
    }
}

impl Model {
    /// Follows a command that a card has answered, without deciding anything.
    #[inline(always)]
    pub fn follow(&mut self, command: &Command) {
        if let Command::Order(arrival) = command {
            self.count(arrival);
        } else {
            self.execute(command);
        }
    }

    /// The commands that bring any card to this state.
    pub fn reload(&self) -> Vec<Command> {
        let mut commands = vec![Command::SelfHelp { venues: self.self_help }];
        for (series, quotes) in (0..=u16::MAX).zip(&self.quotes) {
            commands.push(Command::Clear { series });
            for venue in 0..MAX_VENUES {
                let prices = Sides::from_fn(|side| Cents::new(quotes[side][venue]));
                if prices != Bbo::default() {
                    commands.push(Command::Away { series, venue: venue as u8, prices });
                }
            }
        }
        let rows = (0..).zip(&self.limits).skip(1).filter(|(_, row)| **row != MemberLimits::NONE);
        commands.extend(rows.map(|(member, &limits)| Command::Limits { member, limits }));
        commands
    }

    /// Whether this row of limits has an order rate.
    pub fn has_order_rate(&self, member: u16) -> bool {
        self.limits[usize::from(member)].max_orders != MemberLimits::NONE.max_orders
    }

    /// Follows a quote that a card has applied by itself, and takes the ABBO that it gave.
    #[inline]
    pub fn store(&mut self, series: u16, venue: u8, prices: Bbo, abbo: Bbo) {
        let row = self.row(series);
        for side in Side::BOTH {
            self.quotes[row][side][usize::from(venue)] = prices[side].map_or(0, Cents::get);
        }
        self.abbos[row] = abbo;
    }

    /// Starts to load a venue's quote in a series, which is all that [`Model::store`] reads.
    #[inline]
    pub fn prefetch(&self, series: u16, venue: u8) {
        if let Some(quotes) = self.quotes.get(usize::from(series)) {
            prefetch(quotes.bid.as_ptr().wrapping_add(venue.into()));
            prefetch(quotes.ask.as_ptr().wrapping_add(venue.into()));
            self.prefetch_abbo(series);
        }
    }

    /// Starts to load all of a series' quotes, which a new ABBO may have to be found among.
    #[inline]
    pub fn prefetch_row(&self, series: u16) {
        prefetch_all(self.quotes.as_ptr().wrapping_add(series.into()));
        self.prefetch_abbo(series);
    }

    /// Starts to load a series' ABBO.
    #[inline]
    pub fn prefetch_abbo(&self, series: u16) {
        prefetch(self.abbos.as_ptr().wrapping_add(series.into()));
    }

    /// A venue's quote in a series.
    #[inline]
    pub fn quoted(&self, series: u16, venue: u8) -> Bbo {
        let quotes = self.quotes.get(usize::from(series));
        Sides::from_fn(|side| Cents::new(quotes?[side][usize::from(venue)]))
    }

    /// A row of the table of limits, with its count.
    pub fn limits(&self, member: u16) -> MemberLimits {
        self.limits[usize::from(member)]
    }

    /// Counts an arrival against its member's rate, and says whether it was within it.
    #[inline(always)]
    fn count(&mut self, arrival: &Arrival) -> bool {
        arrival.member == 0 || limits::count(&mut self.limits[usize::from(arrival.member)], arrival)
    }

    #[inline(always)]
    fn judge(&mut self, arrival: &Arrival) -> Verdict {
        let abbo = self.abbo(arrival.series);
        if arrival.member != 0 {
            let within_rate = self.count(arrival);
            let row = &self.limits[usize::from(arrival.member)];
            if let Some(reason) = limits::refusal(row, within_rate, arrival, abbo) {
                return Verdict::Refuse(reason);
            }
        }
        verdict::verdict(arrival, abbo)
    }

    /// The best of a series' unmasked venues.
    #[inline(always)]
    pub fn abbo(&self, series: u16) -> Bbo {
        self.abbos.get(usize::from(series)).copied().unwrap_or_default()
    }

    #[inline]
    fn row(&mut self, series: u16) -> usize {
        let row = usize::from(series);
        if row >= self.quotes.len() {
            self.quotes.resize(row + 1, Sides::default());
            self.abbos.resize(row + 1, Bbo::default());
        }
        row
    }

    fn refresh(&mut self, row: usize) {
        let unmasked = |side: Side| {
            let mask = self.self_help;
            let venues = self.quotes[row][side].iter().enumerate();
            venues.map(move |(venue, &cents)| if mask >> venue & 1 == 0 { cents } else { 0 })
        };
        let bid = unmasked(Side::Buy).fold(0, u32::max);
        // Less one, "no price" wraps to the highest offer, which keeps the loop free of branches.
        let ask = unmasked(Side::Sell).map(|cents| cents.wrapping_sub(1)).fold(u32::MAX, u32::min);
        self.abbos[row] = Sides { bid: Cents::new(bid), ask: Cents::new(ask.wrapping_add(1)) };
    }

    /// The other venues are read only if this one leaves a best price.
    #[inline]
    fn quote(&mut self, series: u16, venue: u8, prices: Bbo) -> Bbo {
        let (before, abbo) = (self.quoted(series, venue), self.abbo(series));
        let joined = Sides::from_fn(|side| side.best(abbo[side], prices[side]));
        self.store(series, venue, prices, joined);
        let has_left = |side: Side| (before[side] == joined[side]) & (prices[side] != joined[side]);
        if has_left(Side::Buy) | has_left(Side::Sell) | (self.self_help >> venue & 1 == 1) {
            self.refresh(series.into());
        }
        self.abbo(series)
    }

    fn clear(&mut self, series: u16) {
        let row = self.row(series);
        (self.quotes[row], self.abbos[row]) = Default::default();
    }

    fn mask(&mut self, venues: u32) {
        self.self_help = venues;
        (0..self.quotes.len()).for_each(|row| self.refresh(row));
    }
}

impl Card for Model {
    #[inline(always)]
    fn execute(&mut self, command: &Command) -> Completion {
        match *command {
            Command::Order(ref arrival) => return Completion::Verdict(self.judge(arrival)),
            Command::Away { series, venue, prices } => {
                return Completion::Abbo(self.quote(series, venue, prices));
            }
            Command::Read { series } => return Completion::Abbo(self.abbo(series)),
            Command::Clear { series } => self.clear(series),
            Command::SelfHelp { venues } => self.mask(venues),
            Command::Limits { member, limits } => self.limits[usize::from(member)] = limits,
        }
        Completion::Done
    }
}
