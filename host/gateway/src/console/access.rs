//! Who may read the console, and who may see members in it.

use std::net::IpAddr;

use hyper::header::HOST;
use hyper::http::uri::Authority;

use crate::admin::http::Call;
use crate::config::Console;

/// A proxy that adds one of these stands for a caller who may be anywhere.
const PROXY_HEADERS: [&str; 6] =
    ["forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip"];

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// The request is for a host name that the console was not given. Another site can make its
    /// own name lead here, but cannot make a browser send one of ours.
    Refused,
    WithoutMembers,
    Whole,
}

impl Access {
    pub(super) fn of(call: &Call, console: &Console) -> Access {
        let Some(host) = host(call) else { return Access::Refused };
        let local = call.local.ip().to_canonical();
        let address = host.parse::<IpAddr>().ok().map(|address| address.to_canonical());
        let is_own = address == Some(local)
            || address == Some(console.listen.ip())
            || local.is_loopback() && host.eq_ignore_ascii_case("localhost");
        let is_given = |given: &String| {
            given.eq_ignore_ascii_case(&host) || address.is_some() && given.parse().ok() == address
        };
        if !is_own && !console.hosts.iter().any(is_given) {
            return Access::Refused;
        }
        let is_direct = is_own
            && console.listen.ip().to_canonical().is_loopback()
            && call.peer.ip().to_canonical().is_loopback()
            && !PROXY_HEADERS.iter().any(|&name| call.head.headers.contains_key(name));
        if is_direct { Access::Whole } else { Access::WithoutMembers }
    }
}

/// The one host that a request names. Its port is left out, since a tunnel may change that.
fn host(call: &Call) -> Option<String> {
    let mut headers = call.head.headers.get_all(HOST).iter();
    let authority = Authority::try_from(headers.next()?.as_bytes()).ok()?;
    let is_plain = headers.next().is_none()
        && !authority.as_str().contains('@')
        && call.head.uri.authority().is_none_or(|target| *target == authority);
    is_plain.then(|| authority.host().trim_matches(['[', ']']).to_owned())
}

#[cfg(test)]
mod tests {
    use super::Access::{Refused, Whole, WithoutMembers};
    use super::*;

    #[test]
    fn members_are_named_only_where_both_ends_and_the_host_are_loopback() {
        let cases = [
            // Listens on, was reached at, by, as.
            ("127.0.0.1", "127.0.0.1", "127.0.0.1", "LocalHost:1", Whole),
            ("[::1]", "[::1]", "[::1]", "[::1]:9006", Whole),
            ("127.0.0.1", "127.0.0.1", "192.0.2.7", "127.0.0.1", WithoutMembers),
            ("0.0.0.0", "127.0.0.1", "127.0.0.1", "localhost", WithoutMembers),
            ("0.0.0.0", "192.0.2.1", "192.0.2.7", "192.0.2.1:9006", WithoutMembers),
            ("[::]", "[::ffff:192.0.2.1]", "[::ffff:192.0.2.7]", "192.0.2.1", WithoutMembers),
            ("192.0.2.1", "192.0.2.1", "192.0.2.7", "venue.example", WithoutMembers),
            ("0.0.0.0", "192.0.2.1", "192.0.2.7", "localhost", Refused),
            ("0.0.0.0", "192.0.2.1", "192.0.2.7", "192.0.2.2", Refused),
        ];
        for (listen, local, peer, host, access) in cases {
            let settings = format!("listen = '{listen}:9006'\nhosts = ['venue.example']");
            let request = hyper::Request::get("/").header(HOST, host).body(()).unwrap();
            let call = Call {
                head: request.into_parts().0,
                local: format!("{local}:9006").parse().unwrap(),
                peer: format!("{peer}:50000").parse().unwrap(),
            };
            let console = toml::from_str(&settings).unwrap();
            assert_eq!(Access::of(&call, &console), access, "{listen} from {peer} as {host}");
        }
    }
}
