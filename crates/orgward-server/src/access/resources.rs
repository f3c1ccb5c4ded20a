//! Authorizes callers on a space's resources. A grant opens a resource to a member of the tenant who
//! has no role in its project, so this starts from less than [`Granted`] does.

use std::sync::Arc;

use orgward_core::decide::Grants;
use orgward_core::evaluator::{CredentialLimits, Evaluator, Subject, UserRights};
use orgward_core::ids::UserId;
use orgward_core::membership::Authority;
use orgward_core::model::{Builtin, Model, PermissionSet};
use orgward_core::resources::{Grantee, Place, ResourceEvaluator, ResourceFacts};
use orgward_core::time::Timestamp;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::{message, turns};
use uuid::Uuid;

use super::authorize::no_such;
use super::facts::{Facts, Path, UserFacts};
use super::requirement::CanView;
use super::{
    AuthContext, Granted, PresentedKey, Principal, ResolvedSpace, SpaceName, SpaceRef,
    UserPrincipal,
};

/// Proof that the caller belongs to a space's tenant, with or without a role in the space.
#[derive(Clone)]
pub struct TenantAccess {
    space: ResolvedSpace,
    principal: Principal,
    in_space: Option<Granted<CanView>>,
    evaluator: ResourceEvaluator,
    /// The user whose roles count: the caller, or the creator of the calling key.
    holder: Option<Arc<UserFacts>>,
    /// The rights of the user who created the calling key.
    creator: Option<Arc<ResourceAccess>>,
}

/// Proof that the caller may use a space's resources, as far as they hold permissions on each.
#[derive(Clone)]
pub struct ResourceAccess(TenantAccess);

impl TenantAccess {
    pub fn space(&self) -> &ResolvedSpace {
        &self.space
    }

    /// The caller's rights in the space itself. Without any, it is hidden from them.
    pub fn in_space(&self) -> Result<&Granted<CanView>> {
        self.in_space.as_ref().ok_or_else(|| no_such(self.space.level))
    }

    /// The calling user, or the user whom the backend acts for.
    pub fn calling_user(&self) -> Option<UserId> {
        if let Principal::User(user) = &self.principal { Some(user.id) } else { None }
    }

    pub fn is_privileged(&self) -> bool {
        self.principal.is_privileged()
    }

    pub fn require_accepted_session(&self) -> Result<()> {
        self.evaluator.in_space.limits.session.map_or(Ok(()), |restriction| Err(restriction.into()))
    }

    /// Fails if the tenant doesn't accept the caller's session, or if the space is suspended.
    pub fn for_resources(mut self) -> Result<ResourceAccess> {
        self.require_accepted_session()?;
        if self.principal.is_privileged() {
            self.evaluator.in_space.space_suspended = false;
        } else if self.space.is_suspended() {
            return Err(Error::new(Code::SpaceSuspended, message!("space-suspended")));
        }
        Ok(ResourceAccess(self))
    }
}

impl ResourceAccess {
    pub fn space(&self) -> &ResolvedSpace {
        &self.0.space
    }

    pub fn in_space(&self) -> Result<&Granted<CanView>> {
        self.0.in_space()
    }

    pub(crate) fn into_tenant_access(self) -> TenantAccess {
        self.0
    }

    pub fn evaluator(&self) -> &ResourceEvaluator {
        &self.0.evaluator
    }

    pub fn is_privileged(&self) -> bool {
        self.0.principal.is_privileged()
    }

    /// The calling user, or the creator of the calling key. `None` for the backend.
    pub fn user(&self) -> Option<UserId> {
        match &self.0.principal {
            Principal::Backend => None,
            Principal::User(user) => Some(user.id),
            Principal::Key(key) => key.secret().creator,
        }
    }

    /// Whoever may ask checks about others could learn every resource's name from a filter anyway.
    pub fn sees_all(&self) -> bool {
        self.0.in_space.as_ref().is_some_and(|by| by.holds(Builtin::ChecksRun))
    }

