//! An SMTP server's address, and sending one message through that server.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;
use std::time::Duration;

use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use orgward_core::keys::IpRange;
use percent_encoding::percent_decode_str;
use tokio::time::timeout;
use url::Url;
use uuid::Uuid;

use super::Mail;
use crate::message;
use crate::message::Message;
use crate::outbound::permitted_addresses;
use crate::secret::Secret;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const SEND_TIMEOUT: Duration = Duration::from_secs(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Security {
    Implicit,
    StartTls,
    StartTlsIfOffered,
    None,
}

/// `smtp://` or `smtps://`, with an optional user, password and `?tls=`.
#[derive(Clone, Debug)]
pub struct SmtpUrl {
    pub host: String,
    pub port: u16,
    security: Security,
    login: Option<(String, Secret)>,
    /// The URL without its password.
    shown: String,
}

impl FromStr for SmtpUrl {
    type Err = Message;

    /// No error quotes the URL, which may hold a password.
    fn from_str(text: &str) -> Result<SmtpUrl, Self::Err> {
        const EXPECTED: Message = message!("smtp-url-malformed");
        let mut url = Url::parse(text).map_err(|_| EXPECTED)?;
        let host = url.host_str().ok_or(EXPECTED)?.trim_matches(['[', ']']).to_owned();
        if url.path().len() > 1 || url.fragment().is_some() || text.len() > 2000 {
            return Err(EXPECTED);
        }
        let decode =
            |part| percent_decode_str(part).decode_utf8().map(String::from).map_err(|_| EXPECTED);
        let login = match (url.username(), url.password()) {
            ("", None) => None,
            (user, password) => Some((decode(user)?, decode(password.ok_or(EXPECTED)?)?.into())),
        };
        let is_local = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        let security = match (url.scheme(), url.query()) {
            ("smtps", None) => Security::Implicit,
            ("smtp", None) if login.is_some() && !is_local => Security::StartTls,
            ("smtp", Some("tls=required")) => Security::StartTls,
            ("smtp", None | Some("tls=opportunistic")) => Security::StartTlsIfOffered,
            ("smtp", Some("tls=none")) => Security::None,
            ("smtp" | "smtps", _) => {
                return Err(message!("smtp-option-unknown"));
            }
            _ => return Err(EXPECTED),
        };
        let port = url.port().unwrap_or(match security {
            Security::Implicit => 465,
            Security::StartTls => 587,
            _ => 25,
        });
        _ = url.set_password(None);
        Ok(SmtpUrl { host, port, security, login, shown: url.into() })
    }
}

impl fmt::Display for SmtpUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shown)
    }
}

/// The `From` address of a message.
#[derive(Clone, Debug)]
pub struct Sender(Mailbox);

impl FromStr for Sender {
    type Err = Message;

    fn from_str(text: &str) -> Result<Sender, Self::Err> {
        let is_plain = text.len() <= 500 && !text.contains(char::is_control);
        let mailbox = is_plain.then(|| text.parse().ok()).flatten();
        mailbox.map(Sender).ok_or(message!("sender-malformed"))
    }
}

#[derive(Clone, Debug)]
pub struct MailServer {
    pub url: SmtpUrl,
    pub from: Sender,
}

/// Why a message was not sent.
pub struct Failure {
    /// Trying again won't help.
    pub is_final: bool,
    /// Safe to show to a tenant and to log. It omits the server's reply, which may name people.
    pub summary: String,
    /// The full error, for whoever runs the mail server.
    pub detail: String,
}

impl Failure {
    pub(super) fn new(is_final: bool, summary: impl Into<String>) -> Failure {
        let summary = summary.into();
        Failure { is_final, detail: summary.clone(), summary }
    }
}

impl From<lettre::transport::smtp::Error> for Failure {
    fn from(error: lettre::transport::smtp::Error) -> Failure {
        let detail: String = error.to_string().chars().take(500).collect();
        let (is_final, summary) = match error.status().map(u16::from) {
            // An authentication error, which someone can fix while the message waits.
            Some(code @ 530..=538) => {
                (false, format!("the mail server refused our credentials ({code})"))
            }
            Some(code) => {
                // Status class 5.7 is about the sender's rights, not about this recipient.
                let is_final = (550..=553).contains(&code) && !detail.contains("5.7.");
                (is_final, format!("the mail server refused the message ({code})"))
            }
            None if error.is_client() => {
                (false, detail.replace("internal client error", "the mail server is incompatible"))
            }
            None if detail.contains("certificate") => {
                (false, "the mail server's certificate is not trusted".to_owned())
            }
            None => (false, "the mail server can't be reached".to_owned()),
        };
        Failure { is_final, summary, detail }
    }
}

