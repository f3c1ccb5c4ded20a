//! Admits a user whom an identity provider has asserted: their account, membership and session.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Authority;
use orgward_core::model::{Model, Role};
use orgward_core::session::SsoSession;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name, Status, SystemRole};
use orgward_platform::message;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::confirmation::Pending;
use super::flow::{Outcome, failure, refusal};
use super::identities::{self, Match, ProviderId};
use super::reach::Reach;
use super::replacement::Replacement;
use super::{Connection, create_account, default_role, enrol, follow_provider, groups, store};
use crate::access::facts::SpaceFacts;
use crate::access::{Changed, RefusalCap, Tx};
use crate::features::members::MembershipGuard;
use crate::features::scim::Provisioned;
use crate::features::sealed::Authentic;
use crate::features::sign_in::{self, FirstFactor};
use crate::features::users::User;
use crate::features::{invitations, members, scim, spaces};

/// A user whom the tenant's provider has asserted, with an email in one of the tenant's domains.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct AssertedUser {
    pub id: Option<ProviderId>,
    pub email: Email,
    pub name: Option<Name>,
    /// The request under which the groups of the response are kept.
    pub request: Option<Uuid>,
    pub next: String,
    /// An unused tenant that the user has agreed to give up, and that the transaction has locked.
    #[serde(skip)]
    pub replaces: Option<SpaceId>,
    /// The account whose link to the provider the user has just confirmed.
    #[serde(skip)]
    pub confirmed_as: Option<UserId>,
}

