//! Who is calling, what they may do, and the one path that every change takes.

mod access_token;
mod anonymous;
mod authorize;
pub(crate) mod cache;
mod caller;
mod entitlements;
mod erased;
pub(crate) mod facts;
mod gateway;
pub(crate) mod key_usage;
mod locks;
mod party;
mod policies_and_secrets;
mod recheck;
mod refusals;
pub mod requirement;
mod resolved_space;
mod resources;
mod roles;
mod session_activity;
pub(crate) mod setup_link;
mod tx;
mod user;
mod version;
mod write;

use orgward_core::model::{Level, Model, PermissionId, ResourceType};
use orgward_core::resources::{MAX_ID_CHARS, ResourceName};
use orgward_platform::error::{Error, Result};
use orgward_platform::message;

pub use self::anonymous::AnonymousContext;
pub use self::authorize::{Backend, CanCreateTenant, Granted, Privileged, SelfAccess};
pub use self::caller::{AuthContext, ClientInfo, Credentials, PresentedKey, Principal};
pub use self::entitlements::{Budget, Entitlements};
pub use self::gateway::Gateway;
pub use self::policies_and_secrets::{AppliedPolicy, PoliciesAndSecrets, PolicyScope};
pub(crate) use self::refusals::RefusalCap;
pub use self::resolved_space::{ResolvedSpace, SpaceName, SpaceRef};
pub use self::resources::{ResourceAccess, TenantAccess};
pub use self::roles::{RoleDefinition, Roles};
pub(crate) use self::tx::{AppActor, Changed, Tx};
pub use self::user::{UserCredential, UserPrincipal};
pub use self::version::{Precondition, Version, Versioned};
pub(crate) use self::write::AuditTarget;

/// Looks up the permission that a request names in `field`. An unknown name gets a 422 that
/// suggests the closest match.
pub fn permission_named(model: &Model, field: &str, name: &str) -> Result<PermissionId> {
    let unknown = || {
        Error::unknown(
            field,
            message!("kind-permission"),
            name,
            model.names(model.all_permissions()),
        )
    };
    model.permission_named(name).ok_or_else(unknown)
}

/// Like [`permission_named`], but also fails if the permission can't be held at `level`.
pub fn permission_at(model: &Model, level: Level, field: &str, name: &str) -> Result<PermissionId> {
    let id = permission_named(model, field, name)?;
    match model.permission(id).level.filter(|only| *only != level) {
        Some(only) => Err(Error::invalid(field, message!("permission-of-other-level", name, only))),
        None => Ok(id),
    }
}

pub fn risk_tier_named(model: &Model, field: &str, name: &str) -> Result<usize> {
    let unknown = || {
        Error::unknown(
            field,
            message!("kind-risk-tier"),
            name,
            model.risk_tiers.iter().map(String::as_str),
        )
    };
    model.risk_tier_named(name).ok_or_else(unknown)
}

pub fn resource_type_named<'m>(
    model: &'m Model,
    field: &str,
    name: &str,
) -> Result<&'m ResourceType> {
    let choices = model.resource_types().iter().map(|kind| kind.name.as_str());
    let unknown = || Error::unknown(field, message!("kind-resource-type"), name, choices);
    model.resource_type_named(name).ok_or_else(unknown)
}

/// Reads `type:id`. The id may have colons of its own.
pub fn resource_named<'a>(
    model: &'a Model,
    field: &str,
    text: &'a str,
) -> Result<ResourceName<'a>> {
    let malformed = || Error::invalid(field, message!("resource-malformed"));
    let (kind, id) = text.split_once(':').ok_or_else(malformed)?;
    resource_with_id(field, resource_type_named(model, field, kind)?, id)
}

pub fn resource_with_id<'a>(
    field: &str,
    kind: &'a ResourceType,
    id: &'a str,
) -> Result<ResourceName<'a>> {
    let is_too_long = id.len() > MAX_ID_CHARS && id.chars().count() > MAX_ID_CHARS;
    if id.is_empty() || is_too_long || id.contains('\0') {
        return Err(Error::invalid(field, message!("resource-id-invalid", most = MAX_ID_CHARS)));
    }
    Ok(ResourceName { kind, id })
}
