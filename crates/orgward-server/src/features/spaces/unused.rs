//! If the model allows one tenant per user, a user can give up an unused tenant to join another.

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, UserId};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::Result;
use orgward_platform::fields::Status;

use super::{Space, delete_one, store};
use crate::access::{AuthContext, SelfAccess, Tx};
use crate::app::App;
use crate::features::members;

/// A tenant's audit log begins with two entries: its creation, and its creator's joining.
const ENTRIES_OF_CREATION: i64 = 2;

/// Returns the user's only tenant if it is unused: it has served no request, and nothing but its
/// name or external id has changed since it was created.
pub(crate) async fn unused_tenant_of(
    app: &App,
    conn: &Reader,
    user: UserId,
) -> Result<Option<Space>> {
    let model = &app.model;
    if !model.signup.one_tenant_per_user {
        return Ok(None);
    }
    let [tenant] = members::tenants_of(conn, user).await?[..] else { return Ok(None) };
    // Every change is audited, so checking the log also covers features that are added later.
    let select = "SELECT 1 FROM audit_entries WHERE chain_id = $1 AND seq > $2 AND success AND event <> $3 LIMIT 1";
    let values =
        params![ChainId::of_tenant(tenant), ENTRIES_OF_CREATION, Action::SpaceUpdated.name()];
    if conn.exists(select, values).await? || app.meter.has_counted(conn, tenant).await? {
        return Ok(None);
    }
    let found = store::get_all(conn, &[tenant]).await?.pop();
    Ok(found.filter(|space| {
        space.plan.as_ref().is_none_or(|plan| model.default_plan.as_ref() == Some(plan))
            && space.tier_id.is_none()
            && space.metadata.is_empty()
            && space.status == Status::Active
            && !space.require_totp
            && space.public_sharing
    }))
}

/// The caller's tenant, if they could give it up to join another.
pub async fn own_unused_tenant(auth: &AuthContext, me: SelfAccess) -> Result<Option<Space>> {
    unused_tenant_of(auth.app(), auth.readers(), me.id).await
}

/// Deletes the user's tenant if it is still unused. The caller must hold the tenant's lock.
pub(crate) async fn delete_unused(tx: &Tx, user: UserId, seen: &Space) -> Result<Vec<Event>> {
    match unused_tenant_of(tx.app(), tx, user).await?.filter(|space| space.id == seen.id) {
        Some(space) => delete_one(tx, &space).await,
        None => Ok(Vec::new()),
    }
}
