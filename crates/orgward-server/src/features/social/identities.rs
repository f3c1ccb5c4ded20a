//! A user's accounts at providers. A person is an issuer and a subject, and never an address.

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde_json::json;
use uuid::Uuid;

use crate::access::Tx;

const MAX_PER_USER: u32 = 20;

/// Gives an account that an import has just created an identity that it had elsewhere.
#[allow(dead_code, reason = "the import's next step calls it")]
pub(crate) async fn import(tx: &Tx, user: UserId, issuer: &str, subject: &str) -> Result<Event> {
    insert(tx, user, issuer, subject, None).await.map(|(_, event)| event)
}

pub(super) async fn insert(
    tx: &Tx,
    user: UserId,
    issuer: &str,
    subject: &str,
    email: Option<&str>,
) -> Result<(Uuid, Event)> {
    let count = "SELECT COUNT(*) FROM social_identities WHERE user_id = $1";
    if tx.one::<u32>(count, params![user]).await? >= MAX_PER_USER {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-identities", most = MAX_PER_USER),
        ));
    }
    let insert = "INSERT INTO social_identities (id, user_id, issuer, subject, email, created_at)
        VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (issuer, subject) DO NOTHING";
    let id = tx.new_id();
    if tx.execute(insert, params![id, user, issuer, subject, email, tx.now()]).await? == 0 {
        return Err(Error::new(Code::AlreadyExists, message!("identity-taken")));
    }
    let event = Event::on_user(Action::IdentityLinked, user);
    Ok((id, event.with("identity_id", json!(id)).with("issuer", json!(issuer))))
}

/// Whether the user has an identity at a provider that is on.
pub(crate) async fn any_is_usable(conn: &Reader, user: UserId) -> Result<bool> {
    let select = "SELECT 1 FROM social_identities i JOIN sign_in_providers p ON p.issuer = i.issuer
        WHERE i.user_id = $1 AND p.enabled LIMIT 1";
    conn.exists(select, params![user]).await
}

pub(crate) async fn delete_all(tx: &Tx, user: UserId) -> Result<Vec<Event>> {
    let delete = "DELETE FROM social_identities WHERE user_id = $1 RETURNING id";
    let ids: Vec<Uuid> = tx.execute_returning(delete, params![user]).await?;
    Ok(ids.into_iter().map(|id| unlinked(user, id)).collect())
}

fn unlinked(user: UserId, id: Uuid) -> Event {
    Event::on_user(Action::IdentityUnlinked, user).with("identity_id", json!(id))
}
