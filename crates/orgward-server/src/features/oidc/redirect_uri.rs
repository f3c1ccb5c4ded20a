//! Sends the browser back to an app, at an address that the app has registered.

use std::net::IpAddr;

/// How the browser takes an answer to the app.
pub enum Reply {
    Redirect(String),
    /// A form that posts itself.
    Post {
        uri: String,
        fields: Vec<(&'static str, String)>,
    },
}

/// The values of `response_mode`.
pub(super) const MODES: [&str; 3] = ["query", "fragment", "form_post"];

impl Reply {
    /// Leaves out empty parameters. An unknown mode is `query`, which is how its error gets back.
    pub(super) fn new(uri: &str, mode: &str, parameters: &[(&'static str, &str)]) -> Reply {
        match mode {
            "form_post" => {
                let given = parameters.iter().filter(|(_, value)| !value.is_empty());
                let fields = given.map(|(name, value)| (*name, (*value).to_owned())).collect();
                Reply::Post { uri: uri.to_owned(), fields }
            }
            "fragment" => Reply::Redirect(format!("{uri}#{}", encoded(parameters))),
            _ => Reply::Redirect(with_query(uri, parameters)),
        }
    }
}

/// Appends query parameters to a URI, leaving out empty parameters.
pub(super) fn with_query(uri: &str, parameters: &[(&str, &str)]) -> String {
    match encoded(parameters) {
        query if query.is_empty() => uri.to_owned(),
        query => format!("{uri}{}{query}", if uri.contains('?') { '&' } else { '?' }),
    }
}

pub(super) fn encoded(parameters: &[(&str, &str)]) -> String {
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish()
}

/// URIs are compared exactly, except that a native app listens on whichever port of loopback is
/// free (RFC 8252, 7.3).
pub(super) fn is_registered(registered: &[String], uri: &str) -> bool {
    let portless = on_loopback(uri);
    registered.iter().any(|one| one == uri || portless.is_some() && on_loopback(one) == portless)
}

/// The host of an `http` URI on loopback, and what follows its port. This takes the text apart
/// itself, since a URL parser would make different URIs equal.
fn on_loopback(uri: &str) -> Option<(&str, &str)> {
    let rest = uri.strip_prefix("http://")?;
    let (authority, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let is_port = |port: &str| !port.starts_with(['+', '0']) && port.parse::<u16>().is_ok();
    let with_port = authority.rsplit_once(':').filter(|(_, port)| is_port(port));
    let host = with_port.map_or(authority, |(host, _)| host);
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    let is_loopback = host == "localhost" || address.is_ok_and(|address| address.is_loopback());
    is_loopback.then_some((host, if path.is_empty() { "/" } else { path }))
}
