//! The metrics' port.

use std::time::Duration;

use hyper::{Method, Response, StatusCode};

use super::http::{Call, Service, response};
use super::mailbox::{self, Remote};
use super::request::{Reply, Request};
use super::text;

const KIND: &str = "text/plain; version=0.0.4; charset=utf-8";

pub(crate) struct Metrics(pub(crate) Remote);

impl Service for Metrics {
    fn connections(&self) -> usize {
        16
    }

    /// Long enough to say that the gateway is not answering.
    fn patience(&self) -> Duration {
        mailbox::PATIENCE + Duration::from_secs(20)
    }

    fn respond(&self, call: &Call) -> Response<String> {
        if call.head.method != Method::GET || call.head.uri.path() != "/metrics" {
            let hint = "the metrics are at GET /metrics\n";
            return response(StatusCode::NOT_FOUND, KIND, hint.into());
        }
        let Ok(Reply::Status(status)) = self.0.ask(Request::Status) else {
            let cause = "the gateway is not answering\n";
            return response(StatusCode::SERVICE_UNAVAILABLE, KIND, cause.into());
        };
        response(StatusCode::OK, KIND, text::metrics(&status))
    }
}
