//! Keeps apart the quotes that several channels give for one venue in one series.
//!
//! ToM does not say which exchange sends it, and two feeds of one exchange do not keep step. The
//! first channel to quote a series has the venue's own name, and the next has `VENUE-2`.

use hashbrown::HashMap;
use tickgate_types::{Away, Names, SeriesId, VenueId};

/// Which channels have quoted each series for each venue.
#[derive(Debug, Default)]
pub struct Claims(HashMap<(SeriesId, VenueId), Claim>);

#[derive(Debug)]
struct Claim {
    /// In the order of their first quotes.
    claimants: Vec<usize>,
    /// As it was quoted.
    latest: Away,
}

impl Claims {
    /// All OPRA lines are one claimant, since a series is on one line at a time.
    pub const OPRA: usize = usize::MAX;

    /// Gives `away` the venue that `claimant` has in its series. The first time that this is not
    /// the quoted one, it gives a warning too.
    pub fn keep_apart(
        &mut self,
        away: &mut Away,
        claimant: usize,
        names: &mut Names,
    ) -> Option<String> {
        let new = || Claim { claimants: Vec::new(), latest: *away };
        let claim = self.0.entry((away.series, away.venue)).or_insert_with(new);
        claim.latest = *away;
        let known = claim.claimants.iter().position(|&other| other == claimant);
        let rank = known.unwrap_or_else(|| {
            claim.claimants.push(claimant);
            claim.claimants.len() - 1
        });
        let quoted = away.venue;
        away.venue = venue_of(quoted, rank, names);
        (known.is_none() && rank > 0).then(|| {
            let (series, quoted, venue) = (&names[away.series], &names[quoted], &names[away.venue]);
            format!(
                "another feed quotes {series} as {quoted} too, so this one's quotes are {venue}'s"
            )
        })
    }

    /// The claimant whose quotes in a series keep the venue's own name, if any has quoted it.
    pub fn first(&self, series: SeriesId, venue: VenueId) -> Option<usize> {
        self.0.get(&(series, venue))?.claimants.first().copied()
    }

    /// Takes two claimants for one from now on, and gives the quotes that follow from that.
    pub(crate) fn merge(&mut self, dropped: usize, kept: usize, names: &mut Names) -> Vec<Away> {
        let mut quotes = Vec::new();
        for (&(series, quoted), claim) in &mut self.0 {
            let rank = |claimant| claim.claimants.iter().position(|&other| other == claimant);
            match (rank(dropped), rank(kept)) {
                (None, _) => {}
                (Some(only), None) => claim.claimants[only] = kept,
                (Some(one), Some(other)) => {
                    let (first, second) = (one.min(other), one.max(other));
                    claim.claimants[first] = kept;
                    claim.claimants[second] = dropped;
                    let mut latest = claim.latest;
                    latest.venue = venue_of(quoted, first, names);
                    quotes.push(latest);
                    quotes.push(Away::new(series, venue_of(quoted, second, names), None, None));
                }
            }
        }
        // The map's order is not the same in every run.
        quotes.sort_by_key(|away| away.series);
        quotes
    }
}

fn venue_of(quoted: VenueId, rank: usize, names: &mut Names) -> VenueId {
    if rank == 0 {
        return quoted;
    }
    let name = format!("{}-{}", &names[quoted], rank + 1);
    names.intern(&name)
}
