//! The only evaluator of permissions. It decides an app's checks, forward authentication, and
//! whether a caller may use one of Orgward's own routes.

use crate::decide::{Decision, Grants, Reason, Via, highest};
use crate::keys::scopes_in_force;
use crate::model::{Builtin, Model, PermissionId, PermissionSet, Role};
use crate::session::SessionRestriction;
use crate::time::Timestamp;

/// Everything that a decision about one subject in one space depends on.
#[derive(Clone, Debug)]
pub struct Evaluator {
    pub subject: Subject,
    pub limits: CredentialLimits,
    pub space_suspended: bool,
    /// The time of the decision. A right that has expired by then doesn't count.
    pub now: Timestamp,
}

/// Whose permissions are evaluated.
#[derive(Clone, Debug)]
pub enum Subject {
    /// A system key without `Orgward-Acting-User`, or the command line. Both may do everything.
    Backend,
    User(UserRights),
    /// An API key has no roles. It holds its scopes, except those that have lapsed because its
    /// creator lost the permission.
    ApiKey {
        lapsed_scopes: Option<Box<PermissionSet>>,
    },
}

/// What a user holds in one space.
#[derive(Clone, Debug, Default)]
pub struct UserRights {
    pub grants: Grants,
    pub delegations: Vec<Delegation>,
    /// For a platform administrator: every permission that exists at the level of the space.
    pub as_platform_admin: Option<Box<PermissionSet>>,
    pub suspended: bool,
}

/// The right to decide approvals of some risk tiers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Delegation {
    /// One bit for each of the model's risk tiers.
    pub tiers: u64,
    pub expires_at: Option<Timestamp>,
}

/// How the presented credential narrows what its subject holds. It never adds a right.
#[derive(Clone, Debug, Default)]
pub struct CredentialLimits {
    /// The only permissions that the credential may use. With `None`, it may use all.
    pub scopes: Option<PermissionSet>,
    /// Why the tenant doesn't accept the session.
    pub session: Option<SessionRestriction>,
}

/// One permission, and what is known about the resource that it is needed for.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub permission: PermissionId,
    /// Whether the subject owns the resource.
    pub is_owner: bool,
    /// The risk tier of an approval, by its position in the model.
    pub risk_tier: Option<usize>,
}

impl From<PermissionId> for Question {
    fn from(permission: PermissionId) -> Question {
        Question { permission, is_owner: false, risk_tier: None }
    }
}

impl From<Builtin> for Question {
    fn from(permission: Builtin) -> Question {
        permission.id().into()
    }
}

impl Subject {
    /// An API key with these scopes, whose creator currently holds `creator_holds`.
    pub fn api_key(model: &Model, scopes: PermissionSet, creator_holds: PermissionSet) -> Subject {
        let lapsed = scopes - scopes_in_force(model, scopes, creator_holds);
        Subject::ApiKey { lapsed_scopes: (!lapsed.is_empty()).then(|| Box::new(lapsed)) }
    }
}

impl Evaluator {
    /// Decides whether the subject may use a permission.
    pub fn decide(&self, question: impl Into<Question>) -> Decision {
        let question = question.into();
        let permission = question.permission;
        if let Some(reason) = self.denies_all(permission.is_about_the_app()) {
            return self.deny(reason);
        }
        if !self.is_in_scope(permission) {
            return self.deny(Reason::MissingPermission);
        }
        match &self.subject {
            Subject::User(user) => user.decide(question, self.now),
            Subject::ApiKey { .. } | Subject::Backend => Decision::new(Reason::Granted, None),
        }
    }

    pub fn allows(&self, question: impl Into<Question>) -> bool {
        self.decide(question).allowed
    }

