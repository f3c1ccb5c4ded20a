use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use utoipa_axum::routes;

use super::{LogStream, LogStreamPatch, NewLogStream};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, NoFilter, Routes, Tagged, tagged,
};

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
    auth: AuthContext,
    space: SpaceRef,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<LogStream>>> {
    super::list(&auth, auth.may(&space).await?, &query?.1).await.map(Json)
}

/// Stream the tenant's audit log to a SIEM
///
/// Needs `siem:manage` and `audit:read`. The token is stored encrypted, and never shown.
#[utoipa::path(post, path = "/v1/{space}/log-streams", tag = "Log streams", request_body = NewLogStream,
    responses((status = 201, description = "The stream", body = LogStream)))]
async fn create_log_stream(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewLogStream>,
) -> Result<Created<LogStream>> {
    super::create(&auth, &space, new).await.map(Created)
}

/// Get a log stream, with its lag and last error
///
/// Needs `siem:manage`.
#[utoipa::path(get, path = "/v1/{space}/log-streams/{stream}", tag = "Log streams",
    responses((status = 200, description = "The stream", body = LogStream)))]
async fn get_log_stream(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<Tagged<Json<LogStream>>> {
    super::get(&auth, auth.may(&space).await?, &id).await.map(tagged)
}

/// Change a log stream, or switch it on or off
///
/// Needs `siem:manage` and `audit:read`. From then on the stream runs with the caller's
/// permissions. A failing stream is retried immediately.
#[utoipa::path(patch, path = "/v1/{space}/log-streams/{stream}", tag = "Log streams", request_body = LogStreamPatch,
    responses((status = 200, description = "The stream", body = LogStream)))]
async fn update_log_stream(
    space: SpaceRef,
    ItemId(id): ItemId,
    AuthedJson(auth, patch): AuthedJson<LogStreamPatch>,
) -> Result<Tagged<Json<LogStream>>> {
    super::update(&auth, &space, &id, patch).await.map(tagged)
}

/// Delete a log stream
///
/// Needs `siem:manage`.
#[utoipa::path(delete, path = "/v1/{space}/log-streams/{stream}", tag = "Log streams",
    responses((status = 204, description = "Deleted")))]
async fn delete_log_stream(
    auth: AuthContext,
    space: SpaceRef,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    super::delete(&auth, &space, &id).await?;
    Ok(NoContent)
}
