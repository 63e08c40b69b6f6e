//! The real binary on a wall clock that steps, by libfaketime.

use std::fs;
use std::process::Command;
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use tickgate_client::fix::tag;
use tickgate_protocols::fix::parse_time;
use tickgate_types::Time;

use crate::console::{LISTEN, await_alert};
use crate::harness::process::{json_lines, tickgate};
use crate::harness::site::{Gateway, SERIES, Site};
use crate::harness::{PATIENCE, skip_without, until};
use crate::steps::*;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;
/// 15:00 Eastern on 15 December 2028, the day on which the site's series expire.
const LAST_AFTERNOON: i64 = 1_860_523_200;

/// The wall clock of one site's gateways.
struct WallClock<'a> {
    site: &'a Site,
    library: String,
}

impl WallClock<'_> {
    fn of(site: &Site) -> Option<WallClock<'_>> {
        let asked = ["-m", "-f", "+0", "printenv", "LD_PRELOAD"];
        let Ok(found) = Command::new("faketime").args(asked).output() else {
            skip_without("faketime");
            return None;
        };
        let library = String::from_utf8(found.stdout).unwrap().trim().to_owned();
        let clock = WallClock { site, library };
        clock.set_ahead(0);
        Some(clock)
    }

    fn set_ahead(&self, seconds: i64) {
        fs::write(self.site.path("clock.new"), format!("{seconds:+}")).unwrap();
        fs::rename(self.site.path("clock.new"), self.site.path("clock")).unwrap();
    }

    fn serve(&self) -> Gateway {
        let mut command = tickgate();
        command.env("LD_PRELOAD", &self.library);
        command.env("FAKETIME_TIMESTAMP_FILE", self.site.path("clock"));
        command.envs([("FAKETIME_NO_CACHE", "1"), ("FAKETIME_DONT_FAKE_MONOTONIC", "1")]);
        self.site.spawn_by(command, "model").ready()
    }
}

fn now() -> Time {
    Time::from_nanos(SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos() as i64)
}

fn trade(site: &Site) {
    site.apply(order_event("s", "sell", 1, "1.10"));
    site.apply(order_event("b", "buy", 1, "1.10"));
}

fn review(site: &Site) -> Value {
    json_lines(&site.ctl(&["review", "1", "--side", "buy"]).unwrap()).remove(0)
}

#[test]
fn a_clock_that_is_set_back_stops_no_timer_even_across_a_restart() {
    for restarts in [false, true] {
        let site = Site::new(LISTEN);
        let Some(clock) = WallClock::of(&site) else { return };
        let mut gateway = clock.serve();
        site.ctl(&["halt", "1"]).unwrap();
        site.apply(order_event("b", "buy", 100, "1.50"));
        site.apply(order_event("s", "sell", 10, "1.10"));
        clock.set_ahead(-HOUR);
        if restarts {
            gateway.kill();
            gateway = clock.serve();
        }
        assert_says(&site.ctl(&["open", "1"]).unwrap(), "imbalance");
        until("the opening", || site.ctl(&["book", "1"]).unwrap().contains(": open,"));
        gateway.await_log("ahead of it, and never goes back");
        let status = site.status();
        assert_eq!(status["clock_steps_total"], 1);
        assert!(status["venue_time_ahead_ms"].as_i64() > Some((HOUR - 60) * 1000));
        await_alert(&gateway, "s ahead of the wall clock");
        assert_says(&site.ctl(&["follow-clock"]).unwrap_err(), "back");
    }
}

#[test]
fn sending_time_is_the_wall_clocks() {
    let site = Site::new("");
    let Some(clock) = WallClock::of(&site) else { return };
    let gateway = clock.serve();
    let mut client = gateway.fix(0);
    clock.set_ahead(-HOUR);
    say(&mut client, "1", "112=x");
    let answer = client.receiver.receive_timeout(PATIENCE).unwrap().unwrap();
    let sent = parse_time(answer.get(tag::SENDING_TIME).unwrap()).unwrap();
    assert!(sent < now() - Duration::from_mins(59));
}

#[test]
fn a_jump_ahead_is_followed_only_on_the_operators_word() {
    let site = Site::new(LISTEN);
    let Some(clock) = WallClock::of(&site) else { return };
    let gateway = clock.serve();
    trade(&site);
    clock.set_ahead(7 * DAY);
    site.apply(json!({"type": "time"}));
    clock.set_ahead(0);
    assert_ne!(review(&site)["action"], "late");
    gateway.await_log("until `ctl follow-clock`");

    clock.set_ahead(7 * DAY);
    assert!(site.status()["venue_time_behind_ms"].as_i64() > Some(6 * DAY * 1000));
    await_alert(&gateway, "s behind the wall clock");
    assert_says(&site.ctl(&["follow-clock"]).unwrap(), "venue time moved on by 604");
    assert_eq!(review(&site)["action"], "late");
}

#[test]
fn a_series_ends_with_its_expiry_date_though_the_gateway_is_down() {
    let site = Site::new("");
    let Some(clock) = WallClock::of(&site) else { return };
    let to_last_afternoon = LAST_AFTERNOON - now().nanos() / 1_000_000_000;
    clock.set_ahead(to_last_afternoon);
    let gateway = clock.serve();
    let mut lasting = order_event("b", "buy", 1, "1.10");
    lasting["tif"] = "gtc".into();
    site.apply(lasting);
    site.ctl(&["close", "1"]).unwrap();
    gateway.stop();

    clock.set_ahead(to_last_afternoon + 3 * DAY);
    let _gateway = clock.serve();
    site.apply(json!({"type": "open", "series": SERIES[0]}));
    assert_eq!(site.apply(order_event("s", "sell", 1, "1.10"))[0]["reason"], "expired-series");
    assert!(site.tape().iter().any(|event| event["id"] == "b" && event["reason"] == "expired"));
}
