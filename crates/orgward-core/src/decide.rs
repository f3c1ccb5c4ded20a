//! The roles that a user holds in a space, and the answer to a check with its reason.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use uuid::Uuid;

use crate::model::{Model, PermissionSet, ResourceRole, Role};
use crate::resources::{Grant, ResourceFacts};
use crate::time::Timestamp;

/// Where a member's role or right comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Via {
    /// The user's own role in the space.
    Direct,
    /// The project role that comes with the user's organization role.
    Org,
    /// The role of a group that the user is in, or the project role that comes with it.
    Group,
    /// A delegation for the risk tier that was asked about.
    Delegation,
    /// The user is a platform administrator.
    PlatformAdmin,
    /// A grant on the resource or on one above it, which `granted_on` names.
    Resource,
    /// The resource is restricted, and the role in the space counts because of `resources:admin`.
    Admin,
}

/// Why a check was allowed or denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Granted,
    /// Granted because the user owns the resource.
    Own,
    NotAMember,
    MissingPermission,
    /// The user holds the permission only for resources that they own, and the check names another
    /// owner or none.
    NotOwner,
    UserSuspended,
    SpaceSuspended,
    /// The tenant requires TOTP, and the session in the check has not passed it.
    TotpRequired,
    /// The tenant enforces single sign-on, and the session in the check began another way.
    SsoRequired,
    /// The session began at an identity provider that isn't trusted for this tenant or this role.
    SignInLimited,
    /// The tenant's rules don't accept the way that the session in the check began.
    SignInMethodRefused,
    /// The session in the check is older, or has been idle for longer, than the tenant's rules allow.
    SessionTooOld,
    /// The access token was not issued by Orgward, or it has expired, or its session has ended.
    InvalidToken,
    UnknownUser,
    UnknownSpace,
    /// Orgward can't tell where the resource is: it has no row, and the check names no `parent`, or
    /// one that has no row.
    UnknownResource,
    /// The model has no such permission. Only AuthZEN gives this reason: there, an undeclared
    /// action is a denial, not an error.
    UnknownPermission,
    /// The user's highest role in the space ranks below `min_role`.
    RoleTooLow,
    /// Only with `count`: the space has used its requests for this minute.
    RateLimited,
    /// Only with `count`: the space has spent this month's budget.
    Budget,
    /// Only with `hold`: all of the space's concurrency slots are in use.
    Concurrency,
}

#[derive(Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct GroupName {
    pub id: Uuid,
    pub name: String,
    /// A group from SCIM may have the same name as one that was made by hand.
    #[serde(skip)]
    pub is_from_scim: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupRole {
    pub group: Arc<GroupName>,
    pub role: Arc<Role>,
    pub expires_at: Option<Timestamp>,
}

impl GroupRole {
    pub fn counts_at(&self, time: Timestamp) -> bool {
        self.expires_at.is_none_or(|end| time < end)
    }

    /// The project role that comes with a group's organization role.
    pub fn in_projects(&self, model: &Model) -> Option<GroupRole> {
        Some(GroupRole { role: model.shared_role(self.role.in_projects?), ..self.clone() })
    }
}

/// The roles that a user holds in one space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grants {
    pub direct: Option<Arc<Role>>,
    /// From the organization role's `in_projects`.
    pub inherited: Option<Arc<Role>>,
    pub by_groups: Vec<GroupRole>,
}

/// One of a user's roles, and where it comes from.
#[derive(Clone, Copy)]
pub struct Held<'g> {
    pub role: &'g Arc<Role>,
    pub via: Via,
    pub group: Option<&'g Arc<GroupName>>,
}

impl Grants {
    pub fn of(role: Arc<Role>) -> Grants {
        Grants { direct: Some(role), ..Grants::default() }
    }

    /// The grants that an organization role gives in each of the organization's projects.
    pub fn inherited_from(model: &Model, org_role: Option<&Role>) -> Grants {
        let inherited = org_role.and_then(|role| role.in_projects).map(|id| model.shared_role(id));
        Grants { inherited, ..Grants::default() }
    }

