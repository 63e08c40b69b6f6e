//! Prices and strikes, from whatever unit a file has them in.

use tickgate_formats::value::Notation;
use tickgate_types::Price;

use crate::columns::Field;
use crate::dialect::Habit;
use crate::dialects::NO_PRICE;
use crate::options::ExportOptions;
use crate::shape::Shape;

/// A hundredth of a cent: no exchange's price is finer.
const GRID_NANOS: i64 = 100_000;
/// A 32-bit float is within one part in this many of the number that it stands for.
const FLOAT_PRECISION: i64 = 1 << 23;
/// A million billionths. Where a file may have either unit, a smaller number is in dollars.
const LEAST_IN_BILLIONTHS: Price = Price::from_nanos(1_000_000);

pub struct Units {
    price_decimals: u32,
    strike_decimals: u32,
    may_be_billionths: bool,
    pub is_per_contract: bool,
}

impl Units {
    /// The user's divisors replace the dialects' habits.
    pub fn new(file: &str, shape: &Shape, options: &ExportOptions) -> Units {
        let price = options.decimals(file, Field::Price);
        let usual_strike = if shape.has(Habit::StrikesInThousandths) { 3 } else { 0 };
        Units {
            price_decimals: price.unwrap_or(0),
            strike_decimals: options.decimals(file, Field::Strike).unwrap_or(usual_strike),
            may_be_billionths: price.is_none() && shape.has(Habit::PricesInBillionths),
            is_per_contract: price.is_none() && shape.has(Habit::PricePerContract),
        }
    }

    /// Dollars, with their sign. A marker for no price gives zero.
    #[inline]
    pub fn price(&self, text: &str, notation: &Notation) -> Result<Price, &'static str> {
        if text.len() > 10 && is_no_price(text) {
            return Ok(Price::ZERO);
        }
        // Some brokers write a price as `@0.70`.
        let text = text.strip_prefix('@').unwrap_or(text);
        if self.may_be_billionths {
            let price = notation.nearest_price(text, 9)?;
            if price >= LEAST_IN_BILLIONTHS {
                return Ok(without_noise(price));
            }
        }
        notation.nearest_price(text, self.price_decimals).map(without_noise)
    }

    pub fn strike(&self, text: &str, notation: &Notation) -> Result<Price, &'static str> {
        notation.nearest_price(text, self.strike_decimals).map(without_noise)
    }
}

/// A float that only starts like a marker, such as 1.797693, has no exponent.
fn is_no_price(text: &str) -> bool {
    let is_huge = text.contains(['e', 'E']) || !text.get(..2).is_some_and(|it| it.contains('.'));
    is_huge && NO_PRICE.iter().any(|start| text.starts_with(start))
}

/// The price that a float stands for: 2.60 for 2.5999999.
#[inline]
fn without_noise(price: Price) -> Price {
    let nanos = price.nanos();
    let below = nanos.rem_euclid(GRID_NANOS);
    let noise = if below < GRID_NANOS / 2 { below } else { below - GRID_NANOS };
    match noise.abs() <= nanos.abs() / FLOAT_PRECISION {
        true => Price::from_nanos(nanos.saturating_sub(noise)),
        false => price,
    }
}
