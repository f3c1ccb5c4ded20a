//! Remembers who was removed from a space. They can't join it by domain or by link until someone
//! invites or adds them.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Authority;
use orgward_core::model::Role;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::migrate::removals::address_key;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;
use serde_json::Value;

use super::Member;
use crate::access::facts::SpaceFacts;
use crate::access::{Changed, Tx};
use crate::features::invitations::{self, Accepted};
use crate::features::scim;
use crate::features::users::User;

pub(super) async fn remember(tx: &Tx, space: SpaceId, member: &Member) -> Result<()> {
    let insert = "INSERT INTO removals (space_id, address_sha256, user_id) VALUES ($1, $2, $3)";
    tx.execute(insert, params![space, address_key(space, &member.email), member.user_id])
        .await
        .map(drop)
}

/// Joining a project also joins its organization, so this forgets both.
pub(crate) async fn forget(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
    email: Option<&Email>,
) -> Result<()> {
    for space in space.parent.into_iter().chain([space.id]) {
        let delete = "DELETE FROM removals WHERE (space_id = $1 AND user_id = $2)
            OR (space_id = $1 AND address_sha256 = $3)";
        tx.execute(delete, params![space, user, email.map(|email| address_key(space, email))])
            .await?;
    }
    Ok(())
}

pub(crate) async fn check_was_not_removed(
    conn: &Reader,
    space: &SpaceFacts,
    user: &User,
) -> Result<()> {
    for space in space.parent.into_iter().chain([space.id]) {
        let select = "SELECT 1 FROM removals WHERE ((space_id = $1 AND user_id = $2)
                OR (space_id = $1 AND address_sha256 = $3))
            AND NOT EXISTS (SELECT 1 FROM memberships WHERE space_id = $1 AND user_id = $2)";
        if conn.exists(select, params![space, user.id, address_key(space, &user.email)]).await? {
            return Err(was_removed());
        }
    }
    Ok(())
}

/// Lets a user in whom nobody has invited by name. `cause` goes into the audit entry.
pub(crate) async fn join_unless_removed(
    tx: &Tx,
    by: &Authority,
    space: &SpaceFacts,
    user: &User,
    (role, end): (&Role, Option<Timestamp>),
    cause: (&str, Value),
) -> Result<Changed<Accepted>> {
    let mut events = super::settle_expiries(tx, space.tenant(), user.id).await?;
    check_was_not_removed(tx, space, user).await?;
    if scim::is_record_active(tx, space.tenant(), user).await? == Some(false) {
        return Err(was_removed());
    }
    events.extend(super::join(tx, by, space, user.id, role, end).await?);
    let joined = events.pop().map(|event| Event { action: Action::MembershipAccepted, ..event });
    events.extend(joined.map(|event| event.with(cause.0, cause.1)));
    let member = super::find(tx, space, user.id).await?;
    // An address that is merely typed must not use up the invitations of its real holder.
    if user.is_vouched_for() {
        events.extend(invitations::revoke_superseded(tx, space.id, &member).await?);
    }
    Ok(Changed::with_events(Accepted { member, level: space.level, space_id: space.id }, events))
}

fn was_removed() -> Error {
    Error::new(Code::WasRemoved, message!("was-removed"))
}
