//! The app's own resources: trees of them, grants on them, and lists of who reaches what.
//!
//! A resource needs a row only when it is shared, is restricted, or has anything beneath it.

pub(super) mod api;
mod batch;
pub(crate) mod filter;
pub mod grants;
pub mod holders;
mod listing;
pub(crate) mod purge;
mod reachable;
mod store;
mod tree;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::model::Model;
use orgward_core::resources::ResourceName;
use orgward_core::time::Timestamp;
use orgward_platform::error::Result;
use orgward_platform::fields::{Name, null_or_value};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::listing::{Reach, list_for};
pub use self::listing::{ResourceFilter, list};
pub(crate) use self::store::{kinds_in_use, nestings_in_use};
use crate::access::facts::Path;
use crate::access::{
    AuditTarget, AuthContext, Changed, ResourceAccess, SpaceRef, TenantAccess, Tx, Version,
    Versioned, resource_type_named, resource_with_id,
};
use crate::http::Saved;

#[derive(Clone, PartialEq, Serialize, ToSchema)]
#[schema(as = AppResource)]
pub struct Resource {
    #[schema(example = "resource")]
    object: &'static str,
    #[serde(rename = "type")]
    pub kind: String,
    /// Your app's own id.
    pub id: String,
    /// The resource that this one sits in, as `type:id`. `null` if it sits straight in the space.
    #[schema(required = true)]
    pub parent: Option<String>,
    #[schema(required = true)]
    pub name: Option<Name>,
    /// Whether it is shut off from the roles in the space, and from the grants above it.
    pub restricted: bool,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    #[serde(skip)]
    pub(crate) row: Uuid,
    #[serde(skip)]
    key: Uuid,
    /// The length of the longest chain beneath it.
    #[serde(skip)]
    height: i64,
}

impl Resource {
    /// `type:id`.
    pub fn reference(&self) -> String {
        format!("{}:{}", self.kind, self.id)
    }

    pub fn has_children(&self) -> bool {
        self.height > 0
    }
}

impl Versioned for Resource {
    fn version(&self) -> Version {
        Version::of((self.row, &self.parent, &self.name, self.restricted))
    }
}

/// Only what is sent changes.
#[derive(Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ResourceFields {
    /// The resource that this one sits in, as `type:id`, or `null` for the space.
    #[serde(deserialize_with = "null_or_value")]
    pub parent: Option<Option<String>>,
    /// What the pages call it.
    #[serde(deserialize_with = "null_or_value")]
    pub name: Option<Option<Name>>,
    pub restricted: Option<bool>,
    /// The member who gets the type's `creator_role`. This counts only when the row is created.
    pub owner: Option<String>,
}

/// A resource as a route names it.
#[derive(Clone)]
pub struct ResourceRef {
    pub kind: String,
    pub id: String,
}

impl ResourceRef {
    pub fn parse(reference: &str) -> ResourceRef {
        let (kind, id) = reference.split_once(':').unwrap_or((reference, ""));
        ResourceRef { kind: kind.to_owned(), id: id.to_owned() }
    }

    pub(crate) fn resolve<'a>(&'a self, model: &'a Model) -> Result<ResourceName<'a>> {
        resource_with_id("id", resource_type_named(model, "type", &self.kind)?, &self.id)
    }

    fn audit_target(&self, model: &Model) -> AuditTarget {
        self.resolve(model)
            .map_or(AuditTarget::Space, |name| AuditTarget::Resource(name.to_string()))
    }

    async fn find(&self, auth: &AuthContext, by: &ResourceAccess) -> Result<Path> {
        auth.find_resource(by, self.resolve(auth.facts().model())?.key(by.space().id)).await
    }

    /// Runs an operation on this resource, for a caller who may use the space's resources.
    async fn change<T: Send + 'static>(
        self,
        auth: &AuthContext,
        space: &SpaceRef,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, &ResourceAccess, ResourceName<'_>) -> Result<Changed<T>>
        + Send
        + 'static,
    ) -> Result<T> {
        let target = self.audit_target(auth.facts().model());
        let operation = async move |tx: &Tx, by: TenantAccess| {
            operation(tx, &by.for_resources()?, self.resolve(tx.model())?).await
        };
        auth.change_in_tenant_of(space, action, target, operation).await
    }
}

/// Needs any permission on the resource that a resource's role can hold, or `checks:run`.
pub async fn get(
    auth: &AuthContext,
    by: &ResourceAccess,
    resource: &ResourceRef,
) -> Result<Resource> {
    let path = resource.find(auth, by).await?;
    store::get(auth.readers(), path[0].key).await?.ok_or_else(|| by.not_found())
}

/// A resource with its ancestors, and with what the caller may do on it.
pub struct Surroundings {
    pub resource: Resource,
    /// Those that the caller can see, nearest first.
    pub ancestors: Vec<Resource>,
    pub path: Path,
}

pub async fn get_with_ancestors(
    auth: &AuthContext,
    by: &ResourceAccess,
    resource: &ResourceRef,
) -> Result<Surroundings> {
    let path = resource.find(auth, by).await?;
    let mut seen = Vec::new();
    for at in (0..path.len()).filter(|at| by.can_see(auth.facts().model(), &path[*at..])) {
        seen.push(store::get(auth.readers(), path[at].key).await?.ok_or_else(|| by.not_found())?);
    }
    let ancestors = seen.split_off(1);
    Ok(Surroundings { resource: seen.remove(0), ancestors, path })
}

/// Creates a row, or changes the one that there is.
pub async fn put(
    auth: &AuthContext,
    space: &SpaceRef,
    resource: ResourceRef,
    fields: Result<ResourceFields>,
) -> Result<Saved<Resource>> {
    let operation = async move |tx: &Tx, by: &ResourceAccess, name: ResourceName<'_>| {
        tree::put(tx, by, name, fields?).await
    };
    resource.change(auth, space, Action::ResourceUpdated, operation).await
}

/// Deletes a resource, all that is beneath it, and all their grants.
pub async fn delete(auth: &AuthContext, space: &SpaceRef, resource: ResourceRef) -> Result<()> {
    let operation = async |tx: &Tx, by: &ResourceAccess, name: ResourceName<'_>| {
        tree::delete(tx, by, &by.find(tx.facts(), name.key(by.space().id)).await?).await
    };
    resource.change(auth, space, Action::ResourceDeleted, operation).await
}

/// Has the resources of a space that is being deleted removed in the background.
pub(crate) async fn delete_all(tx: &Tx, tenant: SpaceId, space: SpaceId) -> Result<()> {
    purge::schedule(tx, tenant, space).await
}
