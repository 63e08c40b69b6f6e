//! A report as text.

use std::fmt::{Display, Formatter, Result};

use crate::Report;
use crate::budget::{Budget, Path, Terms};
use crate::card::{Cycles, Frames};
use crate::latency::{Latency, PERCENTILES};
use crate::offload::{Both, Offload, UnderQuotes};

const NAME_WIDTH: usize = 38;

impl Display for Report {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let machine = &self.machine;
        writeln!(f, "{}, {} cores.", machine.cpu, machine.cores)?;
        writeln!(
            f,
            "Reading the clock takes {:.0} ns, which each measured latency includes.",
            machine.timer_ns
        )?;
        if let Some(card) = &self.card {
            cycles(f, &card.cycles)?;
            line_rate(f, &card.line_rate)?;
        }
        for (_, title, rows) in self.latencies() {
            latencies(f, title, rows)?;
        }
        if let Some(memory) = &self.memory {
            let (bytes, orders) = (memory.bytes_per_order, memory.resting_orders);
            let reviewed = memory.bytes_with_review;
            write!(
                f,
                "\nMemory: {bytes:.0} bytes for each of {orders} resting orders, with its id;"
            )?;
            writeln!(f, " {reviewed:.0} with trade review.")?;
        }
        self.budget.iter().try_for_each(|it| budget(f, it))?;
        self.offload.iter().try_for_each(|it| offload(f, it))
    }
}

fn cycles(f: &mut Formatter, card: &Cycles) -> Result {
    let title = format!("Card, simulated at {} MHz", card.routed_mhz);
    writeln!(f, "\n{title:NAME_WIDTH$} {:>8} {:>8}", "cycles", "ns")?;
    for (name, path) in card.paths() {
        writeln!(f, "{name:NAME_WIDTH$} {:>8} {:>8.1}", path.cycles, path.ns)?;
    }
    Ok(())
}

fn line_rate(f: &mut Formatter, runs: &[Frames]) -> Result {
    let title = "Back-to-back frames, 64 bits a cycle";
    writeln!(f, "\n{title:NAME_WIDTH$} {:>8} {:>8} {:>8}", "bytes", "frames", "lost")?;
    for Frames { name, frame_bytes, frames, lost } in runs {
        writeln!(f, "{name:NAME_WIDTH$} {frame_bytes:>8} {frames:>8} {lost:>8}")?;
    }
    Ok(())
}

fn latencies(f: &mut Formatter, title: &str, rows: &[Latency]) -> Result {
    write!(f, "\n{:NAME_WIDTH$} {:>8}", format!("{title}, ns"), "rate/s")?;
    PERCENTILES.iter().try_for_each(|(name, _)| write!(f, " {name:>8}"))?;
    let has_echo = rows.iter().any(|row| row.against_echo.is_some());
    writeln!(f, "{}", if has_echo { " p50/echo" } else { "" })?;
    for row in rows {
        write!(f, "{:NAME_WIDTH$} {:>8}", row.name, row.rate)?;
        PERCENTILES.iter().try_for_each(|&(_, at)| write!(f, " {:>8}", row.nanos_at(at)))?;
        row.against_echo.map_or(Ok(()), |ratio| write!(f, " {ratio:>8.2}"))?;
        writeln!(f)?;
    }
    Ok(())
}

fn paths(f: &mut Formatter, title: &str, paths: &[Path]) -> Result {
    let sum = |terms: &Terms| {
        let Terms { host_ns, card_ns, pcie_ns } = terms;
        format!("{host_ns:>4.0} + {card_ns:>4.0} + {pcie_ns:>4.0} = {:>4.0}", terms.total_ns())
    };
    let terms = "host + card + PCIe";
    writeln!(f, "\n{title:NAME_WIDTH$} {:29} offload", "software model")?;
    writeln!(f, "{:NAME_WIDTH$} {terms:29} {terms}", "")?;
    for path in paths {
        write!(f, "{:NAME_WIDTH$} {:29}", path.name, sum(&path.software))?;
        let gain = path.software.total_ns() - path.offload.total_ns();
        let verdict = if gain > 0.0 { "wins" } else { "loses" };
        writeln!(f, " {}  {verdict} {:.0}", sum(&path.offload), gain.abs())?;
    }
    writeln!(
        f,
        "Host time is measured, card time is simulated, and a PCIe round trip is taken as {} ns.",
        paths[0].software.pcie_ns
    )
}

fn offload(f: &mut Formatter, offload: &Offload) -> Result {
    let Offload { series, venues, quotes_per_block, quote_ns, .. } = offload;
    writeln!(f, "\n{:NAME_WIDTH$} {:>8} {:>8}", "Matching thread, ns", "software", "card")?;
    let Both { software, card } = quote_ns;
    writeln!(f, "{:NAME_WIDTH$} {software:>8.1} {card:>8.1}", "each OPRA quote, journal included")?;
    for (name, percentile) in [("p50", 50.0), ("p99", 99.0)] {
        for UnderQuotes { quotes_per_second, latency } in &offload.orders {
            let millions = f64::from(*quotes_per_second) / 1e6;
            let title = format!("order's {name}, {millions} million quotes/s");
            let [software, card] =
                [&latency.software, &latency.card].map(|it| it.nanos_at(percentile));
            writeln!(f, "{title:NAME_WIDTH$} {software:>8} {card:>8}")?;
        }
    }
    writeln!(
        f,
        "The card is a recording of the simulated core, and sockets are in memory: {series} \
         series,\n{venues} venues, {quotes_per_block:.0} quotes to a block and {} orders a second.",
        offload.orders[0].latency.card.rate
    )?;
    paths(f, "Port to port, estimated ns", std::slice::from_ref(&offload.port_to_port))
}

fn budget(f: &mut Formatter, budget: &Budget) -> Result {
    paths(f, "Budget, port to port, estimated ns", &budget.paths)?;
    let [quotes, orders] =
        [budget.quotes_absorbed, budget.orders_absorbed].map(|share| 100.0 * share);
    writeln!(
        f,
        "On generated flow the card absorbs {quotes:.0}% of away quotes and {orders:.0}% of orders."
    )
}
