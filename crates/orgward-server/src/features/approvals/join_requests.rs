//! Requests for access from people who aren't members, and ask to join by their domain.

use orgward_core::ids::{SpaceId, UserId};
use orgward_core::membership::Change;
use orgward_core::model::{Builtin, Role};
use orgward_core::time::Timestamp;
use orgward_platform::audit::Event;
use orgward_platform::db::{Reader, params};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::mail::{Link, Mail};
use orgward_platform::message;
use serde_json::json;
use uuid::Uuid;

use super::access_requests::{self, AccessRequest};
use super::{ApprovalStatus, emails};
use crate::access::requirement::MembersAdd;
use crate::access::{Changed, Granted, ResolvedSpace, Tx};
use crate::features::members::{self, MembershipGuard, removals};
use crate::features::sso::domains::joining;
use crate::features::users::{self, User};
use crate::features::{invitations, spaces};
use crate::json_object::JsonObject;

const MAX_PENDING: u32 = 500;

/// The status of a user's request that is waiting, or was rejected. A rejection stands until the
/// request would have expired.
pub(crate) async fn standing(
    conn: &Reader,
    tenant: SpaceId,
    user: UserId,
    now: Timestamp,
) -> Result<Option<ApprovalStatus>> {
    let select =
        "SELECT status FROM approvals WHERE space_id = $1 AND status IN ('pending', 'rejected')
        AND expires_at > $3 AND requested_by = $2 AND is_to_join";
    conn.first(select, params![tenant, user, now]).await
}

/// Returns the approval's id.
pub(crate) async fn create(
    tx: &Tx,
    tenant: &ResolvedSpace,
    user: &User,
    role: &Role,
) -> Result<Changed<Uuid>> {
    if members::find_in(tx, tenant.id, user.id).await?.is_some() {
        return Err(members::already_member());
    }
    removals::check_was_not_removed(tx, tenant, user).await?;
    members::check_has_no_other_tenant(tx, user.id, tenant.id).await?;
    if let Some(status) = standing(tx, tenant.id, user.id, tx.now()).await? {
        return Err(Error::new(
            Code::AlreadyExists,
            match status {
                ApprovalStatus::Pending => message!("join-requested-already"),
                _ => message!("join-was-rejected"),
            },
        ));
    }
    let count = "SELECT COUNT(*) FROM approvals WHERE space_id = $1 AND status = 'pending'
        AND expires_at > $2 AND is_to_join";
    if tx.one::<u32>(count, params![tenant.id, tx.now()]).await? >= MAX_PENDING {
        return Err(Error::new(Code::LimitReached, message!("too-many-join-requests")));
    }
    let domain = Some(user.email.domain().to_owned());
    let request = AccessRequest { role: role.name.clone(), resource: None, duration: None, domain };
    let submitted =
        access_requests::submit(tx, tenant, user.id, request, JsonObject::default(), None).await?;
    Ok(submitted.map(|approval| approval.id))
}

/// Adds the applicant as the approver's own act, if their address still lets them ask.
pub(super) async fn fulfil(
    tx: &Tx,
    by: Granted<MembersAdd>,
    approval: Uuid,
    user: UserId,
    role: &str,
) -> Result<Vec<Event>> {
    let outdated = |error: Error| match error.code {
        Code::NotFound => Error::new(Code::ApprovalExpired, message!("access-request-outdated")),
        _ => error,
    };
    let (tenant, user) = (by.space(), users::lock(tx, user).await.map_err(outdated)?);
    joining::terms_for(tx, Some(tenant.id), &user).await.map_err(outdated)?;
    let guard = MembershipGuard::new(tx, tenant)?;
    let role = guard.role_named(role).await?;
    let end = guard.lapse(&by, &[Builtin::MembersAdd], Change::Add { user: user.id, to: &role });
    let mut events = members::join(tx, by.authority(), tenant, user.id, &role, end).await?;
    let member = members::find(tx, tenant, user.id).await?;
    events.extend(invitations::revoke_superseded(tx, tenant.id, &member).await?);
    tell_applicant(tx, tenant, user, true).await?;
    Ok(events.into_iter().map(|event| event.with("approval_id", json!(approval))).collect())
}

pub(super) async fn tell_applicant(
    tx: &Tx,
    tenant: &ResolvedSpace,
    user: User,
    is_approved: bool,
) -> Result<()> {
    if !emails::are_sent(tx) {
        return Ok(());
    }
    let (settings, name) = (&tx.app().settings, spaces::find(tx, tenant.id).await?.name);
    let url = format!("{}/app/{}s/{}", settings.public_url, tenant.level, tenant.id);
    let outcome = if is_approved { "approved" } else { "rejected" };
    let mail = Mail {
        to: user.email,
        subject: format!("Your request to join {} was {outcome}", &*name),
        body: format!("A member of {} has {outcome} your request to join.", &*name),
        link: is_approved.then(|| Link { label: "Open it".to_owned(), url }),
        note: format!("You get this because you asked to join in {}.", settings.app_name),
    };
    tx.mail_notice(user.id, &mail).await
}
