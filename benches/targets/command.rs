//! A `tickgate` binary, ours or an earlier release's, run as a user would.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::duel::timed;

pub struct Program(PathBuf);

/// A process that is killed when this is dropped.
pub struct Started(pub Child);

impl Program {
    pub fn ours() -> Program {
        Program(env!("CARGO_BIN_EXE_tickgate").into())
    }

    /// The binary that `TICKGATE_RELEASE` names.
    pub fn release() -> Option<Program> {
        std::env::var_os("TICKGATE_RELEASE").map(|path| Program(path.into()))
    }

    /// Generates a day into `folder`, and gives the file's path.
    pub fn day(folder: &TempDir, events: u64, series: usize) -> String {
        let file = folder.path().join(format!("day-{events}-{series}"));
        let (events, series) = (events.to_string(), series.to_string());
        // The earlier release writes nothing that ours cannot read, but ours may.
        let writer = Program::release().unwrap_or_else(Program::ours);
        writer.run(&["generate", "--events", &events, "--series", &series], &file);
        file.into_os_string().into_string().unwrap()
    }

    /// Runs the command, with its output going to `file`.
    pub fn run(&self, args: &[&str], file: &Path) -> Duration {
        let mut command = self.command(args);
        command.stdout(File::create(file).unwrap());
        let (status, time) = timed(|| command.status().unwrap());
        assert!(status.success(), "tickgate {args:?}");
        time
    }

    pub fn json(&self, args: &[&str]) -> Value {
        serde_json::from_slice(&self.command(args).output().unwrap().stdout).unwrap()
    }

    pub fn start(&self, args: &[&str]) -> Started {
        Started(self.command(args).stdout(Stdio::piped()).spawn().unwrap())
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(&self.0);
        command.args(args).stderr(Stdio::null());
        command
    }
}

impl Started {
    /// Gives the lines that came before `ready`.
    pub fn wait_until_ready(&mut self) -> Vec<String> {
        let mut lines = BufReader::new(self.0.stdout.as_mut().unwrap()).lines();
        let next = || lines.next().expect("the gateway did not start").ok();
        std::iter::from_fn(next).take_while(|line| line != "ready").collect()
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}