impl MailServer {
    /// Sends through the platform's own server, which may be at any address.
    pub async fn send(&self, id: Uuid, mail: &Mail) -> Result<(), Failure> {
        self.send_to(std::slice::from_ref(&self.url.host), id, mail).await
    }

    /// Sends through a tenant's server, whose address is checked at every connection.
    pub async fn send_guarded(
        &self,
        id: Uuid,
        mail: &Mail,
        allowed: &[IpRange],
    ) -> Result<(), Failure> {
        let addresses = permitted_addresses(&self.url.host, allowed).await;
        let addresses = addresses.map_err(|problem| Failure::new(false, problem.to_string()))?;
        self.send_to(&Vec::from_iter(addresses.iter().map(IpAddr::to_string)), id, mail).await
    }

    /// Tries each address until one answers.
    async fn send_to(&self, addresses: &[String], id: Uuid, mail: &Mail) -> Result<(), Failure> {
        let message = self.compose(id, mail);
        let message =
            message.map_err(|_| Failure::new(true, "mail can't be sent to this address"))?;
        let attempts = async {
            let mut outcome = Ok(());
            for address in addresses {
                outcome = self.transport(address)?.send(message.clone()).await.map(drop);
                if !outcome.as_ref().is_err_and(|error| error.status().is_none()) {
                    break;
                }
            }
            Ok(outcome?)
        };
        let too_slow = |_| Err(Failure::new(false, "the mail server doesn't answer"));
        timeout(SEND_TIMEOUT, attempts).await.unwrap_or_else(too_slow)
    }

    fn transport(&self, address: &str) -> Result<AsyncSmtpTransport<Tokio1Executor>, Failure> {
        let SmtpUrl { host, port, security, login, .. } = &self.url;
        let verified = || TlsParameters::new(host.clone());
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(address)
            .port(*port)
            .timeout(Some(CONNECT_TIMEOUT))
            .hello_name(ClientId::Domain(self.from.0.email.domain().to_owned()))
            .tls(match security {
                Security::Implicit => Tls::Wrapper(verified()?),
                Security::StartTls => Tls::Required(verified()?),
                Security::StartTlsIfOffered => Tls::Opportunistic(verified()?),
                Security::None => Tls::None,
            });
        if let Some((user, password)) = login {
            builder =
                builder.credentials(Credentials::new(user.clone(), password.expose().to_owned()));
        }
        Ok(builder.build())
    }

    fn compose(&self, id: Uuid, mail: &Mail) -> anyhow::Result<lettre::Message> {
        // Every attempt uses the same message id, so that the receiver can drop duplicates.
        let head = lettre::Message::builder()
            .message_id(Some(format!("<{id}@{}>", self.from.0.email.domain())))
            .from(self.from.0.clone())
            .to(Mailbox::new(None, mail.to.parse()?))
            .subject(&mail.subject);
        Ok(head.multipart(MultiPart::alternative_plain_html(mail.text(), mail.html()))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_crosses_the_network_only_in_tls_unless_told_otherwise() {
        for (text, security, port) in [
            ("smtp://u:p@mail.example.com", Security::StartTls, 587),
            ("smtp://u:p@mail.example.com:2525?tls=none", Security::None, 2525),
            ("smtp://u:p@[::1]", Security::StartTlsIfOffered, 25),
            ("smtp://relay", Security::StartTlsIfOffered, 25),
            ("smtps://u:p@mail.example.com", Security::Implicit, 465),
        ] {
            let url: SmtpUrl = text.parse().unwrap();
            assert_eq!((url.security, url.port), (security, port), "{text}");
            assert_eq!(url.to_string(), text.replace(":p@", "@"));
        }
        for text in [
            "mail.example.com",
            "http://host",
            "smtp://host?tls=yes",
            "smtp://u:p/x@host",
            "smtp://u@host",
        ] {
            assert!(text.parse::<SmtpUrl>().is_err(), "{text}");
        }
    }
}
