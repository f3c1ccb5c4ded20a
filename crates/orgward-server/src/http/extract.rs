//! Reads the caller, the path and the query of a request.
//!
//! A bad query or body is passed on as a `Result`, so that the handler can authorize first. A
//! caller who lacks permission gets the authorization error, whatever they sent.

use std::convert::Infallible;
use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use axum::http::{Extensions, HeaderMap, HeaderName, header};
use orgward_core::model::Level;
use orgward_core::time::Duration;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::limits::Admission;
use orgward_platform::message;
use orgward_platform::paging::Paging;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::client_address::client_address;
use super::connections::Peer;
use crate::access::{AnonymousContext, AuthContext, ClientInfo, Credentials, SpaceRef};
use crate::app::App;

const API_KEY: HeaderName = HeaderName::from_static("x-api-key");
const ACTING_USER: HeaderName = HeaderName::from_static("orgward-acting-user");

impl FromRequestParts<Arc<App>> for AuthContext {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<AuthContext> {
        let headers = &parts.headers;
        let credentials =
            Credentials { secret: secret(headers)?, acting_user: single(headers, ACTING_USER)? };
        let auth =
            AuthContext::authenticate(app.clone(), credentials, client_info(parts, app)).await?;
        auth.within_rate(parts).await
    }
}

impl AuthContext {
    /// Counts the request against its credential's rate limit, and refuses it past the limit.
    pub async fn within_rate(self, parts: &Parts) -> Result<AuthContext> {
        let Admission { stop, rate: Some(rate) } = self.count_request().await else {
            return Ok(self);
        };
        if let Some(peer) = parts.extensions.get::<Arc<Peer>>() {
            *peer.rate.lock() = Some(rate);
        }
        match stop {
            None => Ok(self),
            Some(_) => Err(Error::rate_limited(
                message!("too-many-requests-by-credential"),
                Duration::from_seconds(rate.reset),
            )),
        }
    }
}

/// The caller, if the request has a credential. An invalid credential is still refused.
pub struct MaybeAuth(pub Option<AuthContext>);

impl FromRequestParts<Arc<App>> for MaybeAuth {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<MaybeAuth> {
        if secret(&parts.headers).is_err() {
            return Ok(MaybeAuth(None));
        }
        AuthContext::from_request_parts(parts, app).await.map(|auth| MaybeAuth(Some(auth)))
    }
}

pub fn anonymous_context(parts: &Parts, app: &Arc<App>) -> AnonymousContext {
    AnonymousContext::new(app.clone(), client_info(parts, app))
}

fn client_info(parts: &Parts, app: &App) -> ClientInfo {
    ClientInfo {
        address: address_of(&parts.extensions, &parts.headers, app),
        user_agent: parts.headers.get(header::USER_AGENT).cloned(),
        precondition: super::etag::if_match(parts).map(Arc::new),
    }
}

pub(super) fn address_of(
    extensions: &Extensions,
    headers: &HeaderMap,
    app: &App,
) -> Option<IpAddr> {
    client_address(extensions.get::<Arc<Peer>>()?.address, headers, &app.settings.trusted_proxies)
}

pub fn secret(headers: &HeaderMap) -> Result<&str> {
    let unauthorized = |detail| Err(Error::new(Code::Unauthorized, detail));
    let bearer = single(headers, header::AUTHORIZATION)?.and_then(|value| {
        let (scheme, token) = value.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then(|| token.trim_start())
    });
    match (bearer, single(headers, API_KEY)?.filter(|key| !key.is_empty())) {
        (Some(one), Some(other)) if one != other => unauthorized(message!("credentials-differ")),
        (Some(secret), _) | (None, Some(secret)) => Ok(secret),
        (None, None) => unauthorized(message!("credential-missing")),
    }
}

/// Reads a header that identifies the caller. A repeated header is refused, because a proxy and
/// Orgward might each read a different value.
pub fn single(headers: &HeaderMap, name: HeaderName) -> Result<Option<&str>> {
    let mut values =
        headers.get_all(&name).into_iter().map(|value| str::from_utf8(value.as_bytes()));
    match (values.next(), values.next()) {
        (None, _) => Ok(None),
        (Some(Ok(value)), None) => Ok(Some(value)),
        _ => Err(Error::new(Code::Unauthorized, message!("header-repeated", name = name.as_str()))),
    }
}

async fn path_parameter(
    parts: &mut Parts,
    wanted: impl Fn(&str) -> bool,
    nth: usize,
) -> Result<String> {
    let all = RawPathParams::from_request_parts(parts, &()).await.ok();
    let found = all.iter().flatten().filter(|(name, _)| wanted(name)).nth(nth);
    found.map(|(_, value)| value.to_owned()).ok_or_else(|| Error::not_found("address"))
}

impl<S: Sync> FromRequestParts<S> for SpaceRef {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<SpaceRef> {
        let level =
            if parts.uri.path().starts_with("/v1/orgs/") { Level::Org } else { Level::Project };
        Ok(SpaceRef { level, name: path_parameter(parts, |name| name == level.name(), 0).await? })
    }
}

