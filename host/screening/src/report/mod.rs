//! What a screening found.

mod chart;
mod html;
mod records;
mod table;
pub mod words;

use std::borrow::Cow;

use tickgate_review::{Finding, Reviewer};
use tickgate_types::review::{Action, Paragraph, ReviewKind, Ruling};
use tickgate_types::{Names, Price, Time};

use crate::checks::{Doubt, Doubts, Reason};
use crate::evidence::Evidence;
use words::{counted, dollars, number};

/// The figures that head a report.
#[derive(Default)]
struct Totals {
    /// Trades that a filing could change.
    reviewable: usize,
    /// Those of them that need a Theoretical Price from the Exchange.
    undetermined: usize,
    /// Trades far from the market for which the rule gives no relief.
    barred: usize,
    /// Fills that get no ruling, since a file looks misread.
    withheld: usize,
    stake: Price,
    /// The part of it that the other side could claim from the firm whose fills these are.
    exposure: Price,
    first_deadline: Option<Time>,
}

/// The trades that are worth a filing, and the rulings that the files already brought about.
///
/// Findings are worked out as they are written, so even a report of every trade takes no memory.
pub struct Report {
    seen: Evidence,
    reviewer: Reviewer,
    names: Names,
    notes: Vec<String>,
    doubts: Doubts,
    all: bool,
    totals: Totals,
}

impl Report {
    pub(crate) fn new(
        mut seen: Evidence,
        reviewer: Reviewer,
        names: Names,
        mut notes: Vec<String>,
        all: bool,
    ) -> Report {
        seen.ruled.sort_by_key(|finding| finding.execution.index);
        if seen.unquoted > 0 {
            notes.push(format!(
                "{} came before every quote or over 20 minutes after the latest one; check that \
                 the files share a date and a time zone (--date, --time-zone)",
                counted(seen.unquoted, "trade")
            ));
        }
        let doubts = std::mem::take(&mut seen.checks).finish(&names);
        let mut totals = Totals::default();
        for index in 0..reviewer.executions() {
            if doubts.about(index).is_some() {
                totals.withheld += 1;
                continue;
            }
            let found = reviewer.screen(index, false);
            let open = || found.iter().filter(|finding| !finding.stands());
            totals.reviewable += usize::from(open().next().is_some());
            totals.barred += usize::from(!found.is_empty() && open().next().is_none());
            let undetermined =
                |finding: &Finding| finding.ruling.action == Action::NeedsTheoretical;
            totals.undetermined += usize::from(open().any(undetermined));
            for finding in open() {
                let stake = finding.stake.unwrap_or_default();
                totals.stake = totals.stake + stake;
                if words::is_against_own(finding) {
                    totals.exposure = totals.exposure + stake;
                }
                let deadlines = [totals.first_deadline, finding.ruling.deadline];
                totals.first_deadline = deadlines.into_iter().flatten().min();
            }
            if let (Some(trails), Some(first)) = (&mut seen.trails, open().next()) {
                trails.start(&first.execution, &reviewer);
            }
        }
        Report { seen, reviewer, names, notes, doubts, all, totals }
    }

    /// In the order of their trades.
    fn findings(&self) -> impl Iterator<Item = Cow<'_, Finding>> {
        let mut ruled = &self.seen.ruled[..];
        (0..self.reviewer.executions()).flat_map(move |index| {
            let made;
            (made, ruled) = ruled.split_at(ruled.partition_point(|it| it.execution.index <= index));
            let doubt = self.doubts.about(index);
            let lists_all = self.all || doubt.is_some();
            let expected = self.reviewer.screen(index, lists_all).into_iter();
            let listed = expected.filter(|finding| lists_all || !finding.stands());
            let mut found: Vec<_> =
                made.iter().map(Cow::Borrowed).chain(listed.map(Cow::Owned)).collect();
            if let Some(reason) = doubt {
                // A ruling such as an agreement or a halt's does not rest on the market.
                let rests_on_market =
                    |it: &mut Cow<Finding>| it.ground.is_some() || it.ruling.theoretical.is_some();
                let doubted: Vec<_> = found.extract_if(.., rests_on_market).collect();
                found.extend(doubted.first().map(|it| Cow::Owned(withheld(it, reason))));
            }
            found
        })
    }

    /// What was assumed, and what was passed over.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looks misread, with its likely cause.
    pub fn warnings(&self) -> &[String] {
        &self.doubts.warnings
    }

    /// The outcome, in one line.
    pub fn summary(&self) -> String {
        let Totals { reviewable, undetermined, barred, withheld, stake, exposure, first_deadline } =
            self.totals;
        let (trades, version) =
            (counted(self.reviewer.executions(), "trade"), self.reviewer.version());
        let reviewable = number(reviewable);
        let mut parts =
            vec![format!("{trades} screened under Rule 521 ({version}): {reviewable} reviewable")];
        if stake > Price::ZERO {
            parts.push(format!("{} at stake", dollars(stake)));
        }
        if exposure > Price::ZERO {
            parts.push(format!("of which the other side could claim {}", dollars(exposure)));
        }
        if undetermined > 0 {
            parts.push(format!("{} without a Theoretical Price", number(undetermined)));
        }
        parts
            .extend(first_deadline.map(|time| format!("first deadline {} ET", words::dated(time))));
        if !self.seen.ruled.is_empty() {
            parts.push(format!("{} already made", counted(self.seen.ruled.len(), "ruling")));
        }
        if barred > 0 {
            parts.push(format!("{} off the market with no relief (see --all)", number(barred)));
        }
        if withheld > 0 {
            parts.push(format!("{} not ruled on because a file looks misread", number(withheld)));
        }
        parts.join(", ")
    }
}

/// What stands in place of a finding on a market that is in doubt.
fn withheld(finding: &Finding, reason: Reason) -> Finding {
    let Finding { execution, ruling: given, .. } = finding;
    let (series, rule) = (execution.series, Paragraph::NoValidQuotes);
    let mut ruling =
        Ruling::new(execution.time, &given.trade, given.subject, series, execution.terms, rule);
    ruling.action = Action::NeedsTheoretical;
    ruling.reason = reason.words();
    // A price far off the market may be a true error, whose time to file is running.
    ruling.deadline =
        given.deadline.filter(|_| matches!(reason, Reason::Own(Doubt::FarAbove | Doubt::FarBelow)));
    let ground = Some(ReviewKind::Obvious);
    Finding { execution: *execution, ground, ruling, catastrophic: None, stake: None }
}
