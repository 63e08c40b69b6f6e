//! Taking a capture's quotes by the card's quote port.
//!
//! The software decoder has read each frame already, and says where its quotes stand among the
//! inputs. Quotes that follow each other make a batch: its frames go to the card, the gate lets
//! just its records through, and the market acts on them. The rest of the last frame's records
//! wait at the gate meanwhile, so that an order can come between two quotes of one frame.
//!
//! What the card will make of a frame is foreseen, but never relied on. If it does otherwise, its
//! writes from there on are undone, and the rest of the batch goes by ring.

mod batch;
mod recent;
mod tables;

use std::collections::VecDeque;

use tickgate_driver::Fibre;
use tickgate_market::Reach;
use tickgate_types::card::{Bbo, Card, Command, Completion};
use tickgate_types::frame::{Content, Delivery, Frame, FrameId};
use tickgate_types::{Input, Sink};

use crate::device::Device;
use crate::{Engine, InputError};
use batch::{Batch, Foreseen, Gatekeeper};
use tables::Tables;

/// The connection to a simulated card's quote port.
pub(crate) struct Feed {
    fibre: Fibre,
    tables: Tables,
    gatekeeper: Gatekeeper,
    batch: Batch,
    /// The latest frame, while some of its quotes have not had their turn.
    current: Option<Current>,
    /// The card's count of reloads when its port was set up.
    set_up_at: Option<u64>,
    is_wiped: bool,
}

struct Current {
    /// Where the first of `quotes` stands.
    next: (FrameId, usize),
    quotes: VecDeque<Foreseen>,
}

/// Gives the market the ABBO of a quote's record, and asks the card for anything after that.
struct Recorded<'a> {
    abbo: Option<Bbo>,
    device: &'a mut Device,
}

impl Card for Recorded<'_> {
    fn execute(&mut self, command: &Command) -> Completion {
        let Some(abbo) = self.abbo.take() else { return self.device.execute(command) };
        assert!(matches!(command, Command::Away { .. }), "a quote began with {command:?}");
        self.device.accept(command);
        self.device.stats.wire_quotes += 1;
        Completion::Abbo(abbo)
    }
}

impl Feed {
    /// `None` unless the card has a quote port that this process can reach.
    pub fn connect(device: &mut Device) -> Option<Box<Feed>> {
        let port = device.quote_port().ok()?;
        Some(Box::new(Feed {
            fibre: port.fibre()?.clone(),
            tables: Tables::new(port.series(), port.venues()),
            gatekeeper: Gatekeeper::default(),
            batch: Batch::default(),
            current: None,
            set_up_at: None,
            is_wiped: !port.may_hold_symbols(),
        }))
    }

    /// Quotes that are submitted and not yet applied.
    pub fn in_flight(&self) -> usize {
        self.batch.quotes.len()
    }

    fn is_set_up(&self, device: &Device) -> bool {
        device.is_attached() && self.set_up_at == Some(device.stats.reloads)
    }

    /// Takes the quote that stands here, if its record is the next at the gate.
    fn take_quote(&mut self, place: (FrameId, usize)) -> Option<Foreseen> {
        let current = self.current.as_mut().filter(|current| current.next == place)?;
        current.next.1 += 1;
        let quote = current.quotes.pop_front();
        self.current.take_if(|current| current.quotes.is_empty());
        quote
    }
}

impl Engine {
    /// Whether [`Engine::submit_delivered`] has a use for frames.
    #[inline]
    pub fn takes_frames(&self) -> bool {
        self.feed.is_some() && self.device.is_attached()
    }

    /// [`Engine::submit`], for an away quote from a capture that keeps its frames.
    pub fn submit_delivered(
        &mut self,
        input: &Input,
        delivery: Delivery,
        sink: &mut dyn Sink,
    ) -> Result<(), InputError> {
        self.check(input)?;
        let Some(mut feed) = self.feed.take() else { return self.submit_dyn(input, sink) };
        if self.next_timer().is_some_and(|due| due <= input.time) {
            self.run_batch(&mut feed, sink);
            self.market.run_timers(input.time, &mut self.device, sink);
        }
        for frame in delivery.frames {
            self.add_frame(&mut feed, frame, sink);
        }
        let quote = delivery.quote.and_then(|place| feed.take_quote(place));
        if let Some(quote) = quote {
            // What the host does for a quote must reach the card before any later record.
            let is_last = !quote.is_for_card() || self.market.reach(input) == Reach::Fence;
            feed.batch.quotes.push_back((input.clone(), quote));
            if is_last {
                self.run_batch(&mut feed, sink);
            }
        }
        self.feed = Some(feed);
        if quote.is_some() { Ok(()) } else { self.submit_dyn(input, sink) }
    }

