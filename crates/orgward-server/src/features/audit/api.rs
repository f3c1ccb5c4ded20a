use std::sync::Arc;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use orgward_core::chain::PublicKeys;
use orgward_core::ids::{ChainId, parse_uuid};
use orgward_platform::download::Download;
use orgward_platform::error::{Error, Result};
use orgward_platform::paging::{List, Paging};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{
    AuditEntry, AuditFilter, AuditVerification, EarlierHead, ExportFormat, LogAccess, RoleHolding,
    app_entries,
};
use crate::access::requirement::{AuditExport, Requirement};
use crate::access::{AuthContext, SpaceRef};
use crate::app::App;
use crate::http::{AuthedJson, Created, ItemId, Json, Listing, Routes, SpaceOrSystem, SplitQuery};

type Entries = Result<Json<List<AuditEntry>>>;

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(list_audit_entries, create_audit_entry))
        .with(routes!(list_system_audit_entries))
        .with(routes!(list_tenant_audit_entries))
        .with_system_too(routes!(export_audit_log))
        .with(routes!(export_tenant_audit_log))
        .with_system_too(routes!(verify_audit_log))
        .with(routes!(list_audit_keys))
        .with(routes!(get_access_review))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ExportQuery {
    #[serde(default)]
    #[param(inline)]
    format: ExportFormat,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct VerifyAuditLog {
    /// A chain head that you saved earlier. With it, verification also detects a rollback.
    since: Option<EarlierHead>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ReviewQuery {
    /// An RFC 3339 time, or a date, which means the end of that day in UTC. Defaults to now.
    at: Option<String>,
    #[serde(default)]
    #[param(inline)]
    format: ReviewFormat,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum ReviewFormat {
    #[default]
    Json,
    Csv,
}

fn tenant_log<N: Requirement>(auth: &AuthContext, tenant: &str) -> Result<LogAccess<N>> {
    let by = auth.privileged()?;
    Ok(LogAccess::any(
        by,
        parse_uuid(tenant).map(ChainId).ok_or_else(|| Error::not_found("tenant"))?,
    ))
}

/// Read the audit log
///
/// Needs `audit:read`. An organization's log includes its projects' entries.
#[utoipa::path(get, path = "/v1/{space}/audit", tag = "Audit", params(AuditFilter, Paging),
    responses((status = 200, description = "Newest first", body = List<AuditEntry>)))]
async fn list_audit_entries(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<AuditFilter>,
) -> Entries {
    let (log, (filter, paging)) = (auth.may(&space).await?.into(), query?);
    super::list(&auth, log, filter, &paging).await.map(Json)
}

/// Add an audit entry for an event in your app
///
/// Needs a system key without `Orgward-Acting-User`, or an API key with `gateway:run`. The entry's
/// `event` is always `app.event`, whatever its `action` is.
#[utoipa::path(post, path = "/v1/{space}/audit", tag = "Audit", request_body = app_entries::NewAuditEntry,
    responses((status = 201, description = "The entry", body = AuditEntry)))]
async fn create_audit_entry(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<app_entries::NewAuditEntry>,
) -> Result<Created<AuditEntry>> {
    app_entries::create(&auth, &space, new).await.map(Created)
}

/// Read the system audit log
///
/// The system log covers users, system keys and the role model. Only the backend and platform
/// administrators may read it.
#[utoipa::path(get, path = "/v1/audit", tag = "Audit", params(AuditFilter, Paging),
    responses((status = 200, description = "Newest first", body = List<AuditEntry>)))]
async fn list_system_audit_entries(
    auth: AuthContext,
    Listing(query): Listing<AuditFilter>,
) -> Entries {
    let (log, (filter, paging)) = (LogAccess::of(&auth, None).await?, query?);
    super::list(&auth, log, filter, &paging).await.map(Json)
}

/// Read the audit log of any tenant, even a deleted one
///
/// Only the backend and platform administrators may call this.
#[utoipa::path(get, path = "/v1/audit/tenants/{tenant}", tag = "Audit", params(AuditFilter, Paging),
    responses((status = 200, description = "Newest first", body = List<AuditEntry>)))]
