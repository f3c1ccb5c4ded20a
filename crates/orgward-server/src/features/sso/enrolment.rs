//! Creates the account and membership of a user from an identity provider, at sign-in or by SCIM.

use std::sync::Arc;

use orgward_core::ids::SpaceId;
use orgward_core::membership::{Authority, Change};
use orgward_core::model::Role;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::message;

use super::{domains, store};
use crate::access::facts::SpaceFacts;
use crate::access::{Changed, Tx};
use crate::features::members::MembershipGuard;
use crate::features::users::{self, User};
use crate::features::{invitations, members};

/// The account's email is not marked as verified, because the provider's assertion counts only in
/// the provider's own tenant.
pub(crate) async fn create_account(
    tx: &Tx,
    tenant: SpaceId,
    email: Email,
    display_name: Option<Name>,
) -> Result<Changed<User>> {
    let user = User { display_name, provisioned_by: Some(tenant), ..User::new(tx, email) };
    let event = users::insert(tx, &user, None).await?;
    Ok(Changed::new(user, event))
}

/// Whether an account is known to belong to the person whom the tenant's provider means by that
/// email. Anyone can sign up with another person's email, and wait to be given that person's roles.
pub(crate) async fn is_account_trusted(tx: &Tx, tenant: SpaceId, user: &User) -> Result<bool> {
    if user.is_known_to(tenant) {
        return Ok(true);
    }
    let Some(connection) = store::get(tx, tx.app(), tenant).await? else { return Ok(false) };
    store::has_confirmed(tx, user.id, &connection).await
}

/// Whether a sign-in would make this user a member, with no invitation and no SCIM record.
pub(crate) async fn admits_uninvited(tx: &Tx, tenant: SpaceId, user: &User) -> Result<bool> {
    let connection = store::get(tx, tx.app(), tenant).await?;
    Ok(connection.is_some_and(|connection| connection.auto_provision)
        && domains::holder(tx, user.email.domain()).await? == Some(tenant))
}

/// The connection's default role, or the lowest role if the tenant has no connection.
pub(crate) async fn default_role(tx: &Tx, tenant: &SpaceFacts) -> Result<Arc<Role>> {
    let (guard, connection) =
        (MembershipGuard::new(tx, tenant)?, store::get(tx, tx.app(), tenant.id).await?);
    let name = connection
        .as_ref()
        .map_or(&guard.lowest_role().name, |connection| &connection.default_role);
    newcomers_role(&guard, name).await
}

/// A role that was stored for newcomers. It may have gone since, or become the top role.
pub(super) async fn newcomers_role(guard: &MembershipGuard<'_>, name: &str) -> Result<Arc<Role>> {
    let unusable = || Error::new(Code::RoleOutOfReach, message!("default-role-unusable"));
    guard
        .stored_role(name)
        .await?
        .filter(|role| role.id != guard.top_role().id)
        .ok_or_else(unusable)
}

/// Adds a non-member by accepting their invitations, or else with `role`. An invitation stays
/// pending if `by` may not grant its role, or the role ranks above `ceiling`. Returns no events if
/// the user didn't join.
pub(crate) async fn enrol(
    tx: &Tx,
    tenant: &SpaceFacts,
    by: &Authority,
    ceiling: i64,
    user: &User,
    role: Option<&Role>,
) -> Result<Vec<Event>> {
    let (guard, mut events) = (MembershipGuard::new(tx, tenant)?, Vec::new());
    let (to_tenant, to_projects): (Vec<_>, Vec<_>) =
        invitations::pending_within(tx, tenant.id, &user.email)
            .await?
            .into_iter()
            .partition(|invitation| invitation.space_id == tenant.id);
    for invitation in to_tenant {
        if let Some(role) = &guard.stored_role(&invitation.role).await?
            && role.rank <= ceiling
            && guard.allow(by, Change::Share { role }).await.is_ok()
        {
            events.extend(try_accept_invitation(tx, invitation, user).await?);
        }
    }
    if let Some(role) = role.filter(|_| events.is_empty()) {
        events = members::join(tx, by, tenant, user.id, role, None).await?;
    }
    for invitation in to_projects {
        events.extend(try_accept_invitation(tx, invitation, user).await?);
    }
    Ok(events)
}

/// Accepts an invitation. If a rule refuses that, the invitation stays pending.
async fn try_accept_invitation(
    tx: &Tx,
    invitation: invitations::Invitation,
    user: &User,
) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    match tx.savepoint(invitations::accept(tx, invitation, user.id)).await? {
        Ok(accepted) => _ = accepted.move_events_into(&mut events),
        Err(error) if error.code.status() >= 500 => return Err(error),
        Err(_) => {}
    }
    Ok(events)
}

/// Whether the tenant's identity provider may sign in a holder of this role. Also true if there is
/// no provider.
pub(crate) async fn is_within_reach(tx: &Tx, tenant: SpaceId, role: &Role) -> Result<bool> {
    let connection = store::get(tx, tx.app(), tenant).await?;
    Ok(connection.is_none_or(|connection| connection.covers_role(tx.app(), role)))
}
