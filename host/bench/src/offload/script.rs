//! What both gateways are sent: generated OPRA blocks, with a member's orders among them.

use std::io::Cursor;

use anyhow::{Context, Result};
use tickgate_feeds::Datagrams;
use tickgate_flow::OpraFlow;
use tickgate_formats::Printer;
use tickgate_protocols::meo::{self, Bulk, NewOrder, Terms, Unit, UnitHead};
use tickgate_protocols::sesm::{self, Packet};
use tickgate_protocols::{Text, opra};
use tickgate_types::{Name, Names, Order, Price, Side, Source};

/// The member's MPID, username and computer id.
pub const MEMBER: &str = "LOAD";
pub const VENUES: usize = 16;
/// The orders are spread over the first so many series.
const TRADED_SERIES: u32 = 20;
/// The second octet of the A feed's groups. The B feed would cost software more, and the card nothing.
const A_FEED: u8 = 1;

/// One thing that a gateway is sent.
#[derive(Clone)]
#[expect(missing_docs, reason = "a block's fields say what they are")]
pub enum Step {
    /// An OPRA block, and the port of its line.
    Block { port: u16, quotes: u32, bytes: Vec<u8> },
    /// A SesM packet with one order.
    Order(Vec<u8>),
}

impl Step {
    /// How many quotes it holds.
    pub fn quotes(&self) -> u32 {
        if let Step::Block { quotes, .. } = *self { quotes } else { 0 }
    }
}

/// A generated feed, taken a few blocks at a time.
pub struct Script {
    /// The series' definitions, as JSON Lines.
    pub scenario: Vec<u8>,
    /// One for each OPRA line.
    pub ports: Vec<u16>,
    blocks: std::vec::IntoIter<Step>,
    last_id: u32,
}

impl Script {
    /// The same arguments give the same feed.
    pub fn new(series: usize, quotes: u64) -> Result<Script> {
        let settings =
            tickgate_flow::Settings { events: 0, series, venues: VENUES, ..Default::default() };
        let (mut names, mut capture) = (Names::default(), Vec::new());
        let mut flow = OpraFlow::new(&settings, quotes, "the capture", &mut capture, &mut names)?;
        let mut scenario = Printer::json(Vec::new()).show_inputs();
        while let Some(input) = flow.next(&mut names)? {
            scenario.input(&input, &names)?;
        }
        drop(flow);

        let mut datagrams = Datagrams::new(Cursor::new(capture));
        let (mut blocks, mut ports) = (Vec::new(), Vec::new());
        while let Some(datagram) = datagrams.read()? {
            if matches!(datagram.destination.ip(), std::net::IpAddr::V4(ip) if ip.octets()[1] == A_FEED)
            {
                let (port, bytes) = (datagram.destination.port(), datagram.payload.clone());
                let quotes = opra::Block::parse(&bytes)?.header.count.into();
                blocks.push(Step::Block { port, quotes, bytes });
                ports.extend((!ports.contains(&port)).then_some(port));
            }
        }
        Ok(Script { scenario: scenario.finish()?, ports, blocks: blocks.into_iter(), last_id: 0 })
    }

    /// The next blocks, up to the first that makes this many quotes.
    pub fn quotes(&mut self, count: u64) -> Result<Vec<Step>> {
        let (mut steps, mut taken) = (Vec::new(), 0);
        while taken < count {
            let block = self.blocks.next().context("the capture is too short")?;
            taken += u64::from(block.quotes());
            steps.push(block);
        }
        Ok(steps)
    }

    /// The best bid of each traded series, which the later ones rest behind.
    pub fn best_bids(&mut self) -> Vec<Step> {
        (0..TRADED_SERIES).map(|_| self.bid(10)).collect()
    }

    /// Orders with about `quotes_each` quotes before each.
    pub fn orders(&mut self, count: u64, quotes_each: u64) -> Result<Vec<Step>> {
        let (mut steps, mut taken) = (Vec::new(), 0);
        for order in 1..=count {
            let blocks = self.quotes((order * quotes_each).saturating_sub(taken))?;
            taken += blocks.iter().map(|block| u64::from(block.quotes())).sum::<u64>();
            steps.extend(blocks);
            steps.push(self.bid(5));
        }
        Ok(steps)
    }

    fn bid(&mut self, cents: i64) -> Step {
        self.last_id += 1;
        let price = Some(Price::from_cents(cents));
        let order = Order::new(Name::from_index(0), Name::from_index(0), Side::Buy, 1, price);
        let head = UnitHead {
            order_id: self.last_id.into(),
            mpid: Text::lossy(MEMBER),
            product: (1 + self.last_id % TRADED_SERIES).into(),
        };
        let terms = Terms::from_order(&order).expect("MEO expresses a day order");
        let units = [Unit::New(NewOrder { head, terms, ..NewOrder::default() }).into()];
        let mut bytes = Vec::new();
        let bulk = Bulk { message_id: self.last_id, send_time: 0, units: &units };
        sesm::write_unsequenced(&mut bytes, &bulk);
        Step::Order(bytes)
    }
}

pub fn login() -> Vec<u8> {
    let login = sesm::Login {
        version: Text::lossy(sesm::VERSION),
        username: Text::lossy(MEMBER),
        computer_id: Text::lossy(MEMBER),
        protocol: Text::lossy(meo::PROTOCOL),
        session: 0,
        sequence: 0.into(),
    };
    let mut bytes = Vec::new();
    Packet::Login(login).write(&mut bytes);
    bytes
}
