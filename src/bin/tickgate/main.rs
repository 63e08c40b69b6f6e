//! The `tickgate` command.

mod commands;
mod login;
mod replay;
mod tape;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use commands::Command;
use log::Level;
use tickgate_gateway::LogPipe;

/// An FPGA-offload order gateway and matching core for US options
#[derive(Parser)]
#[command(version, after_help = "Example:\n  tickgate demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// A server's log has times. Other commands' messages read as plain sentences.
fn start_logging(command: &Command) -> Option<LogPipe> {
    let is_server = matches!(command, Command::Serve(_) | Command::Card(_));
    let levels = match command {
        // It starts and stops dozens of gateways.
        Command::Bench(_) => "warn,tickgate::=info",
        _ => "warn,tickgate=info",
    };
    let filter = env_logger::Env::new().filter_or("TICKGATE_LOG", levels);
    let mut logger = env_logger::Builder::from_env(filter);
    let pipe = is_server.then(LogPipe::start).and_then(Result::ok);
    if let Some(pipe) = pipe.clone() {
        logger.target(env_logger::Target::Pipe(Box::new(pipe)));
        logger.format_target(false).format_timestamp_millis();
    } else {
        logger.format(|out, record| {
            let label = if record.level() <= Level::Warn { "warning: " } else { "" };
            writeln!(out, "{label}{}", record.args())
        });
    }
    logger.init();
    pipe
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let pipe = start_logging(&command);
    let outcome = command.run();
    pipe.inspect(LogPipe::drain);
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    if causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    // There is nowhere left to report a failure to write this.
    let _ = writeln!(io::stderr(), "{error:#}");
    ExitCode::from(2)
}
