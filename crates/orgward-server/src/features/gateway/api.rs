use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::HeaderValue;
use axum::http::header::CACHE_CONTROL;
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use orgward_platform::error::Result;
use orgward_platform::metrics::METRICS;
use orgward_platform::turns;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use utoipa_axum::routes;

use super::forward::{self, Identity};
use super::forwarded;
use super::verify::{self, KeyQuestion, Verification};
use crate::access::{AuthContext, Gateway};
use crate::app::App;
use crate::http::{
    AuthedJson, ItemId, Json, NoContent, Routes, anonymous_context, on_workers, rate_headers,
};

/// A header holds only ASCII. `%` is encoded too, or a role named `%61dmin` would arrive as `admin`.
const IN_HEADER: &AsciiSet = &CONTROLS.add(b'%');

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
async fn verify_key(AuthedJson(auth, question): AuthedJson<KeyQuestion>) -> Result<Response> {
    let (by, question) = (auth.gateway().await?, question?);
    if question.has_extras() {
        return Box::pin(verify_with_extras(auth, by, question)).await;
    }
    answer(&auth, by, question).await
}

/// A tenant's policies and secrets can take megabytes, which must not hold up others' checks.
async fn verify_with_extras(
    auth: AuthContext,
    by: Gateway,
    question: KeyQuestion,
) -> Result<Response> {
    let large = verify::tenant_with_large_extras(auth.app(), &by, &question).await?;
    let Some(tenant) = large.filter(|_| !turns::is_in_request()) else {
        return answer(&auth, by, question).await;
    };
    let (scheduler, party) = (auth.app().scheduler.clone(), auth.principal().party());
    let in_turn = async move {
        auth.recheck_credential();
        turns::in_tenant(tenant);
        turns::take().await;
        answer(&auth, by, question).await.into_response()
    };
    Ok(on_workers(&scheduler, party, in_turn).await)
}

async fn answer(auth: &AuthContext, by: Gateway, question: KeyQuestion) -> Result<Response> {
    let answer = verify::verify(auth, by, question).await?;
    METRICS.count_verification(answer.code);
    Ok(Json(answer).into_response())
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
/// or an access token. The required permission comes from the model's routes. `Orgward-Role`
/// is percent-encoded UTF-8.
#[utoipa::path(get, path = "/v1/forward-auth", tag = "Checks",
    params(
        ("X-Forwarded-Method" = Option<String>, Header, description = "The client's method"),
        ("X-Forwarded-Uri" = Option<String>, Header, description = "The client's path and query, as it sent them")),
    responses((status = 200, description = "Yes", headers(
        ("Orgward-User" = String), ("Orgward-Key" = String), ("Orgward-Org" = String),
        ("Orgward-Project" = String), ("Orgward-Role" = String)))))]
async fn forward_auth(State(app): State<Arc<App>>, request: Request) -> Response {
    let (parts, _) = request.into_parts();
    let form = app.settings.forward_auth_form;
    let (outcome, rate) = match forwarded::read(&parts, form, &app.model) {
        _ if forwarded::is_permitted_preflight(&parts, form, &app.model) => {
            (app.cache.sync().await.map(|()| Identity::default()), None)
        }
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
        ("orgward-role", utf8_percent_encode(&role, IN_HEADER).to_string()),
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
