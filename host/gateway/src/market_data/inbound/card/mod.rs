//! Live channels whose datagrams end at the card.
//!
//! The software decoder stays the authority on each channel. It reads every frame that the card
//! passes on as bytes, and the card is taught each symbol that it finds there. A record counts as
//! the message that it was made from, and the card's table is put right if the decoder makes
//! anything else of that.

mod following;
mod records;
mod symbols;

use std::io;
use std::net::SocketAddr;

use tickgate_driver::quote_port::{CHANNELS, LINES, Protocol, Symbol};
use tickgate_feeds::{Claims, Product};
use tickgate_types::frame::Subject;
use tickgate_types::{CardQuote, Name, SeriesId, VenueId};

use self::following::Following;
use self::records::{Certain, Frame, Passed};
use self::symbols::Symbols;
use super::Inbound;
use crate::context::Context;
use crate::environment::Stack;

pub(super) struct CardFeeds {
    /// By their numbers on the card.
    channels: Vec<CardChannel>,
    /// By line: its channel's number.
    lines: [u8; LINES],
    symbols: Symbols,
    /// By row.
    certain: Vec<Certain>,
    /// The taken frame whose records are still to come, if it came as bytes too.
    frame: Option<Frame>,
    payload: Vec<u8>,
    /// The rows are about to move.
    is_day_ending: bool,
}

struct CardChannel {
    /// Its place among the live channels.
    live: usize,
    following: Following,
    /// As the decoder last had them.
    next_number: u32,
    horizon: u64,
    passed: Passed,
}

impl Inbound {
    /// Gives the card each live channel that it has room for. The rest stay in software.
    pub(crate) fn move_to_card(
        &mut self,
        stack: &mut dyn Stack,
        context: &mut Context,
    ) -> io::Result<()> {
        let front = &mut context.sequencer.front();
        let mut card = CardFeeds {
            channels: Vec::new(),
            lines: [0; _],
            symbols: Symbols::new(front),
            certain: Vec::new(),
            frame: None,
            payload: Vec::new(),
            is_day_ending: false,
        };
        let mut destinations = Vec::new();
        for (place, live) in self.live.iter_mut().enumerate() {
            let mut lines = Vec::new();
            for &address in &live.addresses {
                if let SocketAddr::V4(address) = address
                    && !destinations.contains(&address)
                {
                    lines.push(((destinations.len() + lines.len()) as u8, address));
                }
            }
            let has_room =
                destinations.len() + lines.len() <= LINES && card.channels.len() < CHANNELS;
            if !has_room || lines.len() < live.addresses.len() {
                let name = live.addresses[0];
                log::warn!(
                    "feed {name} stays in software: the card takes {LINES} IPv4 addresses, each once"
                );
                continue;
            }
            let index = card.channels.len() as u8;
            for (&(line, destination), socket) in lines.iter().zip(&mut live.sockets) {
                stack.take_feed(destination, &mut **socket)?;
                card.lines[usize::from(line)] = index;
                destinations.push(destination);
            }
            live.on_card = Some(index);
            live.channel.tell_subjects(true);
            card.channels.push(CardChannel {
                live: place,
                following: Following::new(index, lines, front),
                next_number: 0,
                horizon: 0,
                passed: Passed::default(),
            });
        }
        // A frame that came before its line would be lost.
        front.await_commands();
        self.card = Some(card);
        Ok(())
    }

    /// The card may have lost datagrams, so each channel is down until it is heard again.
    pub(crate) fn take_back(
        &mut self,
        stack: &mut dyn Stack,
        context: &mut Context,
    ) -> io::Result<()> {
        self.readable = true;
        for CardChannel { live: index, .. } in
            self.card.take().into_iter().flat_map(|it| it.channels)
        {
            let live = &mut self.live[index];
            live.on_card = None;
            live.channel.tell_subjects(false);
            live.sockets.iter_mut().try_for_each(|socket| stack.give_back(&mut **socket))?;
            live.channel.link_down(|update| self.updates.push(update));
            self.apply(index, context);
        }
        Ok(())
    }

    /// Lets the channels whose loads have landed take their quotes.
    #[inline]
    pub(crate) fn resume_channels(&mut self, context: &mut Context) {
        for channel in self.card.iter_mut().flat_map(|card| &mut card.channels) {
            channel.following.resume(&mut context.sequencer.front());
        }
    }

