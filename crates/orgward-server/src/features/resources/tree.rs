//! The rules for creating, moving, restricting and deleting a resource.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::model::Builtin::{ResourcesShare, ResourcesWrite};
use orgward_core::resources::{
    MAX_DEPTH, Parent, Place, ResourceEvaluator, ResourceFacts, ResourceName,
};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde_json::{Value, json};

use super::{Resource, ResourceFields, grants, purge, store};
use crate::access::facts::{Path, parent_named};
use crate::access::{Changed, ResourceAccess, Tx};
use crate::http::Saved;

/// The most resources that one change checks one by one, under the tenant's lock.
pub(super) const MAX_JUDGED: u32 = 1000;

/// An entry names a resource by `type:id`, and by the id of its row, which tells it from an earlier
/// resource of that name. It never holds the resource's `name`, which couldn't be erased.
pub(super) fn event(by: &ResourceAccess, action: Action, resource: &ResourceFacts) -> Event {
    let event = Event::new(action, "resource", &resource.name).with("row_id", json!(resource.id));
    event.in_space(by.space().tenant(), by.space().id)
}

fn audit_values(resource: &Resource, parent: Option<Parent>) -> Value {
    let parent_row_id = parent.map(|parent| parent.id);
    json!({"parent": resource.parent, "parent_row_id": parent_row_id, "restricted": resource.restricted})
}

pub(super) async fn put(
    tx: &Tx,
    by: &ResourceAccess,
    name: ResourceName<'_>,
    fields: ResourceFields,
) -> Result<Changed<Saved<Resource>>> {
    let key = name.key(by.space().id);
    let (path, stored) = (by.path(tx.facts(), key).await?, store::get(tx, key).await?);
    let (is_new, changed) = match (path, stored) {
        (Some(path), Some(old)) if by.can_see(tx.model(), &path) => {
            (false, update(tx, by, name, old, path, fields).await?)
        }
        (None, stored) if tx.is_from_backend() => {
            tx.check_version(&None::<Resource>)?;
            // Its ancestor was deleted, and the purge has not reached it yet.
            if let Some(old) = stored {
                purge::delete_row(tx, by.space().tenant(), old.row, key).await?;
            }
            (true, create(tx, by, name, fields).await?)
        }
        _ => {
            by.in_space()?;
            return Err(Error::forbidden(message!("cannot-write-resource")));
        }
    };
    Ok(changed.map(|value| Saved { value, is_new }))
}

async fn create(
    tx: &Tx,
    by: &ResourceAccess,
    name: ResourceName<'_>,
    fields: ResourceFields,
) -> Result<Changed<Resource>> {
    let above = destination(tx, by, name, fields.parent.flatten().as_deref(), 0).await?;
    let resource = Resource {
        object: "resource",
        kind: name.kind.name.clone(),
        id: name.id.to_owned(),
        parent: above.first().map(|parent| parent.name.to_string()),
        name: fields.name.flatten(),
        restricted: fields.restricted == Some(true),
        created_at: tx.now(),
        updated_at: tx.now(),
        row: tx.new_id(),
        key: name.key(by.space().id),
        height: 0,
    };
    let facts = ResourceFacts {
        id: resource.row,
        key: resource.key,
        space: by.space().id,
        kind: name.kind.id,
        name: name.to_string().into(),
        parent: pointer_to(&above),
        restricted: resource.restricted,
        grants: Box::default(),
    };
    store::insert(tx, facts.space, &resource, facts.parent).await?;
    store::update_heights(tx, &above).await?;
    let created = event(by, Action::ResourceCreated, &facts);
    let mut events = vec![created.before_after(Value::Null, audit_values(&resource, facts.parent))];
    if let Some(owner) = &fields.owner {
        let may_create = |then: &ResourceEvaluator| then.allows(ResourcesWrite, Place::at(&above));
        let lapse = by.first_lapse(tx.model(), &above, may_create);
        events.extend(grants::give_to_creator(tx, by, &facts, owner, lapse).await?);
    }
    if resource.restricted && !by.is_privileged() {
        check_is_not_shut_out(by, &by.path(tx.facts(), facts.key).await?.unwrap_or_default())?;
    }
    Ok(Changed::with_events(resource, events))
}

async fn update(
    tx: &Tx,
    by: &ResourceAccess,
    name: ResourceName<'_>,
    old: Resource,
    before: Path,
    fields: ResourceFields,
) -> Result<Changed<Resource>> {
    tx.check_version(&old)?;
    let new = Resource {
        parent: fields
            .parent
            .map_or(old.parent.clone(), |parent| parent.filter(|name| name != "space")),
        name: fields.name.unwrap_or(old.name.clone()),
        restricted: fields.restricted.unwrap_or(old.restricted),
        ..old.clone()
    };
    if new == old {
        return Ok(Changed::nothing(old));
    }
    let is_moved = new.parent != old.parent;
    if is_moved || new.name != old.name {
        by.require(ResourcesWrite, Place::at(&before))?;
    }
    if is_moved || new.restricted != old.restricted {
        by.require(ResourcesShare, Place::at(&before))?;
    }
    let above = match is_moved {
        true => destination(tx, by, name, new.parent.as_deref(), old.height).await?,
        false => before[1..].to_vec(),
    };
    let (parent, restricted) = (pointer_to(&above), new.restricted);
    let itself = Arc::new(ResourceFacts { parent, restricted, ..ResourceFacts::clone(&before[0]) });
    let after = Path::from_iter([itself].into_iter().chain(above));
    if is_moved || old.restricted && !new.restricted {
        by.accountable().try_for_each(|by| check_gains_nothing(tx, by, &before, &after))?;
    }
    if new.restricted && !old.restricted {
        check_is_not_shut_out(by, &after)?;
    }

    store::update(tx, by.space().id, &new, parent).await?;
    if is_moved {
        store::update_heights(tx, &before[1..]).await?;
        store::update_heights(tx, &after[1..]).await?;
    }
    let updated = event(by, Action::ResourceUpdated, &before[0])
        .changed_fields(&audit_values(&old, before[0].parent), &audit_values(&new, parent))
        .with_also_changed([("name", new.name != old.name)]);
    Ok(Changed::new(Resource { updated_at: tx.now(), ..new }, updated))
}

