//! The simulated tickgate card, on Verilator or rust-hdl's simulator.
//!
//! The simulator plays only the bus, the host's memory, the MAC and the TCP engine.
//! Everything else is the gateware.

mod bare;
mod board;
mod bridge;
mod choice;
mod conditions;
mod dma;
mod gateware;
mod latency;
mod mac;
mod member;
#[cfg(target_os = "linux")]
mod pci_card;
mod plug;
mod running;
mod segments;
mod stack;
mod stepped;
#[cfg(verilator)]
mod verilated;

use std::io;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use tickgate_driver::stack::socket_path;
use tickgate_driver::{Driver, Fault, Memory, Port, is_pci_address};

use member::MeoMember;
use stack::Host;

pub use bare::{Bare, Received, Streamed};
pub use board::Board;
pub use choice::CardChoice;
pub use conditions::Conditions;
pub use gateware::{Gateware, Simulator};
pub use latency::{Latency, LineRate};
#[cfg(target_os = "linux")]
pub use pci_card::PciCard;
pub use running::Running;
pub use segments::{Reply, Segment};
pub use stepped::Stepped;
pub use tickgate_hdl::Ports;
pub use tickgate_layout::ROUTED_MHZ;

/// The ports of a simulated card that stands in front of a gateway.
pub const IN_FRONT: Ports = Ports::SessionsAndQuotes(tickgate_hdl::MAX_SESSIONS);

/// How a simulated card runs.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Its network ports. The core simulates faster without the quote port.
    pub ports: Ports,
    /// Writes a VCD waveform here.
    pub trace: Option<PathBuf>,
    /// Keeps the card's thread on this CPU.
    pub cpu: Option<usize>,
    /// Delays and faults to inject.
    pub conditions: Conditions,
}

/// Why there is no card.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The build found no Verilator.
    #[error(
        "this build has no Verilator card: install Verilator 5 (apt install verilator) and build \
         again, or choose the card rust-hdl or model"
    )]
    NoVerilator,
    /// The name is no kind of card, and no file.
    #[error(
        "there is no card {0:?}: choose verilator, rust-hdl, model, a PCI address such as \
         0000:05:00.0, or the path of a card"
    )]
    NoSuchCard(PathBuf),
    /// A waveform was asked of a card that is not simulated in this process.
    #[error("the card {0} gives no waveform here: choose verilator or rust-hdl")]
    NoWaveform(CardChoice),
    /// A waveform was asked of the Verilated core with the session port.
    #[error("the core with the session port gives a waveform only with --card rust-hdl")]
    NoSessionWaveform,
    /// A file or device cannot be used.
    #[error("{}: {cause}", path.display())]
    File {
        /// Which.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
    /// The system refused memory, a thread or a CPU.
    #[error("cannot simulate a card: {0}")]
    System(io::Error),
    /// The card did not start.
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl Error {
    fn at(path: &Path, cause: io::Error) -> Error {
        Error::File { path: path.into(), cause }
    }
}

/// Starts a card. `None` stands for the model, which needs no port.
pub fn attach(card: &CardChoice, options: &Options) -> Result<Option<Box<dyn Port>>, Error> {
    let simulator = match card {
        CardChoice::Verilator => Simulator::Verilator,
        CardChoice::RustHdl => Simulator::RustHdl,
        _ if options.trace.is_some() => return Err(Error::NoWaveform(card.clone())),
        CardChoice::Model => return Ok(None),
        CardChoice::Path(path) if !path.exists() && !is_pci_address(path) => {
            return Err(Error::NoSuchCard(path.clone()));
        }
        CardChoice::Path(path) => {
            let memory = Memory::open(path).map_err(|cause| Error::at(path, cause))?;
            let driver =
                Driver::attach(memory).map_err(|fault| Error::at(path, io::Error::other(fault)))?;
            // Only a simulated card with the session port listens there.
            let stack = UnixStream::connect(socket_path(path)).ok();
            return Ok(Some(Box::new(driver.with_member(MeoMember::connect).with_stack(stack))));
        }
    };
    let memory = Memory::anonymous().map_err(Error::System)?;
    let ends = (options.ports.sessions() > 0).then(UnixStream::pair).transpose();
    let (host, card) = ends.map_err(Error::System)?.unzip();
    let running = Running::start(simulator, memory.clone(), card.map(Host::Joined), options)?;
    let driver = Driver::adopt(memory, Box::new(running))?.with_stack(host);
    Ok(Some(Box::new(driver.with_member(MeoMember::connect))))
}
