//! The endpoints that an app's OAuth library calls. They use OAuth's request and error formats.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_core::chain::Digest;
use orgward_core::ids::parse_uuid;
use orgward_platform::error::{Code, Error};
use orgward_platform::message::Message;
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa_axum::routes;
use uuid::Uuid;

use super::authorization::CodeContents;
use super::{SCOPES, grants, redirect_uri, store};
use crate::app::App;
use crate::http::{AnyOrigin, Json, Routes, anonymous_context, body, no_route, secret, single};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(get_openid_configuration)).with_protocol("/oauth", any(serve))
}

/// Get the OpenID Connect discovery document
#[utoipa::path(get, path = "/.well-known/openid-configuration", tag = "Sign-in for apps", security(()),
    responses((status = 200, description = "The provider's metadata", body = Object)))]
async fn get_openid_configuration(State(app): State<Arc<App>>) -> AnyOrigin<Json<Value>> {
    let at = |path: &str| format!("{}{path}", app.settings.public_url);
    let methods = ["client_secret_basic", "client_secret_post", "none"];
    AnyOrigin(Json(json!({
        "issuer": at(""),
        "authorization_endpoint": at("/oauth/authorize"),
        "token_endpoint": at("/oauth/token"),
        "userinfo_endpoint": at("/oauth/userinfo"),
        "revocation_endpoint": at("/oauth/revoke"),
        "end_session_endpoint": at("/oauth/logout"),
        "jwks_uri": at("/.well-known/jwks.json"),
        "scopes_supported": SCOPES,
        "response_types_supported": ["code"],
        "response_modes_supported": redirect_uri::MODES,
        "grant_types_supported": ["authorization_code", "refresh_token"],
        "code_challenge_methods_supported": ["S256"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["RS256"],
        "token_endpoint_auth_methods_supported": methods,
        "revocation_endpoint_auth_methods_supported": methods,
        "prompt_values_supported": ["none", "login", "consent", "select_account", "create"],
        "claims_supported": [
            "sub", "external_id", "email", "email_verified", "name", "tenant_id", "tenant_external_id", "role",
            "sid", "auth_time", "amr",
        ],
        "request_uri_parameter_supported": false,
        "authorization_response_iss_parameter_supported": true,
    })))
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Form {
    client_id: String,
    client_secret: String,
    grant_type: String,
    code: String,
    code_verifier: String,
    redirect_uri: String,
    refresh_token: String,
    token: String,
    access_token: String,
}

/// An error, with its OAuth error code.
struct OAuthError(&'static str, Error);

impl OAuthError {
    fn new(name: &'static str, description: impl Into<String>) -> OAuthError {
        OAuthError(name, Error::new(Code::BadRequest, Message::verbatim(description.into())))
    }
}

impl From<Error> for OAuthError {
    fn from(error: Error) -> OAuthError {
        OAuthError("invalid_request", error)
    }
}

impl IntoResponse for OAuthError {
    fn into_response(self) -> Response {
        let OAuthError(name, error) = self;
        let (status, name, challenge) = match (error.code.status(), name) {
            (503, _) => (StatusCode::SERVICE_UNAVAILABLE, "temporarily_unavailable", None),
            // `invalid_grant` would make the client discard a token that is still valid.
            (429, _) => (StatusCode::TOO_MANY_REQUESTS, "temporarily_unavailable", None),
            (500.., _) => (StatusCode::INTERNAL_SERVER_ERROR, "server_error", None),
            (_, "invalid_client") => {
                (StatusCode::UNAUTHORIZED, name, Some("Basic realm=\"Orgward\""))
            }
            (_, "invalid_token") => {
                (StatusCode::UNAUTHORIZED, name, Some("Bearer error=\"invalid_token\""))
            }
            _ => (StatusCode::BAD_REQUEST, name, None),
        };
        let body = Json(json!({"error": name, "error_description": error.detail().to_string()}));
        let challenge = challenge.map(|challenge| [(header::WWW_AUTHENTICATE, challenge)]);
        let wait = error.retry_after.map(|seconds| [(header::RETRY_AFTER, seconds.to_string())]);
        let mut response = (status, challenge, wait, body).into_response();
        response.extensions_mut().insert(error);
        response
    }
}

async fn serve(State(app): State<Arc<App>>, request: Request) -> Response {
    let answer = match (request.uri().path(), request.method().clone()) {
        ("/oauth/token" | "/oauth/revoke" | "/oauth/userinfo", Method::OPTIONS) => {
            let allowed = [
                // Libraries add headers of their own. `*` doesn't cover `authorization`.
                (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, *"),
                (header::ACCESS_CONTROL_MAX_AGE, "7200"),
            ];
            return AnyOrigin((StatusCode::NO_CONTENT, allowed)).into_response();
        }
        ("/oauth/token" | "/oauth/revoke", Method::POST) => as_client(&app, request).await,
        ("/oauth/userinfo", Method::GET | Method::POST) => user_info(&app, request).await,
        ("/oauth/token" | "/oauth/revoke" | "/oauth/userinfo", _) => {
            Err(OAuthError::new("invalid_request", "Use POST."))
        }
        _ => return no_route().into_response(),
    };
    AnyOrigin((
        [(header::CACHE_CONTROL, "no-store"), (header::PRAGMA, "no-cache")],
        answer.map(Json),
    ))
    .into_response()
}

async fn user_info(app: &App, request: Request) -> Result<Value, OAuthError> {
    let (parts, body) = request.into_parts();
    let info = async {
        let in_header = secret(&parts.headers);
        if in_header.is_ok() || parts.method != Method::POST {
            return grants::user_info(app, in_header?).await;
        }
        // RFC 6750, 2.2.
        let body = body::read(body, body::MAX_ANONYMOUS_BYTES).await?;
        let form: Form = serde_urlencoded::from_bytes(&body).unwrap_or_default();
        grants::user_info(app, &form.access_token).await
    };
    info.await.map_err(|error| OAuthError("invalid_token", error))
}

async fn as_client(app: &Arc<App>, request: Request) -> Result<Value, OAuthError> {
    let (parts, body) = request.into_parts();
    let form: Form =
        serde_urlencoded::from_bytes(&body::read(body, body::MAX_ANONYMOUS_BYTES).await?)
            .map_err(|error| OAuthError::new("invalid_request", error.to_string()))?;
    let (client, anonymous) =
        (authenticate(app, &parts.headers, &form).await?, anonymous_context(&parts, app));
    if parts.uri.path() == "/oauth/revoke" {
        grants::revoke(&anonymous, client, form.token.into()).await?;
        return Ok(json!({}));
    }
    let tokens = match form.grant_type.as_str() {
        "authorization_code" => {
            let code = CodeContents::open(
                app,
                &form.code,
                client,
                &form.redirect_uri,
                &form.code_verifier,
            );
            grants::redeem(
                &anonymous,
                client,
                code.map_err(|problem| OAuthError::new("invalid_grant", problem))?,
            )
            .await
        }
        "refresh_token" => grants::refresh(&anonymous, client, form.refresh_token.into()).await,
        _ => {
            return Err(OAuthError::new(
                "unsupported_grant_type",
                "Send a form whose grant_type is authorization_code or refresh_token.",
            ));
        }
    };
    tokens.map_err(|error| OAuthError("invalid_grant", error))
}

async fn authenticate(app: &App, headers: &HeaderMap, form: &Form) -> Result<Uuid, OAuthError> {
    let (id, secret) = match single(headers, header::AUTHORIZATION)?.and_then(basic_credentials) {
        Some(credentials) => credentials,
        None => (form.client_id.clone(), form.client_secret.clone()),
    };
    let readers = app.db.readers();
    match store::get(readers, parse_uuid(&id)).await? {
        Some(client)
            if client.public
                || store::has_secret(readers, client.id, Digest::of(&secret), app.now())
                    .await? =>
        {
            Ok(client.id)
        }
        _ => {
            Err(OAuthError::new("invalid_client", "The client is unknown, or its secret is wrong."))
        }
    }
}

fn basic_credentials(header: &str) -> Option<(String, String)> {
    let (_, encoded) =
        header.split_once(' ').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("basic"))?;
    let both = String::from_utf8(BASE64_STANDARD.decode(encoded.trim()).ok()?).ok()?;
    let decoded = |part| percent_decode_str(part).decode_utf8_lossy().into_owned();
    both.split_once(':').map(|(id, secret)| (decoded(id), decoded(secret)))
}
