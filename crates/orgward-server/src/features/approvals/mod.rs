//! Approvals: operations in the app, and requests for access, that wait for a second person to
//! approve them.

mod access;
pub mod access_requests;
pub(super) mod api;
mod emails;
pub(crate) mod join_requests;
mod store;

use orgward_core::action::Action;
use orgward_core::ids::{KeyId, SpaceId, UserId, parse_uuid};
use orgward_core::model::{Builtin, Level};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Email, Name, check_size};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

use self::access::ApprovalAccess;
use self::access_requests::AccessRequest;
pub(crate) use self::store::EXPIRING;
use crate::access::requirement::{ApprovalsRequest, CanView};
use crate::access::{
    AuditTarget, AuthContext, Changed, Granted, SpaceRef, TenantAccess, Tx, risk_tier_named,
};
use crate::features::users;
use crate::json_object::JsonObject;

const DEFAULT_LIFETIME: Duration = Duration::days(1);
const LONGEST_LIFETIME: Duration = Duration::days(30);
/// Counted per requester, so that one requester can't use up another's allowance.
const MAX_PENDING: usize = 200;
/// How many requests for access that are for others a list reads before it ends the page.
const MAX_PASSED_OVER: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ApprovalStatus {
    Pending,
    Approved,
    Rejected,
    Expired,
}