/// Signs the user in, or records the reason for the refusal in the audit log.
pub(super) async fn sign_in_asserted(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: Connection,
    asserted: Result<AssertedUser>,
) -> Result<Changed<Result<Outcome>>> {
    let found = match &asserted {
        Ok(asserted) => identities::find(tx, &connection, asserted).await?,
        Err(_) => None,
    };
    // Name the user only if they have an account, since only an account's personal data can be
    // erased from the audit log later.
    let event = match &found {
        Some((user, _)) => signed_in(tenant, user),
        None => connection.event(Action::SsoSignedIn),
    };
    let admitted = async { admit(tx, tenant, connection, asserted?, found).await };
    let outcome = tx.savepoint(admitted).await?;
    let cap = RefusalCap::of_provider(tenant.id);
    let shown = |error: Error| match error.code.status() >= 500 {
        true => error,
        false => as_shown(tx.model(), &error),
    };
    let recorded = tx.record_outcome(outcome, cap, async |_| Ok(Some(event))).await;
    Ok(recorded.map_err(shown)?.map(|outcome| outcome.map_err(shown)))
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

fn signed_in(tenant: &SpaceFacts, user: &User) -> Event {
    Event::on_user(Action::SsoSignedIn, user.id).in_space(tenant.id, tenant.id)
}

async fn admit(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: Connection,
    asserted: AssertedUser,
    found: Option<(User, Match)>,
) -> Result<Changed<Outcome>> {
    let mut events = Vec::new();
    let (user, quality) = match found {
        Some((user, _)) if user.status == Status::Suspended => {
            return Err(failure(message!("account-suspended")));
        }
        Some(found) => found,
        None => {
            let created =
                create_account(tx, tenant.id, asserted.email.clone(), asserted.name.clone())
                    .await?;
            (created.move_events_into(&mut events), Match::Same)
        }
    };
    let role = MembershipGuard::new(tx, tenant)?.highest_role_of(user.id).await?;
    let is_covered = role.as_ref().is_none_or(|role| connection.covers_role(tx.app(), role));
    let is_matched = match quality {
        Match::Same => true,
        // The holder of a SCIM token could have given the record an address of their own, before
        // its member was made an owner.
        Match::ByScim => {
            let top = MembershipGuard::new(tx, tenant)?.top_role();
            role.as_ref().is_none_or(|role| role.id != top.id)
        }
        Match::OtherId => false,
    };
    let confirmed =
        quality == Match::Same && store::has_confirmed(tx, user.id, &connection).await?;
    let needs_no_confirmation = is_matched
        && is_covered
        && user.is_known_to(tenant.id)
        && user.system_role != SystemRole::Admin;
    if !confirmed && !needs_no_confirmation {
        let asked = Event::on_user(Action::SsoLinkRequested, user.id)
            .with("sso_tenant_id", serde_json::json!(tenant.id));
        let pending = Pending::new(tx.app(), &connection, &user, asserted)?;
        return mark_tested(tx, connection)
            .await
            .map(|()| Changed::new(Outcome::Unconfirmed(Authentic(pending)), asked));
    }
    if role.is_none() {
        let role = newcomers_role(tx, tenant, &connection, &user).await?;
        match spaces::unused_tenant_of(tx.app(), tx, user.id).await? {
            Some(unused) if asserted.replaces == Some(unused.id) => {
                events.extend(spaces::delete_unused(tx, user.id, &unused).await?);
            }
            Some(_) => {
                let cause = failure(message!("sso-asked-to-replace-tenant"));
                let question = Replacement(Pending::new(tx.app(), &connection, &user, asserted)?);
                let cap = RefusalCap::Caller(user.id.0, Some(tenant.id));
                let entry = tx.refusal(signed_in(tenant, &user), &cause, cap).await.ok_or(cause)?;
                return Ok(Changed::new(Outcome::HasUnusedTenant(Authentic(question)), entry));
            }
            None => members::check_has_no_other_tenant(tx, user.id, tenant.id).await?,
        }
        events.extend(join(tx, tenant, &connection, &user, role.as_deref()).await?);
    }
    if quality == Match::ByScim {
        store::forget_confirmation(tx, user.id, tenant.id).await?;
    }
    identities::bind(tx, &connection, user.id, asserted.id.as_ref()).await?;
    let user = match is_covered {
        true => copy_changes(tx, tenant, user, &asserted).await?.move_events_into(&mut events),
        false => user,
    };
    events.extend(groups::sync(tx, &connection, asserted.request, user.id).await?);
    // A new address has discarded the confirmation.
    let confirmed = confirmed && store::has_confirmed(tx, user.id, &connection).await?;
    let sso = SsoSession { tenant: tenant.id, max_role: connection.max_role.clone(), confirmed };
    let tokens = sign_in::finish(tx, user.id, FirstFactor::Sso(sso), None)
        .await?
        .move_events_into(&mut events);
    events.push(signed_in(tenant, &user));
    mark_tested(tx, connection).await?;

    Ok(Changed::with_events(Outcome::SignedIn(tokens), events))
}

/// Copies what has changed at the provider since the last sign-in. What hasn't changed there may
/// have been changed here, by the user or by SCIM, and stays.
async fn copy_changes(
    tx: &Tx,
    tenant: &SpaceFacts,
    user: User,
    asserted: &AssertedUser,
) -> Result<Changed<User>> {
    let (known, mut events) = (identities::of(tx, tenant.id, user.id).await?, Vec::new());
    let email = Some(&asserted.email).filter(|email| known.email.as_ref() != Some(email));
    let name = match (&known.name, &asserted.name) {
        (Some(old), Some(new)) if old != new => Some(new.clone()),
        (None, new) => user.display_name.clone().or(new.clone()),
        _ => user.display_name.clone(),
    };
    let user =
        follow_provider(tx, tenant.id, user, email, name).await?.move_events_into(&mut events);
    // An address that the account couldn't take is tried again at the next sign-in.
    let email = if user.email == asserted.email { Some(&user.email) } else { known.email.as_ref() };
    let name = asserted.name.as_ref().or(known.name.as_ref());
    identities::remember(tx, tenant.id, user.id, email, name).await?;
    Ok(Changed::with_events(user, events))
}

/// The role that a new member gets, or `None` if the user can join only through an invitation.
async fn newcomers_role(
    tx: &Tx,
    tenant: &SpaceFacts,
    connection: &Connection,
    user: &User,
) -> Result<Option<Arc<Role>>> {
    let is_wanted = match scim::retry(tx, tenant.id, user).await? {
        Provisioned::Deactivated => return Err(failure(message!("sso-deactivated"))),
        Provisioned::Active => true,
        Provisioned::No => connection.auto_provision,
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
    let ceiling = Reach::named(tx.model(), tenant.level, &connection.max_role).rank();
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
