//! Starting and stopping a gateway.

use std::net::SocketAddr;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::{Handle, Signals};
use tickgate_journal::Lock;
use tickgate_link::Port;

use crate::books::Books;
use crate::control::{Mailbox, Office, Remote};
use crate::server::Server;
use crate::{Config, Error, standby};

/// Attaches the card, or gives `None` for the software model.
pub(crate) type Attach<'a> = &'a mut dyn FnMut() -> Result<Option<Box<dyn Port>>, String>;

/// Where a gateway trades.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Addresses {
    /// Binary order entry.
    pub meo: Option<SocketAddr>,
    /// FIX order entry.
    pub fix: Option<SocketAddr>,
    /// The ToM gap-fill server.
    pub gap_fill: Option<SocketAddr>,
    /// The sockets of the live feeds, in the order of their settings.
    pub feeds: Vec<SocketAddr>,
}

/// A running gateway. Dropping it stops it.
pub struct Gateway {
    remote: Remote,
    office: Office,
    listening: Receiver<Addresses>,
    addresses: Option<Addresses>,
    signals: Option<Handle>,
    thread: Option<JoinHandle<Result<(), Error>>>,
    /// Holds the journal of a gateway that was given no folder.
    _temporary: Option<tempfile::TempDir>,
}

impl Gateway {
    /// Takes the journal, and recovers and trades on another thread. `attach` gives the card, or
    /// `None` for the software model; a standby that has to rebuild its books calls it again.
    pub fn start(
        config: Config,
        mut attach: impl FnMut() -> Result<Option<Box<dyn Port>>, String> + Send + 'static,
    ) -> Result<Gateway, Error> {
        config.check().map_err(Error::Settings)?;
        let (lock, temporary) = match &config.journal {
            Some(folder) => (Lock::take(folder)?, None),
            None => {
                let folder = tempfile::Builder::new().prefix("tickgate-").tempdir();
                let folder = folder.map_err(Error::io("make a temporary journal"))?;
                (Lock::take(&folder.path().join("journal"))?, Some(folder))
            }
        };
        let (mailbox, remote) = Mailbox::new()?;
        let office = Office::open(&config, remote.clone())?;
        let (announce, listening) = mpsc::channel();
        let matching = move || run(config, &lock, &mut attach, mailbox, &announce);
        let thread = Some(spawn("matching", matching)?);
        let (addresses, signals, _temporary) = (None, None, temporary);
        Ok(Gateway { remote, office, listening, addresses, signals, thread, _temporary })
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
        self.office.metrics_address
    }

    /// Runs an operator's command.
    pub fn command(&self, command: crate::control::Command) -> Result<String, Error> {
        self.remote.command(command).map_err(Error::Refused)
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

pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>, Error> {
    thread::Builder::new().name(name.into()).spawn(work).map_err(Error::io("start a thread"))
}

fn run(
    config: Config,
    lock: &Lock,
    attach: Attach,
    mailbox: Mailbox,
    announce: &Sender<Addresses>,
) -> Result<(), Error> {
    let (books, leader) = match &config.cluster {
        None => (Books::open(lock, &config, attach, &mailbox)?, None),
        Some(cluster) => match standby::follow(lock, &config, cluster, attach, &mailbox)? {
            Some((books, leader)) => (books, Some(leader)),
            None => return Ok(()),
        },
    };
    let (server, addresses) = Server::new(books, leader, config, mailbox)?;
    server.run(lock.folder(), || _ = announce.send(addresses))
}
