//! TOTP and recovery codes.

use orgward_platform::error::Result;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::access::AuthContext;
use crate::features::accounts::password_check::Confirmation;
use crate::features::accounts::totp::{self, RecoveryCodes, TotpSetup, TotpStatus};
use crate::http::{AuthedJson, Created, ItemId, Json, NoContent, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(get_my_totp, begin_my_totp, delete_my_totp))
        .with(routes!(confirm_my_totp))
        .with(routes!(renew_my_recovery_codes))
        .with(routes!(delete_user_totp))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TotpCode {
    code: Secret,
}

/// Get your TOTP status
#[utoipa::path(get, path = "/v1/me/totp", tag = "Accounts",
    responses((status = 200, description = "Its state", body = TotpStatus)))]
async fn get_my_totp(auth: AuthContext) -> Result<Json<TotpStatus>> {
    totp::status(auth.readers(), auth.self_access()?.id).await.map(Json)
}

/// Start setting up TOTP
///
/// Signing in doesn't require TOTP until you confirm the secret with a code.
#[utoipa::path(post, path = "/v1/me/totp", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 201, description = "The secret", body = TotpSetup)))]
async fn begin_my_totp(
    AuthedJson(auth, body): AuthedJson<Confirmation, true>,
) -> Result<Created<TotpSetup>> {
    totp::begin(&auth, body).await.map(Created)
}

/// Turn TOTP on by confirming a code
#[utoipa::path(post, path = "/v1/me/totp/confirm", tag = "Accounts", request_body = TotpCode,
    responses((status = 200, description = "The recovery codes", body = RecoveryCodes)))]
async fn confirm_my_totp(
    AuthedJson(auth, body): AuthedJson<TotpCode>,
) -> Result<Json<RecoveryCodes>> {
    totp::confirm(&auth, body.map(|body| body.code)).await.map(Json)
}

/// Replace your recovery codes
#[utoipa::path(post, path = "/v1/me/totp/recovery-codes", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 200, description = "The new codes", body = RecoveryCodes)))]
async fn renew_my_recovery_codes(
    AuthedJson(auth, body): AuthedJson<Confirmation, true>,
) -> Result<Json<RecoveryCodes>> {
    totp::renew_recovery_codes(&auth, body).await.map(Json)
}

/// Turn TOTP off
#[utoipa::path(delete, path = "/v1/me/totp", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 204, description = "Off")))]
async fn delete_my_totp(
    AuthedJson(auth, body): AuthedJson<Confirmation, true>,
) -> Result<NoContent> {
    totp::turn_off(&auth, body).await?;
    Ok(NoContent)
}

/// Turn TOTP off for a user who is locked out
#[utoipa::path(delete, path = "/v1/users/{user}/totp", tag = "Users",
    responses((status = 204, description = "Off")))]
async fn delete_user_totp(auth: AuthContext, ItemId(user): ItemId) -> Result<NoContent> {
    totp::turn_off_for(&auth, &user, Ok(())).await?;
    Ok(NoContent)
}
