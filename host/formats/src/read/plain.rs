//! The usual JSON line, read without a general parser, which would take most of a run's time.

use super::record::{Form, Record};
use crate::field::{Field, Fields};

/// Fills the cleared record if the line is a flat object with known keys, no escape, and no white
/// space but a blank after a colon or a comma. `None` leaves the line, and any error in it, to the
/// general parser.
#[inline]
pub(super) fn fill(record: &mut Record, line: &str) -> Option<()> {
    let bytes = line.as_bytes();
    if bytes.first() != Some(&b'{') || bytes.iter().fold(false, |found, &it| found | is_special(it))
    {
        return None;
    }
    record.set_line(line);
    let after_blank = |at: usize| at + usize::from(bytes.get(at) == Some(&b' '));
    let mut seen = Fields::default();
    let mut at = 1;
    loop {
        let key_end = string_end(bytes, at)?;
        let field = Field::named(&line[at + 1..key_end]).filter(|&it| !seen.contains(it))?;
        seen.insert(field);
        if bytes.get(key_end + 1) != Some(&b':') {
            return None;
        }
        let start = after_blank(key_end + 2);
        let end = match bytes.get(start..)? {
            [b'"', ..] => {
                let end = string_end(bytes, start)?;
                record.set_span(field, Form::Text, start + 1..end);
                end + 1
            }
            [b'n', b'u', b'l', b'l', ..] => start + 4,
            value => {
                let (form, length) = match value {
                    [b't', b'r', b'u', b'e', ..] => (Form::Json, 4),
                    [b'f', b'a', b'l', b's', b'e', ..] => (Form::Json, 5),
                    _ => (Form::Number, number_length(value)?),
                };
                record.set_span(field, form, start..start + length);
                start + length
            }
        };
        match bytes[end..] {
            [b'}'] => return Some(()),
            [b',', ..] => at = after_blank(end + 1),
            _ => return None,
        }
    }
}

#[inline]
fn is_special(byte: u8) -> bool {
    (byte < b' ') | (byte == b'\\')
}

/// Where the string that opens at `start` closes.
#[inline]
fn string_end(bytes: &[u8], start: usize) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    if bytes.get(start) != Some(&b'"') {
        return None;
    }
    let mut at = start + 1;
    while let Some(&chunk) = bytes[at..].first_chunk() {
        // Each quotation mark becomes 0, and the lowest 0 is the first byte that borrows.
        let word = u64::from_le_bytes(chunk) ^ (ONES * u64::from(b'"'));
        let zeros = word.wrapping_sub(ONES) & !word & (ONES << 7);
        if zeros != 0 {
            return Some(at + zeros.trailing_zeros() as usize / 8);
        }
        at += chunk.len();
    }
    Some(at + bytes[at..].iter().position(|&byte| byte == b'"')?)
}

/// Of a number with no sign and no exponent.
#[inline]
fn number_length(bytes: &[u8]) -> Option<usize> {
    let digits = |from: usize| bytes[from..].iter().take_while(|it| it.is_ascii_digit()).count();
    let whole = Some(digits(0)).filter(|&count| count == 1 || count > 1 && bytes[0] != b'0')?;
    match bytes.get(whole) {
        Some(b'.') => Some(digits(whole + 1)).filter(|&it| it > 0).map(|it| whole + 1 + it),
        _ => Some(whole),
    }
}

#[cfg(test)]
mod tests {
    use super::super::json::fill_any;
    use super::*;

    #[test]
    fn whatever_it_takes_the_general_parser_reads_the_same() {
        let lines = [
            r#"{"type":"order","id":"é 1","series":"XYZ   260116C00100000","qty":10,"iso":true}"#,
            r#"{"type": "away", "bid": 0.05, "ask": null, "venue": "", "kill": false, "id": 0}"#,
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut taken = 0;
        for round in 0..100_000 {
            let mut line: Vec<char> = lines[round % 2].chars().collect();
            for _ in 0..random.usize(..3) {
                let at = random.usize(..line.len());
                let other = random.choice("\"\\,:{}[ \t.-e01".chars().collect::<Vec<_>>());
                line.splice(at..at + random.usize(..2), other.filter(|_| random.bool()));
            }
            let line = String::from_iter(line);
            let (mut plain, mut general) = (Record::default(), Record::default());
            if fill(&mut plain, &line).is_some() {
                taken += 1;
                assert_eq!(fill_any(&mut general, &line), Ok(()), "{line}");
                assert_eq!(general.unknown, None, "{line}");
                for &field in Field::ALL {
                    assert_eq!(plain.get(field), general.get(field), "{line}");
                    assert_eq!(plain.blank.contains(field), general.blank.contains(field));
                }
            }
        }
        assert!(taken > 50_000, "it took only {taken}");
    }
}