fn pointer_to(path: &Path) -> Option<Parent> {
    path.first().map(|parent| Parent { id: parent.id, key: parent.key })
}

/// The path of the parent that a resource of this height is to go into, or none for the space.
async fn destination(
    tx: &Tx,
    by: &ResourceAccess,
    name: ResourceName<'_>,
    parent: Option<&str>,
    height: i64,
) -> Result<Path> {
    let (space, invalid) = (by.space().id, |problem| Error::invalid("parent", problem));
    let parent = parent.map(|text| parent_named(tx.model(), name.kind, text)).transpose()?;
    let above = match parent.flatten().map(|parent| parent.key(space)) {
        Some(key) if key == name.key(space) => return Err(invalid(message!("parent-cycle"))),
        Some(key) => {
            by.path(tx.facts(), key).await?.ok_or_else(|| invalid(message!("parent-missing")))?
        }
        None => Path::new(),
    };
    if !by.holds(ResourcesWrite, Place::at(&above)) {
        return Err(Error::forbidden(message!("needs-at-destination")));
    }
    let own_key = name.key(space);
    if above.iter().any(|ancestor| ancestor.key == own_key) {
        return Err(invalid(message!("parent-cycle")));
    }
    let depth = above.len() + 1 + height.unsigned_abs() as usize;
    if depth > MAX_DEPTH {
        return Err(invalid(message!("resource-too-deep", depth, most = MAX_DEPTH)));
    }
    Ok(above)
}

/// Holding a permission for longer is a gain too.
fn check_gains_nothing(tx: &Tx, by: &ResourceAccess, before: &Path, after: &Path) -> Result<()> {
    if by.is_privileged() {
        return Ok(());
    }
    let model = tx.model();
    // A permission such as `members:read` means nothing on a resource.
    let at_stake = model.all_permissions().iter().filter(|id| id.is_about_the_app()).collect();
    let gained = |then: &ResourceEvaluator| then.gains(at_stake, before, after);
    let later = || {
        let time =
            by.first_lapse(model, before.iter().chain(after), |then| gained(then).is_none())?;
        gained(&by.evaluator_at(model, time))
    };
    gained(by.evaluator()).or_else(later).map_or(Ok(()), |permission| {
        let name = &model.permission(permission).name;
        Err(Error::new(Code::SelfChange, message!("change-would-gain", name)))
    })
}

/// Someone who could no longer share the resource couldn't undo the restriction.
fn check_is_not_shut_out(by: &ResourceAccess, after: &Path) -> Result<()> {
    match by.holds(ResourcesShare, Place::at(after)) {
        true => Ok(()),
        false => Err(Error::new(Code::SelfChange, message!("restriction-shuts-out"))),
    }
}

pub(super) async fn delete(tx: &Tx, by: &ResourceAccess, path: &Path) -> Result<Changed<()>> {
    let facts = &path[0];
    by.require(ResourcesWrite, Place::at(path))?;
    let old = store::get(tx, facts.key).await?.ok_or_else(|| by.not_found())?;
    tx.check_version(&old)?;
    if old.has_children() && !by.evaluator().allows_everywhere(ResourcesWrite) {
        check_may_delete_restricted(tx, by, facts).await?;
    }
    let grants = purge::delete_row(tx, by.space().tenant(), facts.id, facts.key).await?;
    store::update_heights(tx, &path[1..]).await?;
    let deleted = event(by, Action::ResourceDeleted, facts).with("grants", json!(grants));
    Ok(Changed::new((), deleted.before_after(audit_values(&old, facts.parent), Value::Null)))
}

async fn check_may_delete_restricted(
    tx: &Tx,
    by: &ResourceAccess,
    top: &ResourceFacts,
) -> Result<()> {
    if !store::has_restricted(tx, top.space).await? {
        return Ok(());
    }
    let restricted = store::restricted_beneath(tx, top.id, MAX_JUDGED + 1).await?;
    if restricted.len() > MAX_JUDGED as usize {
        return Err(Error::forbidden(message!("too-much-to-judge", most = MAX_JUDGED)));
    }
    for key in restricted {
        let path = by.path(tx.facts(), key).await?;
        if path.is_some_and(|path| !by.holds(ResourcesWrite, Place::at(&path))) {
            return Err(Error::forbidden(message!("restricted-beneath")));
        }
    }
    Ok(())
}
