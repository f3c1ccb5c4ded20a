//! Requests for access: approvals that carry a role. Those who could give the role decide, and
//! approving gives it as the approver's own act.

use std::sync::Arc;

use orgward_core::action::Action;
use orgward_core::ids::UserId;
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Role};
use orgward_core::resources::Place;
use orgward_core::time::{Duration, Timestamp, ends_later};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::Name;
use orgward_platform::message;
use orgward_platform::paging::Paging;
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use super::emails::{self, MAX_RECIPIENTS};
use super::{Approval, ApprovalStatus, join_requests, store};
use crate::access::facts::Facts;
use crate::access::{
    AuditTarget, AuthContext, Changed, ResolvedSpace, Roles, SpaceRef, TenantAccess, Tx,
    resource_named,
};
use crate::features::members::{self, Member, MemberPatch, MembershipGuard};
use crate::features::resources::grants::{self, NewGrant};
use crate::features::resources::holders::HolderSearch;
use crate::json_object::JsonObject;

const LIFETIME: Duration = Duration::days(7);
const MAX_PENDING: usize = 20;
const MAX_REASON_CHARS: usize = 1000;
/// What stands in `risk_tier`. No delegation covers a request for access, whatever its tiers.
const TIER: &str = "access";

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct AccessRequest {
    pub role: String,
    /// As `type:id`. `null` if the role is one of the space.
    #[schema(required = true)]
    pub resource: Option<String>,
    /// How long the role is held, from the approval on. `null` for no end.
    #[schema(required = true)]
    pub duration: Option<Duration>,
    /// Present if someone who isn't a member asks to join by this domain.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub domain: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewAccessRequest {
    /// A role of the space or, with `resource`, of the resource's type.
    pub role: String,
    /// A resource that has a row, as `type:id`.
    pub resource: Option<String>,
    /// Why the role is needed, in up to 1,000 characters. Those who may decide see it.
    pub reason: String,
    /// How long the role is needed, from the approval on.
    pub duration: Option<Duration>,
}

/// Any member of the tenant may ask, for themselves.
pub async fn request(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewAccessRequest>,
) -> Result<Approval> {
    let operation = async move |tx: &Tx, by: TenantAccess| {
        by.require_accepted_session()?;
        let user = by.calling_user().ok_or_else(|| Error::forbidden(message!("needs-user")))?;
        let (space, NewAccessRequest { role, resource, reason, duration }) = (by.space(), new?);
        if members::find_in(tx, space.tenant(), user).await?.is_none() {
            return Err(Error::forbidden(message!("requester-not-a-member")));
        }
        let details = details_of(&reason)?;
        if duration.is_some_and(Duration::is_zero) {
            return Err(Error::invalid("duration", message!("duration-zero")));
        }
        let request = AccessRequest { role, resource, duration, domain: None };
        let resource_row_id = check(tx, &by, user, &request).await?;
        check_pending(tx, space, user, &request).await?;
        submit(tx, space, user, request, details, resource_row_id).await
    };
    auth.change_in_tenant_of(space, Action::ApprovalRequested, AuditTarget::Space, operation).await
}

/// Stores a request, and tells those who could decide it.
pub(super) async fn submit(
    tx: &Tx,
    space: &ResolvedSpace,
    user: UserId,
    request: AccessRequest,
    details: JsonObject,
    resource_row_id: Option<Uuid>,
) -> Result<Changed<Approval>> {
    let approval = Approval {
        object: "approval",
        id: tx.new_id(),
        space_id: space.id,
        operation: request.title()?,
        risk_tier: TIER.to_owned(),
        details,
        status: ApprovalStatus::Pending,
        requested_by: Some(user),
        requested_by_key: None,
        decided_by: None,
        comment: None,
        created_at: tx.now(),
        expires_at: tx.now().plus(LIFETIME),
        decided_at: None,
        access_request: Some(request),
        resource_row_id,
        applicant_email: None,
    };
    store::insert(tx, &approval).await?;
    emails::notify(tx, space, &approval, deciders(tx, space, &approval, user).await?).await?;
    let event = approval.event(Action::ApprovalRequested, space.tenant());
    Ok(Changed::new(approval, event))
}

fn details_of(reason: &str) -> Result<JsonObject> {
    match reason.trim().chars().count() {
        0 => Err(Error::invalid("reason", message!("empty"))),
        count if count > MAX_REASON_CHARS => {
            Err(Error::invalid("reason", message!("text-too-long", count, most = MAX_REASON_CHARS)))
        }
        _ => Ok(serde_json::from_str(&json!({"reason": reason.trim()}).to_string())?),
    }
}

