//! The files that users bring, through the real binary.

#[allow(dead_code, reason = "the capture crate's own tests use the rest")]
#[path = "../../host/feeds/tests/feeds/build.rs"]
mod build;
mod captures;
#[path = "../support/cli.rs"]
mod cli;
mod manual;
mod scenarios;
mod shell;
mod tape;
mod tutorial;
mod vendors;
