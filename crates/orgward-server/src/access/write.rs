//! The write path of an authenticated request. It takes the lock, authorizes the caller under that
//! lock, runs the operation, and records the change or its refusal in the audit log.

use orgward_core::action::Action;
use orgward_core::chain::Actor;
use orgward_core::ids::{ChainId, SpaceId, UserId, parse_uuid};
use orgward_core::model::Level;
use orgward_platform::audit::Event;
use orgward_platform::error::{Error, Result};
use uuid::Uuid;

use super::authorize::no_such;
use super::caller::PresentedCredential;
use super::erased::{AnyOperation, AnyValue, erase, restore};
use super::facts::{Credential, UserFacts};
use super::locks::Lock;
use super::requirement::{CanView, Requirement};
use super::tx::{Changed, Tx, transact};
use super::{
    AuthContext, CanCreateTenant, Granted, Principal, Privileged, ResolvedSpace, SelfAccess,
    SpaceRef, TenantAccess,
};
use crate::access::RefusalCap;

/// The resource that the audit entry names if a change in a space is refused.
pub(crate) enum AuditTarget {
    Space,
    Member(String),
    /// A resource type, and the id that the request gave.
    Item(&'static str, String),
    /// One of the app's resources, as `type:id`.
    Resource(String),
}

impl AuditTarget {
    pub(crate) fn member(name: &str) -> AuditTarget {
        AuditTarget::Member(name.to_owned())
    }

    pub(crate) fn item(kind: &'static str, id: &str) -> AuditTarget {
        AuditTarget::Item(kind, id.to_owned())
    }
}

/// Decides what the audit entry says if a write is refused.
enum WriteScope {
    Space(ResolvedSpace, Action, AuditTarget),
    System(Action),
    Account(Action, UserId),
    NewTenant,
}

impl WriteScope {
    /// Changing the password and ending sessions stay allowed past the cap on refusals, because
    /// someone who has stolen a session could use the cap up.
    fn is_allowed_past_cap(&self) -> bool {
        use Action::{PasswordChanged, SessionRevoked, UserSignedOut};
        matches!(self, WriteScope::Account(PasswordChanged | SessionRevoked | UserSignedOut, _))
    }
}

impl AuthContext {
    /// Runs an operation on a space, if the caller meets the requirement `N` there.
    pub(crate) async fn change<N: Requirement, T: Send + 'static>(
        &self,
        space: &SpaceRef,
        action: Action,
        target: AuditTarget,
        operation: impl AsyncFnOnce(&Tx, Granted<N>) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        // Non-members are refused from the cache, without taking the tenant's lock.
        let resolved = self.find(space).await?.space().clone();
        let (id, level) = (resolved.id, resolved.level);
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            let by = view_under_lock(tx, &principal, id, level).await?;
            operation(tx, by.require_also()?).await
        });
        let lock = Lock::Tenant(resolved.tenant());
        restore(self.write(lock, WriteScope::Space(resolved, action, target), operation).await?)
    }

    /// Runs an operation on a space for any member of its tenant. The operation checks the rest.
    pub(crate) async fn change_in_tenant_of<T: Send + 'static>(
        &self,
        space: &SpaceRef,
        action: Action,
        target: AuditTarget,
        operation: impl AsyncFnOnce(&Tx, TenantAccess) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let resolved = self.find_in_tenant(space).await?.space().clone();
        let (id, level) = (resolved.id, resolved.level);
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            let space = tx.facts().resolve_space(id).await?.ok_or_else(|| no_such(level))?;
            let by = tx.facts().tenant_access(&principal, space, tx.now()).await?;
            operation(tx, by.ok_or_else(|| no_such(level))?).await
        });
        let lock = Lock::Tenant(resolved.tenant());
        restore(self.write(lock, WriteScope::Space(resolved, action, target), operation).await?)
    }

    /// Removes rows that no longer count, under the lock of a tenant that may have been deleted.
    /// It changes nobody's access, so it gets no audit entry.
    pub(crate) async fn clean_up<T: Send + 'static>(
        &self,
        tenant: SpaceId,
        work: impl AsyncFnOnce(&Tx) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.backend()?;
        let work = async move |tx: &Tx| tx.bookkeeping(work(tx)).await.map(Changed::nothing);
        transact(&self.app, Lock::Tenant(tenant), self.client_info.clone(), work).await
    }

    /// Runs an operation outside any tenant, such as on users or system keys. The caller must be
    /// the backend or a platform administrator.
    pub(crate) async fn change_system<T: Send + 'static>(
        &self,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, Privileged) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        self.change_as_privileged(Lock::System, action, operation).await
    }

    /// Like [`change_system`](Self::change_system), for a change that runs beside other changes to
    /// accounts. The operation must lock what it reads: see [`super::locks`].
    pub(crate) async fn change_accounts<T: Send + 'static>(
        &self,
        tenant: Option<SpaceId>,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, Privileged) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        self.change_as_privileged(Lock::accounts(tenant, None), action, operation).await
    }

    async fn change_as_privileged<T: Send + 'static>(
        &self,
        lock: Lock,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, Privileged) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        // Checked before locking. Otherwise any API key could fill the system chain with refusals,
        // and hold its lock.
        self.privileged()?;
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            operation(tx, principal.privileged()?).await
        });
        restore(self.write(lock, WriteScope::System(action), operation).await?)
    }

    /// Runs the operation that creates a tenant, and starts its chain.
    pub(crate) async fn change_new_tenant<T: Send + 'static>(
        &self,
        operation: impl AsyncFnOnce(&Tx, CanCreateTenant) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let tenant = SpaceId(self.app.clock.new_id());
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            operation(tx, principal.can_create_tenant(tenant)?).await
        });
        restore(self.write(Lock::NewTenant(tenant), WriteScope::NewTenant, operation).await?)
    }

    /// Runs an operation on the caller's own account, which is locked.
    pub(crate) async fn change_account<T: Send + 'static>(
        &self,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, SelfAccess) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        self.change_account_in(Vec::new(), action, operation).await
    }

    /// Like [`change_account`](Self::change_account), with these tenants locked too.
    pub(crate) async fn change_account_in<T: Send + 'static>(
        &self,
        tenants: Vec<SpaceId>,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, SelfAccess) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        self.change_as_self(Lock::accounts(tenants, self.user()), action, operation).await
    }

    /// Runs the operation that erases the caller's account, which may lock any tenant.
    pub(crate) async fn erase_account(
        &self,
        operation: impl AsyncFnOnce(&Tx, SelfAccess) -> Result<Changed<()>> + Send + 'static,
    ) -> Result<()> {
        self.change_as_self(Lock::System, Action::UserDeleted, operation).await
    }

    async fn change_as_self<T: Send + 'static>(
        &self,
        lock: Lock,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, SelfAccess) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let scope = WriteScope::Account(action, self.self_access()?.id);
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            operation(tx, principal.self_access()?).await
        });
        restore(self.write(lock, scope, operation).await?)
    }

    async fn write(
        &self,
        lock: Lock,
        scope: WriteScope,
        operation: AnyOperation<Principal>,
    ) -> Result<AnyValue> {
        if let Some(link) = self.setup_link() {
            let action =
                if let WriteScope::Space(_, action, _) = &scope { Some(*action) } else { None };
            link.check_may(&self.app, action).await?;
        }
        let cap = RefusalCap::of(&self.principal);
        // Past the cap, a caller can't attempt a change at all. Otherwise they could probe unrecorded.
        if !scope.is_allowed_past_cap() {
            cap.check(&self.app).await?;
        }
        let auth = self.clone();
        let work = async move |tx: &Tx| {
            let facts = match &scope {
                WriteScope::Space(space, ..) => tx.facts().only_in(space.id),
                _ => tx.facts(),
            };
            let principal = auth.reauthenticate(facts, tx.now()).await?;
            let (actor, key) = auth.actor(&principal, &scope);
            tx.set_actor(actor, key);
            tx.act_through(auth.setup_link().cloned());
            // A refusal of the backend is a bug in the app, so it gets no entry in a customer's
            // log.
            let outcome = match principal {
                Principal::Backend => Ok(operation(tx, principal).await?),
                _ => tx.savepoint(operation(tx, principal)).await?,
            };
            tx.record_outcome(outcome, cap, async |error| refused_event(tx, scope, error).await)
                .await
        };
        transact(&self.app, lock, self.client_info.clone(), work).await?
    }

    /// The actor for the audit log, and the id and name of the key that the request presented.
    fn actor(&self, principal: &Principal, scope: &WriteScope) -> (Actor, Option<(Uuid, String)>) {
        let key = match &self.presented {
            PresentedCredential::Key(credential, _) => Some(match &**credential {
                Credential::System(key) => (key.id.0, key.name.clone()),
                Credential::Space(key) => (key.id.0, key.name.clone()),
            }),
            PresentedCredential::Token(_)
            | PresentedCredential::SetupLink(_)
            | PresentedCredential::Nothing => None,
        };
        let key_id = key.as_ref().map(|(id, _)| *id);
        let (kind, id, via) = match principal {
            Principal::Backend if key.is_none() => ("operator", None, None),
            Principal::Backend => ("system_key", key_id, None),
            Principal::User(user) => ("user", Some(user.id.0), key_id),
            Principal::Key(_) => ("api_key", key_id, None),
        };
        let is_admin = matches!(principal, Principal::User(user) if user.is_admin);
        let platform_admin = is_admin && !matches!(scope, WriteScope::Account(..));
        (Actor { kind: kind.to_owned(), id, via, platform_admin }, key)
    }
}

