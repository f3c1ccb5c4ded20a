//! A user, together with the credential that the request presented for them.

use std::ops::Deref;
use std::sync::Arc;

use orgward_core::decide::Grants;
use orgward_core::evaluator::{CredentialLimits, Evaluator, Subject};
use orgward_core::ids::SpaceId;
use orgward_core::model::Builtin;
use orgward_core::session::{SessionFacts, SessionPolicy, SessionRestriction, SsoSession};
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;

use super::ResolvedSpace;
use super::facts::{Facts, SpaceFacts, UserFacts};
use super::setup_link::SetupLinkFacts;

#[derive(Clone)]
pub struct UserPrincipal {
    pub facts: Arc<UserFacts>,
    pub credential: UserCredential,
}

/// Match on this without a wildcard, so that a new kind of credential has to be given its limits
/// everywhere and is never taken for one that the backend vouches for.
#[derive(Clone)]
pub enum UserCredential {
    /// An access token, or a session cookie of the web pages.
    Session(Arc<SessionFacts>),
    /// A system key with `Orgward-Acting-User`. The app has authenticated the user, so no rule
    /// about sessions applies.
    SystemKey,
    /// The user is not calling. A check asks about them, or something that they set up earlier is
    /// being authorized again.
    NotCalling,
    /// A link for setting up single sign-on, which the user has made for someone else.
    SetupLink(Arc<SetupLinkFacts>),
}

impl Deref for UserPrincipal {
    type Target = UserFacts;

    fn deref(&self) -> &UserFacts {
        &self.facts
    }
}

impl UserPrincipal {
    pub fn not_calling(facts: Arc<UserFacts>) -> UserPrincipal {
        UserPrincipal { facts, credential: UserCredential::NotCalling }
    }

    /// Takes a newer reading of the user. A session that lacks a platform administrator's rights
    /// still does.
    pub fn reload(&mut self, mut facts: Arc<UserFacts>) {
        if facts.is_admin && !self.is_admin {
            Arc::make_mut(&mut facts).is_admin = false;
        }
        self.facts = facts;
    }

    pub fn session(&self) -> Option<&SessionFacts> {
        match &self.credential {
            UserCredential::Session(session) => Some(session),
            UserCredential::SystemKey
            | UserCredential::NotCalling
            | UserCredential::SetupLink(_) => None,
        }
    }

    pub fn setup_link(&self) -> Option<&Arc<SetupLinkFacts>> {
        if let UserCredential::SetupLink(link) = &self.credential { Some(link) } else { None }
    }

    pub fn sso(&self) -> Option<&SsoSession> {
        self.session()?.sso.as_ref()
    }

    /// The only tenant that accepts the user's session, if it is limited to one.
    pub fn confined_to(&self) -> Option<SpaceId> {
        self.setup_link().map(|link| link.tenant).or_else(|| self.session()?.confined_to())
    }

    /// Fails if the session is limited to a different tenant. If `tenant` is `None`, fails if the
    /// session is limited at all.
    pub fn require_covers(&self, tenant: Option<SpaceId>) -> Result<()> {
        let is_covered = self.confined_to().is_none_or(|only| Some(only) == tenant);
        is_covered.then_some(()).ok_or_else(|| SessionRestriction::SignInLimited.into())
    }

    /// Fails for a single sign-on session. Call this before changing the account's credentials,
    /// which no identity provider may do.
    pub fn require_non_sso_session(&self) -> Result<()> {
        self.sso().map_or(Ok(()), |_| {
            Err(Error::new(Code::SignInLimited, message!("session-cannot-change-credentials")))
        })
    }

    /// Why a tenant doesn't accept the user's session. `None` if it does, or if there is no
    /// session.
    pub fn restriction(
        &self,
        facts: Facts<'_>,
        tenant: &SpaceFacts,
        now: Timestamp,
    ) -> Option<SessionRestriction> {
        let session = self.session().or_else(|| self.setup_link()?.origin.as_ref())?;
        // Only a session from an identity provider is limited by rank.
        let grants = session.sso.as_ref().map(|_| self.grants_in_tenant(tenant, now));
        let policy = SessionPolicy {
            tenant: tenant.id,
            level: tenant.level,
            requires_totp: tenant.require_totp,
            enforces_sso: tenant.enforces_sso_on(&self.normal_email()),
            role: grants.as_ref().and_then(Grants::highest).map(|held| &**held.role),
            is_platform_admin: self.is_admin,
        };
        let usual = session.restriction(facts.model(), policy);
        let Some(rules) = &tenant.session_rules else { return usual };
        let last_used =
            rules.idle.and_then(|_| facts.session_activity().last_use(session, tenant.id));
        // A session that only lacks TOTP still sees the tenant, so the tenant's rules come before that.
        let hides = usual.filter(|restriction| restriction.hides_space());
        hides.or(rules.restriction(session, policy, last_used, now)).or(usual)
    }

    pub async fn evaluator(
        &self,
        facts: Facts<'_>,
        space: &ResolvedSpace,
        now: Timestamp,
    ) -> Result<Evaluator> {
        let mut rights = self.rights(facts.model(), space, now);
        if !rights.grants.by_groups.is_empty() {
            let current =
                facts.current_group_roles(self.id, space.id, rights.grants.by_groups, now);
            rights.grants.by_groups = Box::pin(current).await?;
        }
        let limits = match &self.credential {
            UserCredential::Session(session) => {
                let tenant = space.tenant_facts();
                let restriction = self.restriction(facts, tenant, now);
                let limits_idle =
                    tenant.session_rules.as_ref().is_some_and(|rules| rules.idle.is_some());
                if limits_idle
                    && restriction.is_none()
                    && (self.is_admin || self.role_in(tenant.id).is_some())
                {
                    facts.session_activity().note(session, tenant.id, now);
                }
                CredentialLimits { scopes: None, session: restriction }
            }
            UserCredential::SetupLink(link) => CredentialLimits {
                scopes: Some(
                    (link.tenant == space.id)
                        .then(|| Builtin::SsoManage.id())
                        .into_iter()
                        .collect(),
                ),
                session: self.restriction(facts, space.tenant_facts(), now),
            },
            UserCredential::SystemKey | UserCredential::NotCalling => CredentialLimits::default(),
        };
        let (subject, space_suspended) = (Subject::User(rights), space.is_suspended());
        Ok(Evaluator { subject, limits, space_suspended, now })
    }
}