    /// What these grants in an organization give in each of its projects.
    pub fn in_projects(&self, model: &Model) -> Grants {
        let by_groups = self.by_groups.iter().filter_map(|held| held.in_projects(model)).collect();
        Grants { by_groups, ..Grants::inherited_from(model, self.direct.as_deref()) }
    }

    pub fn is_empty(&self) -> bool {
        self.roles().next().is_none()
    }

    pub fn roles(&self) -> impl Iterator<Item = Held<'_>> {
        let own = [(&self.direct, Via::Direct), (&self.inherited, Via::Org)].into_iter();
        let own =
            own.filter_map(|(role, via)| Some(Held { role: role.as_ref()?, via, group: None }));
        own.chain(self.by_groups.iter().map(|given| Held {
            role: &given.role,
            via: Via::Group,
            group: Some(&given.group),
        }))
    }

    /// The role with the highest rank. The direct role wins a tie.
    pub fn highest(&self) -> Option<Held<'_>> {
        highest(self.roles())
    }

    /// The permissions that the roles hold for any resource, whoever owns it.
    pub fn permissions(&self) -> PermissionSet {
        self.roles().fold(PermissionSet::default(), |set, held| set | held.role.permissions)
    }

    /// The permissions that the roles hold for a resource that the member owns.
    pub fn permissions_as_owner(&self) -> PermissionSet {
        self.roles().fold(self.permissions(), |set, held| set | held.role.own)
    }
}

pub(crate) fn highest<'g>(roles: impl Iterator<Item = Held<'g>>) -> Option<Held<'g>> {
    roles.reduce(|best, next| if next.role.rank > best.role.rank { next } else { best })
}

/// The answer to a check.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Decision {
    pub allowed: bool,
    pub reason: Reason,
    /// The role that grants the permission. In a denial, the user's highest role in the space.
    #[schema(value_type = Option<String>)]
    pub role: Option<DecidingRole>,
    pub via: Option<Via>,
    /// The group through which the user holds `role`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<GroupName>)]
    pub group: Option<Arc<GroupName>>,
    /// The resource on which `role` is granted, as `type:id`.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "by_name")]
    #[schema(value_type = Option<String>)]
    pub granted_on: Option<Arc<ResourceFacts>>,
}

fn by_name<S: Serializer>(
    on: &Option<Arc<ResourceFacts>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    on.as_ref().map(|resource| &resource.name).serialize(serializer)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DecidingRole {
    InSpace(Arc<Role>),
    OnResource(Arc<ResourceRole>),
}

impl DecidingRole {
    pub fn name(&self) -> &str {
        match self {
            DecidingRole::InSpace(role) => &role.name,
            DecidingRole::OnResource(role) => &role.name,
        }
    }
}

impl Serialize for DecidingRole {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Decision {
    /// A denial that involves no role.
    pub fn no(reason: Reason) -> Decision {
        Decision::new(reason, None)
    }

    /// A grant that involves no role.
    pub(crate) fn granted_via(via: Via) -> Decision {
        Decision { via: Some(via), ..Decision::new(Reason::Granted, None) }
    }

    pub(crate) fn by_grant(on: &Arc<ResourceFacts>, grant: &Grant) -> Decision {
        let role = Some(DecidingRole::OnResource(grant.role.clone()));
        Decision { role, granted_on: Some(on.clone()), ..Decision::granted_via(Via::Resource) }
    }

    pub fn new(reason: Reason, source: Option<Held<'_>>) -> Decision {
        Decision {
            allowed: matches!(reason, Reason::Granted | Reason::Own),
            reason,
            role: source.map(|held| DecidingRole::InSpace(held.role.clone())),
            granted_on: None,
            via: source.map(|held| held.via),
            group: source.and_then(|held| held.group.cloned()),
        }
    }
}
