//! Accepting an invitation, which turns it into a membership.

use orgward_core::action::Action;
use orgward_core::ids::{InvitationId, SpaceId, UserId, parse_uuid};
use orgward_core::membership::{Authority, Change};
use orgward_core::model::{Level, Role};
use orgward_core::time::{Timestamp, earlier_end};
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::mail::outbox;
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;

use super::{Invitation, lapse, store};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::MembersInvite;
use crate::access::{AnonymousContext, Changed, Roles, Tx};
use crate::app::App;
use crate::features::members::{self, Member, MembershipGuard};
use crate::features::resources::grants;
use crate::features::sign_in::rules;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct InvitationToken {
    pub token: Secret,
    /// For accepting, if the model allows only one tenant per user: delete the caller's current
    /// tenant, provided that it was never used.
    #[serde(default)]
    pub replace_unused_tenant: bool,
}

/// The details of an invitation, shown to the holder of its token before they accept.
#[derive(Serialize, ToSchema)]
pub struct InvitationPreview {
    #[schema(example = "invitation_preview")]
    object: &'static str,
    pub id: InvitationId,
    pub space_id: SpaceId,
    pub email: Email,
    /// The name that the inviter gave for the invitee.
    pub display_name: Option<Name>,
    pub role: String,
    pub level: Level,
    pub space_name: String,
    pub inviter_name: Option<String>,
    pub inviter_email: Option<String>,
    pub expires_at: Timestamp,
    /// Whether the inviter can no longer grant the role. The invitation then can't be accepted
    /// until someone who can grant the role resends it.
    pub needs_resend: bool,
    /// Why the invitation can't be accepted at present.
    #[serde(skip)]
    pub refusal: Option<Error>,
}

impl InvitationPreview {
    pub fn inviter(&self) -> Option<&str> {
        self.inviter_name.as_deref().or(self.inviter_email.as_deref())
    }
}

#[derive(Serialize, ToSchema)]
pub struct Accepted {
    #[serde(flatten)]
    pub member: Member,
    pub level: Level,
    pub space_id: SpaceId,
}

/// A pending invitation that was looked up by one of its tokens.
pub struct PendingInvitation {
    pub invitation: Invitation,
    pub proves_mailbox: bool,
}

impl PendingInvitation {
    pub fn check_is_for(&self, email: &Email) -> Result<()> {
        if self.invitation.email == *email {
            Ok(())
        } else {
            Err(Error::new(Code::WrongAccount, message!("invitation-for-other-address")))
        }
    }
}

/// Finds the pending invitation for a token, or fails with the reason why the token doesn't work.
pub(crate) async fn by_token(
    conn: &Reader,
    token: &Secret,
    now: Timestamp,
) -> Result<PendingInvitation> {
    let unknown = || Error::new(Code::NotFound, message!("invitation-unknown"));
    let store::Token { invitation_id: id, proves_mailbox, replaced } =
        store::token(conn, token.hash()).await?.ok_or_else(unknown)?;
    let invitation = store::get(conn, id, now).await?.ok_or_else(unknown)?.if_pending()?;
    if replaced {
        return Err(Error::new(Code::TokenRevoked, message!("invitation-resent")));
    }
    Ok(PendingInvitation { invitation, proves_mailbox })
}

pub async fn preview(anonymous: &AnonymousContext, token: &Secret) -> Result<InvitationPreview> {
    let app = anonymous.app();
    app.cache.sync().await?;
    described(app, by_token(app.db.readers(), token, app.now()).await?.invitation).await
}

/// The oldest pending invitations to `email`, which must be known to belong to the caller.
pub(crate) async fn waiting_for(app: &App, email: &Email) -> Result<Vec<InvitationPreview>> {
    let mut previews = Vec::new();
    for invitation in store::oldest_pending_for(app.db.readers(), email, app.now()).await? {
        previews.push(described(app, invitation).await?);
    }
    Ok(previews)
}

async fn described(app: &App, invitation: Invitation) -> Result<InvitationPreview> {
    let store::Names { level, space, inviter_email, inviter_name } =
        store::names(app.db.readers(), &invitation).await?;
    let refusal = lapse::refusal(app, &invitation).await?;
    let Invitation { id, space_id, email, display_name, role, expires_at, .. } = invitation;
    Ok(InvitationPreview {
        object: "invitation_preview",
        id,
        space_id,
        email,
        display_name,
        role,
        level,
        space_name: space,
        inviter_name,
        inviter_email,
        expires_at,
        needs_resend: refusal.as_ref().is_some_and(|error| error.code == Code::RoleOutOfReach),
        refusal,
    })
}

pub(crate) async fn tenant_of(conn: &Reader, id: &str) -> Result<Option<SpaceId>> {
    conn.first("SELECT tenant_id FROM invitations WHERE id = $1", params![parse_uuid(id)]).await
}

/// Finds a pending invitation to `email`, which must be known to belong to the caller.
pub(crate) async fn by_id(tx: &Tx, id: &str, email: &Email) -> Result<Invitation> {
    let found = store::get(tx, InvitationId(parse_uuid(id).unwrap_or_default()), tx.now()).await?;
    found
        .filter(|found| found.email == *email)
        .ok_or_else(|| Error::not_found("invitation"))?
        .if_pending()
}

