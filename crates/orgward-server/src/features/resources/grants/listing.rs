//! Reads grants: those on a resource, and those that one subject holds.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use orgward_core::ids::parse_uuid;
use orgward_core::model::Builtin;
use orgward_core::resources::Place;
use orgward_platform::db::params;
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};

use super::subject::{Lookup, Subject};
use super::{ResourceGrant, store};
use crate::access::facts::Path;
use crate::access::requirement::CanView;
use crate::access::{AuthContext, Granted, ResourceAccess};
use crate::features::groups;
use crate::features::resources::ResourceRef;

async fn shareable(
    auth: &AuthContext,
    by: &ResourceAccess,
    resource: &ResourceRef,
) -> Result<Path> {
    let path = resource.find(auth, by).await?;
    by.require(Builtin::ResourcesShare, Place::at(&path)).map(|()| path)
}

/// The grants on the resource itself. Needs `resources:share` there.
pub async fn list(
    auth: &AuthContext,
    by: &ResourceAccess,
    resource: &ResourceRef,
    paging: &Paging,
) -> Result<List<ResourceGrant>> {
    let key = shareable(auth, by, resource).await?[0].key;
    let select = store::standing(auth.now()).filter("g.resource_key = ?", params![key]);
    select.page(auth.readers(), "g.id", paging, |grant: &ResourceGrant| grant.id).await
}

pub async fn get(
    auth: &AuthContext,
    by: &ResourceAccess,
    resource: &ResourceRef,
    id: &str,
) -> Result<ResourceGrant> {
    let key = shareable(auth, by, resource).await?[0].key;
    store::get(auth.readers(), key, parse_uuid(id)).await?.ok_or_else(|| Error::not_found("grant"))
}

/// A subject's grants in a space and, for an organization, in its projects. It leaves out those that
/// the caller couldn't see on their resource, unless they are the caller's own.
pub async fn held_by(
    auth: &AuthContext,
    by: Granted<CanView>,
    subject: &str,
    paging: &Paging,
) -> Result<List<ResourceGrant>> {
    by.require_accepted_session()?;
    let is_own = subject.strip_prefix("user:").is_some_and(|name| auth.is_user(name));
    if !is_own && !by.holds(Builtin::ChecksRun) {
        groups::require_reader(&by)?;
    }
    let (space, lookup) =
        (by.space(), Subject::look_up(auth.readers(), auth.facts(), by.space(), subject));
    let Lookup::Found(subject) = lookup.await? else { return Ok(List::empty()) };
    // A subquery, so that the subject's grants are read from their index and not by id.
    let theirs = "g.id IN (SELECT id FROM resource_grants WHERE subject_id = ? AND min_role = ?
        AND space_id IN (SELECT id FROM spaces WHERE id = ? UNION SELECT id FROM spaces WHERE parent_id = ?))";
    let select = store::standing(auth.now())
        .filter(theirs, params![subject.id, subject.min_role, space.id, space.id]);
    let mut page =
        select.page(auth.readers(), "g.id", paging, |grant: &ResourceGrant| grant.id).await?;

    let mut rights = HashMap::new();
    let paths = auth.app().cache.paths(page.data.iter().map(|grant| grant.on.1)).await?;
    for (grant, path) in std::mem::take(&mut page.data).into_iter().zip(paths) {
        let Some((path, space)) = path.zip(auth.facts().resolve_space(grant.space_id).await?)
        else {
            continue;
        };
        if let Entry::Vacant(unknown) = rights.entry(grant.space_id) {
            let access = auth.tenant_access(space).await?.and_then(|by| by.for_resources().ok());
            unknown.insert(access);
        }
        let sees = |by: &ResourceAccess| {
            is_own || by.sees_all() || by.holds(Builtin::ResourcesShare, Place::at(&path))
        };
        if rights[&grant.space_id].as_ref().is_some_and(sees) {
            page.data.push(grant);
        }
    }
    Ok(page)
}
