//! Times as text, asking the time-zone rules once a minute.

use tickgate_types::Time;

const SECOND: i64 = 1_000_000_000;
const MINUTE: i64 = 60 * SECOND;
/// Where the seconds start in `2026-01-02T09:30:00.000000000-05:00`.
const SECONDS_AT: usize = 17;

#[derive(Debug, Default)]
pub(super) struct Stamps {
    latest: Option<Time>,
    text: Vec<u8>,
}

impl Stamps {
    /// The same text as `Time`'s `Display`.
    #[inline]
    pub fn rfc_3339(&mut self, time: Time) -> &[u8] {
        if self.latest != Some(time) {
            self.move_to(time);
        }
        &self.text
    }

    fn move_to(&mut self, time: Time) {
        let (nanos, latest) = (time.nanos(), self.latest.replace(time));
        // Before 1883, New York's offset was not a whole number of minutes.
        if nanos < 0 || latest.is_none_or(|at| at.nanos().div_euclid(MINUTE) != nanos / MINUTE) {
            self.text = time.to_string().into_bytes();
            return;
        }
        let (seconds, fraction) = self.text[SECONDS_AT..SECONDS_AT + 12].split_at_mut(2);
        overwrite(seconds, (nanos % MINUTE / SECOND) as u32);
        overwrite(&mut fraction[1..], (nanos % SECOND) as u32);
    }
}

#[inline]
fn overwrite(digits: &mut [u8], mut value: u32) {
    for digit in digits.iter_mut().rev() {
        *digit = b'0' + (value % 10) as u8;
        value /= 10;
    }
}
