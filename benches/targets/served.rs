//! `tickgate serve` on the software model, with a journal, as another process.

use std::fs;
use std::time::Duration;

use tempfile::TempDir;

use crate::command::{Program, Started};

pub struct Served<'a> {
    program: &'a Program,
    pub process: Started,
    /// What it printed before `ready`.
    greeting: Vec<String>,
    config: String,
    _folder: TempDir,
}

impl<'a> Served<'a> {
    pub fn start(program: &'a Program, settings: &str, scenario: &[u8]) -> Served<'a> {
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("venue.toml").into_os_string().into_string().unwrap();
        let settings = format!("journal = 'journal'\nscenario = 'series.jsonl'\n{settings}");
        fs::write(&config, settings).unwrap();
        fs::write(folder.path().join("series.jsonl"), scenario).unwrap();
        let mut process = program.start(&["serve", "--config", &config, "--card", "model"]);
        let greeting = process.wait_until_ready();
        Served { program, process, greeting, config, _folder: folder }
    }

    /// Where a service, such as `meo`, listens.
    pub fn address(&self, service: &str) -> &str {
        self.greeting.iter().find_map(|line| line.strip_prefix(service)).unwrap().trim()
    }

    /// A reading of `tickgate ctl status`.
    pub fn reading(&self, name: &str) -> u64 {
        self.program.json(&["ctl", "--config", &self.config, "status"])[name].as_u64().unwrap()
    }

    /// How long the matching thread has run.
    pub fn matching_time(&self) -> Duration {
        let tasks = fs::read_dir(format!("/proc/{}/task", self.process.0.id())).unwrap();
        let mut tasks = tasks.map(|task| task.unwrap().path());
        let is_matching = |name: String| name.trim() == "matching";
        let task = tasks.find(|task| fs::read_to_string(task.join("comm")).is_ok_and(is_matching));
        let times = fs::read_to_string(task.unwrap().join("schedstat")).unwrap();
        Duration::from_nanos(times.split(' ').next().unwrap().parse().unwrap())
    }

    /// Its memory that the kernel cannot drop, which leaves out its files' pages.
    pub fn anonymous_bytes(&self) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.0.id())).unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        line.trim().strip_suffix(" kB").unwrap().parse::<f64>().unwrap() * 1024.0
    }
}
