//! Times as this program writes them, of which many in a row differ only in their seconds.

use tickgate_types::Time;

/// The length of `2026-01-02T09:30:00.000000000-05:00`, and where its seconds are.
const BYTES: usize = 35;
const SECONDS: std::ops::Range<usize> = 17..29;
const NANOS_PER_MINUTE: i64 = 60_000_000_000;

/// The minute of the latest such time.
#[derive(Debug, Default)]
pub(super) struct Minute(Option<([u8; BYTES], i64)>);

impl Minute {
    /// The time, if it is in that minute.
    #[inline]
    pub fn read(&self, text: &str) -> Option<Time> {
        let (known, start) = self.0.as_ref()?;
        let text: &[u8; BYTES] = text.as_bytes().try_into().ok()?;
        let is_same = text[..SECONDS.start] == known[..SECONDS.start]
            && text[SECONDS.end..] == known[SECONDS.end..];
        Some(Time::from_nanos(start + nanos(text).filter(|_| is_same)?))
    }

    /// Takes the minute of a text that has been read as `time`, if the text has that form.
    pub fn learn(&mut self, text: &str, time: Time) {
        let Ok(text) = <[u8; BYTES]>::try_from(text.as_bytes()) else { return };
        let has_form = matches!(
            text[..],
            [_, _, _, _, b'-', _, _, b'-', _, _, b'T', _, _, b':', _, _, b':', ..]
        ) && matches!(text[SECONDS.end..], [b'+' | b'-', _, _, b':', _, _]);
        if let Some(nanos) = nanos(&text).filter(|_| has_form) {
            self.0 = Some((text, time.nanos() - nanos));
        }
    }
}

/// Since the start of the minute.
#[inline]
fn nanos(text: &[u8; BYTES]) -> Option<i64> {
    let [tens, ones, b'.', fraction @ ..] = &text[SECONDS] else { return None };
    let mut are_digits = true;
    let mut nanos = 0;
    for byte in [tens, ones].into_iter().chain(fraction) {
        are_digits &= byte.is_ascii_digit();
        nanos = nanos * 10 + i64::from(byte & 0xf);
    }
    (are_digits && nanos < NANOS_PER_MINUTE).then_some(nanos)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_valid_time_in_the_same_minute_and_zone_is_read() {
        let mut minute = Minute::default();
        let after_open = |nanos| Time::from_nanos(Time::START.nanos() + nanos);
        minute.learn("2026-01-02T09:30:01.000000005-05:00", after_open(1_000_000_005));
        let read = minute.read("2026-01-02T09:30:59.999999998-05:00");
        assert_eq!(read, Some(after_open(59_999_999_998)));
        for other in [
            "2026-01-02T09:31:00.000000000-05:00",
            "2026-01-02T09:30:00.000000000-04:00",
            "2026-01-02T09:30:60.000000000-05:00",
            "2026-01-02T09:30:00.00000000a-05:00",
            "2026-01-02T09:30:00:000000000-05:00",
            "2026-01-02T09:30:00.00000000-05:00",
        ] {
            assert_eq!(minute.read(other), None, "{other}");
        }
    }
}
