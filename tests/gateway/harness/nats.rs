//! NATS servers with JetStream.

use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use super::process::{Process, json_lines, output, tickgate};

pub struct Nats {
    pub servers: Vec<Process>,
    addresses: Vec<String>,
    _stores: TempDir,
}

/// Debian keeps it where only root's path looks.
fn program() -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
    folders.map(|folder| folder.join("nats-server")).find(|program| program.is_file())
}

impl Nats {
    /// One server, or a cluster. `None`, with a notice, if there is no `nats-server`.
    pub fn start(count: usize) -> Option<Nats> {
        let Some(program) = program() else {
            let required = std::env::var("TICKGATE_REQUIRE_TOOLS").is_ok_and(|value| value == "1");
            assert!(!required, "nats-server is not installed");
            eprintln!("skipped: nats-server is not installed");
            return None;
        };
        // The servers must know each other's ports before they start.
        let reserved: Vec<_> =
            (0..count).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
        let url = |address: SocketAddr| format!("nats://{address}");
        let routes: Vec<_> =
            reserved.into_iter().map(|port| url(port.local_addr().unwrap())).collect();
        let stores = TempDir::new().unwrap();
        let start = |index: usize| {
            let (name, mut command) = (format!("n{index}"), Command::new(&program));
            command.args(["--jetstream", "--addr", "127.0.0.1", "--port", "-1", "--name", &name]);
            if count > 1 {
                command.args(["--cluster_name", "tickgate", "--cluster", &routes[index]]);
                command.args(["--routes", &routes.join(",")]);
            }
            Process::start(command.arg("--store_dir").arg(stores.path().join(name)))
        };
        let servers: Vec<_> = (0..count).map(start).collect();
        let address = |server: &Process| {
            server.await_log("Server is ready");
            let log = server.log();
            log.split_once("client connections on ").unwrap().1.lines().next().unwrap().to_owned()
        };
        Some(Nats { addresses: servers.iter().map(address).collect(), servers, _stores: stores })
    }

    /// The settings of a gateway in this shard.
    pub fn settings(&self, shard: &str) -> String {
        let (servers, replicas) = (&self.addresses, self.servers.len());
        format!(
            "cluster.servers = {servers:?}\ncluster.shard = '{shard}'\ncluster.replicas = {replicas}\n"
        )
    }

    /// `tickgate drop-copy` on these servers.
    pub fn consumer(&self, args: &[&str]) -> Command {
        let mut command = tickgate();
        command.arg("drop-copy").args(args);
        command.args(self.addresses.iter().flat_map(|address| ["--server", address]));
        command
    }

    pub fn drop_copy(&self, shards: &[&str]) -> Vec<Value> {
        json_lines(&output(&mut self.consumer(shards)).unwrap())
    }
}
