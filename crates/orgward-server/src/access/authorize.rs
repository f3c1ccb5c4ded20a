//! Authorizes callers. A proof is a value that shows that authorization succeeded, and only this
//! module can construct the proofs that it defines.

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use orgward_core::decide::Grants;
use orgward_core::evaluator::{CredentialLimits, Evaluator, Question, Subject};
use orgward_core::ids::{KeyId, SpaceId, UserId};
use orgward_core::keys::{outlasts_creator, scopes_in_force};
use orgward_core::membership::Authority;
use orgward_core::model::{Builtin, Level, Model, PermissionSet};
use orgward_core::time::Timestamp;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::{message, turns};

use super::UserPrincipal;
use super::caller::{AuthContext, PresentedKey, Principal, suspended_space};
use super::facts::{Facts, RolesThroughGroups, SpaceFacts, UserFacts};
use super::requirement::{CanView, Requirement};
use super::resolved_space::{ResolvedSpace, SpaceName, SpaceRef};

/// Proof that the caller meets the requirement `N` in a space.
///
/// A read gets this proof from [`AuthContext::may`] and takes it as an argument. A change gets it
/// from the write path.
pub struct Granted<N> {
    access: Access,
    requirement: PhantomData<N>,
}

/// The caller's rights in a space that the caller can view.
#[derive(Clone)]
struct Access {
    space: ResolvedSpace,
    authority: Authority,
    evaluator: Evaluator,
    key: Option<KeyId>,
    /// The user whose roles `authority` is made of: the caller, or the creator of the calling key.
    holder: Option<Arc<UserFacts>>,
    /// The caller's session has not passed TOTP, whether or not the tenant requires it.
    skipped_totp: bool,
}

impl<N> Clone for Granted<N> {
    fn clone(&self) -> Granted<N> {
        Granted { access: self.access.clone(), requirement: PhantomData }
    }
}

impl<N> Granted<N> {
    pub fn key(&self) -> Option<KeyId> {
        self.access.key
    }

    pub fn space(&self) -> &ResolvedSpace {
        &self.access.space
    }

    pub fn into_space(self) -> ResolvedSpace {
        self.access.space
    }

    pub fn authority(&self) -> &Authority {
        &self.access.authority
    }

    /// The caller's authority at a later time, once the roles that end before it have ended.
    pub fn authority_at(&self, model: &Model, time: Timestamp) -> Authority {
        match &self.access.holder {
            Some(holder) => Authority::Member {
                user: Some(holder.id),
                grants: holder.grants(model, self.space(), time),
            },
            None => self.access.authority.clone(),
        }
    }

    /// When the caller's timed roles stop being enough for something that they may do now. What
    /// they hand out by it must end no later.
    pub fn first_lapse(
        &self,
        model: &Model,
        suffices: impl Fn(&Authority) -> bool,
    ) -> Option<Timestamp> {
        let instants =
            self.access.holder.as_ref()?.changes_after(self.space(), self.access.evaluator.now);
        instants.into_iter().find(|time| !suffices(&self.authority_at(model, *time)))
    }

    pub fn is_key(&self) -> bool {
        self.access.key.is_some()
    }

    /// Whether the caller is the backend or a platform administrator.
    pub fn is_privileged(&self) -> bool {
        self.access.authority == Authority::Unbounded
    }

    /// The user whose authority applies: the caller, or the creator of the calling API key. `None`
    /// for a privileged caller.
    pub fn user(&self) -> Option<UserId> {
        if let Authority::Member { user, .. } = self.access.authority { user } else { None }
    }

    pub fn holds(&self, question: impl Into<Question>) -> bool {
        self.access.evaluator.allows(question)
    }

    pub fn has_skipped_totp(&self) -> bool {
        self.access.skipped_totp
    }

    /// Fails if the tenant doesn't accept the caller's session. Use this for an operation that
    /// needs no permission, but does more than view or leave the space.
    pub fn require_accepted_session(&self) -> Result<()> {
        self.access
            .evaluator
            .limits
            .session
            .map_or(Ok(()), |restriction| Err(self.space().tenant_facts().refusal(restriction)))
    }

    /// Fails unless the caller also holds `permission`.
    pub fn require(&self, permission: Builtin) -> Result<()> {
        if self.holds(permission) {
            return Ok(());
        }
        self.require_accepted_session()?;
        let name = permission.name();
        Err(Error::forbidden(match self.access.evaluator.limits.scopes {
            Some(scopes) if scopes.contains(permission.id()) => message!("scope-lapsed", name),
            Some(_) if permission == Builtin::KeysManage => message!("needs-keys-manage", name),
            Some(_) => message!("needs-scope", name),
            None => message!("needs-permission", name),
        }))
    }
}

