//! Joining the tenant that has verified the domain of one's address. Nobody is joined unasked.

use orgward_core::action::Action;
use orgward_core::ids::{SpaceId, parse_uuid};
use orgward_core::membership::Authority;
use orgward_core::model::Level;
use orgward_platform::db::{Reader, Row, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name};
use orgward_platform::message;
use serde::Serialize;
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::JoinPolicy;
use crate::access::{AuthContext, Changed, SelfAccess, Tx};
use crate::features::approvals::{ApprovalStatus, join_requests};
use crate::features::invitations::Accepted;
use crate::features::members::{MembershipGuard, removals};
use crate::features::sso::enrolment::newcomers_role;
use crate::features::users::{self, User};
use crate::features::{accounts, spaces};

/// A tenant that a user's address lets them join.
#[derive(Serialize, ToSchema)]
pub struct JoinOffer {
    #[schema(example = "join_offer")]
    object: &'static str,
    pub space_id: SpaceId,
    pub level: Level,
    pub space_name: Name,
    pub role: String,
    /// `request` if joining takes an approval.
    pub join: JoinPolicy,
    /// Whether the user's request is waiting for a decision.
    pub requested: bool,
}

/// Exactly one of the fields is set.
#[derive(Serialize, ToSchema)]
pub struct JoinOutcome {
    pub member: Option<Accepted>,
    /// The request that now waits for a decision.
    pub approval_id: Option<Uuid>,
}

/// The tenant that an address could join once it is verified, with the policy and the role. A tenant
/// that enforces single sign-on is joined through that.
pub(crate) async fn open_to(
    conn: &Reader,
    email: &Email,
) -> Result<Option<(SpaceId, JoinPolicy, String)>> {
    let select = "SELECT d.tenant_id, d.join_policy, d.join_role
        FROM domains d JOIN spaces s ON s.id = d.tenant_id
        WHERE d.domain = $1 AND d.verified_at IS NOT NULL AND d.join_policy <> 'off' AND s.status = 'active'
        AND NOT EXISTS (SELECT 1 FROM sso_connections WHERE tenant_id = s.id AND enforce)";
    let read =
        |row: &mut Row| Ok((row.get("tenant_id")?, row.get("join_policy")?, row.get("join_role")?));
    conn.first_with(select, params![email.domain()], read).await
}

/// Fails unless the user's address is verified, and lets them into this tenant.
pub(crate) async fn terms_for(
    conn: &Reader,
    tenant: Option<SpaceId>,
    user: &User,
) -> Result<(SpaceId, JoinPolicy, String)> {
    let terms = open_to(conn, &user.email)
        .await?
        .filter(|terms| user.email_verified && Some(terms.0) == tenant);
    terms.ok_or_else(|| Error::new(Code::NotFound, message!("join-not-offered")))
}

/// Whether verifying their address would bring the caller an offer. It doesn't say whose.
pub async fn awaits_verification(auth: &AuthContext, me: SelfAccess) -> Result<bool> {
    let user = users::find(auth.readers(), me.id).await?;
    let open = open_to(auth.readers(), &user.email).await?;
    Ok(!user.email_verified && open.is_some_and(|(tenant, ..)| me.role_in(tenant).is_none()))
}

/// A domain belongs to one tenant, so there is at most one offer.
pub async fn offer(auth: &AuthContext, me: SelfAccess) -> Result<Option<JoinOffer>> {
    let conn = auth.readers();
    let user = users::find(conn, me.id).await?;
    let open = open_to(conn, &user.email).await?;
    let open =
        open.filter(|(tenant, ..)| me.role_in(*tenant).is_none() && me.confined_to().is_none());
    let Some((tenant, join, role)) = open else { return Ok(None) };
    let facts = auth.facts().space(tenant).await?;
    let Some(facts) = facts.filter(|_| user.email_verified) else { return Ok(None) };
    match removals::check_was_not_removed(conn, &facts, &user).await {
        Err(error) if error.is_refusal() => return Ok(None),
        checked => checked?,
    }
    let standing = join_requests::standing(conn, tenant, me.id, auth.now()).await?;
    if join == JoinPolicy::Request && standing == Some(ApprovalStatus::Rejected) {
        return Ok(None);
    }
    Ok(Some(JoinOffer {
        object: "join_offer",
        space_id: tenant,
        level: facts.level,
        space_name: spaces::find(conn, tenant).await?.name,
        requested: standing == Some(ApprovalStatus::Pending),
        role,
        join,
    }))
}

pub async fn join(
    auth: &AuthContext,
    tenant: &str,
    may_replace: Result<bool>,
) -> Result<JoinOutcome> {
    let (user, conn) = (users::find(auth.readers(), auth.self_access()?.id).await?, auth.readers());
    // Only someone who is offered a tenant may take its lock.
    let mut named = None;
    if let Some((open, ..)) = open_to(conn, &user.email).await? {
        let external_id = spaces::find(conn, open).await?.external_id;
        named = (parse_uuid(tenant) == Some(open.0) || external_id == tenant).then_some(open);
    }
    let offered = terms_for(conn, named, &user).await?.0;
    let tenants = accounts::joining::tenants_to_lock(auth, Some(offered)).await?;
    let operation = async move |tx: &Tx, me: SelfAccess| {
        let (may_replace, user) = (may_replace?, users::find(tx, me.id).await?);
        me.require_covers(None)?;
        let (_, join, role) = terms_for(tx, Some(offered), &user).await?;
        let tenant = tx.switch_to_tenant(offered).await?;
        let role = newcomers_role(&MembershipGuard::new(tx, &tenant)?, &role).await?;
        let mut events = accounts::joining::give_up_unused_tenant(tx, user.id, may_replace).await?;
        let outcome = if join == JoinPolicy::Request {
            let asked = join_requests::create(tx, &tenant, &user, &role).await?;
            JoinOutcome { member: None, approval_id: Some(asked.move_events_into(&mut events)) }
        } else {
            // The role was authorized when it was chosen.
            let cause = ("domain", json!(user.email.domain()));
            let joined = removals::join_unless_removed(
                tx,
                &Authority::Unbounded,
                &tenant,
                &user,
                (&role, None),
                cause,
            )
            .await?;
            JoinOutcome { member: Some(joined.move_events_into(&mut events)), approval_id: None }
        };
        Ok(Changed::with_events(outcome, events))
    };
    auth.change_account_in(tenants, Action::MembershipAccepted, operation).await
}
