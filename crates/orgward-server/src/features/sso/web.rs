//! HTTP requests to an identity provider, with the SSRF protection for URLs that tenants supply.

use hyper::Request;
use hyper::body::Bytes;
use orgward_core::keys::IpRange;
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::outbound::{Poster, Reply, Target};

use crate::app::App;

const MAX_BYTES: usize = 1 << 20;

pub struct Web(Vec<IpRange>);

impl Web {
    pub fn of(app: &App) -> Web {
        Web(app.settings.allowed_targets.clone())
    }

    pub async fn permits(&self, url: &str) -> Result<Target, Message> {
        let target = Target::web(url)?;
        target.addresses(&self.0).await.map(|_| target)
    }

    pub async fn text_at(&self, url: &str) -> Result<String, Message> {
        let reply = self.send(url, Request::default()).await?;
        match reply.failure() {
            Some(complaint) => Err(complaint),
            None if reply.body.is_empty() => Err(message!("remote-answer-unusable")),
            None => {
                String::from_utf8(reply.body.into()).map_err(|_| message!("remote-answer-not-text"))
            }
        }
    }

    pub async fn send(&self, url: &str, request: Request<Bytes>) -> Result<Reply, Message> {
        Poster::new(&Target::web(url)?, &self.0).send(request, MAX_BYTES).await
    }
}

/// Whether a browser may be redirected to this URL to sign in.
pub fn is_page(url: &str) -> bool {
    url::Url::parse(url)
        .is_ok_and(|url| matches!(url.scheme(), "https" | "http") && url.fragment().is_none())
}

/// Quotes text from a provider, shortened to fit in a message.
pub fn quoted(text: &str) -> String {
    format!(
        "`{}`",
        text.chars().filter(|c| !c.is_control() && *c != '`').take(200).collect::<String>()
    )
}
