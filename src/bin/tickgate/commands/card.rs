//! `tickgate card`.

use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Context, bail};
use clap::value_parser;
use tickgate_sim::{CardChoice, Conditions, IN_FRONT, Options, Ports, Running, Simulator};

/// Serve the rings from a simulated card in its own process, until interrupted
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tickgate card /dev/shm/tickgate --pcie-delay 900 --stalls 10 --reset-every 5000 &
  tickgate run orders.jsonl --card /dev/shm/tickgate
  tickgate card --vfio-user /tmp/tickgate.sock")]
pub struct Args {
    /// The file to create, which hosts name with --card
    #[arg(required_unless_present = "vfio_user")]
    path: Option<PathBuf>,
    /// Be a PCI device for QEMU 10.1 or later, at this Unix socket, in place of a file
    #[arg(long, value_name = "SOCKET")]
    #[arg(conflicts_with_all = ["path", "quote_port", "sessions", "pcie_delay", "stalls", "reset_every", "seed"])]
    vfio_user: Option<PathBuf>,
    /// The simulator: verilator or rust-hdl
    #[arg(long, value_name = "KIND", default_value_t)]
    card: CardChoice,
    /// Add the quote port, for `run --ingress wire` of captures. The card then simulates more slowly
    #[arg(long)]
    quote_port: bool,
    /// Add the session port too, for `serve --ingress wire`, with a Unix socket beside the file
    #[arg(long)]
    sessions: bool,
    /// A round trip to host memory, in simulated nanoseconds
    #[arg(long, value_name = "NS", default_value_t = 0, value_parser = value_parser!(u32).range(..=1_000_000))]
    pcie_delay: u32,
    /// The chance that a bus channel stalls in a cycle
    #[arg(long, value_name = "PERCENT", default_value_t = 0, value_parser = value_parser!(u8).range(..100))]
    stalls: u8,
    /// Reset the card each time that it has judged this many orders
    #[arg(long, value_name = "ORDERS", value_parser = value_parser!(u64).range(1..))]
    reset_every: Option<u64>,
    /// Seeds the stalls
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Write a VCD waveform
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Keep the card on this CPU
    #[arg(long, value_name = "N")]
    cpu: Option<usize>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args {
        path,
        vfio_user,
        card,
        quote_port,
        sessions,
        pcie_delay,
        stalls,
        reset_every,
        seed,
        trace,
        cpu,
    } = args;
    let simulator = match card {
        CardChoice::Verilator => Simulator::Verilator,
        CardChoice::RustHdl => Simulator::RustHdl,
        _ => bail!("--card must be verilator or rust-hdl"),
    };
    if let Some(socket) = vfio_user {
        return serve_pci(&socket, &card, simulator, &Options { trace, cpu, ..Options::default() });
    }
    let path = path.context("name a file to serve")?;
    let conditions =
        Conditions { round_trip_ns: pcie_delay, stall_percent: stalls, reset_every, seed };
    let ports = match (sessions, quote_port) {
        (true, _) => IN_FRONT,
        (false, true) => Ports::OrdersAndQuotes,
        (false, false) => Ports::Orders,
    };
    let _card = Running::at(&path, simulator, &Options { ports, trace, cpu, conditions })?;
    eprintln!("a {card} card is serving {}", path.display());
    loop {
        thread::park();
    }
}

#[cfg(target_os = "linux")]
fn serve_pci(
    socket: &Path,
    kind: &CardChoice,
    simulator: Simulator,
    options: &Options,
) -> anyhow::Result<()> {
    let mut card = tickgate_sim::PciCard::listen(socket, simulator, options)?;
    eprintln!("a {kind} card is serving {} as a PCI device", socket.display());
    loop {
        card.serve_one()?;
    }
}

#[cfg(not(target_os = "linux"))]
fn serve_pci(_: &Path, _: &CardChoice, _: Simulator, _: &Options) -> anyhow::Result<()> {
    bail!("--vfio-user needs Linux")
}
