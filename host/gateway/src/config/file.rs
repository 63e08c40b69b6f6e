//! Reading the TOML file, and the values that it spells as text.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::Path;

use serde::{Deserialize, Deserializer, de};
use tickgate_types::SourceError;
use tickgate_types::review::RuleVersion;

use crate::{Config, Error};

impl Config {
    /// Reads a TOML file. Its paths are relative to it.
    pub fn load(path: &Path) -> Result<Config, Error> {
        let fault = |line: Option<usize>, cause: String| {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            Error::File(SourceError { place: format!("{}{line}", path.display()), cause })
        };
        let text = read_text(path).map_err(|cause| fault(None, cause))?;
        let mut config: Config = toml::from_str(&text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start));
            let cause = tickgate_formats::Escaped(error.message()).to_string();
            fault(before.map(|before| 1 + before.matches('\n').count()), cause)
        })?;
        let journal = config.journal.as_ref();
        config.control = config.control.or(journal.map(|folder| folder.join("control.sock")));
        let captures = config.feeds.iter_mut().map(|feed| &mut feed.capture);
        let paths = [&mut config.journal, &mut config.scenario, &mut config.control];
        for relative in captures.chain(paths).flatten() {
            *relative = path.parent().unwrap_or(path).join(&*relative);
        }
        config.check().map_err(|cause| fault(None, cause))?;
        Ok(config)
    }
}

/// TOML is UTF-8, but Windows tools also save UTF-16, with a mark that says so.
fn read_text(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>()).ok()
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        _ => String::from_utf8(bytes).ok(),
    };
    text.ok_or_else(|| "the file is not UTF-8; save it as UTF-8".into())
}

pub(super) fn number<const N: u32>() -> u32 {
    N
}

pub(super) fn own_pace() -> f64 {
    1.0
}

pub(super) fn loopback() -> Ipv4Addr {
    Ipv4Addr::LOCALHOST
}

pub(super) fn rule_version<'de, D: Deserializer<'de>>(
    value: D,
) -> Result<Option<RuleVersion>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "2015 or 2022")]
    enum Year {
        Number(u32),
        Text(String),
    }
    let text = match Year::deserialize(value)? {
        Year::Number(year) => year.to_string(),
        Year::Text(text) => text,
    };
    text.parse().map(Some).map_err(de::Error::custom)
}

fn parse_address<E: de::Error>(text: &str) -> Result<SocketAddr, E> {
    let local = text.strip_prefix("localhost:").and_then(|port| port.parse().ok());
    let local = local.map(|port| SocketAddr::new(IpAddr::V4(loopback()), port));
    local.or(text.parse().ok()).ok_or_else(|| {
        E::custom(format!("{text:?} is not an address and port, such as \"127.0.0.1:9001\""))
    })
}

pub(super) fn address<'de, D: Deserializer<'de>>(value: D) -> Result<SocketAddr, D::Error> {
    parse_address(&String::deserialize(value)?)
}

pub(super) fn some_address<'de, D: Deserializer<'de>>(
    value: D,
) -> Result<Option<SocketAddr>, D::Error> {
    address(value).map(Some)
}

pub(super) fn addresses<'de, D: Deserializer<'de>>(value: D) -> Result<Vec<SocketAddr>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "an address and port, or a list of them")]
    enum Texts {
        One(String),
        Many(Vec<String>),
    }
    match Texts::deserialize(value)? {
        Texts::One(text) => Ok(vec![parse_address(&text)?]),
        Texts::Many(texts) => texts.iter().map(|text| parse_address(text)).collect(),
    }
}