async fn list_tenant_audit_entries(
    auth: AuthContext,
    ItemId(tenant): ItemId,
    Listing(query): Listing<AuditFilter>,
) -> Entries {
    let (log, (filter, paging)) = (tenant_log(&auth, &tenant)?, query?);
    super::list(&auth, log, filter, &paging).await.map(Json)
}

/// Export the audit log
///
/// Needs `audit:export`. Only the backend and platform administrators may export the system log. An
/// unfiltered JSON Lines export of a tenant's log is verifiable, and ends with the signed chain
/// head.
#[utoipa::path(get, path = "/v1/{space}/audit/export", tag = "Audit", params(ExportQuery, AuditFilter),
    responses((status = 200, description = "Oldest first", content((String = "application/x-ndjson"), (String = "text/csv")))))]
async fn export_audit_log(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    query: SplitQuery,
) -> Result<Download> {
    export(&auth, LogAccess::of(&auth, space.as_ref()).await?, query).await
}

/// Export the audit log of any tenant, even a deleted one
///
/// Only the backend and platform administrators may call this.
#[utoipa::path(get, path = "/v1/audit/tenants/{tenant}/export", tag = "Audit", params(ExportQuery, AuditFilter),
    responses((status = 200, description = "Oldest first", content((String = "application/x-ndjson"), (String = "text/csv")))))]
async fn export_tenant_audit_log(
    auth: AuthContext,
    ItemId(tenant): ItemId,
    query: SplitQuery,
) -> Result<Download> {
    export(&auth, tenant_log(&auth, &tenant)?, query).await
}

async fn export(
    auth: &AuthContext,
    log: LogAccess<AuditExport>,
    query: SplitQuery,
) -> Result<Download> {
    let (ExportQuery { format }, filter) = query.at("format")?;
    super::export(auth, log, format, filter).await
}

/// Verify the stored audit log
///
/// Needs `audit:read` in a tenant. Only the backend and platform administrators may verify the
/// system log. The status is 200 even if a fault is found. The result relies on trusting the
/// server, so verify an export for independent proof.
#[utoipa::path(post, path = "/v1/{space}/audit/verify", tag = "Audit", request_body = Option<VerifyAuditLog>,
    responses((status = 200, description = "What was found", body = AuditVerification)))]
async fn verify_audit_log(
    SpaceOrSystem(space): SpaceOrSystem,
    AuthedJson(auth, body): AuthedJson<VerifyAuditLog, true>,
) -> Result<Json<AuditVerification>> {
    super::verify(&auth, LogAccess::of(&auth, space.as_ref()).await?, body?.since).await.map(Json)
}

/// List the public keys that sign audit logs
#[utoipa::path(get, path = "/v1/audit/keys", tag = "Audit", security(()),
    responses((status = 200, description = "A JWKS, with retired keys too", body = PublicKeys)))]
async fn list_audit_keys(State(app): State<Arc<App>>) -> Result<Json<PublicKeys>> {
    super::public_keys(&app).await.map(Json)
}

/// Review who held which role at a given time, and who granted it
///
/// Needs `audit:read` in a tenant, and covers the tenant's projects. The CSV format isn't
/// paginated, and also needs `audit:export`.
#[utoipa::path(get, path = "/v1/{space}/access-review", tag = "Audit", params(ReviewQuery, Paging),
    responses((status = 200, description = "By space and email", content((List<RoleHolding> = "application/json"), (String = "text/csv")))))]
async fn get_access_review(
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<ReviewQuery>,
) -> Result<Response> {
    let (by, (ReviewQuery { at, format }, paging)) = (auth.may(&space).await?, query?);
    let at = super::review_time(&auth, at.as_deref())?;
    Ok(match format {
        ReviewFormat::Json => {
            Json(super::review(&auth, LogAccess::from(by), at, &paging).await?).into_response()
        }
        ReviewFormat::Csv => {
            super::review_as_csv(&auth, by.require_also()?.into(), at).await?.into_response()
        }
    })
}