impl AccessRequest {
    /// A resource's id may be longer than a title, and may hold what a title can't.
    fn title(&self) -> Result<Name> {
        let short = format!(
            "{} as {}",
            if self.domain.is_some() { "Joining" } else { "Access" },
            self.role
        );
        let long = self.resource.as_ref().map(|resource| format!("{short} of {resource}"));
        let mut titles = long.into_iter().chain([short, "Access".to_owned()]);
        titles
            .find_map(|title| title.try_into().ok())
            .ok_or_else(|| Error::internal("no title fits"))
    }

    fn end(&self, now: Timestamp) -> Option<Timestamp> {
        self.duration.map(|duration| now.plus(duration))
    }

    fn key(&self, facts: Facts<'_>, space: &ResolvedSpace) -> Result<Option<Uuid>> {
        let name =
            self.resource.as_ref().map(|text| resource_named(facts.model(), "resource", text));
        Ok(name.transpose()?.map(|name| name.key(space.id)))
    }
}

/// Fails unless the role exists, and would add to what the user holds. Returns the resource's row.
async fn check(
    tx: &Tx,
    by: &TenantAccess,
    user: UserId,
    request: &AccessRequest,
) -> Result<Option<Uuid>> {
    let (space, end) = (by.space(), request.end(tx.now()));
    let held_already = || Error::new(Code::AlreadyMember, message!("role-held-already"));
    let Some(key) = request.key(tx.facts(), space)? else {
        let guard = MembershipGuard::new(tx, space)?;
        let role = guard.role_named(&request.role).await?;
        guard.check_expiry("duration", &role, end)?;
        let Some(member) = members::find_in(tx, space.id, user).await? else { return Ok(None) };
        let held = guard.role_of(&member).await?;
        let adds = match held == role {
            true => member.returns_to.is_some() && ends_later(end, member.expires_at),
            false => {
                guard.is_gain(&held, &role)
                    && role.rank >= held.rank
                    && member.returns_to.as_ref() != Some(&role.name)
            }
        };
        return adds.then_some(None).ok_or_else(held_already);
    };
    let by = by.clone().for_resources()?;
    let path = by.path(tx.facts(), key).await?.ok_or_else(|| by.not_found())?;
    grants::role_named(tx.model().resource_type(path[0].kind), &request.role)?;
    match grants::end_of_own(tx, key, user, &request.role).await? {
        Some(held_until) if !ends_later(end, held_until) => Err(held_already()),
        _ => Ok(Some(path[0].id)),
    }
}

async fn check_pending(
    tx: &Tx,
    space: &ResolvedSpace,
    user: UserId,
    request: &AccessRequest,
) -> Result<()> {
    let pending = store::pending_access_requests(tx, space.id, user).await?;
    let mut others = pending.iter().filter_map(|approval| approval.access_request.as_ref());
    if others.any(|other| (&other.role, &other.resource) == (&request.role, &request.resource)) {
        return Err(Error::new(Code::AlreadyExists, message!("access-requested-already")));
    }
    if pending.len() >= MAX_PENDING {
        return Err(Error::new(
            Code::LimitReached,
            message!("too-many-approvals", most = MAX_PENDING),
        ));
    }
    Ok(())
}

/// Whether the caller could give the requester the role that an approval asks for.
pub(super) async fn could_give(
    facts: Facts<'_>,
    conn: &Reader,
    by: &TenantAccess,
    approval: &Approval,
) -> Result<bool> {
    let Some((request, user)) = approval.access_request.as_ref().zip(approval.requested_by) else {
        return Ok(false);
    };
    if by.is_privileged() {
        return Ok(true);
    }
    let (model, space) = (facts.model(), by.space());
    // The model may since have lost the resource's type or the role.
    let Ok(key) = request.key(facts, space) else { return Ok(false) };
    if let Some(key) = key {
        let Ok(by) = by.clone().for_resources() else { return Ok(false) };
        let path =
            by.path(facts, key).await?.filter(|path| Some(path[0].id) == approval.resource_row_id);
        return Ok(path.is_some_and(|path| {
            let role = model.resource_type(path[0].kind).role_named(&request.role);
            role.is_some_and(|role| grants::may_give(by.evaluator(), role, &path))
        }));
    }
    let Ok(by) = by.in_space() else { return Ok(false) };
    if !by.holds(Builtin::MembersAdd) && !by.holds(Builtin::MembersUpdate) {
        return Ok(false);
    }
    let to = match Roles::find(conn, model, space.tenant(), space.level, &request.role).await {
        Err(error) if error.code == Code::Invalid => return Ok(false),
        found => found?,
    };
    let requester = facts.only_in(space.id).user(user).await?;
    let held: Option<Arc<Role>> = requester.and_then(|user| user.role_in(space.id).cloned());
    let (needed, change) = match &held {
        Some(from) => (Builtin::MembersUpdate, Change::SetRole { user, from, to: &to }),
        None => (Builtin::MembersAdd, Change::Add { user, to: &to }),
    };
    Ok(by.holds(needed) && members::is_within_bounds(model, space, by.authority(), change))
}