/// The space in the path, or `None` if the route was called for the installation as a whole.
pub struct SpaceOrSystem(pub Option<SpaceRef>);

impl<S: Sync> FromRequestParts<S> for SpaceOrSystem {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<SpaceOrSystem> {
        if !["/v1/orgs/", "/v1/projects/"].iter().any(|start| parts.uri.path().starts_with(start)) {
            return Ok(SpaceOrSystem(None));
        }
        SpaceRef::from_request_parts(parts, state).await.map(|space| SpaceOrSystem(Some(space)))
    }
}

/// The `N`th path parameter, counting from 0 and skipping the space. It names an item such as a
/// user or a key.
pub struct ItemId<const N: usize = 0>(pub String);

impl<S: Sync, const N: usize> FromRequestParts<S> for ItemId<N> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<ItemId<N>> {
        path_parameter(parts, |name| name.parse::<Level>().is_err(), N).await.map(ItemId)
    }
}

pub struct Query<T>(pub Result<T>);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Query<T>, Infallible> {
        Ok(Query(parse_query(parts.uri.query().unwrap_or_default(), &[])))
    }
}

/// A query that is parsed as two structs, because serde's `flatten` fails on query fields that
/// aren't strings.
pub struct SplitQuery(String);

impl<S: Sync> FromRequestParts<S> for SplitQuery {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<SplitQuery, Infallible> {
        Ok(SplitQuery(parts.uri.query().unwrap_or_default().to_owned()))
    }
}

impl SplitQuery {
    /// Parses the field called `name` into `One`, and the other fields into `Rest`.
    pub fn at<One: DeserializeOwned, Rest: DeserializeOwned>(
        &self,
        name: &str,
    ) -> Result<(One, Rest)> {
        let (one, rest): (Vec<_>, Vec<_>) =
            self.0.split('&').partition(|pair| pair.split('=').next() == Some(name));
        Ok((parse_query(&one.join("&"), &[])?, parse_query(&rest.join("&"), &[name])?))
    }
}

/// A list's `limit` and `cursor`, and the rest of the query as its filter.
pub struct Listing<F>(pub Result<(F, Paging)>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoFilter {}

impl<F: DeserializeOwned, S: Sync> FromRequestParts<S> for Listing<F> {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Listing<F>, Infallible> {
        Ok(Listing(parse_listing(parts.uri.query().unwrap_or_default())))
    }
}

/// Like [`Listing`], but returns every item unless the query has `limit` or `cursor`.
pub struct OptionalListing<F>(pub Result<(F, Option<Paging>)>);

impl<F: DeserializeOwned, S: Sync> FromRequestParts<S> for OptionalListing<F> {
    type Rejection = Infallible;

    async fn from_request_parts(
        parts: &mut Parts,
        _: &S,
    ) -> Result<OptionalListing<F>, Infallible> {
        let query = parts.uri.query().unwrap_or_default();
        let pages = form_urlencoded::parse(query.as_bytes())
            .any(|(name, _)| name == "limit" || name == "cursor");
        Ok(OptionalListing(
            parse_listing(query).map(|(filter, paging)| (filter, pages.then_some(paging))),
        ))
    }
}

fn parse_listing<F: DeserializeOwned>(query: &str) -> Result<(F, Paging)> {
    let mut paging = Paging::default();
    let mut rest = form_urlencoded::Serializer::new(String::new());
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        match &*name {
            "limit" => {
                let limit =
                    value.parse().ok().filter(|limit| (1..=Paging::MAX_LIMIT).contains(limit));
                paging.limit =
                    limit.ok_or_else(|| Error::invalid("limit", message!("page-limit-range")))?;
            }
            "cursor" => {
                paging.cursor = Some(value.into_owned()).filter(|cursor| !cursor.is_empty())
            }
            _ => _ = rest.append_pair(&name, &value),
        }
    }
    Ok((parse_query(&rest.finish(), &["limit", "cursor"])?, paging))
}

/// `others` are the route's parameters that are not fields of `T`.
fn parse_query<T: DeserializeOwned>(query: &str, others: &[&str]) -> Result<T> {
    let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
    serde_path_to_error::deserialize(pairs).map_err(|error| {
        let (name, text) = (error.path().to_string(), error.inner().to_string());
        let invalid = super::body::invalid_field(error);
        let Some(expected) = text.strip_prefix(&format!("unknown field `{name}`")) else {
            return invalid;
        };
        let fields = expected.split('`').skip(1).step_by(2);
        let hint = match fields.chain(others.iter().copied()).collect::<Vec<_>>().join("`, `") {
            choices if choices.is_empty() => message!("hint-no-choices"),
            choices => message!("hint-choices", choices),
        };
        Error { message: message!("query-parameter-unknown", hint), ..invalid }
    })
}
