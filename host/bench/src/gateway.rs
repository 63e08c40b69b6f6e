//! Order to reply through a gateway, with its journal, over loopback.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use tickgate_client::Login;
use tickgate_gateway::{Config, Gateway};
use tickgate_sim::CardChoice;

use crate::Settings;
use crate::echo::Echo;
use crate::latency::Latency;
use crate::load::drive;
use crate::sessions::{Fix, Meo, Orders};

const RATE: u32 = 20_000;
/// The echo and the gateways take this many turns each, so that drift falls on all alike.
const TURNS: u32 = 5;

/// A gateway that someone else runs.
#[derive(Clone, Debug)]
pub struct Remote {
    /// Its MEO port.
    pub address: String,
    /// Who logs in.
    pub login: Login,
    /// The series to send orders in; by default the first listed.
    pub series: Option<String>,
}

impl Remote {
    pub(crate) fn measure(&self, settings: &Settings) -> Result<Latency> {
        let Remote { address, login, series } = self;
        // A member may use an id once, so they follow the clock, high above hand-made ones.
        let micros = SystemTime::UNIX_EPOCH.elapsed()?.as_micros();
        let first_id = (1 << 30) + (micros % (1 << 31)) as u32;
        let mut meo = Meo::connect(address, login, series.as_deref(), Orders::Probing, first_id)?;
        let mut latency = Latency::new(format!("MEO at {address}"), settings.rate.unwrap_or(RATE));
        drive(&mut meo, settings.duration, &mut latency)?;
        meo.log_out()?;
        Ok(latency)
    }
}

#[derive(Clone, Copy)]
enum Protocol {
    Meo,
    Fix,
}

/// Client, gateway and simulator each need a core of their own to spin on.
fn has_cores_for(card: &CardChoice) -> bool {
    *card == CardChoice::Model || std::thread::available_parallelism().is_ok_and(|n| n.get() >= 3)
}

/// One turn on a new gateway.
fn trade(
    (protocol, card): (Protocol, &CardChoice),
    busy_poll: bool,
    time: Duration,
    latency: &mut Latency,
) -> Result<()> {
    let mut config = Config::sample().on_free_ports().without_feeds();
    config.matching.busy_poll = busy_poll;
    let [first, second] = [0, 1].map(|at| {
        let login = &config.logins[at];
        Login::new(&login.username, &login.computer_id, &login.member)
    });
    let shares_core = !has_cores_for(card);
    let card = card.clone();
    let attach =
        move || tickgate_sim::attach(&card, &Default::default()).map_err(|error| error.to_string());
    let mut gateway = Gateway::start(config, attach)?;
    let addresses = gateway.addresses()?.and_then(|listening| listening.meo.zip(listening.fix));
    let (meo, fix) = addresses.context("the gateway did not start")?;

    let mut meo = Meo::connect(&meo.to_string(), &first, None, Orders::Trading, 1)?;
    meo.shares_core = shares_core;
    let fills = match protocol {
        Protocol::Meo => drive(&mut meo, time, latency).map(|()| meo.fills)?,
        Protocol::Fix => {
            let mut fix = Fix::connect(fix, &second, meo.series.clone())?;
            meo.log_out()?;
            drive(&mut fix, time, latency).map(|()| fix.fills)?
        }
    };
    // The last trade's two fills come after the last acceptance.
    let orders = crate::load::requests(latency.rate, time);
    ensure!(fills + 2 >= orders, "{}: {orders} orders gave only {fills} fills", latency.name);
    Ok(gateway.stop()?)
}

pub(crate) fn measure(settings: &Settings) -> Result<Vec<Latency>> {
    let (rate, time) = (settings.rate.unwrap_or(RATE), settings.duration / TURNS);
    let model = &CardChoice::Model;
    let mut rows = Vec::new();
    for (busy_poll, mode) in [(true, "busy polling"), (false, "sleeping")] {
        let row = |name: &str, rate| Latency::new(format!("{name}, {mode}"), rate);
        let mut echo = row("TCP echo", rate);
        let mut venues = vec![
            ((Protocol::Meo, model), row("MEO, card model", rate)),
            ((Protocol::Fix, model), row("FIX, card model", rate)),
        ];
        if settings.card != *model && (!busy_poll || has_cores_for(&settings.card)) {
            let name = format!("MEO, card {}", settings.card);
            venues.push(((Protocol::Meo, &settings.card), row(&name, settings.card_rate(RATE))));
        }
        for _ in 0..TURNS {
            Echo::run(busy_poll, |client| drive(client, time, &mut echo))?;
            for (venue, latency) in &mut venues {
                trade(*venue, busy_poll, time, latency)?;
            }
        }
        let echo_median = echo.median();
        rows.push(echo);
        for (_, mut latency) in venues {
            latency.against_echo = Some(latency.median() / echo_median);
            rows.push(latency);
        }
    }
    Ok(rows)
}
