//! `tickgate drop-copy`.

use std::io;

use tickgate_gateway::Error;

/// Print every shard's trades, busts and corrections from NATS JetStream
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tickgate drop-copy a b --server 127.0.0.1:4222 --follow")]
pub struct Args {
    /// The shards' names
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<String>,
    /// A NATS server; give it once for each
    #[arg(long = "server", value_name = "ADDR", default_value = "127.0.0.1:4222")]
    servers: Vec<String>,
    /// Wait for more at the end of the streams
    #[arg(long)]
    follow: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    match tickgate_gateway::drop_copy(&args.servers, &args.shards, args.follow, io::stdout()) {
        Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => Ok(other?),
    }
}