#[derive(Serialize, ToSchema)]
pub struct Approval {
    #[schema(example = "approval")]
    object: &'static str,
    pub id: Uuid,
    pub space_id: SpaceId,
    pub operation: Name,
    pub risk_tier: String,
    #[schema(value_type = Object)]
    pub details: JsonObject,
    pub status: ApprovalStatus,
    /// The requesting user, or the creator of the requesting API key. `null` for the backend.
    pub requested_by: Option<UserId>,
    pub requested_by_key: Option<KeyId>,
    pub decided_by: Option<UserId>,
    pub comment: Option<Name>,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub decided_at: Option<Timestamp>,
    /// Present if this is a request for access. Its `risk_tier` is then `access`, and its reason is
    /// in `details`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub access_request: Option<AccessRequest>,
    /// While a request to join is pending, the address of whoever asks. They are no member yet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub applicant_email: Option<Email>,
    #[serde(skip)]
    resource_row_id: Option<Uuid>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewApproval {
    operation: Name,
    risk_tier: String,
    /// Any JSON object of up to 16 KiB, which is shown to the approvers.
    #[schema(value_type = Option<Object>)]
    details: Option<JsonObject>,
    /// Defaults to one day from now. Can be at most 30 days from now.
    expires_at: Option<Timestamp>,
}

impl Approval {
    fn event(&self, action: Action, tenant: SpaceId) -> Event {
        let event = Event::new(action, "approval", self.id).in_space(tenant, self.space_id);
        let event =
            event.with("operation", json!(self.operation)).with("risk_tier", json!(self.risk_tier));
        let event =
            event.with("requested_by", json!(self.requested_by)).with("status", json!(self.status));
        match &self.access_request {
            Some(request) => event.with("access_request", json!(request)),
            None => event,
        }
    }
}

/// Lists the approvals that the caller may decide, or has requested. A page is short, or empty, if
/// it has passed over many requests for access that are for others to decide.
pub async fn list(
    auth: &AuthContext,
    by: &TenantAccess,
    status: Option<ApprovalStatus>,
    paging: &Paging,
) -> Result<List<Approval>> {
    let access = ApprovalAccess::of(auth.facts(), auth.readers(), by)?;
    let page = seen_page(auth, &access, status, paging).await?;
    if access.require_reader().is_err() && page.data.is_empty() && paging.cursor.is_none() {
        let any = seen_page(auth, &access, None, &Paging { limit: 1, cursor: None }).await?;
        if any.data.is_empty() {
            access.require_reader()?;
        }
    }
    Ok(page)
}

async fn seen_page(
    auth: &AuthContext,
    access: &ApprovalAccess<'_>,
    status: Option<ApprovalStatus>,
    paging: &Paging,
) -> Result<List<Approval>> {
    let (mut seen, mut next, mut passed_over) = (Vec::new(), paging.clone(), 0);
    loop {
        let page =
            store::list(auth.readers(), access.space().id, access, status, auth.app().now(), &next)
                .await?;
        let is_whole = passed_over == 0;
        for approval in page.data {
            match access.sees(&approval).await? {
                true => seen.push(approval),
                false => passed_over += 1,
            }
        }
        if seen.len() > paging.limit.into() {
            return Ok(List::new(seen, paging, |approval| approval.id));
        }
        let is_full = seen.len() == usize::from(paging.limit) && is_whole;
        if page.next_cursor.is_none() || is_full || passed_over >= MAX_PASSED_OVER {
            return Ok(List::continued_at(seen, page.next_cursor));
        }
        next = Paging { limit: paging.limit.max(Paging::DEFAULT_LIMIT), cursor: page.next_cursor };
    }
}

/// Up to `most` approvals that wait in an organization's projects for a decision that the caller may
/// make. Each project's own rules decide, since a role in the organization may not reach it.
pub async fn waiting_in_projects(
    auth: &AuthContext,
    by: &Granted<CanView>,
    most: u16,
) -> Result<Vec<Approval>> {
    let (conn, now, mut waiting) = (auth.readers(), auth.app().now(), Vec::new());
    by.require_accepted_session()?;
    for project in store::projects_with_pending(conn, by.space().id, now).await? {
        let Ok(by) = auth.in_tenant_of(&SpaceRef::of(Level::Project, project)).await else {
            continue;
        };
        let Ok(access) = ApprovalAccess::of(auth.facts(), conn, &by) else { continue };
        let (pending, paging) =
            (Some(ApprovalStatus::Pending), Paging { limit: most, cursor: None });
        let seen = seen_page(auth, &access, pending, &paging).await?.data;
        waiting.extend(seen.into_iter().filter(|approval| !access.has_requested(approval)));
        if waiting.len() >= most.into() {
            break;
        }
    }
    waiting.truncate(most.into());
    Ok(waiting)
}

pub async fn get(auth: &AuthContext, by: &TenantAccess, id: &str) -> Result<Approval> {
    let access = ApprovalAccess::of(auth.facts(), auth.readers(), by)?;
    match store::get(auth.readers(), by.space().id, parse_uuid(id), auth.app().now()).await? {
        Some(approval) if access.sees(&approval).await? => Ok(approval),
        _ => access.require_reader().and(Err(Error::not_found("approval"))),
    }
}

/// Whether the caller may request or decide approvals in the space, or has requests for access to see.
pub async fn has_access(auth: &AuthContext, by: &TenantAccess) -> bool {
    let access = ApprovalAccess::of(auth.facts(), auth.readers(), by);
    let one = Paging { limit: 1, cursor: None };
    let has_permission = access.is_ok_and(|access| access.require_reader().is_ok());
    has_permission && !auth.facts().model().risk_tiers.is_empty()
        || list(auth, by, None, &one).await.is_ok_and(|page| !page.data.is_empty())
}

/// Whether the caller may decide this approval in its current state.
pub async fn may_decide(
    auth: &AuthContext,
    by: &TenantAccess,
    approval: &Approval,
) -> Result<bool> {
    let access = ApprovalAccess::of(auth.facts(), auth.readers(), by)?;
    Ok(approval.status == ApprovalStatus::Pending
        && !access.has_requested(approval)
        && access.decides(approval).await?)
}

pub async fn request(
    auth: &AuthContext,
    space: &SpaceRef,
    new: Result<NewApproval>,
) -> Result<Approval> {
    let operation = async move |tx: &Tx, by: Granted<ApprovalsRequest>| {
        let new = new?;
        risk_tier_named(tx.model(), "risk_tier", &new.risk_tier)?;
        let details = new.details.unwrap_or_default();
        check_size("details", details.text().len(), 16)?;
        let expires_at = new.expires_at.unwrap_or(tx.now().plus(DEFAULT_LIFETIME));
        if expires_at <= tx.now() || expires_at > tx.now().plus(LONGEST_LIFETIME) {
            return Err(Error::invalid("expires_at", message!("approval-expiry-range")));
        }
        let requested_by = tx.calling_user().or(by.user());
        if store::count_pending(tx, by.space().id, requested_by).await? as usize >= MAX_PENDING {
            return Err(Error::new(
                Code::LimitReached,
                message!("too-many-approvals", most = MAX_PENDING),
            ));
        }
        let approval = Approval {
            object: "approval",
            id: tx.new_id(),
            space_id: by.space().id,
            operation: new.operation,
            risk_tier: new.risk_tier,
            details,
            status: ApprovalStatus::Pending,
            requested_by,
            requested_by_key: by.key(),
            decided_by: None,
            comment: None,
            created_at: tx.now(),
            expires_at,
            decided_at: None,
            access_request: None,
            resource_row_id: None,
            applicant_email: None,
        };
        store::insert(tx, &approval).await?;
        let deciders = emails::deciders(tx, by.space(), &approval).await?;
        emails::notify(tx, by.space(), &approval, deciders).await?;
        let event = approval.event(Action::ApprovalRequested, by.space().tenant());
        Ok(Changed::new(approval, event))
    };
    auth.change(space, Action::ApprovalRequested, AuditTarget::Space, operation).await
}

/// Approves or rejects a request. Needs `approvals:decide`, or a delegation for its risk tier. A
/// request for access is decided by those who could give its role.
pub async fn decide(
    auth: &AuthContext,
    space: &SpaceRef,
    id: &str,
    approves: bool,
    comment: Result<Option<Name>>,
) -> Result<Approval> {
    let action = if approves { Action::ApprovalApproved } else { Action::ApprovalRejected };
    let target = AuditTarget::item("approval", id);
    let id = id.to_owned();
    let operation = async move |tx: &Tx, by: TenantAccess| {
        let access = ApprovalAccess::of(tx.facts(), tx, &by)?;
        let found = store::get(tx, by.space().id, parse_uuid(&id), tx.now()).await?;
        let is_for_access = match found.as_ref().filter(|found| found.access_request.is_some()) {
            Some(request) => access.sees(request).await?,
            None => false,
        };
        if !is_for_access && access.decides_nothing() {
            let in_space = by.in_space()?;
            if found.as_ref().is_none_or(|found| found.access_request.is_none()) {
                in_space.require(Builtin::ApprovalsDecide)?;
            }
        }
        let (comment, approval) = (comment?, found.ok_or_else(|| Error::not_found("approval"))?);
        let decided_by = tx.calling_user().or(by.in_space().ok().and_then(Granted::user));
        let is_own = access.has_requested(&approval)
            || decided_by.is_some() && decided_by == approval.requested_by;
        if !(is_own && is_for_access || access.decides(&approval).await?) {
            return Err(Error::forbidden(match approval.access_request {
                Some(_) => message!("needs-right-to-give"),
                None => message!("needs-decide-permission"),
            }));
        }
        if is_own {
            return Err(Error::new(Code::SelfChange, message!("cannot-decide-own-request")));
        }
        let (status, action) = match approval.status {
            ApprovalStatus::Pending if approves => {
                (ApprovalStatus::Approved, Action::ApprovalApproved)
            }
            ApprovalStatus::Pending => (ApprovalStatus::Rejected, Action::ApprovalRejected),
            ApprovalStatus::Expired => {
                return Err(Error::new(Code::ApprovalExpired, message!("approval-expired")));
            }
            _ => {
                return Err(Error::new(Code::AlreadyDecided, message!("approval-decided")));
            }
        };
        let approval =
            Approval { status, decided_by, comment, decided_at: Some(tx.now()), ..approval };
        store::settle(tx, &approval).await?;
        let event = approval.event(action, by.space().tenant());
        if let Some(email) = approval.applicant_email.as_ref().filter(|_| !approves)
            && let Some(applicant) = users::with_email(tx, email).await?
        {
            join_requests::tell_applicant(tx, by.space(), applicant, false).await?;
        }
        let given =
            if approves { access_requests::fulfil(tx, &by, &approval).await? } else { Vec::new() };
        Ok(Changed::new(approval, event).and(given))
    };
    auth.change_in_tenant_of(space, action, target, operation).await
}

/// Marks overdue approvals as expired, and records that in their tenants' audit logs.
pub(crate) async fn record_expiries(auth: &AuthContext) -> Result<()> {
    for (id, level) in store::spaces_with_overdue(auth.readers(), auth.app().now()).await? {
        let space = SpaceRef::of(level, id);
        let recorded = auth.change(
            &space,
            Action::ApprovalExpired,
            AuditTarget::Space,
            async move |tx, by: Granted<CanView>| {
                let mut events = Vec::new();
                for approval in store::overdue(tx, id).await? {
                    store::settle(tx, &approval).await?;
                    events.push(approval.event(Action::ApprovalExpired, by.space().tenant()));
                }
                Ok(Changed::with_events((), events))
            },
        );
        recorded.await?;
    }
    Ok(())
}
