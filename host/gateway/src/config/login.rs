//! Who may connect.

use std::fmt;
use std::net::IpAddr;

use ipnet::IpNet;
use serde::Deserialize;
use subtle::ConstantTimeEq;

use super::values::networks;

/// One login, good for MEO, FIX and the gap-fill server. A drop copy's is for FIX alone.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Login {
    /// The MPID that it trades as.
    pub member: String,
    /// The SesM username.
    pub username: String,
    /// The SesM computer id.
    pub computer_id: String,
    /// The FIX SenderCompID, if that is not the username.
    pub comp_id: Option<String>,
    /// Cancel its orders, but for GTC ones, when its connection ends.
    #[serde(default)]
    pub cancel_on_disconnect: bool,
    /// Let a card in front answer its doomed MEO orders, before the journal has them.
    #[serde(default)]
    pub card_replies: bool,
    /// Heed the SLAP codes of its MEO orders, and let it purge by them.
    #[serde(default)]
    pub slap: bool,
    /// The addresses that it may come from. Without them it may come from any.
    #[serde(default, deserialize_with = "networks")]
    pub from: Option<Vec<IpNet>>,
    /// What its FIX Logon must carry.
    pub password: Option<Password>,
    /// The FIX that it speaks.
    #[serde(default)]
    pub dialect: Dialect,
    /// It cannot trade, and gets all of its member's fills, busts and corrections by FIX.
    #[serde(default)]
    pub drop_copy: bool,
}

/// The fields and values of a login's FIX messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// Those of MIAX's FIX Order Interface, which need tickgate's dictionary.
    #[default]
    #[serde(alias = "MIAX")]
    Miax,
    /// MIAX's tags have defaults, and reports pass a stock FIX 4.2 dictionary.
    Standard,
}

impl Login {
    pub(crate) fn comp_id(&self) -> &str {
        self.comp_id.as_deref().unwrap_or(&self.username)
    }

    pub(crate) fn may_come_from(&self, address: IpAddr) -> bool {
        let is_within = |network: &IpNet| network.contains(&address.to_canonical());
        self.from.as_ref().is_none_or(|networks| networks.iter().any(is_within))
    }
}

/// A secret, which is never shown.
#[derive(Clone, Deserialize)]
pub struct Password(pub(super) String);

impl Password {
    pub(crate) fn matches(&self, given: &[u8]) -> bool {
        self.0.as_bytes().ct_eq(given).into()
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password")
    }
}
