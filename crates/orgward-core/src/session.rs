//! Whether a tenant accepts a session: the rules of single sign-on, of a required second factor,
//! and the tenant's own.

use crate::decide::Reason;
use crate::ids::{SessionId, SpaceId, UserId};
use crate::model::{Level, Model, Role};
use crate::sign_in::{Factors, SignInMethod};
use crate::time::{Duration, Timestamp};

/// A session, and how its user signed in.
#[derive(Debug, PartialEq)]
pub struct SessionFacts {
    pub id: SessionId,
    pub user: UserId,
    pub factors: Factors,
    pub created_at: Timestamp,
    pub sso: Option<SsoSession>,
    /// When it was last used in each tenant that limits idle time, as far as that is stored.
    pub activity: Box<[(SpaceId, Timestamp)]>,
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

/// A tenant's own rules for sessions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SessionRules {
    /// The tenant's own single sign-on is always accepted.
    pub methods: Option<Vec<SignInMethod>>,
    pub lifetime: Option<Duration>,
    /// The longest idle time, and when that rule came into force.
    pub idle: Option<(Duration, Timestamp)>,
}

impl SessionRules {
    /// `last_used` is when the session was last used in the tenant.
    pub fn restriction(
        &self,
        session: &SessionFacts,
        policy: SessionPolicy,
        last_used: Option<Timestamp>,
        now: Timestamp,
    ) -> Option<SessionRestriction> {
        let is_through_tenant = session.sso.as_ref().is_some_and(|sso| sso.tenant == policy.tenant);
        let is_listed =
            self.methods.as_ref().is_none_or(|methods| methods.contains(&session.factors.method));
        // A platform administrator must be able to mend a rule that has locked everyone out.
        if !(is_listed || is_through_tenant || policy.is_platform_admin) {
            return Some(SessionRestriction::MethodRefused);
        }
        let last_used = last_used.map_or(session.created_at, |time| time.max(session.created_at));
        let ends = [
            self.lifetime.map(|lifetime| session.created_at.plus(lifetime)),
            self.idle.map(|(idle, since)| last_used.max(since).plus(idle)),
        ];
        ends.into_iter().flatten().any(|end| end <= now).then_some(SessionRestriction::TooOld)
    }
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
    /// The tenant's rules don't list the session's method.
    MethodRefused,
    /// The session is older, or has been idle for longer, than the tenant's rules allow.
    TooOld,
}

impl SessionRestriction {
    pub fn reason(self) -> Reason {
        match self {
            SessionRestriction::TotpRequired => Reason::TotpRequired,
            SessionRestriction::SsoRequired => Reason::SsoRequired,
            SessionRestriction::SignInLimited => Reason::SignInLimited,
            SessionRestriction::MethodRefused => Reason::SignInMethodRefused,
            SessionRestriction::TooOld => Reason::SessionTooOld,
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