    #[inline]
    pub(crate) fn is_resuming_channel(&self) -> bool {
        self.card.iter().flat_map(|card| &card.channels).any(|it| it.following.is_resuming())
    }

    /// Before the hold that precedes a new day: leaves every quote to the host.
    pub(crate) fn remove_symbols(&mut self, context: &mut Context) {
        let Some(card) = &mut self.card else { return };
        card.is_day_ending = true;
        card.symbols.remove_all(&mut context.sequencer.front());
    }

    /// After that hold: takes no record that is still to come for what its row now holds.
    pub(crate) fn forget_rows(&mut self, context: &mut Context) {
        let Some(card) = &mut self.card else { return };
        card.is_day_ending = false;
        card.certain.clear();
        card.symbols.forget_rows();
        for channel in &mut card.channels {
            channel.following.lapse(&mut context.sequencer.front());
        }
    }

    /// Brings the card's side of a live channel into line with its decoder.
    pub(super) fn review_channel(&mut self, live: usize, context: &mut Context) {
        let (Some(card), Some(index)) = (&mut self.card, self.live[live].on_card) else { return };
        let decoder = &self.live[live].channel;
        let channel = &mut card.channels[usize::from(index)];
        let standing = decoder.standing();
        channel.next_number = standing.map_or(0, |standing| standing.start.number);
        let is_outdated = channel.following.is_outdated_by(standing);
        if is_outdated {
            channel.following.lapse(&mut context.sequencer.front());
        }
        if std::mem::replace(&mut channel.horizon, decoder.horizon()) != channel.horizon
            || is_outdated
        {
            card.certain.iter_mut().for_each(|certain| certain.doubt(index));
        }
    }

    /// A ToM session has ended, and its product ids with it.
    pub(super) fn forget_products(&mut self, live: usize, context: &mut Context) {
        let (Some(card), Some(index)) = (&mut self.card, self.live[live].on_card) else { return };
        let front = &mut context.sequencer.front();
        card.channels[usize::from(index)].following.lapse(front);
        card.symbols.forget_products(index, front);
    }

    /// A series update may have given a product id to another series.
    pub(super) fn check_product(&mut self, live: usize, product: Product, context: &mut Context) {
        let (Some(card), Some(index)) = (&mut self.card, self.live[live].on_card) else { return };
        let front = &mut context.sequencer.front();
        let row = front.market().row(product.series);
        product.id.into_iter().for_each(|id| card.symbols.check_product(id, index, row, front));
    }

    /// OPRA's quotes of a shared venue get another name here, which the card cannot give them.
    pub(super) fn leave_opra_to_host(&mut self, series: SeriesId, context: &mut Context) {
        let Some(card) = &mut self.card else { return };
        let front = &mut context.sequencer.front();
        if let Some(row) = front.market().row(series) {
            card.symbols.remove_contract(row, front);
        }
    }

    /// Teaches the card what a channel has just quoted.
    pub(super) fn teach(
        &mut self,
        live: usize,
        (subject, series, venue): (Subject, SeriesId, VenueId),
        context: &mut Context,
    ) {
        let keeps_name =
            |venue, claimant| self.claims.first(series, venue).is_none_or(|it| it == claimant);
        let is_for_card = match subject {
            Subject::Tom(_) => keeps_name(venue, live),
            Subject::Opra { .. } => {
                let shared =
                    self.shared_venues.iter().filter_map(|it| context.state().names().find(it));
                shared.into_iter().all(|venue| keeps_name(venue, Claims::OPRA))
            }
        };
        let (Some(card), Some(index)) = (&mut self.card, self.live[live].on_card) else { return };
        let front = &mut context.sequencer.front();
        let market = front.market();
        let (Some(row), Some(column), Some(definition)) =
            (market.row(series), market.column(venue), market.definition(series))
        else {
            return;
        };
        if !is_for_card || card.is_day_ending || venue.index() >= CardQuote::VENUES {
            return;
        }
        let symbol = Symbol { row, grid: definition.ticks };
        if let Subject::Tom(_) = subject {
            let following = &mut card.channels[usize::from(index)].following;
            following.set_protocol(Protocol::Tom { venue: column }, front);
        }
        card.symbols.add(subject, (index, column), symbol, front);
    }
}
