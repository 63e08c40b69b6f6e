//! The events and rulings of Rule 521.
//!
//! A trade is named by text: a local trade by its number, a print by the id that it came with.
//! Fields have the same names in the event formats unless their comments say otherwise.

mod event;
mod filing;
mod print;
mod ruling;

pub use event::{
    Agreement, Appeal, AppealDecision, AwayFill, AwayRuling, Decision, Elected, Remedy,
    ReviewEvent, UnderlyingBust, UnderlyingQuote,
};
pub use filing::{MarketEvent, Review, ReviewKind, Totals};
pub use print::{Party, Print};
pub use ruling::{Action, Paragraph, Ruling, Subject, Terms};

keywords! {
    /// Which text of Rule 521 applies.
    #[derive(Default)]
    #[non_exhaustive]
    RuleVersion {
        /// A Customer's obvious error is nullified, and nothing looks forward after an opening.
        Of2015 = "2015",
        /// As amended in 2022.
        #[default]
        Of2022 = "2022",
    }
}

impl std::str::FromStr for RuleVersion {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<RuleVersion, Self::Err> {
        crate::Keyword::parse(text).ok_or("the versions of Rule 521 are 2015 and 2022")
    }
}
