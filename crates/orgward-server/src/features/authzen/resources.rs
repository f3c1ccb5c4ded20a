//! AuthZEN's questions about resources of the types that the model declares.

use orgward_core::decide::{Decision, Reason};
use orgward_core::model::{Builtin, Model, PermissionSet, ResourceType};
use orgward_core::resources::SubjectMask;
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};
use orgward_platform::{message, turns};

use super::RequiredPermission;
use super::wire::{Entity, Found, malformed, required};
use crate::access::facts::ResourceQuery;
use crate::access::requirement::CanView;
use crate::access::{AuthContext, Principal, SpaceRef};
use crate::features::checks::{self, CheckTarget, Identifier, ResourceSubject};
use crate::features::resources::holders::HolderSearch;
use crate::features::resources::{self, Reach};

/// The subject type for someone who is not signed in. Its id is ignored.
const ANONYMOUS: &str = "anonymous";

fn identifier(subject: Option<&Entity>) -> Result<Identifier<'_>> {
    match required("subject", subject)? {
        subject if subject.kind == ANONYMOUS => Ok(Identifier::Anonymous),
        subject => subject.id("subject").map(Identifier::Named),
    }
}

fn query<'a>(
    model: &'a Model,
    resource: &'a Entity,
    needed: &'a RequiredPermission,
) -> Result<ResourceQuery<'a>> {
    let (kind, id) =
        needed.on.as_ref().ok_or_else(|| Error::internal("the resource has no declared type"))?;
    let query = ResourceQuery::of_type(model, model.resource_type(*kind), id, resource.parent()?);
    query.map_err(|error| {
        malformed(
            error
                .rename_field("resource", "resource.id")
                .rename_field("parent", "resource.properties.parent"),
        )
    })
}

pub async fn decide(
    auth: &AuthContext,
    subject: Option<&Entity>,
    resource: &Entity,
    needed: &RequiredPermission,
) -> Result<Decision> {
    let query = query(auth.facts().model(), resource, needed)?;
    let about = CheckTarget {
        owner: resource.owner()?,
        ..CheckTarget::of(identifier(subject)?, needed.space())
    };
    Ok(match (ResourceSubject::find(auth, about).await?, needed.permission) {
        (Ok(mut subject), Some(permission)) => {
            let located = subject.locate(auth.facts(), query).await?;
            subject.decide(permission, located.as_ref())
        }
        (_, None) => Decision::no(Reason::UnknownPermission),
        (Err(reason), _) => Decision::no(reason),
    })
}

/// The external ids, or else the UUIDs, of the members who may. Needs `checks:run` in the space.
pub async fn holders(
    auth: &AuthContext,
    resource: &Entity,
    needed: &RequiredPermission,
    paging: &Paging,
) -> Result<List<String>> {
    let (facts, query) = (auth.facts(), query(auth.facts().model(), resource, needed)?);
    let found = checks::space_named(auth, needed.space()).await?.zip(needed.permission);
    let Some((space, permission)) = found else { return Ok(List::empty()) };
    if auth.view(space.clone()).await?.is_none() {
        return Ok(List::empty());
    }
    auth.may::<CanView>(&SpaceRef::of(space.level, space.id)).await?.require(Builtin::ChecksRun)?;
    let Some(located) = facts.locate(space.id, query, SubjectMask::ALL).await? else {
        return Ok(List::empty());
    };
    let owner = match resource.owner()? {
        Some(name) => auth.user_named(name).await?.map(|owner| owner.id),
        None => None,
    };
    let (conn, place, question) = (auth.readers(), located.place(), permission.into());
    let page =
        HolderSearch { facts, conn, space: &space, place, question, owner }.page(paging).await?;
    Ok(page.map(|holder| holder.external_id.unwrap_or_else(|| holder.user_id.to_string())))
}

/// The resources of a type, among those with a row, on which the subject may perform the action.
pub async fn reached(
    auth: &AuthContext,
    subject: Option<&Entity>,
    action: &str,
    searched: &Entity,
    kind: &ResourceType,
    paging: &Paging,
) -> Result<List<Found>> {
    let space = searched.enclosing_space()?;
    if space.is_empty() && !matches!(auth.principal(), Principal::Key(_)) {
        return Err(Error::invalid("resource.properties", message!("space-required")));
    }
    let subject = ResourceSubject::find(auth, CheckTarget::of(identifier(subject)?, space)).await?;
    let Some((subject, permission)) =
        subject.ok().zip(auth.facts().model().permission_named(action))
    else {
        return Ok(List::empty());
    };
    turns::in_tenant(subject.space.tenant());
    let reach =
        Reach { evaluator: &subject.evaluator, any_of: PermissionSet::from_iter([permission]) };
    let page = resources::list_for(auth, &subject.space, Some(kind), reach, paging).await?;
    Ok(page.map(|resource| Found { kind: resource.kind, id: resource.id }))
}
