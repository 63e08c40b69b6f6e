//! `tickgate serve`.

use std::io::{self, Write};
use std::path::PathBuf;

use tickgate_gateway::config::{CardKind, Ingress};
use tickgate_gateway::{Addresses, Config, Gateway};
use tickgate_sim::{CardChoice, IN_FRONT, Options, Ports};

const EXAMPLES: &str = "\
Examples:
  tickgate serve
  tickgate serve --config venue.toml --card model
  tickgate serve --config venue.toml --ingress wire
  tickgate serve --fix-dictionary > FIX42-tickgate.xml";

const SAMPLE_HINTS: &str = "
This is the sample venue. Its journal is temporary, and Ctrl-C stops it. Made-up members trade
in the series of ABC, which the console shows in a browser. In another terminal, try:
  tickgate send series
  tickgate send buy 10 1 0.05
  tickgate ctl book 1
";

/// Run the live gateway
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The venue's TOML file [default: a sample venue on loopback]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// verilator, rust-hdl, model, a PCI address, or the path of a `tickgate card` or a device
    #[arg(long, value_name = "KIND", default_value_t)]
    card: CardChoice,
    /// Where live feeds and MEO connections end: at the host, or at the card [default: ring]
    #[arg(long, value_parser = ["ring", "wire"], ignore_case = true)]
    ingress: Option<String>,
    /// If the shard's stream is lost, make it anew from this gateway's journal
    #[arg(long, requires = "config")]
    new_stream: bool,
    /// Print the data dictionary that FIX clients need, and exit
    #[arg(long, exclusive = true)]
    fix_dictionary: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.fix_dictionary {
        return Ok(io::stdout().write_all(tickgate_protocols::fix::DICTIONARY.as_bytes())?);
    }
    let mut config = args.config.as_deref().map_or_else(|| Ok(Config::sample()), Config::load)?;
    match &mut config.cluster {
        Some(cluster) => cluster.new_stream = args.new_stream,
        None => anyhow::ensure!(!args.new_stream, "--new-stream needs a `[cluster]` section"),
    }
    if let Some(ingress) = &args.ingress {
        let is_wire = ingress.eq_ignore_ascii_case("wire");
        config.ingress = if is_wire { Ingress::Wire } else { Ingress::Ring };
    }
    if let Some(console) = &mut config.console {
        console.card = kind_of(&args.card);
    }
    let ports = if config.ingress == Ingress::Wire { IN_FRONT } else { Ports::Orders };
    let options = Options { ports, cpu: config.matching.card_cpu, ..Options::default() };
    log::info!("card: {}", args.card);
    let attach =
        move || tickgate_sim::attach(&args.card, &options).map_err(|error| error.to_string());
    let mut gateway = Gateway::start(config.clone(), attach)?;
    gateway.stop_on_signals()?;

    // A venue does not stop because nobody reads its output.
    let print = |text: String| drop(io::stdout().write_all(text.as_bytes()));
    print(line("control", config.control.as_ref().map(|path| path.display())));
    print(line("metrics", gateway.metrics_address().map(|at| format!("http://{at}/metrics"))));
    print(line("console", gateway.console_address().map(|at| format!("http://{at}/"))));
    if let Some(addresses) = gateway.addresses()? {
        print(services(&config, addresses));
        if args.config.is_none() {
            print(logins(&config) + SAMPLE_HINTS);
        }
    }
    Ok(gateway.wait()?)
}

fn kind_of(card: &CardChoice) -> CardKind {
    // A device's resource file looks like the file of a `tickgate card`, but for where it is.
    let is_card_file = |path: PathBuf| path.is_file() && !path.starts_with("/sys");
    match card {
        CardChoice::Model => CardKind::Model,
        CardChoice::Path(path) if !path.canonicalize().is_ok_and(is_card_file) => CardKind::Device,
        _ => CardKind::Simulated,
    }
}

fn line(service: &str, places: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    places.into_iter().map(|place| format!("{service:<9}{place}\n")).collect()
}

fn services(config: &Config, addresses: &Addresses) -> String {
    line("meo", addresses.meo)
        + &line("fix", addresses.fix)
        + &line("tom", config.tom.iter().flat_map(|tom| &tom.send))
        + &line("gap-fill", addresses.gap_fill)
        + &line("feed", &addresses.feeds)
        + "ready\n"
}

fn logins(config: &Config) -> String {
    let described = config.logins.iter().map(|login| {
        let (member, user, computer) = (&login.member, &login.username, &login.computer_id);
        format!("member {member}: SesM user {user} on {computer}, or FIX {user} to MIAX")
    });
    "\n".to_owned() + &line("login", described)
}
