//! Sending one message through an SMTP server.

use std::net::IpAddr;
use std::str::FromStr;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use lettre::Address;
use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::commands;
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use orgward_core::keys::IpRange;
use tokio::time::timeout;
use uuid::Uuid;

use super::smtp_url::Security;
use super::socket::MailSocket;
use super::{Failure, Mail, SmtpUrl};
use crate::fields::with_ascii_domain;
use crate::message;
use crate::message::Message;
use crate::outbound::permitted_addresses;

const SEND_TIMEOUT: Duration = Duration::from_secs(40);
const QUIT_TIMEOUT: Duration = Duration::from_secs(2);

/// The `From` address of a message.
#[derive(Clone, Debug)]
pub struct Sender(Mailbox);

impl FromStr for Sender {
    type Err = Message;

    fn from_str(text: &str) -> Result<Sender, Self::Err> {
        let is_plain = text.len() <= 500 && !text.contains(char::is_control);
        let mailbox = is_plain.then(|| text.parse::<Mailbox>().ok()).flatten().and_then(|typed| {
            Some(Mailbox::new(typed.name, with_ascii_domain(typed.email.as_ref()).parse().ok()?))
        });
        mailbox.map(Sender).ok_or(message!("sender-malformed"))
    }
}

#[derive(Clone, Debug)]
pub struct MailServer {
    pub url: SmtpUrl,
    pub from: Sender,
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
        let composed = self.compose(id, mail);
        let (to, message) =
            composed.map_err(|_| Failure::new(true, "mail can't be sent to this address"))?;
        let attempts = async {
            let mut outcome = Err(Failure::unreachable("it has no address"));
            for address in addresses {
                outcome = self.connect(address).await;
                if !outcome.as_ref().is_err_and(|failure| !failure.is_reply) {
                    break;
                }
            }
            let mut conn = outcome?;
            Ok((self.deliver(&mut conn, to, &message).await, conn))
        };
        let too_slow = |_| Err(Failure::new(false, "the mail server doesn't answer"));
        let (outcome, mut conn) = timeout(SEND_TIMEOUT, attempts).await.unwrap_or_else(too_slow)?;
        _ = timeout(QUIT_TIMEOUT, conn.abort()).await;
        outcome
    }

    /// Connects, and encrypts the connection as the URL asks.
    async fn connect(&self, address: &str) -> Result<AsyncSmtpConnection, Failure> {
        let SmtpUrl { host, port, security, login, .. } = &self.url;
        let our_name = ClientId::Domain(self.from.0.email.domain().to_owned());
        let greet = async || {
            let tls_to = (*security == Security::Implicit).then_some(host.as_str());
            let socket = MailSocket::open(address, *port, tls_to).await;
            let socket = Box::new(socket.map_err(Failure::unreachable)?);
            Ok::<_, Failure>(AsyncSmtpConnection::connect_with_transport(socket, &our_name).await?)
        };
        let mut conn = greet().await?;
        let is_offered = *security == Security::StartTlsIfOffered && conn.can_starttls();
        if *security != Security::StartTls && !is_offered {
            return Ok(conn);
        }
        // Where plain text would do, so does any certificate (RFC 7435), and so does plain text
        // after TLS has failed. A password goes only to a server that has proved who it is.
        let is_optional = is_offered && login.is_none();
        let tls = TlsParameters::builder(host.clone())
            .dangerous_accept_invalid_certs(is_optional)
            .dangerous_accept_invalid_hostnames(is_optional);
        match conn.starttls(tls.build()?, &our_name).await {
            Ok(()) => Ok(conn),
            Err(_) if is_optional => greet().await,
            Err(error) => Err(error.into()),
        }
    }

    /// Goes step by step, since a refusal means something else at each.
    async fn deliver(
        &self,
        conn: &mut AsyncSmtpConnection,
        to: Address,
        message: &[u8],
    ) -> Result<(), Failure> {
        if let Some((user, password)) = &self.url.login {
            let credentials = Credentials::new(user.clone(), password.expose().to_owned());
            conn.auth(DEFAULT_MECHANISMS, &credentials).await?;
        }
        let (from, recipient) = (self.from.0.email.clone(), to.to_string());
        let mut options = Vec::new();
        if !(recipient.is_ascii() && from.to_string().is_ascii()) {
            if !conn.server_info().supports_feature(Extension::SmtpUtfEight) {
                let cause = "the mail server takes no address outside ASCII (it lacks SMTPUTF8)";
                // A sender can be changed while the message waits, and a recipient can't.
                return Err(Failure::new(!recipient.is_ascii(), cause));
            }
            options = vec![
                MailParameter::SmtpUtfEight,
                MailParameter::Body(MailBodyParameter::EightBitMime),
            ];
        }
        conn.command(commands::Mail::new(Some(from), options)).await?;
        let accepted = conn.command(commands::Rcpt::new(to, Vec::new())).await;
        accepted.map_err(|error| Failure::of_recipient(error, &recipient))?;
        conn.command(commands::Data).await?;
        conn.message(message).await.map_err(Failure::of_message)?;
        Ok(())
    }

    fn compose(&self, id: Uuid, mail: &Mail) -> anyhow::Result<(Address, Vec<u8>)> {
        let to: Address = with_ascii_domain(mail.to.normal()).parse()?;
        // Every attempt uses the same message id, so that the receiver can drop duplicates.
        let head = lettre::Message::builder()
            .message_id(Some(format!("<{id}@{}>", self.from.0.email.domain())))
            .from(self.from.0.clone())
            .to(Mailbox::new(None, to.clone()))
            .raw_header(subject(&mail.subject));
        let body = MultiPart::alternative_plain_html(mail.text(), mail.html());
        Ok((to, head.multipart(body)?.formatted()))
    }
}

/// Encodes all of a subject that isn't plain (RFC 2047). lettre encodes word by word, so it passes on
/// text that only looks encoded, and loses repeated spaces between encoded words.
fn subject(text: &str) -> HeaderValue {
    const NAME: HeaderName = HeaderName::new_from_ascii_str("Subject");
    /// Keeps each line within 76 characters.
    const BYTES_IN_A_WORD: usize = 39;
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !text.contains("=?") {
        return HeaderValue::new(NAME, text.to_owned());
    }
    let (mut words, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let (part, after) = rest.split_at(rest.floor_char_boundary(BYTES_IN_A_WORD));
        words.push(format!("=?utf-8?b?{}?=", BASE64_STANDARD.encode(part)));
        rest = after;
    }
    HeaderValue::dangerous_new_pre_encoded(NAME, text.to_owned(), words.join("\r\n "))
}
