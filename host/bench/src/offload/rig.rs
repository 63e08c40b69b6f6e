//! A gateway in memory with one member logged in, and the ways to bring it a script's steps.

use std::fs;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;
use tickgate_driver::stack::Wire;
use tickgate_driver::{Port, Slot};
use tickgate_gateway::config::Ingress;
use tickgate_gateway::{Config, InMemory, Peer};
use tickgate_protocols::meo::{OrderStatus, Report};
use tickgate_protocols::sesm::Packet;

use super::journals::Journal;
use super::recorded_card::RecordedCard;
use super::script::{self, MEMBER, Script, Step};

const MEO_PORT: u16 = 9001;
const HOUR_MS: u32 = 3_600_000;

pub struct Rig {
    pub gateway: InMemory,
    pub card: Option<RecordedCard>,
    peer: Peer,
    inbox: Vec<u8>,
    folder: TempDir,
}

impl Rig {
    pub fn start(script: &Script, ingress: Ingress) -> Result<Rig> {
        let folder = TempDir::with_prefix("tickgate-")?;
        fs::write(folder.path().join("series.jsonl"), &script.scenario)?;
        let mut settings = format!(
            "journal = 'journal'\nscenario = 'series.jsonl'\nmeo.listen = '127.0.0.1:{MEO_PORT}'\n\
             limits.silence_ms = {HOUR_MS}\n\
             login = [{{ member = '{MEMBER}', username = '{MEMBER}', computer_id = '{MEMBER}' }}]\n"
        );
        for port in &script.ports {
            settings += &format!("[[feed]]\nlisten = '127.0.0.1:{port}'\nsilence_ms = {HOUR_MS}\n");
        }
        fs::write(folder.path().join("venue.toml"), settings)?;
        let mut config = Config::load(&folder.path().join("venue.toml"))?;
        config.ingress = ingress;
        let started = (ingress == Ingress::Wire).then(RecordedCard::start).transpose()?;
        let card = started.as_ref().map(|(card, _)| card.clone());
        let ends = started.map(|(card, driver)| {
            (Box::new(driver) as Box<dyn Port>, Box::new(card) as Box<dyn Wire>)
        });
        let gateway = InMemory::start(config, ends)?;
        let peer = gateway.call(MEO_PORT).context("the gateway does not listen")?;
        peer.send(&script::login());
        let mut rig = Rig { gateway, card, peer, inbox: Vec::new(), folder };
        rig.settle()?;
        Ok(rig)
    }

    /// Turns until nothing is left to do.
    pub fn settle(&mut self) -> Result<()> {
        while self.gateway.turn()? {}
        self.take_answers().map(drop)
    }

    /// Sends a step by the gateway's sockets.
    #[inline]
    pub fn send(&self, step: Step) {
        match step {
            Step::Block { port, bytes, .. } => self.gateway.deliver(port, bytes),
            Step::Order(bytes) => self.peer.send(&bytes),
        }
    }

    /// Sends the steps one at a time, and gives what a card writes for each.
    pub fn walk(&mut self, steps: &[Step]) -> Result<Vec<Vec<Slot>>> {
        let take = |step: &Step| {
            self.send(step.clone());
            self.settle()?;
            Ok(self.card.as_ref().map(RecordedCard::take_recording).unwrap_or_default())
        };
        steps.iter().map(take).collect()
    }

    /// Counts the responses that have come. Each must say that its order rests.
    #[inline]
    pub fn take_answers(&mut self) -> Result<usize> {
        ensure!(self.peer.receive(&mut self.inbox), "the gateway has hung up");
        let (mut answers, mut read) = (0, 0);
        while let Some((packet, size)) = Packet::split(&self.inbox[read..], usize::MAX)? {
            read += size;
            let Packet::Unsequenced(message) = packet else { continue };
            match Report::parse(message)? {
                Report::Bulk(response) => match response.results {
                    [it] if it.status == OrderStatus::ACCEPTED && it.open_size.get() == 1 => {
                        answers += 1;
                    }
                    results => bail!("an order did not rest: {results:?}"),
                },
                Report::Cancel(cancel) => bail!("an order did not rest: {cancel:?}"),
                _ => {}
            }
        }
        self.inbox.drain(..read);
        Ok(answers)
    }

    pub fn reading(&mut self, name: &str) -> Result<u64> {
        self.gateway.reading(name)?.with_context(|| format!("the gateway gives no {name}"))
    }

    pub fn stop(self) -> Result<Journal> {
        self.gateway.stop()?;
        Ok(Journal(self.folder))
    }
}