impl<Held> Granted<Held> {
    /// Converts this proof into a proof of the requirement `N`, if the caller meets `N`.
    pub fn require_also<N: Requirement>(self) -> Result<Granted<N>> {
        if N::OF_TENANTS && !self.space().is_tenant() {
            return Err(Error::new(Code::NotFound, message!("belongs-to-organization")));
        }
        if self.access.evaluator.limits.session.is_some_and(|restriction| restriction.hides_space())
        {
            self.require_accepted_session()?;
        }
        if self.is_key() && self.space().is_suspended() {
            return Err(suspended_space());
        }
        let is_gateway = N::OR_GATEWAY && self.is_key() && self.holds(Builtin::GatewayRun);
        if N::PRIVILEGED_ONLY && !self.is_privileged() && !is_gateway {
            return Err(not_privileged());
        }
        N::PERMISSION.map_or(Ok(()), |permission| self.require(permission))?;
        Ok(Granted { access: self.access, requirement: PhantomData })
    }
}

/// Proof that the caller is the backend or a platform administrator.
pub struct Privileged(());

/// Proof that the caller is the backend: a system key without `Orgward-Acting-User`, or the command
/// line.
pub struct Backend(());

/// Proof that the caller is this user, or the backend acting for them.
pub struct SelfAccess(UserPrincipal);

impl Deref for SelfAccess {
    type Target = UserPrincipal;

    fn deref(&self) -> &UserPrincipal {
        &self.0
    }
}

/// Proof that the caller may create a tenant.
pub struct CanCreateTenant {
    tenant: SpaceId,
    user: Option<UserId>,
    privileged: bool,
}

impl CanCreateTenant {
    /// The id that the new tenant gets.
    pub fn tenant(&self) -> SpaceId {
        self.tenant
    }

    pub fn user(&self) -> Option<UserId> {
        self.user
    }

    pub fn is_privileged(&self) -> bool {
        self.privileged
    }
}

impl Principal {
    pub fn is_privileged(&self) -> bool {
        match self {
            Principal::Backend => true,
            Principal::User(user) => user.is_admin,
            Principal::Key(_) => false,
        }
    }

    pub(super) fn privileged(&self) -> Result<Privileged> {
        self.is_privileged().then_some(Privileged(())).ok_or_else(not_privileged)
    }

    pub(super) fn self_access(&self) -> Result<SelfAccess> {
        match self {
            Principal::User(user) if user.setup_link().is_none() => Ok(SelfAccess(user.clone())),
            _ => Err(Error::forbidden(message!("needs-user"))),
        }
    }

    pub(super) fn can_create_tenant(&self, tenant: SpaceId) -> Result<CanCreateTenant> {
        let user = match self {
            Principal::Backend => None,
            Principal::User(user) => user.require_covers(None).map(|()| Some(user.id))?,
            Principal::Key(_) => {
                return Err(Error::forbidden(message!("key-cannot-create-tenant")));
            }
        };
        Ok(CanCreateTenant { tenant, user, privileged: self.is_privileged() })
    }
}

/// What an API key's creator holds in a space.
pub(super) struct Creator {
    authority: Authority,
    holds: PermissionSet,
    /// `None` if the creator is privileged, or is gone.
    pub holder: Option<Arc<UserFacts>>,
}

