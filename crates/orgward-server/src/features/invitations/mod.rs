//! Invitations: offers of membership that the invitee has to accept.

mod acceptance;
pub mod api;
pub mod declining;
mod lapse;
pub mod links;
pub mod page_limit;
mod sending;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{ChainId, InvitationId, SpaceId, UserId, parse_uuid};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Role};
use orgward_core::time::{Timestamp, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
pub use orgward_platform::mail::outbox::DeliveryStatus;
use orgward_platform::mail::outbox::{self};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

pub use self::acceptance::{Accepted, InvitationPreview, InvitationToken, preview};
pub(crate) use self::acceptance::{
    PendingJoins, accept, by_id, by_token, one_tenant, tenant_of, tenant_of_token, waiting_for,
};
pub(crate) use self::lapse::count_lapsed;
pub use self::sending::SentInvitation;
pub(super) use self::store::rename_role;
pub(crate) use self::store::{EXPIRING, pending_to};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::MembersInvite;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, Roles, SpaceRef, Tx};
use crate::features::members::{self, Member, MembershipGuard};
use crate::features::resources::grants;
use crate::features::sign_in::rules;
use crate::features::users;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum InvitationStatus {
    #[default]
    Pending,
    Accepted,
    Revoked,
    Expired,
    Declined,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Invitation {
    #[schema(example = "invitation")]
    object: &'static str,
    pub id: InvitationId,
    pub space_id: SpaceId,
    #[serde(skip)]
    pub tenant: SpaceId,
    pub email: Email,
    /// The name that the invitee is offered when they sign up.
    pub display_name: Option<Name>,
    pub role: String,
    pub status: InvitationStatus,
    /// Whether the invitation is pending, but its inviter can no longer grant its role. It can't be
    /// accepted until someone who can grant the role resends it.
    pub needs_resend: bool,
    /// The user who last sent the invitation, or the creator of the API key that sent it. `null` if
    /// the backend sent it.
    pub invited_by: Option<UserId>,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    /// When the membership that is offered ends.
    pub membership_expires_at: Option<Timestamp>,
    pub accepted_at: Option<Timestamp>,
    /// When it was revoked or declined.
    pub revoked_at: Option<Timestamp>,
    /// The delivery status of the latest invitation email. `null` if there is no email.
    pub delivery: Option<Delivery>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Delivery {
    pub status: DeliveryStatus,
    /// Why the last attempt failed.
    pub error: Option<String>,
}

impl Invitation {
    fn event(&self, action: Action) -> Event {
        let event = Event::new(action, "invitation", self.id).in_space(self.tenant, self.space_id);
        Event { invitee: Some((self.id.0, self.email.to_string())), ..event }
    }

    fn audit_values(&self) -> serde_json::Value {
        let mut values = json!({"role": self.role, "invited_by": self.invited_by, "expires_at": self.expires_at});
        if let Some(end) = self.membership_expires_at {
            values["membership_expires_at"] = json!(end);
        }
        values
    }

    fn if_pending(self) -> Result<Invitation> {
        let (code, message) = match self.status {
            InvitationStatus::Pending => return Ok(self),
            InvitationStatus::Accepted => (Code::TokenSpent, message!("invitation-accepted")),
            InvitationStatus::Revoked => (Code::TokenRevoked, message!("invitation-revoked")),
            InvitationStatus::Declined => (Code::TokenRevoked, message!("invitation-declined")),
            InvitationStatus::Expired => (Code::TokenExpired, message!("invitation-expired")),
        };
        Err(Error::new(code, message))
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewInvitation {
    pub email: Email,
    /// A name to offer the invitee when they sign up. An existing account keeps its own.
    pub display_name: Option<Name>,
    /// Defaults to the lowest role. Required if the level has only one role.
    pub role: Option<String>,
    /// When the membership ends. If the caller's own role ends sooner, the membership ends with it.
    pub membership_expires_at: Option<Timestamp>,
}

/// Lists the invitations with this status, or all invitations if `status` is `None`.
pub async fn list(
    auth: &AuthContext,
    by: Granted<MembersInvite>,
    status: Option<InvitationStatus>,
    paging: &Paging,
) -> Result<List<Invitation>> {
    let (app, space) = (auth.app(), by.space());
    let mut list = store::list(auth.readers(), space.id, status, app.now(), paging).await?;
    lapse::mark_from_cache(app, space.tenant(), &mut list.data).await.map(|()| list)
}

pub async fn get(auth: &AuthContext, by: Granted<MembersInvite>, id: &str) -> Result<Invitation> {
    let mut found = find(auth.readers(), by.space(), id, auth.app().now()).await?;
    lapse::mark_from_cache(auth.app(), found.tenant, std::slice::from_mut(&mut found)).await?;
    Ok(found)
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewInvitation>,
) -> Result<SentInvitation> {
    let operation = async move |tx: &Tx, by| create_in_tx(tx, by, new?).await;
    auth.change(space, Action::MembershipInvited, AuditTarget::Space, operation).await
}

/// [`create`], as one step of a larger change.
pub(crate) async fn create_in_tx(
    tx: &Tx,
    by: Granted<MembersInvite>,
    NewInvitation { email, display_name, role, membership_expires_at }: NewInvitation,
) -> Result<Changed<SentInvitation>> {
    let space = by.space();
    let guard = MembershipGuard::new(tx, space)?;
    let role = guard.role_to_give(role.as_deref()).await?;
    let invitee = users::with_email(tx, &email).await?.map_or(UserId(Uuid::nil()), |user| user.id);
    guard.check_expiry("membership_expires_at", &role, membership_expires_at)?;
    let settled = members::settle_expiries(tx, space.tenant(), invitee).await?;
    if members::find_in(tx, space.id, invitee).await?.is_some() {
        return Err(members::already_member());
    }
    guard.allow(by.authority(), Change::Add { user: invitee, to: &role }).await?;
    rules::check_may_invite(tx, space.tenant(), &email)
        .await
        .map_err(|error| error.about("email"))?;
    if !pending_to(tx, space.id, &email).await?.is_empty() {
        return Err(Error::new(Code::AlreadyInvited, message!("already-invited")));
    }
    members::check_seat_for_invitation(tx, space.tenant(), &email).await?;
    let membership_expires_at = earlier_end(membership_expires_at, lapse_of(&guard, &by, &role));
    let invitation = Invitation {
        object: "invitation",
        id: InvitationId(tx.new_id()),
        space_id: space.id,
        tenant: space.tenant(),
        email,
        display_name,
        role: role.name.clone(),
        status: InvitationStatus::Pending,
        needs_resend: false,
        invited_by: tx.calling_user().or(by.user()),
        created_at: tx.now(),
        expires_at: expiry(tx, membership_expires_at),
        membership_expires_at,
        accepted_at: None,
        revoked_at: None,
        delivery: None,
    };
    store::insert(tx, &invitation).await?;
    members::removals::forget(tx, space, invitee, Some(&invitation.email)).await?;
    let event = invitation
        .event(Action::MembershipInvited)
        .before_after(json!(null), invitation.audit_values());
    Ok(Changed::with_events(sending::send(tx, invitation).await?, settled).and([event]))
}

/// When the inviter's timed roles no longer let them invite in this role.
fn lapse_of(guard: &MembershipGuard, by: &Granted<MembersInvite>, to: &Role) -> Option<Timestamp> {
    guard.lapse(by, &[Builtin::MembersInvite], Change::Add { user: UserId(Uuid::nil()), to })
}

/// An invitation doesn't outlast the membership that it offers.
fn expiry(tx: &Tx, membership_expires_at: Option<Timestamp>) -> Timestamp {
    let usual = tx.now().plus(tx.model().invitations.expire_after);
    membership_expires_at.map_or(usual, |end| end.min(usual))
}

/// Resends an invitation with new tokens and a new expiry, and makes the caller its inviter.
pub async fn resend(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<SentInvitation> {
    let target = AuditTarget::item("invitation", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by| resend_in_tx(tx, by, &id).await;
    auth.change(space, Action::InvitationResent, target, operation).await
}

/// [`resend`], as one step of a larger change.
pub(crate) async fn resend_in_tx(
    tx: &Tx,
    by: Granted<MembersInvite>,
    id: &str,
) -> Result<Changed<SentInvitation>> {
    let old = find(tx, by.space(), id, tx.now()).await?;
    let guard = MembershipGuard::new(tx, by.space())?;
    let role = guard.role_named(&old.role).await?;
    guard.allow(by.authority(), Change::Add { user: UserId(Uuid::nil()), to: &role }).await?;
    let old = old.if_pending()?;
    rules::check_may_invite(tx, old.tenant, &old.email).await?;
    let membership_expires_at =
        earlier_end(old.membership_expires_at, lapse_of(&guard, &by, &role));
    let invitation = Invitation {
        invited_by: tx.calling_user().or(by.user()),
        expires_at: expiry(tx, membership_expires_at),
        membership_expires_at,
        ..old.clone()
    };
    store::renew(tx, &invitation).await?;
    outbox::cancel(tx, invitation.id.0).await?;
    let event = invitation
        .event(Action::InvitationResent)
        .before_after(old.audit_values(), invitation.audit_values());
    Ok(Changed::new(sending::send(tx, invitation).await?, event))
}

pub async fn revoke(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let target = AuditTarget::item("invitation", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: Granted<MembersInvite>| {
        let invitation = find(tx, by.space(), &id, tx.now()).await?;
        Ok(Changed::with_events((), revoke_in_tx(tx, &by, invitation).await?))
    };
    auth.change(space, Action::InvitationRevoked, target, operation).await
}

/// [`revoke`], as one step of a larger change.
pub(crate) async fn revoke_in_tx(
    tx: &Tx,
    by: &Granted<MembersInvite>,
    invitation: Invitation,
) -> Result<Vec<Event>> {
    // If the role no longer exists, there is no rank to check.
    let roles = Roles::load(tx, tx.model(), by.space().tenant()).await?;
    if let Some(role) = roles.named(by.space().level, &invitation.role) {
        MembershipGuard::new(tx, by.space())?
            .allow(by.authority(), Change::Withdraw { role })
            .await?;
    }
    revoke_each(tx, [invitation.if_pending()?], None).await
}

/// Revokes the invitations that a departing member sent, and those that would let the member back
/// in. If the space is a tenant, this includes invitations to its projects.
pub(super) async fn revoke_on_departure(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
) -> Result<Vec<Event>> {
    let mut theirs = store::pending_from_or_to(tx, space.tenant(), user).await?;
    theirs.retain(|invitation| space.is_tenant() || invitation.space_id == space.id);
    revoke_each(tx, theirs, Some("member_removed")).await
}

/// Revokes the pending invitations of someone who has been given a role in the space directly.
/// They still get the grants that waited with those.
pub(super) async fn revoke_superseded(
    tx: &Tx,
    space: SpaceId,
    member: &Member,
) -> Result<Vec<Event>> {
    let (pending, mut events) = (pending_to(tx, space, &member.email).await?, Vec::new());
    for invitation in &pending {
        events.extend(grants::activate(tx, invitation, member.user_id).await?);
    }
    events.extend(revoke_each(tx, pending, Some("role_given")).await?);
    Ok(events)
}

pub(crate) async fn any_pending_for(conn: &Reader, email: &Email, now: Timestamp) -> Result<bool> {
    Ok(!store::oldest_pending_for(conn, email, now).await?.is_empty())
}

/// The pending invitations of an address to a tenant and its projects, with the tenant's first.
pub(crate) async fn pending_within(
    tx: &Tx,
    tenant: SpaceId,
    email: &Email,
) -> Result<Vec<Invitation>> {
    let mut pending = store::pending_for(tx, email).await?;
    pending.retain(|invitation| invitation.tenant == tenant);
    pending.sort_by_key(|invitation| invitation.space_id != tenant);
    Ok(pending)
}

/// Revokes the invitations to a space that is being deleted.
pub(crate) async fn revoke_all(tx: &Tx, space: SpaceId) -> Result<Vec<Event>> {
    revoke_each(tx, store::pending_in(tx, space).await?, Some("space_deleted")).await
}

async fn revoke_each(
    tx: &Tx,
    pending: impl IntoIterator<Item = Invitation>,
    reason: Option<&str>,
) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for invitation in pending {
        store::revoke(tx, invitation.id).await?;
        outbox::cancel(tx, invitation.id.0).await?;
        let event = invitation
            .event(Action::InvitationRevoked)
            .before_after(invitation.audit_values(), json!(null));
        events.push(event.with("reason", json!(reason)));
    }
    Ok(events)
}

/// The invitations that a user accepted or that were sent to their address, each with its tenant.
pub(crate) async fn naming(
    tx: &Tx,
    user: UserId,
    email: Option<&Email>,
) -> Result<Vec<(InvitationId, SpaceId)>> {
    store::naming(tx, user, email).await
}

/// Deletes invitations, and erases their email addresses from the audit log. The caller must hold
/// the locks of their tenants.
pub(crate) async fn erase(
    tx: &Tx,
    invitations: Vec<(InvitationId, SpaceId)>,
) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for (id, tenant) in invitations {
        store::delete(tx, id).await?;
        outbox::cancel(tx, id.0).await?;
        events.push(Event {
            chain: ChainId::of_tenant(tenant),
            ..Event::new(Action::PersonErased, "invitation", id)
        });
    }
    Ok(events)
}

async fn find(conn: &Reader, space: &SpaceFacts, id: &str, now: Timestamp) -> Result<Invitation> {
    let found = store::get(conn, InvitationId(parse_uuid(id).unwrap_or_default()), now).await?;
    found
        .filter(|invitation| invitation.space_id == space.id)
        .ok_or_else(|| Error::not_found("invitation"))
}
