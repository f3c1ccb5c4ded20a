//! The ways into an account.

use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::access::AuthContext;
use crate::features::accounts::admin_link::{self, AdminSetup};
use crate::features::accounts::joining::{self, Signup};
use crate::features::accounts::login::{self, Login};
use crate::features::accounts::password::{self, PasswordReset};
use crate::features::accounts::verification::{self, EmailProof, VerifiedEmail};
use crate::features::sessions::Tokens;
use crate::features::users::links::IssuedLink;
use crate::http::{AnonymousJson, Created, DONE, Done, Item, Json, MaybeAuth, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(sign_up))
        .with(routes!(sign_in))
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
    joining::sign_up(&anonymous, signup).await.map(Created)
}

/// Sign in
///
/// 401 `totp_required` asks for the same request with a code.
#[utoipa::path(post, path = "/v1/auth/login", tag = "Accounts", security(()), request_body = Login,
    responses((status = 200, description = "Signed in", body = Tokens)))]
async fn sign_in(AnonymousJson(anonymous, login): AnonymousJson<Login>) -> Result<Json<Tokens>> {
    login::sign_in(&anonymous, login).await.map(Json)
}

/// Verify an address, or confirm a new one
///
/// Send the account's access token or its password too. With neither, the account's password, TOTP
/// and sign-ins are dropped, since a stranger may have set them.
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

/// Ask for a reset link by mail
///
/// The answer is the same whether or not the address has an account.
#[utoipa::path(post, path = "/v1/auth/forgot-password", tag = "Accounts", security(()),
    request_body = ForgottenPassword, responses((status = 200, description = "Noted", body = Done)))]
async fn forgot_password(
    AnonymousJson(anonymous, body): AnonymousJson<ForgottenPassword>,
) -> Result<Json<Done>> {
    password::forgot(&anonymous, body.email).await.map(|()| DONE)
}

/// Set a password by a reset link
///
/// Every sign-in of the account ends.
#[utoipa::path(post, path = "/v1/auth/reset-password", tag = "Accounts", security(()),
    request_body = PasswordReset, responses((status = 200, description = "Set", body = Done)))]
async fn reset_password(
    AnonymousJson(anonymous, reset): AnonymousJson<PasswordReset>,
) -> Result<Json<Done>> {
    password::reset(&anonymous, reset).await.map(|()| DONE)
}

/// Create a platform administrator
///
/// With the token of the link that the first start, or `orgward admin-link`, prints.
#[utoipa::path(post, path = "/v1/auth/setup", tag = "Accounts", security(()), request_body = AdminSetup,
    responses((status = 201, description = "Signed in", body = Tokens)))]
async fn set_up_admin(
    AnonymousJson(anonymous, setup): AnonymousJson<AdminSetup>,
) -> Result<Created<Tokens>> {
    admin_link::set_up(&anonymous, setup).await.map(Created)
}

/// Issue a reset link, to pass on
#[utoipa::path(post, path = "/v1/users/{user}/reset-link", tag = "Users",
    responses((status = 201, description = "The link", body = IssuedLink)))]
async fn create_reset_link(auth: AuthContext, Item(user): Item) -> Result<Created<IssuedLink>> {
    password::issue_reset_link(&auth, &user, Ok(())).await.map(Created)
}
