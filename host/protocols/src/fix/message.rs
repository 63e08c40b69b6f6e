//! Finds a message in a stream and its fields in the message.

use std::fmt;

use tickgate_types::{Price, Time};

use super::{BEGIN, SOH, checksum, parse_price, parse_time, parse_uint, tag};

/// The most fields in a message, not counting its version, length and checksum.
pub const MAX_FIELDS: usize = 96;

/// Some engines pad the body length with zeros.
const MAX_LENGTH_DIGITS: usize = 10;
/// The longest BeginString of another version.
const MAX_VERSION_BYTES: usize = 16;
const TRAILER_BYTES: usize = 7;

/// Why a stream does not start with a message. FIX has a receiver ignore such bytes: see [`resync`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// It starts with something else, such as another version.
    #[error("the message does not start with 8=FIX.4.2 and BodyLength (9)")]
    Begin,
    /// The length is no number, or the checksum is not where it says.
    #[error("BodyLength (9) is wrong")]
    Length,
    /// It announces more than the receiver takes.
    #[error("the message is over the limit of {0} bytes")]
    TooLong(usize),
    /// The bytes were changed on the way.
    #[error("CheckSum (10) is wrong")]
    Checksum,
    /// The third field is not the message type.
    #[error("MsgType (35) is not the third field")]
    Type,
}

/// A fault in a well-framed message. It uses up a sequence number and earns a session Reject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// A field is not a number, `=` and a value.
    #[error("a field has no valid tag")]
    BadTag,
    /// A tag has nothing after its `=`.
    #[error("tag {0} has no value")]
    Empty(u32),
    /// A data field is not as long as the field before it says.
    #[error("tag {0} does not have its stated length")]
    DataLength(u32),
    /// More than [`MAX_FIELDS`].
    #[error("more than {MAX_FIELDS} fields")]
    TooManyFields,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Span {
    tag: u32,
    start: u16,
    end: u16,
}

/// A whole message with a right checksum, borrowed from the stream.
#[derive(Clone, PartialEq, Eq)]
pub struct Message<'a> {
    bytes: &'a [u8],
    spans: [Span; MAX_FIELDS],
    count: usize,
    flaw: Option<Flaw>,
}

impl<'a> Message<'a> {
    /// The message at the start of a stream and how many bytes it takes, or `None` until all of it
    /// has come. One of more than `limit` bytes (or 65,535) is refused as soon as its length is there.
    pub fn split(stream: &'a [u8], limit: usize) -> Result<Option<(Self, usize)>, FrameError> {
        Message::within(stream, bounds(stream, limit)?)
    }

    /// Like [`Message::split`], but it takes any BeginString, so that a client can be told that
    /// its [version](Message::version) is wrong.
    pub fn split_any_version(
        stream: &'a [u8],
        limit: usize,
    ) -> Result<Option<(Self, usize)>, FrameError> {
        let Some(start) = length_start(stream)? else { return Ok(None) };
        Message::within(stream, bounds_from(start, stream, limit)?)
    }

    fn within(
        stream: &'a [u8],
        bounds: Option<(usize, usize)>,
    ) -> Result<Option<(Self, usize)>, FrameError> {
        let Some((body, end)) = bounds else { return Ok(None) };
        let Some(bytes) = stream.get(..end + TRAILER_BYTES) else { return Ok(None) };
        if !bytes[end - 1..].starts_with(b"\x0110=") {
            return Err(FrameError::Length);
        }
        if bytes[end..] != checksum(&bytes[..end]) {
            return Err(FrameError::Checksum);
        }
        let mut message = Message { bytes, spans: [Span::default(); _], count: 0, flaw: None };
        message.index(body, end);
        if !bytes[body..].starts_with(b"35=") || message.spans[0].tag != tag::MSG_TYPE {
            return Err(FrameError::Type);
        }
        Ok(Some((message, bytes.len())))
    }

    /// Whether [`Message::split`] would give a message or an error. It reads only the length.
    pub fn is_ready(stream: &[u8], limit: usize) -> bool {
        let whole = |(_, end)| end + TRAILER_BYTES <= stream.len();
        bounds(stream, limit).map_or(true, |bounds| bounds.is_some_and(whole))
    }

    /// Notes every field that can be read, so that a flawed message still gives its sequence number.
    fn index(&mut self, mut at: usize, end: usize) {
        let mut data = None;
        while at < end {
            let rest = &self.bytes[at..end];
            let mut length = rest.iter().position(|&byte| byte == SOH).unwrap_or(rest.len());
            let flaw = match split_tag(&rest[..length]) {
                None => Some(Flaw::BadTag),
                Some((tag, start)) => {
                    let stated = data.take().filter(|&(data_tag, _)| data_tag == tag);
                    length = stated.map_or(length, |(_, size)| start.saturating_add(size));
                    if rest.get(length) != Some(&SOH) {
                        self.flaw.get_or_insert(Flaw::DataLength(tag));
                        return;
                    }
                    data = data_field(tag, &rest[start..length]);
                    self.push(Span { tag, start: (at + start) as u16, end: (at + length) as u16 })
                }
            };
            self.flaw = self.flaw.or(flaw);
            at += length + 1;
        }
    }

    fn push(&mut self, span: Span) -> Option<Flaw> {
        if span.start == span.end {
            return Some(Flaw::Empty(span.tag));
        }
        let Some(place) = self.spans.get_mut(self.count) else { return Some(Flaw::TooManyFields) };
        *place = span;
        self.count += 1;
        None
    }

