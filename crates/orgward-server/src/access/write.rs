//! The write path of an authenticated call: lock, judge the caller under that lock, run, and record
//! the change or its refusal.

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
use super::requirement::{CanView, Requirement};
use super::tx::{Changed, Lock, Tx, transact};
use super::{
    AuthContext, CanCreateTenant, Granted, Principal, Privileged, ResolvedSpace, SelfAccess,
    SpaceRef, UserCredential,
};
use crate::access::RefusalCap;

/// What a change in a space is aimed at, for its audit entry if it is refused.
pub(crate) enum AuditTarget {
    Space,
    Member(String),
    /// A resource type, and the id that the request gave.
    Item(&'static str, String),
}

impl AuditTarget {
    pub(crate) fn member(name: &str) -> AuditTarget {
        AuditTarget::Member(name.to_owned())
    }

    pub(crate) fn item(kind: &'static str, id: &str) -> AuditTarget {
        AuditTarget::Item(kind, id.to_owned())
    }
}

/// Whose lock a write takes, and what its entry says if it is refused.
enum Scope {
    Space(ResolvedSpace, Action, AuditTarget),
    System(Action),
    Account(Action, UserId),
    NewTenant(SpaceId),
}

impl Scope {
    /// These stay open past the cap on refusals, which a thief of a sign-in could use up.
    fn is_allowed_past_cap(&self) -> bool {
        use Action::{PasswordChanged, SessionRevoked, UserSignedOut};
        matches!(self, Scope::Account(PasswordChanged | SessionRevoked | UserSignedOut, _))
    }
}

impl AuthContext {
    /// Runs an operation on a space, for a caller who holds `N` there.
    pub(crate) async fn change<N: Requirement, T: Send + 'static>(
        &self,
        space: &SpaceRef,
        action: Action,
        target: AuditTarget,
        operation: impl AsyncFnOnce(&Tx, Granted<N>) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        // Strangers are turned away from memory, without taking the tenant's lock.
        let resolved = self.find(space).await?.space().clone();
        let (id, level) = (resolved.id, resolved.level);
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            let by = view_under_lock(tx, &principal, id, level).await?;
            operation(tx, by.require_also()?).await
        });
        restore(self.write(Scope::Space(resolved, action, target), operation).await?)
    }

    /// Runs an operation on users or system keys.
    pub(crate) async fn change_system<T: Send + 'static>(
        &self,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, Privileged) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        // Or any key could fill the system's chain with refusals, and hold its lock.
        self.privileged()?;
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            operation(tx, principal.privileged()?).await
        });
        restore(self.write(Scope::System(action), operation).await?)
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
        restore(self.write(Scope::NewTenant(tenant), operation).await?)
    }

    /// Runs an operation on the caller's own account.
    pub(crate) async fn change_account<T: Send + 'static>(
        &self,
        action: Action,
        operation: impl AsyncFnOnce(&Tx, SelfAccess) -> Result<Changed<T>> + Send + 'static,
    ) -> Result<T> {
        let scope = Scope::Account(action, self.self_access()?.id);
        let operation = erase(async move |tx: &Tx, principal: Principal| {
            operation(tx, principal.self_access()?).await
        });
        restore(self.write(scope, operation).await?)
    }

    async fn write(&self, scope: Scope, operation: AnyOperation<Principal>) -> Result<AnyValue> {
        let lock = match &scope {
            Scope::Space(space, ..) => Lock::Existing(ChainId::of_tenant(space.tenant())),
            Scope::System(_) | Scope::Account(..) => Lock::Existing(ChainId::SYSTEM),
            Scope::NewTenant(tenant) => Lock::New(ChainId::of_tenant(*tenant)),
        };
        let cap = match &self.principal {
            Principal::Key(key) => RefusalCap::Caller(key.facts.id.0, None),
            Principal::User(user) => match &user.credential {
                UserCredential::Session(session) => {
                    RefusalCap::Caller(user.id.0, session.confined_to())
                }
                UserCredential::SystemKey | UserCredential::NotCalling => RefusalCap::Uncapped,
            },
            Principal::Backend => RefusalCap::Uncapped,
        };
        // Past the cap a caller can't try any change, so none of their refusals goes unrecorded.
        if !scope.is_allowed_past_cap() {
            cap.check(&self.app).await?;
        }
        let auth = self.clone();
        let work = async move |tx: &Tx| {
            let principal = auth.reauthenticate(tx.facts(), tx.now()).await?;
            let (actor, key) = auth.actor(&principal, &scope);
            tx.set_actor(actor, key);
            // What the backend is refused is a bug in the app, and no event in a customer's log.
            let outcome = match principal {
                Principal::Backend => Ok(operation(tx, principal).await?),
                _ => tx.savepoint(operation(tx, principal)).await?,
            };
            tx.record_outcome(outcome, cap, async |error| refused_event(tx, scope, error).await)
                .await
        };
        transact(&self.app, lock, self.client_info.clone(), work).await?
    }

    /// Who is behind the call, and the id and name of the key that they presented.
    fn actor(&self, principal: &Principal, scope: &Scope) -> (Actor, Option<(Uuid, String)>) {
        let key = match &self.presented {
            PresentedCredential::Key(credential, _) => Some(match &**credential {
                Credential::System(key) => (key.id.0, key.name.clone()),
                Credential::Space(key) => (key.id.0, key.name.clone()),
            }),
            PresentedCredential::Token(_) | PresentedCredential::Nothing => None,
        };
        let key_id = key.as_ref().map(|(id, _)| *id);
        let (kind, id, via) = match principal {
            Principal::Backend if key.is_none() => ("operator", None, None),
            Principal::Backend => ("system_key", key_id, None),
            Principal::User(user) => ("user", Some(user.id.0), key_id),
            Principal::Key(_) => ("api_key", key_id, None),
        };
        let is_admin = matches!(principal, Principal::User(user) if user.is_admin);
        let platform_admin = is_admin && !matches!(scope, Scope::Account(..));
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

/// The entry for a failed attempt, if it gets one. It names no one from outside the space.
async fn refused_event(tx: &Tx, scope: Scope, error: &Error) -> Result<Option<Event>> {
    if !error.is_refusal() {
        return Ok(None);
    }
    let event = match scope {
        Scope::NewTenant(_) => return Ok(None),
        Scope::System(action) => Event::new(action, "system", ChainId::SYSTEM),
        Scope::Account(action, user) => Event::on_user(action, user),
        Scope::Space(space, action, target) => {
            let aimed = match target {
                AuditTarget::Space => None,
                AuditTarget::Item(kind, id) => {
                    parse_uuid(&id).map(|id| Event::new(action, kind, id))
                }
                AuditTarget::Member(name) => match UserFacts::id_named(tx, &name).await? {
                    Some(user) => tx.facts().user(user).await?,
                    None => None,
                }
                .filter(|user| user.role_in(space.id).is_some())
                .map(|user| Event::on_user(action, user.id)),
            };
            let event = aimed.unwrap_or_else(|| Event::new(action, space.level.name(), space.id));
            event.within(space.tenant(), space.id)
        }
    };
    Ok(Some(event))
}
