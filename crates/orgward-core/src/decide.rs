//! The roles that a user holds in a space, and the answer to a check with its reason.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use uuid::Uuid;

use crate::model::{Model, PermissionSet, Role};

/// How a member comes to hold a role, or a right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Via {
    /// Their own role in the space.
    Direct,
    /// The project role that their organization role brings.
    Org,
    /// The project role of a group that they are in.
    Group,
    /// A delegation for the risk tier that was asked about.
    Delegation,
    /// They are a platform administrator.
    PlatformAdmin,
}

/// Why a check came out as it did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Granted,
    /// Granted because the user owns the thing asked about.
    Own,
    NotAMember,
    MissingPermission,
    /// Held only for what the user owns, and the question names another owner or none.
    NotOwner,
    UserSuspended,
    SpaceSuspended,
    /// The tenant requires TOTP, and the sign-in that was asked about has not passed it.
    TotpRequired,
    /// The tenant enforces single sign-on, and the sign-in that was asked about came another way.
    SsoRequired,
    /// The sign-in came through an identity provider that doesn't reach this far.
    SignInLimited,
    /// The access token is not ours, has expired, or its sign-in has ended.
    InvalidToken,
    UnknownUser,
    UnknownSpace,
    /// Only from AuthZEN, where an undeclared action is a denial and not an error.
    UnknownPermission,
    /// Their highest role there ranks below the `min_role` that was asked for.
    RoleTooLow,
    /// Only with `count`: the space has used its requests for this minute.
    RateLimited,
    /// Only with `count`: the space has spent this month's budget.
    Budget,
    /// Only with `hold`: all the space's concurrent slots are taken.
    Concurrency,
}

#[derive(Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct GroupName {
    pub id: Uuid,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupRole {
    pub group: Arc<GroupName>,
    pub role: Arc<Role>,
}

/// The roles that a user holds in one space.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grants {
    pub direct: Option<Arc<Role>>,
    /// From the organization role's `in_projects`.
    pub inherited: Option<Arc<Role>>,
    pub by_groups: Vec<GroupRole>,
}

/// One role of a user's, and how they come to hold it.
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

    /// What a role in an organization brings in each of its projects.
    pub fn brought_by(model: &Model, org_role: Option<&Role>) -> Grants {
        let inherited = org_role.and_then(|role| role.in_projects).map(|id| model.shared_role(id));
        Grants { inherited, ..Grants::default() }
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

    /// The role of the highest rank; the direct one, if several are the same.
    pub fn highest(&self) -> Option<Held<'_>> {
        highest(self.roles())
    }

    /// What the roles hold outright.
    pub fn permissions(&self) -> PermissionSet {
        self.roles().fold(PermissionSet::default(), |set, held| set | held.role.permissions)
    }

    /// What the roles hold at least for the member's own things.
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
    /// The role that allows it. After a no, the highest role that the user holds there.
    #[serde(serialize_with = "by_name")]
    #[schema(value_type = Option<String>)]
    pub role: Option<Arc<Role>>,
    pub via: Option<Via>,
    /// The group that holds that role.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<GroupName>)]
    pub group: Option<Arc<GroupName>>,
}

fn by_name<S: Serializer>(role: &Option<Arc<Role>>, serializer: S) -> Result<S::Ok, S::Error> {
    role.as_ref().map(|role| &role.name).serialize(serializer)
}

impl Decision {
    /// A no that no role has a part in.
    pub fn no(reason: Reason) -> Decision {
        Decision::new(reason, None)
    }

    /// A yes that no role has a part in.
    pub(crate) fn granted_via(via: Via) -> Decision {
        Decision { via: Some(via), ..Decision::new(Reason::Granted, None) }
    }

    pub fn new(reason: Reason, source: Option<Held<'_>>) -> Decision {
        Decision {
            allowed: matches!(reason, Reason::Granted | Reason::Own),
            reason,
            role: source.map(|held| held.role.clone()),
            via: source.map(|held| held.via),
            group: source.and_then(|held| held.group.cloned()),
        }
    }
}
