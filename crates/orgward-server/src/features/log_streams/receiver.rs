//! Formats and sends events for each kind of receiver, within that receiver's limits.

use std::io::ErrorKind;
use std::time::Duration as StdDuration;

use hyper::StatusCode;
use orgward_core::time::Duration;
use orgward_platform::db::stored_by_name;
use orgward_platform::error::{Error, Result};
use orgward_platform::keyring::context;
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::outbound::{Poster, REQUEST_TIMEOUT, Reply, Target, no_answer};
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::timeout;
use utoipa::ToSchema;

use super::LogStream;
use super::ocsf::Record;
use crate::app::App;

/// Stays below Splunk's limit of 1,000,000 bytes, which is the lowest among the receivers.
const MAX_BATCH_BYTES: usize = 900_000;
/// Datadog drops events that are dated more than 18 hours ago.
const DATADOG_MAX_AGE: Duration = Duration::minutes(17 * 60);
/// The facility "log audit", and the severity "informational".
const SYSLOG_PRIORITY: u8 = 13 * 8 + 6;
/// How long to wait after writing. A syslog receiver that rejects us has disconnected by then.
const SYSLOG_SETTLING: StdDuration = StdDuration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LogStreamKind {
    Splunk,
    Datadog,
    Syslog,
    Https,
}

stored_by_name!(LogStreamKind);

use LogStreamKind::*;

impl LogStreamKind {
    pub(super) fn target(self, url: &str) -> Result<Target, Message> {
        match self {
            Splunk => Ok(Target::web(url)?.with_default_path("/services/collector/event")),
            Datadog => Ok(Target::web(url)?.with_default_path("/api/v2/logs")),
            Syslog => Target::syslog(url),
            Https => Target::web(url),
        }
    }
}

pub struct SendError {
    pub cause: String,
    pub retry_after: Option<Duration>,
}

impl From<Message> for SendError {
    fn from(cause: Message) -> SendError {
        SendError { cause: cause.to_string(), retry_after: None }
    }
}

pub struct Receiver<'a> {
    app: &'a App,
    stream: &'a LogStream,
    target: &'a Target,
    token: Option<Secret>,
    poster: Poster<'a>,
    max_bytes: usize,
}

