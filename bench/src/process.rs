//! The processes that the benchmark starts, and their use of CPU and memory.

use std::ffi::OsStr;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use tempfile::TempDir;

pub const SERVER_CORE: u8 = 0;
pub const CLIENT_CORE: u8 = 1;

/// Killed when dropped.
pub struct Process(pub Child);

impl Process {
    pub fn spawn(command: &mut Command) -> anyhow::Result<Process> {
        let child = command.spawn();
        child.map(Process).with_context(|| format!("can't run {}", command.get_program().display()))
    }

    /// Starts the process, and returns once it accepts connections at the address.
    pub fn listening(command: &mut Command, address: SocketAddr) -> anyhow::Result<Process> {
        let (mut process, started) = (Process::spawn(command)?, Instant::now());
        while TcpStream::connect(address).is_err() {
            let is_starting = process.0.try_wait()?.is_none() && started.elapsed().as_secs() < 60;
            ensure!(is_starting, "no start: {command:?}");
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(process)
    }

    /// User and system time so far.
    pub fn cpu_seconds(&self) -> anyhow::Result<f64> {
        const TICKS_PER_SECOND: f64 = 100.0;
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id()))?;
        let after_name = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
        let ticks = after_name.skip(11).take(2).map(str::parse::<f64>);
        Ok(ticks.sum::<Result<f64, _>>()? / TICKS_PER_SECOND)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub fn pinned(core: u8, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("taskset");
    command.args(["--cpu-list", &core.to_string()]).arg(program);
    command
}

/// Runs a command to its end, and returns what it printed.
pub fn output_of(command: &mut Command) -> anyhow::Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("can't run {program}: use bench/run"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed: {complaint}");
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

/// Resident memory in MB: `VmRSS` now, or `VmHWM` at its peak.
pub fn memory_of(process: &Child, field: &str) -> anyhow::Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id()))?;
    let line = status.lines().find(|line| line.starts_with(field));
    let kib = line.and_then(|line| line.split_whitespace().nth(1)).context("no memory figure")?;
    Ok(kib.parse::<f64>()? * 1024.0 / 1e6)
}

/// A free address on loopback, for a program that can't pick a port itself and report it.
pub fn free_address() -> std::io::Result<SocketAddr> {
    TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()
}

pub fn target_folder() -> anyhow::Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("no target folder")?.to_owned())
}

/// Avoids the system's temporary folder, which may be in memory, where an fsync costs nothing.
pub fn data_folder() -> anyhow::Result<TempDir> {
    Ok(TempDir::with_prefix_in("bench-data-", target_folder()?)?)
}
