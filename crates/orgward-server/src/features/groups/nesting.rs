//! Groups within groups. A subgroup's members hold all that the groups above it hold.

use std::collections::BTreeSet;

use orgward_core::action::Action;
use orgward_core::nesting::{self, BadNesting, MAX_DEPTH, MAX_PAIRS, Pair};
use orgward_platform::audit::Event;
use orgward_platform::db::params;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde_json::json;

use super::{Group, GroupEditor, find, named, store};
use crate::access::requirement::{CanView, GroupsManage};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx};
use crate::features::delegations;

/// The groups that are straight in this group.
pub async fn subgroups(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
    paging: &Paging,
) -> Result<List<Group>> {
    store::subgroups(auth.readers(), super::get(auth, by, id).await?.id, paging).await
}

/// The groups that this group is straight in.
pub async fn containers(
    auth: &AuthContext,
    by: Granted<CanView>,
    id: &str,
    paging: &Paging,
) -> Result<List<Group>> {
    store::containers(auth.readers(), super::get(auth, by, id).await?.id, paging).await
}

/// Puts a group into the group `id`, and returns the subgroup.
pub async fn add(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    subgroup: Result<String>,
) -> Result<Group> {
    let target = AuditTarget::item("group", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<GroupsManage>| {
        let subgroup = subgroup?;
        let outer = find(tx, by.space().id, &id).await?.require_manual()?;
        let inner = named(tx, by.space().id, "group", &subgroup).await?;
        let inner = inner.ok_or_else(|| Error::not_found("group"))?;
        GroupEditor::new(tx, &by).allow_joining(&outer).await?;
        let link = Pair { inner: inner.id, outer: outer.id };
        if !edit(tx, &inner, |direct| direct.insert(link)).await? {
            return Err(
                Error::new(Code::AlreadyMember, message!("already-subgroup")).about("group")
            );
        }
        let event = event(Action::SubgroupAdded, &outer, &inner);
        Ok(Changed::new(inner, event))
    };
    auth.change(space, Action::SubgroupAdded, target, operation).await
}

pub async fn remove(auth: &AuthContext, space: &SpaceRef, id: &str, subgroup: &str) -> Result<()> {
    let target = AuditTarget::item("group", id);
    let (id, subgroup) = (id.to_owned(), subgroup.to_owned());
    let operation = async move |tx: &Tx, by| remove_in_tx(tx, by, &id, &subgroup).await;
    auth.change(space, Action::SubgroupRemoved, target, operation).await
}

pub(crate) async fn remove_in_tx(
    tx: &Tx,
    by: Granted<GroupsManage>,
    id: &str,
    subgroup: &str,
) -> Result<Changed<()>> {
    let tenant = by.space().id;
    let (outer, inner) = (find(tx, tenant, id).await?, find(tx, tenant, subgroup).await?);
    GroupEditor::new(tx, &by).allow_leaving(&outer).await?;
    let link = Pair { inner: inner.id, outer: outer.id };
    if !edit(tx, &inner, |direct| direct.remove(&link)).await? {
        return Err(Error::not_found("group"));
    }
    let removed = Changed::new((), event(Action::SubgroupRemoved, &outer, &inner));
    Ok(removed.and(delegations::end_for_non_members(tx, tenant, None).await?))
}

/// Takes a group that is about to be deleted out of the hierarchy.
pub(super) async fn detach(tx: &Tx, group: &Group) -> Result<()> {
    let unlink = |direct: &mut BTreeSet<Pair>| {
        let before = direct.len();
        direct.retain(|pair| pair.inner != group.id && pair.outer != group.id);
        direct.len() < before
    };
    edit(tx, group, unlink).await.map(drop)
}

fn event(action: Action, outer: &Group, inner: &Group) -> Event {
    outer.event(action).with("subgroup_id", json!(inner.id)).with("subgroup", json!(inner.name))
}

/// Changes the direct links, and stores every pair that follows from them. The change may affect
/// only `moved` and the groups within it. Returns what `change` returns: whether anything changed.
async fn edit(
    tx: &Tx,
    moved: &Group,
    change: impl FnOnce(&mut BTreeSet<Pair>) -> bool,
) -> Result<bool> {
    let stored = store::pairs(tx, moved.org_id).await?;
    let mut direct =
        stored.iter().filter(|(_, is_direct)| *is_direct).map(|(pair, _)| *pair).collect();
    if !change(&mut direct) {
        return Ok(false);
    }
    let all = nesting::closure(&direct).map_err(refusal)?;
    let wanted = BTreeSet::from_iter(all.into_iter().map(|pair| (pair, direct.contains(&pair))));
    let mut stale = store::effective_members(tx, moved.id).await?;
    for (pair, _) in stored.difference(&wanted) {
        let delete = "DELETE FROM group_ancestors WHERE group_id = $1 AND ancestor_id = $2";
        tx.execute_invalidating(delete, params![pair.inner, pair.outer], stale.drain(..)).await?;
    }
    for (pair, is_direct) in wanted.difference(&stored) {
        let insert = "INSERT INTO group_ancestors (group_id, ancestor_id, tenant_id, is_direct)
            VALUES ($1, $2, $3, $4)";
        let values = params![pair.inner, pair.outer, moved.org_id, is_direct];
        tx.execute_invalidating(insert, values, stale.drain(..)).await?;
    }
    Ok(true)
}

fn refusal(problem: BadNesting) -> Error {
    match problem {
        BadNesting::Cycle => Error::invalid("group", message!("group-cycle")),
        BadNesting::TooDeep => {
            Error::invalid("group", message!("groups-too-deep", most = MAX_DEPTH))
        }
        BadNesting::TooManyPairs => {
            Error::new(Code::LimitReached, message!("too-many-nested-groups", most = MAX_PAIRS))
        }
    }
}