/// `None` if no invitation has the token.
pub(crate) async fn tenant_of_token(conn: &Reader, token: &Secret) -> Result<Option<SpaceId>> {
    let select =
        "SELECT i.tenant_id FROM invitation_tokens t JOIN invitations i ON i.id = t.invitation_id
        WHERE t.secret_sha256 = $1";
    conn.first(select, params![token.hash()]).await
}

/// Authorizes the invitation again, against the inviter's current rights, and creates the
/// membership. The invitation's tenant must already be locked.
pub(crate) async fn accept(
    tx: &Tx,
    invitation: Invitation,
    user: UserId,
) -> Result<Changed<Accepted>> {
    let facts = tx.facts_in(invitation.tenant);
    let space =
        facts.resolve_space(invitation.space_id).await?.ok_or_else(|| Error::not_found("space"))?;
    rules::check_may_invite(tx, invitation.tenant, &invitation.email).await?;
    let roles = Roles::load(tx, tx.model(), invitation.tenant).await?;
    let role = roles.named(space.level, &invitation.role).ok_or_else(lapse::role_gone)?;
    let inviter = facts
        .reauthorize::<MembersInvite>(invitation.invited_by, space.clone(), tx.now())
        .await?
        .ok_or_else(lapse::inviter_lost_rights)?;
    // The inviter's role may have become a timed one since they sent the invitation.
    let lapse = super::lapse_of(&MembershipGuard::new(tx, &space)?, &inviter, role);
    let end = earlier_end(invitation.membership_expires_at, lapse);
    let mut events =
        grant_role(tx, inviter.authority(), &space, user, role, end).await.map_err(|error| {
            match error.code {
                Code::RoleOutOfReach => lapse::inviter_lost_rights(),
                Code::OneTenant => one_tenant(tx),
                _ => error,
            }
        })?;
    store::accept(tx, invitation.id, user).await?;
    outbox::cancel(tx, invitation.id.0).await?;
    let joined = events.pop().map(|event| {
        let event = Event { action: Action::MembershipAccepted, ..event };
        event
            .with("invitation_id", json!(invitation.id))
            .with("invited_by", json!(invitation.invited_by))
    });
    let shared = grants::activate(tx, &invitation, user).await?;
    let member = members::find(tx, &space, user).await?;
    Ok(Changed::with_events(Accepted { member, level: space.level, space_id: space.id }, events)
        .and(joined)
        .and(shared))
}

/// Gives the user the role. The last event returned is the event for this space.
async fn grant_role(
    tx: &Tx,
    by: &Authority,
    space: &SpaceFacts,
    user: UserId,
    role: &Role,
    end: Option<Timestamp>,
) -> Result<Vec<Event>> {
    let guard = MembershipGuard::new(tx, space)?;
    let mut events = members::settle_expiries(tx, space.tenant(), user).await?;
    events.extend(match members::find_in(tx, space.id, user).await? {
        // The user accepted a project invitation first, which added them to the organization with
        // the lowest role. Raise them to the role that they were offered.
        Some(member) if space.level == Level::Org && member.role == guard.lowest_role().name => {
            guard.allow(by, Change::SetRole { user, from: guard.lowest_role(), to: role }).await?;
            members::raise(tx, space, member.staying_until(end), role, end).await?.1
        }
        _ => members::join(tx, by, space, user, role, end).await?,
    });
    Ok(events)
}

pub(crate) fn one_tenant(tx: &Tx) -> Error {
    let tenant = tx.model().levels()[0].label.to_lowercase();
    Error::new(Code::OneTenant, message!("one-tenant", tenant))
}

/// The invitations that are accepted automatically once an address is verified.
pub struct PendingJoins {
    pub email: Email,
}

impl PendingJoins {
    pub(crate) async fn tenants(app: &App, conn: &Reader, email: &Email) -> Result<Vec<SpaceId>> {
        if !app.model.invitations.join_on_signup {
            return Ok(Vec::new());
        }
        let pending = store::all_pending_for(conn, email, app.now()).await?;
        Ok(pending.iter().map(|invitation| invitation.tenant).collect())
    }

    /// Locks their tenants and `also`. Call this before locking the user.
    pub(crate) async fn lock(
        tx: &Tx,
        email: &Email,
        also: impl IntoIterator<Item = SpaceId>,
    ) -> Result<PendingJoins> {
        let tenants = PendingJoins::tenants(tx.app(), tx, email).await?;
        tx.lock_tenants(tenants.into_iter().chain(also)).await?;
        Ok(PendingJoins::among_locked(email.clone()))
    }

    /// For a transaction that began by locking [`PendingJoins::tenants`].
    pub(crate) fn among_locked(email: Email) -> PendingJoins {
        PendingJoins { email }
    }

    /// Accepts the invitations. An invitation that a rule refuses stays pending.
    pub(crate) async fn join(self, tx: &Tx, user: UserId) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        for invitation in store::pending_for(tx, &self.email).await? {
            if tx.model().invitations.join_on_signup && tx.has_locked(invitation.tenant) {
                match tx.savepoint(accept(tx, invitation, user)).await? {
                    Ok(accepted) => _ = accepted.move_events_into(&mut events),
                    Err(error) if error.code.status() >= 500 => return Err(error),
                    Err(_) => {}
                }
            }
        }
        Ok(events)
    }
}
