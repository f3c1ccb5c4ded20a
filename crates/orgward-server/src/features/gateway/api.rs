use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::CACHE_CONTROL;
use axum::http::request::Parts;
use axum::http::{HeaderName, HeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use orgward_platform::error::{Error, Result};
use orgward_platform::message;
use orgward_platform::metrics::METRICS;
use utoipa_axum::routes;

use super::forward::{self, Forwarded, Identity};
use super::verify::{self, KeyQuestion, Verification};
use crate::access::AuthContext;
use crate::app::App;
use crate::http::{
    AuthedJson, ItemId, Json, NoContent, Routes, anonymous_context, rate_headers, secret, single,
};

const FORWARD_AUTH: &str = "/v1/forward-auth";

/// Web frameworks let these headers override a request's method or path.
const OVERRIDES: [&str; 5] = [
    "x-http-method-override",
    "x-http-method",
    "x-method-override",
    "x-original-url",
    "x-rewrite-url",
];

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(verify_key))
        .with_shortcut("/v1/keys/verify", verify_key)
        .with(routes!(release_lease))
        .with_any_method_and_suffix(routes!(forward_auth), any(forward_auth))
}

/// Verify an API key
///
/// Needs a system key without `Orgward-Acting-User`, or an API key with `gateway:run`, which finds
/// only the keys of its own spaces. The status is 200 even if the key is refused: `code` gives the
/// reason, and `status` is the status that your app should return. Verifying a valid key counts
/// against the rate limit of its space.
#[utoipa::path(post, path = "/v1/keys/verify", tag = "Checks", request_body = KeyQuestion,
    responses((status = 200, description = "The answer", body = Verification)))]
async fn verify_key(
    AuthedJson(auth, question): AuthedJson<KeyQuestion>,
) -> Result<Json<Verification>> {
    let answer = verify::verify(&auth, auth.gateway().await?, question?).await?;
    METRICS.count_verification(answer.code);
    Ok(Json(answer))
}

/// Release a concurrency slot
///
/// Needs a system key without `Orgward-Acting-User`, or an API key with `gateway:run`, which can
/// release only the leases of its own spaces.
#[utoipa::path(delete, path = "/v1/leases/{lease}", tag = "Checks",
    responses((status = 204, description = "Freed")))]
async fn release_lease(auth: AuthContext, ItemId(lease): ItemId) -> Result<NoContent> {
    verify::release(&auth, auth.gateway().await?, &lease).await.map(|()| NoContent)
}

/// Authorize a request for a reverse proxy
///
/// Accepts any method and any path suffix. Pass on the client's own credential, which is an API key
/// or an access token. The required permission comes from the model's routes.
#[utoipa::path(get, path = "/v1/forward-auth", tag = "Checks",
    params(
        ("X-Forwarded-Method" = Option<String>, Header, description = "The client's method"),
        ("X-Forwarded-Uri" = Option<String>, Header, description = "The client's path and query, as it sent them")),
    responses((status = 200, description = "Yes", headers(
        ("Orgward-User" = String), ("Orgward-Key" = String), ("Orgward-Org" = String),
        ("Orgward-Project" = String), ("Orgward-Role" = String)))))]
async fn forward_auth(State(app): State<Arc<App>>, request: Request) -> Response {
    let (parts, _) = request.into_parts();
    let (outcome, rate) = match forwarded(&parts) {
        Ok(request) => forward::decide(&anonymous_context(&parts, &app), request).await,
        Err(error) => (Err(error), None),
    };
    let (mut response, Identity { user, key, org, project, role }) = match outcome {
        Ok(identity) => (().into_response(), identity),
        Err(error) => (error.into_response(), Identity::default()),
    };
    let identity = [
        ("orgward-user", user),
        ("orgward-key", key),
        ("orgward-org", org),
        ("orgward-project", project),
        ("orgward-role", role),
    ];
    for (name, value) in identity {
        response
            .headers_mut()
            .insert(name, HeaderValue::try_from(value).unwrap_or(HeaderValue::from_static("")));
    }
    // A caching proxy could serve a stale approval, or serve one client's approval to another.
    response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response.headers_mut().extend(rate.into_iter().flat_map(|rate| rate_headers("space", rate)));
    response
}

fn forwarded(parts: &Parts) -> Result<Forwarded<'_>> {
    let secret = secret(&parts.headers)?;
    if parts.headers.keys().any(|name| OVERRIDES.contains(&&*name.as_str().replace('_', "-"))) {
        return Err(Error::forbidden(message!("method-overridden")));
    }
    let header = |name| single(&parts.headers, HeaderName::from_static(name));
    let suffix = parts.uri.path().strip_prefix(FORWARD_AUTH).unwrap_or_default();
    match (header("x-forwarded-method")?, header("x-forwarded-uri")?) {
        (Some(method), Some(uri)) => Ok(Forwarded { method, uri, secret }),
        // Envoy keeps the method, and appends the path.
        (None, None) if !suffix.is_empty() => {
            Ok(Forwarded { method: parts.method.as_str(), uri: suffix, secret })
        }
        _ => Err(Error::forbidden(message!("forwarded-headers-missing"))),
    }
}