    pub fn holds(&self, permission: Builtin, place: Place) -> bool {
        self.evaluator().allows(permission, place)
    }

    pub fn require(&self, permission: Builtin, place: Place) -> Result<()> {
        let lacking = || Error::forbidden(message!("needs-on-resource", name = permission.name()));
        self.holds(permission, place).then_some(()).ok_or_else(lacking)
    }

    pub fn can_see(&self, model: &Model, path: &[Arc<ResourceFacts>]) -> bool {
        self.sees_all()
            || self.evaluator().allows_any(model.resource_permissions(), Place::at(path))
    }

    /// The path of a resource, whether or not the caller may see it.
    pub(crate) async fn path(&self, facts: Facts<'_>, key: Uuid) -> Result<Option<Path>> {
        let subjects = self.accountable().flat_map(|by| by.evaluator().subject_ids());
        facts.path(key, Some(&Vec::from_iter(subjects))).await
    }

    /// The caller and, for an API key, its creator. Neither may hand out or gain what they lack, or
    /// a user could do through their key what they may not do themselves.
    pub fn accountable(&self) -> impl Iterator<Item = &ResourceAccess> {
        [self].into_iter().chain(self.0.creator.as_deref())
    }

    /// The path of a resource. One that the caller can't see gets the same 404 as a missing one.
    pub(crate) async fn find(&self, facts: Facts<'_>, key: Uuid) -> Result<Path> {
        let path = self.path(facts, key).await?;
        path.filter(|path| self.can_see(facts.model(), path)).ok_or_else(|| self.not_found())
    }

    pub fn not_found(&self) -> Error {
        self.in_space().map_or_else(
            |hidden| hidden,
            |_| Error::new(Code::NotFound, message!("no-such-resource")),
        )
    }

    /// The caller's rights in the tenant of the space.
    pub(crate) async fn in_tenant(&self, facts: Facts<'_>) -> Result<Option<Granted<CanView>>> {
        let Some(tenant) = facts.resolve_space(self.space().tenant()).await? else {
            return Ok(None);
        };
        facts.access_to(&self.0.principal, tenant, self.evaluator().in_space.now).await
    }

    /// The caller's evaluator at a later time, once the roles that end before it have ended.
    pub fn evaluator_at(&self, model: &Model, time: Timestamp) -> ResourceEvaluator {
        let mut then = self.evaluator().clone();
        then.in_space.now = time;
        let Some(holder) = &self.0.holder else { return then };
        let grants = holder.grants(model, self.space(), time);
        match (&mut then.in_space.subject, then.in_space.limits.scopes) {
            (Subject::User(rights), _) => {
                rights.grants = grants;
                then.grantee = holder.clone().as_of(time).grantee_in(self.space().tenant());
            }
            (subject, Some(scopes)) => {
                *subject = Subject::api_key(model, scopes, grants.permissions())
            }
            (_, None) => {}
        }
        then
    }

    /// The first time from now on at which `suffices` is false, as the caller's timed roles and
    /// their grants on these resources end.
    pub fn first_lapse<'a>(
        &self,
        model: &Model,
        nodes: impl IntoIterator<Item = &'a Arc<ResourceFacts>>,
        suffices: impl Fn(&ResourceEvaluator) -> bool,
    ) -> Option<Timestamp> {
        let (now, own) = (self.evaluator().in_space.now, self.evaluator().subject_ids());
        let grants = nodes.into_iter().flat_map(|node| &node.grants);
        let timed =
            grants.filter_map(|grant| grant.expires_at.filter(|_| own.contains(&grant.subject)));
        let mut instants = Vec::from_iter(timed.filter(|end| *end > now));
        instants
            .extend(self.0.holder.iter().flat_map(|user| user.changes_after(self.space(), now)));
        instants.sort_unstable();
        instants.dedup();
        instants.into_iter().find(|time| !suffices(&self.evaluator_at(model, *time)))
    }
}

