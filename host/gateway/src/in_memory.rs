//! A whole gateway on the caller's thread, with its sockets in memory.

use std::sync::mpsc::TryRecvError;

use tickgate_driver::Port;
use tickgate_driver::stack::Wire;
use tickgate_journal::{Folder, Lock};

use crate::admin::{Mailbox, Remote, Reply, Request};
use crate::config::Config;
use crate::environment::{Datagram, Environment, MemoryNetwork, Peer, SystemClocks};
use crate::error::Error;
use crate::journaling::Store;
use crate::server::Server;

/// For measuring the matching thread's own work: the journal and the clocks are the system's, and
/// no socket is. A port number is the whole of an address.
pub struct InMemory {
    server: Server,
    network: MemoryNetwork,
    remote: Remote,
    _lock: Lock,
}

impl InMemory {
    /// Recovers the journal that `config` names. Without a card it runs on the software model.
    pub fn start(
        config: Config,
        card: Option<(Box<dyn Port>, Box<dyn Wire>)>,
    ) -> Result<InMemory, Error> {
        config.check().map_err(Error::Settings)?;
        let unnamed = || Error::Settings("a gateway in memory needs `journal`".into());
        let lock = Lock::take(Folder::at(config.journal.as_ref().ok_or_else(unnamed)?))?;
        let (mut port, wire) = card.unzip();
        let store = Store::open(&lock, &config, &mut || Ok(port.take()), || {})?;
        let network = MemoryNetwork::default();
        wire.into_iter().for_each(|wire| network.plug_in(wire));
        let environment = Environment {
            clocks: Box::new(SystemClocks),
            network: Box::new(network.clone()),
            lease: None,
        };
        let (mailbox, remote) = Mailbox::new(|| {});
        let (server, _) = Server::new(store, environment, config, mailbox)?;
        Ok(InMemory { server, network, remote, _lock: lock })
    }

    /// Takes what has arrived, journals it and replies. Whether there is more to do at once.
    pub fn turn(&mut self) -> Result<bool, Error> {
        self.server.turn()?;
        Ok(self.server.is_busy() || self.network.has_input())
    }

    /// Connects as a client. `None` if nothing listens at that port.
    pub fn call(&self, port: u16) -> Option<Peer> {
        self.network.call(port)
    }

    /// Sends a feed's port a datagram.
    pub fn deliver(&self, port: u16, bytes: Vec<u8>) {
        self.network.deliver(port, Datagram { bytes, is_read: Default::default() });
    }

    /// The reading of `tickgate ctl status` that has this name.
    pub fn reading(&mut self, name: &str) -> Result<Option<u64>, Error> {
        let Ok(answers) = self.remote.post(Request::Status) else { return Ok(None) };
        loop {
            self.turn()?;
            match answers.try_recv() {
                Ok(Ok(Reply::Status(status))) => return Ok(status.reading(name)),
                Err(TryRecvError::Empty) => {}
                _ => return Ok(None),
            }
        }
    }

    /// Syncs the journal, and lets go of it.
    pub fn stop(self) -> Result<(), Error> {
        self.server.context.sequencer.close()
    }
}
