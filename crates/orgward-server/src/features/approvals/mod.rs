//! Approvals: operations in the app that wait for a second person to approve them.

pub(super) mod api;
mod emails;
mod store;

use orgward_core::action::Action;
use orgward_core::evaluator::Question;
use orgward_core::ids::{KeyId, SpaceId, UserId, parse_uuid};
use orgward_core::model::{Builtin, Level, Model};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::audit::Event;
use orgward_platform::db::Reader;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::{Name, check_size};
use orgward_platform::message;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa::ToSchema;
use uuid::Uuid;

pub(crate) use self::store::EXPIRING;
use crate::access::requirement::{ApprovalsRequest, CanView};
use crate::access::{AuditTarget, AuthContext, Changed, Granted, SpaceRef, Tx, risk_tier_named};
use crate::json_object::JsonObject;

const DEFAULT_LIFETIME: Duration = Duration::days(1);
const LONGEST_LIFETIME: Duration = Duration::days(30);
/// Counted per requester, so that one requester can't use up another's allowance.
const MAX_PENDING: usize = 200;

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
        event.with("requested_by", json!(self.requested_by)).with("status", json!(self.status))
    }
}

/// Which of a space's approvals a caller may see and decide.
struct ApprovalAccess {
    /// The risk tiers that the caller may decide. `None` means all tiers.
    tiers: Option<Vec<String>>,
    /// Requests by this user, or by `key`, count as the caller's own.
    user: Option<UserId>,
    key: Option<KeyId>,
}

impl ApprovalAccess {
    fn of(model: &Model, by: &Granted<CanView>) -> Result<ApprovalAccess> {
        by.require_accepted_session()?;
        let decides =
            |risk_tier| by.holds(Question { risk_tier, ..Builtin::ApprovalsDecide.into() });
        let delegated =
            model.risk_tiers.iter().enumerate().filter(|(tier, _)| decides(Some(*tier)));
        let tiers = (!decides(None)).then(|| delegated.map(|(_, name)| name.clone()).collect());
        Ok(ApprovalAccess { tiers, user: by.user().filter(|_| !by.is_key()), key: by.key() })
    }

    fn decides_nothing(&self) -> bool {
        self.tiers.as_ref().is_some_and(Vec::is_empty)
    }

    fn of_reader(auth: &AuthContext, by: &Granted<CanView>) -> Result<ApprovalAccess> {
        let access = ApprovalAccess::of(auth.facts().model(), by)?;
        if access.decides_nothing() {
            by.require(Builtin::ApprovalsRequest)?;
        }
        Ok(access)
    }

    fn decides(&self, approval: &Approval) -> bool {
        self.tiers.as_ref().is_none_or(|tiers| tiers.contains(&approval.risk_tier))
    }

    fn has_requested(&self, approval: &Approval) -> bool {
        self.user.is_some_and(|user| approval.requested_by == Some(user))
            || self.key.is_some_and(|key| approval.requested_by_key == Some(key))
    }
}

/// Lists the approvals that the caller may decide, or has requested.
pub async fn list(
    auth: &AuthContext,
    by: Granted<CanView>,
    status: Option<ApprovalStatus>,
    paging: &Paging,
) -> Result<List<Approval>> {
    let access = ApprovalAccess::of_reader(auth, &by)?;
    store::list(auth.readers(), by.space().id, access, status, auth.app().now(), paging).await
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
        let Ok(by) = auth.may::<CanView>(&SpaceRef::of(Level::Project, project)).await else {
            continue;
        };
        let Ok(access) = ApprovalAccess::of(auth.facts().model(), &by) else { continue };
        if access.decides_nothing() {
            continue;
        }
        let (pending, paging) =
            (Some(ApprovalStatus::Pending), Paging { limit: most, cursor: None });
        for approval in store::list(conn, project, access, pending, now, &paging).await?.data {
            waiting.extend(may_decide(auth, &by, &approval)?.then_some(approval));
        }
        if waiting.len() >= most.into() {
            break;
        }
    }
    waiting.truncate(most.into());
    Ok(waiting)
}

pub async fn get(auth: &AuthContext, by: Granted<CanView>, id: &str) -> Result<Approval> {
    let access = ApprovalAccess::of_reader(auth, &by)?;
    let approval = find(auth.readers(), by.space().id, id, auth.app().now()).await?;
    let is_seen = access.decides(&approval) || access.has_requested(&approval);
    is_seen.then_some(approval).ok_or_else(|| Error::not_found("approval"))
}

/// Whether the caller may request or decide any approvals in the space.
pub fn has_access(auth: &AuthContext, by: &Granted<CanView>) -> bool {
    ApprovalAccess::of_reader(auth, by).is_ok()
}

/// Whether the caller may decide this approval in its current state.
pub fn may_decide(auth: &AuthContext, by: &Granted<CanView>, approval: &Approval) -> Result<bool> {
    let access = ApprovalAccess::of(auth.facts().model(), by)?;
    Ok(approval.status == ApprovalStatus::Pending
        && access.decides(approval)
        && !access.has_requested(approval))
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
        };
        store::insert(tx, &approval).await?;
        emails::mail_deciders(tx, by.space(), &approval).await?;
        let event = approval.event(Action::ApprovalRequested, by.space().tenant());
        Ok(Changed::new(approval, event))
    };
    auth.change(space, Action::ApprovalRequested, AuditTarget::Space, operation).await
}

/// Approves or rejects a request. Needs `approvals:decide`, or a delegation for its risk tier.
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
    let operation = async move |tx: &Tx, by: Granted<CanView>| {
        let access = ApprovalAccess::of(tx.facts().model(), &by)?;
        if access.decides_nothing() {
            by.require(Builtin::ApprovalsDecide)?;
        }
        let (comment, approval) = (comment?, find(tx, by.space().id, &id, tx.now()).await?);
        if !access.decides(&approval) {
            return Err(Error::forbidden(message!("needs-decide-permission")));
        }
        let decided_by = tx.calling_user().or(by.user());
        if (ApprovalAccess { user: decided_by, ..access }).has_requested(&approval) {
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
        Ok(Changed::new(approval, event))
    };
    auth.change(space, action, target, operation).await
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

async fn find(conn: &Reader, space: SpaceId, id: &str, now: Timestamp) -> Result<Approval> {
    store::get(conn, space, parse_uuid(id), now).await?.ok_or_else(|| Error::not_found("approval"))
}
