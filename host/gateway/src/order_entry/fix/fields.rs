//! Reading a FIX message's fields, and the session Reject that a faulty one earns.

use std::fmt;

use tickgate_protocols::fix::{self, Fields, Message, tag};

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    BadTag,
    Missing,
    Empty,
    Value,
    Format,
    Clock,
    Later,
    CompId,
    Type,
    Repeated,
    Count,
    Lower,
}

/// What is wrong, and with which tag.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault(pub(super) Reason, pub(super) u32);

impl Fault {
    /// SessionRejectReason (373), which FIX 4.2 lacks for a repeated tag, and the text.
    fn meaning(self) -> (&'static str, &'static str) {
        match self.0 {
            Reason::BadTag => ("0", "a field has no valid tag, or there are too many"),
            Reason::Missing => ("1", "is required"),
            Reason::Empty => ("4", "has no value"),
            Reason::Value => ("5", "has a value that is not allowed"),
            Reason::Format => ("6", "has the wrong format"),
            Reason::Clock => ("10", "is more than 60 seconds from the gateway's clock"),
            Reason::Later => ("10", "is later than SendingTime (52)"),
            Reason::CompId => ("9", "is not that of the Logon"),
            Reason::Type => ("11", "is no message type of FIX"),
            Reason::Repeated => ("", "appears more than once"),
            Reason::Count => ("5", "is not the number of its group's entries"),
            Reason::Lower => ("5", "would lower the sequence number"),
        }
    }

    /// Whether FIX has a Logout follow the Reject.
    pub(super) fn ends_session(self) -> bool {
        matches!(self.0, Reason::Clock | Reason::Later | Reason::CompId)
    }

    /// The fields of the Reject of message `number`.
    pub(super) fn write(self, number: u64, kind: &[u8], fields: &mut Fields) {
        fields.uint(tag::REF_SEQ_NUM, number).text(tag::REF_MSG_TYPE, echo(kind));
        if self.1 > 0 {
            fields.uint(tag::REF_TAG_ID, self.1);
        }
        fields.text(tag::SESSION_REJECT_REASON, self.meaning().0).display(tag::TEXT, self);
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            0 => f.write_str(self.meaning().1),
            tag => write!(f, "tag {tag} {}", self.meaning().1),
        }
    }
}

/// As much of a client's value as a refusal repeats, since the journal keeps every refusal.
pub(super) fn echo(value: &[u8]) -> &[u8] {
    const MAX_BYTES: usize = 64;
    &value[..value.len().min(MAX_BYTES)]
}

/// Fields that a message must have.
pub(super) trait Required<'a> {
    fn required(&self, tag: u32) -> Result<&'a [u8], Fault>;

    fn parsed<T>(&self, tag: u32, parse: impl FnOnce(&'a [u8]) -> Option<T>) -> Result<T, Fault> {
        parse(self.required(tag)?).ok_or(Fault(Reason::Format, tag))
    }

    fn number(&self, tag: u32, allowed: impl FnOnce(&u64) -> bool) -> Result<u64, Fault> {
        Some(self.parsed(tag, fix::parse_uint)?).filter(allowed).ok_or(Fault(Reason::Value, tag))
    }

    /// The entry of `table` for a field of one character.
    fn code<T: Copy>(&self, tag: u32, table: &[(u8, T)]) -> Result<(u8, T), Fault> {
        let value = self.required(tag)?;
        table.iter().copied().find(|&(code, _)| value == [code]).ok_or(Fault(Reason::Value, tag))
    }
}

impl<'a> Required<'a> for Message<'a> {
    fn required(&self, tag: u32) -> Result<&'a [u8], Fault> {
        self.get(tag).ok_or(Fault(Reason::Missing, tag))
    }
}
