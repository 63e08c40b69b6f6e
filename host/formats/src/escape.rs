//! Users' text, made safe for a terminal.

use std::borrow::Cow;
use std::fmt::{self, Write};

const EXCERPT_CHARS: usize = 60;

/// Shows text with its control characters, and those that reorder or hide text, as escapes.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

pub(crate) fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.contains(is_unsafe) {
            return f.write_str(self.0);
        }
        self.0.chars().try_for_each(|c| match is_unsafe(c) {
            true => write!(f, "{}", c.escape_default()),
            false => f.write_char(c),
        })
    }
}

/// Text as one cell of a comma-separated file, which a spreadsheet will not take for a formula.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    if !is_formula && !text.contains(|c| matches!(c, ',' | ';' | '"') || is_unsafe(c)) {
        return text.into();
    }
    let guard = if is_formula { "'" } else { "" };
    format!("\"{guard}{}\"", Escaped(&text.replace('"', "\"\""))).into()
}

/// Text for an error message: escaped, in backquotes, and cut short if it is long.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(EXCERPT_CHARS) {
        Some((end, _)) => format!("`{}...`", Escaped(&text[..end])),
        None => format!("`{}`", Escaped(text)),
    }
}
