//! A simulated card on a thread of its own.

use std::io;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixListener;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};

use tickgate_driver::stack::socket_path;
use tickgate_driver::{Memory, pin_thread};

use crate::stack::{Host, Stack};
use crate::{Board, Error, Gateware, Options, Simulator};

/// rust-hdl builds the whole design on the stack.
const STACK_BYTES: usize = 32 << 20;

/// A card that serves its rings until this is dropped.
pub struct Running {
    memory: Memory,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Running {
    /// Serves a new file, which hosts in other processes attach to.
    pub fn at(path: &Path, simulator: Simulator, options: &Options) -> Result<Running, Error> {
        let memory = Memory::create(path).map_err(|cause| Error::at(path, cause))?;
        let host = (options.ports.sessions() > 0).then(|| listen(path)).transpose();
        host.and_then(|host| Running::start(simulator, memory, host, options)).inspect_err(|_| {
            std::fs::remove_file(path).ok();
        })
    }

    pub(crate) fn start(
        simulator: Simulator,
        memory: Memory,
        host: Option<Host>,
        options: &Options,
    ) -> Result<Running, Error> {
        if Simulator::FASTEST == Simulator::RustHdl && simulator == Simulator::RustHdl {
            log::warn!(
                "this build found no Verilator, so the card runs on rust-hdl's slow simulator: \
                 install Verilator 5 (apt install verilator) and build again"
            );
        }
        let stack =
            host.map(|host| Stack::new(host, &memory)).transpose().map_err(Error::System)?;
        let (stop, (started, start)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
        let (options, shared, stopped) = (options.clone(), memory.clone(), stop.clone());
        let serve = move || {
            let pinned = options.cpu.map_or(Ok(()), pin_thread).map_err(Error::System);
            match pinned
                .and_then(|()| Gateware::new(simulator, options.ports, options.trace.as_deref()))
            {
                Ok(gateware) => {
                    let mut board = Board::new(gateware, shared, &options.conditions);
                    started.send(Ok(())).ok();
                    board.serve(stack, &stopped);
                }
                Err(error) => drop(started.send(Err(error))),
            }
        };
        let builder = thread::Builder::new().name("card".into()).stack_size(STACK_BYTES);
        let thread = Some(builder.spawn(serve).map_err(Error::System)?);
        let running = Running { memory, stop, thread };
        start.recv().map_err(|cause| Error::System(io::Error::other(cause)))??;
        Ok(running)
    }
}

/// The file is this card's now, so a socket beside it is that of a card which has gone.
fn listen(card: &Path) -> Result<Host, Error> {
    let path = socket_path(card);
    if path.symlink_metadata().is_ok_and(|found| found.file_type().is_socket()) {
        std::fs::remove_file(&path).ok();
    }
    UnixListener::bind(&path).map(Host::Awaited).map_err(|cause| Error::at(&path, cause))
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
        self.memory.wake();
        if let Some(thread) = self.thread.take() {
            // A panic there has been printed, and the driver has seen the card go.
            thread.join().ok();
        }
    }
}
