//! `tickgate decode`.

/// Print a capture or CSV file as JSON Lines input events
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> anyhow::Result<()> {
    anyhow::bail!("this command is not built yet")
}
