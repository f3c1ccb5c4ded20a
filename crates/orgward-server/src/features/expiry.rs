//! The sweep that removes what has expired, and writes its audit entries. Checks don't wait for it:
//! whatever expires stops counting at its instant.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Level;
use orgward_platform::db::params;
use orgward_platform::error::Result;

use super::groups::project_roles;
use super::members;
use super::resources::grants;
use crate::access::requirement::CanView;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx};

/// How many of each kind one transaction ends, so that other writes never wait long.
const BATCH: u32 = 100;

/// Gives each tenant one batch at a time, until nothing that has expired is left.
pub(crate) async fn sweep(auth: &AuthContext) -> Result<()> {
    loop {
        let (mut has_ended_some, mut failure) = (false, Ok(()));
        for (tenant, level) in tenants_with_expired(auth).await? {
            auth.app().cache.sync().await?;
            let operation = async |tx: &Tx, by: Granted<CanView>| settle(tx, by.space().id).await;
            let space = SpaceRef::of(level, tenant);
            // One tenant's failure must not keep the others waiting.
            match auth
                .change(&space, Action::MembershipRemoved, AuditTarget::Space, operation)
                .await
            {
                Ok(has_ended) => has_ended_some |= has_ended,
                Err(error) => failure = Err(error),
            }
        }
        if !has_ended_some {
            return failure;
        }
    }
}

async fn tenants_with_expired(auth: &AuthContext) -> Result<Vec<(SpaceId, Level)>> {
    let select = "SELECT id, level FROM spaces WHERE id IN (
        SELECT tenant_id FROM memberships WHERE leaves_at <= $1
        UNION ALL SELECT tenant_id FROM memberships WHERE role_ends_at <= $1
        UNION ALL SELECT tenant_id FROM resource_grants WHERE expires_at <= $1
        UNION ALL SELECT g.tenant_id FROM group_roles r JOIN member_groups g ON g.id = r.group_id
            WHERE r.expires_at <= $1)";
    let now = auth.app().now();
    auth.readers()
        .all_with(select, params![now], |row| Ok((row.get("id")?, row.get("level")?)))
        .await
}

/// Returns whether anything was ended.
async fn settle(tx: &Tx, tenant: SpaceId) -> Result<Changed<bool>> {
    let select = "SELECT user_id FROM memberships WHERE leaves_at <= $1 AND tenant_id = $2
        UNION ALL SELECT user_id FROM memberships WHERE role_ends_at <= $1 AND tenant_id = $2 LIMIT $3";
    let mut events = Vec::new();
    for user in tx.all::<UserId>(select, params![tx.now(), tenant, BATCH]).await? {
        events.extend(members::settle_expiries(tx, tenant, user).await?);
    }
    events.extend(project_roles::settle_expiries(tx, tenant, BATCH).await?);
    events.extend(grants::settle_expiries(tx, tenant, BATCH).await?);
    Ok(Changed::with_events(!events.is_empty(), events))
}
