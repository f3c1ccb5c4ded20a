//! A Redis on loopback that keeps nothing on disk. It isn't pinned to a core, so it runs on both.

use std::io::Write;
use std::net::{SocketAddr, TcpStream};
use std::process::{Command, Stdio};

use anyhow::Context;
use tempfile::TempDir;

use super::note_version;
use crate::process::{Process, free_address, output_of};

pub struct Redis {
    address: SocketAddr,
    _process: Process,
    _folder: TempDir,
}

impl Redis {
    pub fn start() -> anyhow::Result<Redis> {
        let about = output_of(Command::new("redis-server").arg("--version"))?;
        let version = about.split(' ').find_map(|word| word.strip_prefix("v="));
        note_version("Redis", version.unwrap_or(&about));
        let (address, folder) = (free_address()?, TempDir::new()?);
        let mut serve = Command::new("redis-server");
        serve.args(["--bind", "127.0.0.1", "--port", &address.port().to_string(), "--save", ""]);
        let process =
            Process::listening(serve.current_dir(&folder).stdout(Stdio::null()), address)?;
        Ok(Redis { address, _process: process, _folder: folder })
    }

    pub fn url(&self) -> String {
        format!("redis://{}", self.address)
    }

    pub fn scripts_run(&self) -> anyhow::Result<u64> {
        let mut stream = TcpStream::connect(self.address)?;
        stream.write_all(b"INFO commandstats\r\nQUIT\r\n")?;
        let answer = std::io::read_to_string(stream)?;
        let calls =
            answer.split("cmdstat_evalsha:calls=").nth(1).and_then(|rest| rest.split(',').next());
        calls.unwrap_or_default().parse().with_context(|| format!("Redis answers {answer}"))
    }
}
