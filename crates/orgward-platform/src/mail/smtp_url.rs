//! An SMTP server's address.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use percent_encoding::percent_decode_str;
use url::Url;

use crate::message;
use crate::message::Message;
use crate::secret::Secret;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Security {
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
    pub(super) security: Security,
    pub(super) login: Option<(String, Secret)>,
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
            (user, password) => Some((
                decode(user)?,
                decode(password.ok_or(message!("smtp-url-has-no-password"))?)?.into(),
            )),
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

impl SmtpUrl {
    pub fn has_password_alone(&self) -> bool {
        self.login.as_ref().is_some_and(|(user, _)| user.is_empty())
    }
}

impl fmt::Display for SmtpUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.shown)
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
