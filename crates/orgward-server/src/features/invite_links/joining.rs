//! Joining by a link. Each use is judged like an invitation that the link's creator sends now.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Level, Role};
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::message;
use orgward_platform::secret::Secret;
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{InviteLink, store};
use crate::access::facts::Facts;
use crate::access::requirement::MembersInvite;
use crate::access::{AuthContext, Changed, Granted, Roles, SelfAccess, Tx};
use crate::app::App;
use crate::features::invitations::{Accepted, InvitationToken};
use crate::features::members::{self, MembershipGuard, removals};
use crate::features::sign_in::rules;
use crate::features::users::{self, User};
use crate::features::{accounts, spaces};

/// What the holder of a link is shown before they join.
#[derive(Serialize, ToSchema)]
pub struct InviteLinkPreview {
    #[schema(example = "invite_link_preview")]
    object: &'static str,
    pub space_id: SpaceId,
    pub level: Level,
    pub space_name: Name,
    pub role: String,
    /// The domains in which the link takes a verified address. `null` for any address.
    pub domains: Option<Vec<String>>,
}

/// The creator's present authority and the role, if the link works at all.
pub(super) async fn offer(
    facts: Facts<'_>,
    conn: &Reader,
    link: &InviteLink,
) -> Result<(Granted<MembersInvite>, Arc<Role>)> {
    let (model, now) = (facts.model(), facts.now());
    if link.revoked_at.is_some() {
        return Err(Error::new(Code::TokenRevoked, message!("invite-link-revoked")));
    }
    if link.expires_at.is_some_and(|end| end <= now) {
        return Err(Error::new(Code::TokenExpired, message!("invite-link-expired")));
    }
    if link.max_uses.is_some_and(|most| link.uses >= most) {
        return Err(Error::new(Code::TokenSpent, message!("invite-link-used-up")));
    }
    let lapsed = || Error::new(Code::RoleOutOfReach, message!("invite-link-lapsed"));
    let space = facts.resolve_space(link.space_id).await?.ok_or_else(unknown)?;
    let top = members::rules(model, space.level)?.top_role();
    let role = Roles::load(conn, model, link.tenant).await?.named(space.level, &link.role).cloned();
    let role = role.filter(|role| role.id != top).ok_or_else(lapsed)?;
    let by = facts
        .reauthorize::<MembersInvite>(link.created_by, space, now)
        .await?
        .ok_or_else(lapsed)?;
    let change = Change::Add { user: UserId(Uuid::nil()), to: &role };
    match members::is_within_bounds(model, by.space(), by.authority(), change) {
        true => Ok((by, role)),
        false => Err(lapsed()),
    }
}

fn unknown() -> Error {
    Error::new(Code::NotFound, message!("invite-link-unknown"))
}

pub(crate) async fn tenant_of(conn: &Reader, token: &Secret) -> Result<Option<SpaceId>> {
    Ok(store::with_token(conn, token).await?.map(|link| link.tenant))
}

pub async fn preview(app: &App, token: &Secret) -> Result<InviteLinkPreview> {
    app.cache.sync().await?;
    let link = store::with_token(app.db.readers(), token).await?.ok_or_else(unknown)?;
    let (by, _) = offer(Facts::Cached(&app.cache), app.db.readers(), &link).await?;
    Ok(InviteLinkPreview {
        object: "invite_link_preview",
        space_id: link.space_id,
        level: by.space().level,
        space_name: spaces::find(app.db.readers(), link.space_id).await?.name,
        domains: admitted_domains(app.db.readers(), link.tenant, link.domains).await?,
        role: link.role,
    })
}

/// The domains that both a link and its tenant's rules allow. `None` for any.
pub(super) async fn admitted_domains(
    conn: &Reader,
    tenant: SpaceId,
    of_link: Option<Vec<String>>,
) -> Result<Option<Vec<String>>> {
    Ok(match (of_link, rules::invite_domains(conn, tenant).await?) {
        (Some(mut both), Some(of_tenant)) => {
            both.retain(|domain| of_tenant.contains(domain));
            Some(both)
        }
        (of_link, of_tenant) => of_link.or(of_tenant),
    })
}

/// Fails unless the link would let in this address, once that is verified. Returns the link, with what
/// [`offer`] gives.
pub(crate) async fn check_admits(
    facts: Facts<'_>,
    conn: &Reader,
    token: &Secret,
    email: &Email,
) -> Result<(InviteLink, Granted<MembersInvite>, Arc<Role>)> {
    let link = store::with_token(conn, token).await?.ok_or_else(unknown)?;
    let (by, role) = offer(facts, conn, &link).await?;
    if link
        .domains
        .as_ref()
        .is_some_and(|domains| domains.iter().all(|domain| domain != email.domain()))
    {
        return Err(Error::new(Code::DomainNotAllowed, message!("invite-link-other-domain")));
    }
    rules::check_may_invite(conn, link.tenant, email).await?;
    Ok((link, by, role))
}

pub async fn accept(auth: &AuthContext, given: Result<InvitationToken>) -> Result<Accepted> {
    let tenant = match &given {
        Ok(given) => tenant_of(auth.readers(), &given.token).await?,
        Err(_) => None,
    };
    let tenants = accounts::joining::tenants_to_lock(auth, tenant).await?;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let (given, tenant) = (given?, tenant.ok_or_else(unknown)?);
        me.require_covers(Some(tenant))?;
        let mut events =
            accounts::joining::give_up_unused_tenant(tx, me.id, given.replace_unused_tenant)
                .await?;

        let joined = join(tx, tenant, &given.token, &users::find(tx, me.id).await?).await?;
        Ok(Changed::with_events(joined.move_events_into(&mut events), events))
    };
    auth.change_account_in(tenants, Action::MembershipAccepted, operation).await
}

/// The link's tenant and the user must be locked.
pub(crate) async fn join(
    tx: &Tx,
    tenant: SpaceId,
    token: &Secret,
    user: &User,
) -> Result<Changed<Accepted>> {
    let (link, by, role) = check_admits(tx.facts_in(tenant), tx, token, &user.email).await?;
    if !user.email_verified && admitted_domains(tx, tenant, link.domains).await?.is_some() {
        return Err(Error::new(Code::EmailUnverified, message!("join-needs-verified-address")));
    }
    let change = Change::Add { user: user.id, to: &role };
    let end = MembershipGuard::new(tx, by.space())?.lapse(&by, &[Builtin::MembersInvite], change);
    let cause = ("invite_link_id", json!(link.id));
    let joined =
        removals::join_unless_removed(tx, by.authority(), by.space(), user, (&role, end), cause)
            .await?;
    store::count_use(tx, link.id).await?;
    Ok(joined)
}
