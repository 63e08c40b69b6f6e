//! Starting and stopping a gateway.

use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::{Handle, Signals};
use tickgate_driver::Port;
use tickgate_journal::{Folder, Lock};

use crate::admin::http::HttpServer;
use crate::admin::{Command, ControlListener, Mailbox, Metrics, Remote};
use crate::config::Config;
use crate::environment::{Environment, Lease, Sockets, SystemClocks};
use crate::error::Error;
use crate::journaling::{Attach, Store};
use crate::server::{Addresses, Server};
use crate::threads::spawn;
use crate::{console, standby};

/// A running gateway. Dropping it stops it.
pub struct Gateway {
    remote: Remote,
    metrics: Option<HttpServer>,
    console: Option<HttpServer>,
    _control: Option<ControlListener>,
    listening: Receiver<Addresses>,
    addresses: Option<Addresses>,
    signals: Option<Handle>,
    thread: Option<JoinHandle<Result<(), Error>>>,
    /// Holds the journal of a gateway that was given no folder.
    _temporary: Option<tempfile::TempDir>,
}

impl Gateway {
    /// Takes the journal, and recovers and trades on another thread. `attach` gives the card, or
    /// `None` for the software model; a standby that has to rebuild its state calls it again.
    pub fn start(
        config: Config,
        mut attach: impl FnMut() -> Result<Option<Box<dyn Port>>, String> + Send + 'static,
    ) -> Result<Gateway, Error> {
        config.check().map_err(Error::Settings)?;
        tickgate_driver::map_large_allocations();
        let (lock, temporary) = match &config.journal {
            Some(folder) => (Lock::take(Folder::at(folder))?, None),
            None => {
                let folder = tempfile::Builder::new().prefix("tickgate-").tempdir();
                let folder = folder.map_err(Error::io("make a temporary journal"))?;
                (Lock::take(Folder::at(&folder.path().join("journal")))?, Some(folder))
            }
        };
        config.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        let (sockets, waker) = Sockets::new().map_err(Error::io("poll sockets"))?;
        // If a call is lost, the thread finds out at its next tick.
        let (mailbox, remote) = Mailbox::new(move || _ = waker.wake());
        let metrics =
            config.metrics.map(|it| HttpServer::start(it.listen, Metrics(remote.clone())));
        let metrics = metrics.transpose()?;
        let console = console::start(&config, remote.clone())?;
        let control = config.control.as_ref().map(|it| ControlListener::open(it, remote.clone()));
        let control = control.transpose()?;
        let (announce, listening) = mpsc::channel();
        let matching = move || run(config, &lock, &mut attach, sockets, mailbox, &announce);
        let thread = Some(spawn("matching", matching)?);
        Ok(Gateway {
            remote,
            metrics,
            console,
            _control: control,
            listening,
            addresses: None,
            signals: None,
            thread,
            _temporary: temporary,
        })
    }

    /// Waits until it trades, which a standby does only once it has taken over. `None` if it was
    /// stopped before that.
    pub fn addresses(&mut self) -> Result<Option<&Addresses>, Error> {
        if self.addresses.is_none() {
            match self.listening.recv() {
                Ok(addresses) => self.addresses = Some(addresses),
                Err(_) => self.join()?,
            }
        }
        Ok(self.addresses.as_ref())
    }

    /// Where it serves metrics, which a standby does too.
    pub fn metrics_address(&self) -> Option<SocketAddr> {
        self.metrics.as_ref().map(HttpServer::address)
    }

    /// Where it serves the console, which a standby does too.
    pub fn console_address(&self) -> Option<SocketAddr> {
        self.console.as_ref().map(HttpServer::address)
    }

    /// Runs an operator's command.
    pub fn command(&self, command: Command) -> Result<String, Error> {
        command.run(&self.remote).map_err(Error::Refused)
    }

    /// From now on SIGINT and SIGTERM stop it cleanly, and a limit on file size is a full disk.
    pub fn stop_on_signals(&mut self) -> Result<(), Error> {
        let mut signals =
            Signals::new([SIGINT, SIGTERM, SIGXFSZ]).map_err(Error::io("catch signals"))?;
        self.signals = Some(signals.handle());
        let remote = self.remote.clone();
        let watch = move || {
            signals.forever().filter(|&signal| signal != SIGXFSZ).for_each(|_| remote.stop())
        };
        spawn("signals", watch).map(drop)
    }

    /// Says goodbye to its clients, syncs the journal and writes a snapshot.
    pub fn stop(self) -> Result<(), Error> {
        self.remote.stop();
        self.wait()
    }

    /// Waits until a signal, an operator or a failure has stopped it.
    pub fn wait(mut self) -> Result<(), Error> {
        self.join()
    }

    fn join(&mut self) -> Result<(), Error> {
        let Some(thread) = self.thread.take() else { return Ok(()) };
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.remote.stop();
        // Whoever needs the outcome calls `stop`.
        let _ = self.thread.take().map(JoinHandle::join);
        self.signals.take().inspect(Handle::close);
    }
}

fn run(
    config: Config,
    lock: &Lock,
    attach: Attach,
    sockets: Sockets,
    mailbox: Mailbox,
    announce: &Sender<Addresses>,
) -> Result<(), Error> {
    let (store, leader) = match &config.cluster {
        None => (Store::open(lock, &config, attach, mailbox.waker())?, None),
        Some(cluster) => match standby::follow(lock, &config, cluster, attach, &mailbox)? {
            Some((store, leader)) => (store, Some(leader)),
            None => return Ok(()),
        },
    };
    let environment = Environment {
        clocks: Box::new(SystemClocks),
        network: Box::new(sockets),
        lease: leader.map(|leader| Box::new(leader) as Box<dyn Lease>),
    };
    let (server, addresses) = Server::new(store, environment, config, mailbox)?;
    server.run(|| _ = announce.send(addresses))
}
