//! Whether a tenant accepts a session: the rules of single sign-on and of a required second factor.

use crate::decide::Reason;
use crate::ids::{SessionId, SpaceId, UserId};
use crate::model::{Level, Model, Role};
use crate::sign_in::Factors;
use crate::time::Timestamp;

/// A session, and how its user signed in.
#[derive(Debug, PartialEq)]
pub struct SessionFacts {
    pub id: SessionId,
    pub user: UserId,
    pub factors: Factors,
    pub created_at: Timestamp,
    pub sso: Option<SsoSession>,
}

/// The limits of a session that began at a tenant's identity provider.
#[derive(Clone, Debug, PartialEq)]
pub struct SsoSession {
    pub tenant: SpaceId,
    /// The provider may sign in members up to the rank of this role of the model.
    pub max_role: String,
    /// The user has confirmed the link between their account and the provider, which lifts these
    /// limits.
    pub confirmed: bool,
}

/// What a tenant demands of one user's sessions.
#[derive(Clone, Copy)]
pub struct SessionPolicy<'a> {
    pub tenant: SpaceId,
    pub level: Level,
    pub requires_totp: bool,
    /// The tenant enforces single sign-on on the domain of the user's email address.
    pub enforces_sso: bool,
    /// The user's highest role in the tenant, whether their own or a group's.
    pub role: Option<&'a Role>,
    pub is_platform_admin: bool,
}

/// Why a tenant doesn't accept a session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionRestriction {
    /// The tenant requires TOTP, and the session has not passed it.
    TotpRequired,
    /// The tenant enforces single sign-on, and the session began another way.
    SsoRequired,
    /// The session began at an identity provider that isn't trusted for this tenant or this role.
    SignInLimited,
}

impl SessionRestriction {
    pub fn reason(self) -> Reason {
        match self {
            SessionRestriction::TotpRequired => Reason::TotpRequired,
            SessionRestriction::SsoRequired => Reason::SsoRequired,
            SessionRestriction::SignInLimited => Reason::SignInLimited,
        }
    }

    /// Whether the space is hidden from the session. A member who only lacks TOTP still sees the
    /// space, where they are told to set TOTP up.
    pub fn hides_space(self) -> bool {
        self != SessionRestriction::TotpRequired
    }
}

impl SessionFacts {
    /// The only tenant that accepts the session, if it is limited to one.
    pub fn confined_to(&self) -> Option<SpaceId> {
        self.sso.as_ref().filter(|sso| !sso.confirmed).map(|sso| sso.tenant)
    }

    /// Whether the session lacks a second factor. A session from the tenant's own identity provider
    /// doesn't, because the provider is responsible for the second factor.
    pub fn lacks_totp_for(&self, tenant: SpaceId) -> bool {
        !self.factors.are_two() && self.sso.as_ref().is_none_or(|sso| sso.tenant != tenant)
    }

    /// Why the tenant doesn't accept the session, or `None` if it does.
    pub fn restriction(&self, model: &Model, policy: SessionPolicy) -> Option<SessionRestriction> {
        match &self.sso {
            Some(sso) if sso.tenant == policy.tenant => {
                let max_rank = model.role_named(policy.level, &sso.max_role).map(|role| role.rank);
                let ranks_higher = policy.role.map(|role| role.rank) > max_rank;
                (ranks_higher && !sso.confirmed).then_some(SessionRestriction::SignInLimited)
            }
            Some(sso) if !sso.confirmed => Some(SessionRestriction::SignInLimited),
            _ if policy.enforces_sso && !policy.is_platform_admin => {
                Some(SessionRestriction::SsoRequired)
            }
            _ => (policy.requires_totp && self.lacks_totp_for(policy.tenant))
                .then_some(SessionRestriction::TotpRequired),
        }
    }

    /// How the session is treated if its user is a platform administrator.
    pub fn for_platform_admin(&self, requires_totp: bool) -> AdminSession {
        match &self.sso {
            None if requires_totp && !self.factors.are_two() => AdminSession::AsOrdinaryUser,
            None => AdminSession::Full,
            Some(sso) if sso.confirmed => AdminSession::AsOrdinaryUser,
            Some(_) => AdminSession::Refused,
        }
    }
}

/// How a platform administrator's session is treated. A session from a tenant's identity provider
/// never has a platform administrator's rights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AdminSession {
    Full,
    AsOrdinaryUser,
    Refused,
}
