//! Sharing with someone outside the tenant. The grant waits with their invitation.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Builtin;
use orgward_core::resources::SubjectType;
use orgward_core::time::{Duration, Timestamp, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::db::expiry::Expiring;
use orgward_platform::db::params;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::Email;
use orgward_platform::message;
use serde_json::{Value, json};

use super::subject::Subject;
use super::{ResourceGrant, may_give, store};
use crate::access::{Changed, ResourceAccess, Tx};
use crate::features::invitations::{self, Invitation, NewInvitation, SentInvitation};
use crate::features::{members, users};

/// The grants whose invitation can no longer be accepted. The cache never held them.
pub const EXPIRING: Expiring = Expiring {
    table: "resource_grants",
    key: "id",
    is_old: "subject_type = 'invitation' AND NOT EXISTS (SELECT 1 FROM invitations i WHERE i.id = subject_id
        AND i.accepted_at IS NULL AND i.revoked_at IS NULL AND i.expires_at > $1)",
    kept: Duration::from_seconds(0),
};

/// The subject that stands for an address with a pending invitation to the tenant.
pub(super) async fn invited(tx: &Tx, tenant: SpaceId, email: &Email) -> Result<Option<Subject>> {
    let pending = invitations::pending_to(tx, tenant, email).await?.pop();
    Ok(pending.map(|invitation| Subject::new(SubjectType::Invitation, invitation.id.0)))
}

/// Invites an address in the tenant's guest role, unless it has been invited already.
pub(super) async fn invite(
    tx: &Tx,
    by: &ResourceAccess,
    email: Email,
) -> Result<Changed<(Subject, Option<SentInvitation>)>> {
    let tenant = by.space().tenant_facts();
    let Some(guest) = members::rules(tx.model(), tenant.level)?.guest_role else {
        return Err(Error::invalid("subject", message!("not-in-tenant")));
    };
    let inviter = by.in_tenant(tx.facts()).await?.filter(|by| by.holds(Builtin::MembersInvite));
    let inviter =
        inviter.ok_or_else(|| Error::forbidden(message!("sharing-outside-needs-invite")))?;
    if let Some(subject) = invited(tx, tenant.id, &email).await? {
        return Ok(Changed::nothing((subject, None)));
    }
    let role = Some(tx.model().role(guest).name.clone());
    let new = NewInvitation { email, display_name: None, role, membership_expires_at: None };
    let sent = invitations::create_in_tx(tx, inviter.require_also()?, new).await?;
    Ok(sent.map(|sent| (Subject::new(SubjectType::Invitation, sent.invitation.id.0), Some(sent))))
}

/// Judges again the grants that waited with an invitation, and hands those that stand to `user`.
pub(crate) async fn activate(tx: &Tx, invitation: &Invitation, user: UserId) -> Result<Vec<Event>> {
    let waiting = store::all().filter("g.subject_id = ?", params![invitation.id]);
    let waiting: Vec<ResourceGrant> = waiting.fetch(tx, "g.created_at, g.id", u32::MAX).await?;
    // Whoever sent the invitation last holds a link to it, and could have used that themselves.
    let may_be_sender = !waiting.is_empty() && !users::find(tx, user).await?.email_verified;
    let mut events = Vec::new();
    for grant in waiting {
        let mut end = judged_end(tx, &grant, grant.created_by).await?;
        if may_be_sender && invitation.invited_by != grant.created_by {
            let of_sender = judged_end(tx, &grant, invitation.invited_by).await?;
            end = end.zip(of_sender).map(|(one, other)| earlier_end(one, other));
        }
        let stands_already =
            store::matching(tx, grant.on.1, &Subject::user(user), &grant.role).await?.is_some();
        let Some(expires_at) = end.filter(|_| !stands_already) else {
            events.push(grant.delete(tx).await?.with("reason", json!("lapsed")));
            continue;
        };
        store::set_user(tx, grant.id, user, expires_at).await?;
        let grant = ResourceGrant { to: Subject::user(user), expires_at, ..grant };
        let event = grant.event(Action::GrantCreated).with("invitation_id", json!(invitation.id));
        events.push(event.before_after(Value::Null, grant.audit_values()));
    }
    Ok(events)
}

/// When the grant would end if `giver` made it now. The outer `None` says that they couldn't.
async fn judged_end(
    tx: &Tx,
    grant: &ResourceGrant,
    giver: Option<UserId>,
) -> Result<Option<Option<Timestamp>>> {
    let (facts, model) = (tx.facts_in(grant.tenant), tx.model());
    let Some(space) = facts.resolve_space(grant.space_id).await? else { return Ok(None) };
    let Some(by) = facts.resource_access_of(giver, space).await? else { return Ok(None) };
    let Some(path) = by.path(facts, grant.on.1).await? else { return Ok(None) };
    let role = model.resource_type(path[0].kind).role_named(&grant.role);
    let role =
        role.filter(|role| may_give(by.evaluator(), role, &path) && !grant.has_expired(tx.now()));
    Ok(role.map(|role| {
        earlier_end(
            grant.expires_at,
            by.first_lapse(model, &path, |then| may_give(then, role, &path)),
        )
    }))
}