    /// Decides whether the subject holds a role that ranks at least as high as `least`.
    pub fn decide_rank(&self, least: &Role) -> Decision {
        if let Some(reason) = self.denies_all(true) {
            return self.deny(reason);
        }
        match &self.subject {
            Subject::Backend => Decision::new(Reason::Granted, None),
            // A rank implies all of a role's permissions, so a scoped credential never has one.
            Subject::User(user) if self.limits.scopes.is_none() => user.decide_rank(least),
            Subject::User(_) | Subject::ApiKey { .. } => self.deny(Reason::RoleTooLow),
        }
    }

    /// The subject's roles in the space. Only a user has any.
    pub fn grants(&self) -> Option<&Grants> {
        if let Subject::User(user) = &self.subject { Some(&user.grants) } else { None }
    }

    /// The reason to deny the request regardless of roles and scopes, if there is one.
    fn denies_all(&self, is_about_the_app: bool) -> Option<Reason> {
        if let Subject::User(user) = &self.subject {
            if user.grants.is_empty() && user.as_platform_admin.is_none() {
                return Some(Reason::NotAMember);
            }
            if user.suspended {
                return Some(Reason::UserSuspended);
            }
        }
        let suspension =
            (self.space_suspended && is_about_the_app).then_some(Reason::SpaceSuspended);
        self.limits.session.map(SessionRestriction::reason).or(suspension)
    }

    /// The reason to deny a permission on every resource, even one that is shared with anyone.
    pub(crate) fn bars(&self, permission: PermissionId) -> Option<Reason> {
        if matches!(&self.subject, Subject::User(user) if user.suspended) {
            Some(Reason::UserSuspended)
        } else if self.space_suspended && permission.is_about_the_app() {
            Some(Reason::SpaceSuspended)
        } else {
            (!self.is_in_scope(permission)).then_some(Reason::MissingPermission)
        }
    }

    fn is_in_scope(&self, permission: PermissionId) -> bool {
        let has_lapsed = matches!(&self.subject, Subject::ApiKey { lapsed_scopes: Some(lapsed) } if lapsed.contains(permission));
        !has_lapsed && self.limits.scopes.as_ref().is_none_or(|scopes| scopes.contains(permission))
    }

    pub(crate) fn deny(&self, reason: Reason) -> Decision {
        Decision::new(reason, self.grants().and_then(Grants::highest))
    }
}

impl UserRights {
    /// Whether a delegation lets the user decide approvals of this risk tier.
    pub fn is_delegate(&self, tier: usize, now: Timestamp) -> bool {
        self.delegations.iter().any(|delegation| {
            delegation.tiers >> tier & 1 == 1 && delegation.expires_at.is_none_or(|end| now < end)
        })
    }

    fn decide(&self, question: Question, now: Timestamp) -> Decision {
        let Question { permission, is_owner, risk_tier } = question;
        let roles = || self.grants.roles();
        let outright = highest(roles().filter(|held| held.role.permissions.contains(permission)));
        if outright.is_some() {
            return Decision::new(Reason::Granted, outright);
        }
        let for_own = highest(roles().filter(|held| held.role.own.contains(permission)));
        if is_owner && for_own.is_some() {
            return Decision::new(Reason::Own, for_own);
        }
        if permission == Builtin::ApprovalsDecide.id()
            && risk_tier.is_some_and(|tier| self.is_delegate(tier, now))
        {
            return Decision::granted_via(Via::Delegation);
        }
        if self.as_platform_admin.as_ref().is_some_and(|all| all.contains(permission)) {
            return Decision::granted_via(Via::PlatformAdmin);
        }
        let reason = if for_own.is_some() { Reason::NotOwner } else { Reason::MissingPermission };
        Decision::new(reason, self.grants.highest())
    }

    fn decide_rank(&self, least: &Role) -> Decision {
        match self.grants.highest() {
            Some(held) if held.role.rank >= least.rank => {
                Decision::new(Reason::Granted, Some(held))
            }
            _ if self.as_platform_admin.is_some() => Decision::granted_via(Via::PlatformAdmin),
            highest => Decision::new(Reason::RoleTooLow, highest),
        }
    }
}
