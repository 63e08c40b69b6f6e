//! A scenario whose prints come in any order. It is read twice, so only the prints are held.

use std::cmp::Reverse;

use tickgate_types::{Input, Names, Source, SourceError};

use super::scenario::{Scenario, is_print};
use crate::document::{Content, Document};

pub(crate) struct SortedPrints {
    /// With their lines; the earliest is last.
    prints: Vec<(Input, u64)>,
    others: Scenario,
    next_other: Option<(Input, u64)>,
    line: u64,
}

/// False if the document surely has no print. Far quicker than parsing it.
pub(crate) fn mentions_prints(document: Document) -> Result<bool, SourceError> {
    let (Content::Json(mut lines) | Content::Table(mut lines)) = document.content else {
        return Ok(false);
    };
    while lines.advance()? {
        let line = lines.line();
        let word_at =
            |at: usize| line[at..].get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"print"));
        // A JSON escape could spell the word too.
        if memchr::memchr3_iter(b'p', b'P', b'\\', line).any(|at| line[at] == b'\\' || word_at(at))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

impl SortedPrints {
    /// Takes two readers of the same file.
    pub fn new(
        mut first: Scenario,
        mut others: Scenario,
        names: &mut Names,
    ) -> Result<SortedPrints, SourceError> {
        (first.prints_in_any_order, others.prints_in_any_order) = (true, true);
        let mut prints = Vec::new();
        while let Some(input) = first.next(names)? {
            if is_print(&input) {
                prints.push((input, first.line()));
            }
        }
        prints.sort_unstable_by_key(|(input, line)| Reverse((input.time, *line)));
        Ok(SortedPrints { prints, others, next_other: None, line: 0 })
    }
}

impl Source for SortedPrints {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        while self.next_other.is_none()
            && let Some(input) = self.others.next(names)?
        {
            self.next_other = (!is_print(&input)).then(|| (input, self.others.line()));
        }
        let rank = |(input, line): &(Input, u64)| (input.time, *line);
        let other = self.next_other.as_ref().map(rank);
        let print = self.prints.pop_if(|print| other.is_none_or(|other| rank(print) < other));
        let Some((input, line)) = print.or_else(|| self.next_other.take()) else { return Ok(None) };
        self.line = line;
        Ok(Some(input))
    }

    fn place(&self) -> String {
        format!("{}:{}", self.others.name(), self.line)
    }

    fn warnings(&mut self) -> Vec<String> {
        self.others.warnings()
    }
}
