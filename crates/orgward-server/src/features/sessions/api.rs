use std::sync::Arc;

use axum::extract::State;
use jsonwebtoken::jwk::JwkSet;
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Session, Tokens};
use crate::access::AuthContext;
use crate::app::App;
use crate::http::{
    AnonymousJson, AnyOrigin, DONE, Done, ItemId, Json, Listing, NoContent, NoFilter, Routes,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(refresh_tokens))
        .with(routes!(sign_out))
        .with(routes!(list_my_sessions, revoke_my_sessions))
        .with(routes!(revoke_my_session))
        .with(routes!(get_token_keys))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Refresh {
    refresh_token: Secret,
}

/// Get new tokens
///
/// A refresh token works once. Using it again more than 10 seconds later ends its session.
#[utoipa::path(post, path = "/v1/auth/refresh", tag = "Accounts", security(()), request_body = Refresh,
    responses((status = 200, description = "New tokens", body = Tokens)))]
async fn refresh_tokens(
    AnonymousJson(anonymous, body): AnonymousJson<Refresh>,
) -> Result<Json<Tokens>> {
    super::refresh(&anonymous, body.refresh_token).await.map(Json)
}

/// Sign out
#[utoipa::path(post, path = "/v1/auth/logout", tag = "Accounts",
    responses((status = 200, description = "The session has ended", body = Done)))]
async fn sign_out(auth: AuthContext) -> Result<Json<Done>> {
    super::sign_out(&auth).await?;
    Ok(DONE)
}

/// List your sessions
#[utoipa::path(get, path = "/v1/me/sessions", tag = "Accounts", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Session>)))]
async fn list_my_sessions(
    auth: AuthContext,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Session>>> {
    super::list(&auth, auth.self_access()?, &query?.1).await.map(Json)
}

/// End all of your sessions
#[utoipa::path(delete, path = "/v1/me/sessions", tag = "Accounts",
    responses((status = 204, description = "Ended")))]
async fn revoke_my_sessions(auth: AuthContext) -> Result<NoContent> {
    super::revoke_all(&auth).await?;
    Ok(NoContent)
}

/// End one of your sessions
#[utoipa::path(delete, path = "/v1/me/sessions/{session}", tag = "Accounts",
    responses((status = 204, description = "Ended")))]
async fn revoke_my_session(auth: AuthContext, ItemId(id): ItemId) -> Result<NoContent> {
    super::revoke(&auth, &id).await?;
    Ok(NoContent)
}

/// The public keys that verify access tokens and ID tokens
#[utoipa::path(get, path = "/.well-known/jwks.json", tag = "Accounts", security(()),
    responses((status = 200, description = "A JSON Web Key Set", body = Object)))]
async fn get_token_keys(State(app): State<Arc<App>>) -> Result<AnyOrigin<Json<JwkSet>>> {
    app.keyring.refresh_token_keys(app.db.readers()).await?;
    Ok(AnyOrigin(Json(app.keyring.tokens.public(app.now()))))
}
