use orgward_core::ids::{SpaceId, UserId};
use orgward_core::model::Level;
use orgward_core::time::Timestamp;
use orgward_platform::db::expiry::{Expiring, OVER_A_YEAR};
use orgward_platform::db::{Json, Reader, Select, ToSql, from_row, params, stored_by_name};
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use uuid::Uuid;

use super::{Approval, ApprovalAccess, ApprovalStatus};
use crate::access::Tx;

/// An approval's effective status. The parameter is the current time.
const STATUS: &str =
    "CASE WHEN status = 'pending' AND expires_at <= ? THEN 'expired' ELSE status END";

stored_by_name!(ApprovalStatus);

from_row!(Approval, |row| {
    object: "approval",
    id, space_id, operation, risk_tier, details,
    status, requested_by, requested_by_key, decided_by, comment, created_at, expires_at, decided_at, resource_row_id, applicant_email,
    access_request: row.get::<Option<Json<_>>>("access_request")?.map(|Json(request)| request),
});

fn select(space: SpaceId, now: Timestamp) -> Select {
    let select = format!(
        "SELECT id, space_id, operation, risk_tier, details, {STATUS} AS status, requested_by, requested_by_key,
            decided_by, comment, created_at, expires_at, decided_at,
                access_request, resource_row_id,
            (SELECT email FROM users WHERE id = requested_by AND is_to_join AND approvals.status = 'pending')
                AS applicant_email
        FROM approvals"
    );
    Select::new(&select, params![now]).filter("space_id = ?", params![space])
}

pub async fn get(
    conn: &Reader,
    space: SpaceId,
    id: Option<Uuid>,
    now: Timestamp,
) -> Result<Option<Approval>> {
    Ok(select(space, now).filter("id = ?", params![id]).fetch(conn, "id", 1).await?.pop())
}

/// Includes every request for access, since only the rules can tell who may see one.
pub async fn list(
    conn: &Reader,
    space: SpaceId,
    access: &ApprovalAccess<'_>,
    status: Option<ApprovalStatus>,
    now: Timestamp,
    paging: &Paging,
) -> Result<List<Approval>> {
    let mut select = select(space, now).filter_by("id < ?", paging.after::<Uuid>()?);
    if let Some(status) = status {
        select = select.filter(&format!("{STATUS} = ?"), params![now, status]);
    }
    if let Some(tiers) = &access.tiers {
        let seen = format!(
            "requested_by = ? OR requested_by_key = ? OR risk_tier IN ({}) OR access_request IS NOT NULL",
            Select::placeholders(tiers.len())
        );
        select = select.filter(
            &seen,
            [params![access.user, access.key], tiers.iter().map(ToSql::to_sql).collect()].concat(),
        );
    }
    let found = select.fetch(conn, "id DESC", u32::from(paging.limit) + 1).await?;
    Ok(List::new(found, paging, |approval: &Approval| approval.id))
}

/// The projects of an organization that have pending approvals.
pub async fn projects_with_pending(
    conn: &Reader,
    org: SpaceId,
    now: Timestamp,
) -> Result<Vec<SpaceId>> {
    let select = "SELECT id FROM spaces s WHERE parent_id = $1 AND EXISTS (
        SELECT 1 FROM approvals WHERE space_id = s.id AND status = 'pending' AND expires_at > $2) ORDER BY id";
    conn.all(select, params![org, now]).await
}

pub async fn count_pending(tx: &Tx, space: SpaceId, by: Option<UserId>) -> Result<u32> {
    let select = "SELECT COUNT(*) FROM approvals WHERE space_id = $1 AND status = 'pending'
        AND expires_at > $2 AND requested_by IS NOT DISTINCT FROM $3";
    tx.one(select, params![space, tx.now(), by]).await
}

pub async fn pending_access_requests(tx: &Tx, space: SpaceId, by: UserId) -> Result<Vec<Approval>> {
    let theirs =
        "status = 'pending' AND expires_at > ? AND requested_by = ? AND access_request IS NOT NULL";
    select(space, tx.now())
        .filter(theirs, params![tx.now(), by])
        .fetch(tx, "expires_at", u32::MAX)
        .await
}

pub async fn spaces_with_overdue(conn: &Reader, now: Timestamp) -> Result<Vec<(SpaceId, Level)>> {
    let select = "SELECT id, level FROM spaces
        WHERE id IN (SELECT space_id FROM approvals WHERE status = 'pending' AND expires_at <= $1)";
    conn.all_with(select, params![now], |row| Ok((row.get("id")?, row.get("level")?))).await
}

pub async fn overdue(tx: &Tx, space: SpaceId) -> Result<Vec<Approval>> {
    let select =
        select(space, tx.now()).filter("status = 'pending' AND expires_at <= ?", params![tx.now()]);
    select.fetch(tx, "id", u32::MAX).await
}

pub async fn insert(tx: &Tx, approval: &Approval) -> Result<()> {
    let Approval {
        id,
        space_id,
        operation,
        risk_tier,
        details,
        requested_by,
        requested_by_key,
        expires_at,
        ..
    } = approval;
    let insert =
        "INSERT INTO approvals (id, space_id, operation, risk_tier, details, status, requested_by,
            requested_by_key, created_at, expires_at, access_request, resource_row_id, is_to_join)
        VALUES ($1, $2, $3, $4, $5, 'pending', $6, $7, $8, $9, $10, $11, $12)";
    let values = params![
        id,
        space_id,
        operation,
        risk_tier,
        details,
        requested_by,
        requested_by_key,
        tx.now(),
        expires_at,
        approval.access_request.as_ref().map(Json),
        approval.resource_row_id,
        approval.access_request.as_ref().is_some_and(|request| request.domain.is_some())
    ];
    tx.execute(insert, values).await.map(drop)
}

pub async fn settle(
    tx: &Tx,
    Approval { id, status, decided_by, comment, decided_at, .. }: &Approval,
) -> Result<()> {
    let update = "UPDATE approvals SET status = $2, decided_by = $3, comment = $4, decided_at = $5 WHERE id = $1";
    tx.execute(update, params![id, status, decided_by, comment, decided_at]).await.map(drop)
}

pub const EXPIRING: Expiring = Expiring {
    table: "approvals",
    key: "id",
    is_old: "expires_at < $1 AND status <> 'pending'",
    kept: OVER_A_YEAR,
};
