//! The connection to a mail server.

use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;
use std::{fmt, io};

use lettre::transport::smtp::client::AsyncTokioStream;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, ReadBuf, Take};
use tokio::net::TcpStream;
use tokio::time::timeout;

use crate::outbound::Socket;
use crate::tls;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For all of a server's replies together. lettre would keep reading a line that never ends.
const MAX_RECEIVED_BYTES: u64 = 256 << 10;

pub struct MailSocket {
    stream: Take<Box<dyn Socket>>,
    peer: SocketAddr,
}

impl MailSocket {
    /// With `tls_to`, starts TLS at once, and requires a trusted certificate for that name.
    pub async fn open(address: &str, port: u16, tls_to: Option<&str>) -> io::Result<MailSocket> {
        let plain = timeout(CONNECT_TIMEOUT, TcpStream::connect((address, port))).await??;
        let peer = plain.peer_addr()?;
        _ = plain.set_nodelay(true);
        let stream: Box<dyn Socket> = match tls_to {
            Some(host) => Box::new(tls::connect(None, host, plain).await?),
            None => Box::new(plain),
        };
        Ok(MailSocket { stream: stream.take(MAX_RECEIVED_BYTES), peer })
    }
}

impl AsyncTokioStream for MailSocket {
    fn peer_addr(&self) -> io::Result<SocketAddr> {
        Ok(self.peer)
    }
}

impl fmt::Debug for MailSocket {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.peer.fmt(out)
    }
}

impl AsyncRead for MailSocket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(task, buffer)
    }
}

impl AsyncWrite for MailSocket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(self.stream.get_mut()).poll_write(task, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(self.stream.get_mut()).poll_flush(task)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(self.stream.get_mut()).poll_shutdown(task)
    }
}
