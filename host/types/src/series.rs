//! The definition of an option series.

use serde::{Deserialize, Serialize};

use crate::{Date, Names, OccSymbol, Price, SeriesId, TickGrid, UnderlyingId};

keywords! {
    /// How contracts are shared among the orders at one Book price.
    #[derive(Default)]
    #[non_exhaustive]
    Allocation {
        /// Oldest first.
        #[default]
        PriceTime = "price-time",
        /// Priority Customers oldest first, then market makers' quotes by size, then the rest by size.
        ProRata = "pro-rata",
    }
}

keywords! {
    /// The state in which a series starts.
    #[derive(Default)]
    #[non_exhaustive]
    StartState {
        /// Trading, as if opened long ago.
        #[default]
        Open = "open",
        /// Queueing for an opening.
        PreOpen = "pre-open",
    }
}

keywords! {
    /// What the option is written on.
    #[derive(Default)]
    #[non_exhaustive]
    Product {
        /// A stock or fund. Its options halt with it.
        #[default]
        Equity = "equity",
        /// An index.
        Index = "index",
    }
}

/// The parameters of the Opening Process, Rule 503(f).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OpeningSettings {
    /// The widest NBBO that gives an Expanded Quote Range.
    pub valid_width: Price,
    /// The widest market makers' market that gives a quality opening range.
    pub quality_width: Price,
    /// How far the Expanded Quote Range reaches beyond the NBBO on each side.
    pub eqr: Price,
    /// The Imbalance Timer.
    pub imbalance_ms: u32,
    /// How often the imbalance process repeats before the last pass.
    pub imbalance_repeats: u8,
}

impl Default for OpeningSettings {
    fn default() -> Self {
        OpeningSettings {
            valid_width: Price::from_cents(500),
            quality_width: Price::from_cents(50),
            eqr: Price::from_cents(25),
            imbalance_ms: 500,
            imbalance_repeats: 3,
        }
    }
}

/// An option series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Series {
    /// Its name.
    pub id: SeriesId,
    /// Its price increments.
    pub ticks: TickGrid,
    /// How it allocates.
    pub allocation: Allocation,
    /// The state in which it starts.
    pub state: StartState,
    /// The underlying whose halts and limit states it follows.
    pub underlying: Option<UnderlyingId>,
    /// Its expiration date.
    pub expiry: Option<Date>,
    /// Units of the underlying in one contract, 1 to [`Series::MAX_MULTIPLIER`].
    pub multiplier: u32,
    /// What it is written on.
    pub product: Product,
    /// How it opens.
    pub opening: OpeningSettings,
    /// Taken from a feed, so it gives way to an earlier definition of the same name.
    pub from_feed: bool,
}

impl Series {
    /// The largest contract multiplier.
    pub const MAX_MULTIPLIER: u32 = 10_000;

    /// An open, price-time series on the penny grid.
    pub fn new(id: SeriesId) -> Series {
        Series {
            id,
            ticks: TickGrid::default(),
            allocation: Allocation::default(),
            state: StartState::default(),
            underlying: None,
            expiry: None,
            multiplier: 100,
            product: Product::default(),
            opening: OpeningSettings::default(),
            from_feed: false,
        }
    }

    /// Like [`Series::new`]. A name that is an OCC symbol also gives the underlying and the expiry.
    pub fn named(name: &str, names: &mut Names) -> Series {
        let symbol = OccSymbol::parse(name);
        Series {
            underlying: symbol.map(|symbol| names.intern(symbol.root)),
            expiry: symbol.map(|symbol| symbol.expiry),
            ..Series::new(names.intern(name))
        }
    }
}
