//! A Redis on loopback that keeps nothing on disk. It is not pinned, so it shares both cores.

use std::io::{BufRead, BufReader, Write};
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

    pub fn key_count(&self) -> anyhow::Result<usize> {
        let (mut stream, mut answer) = (TcpStream::connect(self.address)?, String::new());
        stream.write_all(b"DBSIZE\r\n")?;
        BufReader::new(stream).read_line(&mut answer)?;
        let count = answer.trim_start_matches(':').trim_end().parse();
        count.with_context(|| format!("Redis answers {answer}"))
    }
}
