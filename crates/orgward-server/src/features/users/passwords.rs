//! Users' password hashes.

use std::net::IpAddr;

use orgward_core::ids::UserId;
use orgward_core::sign_in::SignInMethod;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use orgward_platform::secret::Secret;

use super::links::{self, Purpose};
use super::store::WITH_EMAIL;
use crate::access::Tx;
use crate::app::App;
use crate::features::sso::setup_links;
use crate::features::{sessions, sign_in};

/// Hashes a password that is about to be set, unless it is weak or the model has no passwords.
pub(crate) async fn hash_new(
    app: &App,
    from: Option<IpAddr>,
    field: &'static str,
    password: &Secret,
    email: &Email,
) -> Result<Secret> {
    sign_in::require_offered(&app.model, SignInMethod::Password)?;
    app.hasher.hash_new(from, field, password, email).await
}

pub(crate) async fn hash_of(conn: &Reader, user: UserId) -> Result<Option<Secret>> {
    conn.first("SELECT hash FROM passwords WHERE user_id = $1", params![user]).await
}

/// The account with this address, and its password hash if it has a password. If accounts share
/// the address, returns the two likeliest.
pub(crate) async fn of_address(
    conn: &Reader,
    email: &Email,
) -> Result<Vec<(UserId, Option<Secret>)>> {
    let select = format!(
        "SELECT id, hash FROM users LEFT JOIN passwords ON user_id = id {WITH_EMAIL} LIMIT 2"
    );
    let values = params![email, email.spelling()];
    conn.all_with(&select, values, |row| Ok((row.get("id")?, row.get("hash")?))).await
}

/// Sets or removes a password. Also ends whatever a holder of the old password could have begun:
/// every session, SSO confirmations, and links that could take over the account. Returns the number
/// of sessions ended.
pub(crate) async fn replace(tx: &Tx, user: UserId, hash: Option<&Secret>) -> Result<usize> {
    delete(tx, user).await?;
    if let Some(hash) = hash {
        insert(tx, user, hash).await?;
    }
    links::revoke(tx, Some(user), &[Purpose::ResetPassword, Purpose::ChangeEmail]).await?;
    super::store::forget_confirmations(tx, user).await?;
    setup_links::end_made_by(tx, user, None).await?;
    sessions::end_all(tx, user).await
}

pub(crate) async fn delete(tx: &Tx, user: UserId) -> Result<bool> {
    Ok(tx.execute("DELETE FROM passwords WHERE user_id = $1", params![user]).await? > 0)
}

/// Stores a new hash of the same password.
pub(crate) async fn rehash(tx: &Tx, user: UserId, hash: &Secret) -> Result<()> {
    tx.execute("UPDATE passwords SET hash = $2 WHERE user_id = $1", params![user, hash])
        .await
        .map(drop)
}

pub(crate) async fn insert(tx: &Tx, user: UserId, hash: &Secret) -> Result<()> {
    tx.execute("INSERT INTO passwords (user_id, hash) VALUES ($1, $2)", params![user, hash])
        .await
        .map(drop)
}
