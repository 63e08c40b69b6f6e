//! The `[console]` section.

use std::net::{Ipv6Addr, SocketAddr};

use serde::Deserialize;

use super::values::address;

/// The read-only web page.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Console {
    /// Port 0 takes any free port.
    #[serde(deserialize_with = "address")]
    pub listen: SocketAddr,
    /// The host names that it answers to, besides its own address and, on loopback, `localhost`.
    #[serde(default)]
    pub hosts: Vec<String>,
    /// How the page labels the card's figures. Only whoever attaches the card can know.
    #[serde(skip)]
    pub card: CardKind,
}

/// What a gateway's card is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CardKind {
    /// The gateway has not been told.
    #[default]
    Unknown,
    /// The software model.
    Model,
    /// The gateware in a simulator.
    Simulated,
    /// A PCI or UIO device.
    Device,
}

impl Console {
    pub(super) fn check(&self) -> Result<(), String> {
        let is_host = |host: &str| {
            let is_name = host.bytes().all(|c| c.is_ascii_alphanumeric() || b"-._".contains(&c));
            is_name && !host.is_empty() || host.parse::<Ipv6Addr>().is_ok()
        };
        match self.hosts.iter().find(|host| !is_host(host)) {
            Some(host) => Err(format!(
                "`hosts` takes names and addresses with no scheme, port or wildcard, such as \
                 \"gateway.example\", not {host:?}"
            )),
            None => Ok(()),
        }
    }
}
