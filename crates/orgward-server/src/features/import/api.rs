use axum::body::Body;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use futures_util::stream::{self, StreamExt};
use orgward_platform::download::{Download, JSON_LINES};
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde::Serialize;
use utoipa_axum::routes;

use super::{ImportOptions, ImportReport, Importer, MAX_BYTES, SIGNER_KEY_HEADER, export};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{Json, Query, Routes, body};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(import_members))
        .with(routes!(import_everything))
        .with(routes!(export_members))
}

/// Import members from a file
///
/// The file is CSV, XLSX or JSON, and can be another product's export.
///
/// Needs `members:invite`. With a system key and no `Orgward-Acting-User`, the import adds members
/// directly and creates their accounts. For any other caller, it sends invitations. With `Accept:
/// application/x-ndjson` the response is streamed: first the report without its rows, then one row
/// per line.
#[utoipa::path(post, path = "/v1/{space}/members/import", tag = "Members",
    params(ImportOptions, ("Orgward-Firebase-Signer-Key" = Option<String>, Header, description = "`base64_signer_key` of a Firebase project's password hash parameters")),
    request_body(content = String, content_type = "application/octet-stream", description = "The file itself, or a ZIP archive of several, of up to 20 MiB"),
    responses((status = 200, description = "The outcome of each row", body = ImportReport)))]
async fn import_members(
    auth: Result<AuthContext>,
    space: SpaceRef,
    Query(options): Query<ImportOptions>,
    headers: HeaderMap,
    file: Body,
) -> Result<Response> {
    let options = with_signer_key(options, &headers);
    let importer = async { Importer::to_space(auth?, &space, options).await };
    answer(importer.await, &headers, file).await
}

/// Import the members of many spaces
///
/// Needs a system key, without `Orgward-Acting-User`. Each row names its `org` or `project` by
/// external id. Spaces that don't exist yet are created. If the file names no spaces and gives
/// no roles, as another product's export of its users doesn't, only the accounts are created.
#[utoipa::path(post, path = "/v1/import", tag = "Members",
    params(ImportOptions, ("Orgward-Firebase-Signer-Key" = Option<String>, Header, description = "`base64_signer_key` of a Firebase project's password hash parameters")),
    request_body(content = String, content_type = "application/octet-stream", description = "The file itself, or a ZIP archive of several, of up to 20 MiB"),
    responses((status = 200, description = "The outcome of each row", body = ImportReport)))]
async fn import_everything(
    auth: Result<AuthContext>,
    Query(options): Query<ImportOptions>,
    headers: HeaderMap,
    file: Body,
) -> Result<Response> {
    let options = with_signer_key(options, &headers);
    answer(auth.and_then(|auth| Importer::anywhere(auth, options)), &headers, file).await
}

/// Export members as CSV
///
/// Needs `members:read`.
#[utoipa::path(get, path = "/v1/{space}/members.csv", tag = "Members",
    responses((status = 200, description = "In the order of joining", body = String, content_type = "text/csv")))]
async fn export_members(auth: AuthContext, space: SpaceRef) -> Result<Download> {
    export::members(&auth, auth.may(&space).await?)
}

fn with_signer_key(options: Result<ImportOptions>, headers: &HeaderMap) -> Result<ImportOptions> {
    let key = headers.get(SIGNER_KEY_HEADER).map(|key| String::from_utf8_lossy(key.as_bytes()));
    Ok(ImportOptions { firebase_signer_key: key.map(|key| key.into_owned().into()), ..options? })
}

async fn answer(importer: Result<Importer>, headers: &HeaderMap, file: Body) -> Result<Response> {
    let importer = importer?;
    let is = |name, start: &str| {
        headers.get(name).is_some_and(|value| value.as_bytes().starts_with(start.as_bytes()))
    };
    let bytes = body::read(file, MAX_BYTES).await?;
    if is(header::CONTENT_TYPE, "multipart/") {
        return Err(Error::new(Code::UnsupportedMediaType, message!("import-not-raw-body")));
    }
    let import = importer.read(bytes).await?;
    if !is(header::ACCEPT, JSON_LINES) {
        return Ok(Json(import.finish().await).into_response());
    }
    let summary = lines(&[&import.summary]);
    let rows =
        stream::unfold(import, |mut import| async { Some((lines(&import.next().await?), import)) });
    Ok((
        [(header::CONTENT_TYPE, JSON_LINES)],
        Body::from_stream(stream::iter([summary]).chain(rows)),
    )
        .into_response())
}

fn lines(items: &[impl Serialize]) -> Result<String> {
    items.iter().map(|item| Ok(serde_json::to_string(item)? + "\n")).collect()
}
