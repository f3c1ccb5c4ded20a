//! Sessions in apps. Each is the child of a session in Orgward, and ends when its parent is ended.

use orgward_core::action::Action;
use orgward_core::chain::Digest;
use orgward_core::ids::{SessionId, UserId};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::Result;
use orgward_platform::secret::Secret;
use serde_json::json;
use uuid::Uuid;

pub use super::store::end_all_of_client;
use super::{Session, end_one, ended, family_of, open, store};
use crate::access::{AnonymousContext, Changed, Tx};

/// With these locks, a concurrent change that ends the parent either commits first, or sees the new
/// session and ends it too. A code that is redeemed twice at once is seen to be.
pub(crate) async fn lock_parent(tx: &Tx, parent: SessionId) -> Result<()> {
    let Some(parent) = tx.facts().session(parent).await? else { return Ok(()) };
    tx.lock_tenants(parent.sso.as_ref().map(|sso| sso.tenant)).await?;
    tx.lock_user(parent.user).await.map(drop)
}

/// Starts an app session, and returns it with its first refresh token. It inherits its parent's
/// authentication methods and creation time.
pub(crate) async fn start(
    tx: &Tx,
    parent: SessionId,
    id: SessionId,
    client: Uuid,
) -> Result<Changed<(Session, Secret)>> {
    let person = tx.facts().signed_in(tx.app(), parent).await?;
    tx.attribute_to(person.id);
    let from = store::lock(tx, parent).await?.ok_or_else(ended)?;
    let session = Session {
        id,
        client_id: Some(client),
        parent_id: Some(parent),
        refreshed_at: tx.now(),
        expires_at: from.expiry_if_used_at(tx.now()),
        ..from
    };
    let refresh_token = open(tx, &session, person.sso().cloned()).await?;
    if let Some(parent) = person.session() {
        tx.app().cache.session_activity.pass_on(tx, parent, id).await?;
    }
    let event = Event::on_user(Action::UserSignedIn, person.id)
        .with("session_id", json!(id))
        .with("client_id", json!(client));
    Ok(Changed::new((session, refresh_token), event))
}

/// The session and user of one of this client's refresh tokens, even if the token is spent.
pub(crate) async fn of_refresh_token(
    conn: &Reader,
    token: &Secret,
    client: Uuid,
) -> Result<Option<(SessionId, UserId)>> {
    store::of_family(conn, Digest::of(family_of(token)), Some(client)).await
}

/// Ends a session and its children, at the request of an app that has presented a token of that
/// session.
pub async fn end(anonymous: &AnonymousContext, user: UserId, session: SessionId) -> Result<()> {
    anonymous
        .change(async move |tx| {
            tx.attribute_to(user);
            Ok(Changed::with_events((), end_one(tx, user, session, Action::UserSignedOut).await?))
        })
        .await
}
