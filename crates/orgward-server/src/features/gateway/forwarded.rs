//! Reads the client's request from a proxy's question, in each of the forms that proxies use.

use std::str::FromStr;

use axum::http::request::Parts;
use axum::http::{HeaderName, header};
use orgward_core::model::Model;
use orgward_core::routes;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;

use crate::http::{secret, single};

const FORWARD_AUTH: &str = "/v1/forward-auth";
const ORIGINAL_URL: &str = "x-original-url";

/// Web frameworks let these headers override a request's method or path.
const OVERRIDES: [&str; 5] =
    ["x-http-method-override", "x-http-method", "x-method-override", ORIGINAL_URL, "x-rewrite-url"];

/// Where the proxy puts the client's method and path. A proxy replaces only the headers of its own
/// form, and passes on the client's others, so a request can't be trusted to say which it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForwardAuthForm {
    /// `X-Forwarded-Method` and `X-Forwarded-Uri`.
    Forwarded,
    /// The question's own method, and its path after `/v1/forward-auth`, as Envoy sends them.
    Path,
    /// `X-Original-Method` and `X-Original-URL`, as ingress-nginx sends them.
    OriginalUrl,
}

impl FromStr for ForwardAuthForm {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<ForwardAuthForm, Self::Err> {
        match name {
            "forwarded" => Ok(ForwardAuthForm::Forwarded),
            "path" => Ok(ForwardAuthForm::Path),
            "original-url" => Ok(ForwardAuthForm::OriginalUrl),
            _ => Err("expected forwarded, path or original-url"),
        }
    }
}

/// The client's request, as the proxy reports it.
pub struct Forwarded<'a> {
    pub method: &'a str,
    pub uri: &'a str,
    /// An API key or an access token. `None` only on a route whose resource may be public.
    pub secret: Option<&'a str>,
}

pub fn read<'a>(
    parts: &'a Parts,
    form: Option<ForwardAuthForm>,
    model: &Model,
) -> Result<Forwarded<'a>> {
    let target = method_and_uri(parts, form);
    let has_resource = |(method, uri): &(&str, &str)| {
        routes::find(model, method, uri).is_ok_and(|matched| matched.resource.is_some())
    };
    let has_credential =
        || ["authorization", "x-api-key"].iter().any(|name| parts.headers.contains_key(*name));
    let secret = match secret(&parts.headers) {
        Err(_) if !has_credential() && target.as_ref().is_ok_and(has_resource) => None,
        found => Some(found?),
    };
    target.map(|(method, uri)| Forwarded { method, uri, secret })
}

/// Whether a browser is asking if it may call a route that has `cors_preflight`. Such a request
/// never has a credential.
pub fn is_permitted_preflight(parts: &Parts, form: Option<ForwardAuthForm>, model: &Model) -> bool {
    let Ok(Some(wanted)) = single(&parts.headers, header::ACCESS_CONTROL_REQUEST_METHOD) else {
        return false;
    };
    let Ok(("OPTIONS", uri)) = method_and_uri(parts, form) else { return false };
    parts.headers.contains_key(header::ORIGIN)
        && routes::find(model, wanted, uri).is_ok_and(|matched| matched.route.cors_preflight)
}

fn method_and_uri(parts: &Parts, form: Option<ForwardAuthForm>) -> Result<(&str, &str)> {
    let header = |name| single(&parts.headers, HeaderName::from_static(name));
    let in_headers = || Ok::<_, Error>((header("x-forwarded-method")?, header("x-forwarded-uri")?));
    let in_path = || {
        let own = parts.uri.path_and_query()?.as_str().strip_prefix(FORWARD_AUTH)?;
        own.starts_with('/').then_some((parts.method.as_str(), own))
    };
    let found = match form {
        Some(ForwardAuthForm::Path) => in_path(),
        Some(ForwardAuthForm::OriginalUrl) => {
            header("x-original-method")?.zip(header(ORIGINAL_URL)?.and_then(path_and_query))
        }
        Some(ForwardAuthForm::Forwarded) | None => match in_headers()? {
            (None, None) if form.is_none() => in_path(),
            (method, uri) => method.zip(uri),
        },
    };
    let found = found.ok_or_else(|| Error::forbidden(message!("forwarded-headers-missing")))?;
    let is_the_proxys = |name| name == ORIGINAL_URL && form == Some(ForwardAuthForm::OriginalUrl);
    let mut names = parts.headers.keys().map(HeaderName::as_str);
    if names.any(|name| OVERRIDES.contains(&&*name.replace('_', "-")) && !is_the_proxys(name)) {
        return Err(Error::forbidden(message!("method-overridden")));
    }
    Ok(found)
}

/// A URL parser would resolve `..`, and would let a `?` in the client's `Host` hide the real path.
/// nginx refuses a host with a slash, so the path starts at the first one.
fn path_and_query(url: &str) -> Option<&str> {
    let (_scheme, rest) = url.split_once("://")?;
    rest.find('/').map(|start| &rest[start..])
}
