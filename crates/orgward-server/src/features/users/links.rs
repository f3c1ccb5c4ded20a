//! One-time links: to verify or change an address, reset a password, or make an administrator.

use orgward_core::ids::UserId;
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::db::expiry::{A_MONTH, Expiring};
use orgward_platform::db::{Reader, from_row, params, stored_by_name};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;
use orgward_platform::secret::{Secret, reveal};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::User;
use crate::access::{AnonymousContext, Tx};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    VerifyEmail,
    ChangeEmail,
    ResetPassword,
    MakeAdmin,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Live,
    Spent,
    Revoked,
}

stored_by_name!(Purpose, State);

impl Purpose {
    pub fn lifetime(self) -> Duration {
        if self == Purpose::ResetPassword { Duration::minutes(60) } else { Duration::days(1) }
    }

    fn page(self) -> &'static str {
        match self {
            Purpose::VerifyEmail | Purpose::ChangeEmail => "verify-email",
            Purpose::ResetPassword => "reset-password",
            Purpose::MakeAdmin => "setup",
        }
    }
}

/// A one-time link. It is shown only in this response.
#[derive(Serialize, ToSchema)]
pub struct IssuedLink {
    #[serde(serialize_with = "reveal")]
    pub token: Secret,
    #[serde(serialize_with = "reveal")]
    pub url: Secret,
    pub expires_at: Timestamp,
}

/// A link that still works.
pub struct Link {
    pub purpose: Purpose,
    user: Option<UserId>,
    /// The address that the link was mailed to. Using the link proves ownership of that address.
    pub mailed_to: Option<Email>,
    state: State,
    expires_at: Timestamp,
}

from_row!(Link, |row| { purpose, user: row.get("user_id")?, mailed_to, state, expires_at });

impl Link {
    pub(crate) async fn user(&self, conn: &Reader) -> Result<User> {
        super::find(conn, self.user.ok_or_else(|| Error::not_found("user"))?).await
    }
}

/// Creates a link, and revokes the user's earlier links for the same purpose.
pub(crate) async fn issue(
    tx: &Tx,
    purpose: Purpose,
    user: Option<UserId>,
    mailed_to: Option<&Email>,
) -> Result<IssuedLink> {
    revoke(tx, user, &[purpose]).await?;
    let (token, expires_at) = (Secret::generate("owlnk")?, tx.now().plus(purpose.lifetime()));
    let insert =
        "INSERT INTO account_tokens (secret_sha256, purpose, user_id, mailed_to, state, expires_at)
                  VALUES ($1, $2, $3, $4, $5, $6)";
    tx.execute(insert, params![token.hash(), purpose, user, mailed_to, State::Live, expires_at])
        .await?;
    let url =
        format!("{}/{}?token={}", tx.app().settings.public_url, purpose.page(), token.expose());
    Ok(IssuedLink { token, url: url.into(), expires_at })
}

/// Reads a link without using it up. The user is `None` if the link creates an administrator.
pub async fn preview(
    anonymous: &AnonymousContext,
    token: &Secret,
    purposes: &[Purpose],
) -> Result<(Link, Option<User>)> {
    let (readers, now) = (anonymous.app().db.readers(), anonymous.app().now());
    let link = open(readers, token, purposes, now).await?;
    let user = match link.purpose {
        Purpose::MakeAdmin => None,
        _ => Some(link.user(readers).await?),
    };
    Ok((link, user))
}

/// Finds the link for a token, or fails with the reason why it doesn't work.
pub(crate) async fn open(
    conn: &Reader,
    token: &Secret,
    purposes: &[Purpose],
    now: Timestamp,
) -> Result<Link> {
    let select = "SELECT purpose, user_id, mailed_to, state, expires_at FROM account_tokens WHERE secret_sha256 = $1";
    let link: Option<Link> = conn.first(select, params![token.hash()]).await?;
    let unknown = || Error::new(Code::NotFound, message!("link-unknown"));
    let link = link.filter(|link| purposes.contains(&link.purpose)).ok_or_else(unknown)?;
    match link.state {
        State::Spent => Err(Error::new(Code::TokenSpent, message!("link-used"))),
        State::Revoked => Err(Error::new(Code::TokenRevoked, message!("link-replaced"))),
        State::Live if link.expires_at <= now => {
            Err(Error::new(Code::TokenExpired, message!("link-expired")))
        }
        State::Live => Ok(link),
    }
}

/// Opens a link and uses it up. Its user is locked, so lock any tenants first.
pub(crate) async fn spend(tx: &Tx, token: &Secret, purposes: &[Purpose]) -> Result<Link> {
    if let Some(user) = open(tx, token, purposes, tx.now()).await?.user {
        tx.lock_user(user).await?;
    }
    // A link that makes an administrator has no user to lock.
    let lock = "SELECT 1 FROM account_tokens WHERE secret_sha256 = $1 FOR UPDATE";
    tx.exists(lock, params![token.hash()]).await?;
    let link = open(tx, token, purposes, tx.now()).await?;
    let update = "UPDATE account_tokens SET state = $2 WHERE secret_sha256 = $1";
    tx.execute(update, params![token.hash(), State::Spent]).await.map(|_| link)
}

pub(crate) async fn revoke(tx: &Tx, user: Option<UserId>, purposes: &[Purpose]) -> Result<()> {
    let whose = if user.is_some() { "user_id = $1" } else { "user_id IS NULL AND $1 IS NULL" };
    let update = format!(
        "UPDATE account_tokens SET state = $3 WHERE {whose} AND purpose = $2 AND state = $4"
    );
    for purpose in purposes {
        tx.execute(&update, params![user, purpose, State::Revoked, State::Live]).await?;
    }
    Ok(())
}

/// The address that a user has asked to change to.
pub(crate) async fn pending_email(
    conn: &Reader,
    user: UserId,
    now: Timestamp,
) -> Result<Option<Email>> {
    let select = "SELECT mailed_to FROM account_tokens
                  WHERE user_id = $1 AND purpose = $2 AND state = $3 AND expires_at > $4";
    conn.first(select, params![user, Purpose::ChangeEmail, State::Live, now]).await
}

pub const EXPIRING: Expiring = Expiring {
    table: "account_tokens",
    key: "secret_sha256",
    is_old: "expires_at < $1",
    kept: A_MONTH,
};