impl UserPrincipal {
    pub async fn resource_evaluator(
        &self,
        facts: Facts<'_>,
        space: &ResolvedSpace,
        now: Timestamp,
    ) -> Result<ResourceEvaluator> {
        let in_space = self.evaluator(facts, space, now).await?;
        Ok(space.resource_evaluator(in_space, self.grantee_in(space.tenant())))
    }
}

impl ResolvedSpace {
    fn resource_evaluator(
        &self,
        in_space: Evaluator,
        grantee: Option<Grantee>,
    ) -> ResourceEvaluator {
        ResourceEvaluator { in_space, grantee, public_sharing: self.tenant_facts().public_sharing }
    }

    pub fn evaluator_of_stranger(&self, now: Timestamp) -> ResourceEvaluator {
        ResourceEvaluator::of_stranger(self.is_suspended(), self.tenant_facts().public_sharing, now)
    }
}

impl Facts<'_> {
    /// Returns `None` if the key doesn't cover the space.
    pub(crate) async fn resource_evaluator_of_key(
        self,
        key: &PresentedKey,
        space: &ResolvedSpace,
        now: Timestamp,
    ) -> Result<Option<(ResourceEvaluator, Option<Arc<UserFacts>>)>> {
        let (id, resources_only) = (key.facts.id.0, key.facts.resources_only);
        Ok(self.key_evaluator(key, space, now).await?.map(|(in_space, creator)| {
            let grantee = Grantee { id, groups: None, resources_only };
            (space.resource_evaluator(in_space, Some(grantee)), creator.holder)
        }))
    }

    /// Returns `None` for a principal from outside the space's tenant.
    pub(super) async fn tenant_access(
        self,
        principal: &Principal,
        space: ResolvedSpace,
        now: Timestamp,
    ) -> Result<Option<TenantAccess>> {
        let found = match principal {
            Principal::Backend => Some((
                space.resource_evaluator(unrestricted(Subject::Backend, &space, now), None),
                None,
            )),
            Principal::Key(key) => self.resource_evaluator_of_key(key, &space, now).await?,
            Principal::User(user) => {
                let evaluator = user.resource_evaluator(self, &space, now).await?;
                let is_covered = user.confined_to().is_none_or(|only| only == space.tenant());
                let belongs = user.is_admin || evaluator.grantee.is_some() && is_covered;
                belongs.then(|| (evaluator, (!user.is_admin).then(|| user.facts.clone())))
            }
        };
        let Some((evaluator, holder)) = found else { return Ok(None) };
        let in_space = self.access_to(principal, space.clone(), now).await?;
        let creator = match holder.as_ref().filter(|_| matches!(principal, Principal::Key(_))) {
            Some(user) => self.access_of_creator(user.id, &space, now).await?,
            None => None,
        };
        let (principal, creator) = (principal.clone(), creator.map(Arc::new));
        Ok(Some(TenantAccess { space, principal, in_space, evaluator, holder, creator }))
    }

    async fn access_of_creator(
        self,
        user: UserId,
        space: &ResolvedSpace,
        now: Timestamp,
    ) -> Result<Option<ResourceAccess>> {
        let Some(Principal::User(user)) = self.principal_of(Some(user), space.id).await? else {
            return Ok(None);
        };
        Ok(Some(ResourceAccess(TenantAccess {
            space: space.clone(),
            in_space: None,
            evaluator: user.resource_evaluator(self, space, now).await?,
            holder: Some(user.facts.clone()),
            principal: Principal::User(user),
            creator: None,
        })))
    }

    /// The rights that `user` has now, for something that they did earlier or do in another space.
    /// `None` stands for the backend. They are judged as if the space weren't suspended.
    pub(crate) async fn resource_access_of(
        self,
        user: Option<UserId>,
        space: ResolvedSpace,
    ) -> Result<Option<ResourceAccess>> {
        let Some(principal) = self.principal_of(user, space.id).await? else { return Ok(None) };
        Ok(self.tenant_access(&principal, space, self.now()).await?.map(|mut access| {
            access.evaluator.in_space.space_suspended = false;
            ResourceAccess(access)
        }))
    }

    /// The rights in `space` of a caller who has `by` in that space or in its organization.
    pub(crate) async fn resource_access_beside<N>(
        self,
        by: &Granted<N>,
        space: ResolvedSpace,
    ) -> Result<Option<ResourceAccess>> {
        let is_same = by.space().id == space.id;
        let mut access = self.resource_access_of(by.user(), space).await?;
        // A key that the backend made has an owner's authority, which is less than the backend's.
        if let (Some(access), Authority::Member { user: None, grants }) =
            (&mut access, by.authority())
        {
            let grants: Grants =
                if is_same { grants.clone() } else { grants.in_projects(self.model()) };
            access.0.evaluator.in_space.subject =
                Subject::User(UserRights { grants, ..UserRights::default() });
        }
        Ok(access)
    }
}