    fn value(&self, span: &Span) -> &'a [u8] {
        &self.bytes[span.start.into()..span.end.into()]
    }

    /// The message as it came.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The value of tag 8.
    pub fn version(&self) -> &'a [u8] {
        self.bytes[2..].split(|&byte| byte == SOH).next().unwrap_or_default()
    }

    /// The value of tag 35.
    pub fn msg_type(&self) -> &'a [u8] {
        self.value(&self.spans[0])
    }

    /// The first fault among its fields. Faulty fields are left out of the others.
    pub fn flaw(&self) -> Option<Flaw> {
        self.flaw
    }

    /// The first tag that appears twice, which only a repeating group may.
    pub fn repeated_tag(&self) -> Option<u32> {
        let spans = &self.spans[..self.count];
        let repeats = |&(at, span): &(usize, &Span)| spans[..at].iter().any(|s| s.tag == span.tag);
        spans.iter().enumerate().find(repeats).map(|(_, span)| span.tag)
    }

    /// Each tag and value from the message type on, without the checksum.
    pub fn fields(&self) -> impl Iterator<Item = (u32, &'a [u8])> {
        self.spans[..self.count].iter().map(|span| (span.tag, self.value(span)))
    }

    /// The first value of `tag`, which is never empty.
    #[inline]
    pub fn get(&self, tag: u32) -> Option<&'a [u8]> {
        self.spans[..self.count].iter().find(|span| span.tag == tag).map(|span| self.value(span))
    }

    /// The value of `tag`, if it is there and is UTF-8.
    pub fn text(&self, tag: u32) -> Option<&'a str> {
        str::from_utf8(self.get(tag)?).ok()
    }

    /// The value of `tag`, if it is there and is a whole number.
    pub fn uint(&self, tag: u32) -> Option<u64> {
        parse_uint(self.get(tag)?)
    }

    /// The value of `tag`, if it is there and is a decimal number.
    pub fn price(&self, tag: u32) -> Option<Price> {
        parse_price(self.get(tag)?)
    }

    /// The value of `tag`, if it is there and is a UTC timestamp.
    pub fn time(&self, tag: u32) -> Option<Time> {
        parse_time(self.get(tag)?)
    }

    /// Whether `tag` is there and is `Y`.
    pub fn flag(&self, tag: u32) -> bool {
        self.get(tag) == Some(b"Y")
    }
}

/// With `|` for SOH, and other control characters escaped.
impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = self.bytes[..self.bytes.len() - 1].split(|&byte| byte == SOH);
        fields.into_iter().try_for_each(|field| write!(f, "{}|", field.escape_ascii()))
    }
}

impl fmt::Debug for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// How many bytes to drop after a [`FrameError`]: those before the next place, other than the
/// first, where a message could start.
pub fn resync(stream: &[u8]) -> usize {
    (1..stream.len()).find(|&at| may_begin(&stream[at..])).unwrap_or(stream.len())
}

fn may_begin(stream: &[u8]) -> bool {
    BEGIN.starts_with(&stream[..stream.len().min(BEGIN.len())])
}

/// Where the body starts and ends, once the length field is whole.
fn bounds(stream: &[u8], limit: usize) -> Result<Option<(usize, usize)>, FrameError> {
    if !may_begin(stream) {
        return Err(FrameError::Begin);
    }
    bounds_from(BEGIN.len(), stream, limit)
}

/// Where the value of BodyLength starts under any BeginString, once that is whole.
fn length_start(stream: &[u8]) -> Result<Option<usize>, FrameError> {
    if may_begin(stream) {
        return Ok(Some(BEGIN.len()));
    }
    let rest = stream.strip_prefix(b"8=").ok_or(FrameError::Begin)?;
    let version = rest.iter().take_while(|byte| byte.is_ascii_graphic() && **byte != b'=').count();
    let mark = &rest[version..rest.len().min(version + 3)];
    if version > MAX_VERSION_BYTES || !b"\x019=".starts_with(mark) {
        return Err(FrameError::Begin);
    }
    Ok((mark.len() == 3).then_some(2 + version + 3))
}

/// [`bounds`], for a length whose digits begin at `start`.
fn bounds_from(
    start: usize,
    stream: &[u8],
    limit: usize,
) -> Result<Option<(usize, usize)>, FrameError> {
    let (limit, mut length) = (limit.min(u16::MAX.into()), 0);
    for (digits, &byte) in stream.iter().skip(start).enumerate() {
        let body = start + digits + 1;
        match byte {
            b'0'..=b'9' if digits < MAX_LENGTH_DIGITS => {
                length = length * 10 + usize::from(byte - b'0');
            }
            SOH if length > 0 => {}
            _ => return Err(FrameError::Length),
        }
        if body + length + TRAILER_BYTES > limit {
            return Err(FrameError::TooLong(limit));
        }
        if byte == SOH {
            return Ok(Some((body, body + length)));
        }
    }
    Ok(None)
}

/// A field's tag, and where its value starts.
fn split_tag(field: &[u8]) -> Option<(u32, usize)> {
    let equals = field.iter().position(|&byte| byte == b'=')?;
    let tag = u32::try_from(parse_uint(&field[..equals])?).ok().filter(|&tag| tag > 0)?;
    Some((tag, equals + 1))
}

/// For a length field, the tag and size of the data field after it, which may hold SOH.
fn data_field(tag: u32, value: &[u8]) -> Option<(u32, usize)> {
    let data_tag = match tag {
        93 => 89,
        90 | 95 | 212 | 348 | 350 | 352 | 354 | 356 | 358 | 360 | 362 | 364 | 445 => tag + 1,
        _ => return None,
    };
    Some((data_tag, parse_uint(value)?.try_into().ok()?))
}
