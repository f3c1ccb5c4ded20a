//! Groups from a claim or an attribute. They are the provider's groups, as SCIM's are, and follow
//! the provider at each sign-in.

use std::collections::BTreeSet;

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_platform::audit::Event;
use orgward_platform::db::expiry::Expiring;
use orgward_platform::db::{Json, params};
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::message;
use uuid::Uuid;

use super::flow::{Identity, TIMEOUT};
use super::reach::Reach;
use super::{Connection, Manager, no_connection};
use crate::access::{RefusalCap, Tx};
use crate::app::App;
use crate::features::groups::{self, Group, GroupEditor, GroupSource};
use crate::features::members::MembershipGuard;

const MAX_PER_SIGN_IN: usize = 200;

pub(crate) const EXPIRING: Expiring = Expiring {
    table: "sso_asserted_groups",
    key: "request_id",
    is_old: "expires_at < $1",
    kept: TIMEOUT,
};

/// Keeps the groups of a response for [`sync`]. Providers leave the attribute out for someone who
/// is in no group.
pub(super) async fn keep(
    app: &App,
    connection: &Connection,
    request: Uuid,
    identity: &Identity,
) -> Result<()> {
    let Some(attribute) = &connection.groups_attribute else { return Ok(()) };
    let values = identity.all_values.iter().filter(|(name, _)| name == attribute);
    let names: BTreeSet<_> = values
        .filter_map(|(_, value)| Name::try_from(value.clone()).ok())
        .map(|name| name.to_string())
        .collect();
    let names = Json(Vec::from_iter(names.into_iter().take(MAX_PER_SIGN_IN)));
    let insert =
        "INSERT INTO sso_asserted_groups (request_id, names, expires_at) VALUES ($1, $2, $3)
        ON CONFLICT (request_id) DO NOTHING";
    let values = params![request, names, app.now().plus(TIMEOUT)];
    app.db.transact(async move |conn| conn.execute(insert, values).await.map(drop)).await
}

/// Puts a member into the groups of their sign-in, and takes them out of those of earlier ones. A
/// group that can't be given is recorded as a refusal, and the sign-in goes on.
pub(super) async fn sync(
    tx: &Tx,
    connection: &Connection,
    request: Option<Uuid>,
    user: UserId,
) -> Result<Vec<Event>> {
    if connection.groups_attribute.is_none() {
        return Ok(Vec::new());
    }
    let delete = "DELETE FROM sso_asserted_groups WHERE request_id = $1 RETURNING names";
    let Some(Json(names)) =
        tx.execute_returning::<Json<Vec<Name>>>(delete, params![request]).await?.pop()
    else {
        return Ok(Vec::new());
    };
    let (tenant, mut events) = (connection.tenant, Vec::new());
    let space = tx.facts().resolve_space(tenant).await?.ok_or_else(no_connection)?;
    let setter: Option<Manager> =
        tx.facts().reauthorize(connection.groups_set_by, space.clone(), tx.now()).await?;
    let select =
        "SELECT m.group_id FROM sso_group_members m JOIN member_groups g ON g.id = m.group_id
        WHERE m.user_id = $1 AND g.tenant_id = $2";
    let mut left: BTreeSet<Uuid> =
        tx.all(select, params![user, tenant]).await?.into_iter().collect();
    let mut refusal = None;
    for name in names {
        let known = groups::of_provider(tx, tenant, &name).await?;
        if known.as_ref().is_some_and(|group| left.remove(&group.id)) {
            continue;
        }
        match tx.savepoint(join(tx, connection, setter.as_ref(), known, name, user)).await? {
            Ok(joined) => events.extend(joined),
            Err(error) if error.is_refusal() => refusal = refusal.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    // Leaving a group must not depend on anyone's rights.
    let backend: Manager =
        tx.facts().reauthorize(None, space, tx.now()).await?.ok_or_else(no_connection)?;
    for id in left {
        let group = groups::find(tx, tenant, &id.to_string()).await?;
        events.extend(GroupEditor::new(tx, &backend).remove(&group, &[user]).await?);
    }
    if let Some(error) = refusal {
        let event = Event::on_user(Action::GroupMemberAdded, user).in_space(tenant, tenant);
        events.extend(tx.refusal(event, &error, RefusalCap::of_provider(tenant)).await);
    }
    Ok(events)
}

async fn join(
    tx: &Tx,
    connection: &Connection,
    setter: Option<&Manager>,
    known: Option<Group>,
    name: Name,
    user: UserId,
) -> Result<Vec<Event>> {
    let by = setter.ok_or_else(|| Error::forbidden(message!("sso-groups-lapsed")))?;
    let mut events = Vec::new();
    let group = match known {
        Some(group) => group,
        None => groups::insert(tx, Group::new(tx, by.space().id, name, GroupSource::Scim))
            .await?
            .move_events_into(&mut events),
    };
    let (editor, top) =
        (GroupEditor::new(tx, by), MembershipGuard::new(tx, by.space())?.top_role());
    // The setter may outrank whoever controls the provider.
    if connection.max_role != top.name {
        Reach::named(tx.model(), top.level, &connection.max_role)
            .check_group(&editor, &group)
            .await?;
    }
    events.extend(editor.add_for_provider(&group, &[user]).await?);
    let insert = "INSERT INTO sso_group_members (group_id, user_id) VALUES ($1, $2)
        ON CONFLICT (user_id, group_id) DO NOTHING";
    tx.execute(insert, params![group.id, user]).await.map(|_| events)
}