fn unrestricted(subject: Subject, space: &ResolvedSpace, now: Timestamp) -> Evaluator {
    Evaluator {
        subject,
        limits: CredentialLimits::default(),
        space_suspended: space.is_suspended(),
        now,
    }
}

impl AuthContext {
    /// Authorizes a read by any member of the space's tenant.
    pub async fn in_tenant_of(&self, space: &SpaceRef) -> Result<TenantAccess> {
        let access = self.find_in_tenant(space).await?;
        turns::take().await;
        Ok(access)
    }

    /// Authorizes a read of a space's resources.
    pub async fn resources_in(&self, space: &SpaceRef) -> Result<ResourceAccess> {
        self.in_tenant_of(space).await?.for_resources()
    }

    pub(super) async fn find_in_tenant(&self, space: &SpaceRef) -> Result<TenantAccess> {
        let resolved =
            self.app.cache.resolve_named(SpaceName::at(space.level, &space.name)).await?;
        let access = self.tenant_access(resolved.ok_or_else(|| no_such(space.level))?).await?;
        access.inspect(|by| turns::in_tenant(by.space.tenant())).ok_or_else(|| no_such(space.level))
    }

    pub(crate) async fn tenant_access(&self, space: ResolvedSpace) -> Result<Option<TenantAccess>> {
        self.facts().tenant_access(&self.principal, space, self.now).await
    }

    /// Finds a resource for a read. What the caller holds on it now, they must still hold when the
    /// answer is sent.
    pub(crate) async fn find_resource(&self, by: &ResourceAccess, key: Uuid) -> Result<Path> {
        let path = by.find(self.facts(), key).await?;
        if turns::is_in_request() {
            let held = self.facts().model().resource_permissions().iter();
            let held = held.filter(|id| by.evaluator().allows(*id, Place::at(&path))).collect();
            let (auth, by) = (self.clone(), by.clone());
            turns::recheck_right(move || auth.clone().check_resource(by.clone(), key, held));
        }
        Ok(path)
    }

    async fn check_resource(
        self,
        earlier: ResourceAccess,
        key: Uuid,
        held: PermissionSet,
    ) -> Result<()> {
        let (facts, principal) = (self.facts(), self.present_principal().await?);
        let space = facts.resolve_space(earlier.space().id).await?;
        let by =
            facts.tenant_access(&principal, space.ok_or_else(|| earlier.not_found())?, self.now);
        let by = by.await?.ok_or_else(|| earlier.not_found())?.for_resources()?;
        let path = by.find(facts, key).await?;
        let holds_all = held.iter().all(|id| by.evaluator().allows(id, Place::at(&path)));
        match holds_all && by.sees_all() >= earlier.sees_all() {
            true => Ok(()),
            false => Err(Error::new(Code::Busy, message!("rights-changed"))),
        }
    }
}
