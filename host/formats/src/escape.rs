//! Users' text, made safe for a terminal.

use std::borrow::Cow;
use std::fmt::{self, Write};

const EXCERPT_CHARS: usize = 60;

/// Shows text with its control characters, and those that reorder or hide text, as escapes.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

fn is_unsafe(c: char) -> bool {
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

/// The characters that a JSON string holds as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repertoire {
    /// Printable ASCII.
    Ascii,
    /// All that is safe on a terminal.
    Unicode,
}

/// Appends a JSON string. It escapes more than JSON requires, since it may be shown on a terminal.
pub fn json_string(out: &mut Vec<u8>, text: &str, repertoire: Repertoire) {
    out.push(b'"');
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\');
    // Without an early exit, many bytes are tested at once.
    if text.bytes().fold(true, |all, byte| all & is_plain(byte)) {
        out.extend_from_slice(text.as_bytes());
    } else {
        for c in text.chars() {
            if is_unsafe(c) || (repertoire == Repertoire::Ascii && !c.is_ascii()) {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    out.extend_from_slice(format!("\\u{unit:04x}").as_bytes());
                }
            } else {
                out.extend(matches!(c, '"' | '\\').then_some(b'\\'));
                out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
    out.push(b'"');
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
