//! The venue's name for a client order id: `AAAA:1001` from MEO, `AAAA/abc` from FIX.
//!
//! The member comes first, so no member can name another's order.

use tickgate_protocols::{Text, meo};
use tickgate_types::{Names, OrderId, Side};

/// The longest ClOrdID.
const MAX_FIX_ID: usize = 30;

/// Tickets and trade review keep an id in 31 bits. The rest of those is left for the operator's.
pub(crate) const MOST_CLIENT_IDS: usize = 2_000_000_000;

/// A name, built without allocating.
pub(crate) struct OrderName {
    bytes: [u8; 5 + MAX_FIX_ID],
    length: usize,
}

impl OrderName {
    pub(crate) fn meo(mpid: [u8; 4], id: u32) -> OrderName {
        OrderName::join(mpid, b':', itoa::Buffer::new().format(id).as_bytes())
    }

    /// An auto-replace id is one order in each product and side, such as `AAAA:1001@3B`.
    pub(crate) fn auto_replace(mpid: [u8; 4], id: u32, product: u32, side: Side) -> OrderName {
        let mut name = OrderName::meo(mpid, id);
        name.push([b"@", itoa::Buffer::new().format(product).as_bytes(), &[meo::side_code(side)]]);
        name
    }

    /// The reverse of [`OrderName::meo`], with an MPID that is padded with spaces.
    pub(crate) fn meo_parts(name: &str) -> Option<([u8; 4], u32)> {
        let (mpid, id) = name.split_once(':')?;
        Some((Text::new(mpid)?.0, id.parse().ok()?))
    }

    /// `None` unless the id is printable ASCII that fits.
    pub(crate) fn fix(mpid: [u8; 4], id: &[u8]) -> Option<OrderName> {
        let valid = id.len() <= MAX_FIX_ID && id.iter().all(|byte| matches!(byte, b' '..=b'~'));
        valid.then(|| OrderName::join(mpid, b'/', id))
    }

    fn join(mpid: [u8; 4], mark: u8, id: &[u8]) -> OrderName {
        let mut name = OrderName { bytes: [0; _], length: 0 };
        name.push([Text(mpid).trimmed(), &[mark], id]);
        name
    }

    #[inline]
    fn push(&mut self, parts: [&[u8]; 3]) {
        for part in parts {
            self.bytes[self.length..][..part.len()].copy_from_slice(part);
            self.length += part.len();
        }
    }

    /// `None` if it is new and there are `most` ids already.
    #[inline]
    pub(crate) fn handle(&self, names: &mut Names, most: usize) -> Option<OrderId> {
        if names.count::<OrderId>() >= most {
            return names.find(self.as_str());
        }
        let id = names.intern(self.as_str());
        if names.count::<OrderId>() == most {
            log::error!(
                "the day has had {most} order ids; new ones are refused until `ctl new-day`"
            );
        }
        Some(id)
    }

    pub(crate) fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).expect("every part is ASCII")
    }
}

/// The client's own part of a name.
pub(super) fn client_id(name: &str) -> &str {
    name.split_once([':', '/']).map_or(name, |(_, id)| id)
}

#[cfg(test)]
mod tests {
    use tickgate_types::Name;

    use super::*;

    #[test]
    fn a_full_day_takes_no_new_id_and_keeps_the_old_ones() {
        let mut names = Names::default();
        let mut handle = |id| OrderName::meo(*b"AAAA", id).handle(&mut names, 2).map(Name::index);
        assert_eq!([7, 8, 9, 7].map(&mut handle), [Some(0), Some(1), None, Some(0)]);
        assert_eq!(names.count::<OrderId>(), 2);
    }
}
