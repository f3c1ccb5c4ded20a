//! Invitation links: one link that many people can join by.

pub(super) mod api;
pub mod joining;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId, parse_uuid};
use orgward_core::membership::Change;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::null_or_value;
use orgward_platform::message;
use orgward_platform::secret::{Secret, reveal};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::store::{EXPIRING, rename_role};
use crate::access::facts::SpaceFacts;
use crate::access::requirement::MembersInvite;
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx};
use crate::features::members::{self, MembershipGuard};
use crate::features::sign_in::rules;

const PREFIX: &str = "owjoin";
const MAX_PER_SPACE: usize = 50;

#[derive(Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum InviteLinkStatus {
    Active,
    Expired,
    UsedUp,
    /// Its creator can no longer give its role, or the role is gone.
    Lapsed,
}

#[derive(Serialize, ToSchema)]
pub struct InviteLink {
    #[schema(example = "invite_link")]
    object: &'static str,
    pub id: Uuid,
    pub space_id: SpaceId,
    #[serde(skip)]
    tenant: SpaceId,
    /// The token's prefix and its last four digits.
    pub hint: String,
    pub role: String,
    pub status: InviteLinkStatus,
    pub domains: Option<Vec<String>>,
    pub max_uses: Option<u32>,
    pub uses: u32,
    /// The user who made it, or the creator of the API key that did. `null` for the backend.
    pub created_by: Option<UserId>,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
    #[serde(skip)]
    revoked_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
pub struct IssuedInviteLink {
    #[serde(flatten)]
    pub link: InviteLink,
    /// The token and the address are shown only in this response.
    #[serde(serialize_with = "reveal")]
    pub token: Secret,
    #[serde(serialize_with = "reveal")]
    pub url: Secret,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewInviteLink {
    /// Defaults to the lowest role. It can't be the top role.
    pub role: Option<String>,
    /// By default the link lasts as long as an invitation. `null` is for no end.
    #[serde(default, deserialize_with = "null_or_value")]
    pub expires_at: Option<Option<Timestamp>>,
    pub max_uses: Option<u32>,
    /// Only people with a verified address in one of these domains can join.
    pub domains: Option<Vec<String>>,
}

pub fn is_token(token: &Secret) -> bool {
    token.expose().starts_with(PREFIX)
}

impl InviteLink {
    fn event(&self, action: Action) -> Event {
        Event::new(action, "invite_link", self.id).in_space(self.tenant, self.space_id)
    }

    fn audit_values(&self) -> Value {
        let InviteLink { role, domains, max_uses, expires_at, .. } = self;
        json!({"role": role, "domains": domains, "max_uses": max_uses, "expires_at": expires_at})
    }
}

/// Lists the links that are not revoked. An expired one stays for 30 days.
pub async fn list(auth: &AuthContext, by: Granted<MembersInvite>) -> Result<Vec<InviteLink>> {
    let mut links = store::list(auth.readers(), by.space().id).await?;
    for link in &mut links {
        link.status = match joining::offer(auth.facts(), auth.readers(), link).await {
            Ok(_) => InviteLinkStatus::Active,
            Err(error) if error.code == Code::TokenExpired => InviteLinkStatus::Expired,
            Err(error) if error.code == Code::TokenSpent => InviteLinkStatus::UsedUp,
            Err(error) if error.code.status() < 500 => InviteLinkStatus::Lapsed,
            Err(error) => return Err(error),
        };
    }
    Ok(links)
}

pub async fn create(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewInviteLink>,
) -> Result<IssuedInviteLink> {
    let operation = async move |tx: &Tx, by: Granted<MembersInvite>| {
        let (space, NewInviteLink { role, expires_at, max_uses, domains }) = (by.space(), new?);
        let guard = MembershipGuard::new(tx, space)?;
        let role = guard.role_to_give(role.as_deref()).await?;
        if role.id == guard.top_role().id {
            return Err(Error::invalid("role", message!("invite-link-top-role", top = role.name)));
        }
        guard.allow(by.authority(), Change::Add { user: UserId(Uuid::nil()), to: &role }).await?;
        let expires_at =
            expires_at.unwrap_or(Some(tx.now().plus(tx.model().invitations.expire_after)));
        members::check_is_future(tx, "expires_at", expires_at)?;
        if max_uses == Some(0) {
            return Err(Error::invalid("max_uses", message!("invite-link-no-uses")));
        }
        if store::list(tx, space.id).await?.len() >= MAX_PER_SPACE {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-invite-links", most = MAX_PER_SPACE),
            ));
        }
        let token = Secret::generate(PREFIX)?;
        let link = InviteLink {
            object: "invite_link",
            id: tx.new_id(),
            space_id: space.id,
            tenant: space.tenant(),
            hint: token.hint(),
            role: role.name.clone(),
            status: InviteLinkStatus::Active,
            domains: domains.map(|typed| rules::domain_list("domains", &typed)).transpose()?,
            max_uses,
            uses: 0,
            created_by: tx.calling_user().or(by.user()),
            created_at: tx.now(),
            expires_at,
            revoked_at: None,
        };
        let admitted = joining::admitted_domains(tx, link.tenant, link.domains.clone()).await?;
        if link.domains.is_some() && admitted != link.domains {
            return Err(Error::new(Code::DomainNotAllowed, message!("domain-not-invitable"))
                .about("domains"));
        }
        store::insert(tx, &link, &token).await?;
        let event =
            link.event(Action::InviteLinkCreated).before_after(Value::Null, link.audit_values());
        let url = format!("{}/invitations/link/{}", tx.app().settings.public_url, token.expose());
        Ok(Changed::new(IssuedInviteLink { link, token, url: url.into() }, event))
    };
    auth.change(space, Action::InviteLinkCreated, AuditTarget::Space, operation).await
}

/// Those who have joined by the link stay.
pub async fn revoke(auth: &AuthContext, space: &SpaceRef, id: &str) -> Result<()> {
    let (target, id) = (AuditTarget::item("invite_link", id), parse_uuid(id));
    let operation = async move |tx: &Tx, by: Granted<MembersInvite>| {
        let link =
            store::list(tx, by.space().id).await?.into_iter().find(|link| Some(link.id) == id);
        let link = link.ok_or_else(|| Error::not_found("invitation link"))?;
        let guard = MembershipGuard::new(tx, by.space())?;
        if let Some(role) = guard.stored_role(&link.role).await? {
            guard.allow(by.authority(), Change::Withdraw { role: &role }).await?;
        }
        Ok(Changed::new((), revoke_one(tx, &link).await?))
    };
    auth.change(space, Action::InviteLinkRevoked, target, operation).await
}

/// Revokes a departing member's links, which would otherwise work again if the member came back.
pub(crate) async fn revoke_made_by(
    tx: &Tx,
    space: &SpaceFacts,
    user: UserId,
) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    for link in store::made_by(tx, space.tenant(), user).await? {
        if space.is_tenant() || link.space_id == space.id {
            events.push(revoke_one(tx, &link).await?.with("reason", json!("member_removed")));
        }
    }
    Ok(events)
}

async fn revoke_one(tx: &Tx, link: &InviteLink) -> Result<Event> {
    store::revoke(tx, link.id).await?;
    Ok(link.event(Action::InviteLinkRevoked).before_after(link.audit_values(), Value::Null))
}
