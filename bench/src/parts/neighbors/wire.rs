//! A client that takes little processor time, since it shares its cores with the server.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use anyhow::{Context, ensure};

pub struct Connection(BufReader<TcpStream>);

impl Connection {
    pub fn open(url: &str) -> io::Result<Connection> {
        let stream = TcpStream::connect(url.trim_start_matches("http://"))?;
        stream.set_nodelay(true)?;
        Ok(Connection(BufReader::with_capacity(64 << 10, stream)))
    }

    pub fn socket(&self) -> &TcpStream {
        self.0.get_ref()
    }

    /// Sends a rendered request, discards the answer's body, and returns its status.
    pub fn exchange(&mut self, request: &str) -> anyhow::Result<u16> {
        self.socket().write_all(request.as_bytes())?;
        let status = self.line()?.split(' ').nth(1).context("no status")?.parse()?;
        let (mut length, mut is_chunked) = (0, false);
        while let Some((name, value)) = self.line()?.split_once(": ") {
            is_chunked |= name == "transfer-encoding";
            if name == "content-length" {
                length = value.parse()?;
            }
        }
        self.skip(length)?;
        while is_chunked {
            let length = u64::from_str_radix(&self.line()?, 16)?;
            self.skip(length + 2)?;
            is_chunked = length > 0;
        }
        Ok(status)
    }

    fn line(&mut self) -> anyhow::Result<String> {
        let mut line = String::new();
        ensure!(self.0.read_line(&mut line)? > 0, "the connection was closed");
        Ok(line.trim_end().to_owned())
    }

    fn skip(&mut self, bytes: u64) -> anyhow::Result<()> {
        let skipped = io::copy(&mut (&mut self.0).take(bytes), &mut io::sink())?;
        ensure!(skipped == bytes, "the answer broke off");
        Ok(())
    }
}
