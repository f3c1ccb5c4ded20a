//! Drives a server with wrk, from the second core.

use anyhow::{Context, ensure};
use serde::Deserialize;
use tempfile::TempDir;

use super::Figures;
use crate::process::{CLIENT_CORE, output_of, pinned};
use crate::sample::{SEATS, STRIDE, Sample};
use crate::server::{Request, Server};

pub const CONNECTIONS: u32 = 32;

/// A server, and the requests that wrk sends to it.
pub struct Load<'a> {
    server: &'a Server,
    folder: TempDir,
    arguments: Vec<String>,
}

/// What the script prints last.
#[derive(Deserialize)]
pub struct Summary {
    pub requests: f64,
    /// The number of responses with a status of 400 or above, plus failed connections.
    pub errors: f64,
    pub micros: f64,
    p99_micros: f64,
}

impl<'a> Load<'a> {
    /// Sends these requests in a loop. Each run starts at the first request.
    pub fn cycle(
        server: &'a Server,
        requests: impl Iterator<Item = Request>,
    ) -> anyhow::Result<Load<'a>> {
        let load = Load::new(server, include_str!("cycle.lua"), vec!["requests".to_owned()])?;
        let text: String = requests.map(|request| server.render(&request) + "\x0c").collect();
        std::fs::write(load.folder.path().join("requests"), text)?;
        Ok(load)
    }

    /// Generates a sample's questions as they are sent, starting at the index `first`.
    pub fn generate(server: &'a Server, sample: Sample, first: usize) -> anyhow::Result<Load<'a>> {
        let numbers = [sample.orgs, SEATS, STRIDE, sample.scatter(first)];
        let arguments = [server.key.clone()].into_iter().chain(numbers.map(|n| n.to_string()));
        Load::new(server, include_str!("generate.lua"), arguments.collect())
    }

    fn new(server: &'a Server, script: &str, arguments: Vec<String>) -> anyhow::Result<Load<'a>> {
        let folder = TempDir::new()?;
        let script = [script, include_str!("summary.lua")].concat();
        std::fs::write(folder.path().join("script.lua"), script)?;
        Ok(Load { server, folder, arguments })
    }

    pub fn run(&self, connections: u32, seconds: u32) -> anyhow::Result<Summary> {
        let mut wrk = pinned(CLIENT_CORE, "wrk");
        wrk.current_dir(&self.folder).args(["-t1", "--timeout=60s", "-s", "script.lua"]);
        wrk.arg(format!("-c{connections}")).arg(format!("-d{seconds}s")).arg(&self.server.url);
        let printed = output_of(wrk.arg("--").args(&self.arguments))?;
        serde_json::from_str(printed.lines().last().unwrap_or_default())
            .with_context(|| format!("wrk gave no summary: {printed}"))
    }

    /// Any failed request fails the run.
    pub fn measure(&self, seconds: u32) -> anyhow::Result<Figures> {
        let cpu_before = self.server.process.cpu_seconds()?;
        let Summary { requests, errors, micros, p99_micros } = self.run(CONNECTIONS, seconds)?;
        let cpu = self.server.process.cpu_seconds()? - cpu_before;
        ensure!(errors == 0.0, "{errors} of {requests} requests failed");
        ensure!(requests > 0.0, "no request was answered in {seconds} s");
        Ok(Figures {
            requests: requests as u64,
            per_second: requests / micros * 1e6,
            p99_ms: p99_micros / 1e3,
            cpu_micros: cpu / requests * 1e6,
        })
    }
}
