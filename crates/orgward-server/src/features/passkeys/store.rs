use orgward_core::ids::UserId;
use orgward_platform::db::{Reader, from_row, params};
use orgward_platform::error::Result;
use orgward_platform::fields::Name;
use uuid::Uuid;

use super::Passkey;
use super::webauthn::Stored;
use crate::access::Tx;
from_row!(Passkey, |row| { object: "passkey", id, name, verifies_user, created_at, last_used_at });

pub async fn list(conn: &Reader, user: UserId) -> Result<Vec<Passkey>> {
    let select = "SELECT id, name, verifies_user, created_at, last_used_at FROM passkeys
        WHERE user_id = $1 ORDER BY id";
    conn.all(select, params![user]).await
}

pub async fn credentials_of(conn: &Reader, user: UserId) -> Result<Vec<Stored>> {
    let select = "SELECT credential_id, static_state, dynamic_state, transports, verifies_user
        FROM passkeys WHERE user_id = $1";
    conn.all(select, params![user]).await
}

/// A passkey's id, its user and its credential.
pub async fn with_credential_id(
    conn: &Reader,
    credential_id: Vec<u8>,
) -> Result<Option<(Uuid, UserId, Stored)>> {
    let select = "SELECT id, user_id, credential_id, static_state, dynamic_state, transports,
        verifies_user FROM passkeys WHERE credential_id = $1";
    conn.first_with(select, params![credential_id], |row| {
        Ok((row.get("id")?, row.get("user_id")?, row.nested()?))
    })
    .await
}

/// Returns false if any account has the credential already.
pub async fn insert(tx: &Tx, user: UserId, passkey: &Passkey, stored: Stored) -> Result<bool> {
    let insert =
        "INSERT INTO passkeys (id, user_id, name, credential_id, static_state, dynamic_state,
            transports, verifies_user, created_at)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT (credential_id) DO NOTHING";
    let Stored { credential_id, static_state, dynamic_state, transports, verifies_user } = stored;
    #[rustfmt::skip]
    let values = params![
        passkey.id, user, passkey.name, credential_id, static_state, dynamic_state, transports,
        verifies_user, passkey.created_at,
    ];
    Ok(tx.execute(insert, values).await? > 0)
}

pub async fn note_use(tx: &Tx, id: Uuid, stored: Stored) -> Result<()> {
    let update = "UPDATE passkeys SET dynamic_state = $2, last_used_at = $3 WHERE id = $1";
    tx.execute(update, params![id, stored.dynamic_state, tx.now()]).await.map(drop)
}

pub async fn rename(tx: &Tx, id: Uuid, name: &Name) -> Result<()> {
    tx.execute("UPDATE passkeys SET name = $2 WHERE id = $1", params![id, name]).await.map(drop)
}

pub async fn delete(tx: &Tx, id: Uuid) -> Result<()> {
    tx.execute("DELETE FROM passkeys WHERE id = $1", params![id]).await.map(drop)
}

pub async fn any_verifies_user(conn: &Reader, user: UserId) -> Result<bool> {
    conn.exists(
        "SELECT 1 FROM passkeys WHERE user_id = $1 AND verifies_user LIMIT 1",
        params![user],
    )
    .await
}