/// Those to tell of a new request.
async fn deciders(
    tx: &Tx,
    space: &ResolvedSpace,
    approval: &Approval,
    requester: UserId,
) -> Result<Vec<UserId>> {
    let Some(request) = approval.access_request.as_ref().filter(|_| emails::are_sent(tx)) else {
        return Ok(Vec::new());
    };
    let candidates = match request.key(tx.facts(), space)? {
        Some(key) => {
            let path = tx.facts().path(key, None).await?.unwrap_or_default();
            let (place, question) = (Place::at(&path), Builtin::ResourcesShare.into());
            let search =
                HolderSearch { facts: tx.facts(), conn: tx, space, place, question, owner: None };
            let page = search.page(&Paging { limit: MAX_RECIPIENTS as u16, cursor: None }).await?;
            page.data.into_iter().map(|holder| holder.user_id).collect()
        }
        None => {
            let is_member = members::find_in(tx, space.id, requester).await?.is_some();
            let needed = if is_member { Builtin::MembersUpdate } else { Builtin::MembersAdd };
            members::holders_of(tx, space, needed, MAX_RECIPIENTS).await?
        }
    };
    let mut deciders = Vec::new();
    for user in candidates {
        if let Some(by) = tx.facts().resource_access_of(Some(user), space.clone()).await?
            && could_give(tx.facts(), tx, &by.into_tenant_access(), approval).await?
        {
            deciders.push(user);
        }
    }
    Ok(deciders)
}

/// Gives the role of a request that the caller has just approved, under the usual rules.
pub(super) async fn fulfil(tx: &Tx, by: &TenantAccess, approval: &Approval) -> Result<Vec<Event>> {
    let Some((request, user)) = approval.access_request.as_ref().zip(approval.requested_by) else {
        return Ok(Vec::new());
    };
    if request.domain.is_some() {
        return join_requests::fulfil(
            tx,
            by.in_space()?.clone().require_also()?,
            approval.id,
            user,
            &request.role,
        )
        .await;
    }
    let (space, end) = (by.space(), request.end(tx.now()));
    let mut events = members::settle_expiries(tx, space.tenant(), user).await?;
    // A request doesn't outlive the membership that it was made in.
    let stays = |member: Member| member.joined_at <= approval.created_at;
    let outdated = || Error::new(Code::ApprovalExpired, message!("access-request-outdated"));
    if !members::find_in(tx, space.tenant(), user).await?.is_some_and(stays) {
        return Err(outdated());
    }
    if check(tx, by, user, request).await? != approval.resource_row_id {
        return Err(outdated());
    }
    let (name, role) = (user.to_string(), request.role.clone());
    match (request.key(tx.facts(), space)?, members::find_in(tx, space.id, user).await?) {
        (Some(key), _) => {
            let new = NewGrant { subject: format!("user:{user}"), role, expires_at: end };
            grants::give_in_tx(tx, &by.clone().for_resources()?, key, new)
                .await?
                .move_events_into(&mut events);
        }
        (None, None) => {
            let adder = by.in_space()?.clone().require_also()?;
            members::add_in_tx(tx, adder, &name, Some(&role), end)
                .await?
                .move_events_into(&mut events);
        }
        (None, Some(member)) => {
            // Making a timed role a lasting one must not also remove the end of the membership.
            let expires_at =
                if member.role == role { Some(end.or(member.leaves_at)) } else { end.map(Some) };
            let (patch, changer) = (
                MemberPatch { role: Some(role), expires_at },
                by.in_space()?.clone().require_also()?,
            );
            members::change_in_tx(tx, changer, &name, patch).await?.move_events_into(&mut events);
        }
    }
    Ok(events.into_iter().map(|event| event.with("approval_id", json!(approval.id))).collect())
}
