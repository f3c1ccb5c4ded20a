use orgward_platform::error::Result;
use orgward_platform::fields::Email;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{MailSettings, NewMailSettings, TestResult};
use crate::access::{AuthContext, SpaceRef};
use crate::http::{AuthedJson, Json, NoContent, Routes, Tagged, tagged};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with(routes!(get_mail_server, set_mail_server, delete_mail_server))
        .with(routes!(test_mail_server))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TestMessage {
    /// The recipient. Defaults to the caller's own address.
    to: Option<Email>,
}

/// Get the tenant's mail server
///
/// Needs `mail:manage`.
#[utoipa::path(get, path = "/v1/{space}/mail", tag = "Mail",
    responses((status = 200, description = "Its settings", body = MailSettings)))]
async fn get_mail_server(auth: AuthContext, space: SpaceRef) -> Result<Tagged<Json<MailSettings>>> {
    super::get(&auth, auth.may(&space).await?).await.map(tagged)
}

/// Set the tenant's mail server
///
/// Needs `mail:manage`. The server's hostname must resolve to public IP addresses.
#[utoipa::path(put, path = "/v1/{space}/mail", tag = "Mail", request_body = NewMailSettings,
    responses((status = 200, description = "Its settings", body = MailSettings)))]
async fn set_mail_server(
    space: SpaceRef,
    AuthedJson(auth, new): AuthedJson<NewMailSettings>,
) -> Result<Tagged<Json<MailSettings>>> {
    super::set(&auth, &space, new).await.map(tagged)
}

/// Switch back to the platform's mail server
///
/// Needs `mail:manage`.
#[utoipa::path(delete, path = "/v1/{space}/mail", tag = "Mail",
    responses((status = 204, description = "Removed")))]
async fn delete_mail_server(auth: AuthContext, space: SpaceRef) -> Result<NoContent> {
    super::remove(&auth, &space).await?;
    Ok(NoContent)
}

/// Send a test message through the tenant's mail server
///
/// Needs `mail:manage`. If sending fails, the status is still 200, and the body gives the cause.
#[utoipa::path(post, path = "/v1/{space}/mail/test", tag = "Mail", request_body = Option<TestMessage>,
    responses((status = 200, description = "The result of the test", body = TestResult)))]
async fn test_mail_server(
    space: SpaceRef,
    AuthedJson(auth, body): AuthedJson<TestMessage, true>,
) -> Result<Json<TestResult>> {
    super::test(&auth, auth.may(&space).await?, body?.to).await.map(Json)
}
