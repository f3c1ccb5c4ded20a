//! The real binary, as a user runs it.

use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::JoinHandle;

use serde_json::Value;

/// The binary with these arguments, in `folder`, with none of the caller's own settings.
pub fn orgward(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_orgward"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("ORGWARD_")) {
        command.env_remove(name);
    }
    command.current_dir(folder).args(args);
    command
}

/// A server process. It is killed when this is dropped.
pub struct Running {
    child: Child,
    pub url: String,
    log: Option<JoinHandle<String>>,
}

impl Running {
    /// Starts `orgward serve` on a free port, and waits until the server logs its address.
    pub fn serve(command: &mut Command) -> Running {
        let command =
            command.args(["--listen", "127.0.0.1:0"]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stderr = BufReader::new(child.stderr.take().unwrap());
        let mut log = String::new();
        let url = loop {
            let line = log.len();
            stderr.read_line(&mut log).unwrap();
            let line: Value =
                serde_json::from_str(&log[line..]).unwrap_or_else(|_| panic!("{log}"));
            if let Some(url) = line["url"].as_str() {
                break url.to_owned();
            }
        };
        let log = std::thread::spawn(move || stderr.read_to_string(&mut log).map(|_| log).unwrap());
        Running { child, url, log: Some(log) }
    }

    pub fn adopt(child: Child) -> Running {
        Running { child, url: String::new(), log: None }
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Returns the peak resident memory, from Linux's `/proc`.
    pub fn peak_mib(&self) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let kib = status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
        kib.unwrap().parse::<u64>().unwrap() >> 10
    }

    /// Returns the processor time that the threads whose names start with this have used, in ticks.
    pub fn ticks_of(&self, name: &str) -> u64 {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap();
        let ticks = threads.filter_map(|thread| {
            let stat = std::fs::read_to_string(thread.ok()?.path().join("stat")).ok()?;
            let (called, fields) = stat.split_once('(')?.1.rsplit_once(')')?;
            let user_time = fields.split_whitespace().nth(11)?.parse::<u64>().ok();
            user_time.filter(|_| called.starts_with(name))
        });
        ticks.sum()
    }

    /// Stops the server with SIGTERM, and returns its standard output and its log.
    pub fn stop(mut self) -> (String, String) {
        self.signal("TERM");
        let printed = std::io::read_to_string(self.child.stdout.take().unwrap()).unwrap();
        (printed, self.finish().1)
    }

    /// Waits for the process to end, and returns its whole log.
    pub fn finish(mut self) -> (ExitStatus, String) {
        let status = self.child.wait().unwrap();
        (status, self.log.take().map(|log| log.join().unwrap()).unwrap_or_default())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Runs a command that must succeed, and returns its standard output.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs a command that must exit with this code and print no result, and returns its message.
#[track_caller]
pub fn fails(command: &mut Command, code: i32) -> String {
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(code), &[][..]), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// Picks a port below the ephemeral range, so that it is still free when a process starts or restarts.
pub fn free_port() -> u16 {
    let mut ports = std::iter::repeat_with(|| fastrand::u16(10_000..20_000));
    ports.find(|port| TcpListener::bind(("127.0.0.1", *port)).is_ok()).unwrap()
}