impl Facts<'_> {
    /// Works out a principal's rights in a space. Returns `None` if the principal can't view it.
    pub(super) async fn access_to(
        self,
        of: &Principal,
        space: ResolvedSpace,
        now: Timestamp,
    ) -> Result<Option<Granted<CanView>>> {
        let space_suspended = space.is_suspended();
        let access = match of {
            Principal::Backend => {
                let limits = CredentialLimits::default();
                let evaluator =
                    Evaluator { subject: Subject::Backend, limits, space_suspended, now };
                Access {
                    space,
                    authority: Authority::Unbounded,
                    evaluator,
                    key: None,
                    holder: None,
                    skipped_totp: false,
                }
            }
            Principal::Key(key) => {
                let found = self.key_evaluator(key, &space, now).await?;
                let Some((evaluator, Creator { authority, holder, .. })) =
                    found.filter(|_| !key.facts.resources_only)
                else {
                    return Ok(None);
                };
                Access {
                    space,
                    authority,
                    evaluator,
                    key: Some(key.facts.id),
                    holder,
                    skipped_totp: false,
                }
            }
            Principal::User(user) => {
                let evaluator = user.evaluator(self, &space, now).await?;
                let is_covered = user.confined_to().is_none_or(|only| only == space.tenant());
                let authority = match evaluator.grants() {
                    _ if user.is_admin => Authority::Unbounded,
                    Some(grants) if !grants.is_empty() && is_covered => {
                        Authority::Member { user: Some(user.id), grants: grants.clone() }
                    }
                    _ => return Ok(None),
                };
                let skipped_totp =
                    user.session().is_some_and(|session| session.lacks_totp_for(space.tenant()));
                let holder = (!user.is_admin).then(|| user.facts.clone());
                Access { space, authority, evaluator, key: None, holder, skipped_totp }
            }
        };
        Ok(Some(Granted { access, requirement: PhantomData }))
    }

    /// Returns `None` if the key doesn't cover the space. A key for resources only has its scopes here
    /// too, so the result must not be used for anything else with such a key.
    pub(super) async fn key_evaluator(
        self,
        key: &PresentedKey,
        space: &ResolvedSpace,
        now: Timestamp,
    ) -> Result<Option<(Evaluator, Creator)>> {
        let Some(scopes) = key.scopes_in(space) else { return Ok(None) };
        let creator = self.creator(key, space, now).await?;
        let subject = Subject::api_key(self.model(), scopes, creator.holds);
        let limits = CredentialLimits { scopes: Some(scopes), session: None };
        Ok(Some((
            Evaluator { subject, limits, space_suspended: space.is_suspended(), now },
            creator,
        )))
    }

    /// Checks that `user` still meets `N`, for something that the user set up earlier. If `user` is
    /// `None`, the backend set it up.
    pub(crate) async fn reauthorize<N: Requirement>(
        self,
        user: Option<UserId>,
        space: ResolvedSpace,
        now: Timestamp,
    ) -> Result<Option<Granted<N>>> {
        let Some(principal) = self.principal_of(user, space.id).await? else { return Ok(None) };
        Ok(self
            .access_to(&principal, space, now)
            .await?
            .and_then(|access| access.require_also().ok()))
    }

    /// `None` for a user who is suspended or gone.
    pub(super) async fn principal_of(
        self,
        user: Option<UserId>,
        space: SpaceId,
    ) -> Result<Option<Principal>> {
        let Some(id) = user else { return Ok(Some(Principal::Backend)) };
        let user = self.only_in(space).user(id).await?.filter(|user| !user.suspended);
        Ok(user.map(|user| Principal::User(UserPrincipal::not_calling(user))))
    }

    /// The scopes of an API key that are currently in force in a space. Returns `None` if the key
    /// doesn't cover that space.
    pub async fn key_scopes(
        self,
        key: &PresentedKey,
        space: &ResolvedSpace,
    ) -> Result<Option<PermissionSet>> {
        let Some(scopes) = key.scopes_in(space).filter(|_| !key.facts.resources_only) else {
            return Ok(None);
        };
        if scopes.iter().all(outlasts_creator) {
            return Ok(Some(scopes));
        }
        Ok(Some(scopes_in_force(
            self.model(),
            scopes,
            self.creator(key, space, self.now()).await?.holds,
        )))
    }

    /// The current authority and permissions of an API key's creator in a space.
    async fn creator(
        self,
        key: &PresentedKey,
        space: &ResolvedSpace,
        now: Timestamp,
    ) -> Result<Creator> {
        let model = self.model();
        let user = key.secret().creator;
        if let Some(id) = user {
            let creator = self.only_in(space.id).user(id).await?;
            let creator = creator.filter(|creator| !creator.suspended);
            if !creator.as_ref().is_some_and(|creator| creator.is_admin) {
                let grants = creator
                    .as_ref()
                    .map(|creator| creator.grants(model, space, now))
                    .unwrap_or_default();
                let (holds, authority) = (grants.permissions(), Authority::Member { user, grants });
                return Ok(Creator { authority, holds, holder: creator });
            }
        }
        // A key that the backend or a platform administrator created has the authority of an owner
        // of the key's space.
        let top = |level| model.level(level).map(|rules| model.shared_role(rules.top_role()));
        let grants = match key.facts.space == space.id {
            true => Grants { direct: top(space.level), ..Grants::default() },
            false => Grants::inherited_from(model, top(Level::Org).as_deref()),
        };
        let authority = Authority::Member { user, grants };
        Ok(Creator { authority, holds: model.all_permissions(), holder: None })
    }

    /// Loads what it takes to derive a caller's authority in any project from their authority in
    /// its organization.
    pub(crate) async fn authority_in_projects<'a>(
        self,
        conn: &Reader,
        org: SpaceId,
        in_org: &'a Authority,
        at: Timestamp,
    ) -> Result<InProjects<'a>> {
        let (user, by_groups) = match *in_org {
            Authority::Member { user: Some(user), ref grants } if !grants.is_empty() => {
                let by_groups = RolesThroughGroups::load(conn, self.model(), org, user).await?;
                (self.user(user).await?.map(|user| user.as_of(at)), by_groups)
            }
            _ => Default::default(),
        };
        Ok(InProjects { in_org, user, by_groups, at })
    }

    /// The authority that a caller's authority in an organization gives them in every project.
    pub fn authority_in_every_project(self, in_org: &Authority) -> Authority {
        with_inherited(self.model(), in_org, Grants::default())
    }
}

