//! Rows that cancel or correct a fill, which may be in another export.

use std::collections::HashMap;
use std::rc::Rc;

use tickgate_types::{Price, Side, SourceError};

use super::list::List;
use super::row::{Fill, side};
use crate::columns::Field;
use crate::dialect::Meaning;
use crate::passed::Passed;
use crate::sheet::Sheet;
use crate::symbols::Contract;

pub struct Amendment {
    meaning: Meaning,
    line: u64,
    /// The id of the fill that it is about.
    original: Option<String>,
    side: Option<Side>,
    /// The row as a fill, if it has all that a fill needs.
    fill: Option<Fill>,
}

/// A list, and a place among its fills.
type Place = (usize, usize);
/// An option, a price and a size.
type Terms = (*const Contract, Price, u32);

fn terms(fill: &Fill) -> Terms {
    (Rc::as_ptr(&fill.contract), fill.print.price, fill.print.qty)
}

impl Amendment {
    pub fn read(
        sheet: &Sheet,
        meaning: Meaning,
        fill: Result<Fill, SourceError>,
    ) -> Result<Amendment, SourceError> {
        let field = if meaning == Meaning::Void { Field::Trade } else { Field::Original };
        // Interactive Brokers writes 0 for no id.
        let original = sheet.name(field)?.filter(|&id| id != "0").map(str::to_owned);
        let fill = match meaning {
            Meaning::Void => fill.ok(),
            Meaning::Cancellation if original.is_some() => fill.ok(),
            _ => Some(fill?),
        };
        let side =
            side(sheet.cell(Field::Side)).ok().or(fill.as_ref().and_then(|it| it.print.side));
        Ok(Amendment { meaning, line: sheet.table().line(), original, side, fill })
    }
}

/// The fills that still stand, by what an amendment may know of them.
#[derive(Default)]
struct Standing {
    by_id: HashMap<String, Vec<Place>>,
    by_terms: HashMap<Terms, Vec<Place>>,
    /// `None` once cancelled.
    fills: Vec<Vec<Option<Fill>>>,
}

impl Standing {
    fn put(&mut self, place: Place, fill: Fill) {
        self.by_id.entry(fill.print.trade.clone()).or_default().push(place);
        self.by_terms.entry(terms(&fill)).or_default().push(place);
        self.fills[place.0][place.1] = Some(fill);
    }

    /// Takes out the fill that it names, or else the one with its terms that is nearest in time.
    fn take(&mut self, amendment: &Amendment) -> Option<(Place, Fill)> {
        let row = amendment.fill.as_ref();
        let (places, needs_terms) = match &amendment.original {
            Some(id) => (self.by_id.get(id)?, amendment.meaning == Meaning::Void),
            None if amendment.meaning == Meaning::Cancellation => {
                (self.by_terms.get(&terms(row?))?, true)
            }
            None => return None,
        };
        let rank = |&place: &Place| {
            let fill = self.fills[place.0][place.1].as_ref()?;
            let sides = fill.print.side.zip(amendment.side);
            let fits = sides.is_none_or(|(own, named)| own == named)
                && (!needs_terms || row.map(terms) == Some(terms(fill)));
            let distance = row.map(|row| row.time.nanos().abs_diff(fill.time.nanos()));
            fits.then_some((distance, place))
        };
        let (_, place) = places.iter().filter_map(rank).min()?;
        Some((place, self.fills[place.0][place.1].take()?))
    }
}

/// Applies every list's amendments.
pub fn amend(lists: &mut [List]) {
    if lists.iter().all(|list| list.amendments.is_empty()) {
        return;
    }
    let mut standing = Standing::default();
    for (index, list) in lists.iter_mut().enumerate() {
        standing.fills.push(list.fills.iter().map(|_| None).collect());
        for (at, fill) in list.fills.drain(..).enumerate() {
            standing.put((index, at), fill);
        }
    }
    for index in 0..lists.len() {
        let amendments = std::mem::take(&mut lists[index].amendments);
        for amendment in without_pairs(amendments, &mut lists[index]) {
            let taken = standing.take(&amendment);
            let is_unfilled = amendment.meaning == Meaning::Void && taken.is_none();
            let List { name, passed, warnings, .. } = &mut lists[index];
            passed.add(if is_unfilled { Passed::Unfilled } else { Passed::Cancelled }, 1);
            match (taken, amendment.fill) {
                (Some((place, mut fill)), Some(new))
                    if amendment.meaning == Meaning::Correction =>
                {
                    // The row's own time is that of the correction. A later one may name either id.
                    fill.print.price = new.print.price;
                    fill.print.qty = new.print.qty;
                    standing.by_id.entry(new.print.trade).or_default().push(place);
                    standing.put(place, fill);
                }
                (Some((place, _)), _) => lists[place.0].passed.add(Passed::Cancelled, 1),
                (None, _) if is_unfilled => {}
                (None, _) => warnings.push(format!(
                    "{name}:{}: this cancels or corrects a fill that is in none of the files",
                    amendment.line
                )),
            }
        }
    }
    for (list, fills) in lists.iter_mut().zip(standing.fills) {
        list.fills = fills.into_iter().flatten().collect();
    }
}

/// A statement with no side column may mark both a fill and its reversal as cancelled. Such a pair
/// must not take back a third row, which is the fill as it was booked again.
fn without_pairs(amendments: Vec<Amendment>, list: &mut List) -> Vec<Amendment> {
    let mut kept: Vec<Option<Amendment>> = Vec::new();
    let mut unpaired: HashMap<_, Vec<usize>> = HashMap::new();
    for amendment in amendments {
        let is_by_terms =
            amendment.meaning == Meaning::Cancellation && amendment.original.is_none();
        if let (true, Some(fill), Some(side)) = (is_by_terms, &amendment.fill, amendment.side) {
            let key = |side| (terms(fill), fill.time, side);
            if let Some(other) = unpaired.get_mut(&key(side.contra())).and_then(Vec::pop) {
                kept[other] = None;
                list.passed.add(Passed::Cancelled, 2);
                continue;
            }
            unpaired.entry(key(side)).or_default().push(kept.len());
        }
        kept.push(Some(amendment));
    }
    kept.into_iter().flatten().collect()
}
