//! The core as a PCI device of a virtual machine, over the vfio-user protocol.
//!
//! The guest's every access to a register reaches the core's AXI4-Lite port, and the core's every
//! beat of DMA goes through the mappings that the guest's IOMMU allows.

mod config;
mod function;
mod guest_memory;
mod master;

use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::{fs, io, thread};

use tickgate_driver::pin_thread;
use vfio_bindings::bindings::vfio::*;
use vfio_user::{IrqInfo, Server, ServerRegion};

use crate::{Error, Gateware, Options, Ports, Simulator};
use function::Function;

/// rust-hdl builds the whole design on the stack.
const STACK_BYTES: usize = 32 << 20;

/// A simulated card that waits for virtual machines at a Unix socket.
pub struct PciCard {
    server: Server,
    function: Function,
}

impl PciCard {
    /// Powers the card up. The socket of a card that has gone is replaced, and any other file is
    /// left alone. Of the options only `trace` and `cpu` apply, and `cpu` pins the calling thread.
    pub fn listen(
        socket: &Path,
        simulator: Simulator,
        options: &Options,
    ) -> Result<PciCard, Error> {
        options.cpu.map_or(Ok(()), pin_thread).map_err(Error::System)?;
        let listener = bind(socket).map_err(|cause| Error::at(socket, cause))?;
        let gateware = power_up(simulator, options.trace.as_deref())
            .inspect_err(|_| drop(fs::remove_file(socket)))?;
        // QEMU warns of a device that cannot report errors. This one never has any to report.
        let interrupts = (0..VFIO_PCI_NUM_IRQS).map(|index| IrqInfo {
            index,
            flags: 0,
            count: u32::from(index == VFIO_PCI_ERR_IRQ_INDEX),
        });
        let regions = (0..VFIO_PCI_NUM_REGIONS).map(region).collect();
        let server = Server::from_owned_fd(listener.into(), true, interrupts.collect(), regions);
        Ok(PciCard { server, function: Function::new(gateware) })
    }

    /// Serves the next virtual machine until it ends, and then resets the card.
    pub fn serve_one(&mut self) -> Result<(), Error> {
        // The protocol's crate panics on some malformed greetings, which must not end the card.
        let served = panic::catch_unwind(AssertUnwindSafe(|| self.server.run(&mut self.function)));
        self.function.unplug();
        match served {
            Ok(Ok(())) => {}
            Ok(Err(vfio_user::Error::SocketAccept(cause))) => return Err(Error::System(cause)),
            Ok(Err(error)) => log::warn!("the virtual machine's connection ended: {error}"),
            Err(_) => log::warn!("a client was dropped, since it does not speak vfio-user"),
        }
        Ok(())
    }
}

fn bind(socket: &Path) -> io::Result<UnixListener> {
    if let Ok(found) = socket.symlink_metadata() {
        if !found.file_type().is_socket() {
            return Err(io::Error::other("it exists, and is not a socket"));
        }
        match UnixStream::connect(socket) {
            Ok(_) => return Err(io::Error::other("another program is serving it")),
            Err(error) if error.kind() != io::ErrorKind::ConnectionRefused => return Err(error),
            Err(_) => fs::remove_file(socket)?,
        }
    }
    UnixListener::bind(socket)
}

fn power_up(simulator: Simulator, trace: Option<&Path>) -> Result<Gateware, Error> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let built = builder.spawn_scoped(scope, || Gateware::new(simulator, Ports::Orders, trace));
        built.map_err(Error::System)?.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

/// No region can be mapped, so that the card sees each access.
fn region(index: u32) -> ServerRegion {
    let size = function::region_bytes(index);
    let region_info = vfio_region_info {
        argsz: size_of::<vfio_region_info>() as u32,
        flags: if size > 0 { VFIO_REGION_INFO_FLAG_READ | VFIO_REGION_INFO_FLAG_WRITE } else { 0 },
        index,
        size: size as u64,
        ..Default::default()
    };
    ServerRegion { region_info, sparse_areas: Vec::new(), mmap_fd: None }
}
