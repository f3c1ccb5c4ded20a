use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::{LogStream, LogStreamPatch, NewLogStream};
use crate::access::{Call, SpaceRef};
use crate::http::{Created, Item, Json, Listing, NoContent, NoFilter, Routes, Sent};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(list_log_streams, create_log_stream)).with(routes!(
        get_log_stream,
        update_log_stream,
        delete_log_stream
    ))
}

/// List the tenant's log streams
///
/// Needs `siem:manage`.
#[utoipa::path(get, path = "/v1/{space}/log-streams", tag = "Log streams", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<LogStream>)))]
async fn list_log_streams(
    call: Call,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<LogStream>>> {
    super::list(&call, call.may(&space).await?, &query?.1).await.map(Json)
}

/// Stream the tenant's audit log to a SIEM
///
/// Needs `siem:manage` and `audit:read`. The token is stored encrypted, and never shown.
#[utoipa::path(post, path = "/v1/{space}/log-streams", tag = "Log streams", request_body = NewLogStream,
    responses((status = 201, description = "The stream", body = LogStream)))]
async fn create_log_stream(
    space: SpaceRef,
    Sent(call, new): Sent<NewLogStream>,
) -> Result<Created<LogStream>> {
    super::create(&call, &space, new).await.map(Created)
}

/// Get a log stream, with its lag and last error
///
/// Needs `siem:manage`.
#[utoipa::path(get, path = "/v1/{space}/log-streams/{stream}", tag = "Log streams",
    responses((status = 200, description = "The stream", body = LogStream)))]
async fn get_log_stream(call: Call, space: SpaceRef, Item(id): Item) -> Result<Json<LogStream>> {
    super::get(&call, call.may(&space).await?, &id).await.map(Json)
}

/// Change a log stream, or switch it on or off
///
/// Needs `siem:manage` and `audit:read`. It then runs on the caller's authority, and tries again at once.
#[utoipa::path(patch, path = "/v1/{space}/log-streams/{stream}", tag = "Log streams", request_body = LogStreamPatch,
    responses((status = 200, description = "The stream", body = LogStream)))]
async fn update_log_stream(
    space: SpaceRef,
    Item(id): Item,
    Sent(call, patch): Sent<LogStreamPatch>,
) -> Result<Json<LogStream>> {
    super::update(&call, &space, &id, patch).await.map(Json)
}

/// Delete a log stream
///
/// Needs `siem:manage`.
#[utoipa::path(delete, path = "/v1/{space}/log-streams/{stream}", tag = "Log streams",
    responses((status = 204, description = "Deleted")))]
async fn delete_log_stream(call: Call, space: SpaceRef, Item(id): Item) -> Result<NoContent> {
    super::delete(&call, &space, &id).await?;
    Ok(NoContent)
}
