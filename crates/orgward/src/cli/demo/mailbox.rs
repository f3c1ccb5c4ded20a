//! Stands in for a mail server, and prints each mail, so that a mailed code can be tried.

use std::io;

use mailparse::MailHeaderMap;
use orgward_platform::mail::MailServer;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

const MAX_BYTES: u64 = 1 << 20;

pub async fn start() -> anyhow::Result<MailServer> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("smtp://{}", listener.local_addr()?).parse().map_err(anyhow::Error::msg)?;
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            tokio::spawn(converse(stream));
        }
    });
    Ok(MailServer { url, from: "demo@orgward.example".parse().map_err(anyhow::Error::msg)? })
}

async fn converse(stream: TcpStream) -> io::Result<()> {
    let (reader, mut writer) = stream.into_split();
    let mut lines = BufReader::new(reader.take(MAX_BYTES)).lines();
    writer.write_all(b"220 localhost\r\n").await?;
    while let Some(command) = lines.next_line().await? {
        if command == "DATA" {
            writer.write_all(b"354 Go on\r\n").await?;
            let mut message = String::new();
            while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                message.extend([line.strip_prefix('.').unwrap_or(&line), "\r\n"]);
            }
            eprintln!("\n{}", readable(&message).unwrap_or(message));
        }
        writer.write_all(if command == "QUIT" { b"221 Bye\r\n" } else { b"250 Yes\r\n" }).await?;
    }
    Ok(())
}

fn readable(message: &str) -> Option<String> {
    let mail = mailparse::parse_mail(message.as_bytes()).ok()?;
    let text = mail.parts().find(|part| part.ctype.mimetype == "text/plain")?.get_body().ok()?;
    let (to, subject) =
        (mail.headers.get_first_value("To")?, mail.headers.get_first_value("Subject")?);
    Some(format!("Mail to {to}: {subject}\n\n{text}"))
}