/// Checks again that the caller can see the space, which may have changed before the lock was granted.
async fn view_under_lock(
    tx: &Tx,
    principal: &Principal,
    id: SpaceId,
    level: Level,
) -> Result<Granted<CanView>> {
    let space = tx.facts().resolve_space(id).await?.ok_or_else(|| no_such(level))?;
    tx.facts().access_to(principal, space, tx.now()).await?.ok_or_else(|| no_such(level))
}

/// The audit event for a failed attempt, if the failure is a refusal. An event in a space never
/// names a non-member as its target.
async fn refused_event(tx: &Tx, scope: WriteScope, error: &Error) -> Result<Option<Event>> {
    if !error.is_refusal() {
        return Ok(None);
    }
    let event = match scope {
        WriteScope::NewTenant => return Ok(None),
        WriteScope::System(action) => Event::new(action, "system", ChainId::SYSTEM),
        WriteScope::Account(action, user) => Event::on_user(action, user),
        WriteScope::Space(space, action, target) => {
            let on_target = match target {
                AuditTarget::Space => None,
                AuditTarget::Item(kind, id) => {
                    parse_uuid(&id).map(|id| Event::new(action, kind, id))
                }
                AuditTarget::Resource(name) => Some(Event::new(action, "resource", name)),
                AuditTarget::Member(name) => match UserFacts::id_named(tx, &name).await? {
                    Some(user) => tx.facts().only_in(space.id).user(user).await?,
                    None => None,
                }
                .filter(|user| user.role_in(space.id).is_some())
                .map(|user| Event::on_user(action, user.id)),
            };
            let event =
                on_target.unwrap_or_else(|| Event::new(action, space.level.name(), space.id));
            event.in_space(space.tenant(), space.id)
        }
    };
    Ok(Some(event))
}
