//! Routes for signing up, signing in and recovering an account.

use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::access::AuthContext;
use crate::features::accounts::admin_link::{self, AdminSetup};
use crate::features::accounts::login::{self, Login};
use crate::features::accounts::password::{self, PasswordReset};
use crate::features::accounts::sign_up::{self, Signup};
use crate::features::accounts::verification::{self, EmailProof, VerifiedEmail};
use crate::features::sessions::Tokens;
use crate::features::sign_in::email_code;
use crate::features::users::links::IssuedLink;
use crate::http::{AnonymousJson, Created, DONE, Done, ItemId, Json, MaybeAuth, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(sign_up))
        .with(routes!(sign_in))
        .with(routes!(send_email_code))
        .with(routes!(verify_email))
        .with(routes!(forgot_password))
        .with(routes!(reset_password))
        .with(routes!(set_up_admin))
        .with(routes!(create_reset_link))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ForgottenPassword {
    email: Email,
}

/// Sign up
#[utoipa::path(post, path = "/v1/auth/signup", tag = "Accounts", security(()), request_body = Signup,
    responses((status = 201, description = "Signed in", body = Tokens)))]
async fn sign_up(
    AnonymousJson(anonymous, signup): AnonymousJson<Signup>,
) -> Result<Created<Tokens>> {
    sign_up::with_password(&anonymous, signup).await.map(Created)
}

/// Sign in
///
/// Send a password, or a mailed code. If the response is 401 `totp_required`, repeat the request with a code in `totp`.
#[utoipa::path(post, path = "/v1/auth/login", tag = "Accounts", security(()), request_body = Login,
    responses((status = 200, description = "Signed in", body = Tokens)))]
async fn sign_in(
    auth: Result<MaybeAuth>,
    AnonymousJson(anonymous, login): AnonymousJson<Login>,
) -> Result<Json<Tokens>> {
    // A client may still be sending the token of a session that has ended.
    let signed_in = auth.ok().and_then(|auth| auth.0?.self_access().ok());
    login::sign_in(&anonymous, signed_in, login).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct EmailCodeRequest {
    email: Email,
}

/// Mail a sign-in code
///
/// The code works once, for 10 minutes, at `POST /v1/auth/login`. The response is the same whether
/// or not the address has an account.
#[utoipa::path(post, path = "/v1/auth/email-code", tag = "Accounts", security(()),
    request_body = EmailCodeRequest, responses((status = 200, description = "Queued", body = Done)))]
async fn send_email_code(
    AnonymousJson(anonymous, body): AnonymousJson<EmailCodeRequest>,
) -> Result<Json<Done>> {
    email_code::send(&anonymous, body.email, "").await.map(|()| DONE)
}

/// Verify an email address, or confirm a new one
///
/// Also send the account's access token or its password. Confirming a new address requires one of
/// them. Verifying with neither removes the account's credentials and sessions, because someone
/// else may have signed up with the address.
#[utoipa::path(post, path = "/v1/auth/verify-email", tag = "Accounts", security((), ("bearer" = [])),
    request_body = EmailProof, responses((status = 200, description = "Verified", body = VerifiedEmail)))]
async fn verify_email(
    MaybeAuth(auth): MaybeAuth,
    AnonymousJson(anonymous, proof): AnonymousJson<EmailProof>,
) -> Result<Json<VerifiedEmail>> {
    verification::verify(&anonymous, auth.and_then(|auth| auth.self_access().ok()), proof)
        .await
        .map(Json)
}

/// Request a password reset email
///
/// The response is the same whether or not the email address has an account.
#[utoipa::path(post, path = "/v1/auth/forgot-password", tag = "Accounts", security(()),
    request_body = ForgottenPassword, responses((status = 200, description = "Noted", body = Done)))]
async fn forgot_password(
    AnonymousJson(anonymous, body): AnonymousJson<ForgottenPassword>,
) -> Result<Json<Done>> {
    password::forgot(&anonymous, body.email).await.map(|()| DONE)
}

/// Set a password with a reset link
///
/// Ends all of the account's sessions.
#[utoipa::path(post, path = "/v1/auth/reset-password", tag = "Accounts", security(()),
    request_body = PasswordReset, responses((status = 200, description = "Set", body = Done)))]
async fn reset_password(
    AnonymousJson(anonymous, reset): AnonymousJson<PasswordReset>,
) -> Result<Json<Done>> {
    password::reset(&anonymous, reset).await.map(|()| DONE)
}

/// Create a platform administrator
///
/// Needs the token from the link that the server prints on its first start. `orgward admin-link`
/// prints a new link.
#[utoipa::path(post, path = "/v1/auth/setup", tag = "Accounts", security(()), request_body = AdminSetup,
    responses((status = 201, description = "Signed in", body = Tokens)))]
async fn set_up_admin(
    AnonymousJson(anonymous, setup): AnonymousJson<AdminSetup>,
) -> Result<Created<Tokens>> {
    admin_link::set_up(&anonymous, setup).await.map(Created)
}

/// Create a password reset link to pass on to a user
#[utoipa::path(post, path = "/v1/users/{user}/reset-link", tag = "Users",
    responses((status = 201, description = "The link", body = IssuedLink)))]
async fn create_reset_link(auth: AuthContext, ItemId(user): ItemId) -> Result<Created<IssuedLink>> {
    password::issue_reset_link(&auth, &user, Ok(())).await.map(Created)
}
