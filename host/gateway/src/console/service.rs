//! The console's port: the page's files, and its view.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use hyper::header::{ALLOW, HeaderValue};
use hyper::{Method, Response, StatusCode};

use super::access::Access;
use super::queries::NoAnswer;
use super::viewer::{Viewer, Wanted};
use crate::admin::Remote;
use crate::admin::http::{Call, HttpServer, Service, response};
use crate::config::{Config, Console};
use crate::error::Error;

pub(crate) const MAX_CONNECTIONS: usize = 32;

const SCRIPT: &str = "text/javascript; charset=utf-8";
/// Each file's path, kind and text.
const FILES: [(&str, &str, &str); 9] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/console.css", "text/css; charset=utf-8", include_str!("page/console.css")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/chart.js", SCRIPT, include_str!("page/chart.js")),
    ("/elements.js", SCRIPT, include_str!("page/elements.js")),
    ("/format.js", SCRIPT, include_str!("page/format.js")),
    ("/gateway.js", SCRIPT, include_str!("page/gateway.js")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/series.js", SCRIPT, include_str!("page/series.js")),
];

/// On every response. With Trusted Types, a browser refuses to read any string as markup.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'; trusted-types 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
];

/// `None` if the settings have no console.
pub(crate) fn start(config: &Config, remote: Remote) -> Result<Option<HttpServer>, Error> {
    let Some(console) = &config.console else { return Ok(None) };
    let viewer = Mutex::new(Viewer::new(config, console.card, remote));
    match HttpServer::start(console.listen, ConsoleService { settings: console.clone(), viewer }) {
        // Nobody asked for this one, and the sample venue has always run without its port.
        Err(error) if config.sample_series => {
            log::warn!("{error}; going on without the console");
            Ok(None)
        }
        started => started.map(Some),
    }
}

struct ConsoleService {
    settings: Console,
    /// Callers take turns at it. The matching thread never takes this lock.
    viewer: Mutex<Viewer>,
}

impl Service for ConsoleService {
    fn connections(&self) -> usize {
        MAX_CONNECTIONS
    }

    fn patience(&self) -> Duration {
        Duration::from_secs(20)
    }

    fn respond(&self, call: &Call) -> Response<String> {
        let mut response = self.route(call);
        for (name, value) in HEADERS {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

impl ConsoleService {
    fn route(&self, call: &Call) -> Response<String> {
        let access = Access::of(call, &self.settings);
        if access == Access::Refused {
            let cause = "the console does not answer to this host name; see `console.hosts`";
            return refusal(StatusCode::FORBIDDEN, cause);
        }
        if call.head.method != Method::GET && call.head.method != Method::HEAD {
            let mut refusal = refusal(StatusCode::METHOD_NOT_ALLOWED, "the console is read-only");
            refusal.headers_mut().insert(ALLOW, HeaderValue::from_static("GET, HEAD"));
            return refusal;
        }
        let path = call.head.uri.path();
        if path == "/view" {
            return self.view(call.head.uri.query().unwrap_or_default(), access == Access::Whole);
        }
        match FILES.iter().find(|(known, ..)| *known == path) {
            Some(&(_, kind, text)) => response(StatusCode::OK, kind, text.into()),
            None => refusal(StatusCode::NOT_FOUND, "the console is at /"),
        }
    }

    fn view(&self, query: &str, names_members: bool) -> Response<String> {
        let wanted = match Wanted::parse(query) {
            Ok(wanted) => wanted,
            Err(cause) => return refusal(StatusCode::BAD_REQUEST, &cause),
        };
        let mut viewer = self.viewer.lock().unwrap_or_else(PoisonError::into_inner);
        match viewer.view(&wanted, names_members) {
            Ok(view) => {
                let json = serde_json::to_string(&view).expect("every key of a view is text");
                response(StatusCode::OK, "application/json", json)
            }
            Err(NoAnswer) => refusal(
                StatusCode::SERVICE_UNAVAILABLE,
                "the matching thread is not answering; it may be starting or stopping",
            ),
        }
    }
}

fn refusal(status: StatusCode, cause: &str) -> Response<String> {
    response(status, "text/plain; charset=utf-8", format!("{cause}\n"))
}
