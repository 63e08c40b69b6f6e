//! A child process that ends with its test.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::NamedTempFile;

use super::{eventually, until};

pub struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

pub fn tickgate() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tickgate"));
    command.env_remove("TICKGATE_LOG");
    command
}

/// What a command prints, or else its error.
pub fn output(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap();
    match output.status.code() {
        Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
        Some(2) => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("{command:?} crashed: {output:?}"),
    }
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

impl Process {
    pub fn start(command: &mut Command) -> Process {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap());
        Process { child: command.stdin(Stdio::null()).spawn().unwrap(), stdout, stderr }
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    /// Returns once every thread stands still.
    pub fn pause(&self) {
        self.signal(Signal::STOP);
        until("a pause", || {
            self.threads("status").iter().all(|status| status.contains("(stopped)"))
        });
    }

    /// The file of this name in `/proc`, for each of its threads.
    pub fn threads(&self, file: &str) -> Vec<String> {
        let tasks = fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap();
        tasks.filter_map(|task| fs::read_to_string(task.ok()?.path().join(file)).ok()).collect()
    }

    pub fn printed(&self) -> String {
        fs::read_to_string(self.stdout.path()).unwrap()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.stderr.path()).unwrap()
    }

    #[track_caller]
    pub fn await_log(&self, text: &str) {
        until(text, || self.log().contains(text));
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits for it to end by itself with this status, and gives its log.
    #[track_caller]
    pub fn await_exit(&mut self, code: i32) -> String {
        let status = eventually("an exit", || self.child.try_wait().unwrap());
        assert_eq!(status.code(), Some(code));
        self.log()
    }

    /// With SIGKILL.
    pub fn kill(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!(
                "a process's log ends:\n{}",
                lines[lines.len().saturating_sub(25)..].join("\n")
            );
        }
    }
}
