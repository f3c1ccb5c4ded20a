//! Admits a user whom an identity provider has asserted: their account, membership and session.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::SpaceId;
use orgward_core::membership::Authority;
use orgward_core::model::{Model, Role};
use orgward_core::session::SsoSession;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name, Status, SystemRole};
use orgward_platform::message;
use serde::{Deserialize, Serialize};

use super::confirmation::Pending;
use super::flow::{Outcome, failure, refusal};
use super::replacement::Replacement;
use super::sealed::Authentic;
use super::{Connection, create_account, default_role, enrol, store};
use crate::access::facts::SpaceFacts;
use crate::access::{Changed, RefusalCap, Roles, Tx};
use crate::features::users::{self, User};
use crate::features::{invitations, members, scim, sessions, spaces};

/// A user whom the tenant's provider has asserted, with an email in one of the tenant's domains.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct AssertedUser {
    pub email: Email,
    pub name: Option<Name>,
    pub next: String,
    /// An unused tenant that the user has agreed to give up, and that the transaction has locked.
    #[serde(skip)]
    pub replaces: Option<SpaceId>,
}

/// Signs the user in, or records the reason for the refusal in the audit log.
pub(super) async fn sign_in_asserted(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: Connection,
    asserted: Result<AssertedUser>,
) -> Result<Changed<Result<Outcome>>> {
    let mut event = connection.event(Action::SsoSignedIn);
    // Name the user only if they have an account, since only an account's personal data can be
    // erased from the audit log later.
    if let Ok(asserted) = &asserted
        && let Some(user) = users::with_email(tx, &asserted.email).await?
    {
        event = Event::on_user(Action::SsoSignedIn, user.id).in_space(tenant.id, tenant.id);
    }
    let outcome = tx.savepoint(async { admit(tx, tenant, connection, asserted?).await }).await?;
    let recorded =
        tx.record_outcome(outcome, RefusalCap::Uncapped, async |_| Ok(Some(event))).await?;
    Ok(recorded.map(|outcome| outcome.map_err(|error| as_shown(tx.model(), &error))))
}

/// The error that the user sees. The cause of a refusal goes only to the tenant's audit log, unless
/// the user alone can fix it.
fn as_shown(model: &Model, error: &Error) -> Error {
    if error.code != Code::OneTenant {
        return refusal();
    }
    let noun = model.levels()[0].label.to_lowercase();
    failure(message!("sso-one-tenant", noun))
}

async fn admit(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: Connection,
    asserted: AssertedUser,
) -> Result<Changed<Outcome>> {
    let mut events = Vec::new();
    let user = match users::with_email(tx, &asserted.email).await? {
        Some(user) if user.status == Status::Suspended => {
            return Err(failure(message!("account-suspended")));
        }
        Some(user) => user,
        None => create_account(tx, tenant.id, asserted.email.clone(), asserted.name.clone())
            .await?
            .move_events_into(&mut events),
    };
    let (member, confirmed) = (
        members::find_in(tx, tenant.id, user.id).await?,
        store::has_confirmed(tx, user.id, &connection).await?,
    );
    let is_covered = match &member {
        Some(member) => connection.covers_role(
            tx.app(),
            &*Roles::find(tx, tx.model(), tenant.id, tenant.level, &member.role).await?,
        ),
        None => true,
    };
    if !confirmed
        && (!is_covered || !user.is_known_to(tenant.id) || user.system_role == SystemRole::Admin)
    {
        let asked = Event::on_user(Action::SsoLinkRequested, user.id)
            .with("sso_tenant_id", serde_json::json!(tenant.id));
        let pending = Pending::new(tx.app(), &connection, user.id, asserted)?;
        return mark_tested(tx, connection)
            .await
            .map(|()| Changed::new(Outcome::Unconfirmed(Authentic(pending)), asked));
    }
    if member.is_none() {
        let role = newcomers_role(tx, tenant, &connection, &user).await?;
        match spaces::unused_tenant_of(tx.app(), tx, user.id).await? {
            Some(unused) if asserted.replaces == Some(unused.id) => {
                events.extend(spaces::delete_unused(tx, user.id, &unused).await?);
            }
            Some(_) => {
                let cause = failure(message!("sso-asked-to-replace-tenant"));
                let asked =
                    Event::on_user(Action::SsoSignedIn, user.id).in_space(tenant.id, tenant.id);
                let question = Replacement(Pending::new(tx.app(), &connection, user.id, asserted)?);
                let entry = tx.refusal(asked, &cause, RefusalCap::Uncapped).await;
                return Ok(Changed::with_events(
                    Outcome::HasUnusedTenant(Authentic(question)),
                    entry,
                ));
            }
            None => members::check_has_no_other_tenant(tx, user.id, tenant.id).await?,
        }
        events.extend(join(tx, tenant, &connection, &user, role.as_deref()).await?);
    }
    let sso = SsoSession { tenant: tenant.id, max_role: connection.max_role.clone(), confirmed };
    let tokens = sessions::start_through(tx, user.id, sso).await?.move_events_into(&mut events);
    events.push(Event::on_user(Action::SsoSignedIn, user.id).in_space(tenant.id, tenant.id));
    mark_tested(tx, connection).await?;
    tx.attribute_to(user.id);
    Ok(Changed::with_events(Outcome::SignedIn(tokens), events))
}

/// The role that a new member gets, or `None` if the user can join only through an invitation.
async fn newcomers_role(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: &Connection,
    user: &User,
) -> Result<Option<Arc<Role>>> {
    let is_wanted = match scim::retry(tx, tenant.id, user).await? {
        Some(false) => return Err(failure(message!("sso-deactivated"))),
        is_active => is_active.is_some() || connection.auto_provision,
    };
    let role = if is_wanted { Some(default_role(tx, tenant).await?) } else { None };
    if role.as_ref().is_some_and(|role| !connection.covers_role(tx.app(), role)) {
        return Err(failure(message!("sso-default-role-too-high")));
    }
    if role.is_none() && invitations::pending_within(tx, tenant.id, &user.email).await?.is_empty() {
        return Err(not_invited());
    }
    Ok(role)
}

async fn join(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: &Connection,
    user: &User,
    role: Option<&Role>,
) -> Result<Vec<Event>> {
    // The authority is unbounded, because the default role was authorized when it was chosen, and
    // an invitation is authorized against its sender.
    let ceiling = tx
        .model()
        .role_named(tenant.level, &connection.max_role)
        .map_or(i64::MIN, |role| role.rank);
    let events = enrol(tx, tenant, &Authority::Unbounded, ceiling, user, role).await?;
    if events.is_empty() { Err(not_invited()) } else { Ok(events) }
}

fn not_invited() -> Error {
    failure(message!("sso-not-invited"))
}

pub(super) async fn mark_tested(tx: &Tx, connection: Connection) -> Result<()> {
    if connection.tested_at.is_some() {
        return Ok(());
    }
    store::save(tx, &Connection { tested_at: Some(tx.now()), ..connection }).await
}