/// A caller's authority in each project of an organization.
pub struct InProjects<'a> {
    in_org: &'a Authority,
    user: Option<Arc<UserFacts>>,
    by_groups: RolesThroughGroups,
    at: Timestamp,
}

impl InProjects<'_> {
    pub fn get(&self, model: &Model, project: SpaceId) -> Authority {
        let direct = self.user.as_ref().and_then(|user| user.role_in(project)).cloned();
        let own = Grants {
            direct,
            inherited: None,
            by_groups: self.by_groups.in_project(project, self.at),
        };
        with_inherited(model, self.in_org, own)
    }
}

fn with_inherited(model: &Model, in_org: &Authority, own: Grants) -> Authority {
    let Authority::Member { user, grants } = in_org else { return Authority::Unbounded };
    let mut grants = Grants { direct: own.direct, ..grants.in_projects(model) };
    grants.by_groups.extend(own.by_groups);
    Authority::Member { user: *user, grants }
}

impl PresentedKey {
    fn scopes_in(&self, space: &SpaceFacts) -> Option<PermissionSet> {
        if space.id == self.facts.space {
            return Some(self.secret().scopes);
        }
        let in_projects = self.secret().project_scopes;
        (space.parent == Some(self.facts.space) && !in_projects.is_empty()).then_some(in_projects)
    }
}

impl AuthContext {
    /// Authorizes a read. Changes are authorized by [`AuthContext::change`], under the tenant's
    /// lock.
    pub async fn may<N: Requirement>(&self, space: &SpaceRef) -> Result<Granted<N>> {
        let by = self.find(space).await?;
        self.recheck_access::<N>(&by);
        let by = by.require_also()?;
        turns::take().await;
        Ok(by)
    }

    /// Looks up a space. A space that the caller can't view gets the same 404 as a missing space.
    pub(super) async fn find(&self, space: &SpaceRef) -> Result<Granted<CanView>> {
        let access =
            match self.app.cache.resolve_named(SpaceName::at(space.level, &space.name)).await? {
                Some(resolved) => self.view(resolved).await?,
                None => None,
            };
        access
            .inspect(|by| turns::in_tenant(by.space().tenant()))
            .ok_or_else(|| no_such(space.level))
    }

    pub async fn view(&self, space: ResolvedSpace) -> Result<Option<Granted<CanView>>> {
        self.facts().access_to(&self.principal, space, self.now).await
    }

    /// Authorizes the calling API key to view the space that the key belongs to.
    pub async fn own_space(&self, key: &PresentedKey) -> Result<Granted<CanView>> {
        let gone = || Error::not_found("space");
        let space = self.facts().resolve_space(key.facts.space).await?.ok_or_else(gone)?;
        self.view(space).await?.ok_or_else(gone)
    }

    pub fn privileged(&self) -> Result<Privileged> {
        self.principal.privileged()
    }

    pub fn self_access(&self) -> Result<SelfAccess> {
        self.principal.self_access()
    }

    pub fn backend(&self) -> Result<Backend> {
        let is_backend = matches!(self.principal, Principal::Backend);
        is_backend.then_some(Backend(())).ok_or_else(|| Error::forbidden(message!("needs-backend")))
    }
}

pub(super) fn no_such(level: Level) -> Error {
    Error::not_found(if level == Level::Org { "organization" } else { "project" })
}

fn not_privileged() -> Error {
    Error::forbidden(message!("needs-backend-or-admin"))
}
