//! TOTP and recovery codes.

use orgward_platform::error::Result;
use orgward_platform::secret::Secret;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::access::Call;
use crate::features::accounts::identity::Confirmation;
use crate::features::accounts::totp::{self, RecoveryCodes, TotpSetup, TotpStatus};
use crate::http::{Created, Item, Json, NoContent, Routes, Sent};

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

/// Whether TOTP is on
#[utoipa::path(get, path = "/v1/me/totp", tag = "Accounts",
    responses((status = 200, description = "Its state", body = TotpStatus)))]
async fn get_my_totp(call: Call) -> Result<Json<TotpStatus>> {
    totp::status(call.readers(), call.myself()?.id).await.map(Json)
}

/// Begin to set up TOTP
///
/// Signing in stays as it is until a code confirms the secret.
#[utoipa::path(post, path = "/v1/me/totp", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 201, description = "The secret", body = TotpSetup)))]
async fn begin_my_totp(Sent(call, body): Sent<Confirmation, true>) -> Result<Created<TotpSetup>> {
    totp::begin(&call, body).await.map(Created)
}

/// Turn TOTP on, with a first code
#[utoipa::path(post, path = "/v1/me/totp/confirm", tag = "Accounts", request_body = TotpCode,
    responses((status = 200, description = "The recovery codes", body = RecoveryCodes)))]
async fn confirm_my_totp(Sent(call, body): Sent<TotpCode>) -> Result<Json<RecoveryCodes>> {
    totp::confirm(&call, body.map(|body| body.code)).await.map(Json)
}

/// Replace one's recovery codes
#[utoipa::path(post, path = "/v1/me/totp/recovery-codes", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 200, description = "The new codes", body = RecoveryCodes)))]
async fn renew_my_recovery_codes(
    Sent(call, body): Sent<Confirmation, true>,
) -> Result<Json<RecoveryCodes>> {
    totp::renew_recovery_codes(&call, body).await.map(Json)
}

/// Turn TOTP off
#[utoipa::path(delete, path = "/v1/me/totp", tag = "Accounts", request_body = Option<Confirmation>,
    responses((status = 204, description = "Off")))]
async fn delete_my_totp(Sent(call, body): Sent<Confirmation, true>) -> Result<NoContent> {
    totp::turn_off(&call, body).await?;
    Ok(NoContent)
}

/// Turn off the TOTP of a user who is locked out
#[utoipa::path(delete, path = "/v1/users/{user}/totp", tag = "Users",
    responses((status = 204, description = "Off")))]
async fn delete_user_totp(call: Call, Item(user): Item) -> Result<NoContent> {
    totp::turn_off_for(&call, &user, Ok(())).await?;
    Ok(NoContent)
}
