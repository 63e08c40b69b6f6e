//! The card's copies of the local tops: which one a unit met, and which must be written anew.

use std::collections::VecDeque;

use tickgate_driver::order_port::Replica;
use tickgate_driver::session_port::Setting;
use tickgate_market::{Market, Reach, Row};
use tickgate_types::{Event, Input, SeriesId, Sides, TickGrid};

use super::stream::{Sent, Stream};
use crate::device::Device;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TopCopy {
    pub product: u32,
    pub row: Row,
    pub replica: Replica,
    /// The card may answer the orders that it dooms.
    is_open: bool,
}

/// Numbers, each held once.
#[derive(Default)]
struct Marked {
    numbers: Vec<u16>,
    is_marked: Vec<bool>,
}

impl Marked {
    #[inline]
    fn add(&mut self, number: u16) {
        if !std::mem::replace(entry(&mut self.is_marked, number.into()), true) {
            self.numbers.push(number);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<u16> {
        self.numbers.pop().inspect(|&number| self.is_marked[usize::from(number)] = false)
    }
}

#[inline]
fn entry<T: Clone + Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        table.resize(index + 1, T::default());
    }
    &mut table[index]
}

pub(super) struct Copies {
    places: usize,
    /// By place: as of the last item taken, and as last sent.
    landed: Vec<Option<TopCopy>>,
    latest: Vec<Option<TopCopy>>,
    on_the_way: VecDeque<TopCopy>,
    /// The rows whose tops may have changed.
    touched: Marked,
    all_touched: bool,
    /// The places whose copies the card no longer takes for current.
    outdated: Marked,
}

impl Copies {
    pub fn new(places: usize) -> Copies {
        Copies {
            places,
            landed: Vec::new(),
            latest: Vec::new(),
            on_the_way: VecDeque::new(),
            touched: Marked::default(),
            all_touched: true,
            outdated: Marked::default(),
        }
    }

    pub fn places(&self) -> usize {
        self.places
    }

    #[inline]
    fn place(&self, product: u32) -> usize {
        product as usize & (self.places - 1)
    }

    /// Closes every copy that an earlier host may have left.
    pub fn wipe(&self, stream: &mut Stream, device: &mut Device) {
        let replica = Replica {
            grid: TickGrid::Penny,
            multiplier: 1,
            managed: false,
            tops: Sides::default(),
        };
        for product in 0..self.places as u32 {
            let copy = Setting::Copy { product, row: 0, replica, open: false, notes: 0 };
            stream.tell(&copy, Sent::Other, device);
        }
    }

    #[inline]
    pub fn land(&mut self) {
        if let Some(copy) = self.on_the_way.pop_front() {
            let place = self.place(copy.product);
            *entry(&mut self.landed, place) = Some(copy);
        }
    }

    /// The copy at the low bits of a product id.
    #[inline]
    pub fn met_by(&self, product: u16) -> Option<TopCopy> {
        *self.landed.get(self.place(product.into()))?
    }

    #[inline]
    pub fn outdate(&mut self, product: u16) {
        self.outdated.add(self.place(product.into()) as u16);
    }

    /// Notes what an input may change, before it is applied.
    #[inline]
    pub fn touch(&mut self, input: &Input, market: &Market) {
        let is_timely = market.next_timer().is_none_or(|due| input.time < due);
        let row = match (market.reach(input), &input.event) {
            (Reach::Nothing, _) => None,
            (Reach::Series(row), _) => Some(row),
            (_, Event::Away(away)) if is_timely => market.row(away.series),
            (_, Event::Order(order)) if is_timely => market.row(order.series),
            // What a protection changes in other series leaves copies that are only asked again.
            (_, Event::Quote(quote)) if is_timely => market.row(quote.series),
            (_, Event::Replace(replace)) if is_timely => market.row_of(replace.id),
            (_, &Event::Stale { series, .. }) if is_timely => market.row(series),
            (_, Event::Series(_)) if is_timely => Row::try_from(market.series().len()).ok(),
            _ => return self.all_touched = true,
        };
        row.into_iter().for_each(|row| self.touched.add(row));
    }

    #[inline]
    pub fn write_changed(
        &mut self,
        market: &Market,
        product_of: impl Fn(SeriesId) -> Option<u32>,
        notes: u64,
        stream: &mut Stream,
        device: &mut Device,
    ) {
        if std::mem::take(&mut self.all_touched) {
            (0..=Row::MAX).take(market.series().len()).for_each(|row| self.touched.add(row));
            // A series may have left its row, so no touched row would find its copy.
            for place in 0..self.latest.len() {
                let Some(copy) = self.latest[place].filter(|copy| copy.is_open) else { continue };
                let series = market.series_at(copy.row);
                if series.and_then(|series| product_of(series.id)) != Some(copy.product) {
                    self.write(TopCopy { is_open: false, ..copy }, notes, stream, device);
                }
            }
        }
        while let Some(row) = self.touched.pop() {
            let Some(series) = market.series_at(row) else { continue };
            let Some(product) = product_of(series.id) else { continue };
            let replica = Replica {
                grid: series.ticks,
                multiplier: series.multiplier as u16,
                managed: false,
                tops: market.tops_at(row),
            };
            // A quote could re-price a managed order before the host has heard of it.
            // So could a trade in another series trip a protection.
            let is_open =
                market.tops(row).is_some() && !market.has_managed(row) && !market.is_watched(row);
            let copy = TopCopy { product, row, replica, is_open };
            if self.latest.get(self.place(product)) != Some(&Some(copy)) {
                self.write(copy, notes, stream, device);
            }
        }
    }

    #[inline]
    pub fn write_outdated(&mut self, notes: u64, stream: &mut Stream, device: &mut Device) {
        while let Some(place) = self.outdated.pop() {
            let latest = self.latest.get(usize::from(place)).copied().flatten();
            if let Some(copy) = latest.filter(|copy| copy.is_open) {
                self.write(copy, notes, stream, device);
            }
        }
    }

    #[inline]
    fn write(&mut self, copy: TopCopy, notes: u64, stream: &mut Stream, device: &mut Device) {
        let TopCopy { product, row, replica, is_open: open } = copy;
        let place = self.place(product);
        *entry(&mut self.latest, place) = Some(copy);
        self.on_the_way.push_back(copy);
        stream.tell(&Setting::Copy { product, row, replica, open, notes }, Sent::Copy, device);
    }
}