impl<'a> Receiver<'a> {
    pub fn new(app: &'a App, stream: &'a LogStream, target: &'a Target) -> Result<Receiver<'a>> {
        let open = |sealed| {
            String::from_utf8(app.keyring.open(&context::log_stream(stream.id), sealed)?)
                .map_err(Error::internal)
        };
        let token = stream.sealed_token.as_deref().map(open).transpose()?.map(Secret::from);
        let poster = Poster::new(target, &app.settings.allowed_targets);
        Ok(Receiver { app, stream, target, token, poster, max_bytes: MAX_BATCH_BYTES })
    }

    /// Sends as many records as fit in one request, from the front, and returns how many were
    /// accepted. After a 413 response this returns 0, and the next request is smaller.
    pub async fn offer(&mut self, records: &[Record]) -> Result<usize, SendError> {
        let (mut items, mut size) = (Vec::new(), 0);
        for item in records.iter().map(|record| self.wrap(record)) {
            if !items.is_empty() && size + item.len() + 1 > self.max_bytes {
                break;
            }
            size += item.len() + 1;
            items.push(item);
        }
        let body = match self.stream.kind {
            Syslog => {
                timeout(REQUEST_TIMEOUT, self.write_syslog(items.concat()))
                    .await
                    .map_err(|_| no_answer())??;
                return Ok(items.len());
            }
            Splunk => items.join("\n"),
            Datadog | Https => format!("[{}]", items.join(",")),
        };
        let reply = self.poster.post_json(&self.headers(), body.into()).await?;
        match reply.failure() {
            None => Ok(items.len()),
            Some(_) if reply.status == StatusCode::PAYLOAD_TOO_LARGE && items.len() > 1 => {
                self.max_bytes = size / 2;
                Ok(0)
            }
            Some(failure) => Err(SendError {
                cause: format!("{failure}{}", self.explanation(&reply)),
                retry_after: reply.retry_after,
            }),
        }
    }

    fn wrap(&self, Record { time, event, .. }: &Record) -> String {
        match self.stream.kind {
            Splunk => {
                let seconds = (time.micros() / 1000) as f64 / 1e3;
                json!({"time": seconds, "source": "orgward", "sourcetype": "orgward:ocsf", "event": event}).to_string()
            }
            Datadog => {
                // An event that is too old for Datadog is filed under the current time. The OCSF
                // event inside keeps the original time.
                let now = self.app.now();
                let filed = if time.plus(DATADOG_MAX_AGE) < now { now } else { *time };
                let (service, timestamp) = (&self.app.settings.app_name, filed.micros() / 1000);
                json!({"ddsource": "orgward", "service": service, "timestamp": timestamp, "message": event["message"], "ocsf": event}).to_string()
            }
            // RFC 5424, octet-counted as in RFC 6587.
            Syslog => {
                let public = url::Url::parse(&self.app.settings.public_url).ok();
                let host = public
                    .as_ref()
                    .and_then(url::Url::host_str)
                    .unwrap_or("-")
                    .trim_matches(['[', ']']);
                let message = format!(
                    "<{SYSLOG_PRIORITY}>1 {time} {host} orgward - ocsf - {}",
                    in_ascii(event)
                );
                format!("{} {message}", message.len())
            }
            Https => event.to_string(),
        }
    }

    fn headers(&self) -> Vec<(&'static str, String)> {
        let Some(token) = self.token.as_ref().map(Secret::expose) else { return Vec::new() };
        match self.stream.kind {
            // If the token has indexer acknowledgement enabled, Splunk requires a channel.
            Splunk => vec![
                ("authorization", format!("Splunk {token}")),
                ("x-splunk-request-channel", self.stream.id.to_string()),
            ],
            Datadog => vec![("dd-api-key", token.to_owned())],
            Syslog | Https => vec![("authorization", format!("Bearer {token}"))],
        }
    }

    /// The error text from Splunk or Datadog. No other part of a response is shown, so that a
    /// stream can't be used to read from other servers.
    fn explanation(&self, reply: &Reply) -> String {
        let answer: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        let text = match self.stream.kind {
            Splunk => answer["text"].as_str().filter(|_| answer["code"].is_u64()),
            Datadog => answer["errors"][0]["detail"].as_str(),
            Syslog | Https => None,
        };
        let text = text
            .filter(|text| self.token.as_ref().is_none_or(|token| !text.contains(token.expose())));
        let shown = |text: &str| {
            text.chars().filter(|letter| !letter.is_control()).take(200).collect::<String>()
        };
        text.map(|text| format!(" It said: {}", shown(text))).unwrap_or_default()
    }

    /// Syslog has no acknowledgements. A batch counts as delivered if the receiver keeps the
    /// connection open until we shut down our side and then closes it cleanly, which it can do only
    /// after reading everything.
    async fn write_syslog(&self, frames: String) -> Result<(), Message> {
        let mut socket = self.target.connect(&self.app.settings.allowed_targets).await?;
        let exchange = async {
            socket.write_all(frames.as_bytes()).await?;
            socket.flush().await?;
            if let Ok(early) = timeout(SYSLOG_SETTLING, socket.read_u8()).await {
                return Err(early.err().unwrap_or(ErrorKind::InvalidData.into()));
            }
            socket.shutdown().await?;
            match socket.read_u8().await {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(()),
                other => Err(other.err().unwrap_or(ErrorKind::InvalidData.into())),
            }
        };
        exchange.await.map_err(|error: std::io::Error| match error.kind() {
            ErrorKind::InvalidData => message!("remote-not-syslog"),
            _ => message!("remote-closed"),
        })
    }
}

/// Serializes an event with non-ASCII characters escaped. Syslog requires a byte-order mark before
/// UTF-8 text, and that mark would break JSON parsers.
fn in_ascii(event: &Value) -> String {
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    event.to_string().encode_utf16().map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_in_ascii_is_the_same_json() {
        let event = json!({"é": "株式会社 🎉\n\\u"});
        assert!(in_ascii(&event).is_ascii());
        assert_eq!(serde_json::from_str::<Value>(&in_ascii(&event)).unwrap(), event);
    }
}
