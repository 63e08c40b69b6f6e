//! Order entry as a load: each request is an order, answered by its acceptance.

use std::fmt::Write;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use tickgate_client::fix::{Initiator, tag};
use tickgate_client::{Client, Event, Login, Order, Price, Request, Series, Side, TimeInForce};

use crate::load::Service;

/// Which orders to send.
#[derive(Clone, Copy)]
pub(crate) enum Orders {
    /// An offer that rests, then an IOC that takes it.
    Trading,
    /// IOC bids for one contract at the lowest price, which leave a venue as they found it.
    Probing,
}

impl Orders {
    fn nth(self, request: u64, series: &Series) -> Order {
        let (side, tif, price) = match self {
            Orders::Trading if request.is_multiple_of(2) => {
                (Side::Sell, TimeInForce::Day, Price::from_cents(100))
            }
            Orders::Trading => (Side::Buy, TimeInForce::Ioc, Price::from_cents(100)),
            Orders::Probing => (Side::Buy, TimeInForce::Ioc, series.ticks.lowest().into()),
        };
        let mut order = Order::new(series.product, side, 1, Some(price));
        order.tif = tif;
        order
    }
}

pub(crate) struct Meo {
    client: Client,
    pub series: Series,
    orders: Orders,
    first_id: u32,
    pub shares_core: bool,
    pub fills: u64,
}

impl Meo {
    /// Trades in the named series, or the first that the venue lists.
    pub fn connect(
        address: &str,
        login: &Login,
        name: Option<&str>,
        orders: Orders,
        first_id: u32,
    ) -> Result<Meo> {
        let mut client = Client::connect(address, &login.clone().replay_from(1))
            .with_context(|| format!("cannot log in at {address}"))?;
        while client.receiver.buffered().is_some() {}
        let mut listed = client.receiver.series().iter();
        let series = listed.find(|series| name.is_none_or(|name| series.is_named(name)));
        let series = series.context("the venue lists no such series")?.clone();
        Ok(Meo { client, series, orders, first_id, shares_core: false, fills: 0 })
    }

    pub fn log_out(self) -> Result<()> {
        Ok(self.client.sender.logout()?)
    }

    fn id(&self, request: u64) -> u32 {
        self.first_id.wrapping_add(request as u32)
    }
}

impl Service for Meo {
    fn send(&mut self, request: u64) -> Result<bool> {
        let order = Request::New(self.orders.nth(request, &self.series));
        self.client.sender.send(self.id(request), order)?;
        Ok(true)
    }

    fn receive(&mut self, request: u64) -> Result<bool> {
        while let Some(event) = self.client.receiver.receive_timeout(Duration::ZERO)? {
            match event {
                Event::Accepted { id, .. } => {
                    ensure!(id == self.id(request), "order {id} was answered out of turn");
                    return Ok(true);
                }
                Event::Rejected { .. } => bail!("the gateway {event}"),
                Event::Filled(_) => self.fills += 1,
                _ => {}
            }
        }
        Ok(false)
    }

    fn shares_core(&self) -> bool {
        self.shares_core
    }
}

pub(crate) struct Fix {
    initiator: Initiator,
    series: Series,
    id: String,
    pub fills: u64,
}

impl Fix {
    pub fn connect(address: SocketAddr, login: &Login, series: Series) -> Result<Fix> {
        let mut initiator = Initiator::connect(address, &login.username, &login.member)?;
        initiator.logon(true)?;
        Ok(Fix { initiator, series, id: String::new(), fills: 0 })
    }
}

impl Service for Fix {
    fn send(&mut self, request: u64) -> Result<bool> {
        self.id.clear();
        write!(self.id, "{request}")?;
        let order = Orders::Trading.nth(request, &self.series);
        self.initiator.sender.new_order(&self.id, &self.series.name, &order)?;
        Ok(true)
    }

    fn receive(&mut self, request: u64) -> Result<bool> {
        while let Some(message) = self.initiator.receiver.receive_timeout(Duration::ZERO)? {
            match (message.msg_type(), message.get(tag::EXEC_TYPE)) {
                (b"8", Some(b"0")) if message.uint(tag::CL_ORD_ID) == Some(request) => {
                    return Ok(true);
                }
                (b"8", Some(b"1" | b"2")) => self.fills += 1,
                (b"0" | b"1", _) => {}
                _ => bail!("the gateway answered order {request} with {message}"),
            }
        }
        Ok(false)
    }
}
