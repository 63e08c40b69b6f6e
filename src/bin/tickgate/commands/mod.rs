//! One file a command.

mod bench;
mod card;
mod completions;
mod ctl;
mod decode;
mod demo;
mod drop_copy;
mod export_args;
mod generate;
mod review;
mod run;
mod salvage;
mod send;
mod serve;
mod verilog;

#[derive(clap::Subcommand)]
pub enum Command {
    Demo(demo::Args),
    Run(run::Args),
    Decode(decode::Args),
    Generate(generate::Args),
    Review(review::Args),
    Serve(serve::Args),
    Ctl(ctl::Args),
    Send(send::Args),
    DropCopy(drop_copy::Args),
    Salvage(salvage::Args),
    Card(card::Args),
    Verilog(verilog::Args),
    Bench(bench::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Command::Demo(args) => demo::run(args),
            Command::Run(args) => run::run(args),
            Command::Decode(args) => decode::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Review(args) => review::run(args),
            Command::Serve(args) => serve::run(args),
            Command::Ctl(args) => ctl::run(args),
            Command::Send(args) => send::run(args),
            Command::DropCopy(args) => drop_copy::run(args),
            Command::Salvage(args) => salvage::run(args),
            Command::Card(args) => card::run(args),
            Command::Verilog(args) => verilog::run(args),
            Command::Bench(args) => bench::run(args),
            Command::Completions(args) => completions::run(args),
        }
    }
}