    /// Applies the quotes that have been put off, so that another kind of input can follow.
    #[inline]
    pub(crate) fn end_batch(&mut self, sink: &mut dyn Sink) {
        if let Some(mut feed) = self.feed.take_if(|feed| !feed.batch.is_empty()) {
            self.run_batch(&mut feed, sink);
            self.feed = Some(feed);
        }
    }

    /// Leaves nothing in the quote port that names a row, since a new day may move them all.
    pub(crate) fn forget_rows(&mut self, sink: &mut dyn Sink) {
        let Some(mut feed) = self.feed.take() else { return };
        feed.batch.clears_gate = feed.current.take().is_some();
        self.run_batch(&mut feed, sink);
        feed.tables.clear_symbols();
        self.feed = Some(feed);
    }

    fn add_frame(&mut self, feed: &mut Feed, frame: Frame, sink: &mut dyn Sink) {
        // Records leave the gate in order, so another capture's frame ends the current one's turn.
        feed.batch.clears_gate = feed.current.take().is_some();
        if feed.batch.clears_gate || !feed.batch.has_room_for(&frame) {
            self.run_batch(feed, sink);
        }
        // The longest frames are the host's.
        if !feed.batch.has_room_for(&frame) {
            return feed.tables.unload(tables::channel_of(&frame));
        }
        let Some(quotes) = self.prepare(feed, &frame, sink) else { return };
        let is_irregular = frame.content == Content::Irregular;
        let next = (frame.id, 0);
        feed.batch.add_frame(frame, quotes.len());
        feed.current = (!quotes.is_empty()).then_some(Current { next, quotes });
        if is_irregular {
            self.run_batch(feed, sink);
        }
    }

    /// Sets the card up for a frame, and foresees its records. `None` leaves it to the host.
    fn prepare(
        &mut self,
        feed: &mut Feed,
        frame: &Frame,
        sink: &mut dyn Sink,
    ) -> Option<VecDeque<Foreseen>> {
        if feed.is_set_up(&self.device) {
            let quotes = feed.tables.plan(frame, &self.market);
            if feed.tables.settings.is_empty() {
                return quotes;
            }
        }
        // The frames of the batch count on the settings as they are.
        self.run_batch(feed, sink);
        let mut result = Ok(());
        if !feed.is_set_up(&self.device) {
            feed.gatekeeper = Gatekeeper::default();
            feed.set_up_at = Some(self.device.stats.reloads);
            let settings = feed.tables.restart(!feed.is_wiped);
            result = self.device.set_all(settings.chain([feed.gatekeeper.shut()]));
            feed.is_wiped |= result.is_ok();
        }
        let quotes = feed.tables.plan(frame, &self.market);
        match result.and_then(|()| self.device.set_all(feed.tables.settings.drain(..))) {
            Ok(()) => quotes,
            Err(fault) => {
                self.device.recover(fault);
                None
            }
        }
    }

    /// Applies every input so far, and leaves nothing in flight.
    #[inline(never)]
    fn run_batch(&mut self, feed: &mut Feed, sink: &mut dyn Sink) {
        self.drain(sink);
        let mut batch = std::mem::take(&mut feed.batch);
        let mut records = batch::Records::default();
        if feed.is_set_up(&self.device) && !batch.is_empty() {
            let Feed { gatekeeper, fibre, tables, .. } = feed;
            match gatekeeper.run(&batch, fibre, tables, &mut self.device, &self.market) {
                Ok(heard) => records = heard,
                Err(fault) => self.device.recover(fault),
            }
        }
        if records.cleared_gate || !feed.is_set_up(&self.device) {
            feed.current = None;
        }
        while let Some((input, quote)) = batch.quotes.front()
            && let Some(abbo) = records.take_for(quote, &self.market)
        {
            let mut card = Recorded { abbo: Some(abbo), device: &mut self.device };
            let checked = self.market.apply_dyn(input, &mut card, sink);
            debug_assert_eq!(checked, Ok(()));
            batch.quotes.pop_front();
        }
        self.device.execute_all(&records.undo(&self.market));
        for (input, _) in batch.quotes {
            let checked = self.submit_dyn(&input, sink);
            debug_assert_eq!(checked, Ok(()));
        }
        self.drain(sink);
    }
}
