//! Each route is served for spaces, and without `{space}` for the whole installation.

use orgward_core::time::Duration;
use orgward_platform::error::Result;
use orgward_platform::paging::{List, Paging};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::deliveries::{self, DeliveryFilter, WebhookDelivery};
use super::{NewWebhook, Webhook, WebhookAccess, WebhookPatch, WebhookTest};
use crate::access::AuthContext;
use crate::http::{
    AuthedJson, Created, ItemId, Json, Listing, NoContent, NoFilter, Routes, SpaceOrSystem, Tagged,
    WithSecret, tagged,
};

pub fn routes(routes: Routes) -> Routes {
    routes
        .with_system_too(routes!(list_webhooks, create_webhook))
        .with_system_too(routes!(get_webhook, update_webhook, delete_webhook))
        .with_system_too(routes!(rotate_webhook))
        .with_system_too(routes!(test_webhook))
        .with_system_too(routes!(replay_webhook))
        .with_system_too(routes!(list_webhook_deliveries))
        .with_system_too(routes!(replay_webhook_delivery))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WebhookRotation {
    /// How long deliveries are also signed with the old secret: `"24h"` by default, and at most
    /// `"30d"`.
    grace: Option<Duration>,
}

#[derive(Serialize, ToSchema)]
struct WebhookReplay {
    /// How many deliveries will be sent again.
    deliveries: u64,
}

/// List webhooks
///
/// Needs `webhooks:manage`. Only the backend and platform administrators can manage the webhooks of
/// the whole installation.
#[utoipa::path(get, path = "/v1/{space}/webhooks", tag = "Webhooks", params(Paging),
    responses((status = 200, description = "Oldest first", body = List<Webhook>)))]
async fn list_webhooks(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    Listing(query): Listing<NoFilter>,
) -> Result<Json<List<Webhook>>> {
    super::list(&auth, &WebhookAccess::of(&auth, space.as_ref()).await?, &query?.1).await.map(Json)
}

/// Create a webhook
///
/// Needs `webhooks:manage` and `audit:read`. An organization's webhook also receives the events of
/// its projects. A webhook of the whole installation receives the events of all tenants and
/// accounts.
#[utoipa::path(post, path = "/v1/{space}/webhooks", tag = "Webhooks", request_body = NewWebhook,
    responses((status = 201, description = "The webhook, with its secret, which is shown only this once", body = WithSecret<Webhook>)))]
async fn create_webhook(
    SpaceOrSystem(space): SpaceOrSystem,
    AuthedJson(auth, new): AuthedJson<NewWebhook>,
) -> Result<Created<WithSecret<Webhook>>> {
    super::create(&auth, space.as_ref(), new)
        .await
        .map(|(webhook, secret)| Created(WithSecret::new(webhook, Some(secret))))
}

/// Get a webhook
///
/// Needs `webhooks:manage`.
#[utoipa::path(get, path = "/v1/{space}/webhooks/{webhook}", tag = "Webhooks",
    responses((status = 200, description = "The webhook", body = Webhook)))]
async fn get_webhook(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
) -> Result<Tagged<Json<Webhook>>> {
    super::get(&auth, &WebhookAccess::of(&auth, space.as_ref()).await?, &id).await.map(tagged)
}

/// Change a webhook, or switch it on or off
///
/// Needs `webhooks:manage` and `audit:read`. The caller becomes the webhook's creator, so the
/// webhook stops if the caller may no longer read the audit log.
#[utoipa::path(patch, path = "/v1/{space}/webhooks/{webhook}", tag = "Webhooks", request_body = WebhookPatch,
    responses((status = 200, description = "The webhook", body = Webhook)))]
async fn update_webhook(
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
    AuthedJson(auth, patch): AuthedJson<WebhookPatch>,
) -> Result<Tagged<Json<Webhook>>> {
    super::update(&auth, space.as_ref(), &id, patch).await.map(tagged)
}

/// Delete a webhook
///
/// Needs `webhooks:manage`.
#[utoipa::path(delete, path = "/v1/{space}/webhooks/{webhook}", tag = "Webhooks",
    responses((status = 204, description = "Deleted")))]
async fn delete_webhook(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
) -> Result<NoContent> {
    super::delete(&auth, space.as_ref(), &id).await?;
    Ok(NoContent)
}

/// Give a webhook a new secret
///
/// Needs `webhooks:manage` and `audit:read`.
#[utoipa::path(post, path = "/v1/{space}/webhooks/{webhook}/rotate", tag = "Webhooks", request_body = Option<WebhookRotation>,
    responses((status = 200, description = "The webhook, with its secret, which is shown only this once", body = WithSecret<Webhook>)))]
async fn rotate_webhook(
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
    AuthedJson(auth, body): AuthedJson<WebhookRotation, true>,
) -> Result<Json<WithSecret<Webhook>>> {
    let (webhook, secret) = super::rotate(
        &auth,
        space.as_ref(),
        &id,
        body.map(|body| body.grace.unwrap_or(Duration::days(1))),
    )
    .await?;
    Ok(Json(WithSecret::new(webhook, Some(secret))))
}

/// Send a test event
///
/// Needs `webhooks:manage`. If the delivery fails, the response is still a 200, with the cause in
/// `error`.
#[utoipa::path(post, path = "/v1/{space}/webhooks/{webhook}/test", tag = "Webhooks",
    responses((status = 200, description = "The result of the test", body = WebhookTest)))]
async fn test_webhook(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
) -> Result<Json<WebhookTest>> {
    super::test(&auth, &WebhookAccess::of(&auth, space.as_ref()).await?, &id).await.map(Json)
}

/// Send failed deliveries again
///
/// Needs `webhooks:manage` and `audit:read`. Deliveries that are waiting for a retry are included.
#[utoipa::path(post, path = "/v1/{space}/webhooks/{webhook}/replay", tag = "Webhooks",
    responses((status = 200, description = "Queued", body = WebhookReplay)))]
async fn replay_webhook(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
) -> Result<Json<WebhookReplay>> {
    let deliveries = deliveries::replay_failed(&auth, space.as_ref(), &id).await?;
    Ok(Json(WebhookReplay { deliveries }))
}

/// List a webhook's deliveries
///
/// Needs `webhooks:manage` and `audit:read`. Deliveries are kept for 30 days.
#[utoipa::path(get, path = "/v1/{space}/webhooks/{webhook}/deliveries", tag = "Webhooks", params(DeliveryFilter, Paging),
    responses((status = 200, description = "Newest first", body = List<WebhookDelivery>)))]
async fn list_webhook_deliveries(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
    Listing(query): Listing<DeliveryFilter>,
) -> Result<Json<List<WebhookDelivery>>> {
    let (by, (filter, paging)) = (WebhookAccess::of(&auth, space.as_ref()).await?, query?);
    deliveries::list(&auth, &by, &id, filter, &paging).await.map(Json)
}

/// Send a delivery again
///
/// Needs `webhooks:manage` and `audit:read`. The delivery keeps its `webhook-id`.
#[utoipa::path(post, path = "/v1/{space}/webhooks/{webhook}/deliveries/{delivery}/replay", tag = "Webhooks",
    responses((status = 200, description = "Queued", body = WebhookDelivery)))]
async fn replay_webhook_delivery(
    auth: AuthContext,
    SpaceOrSystem(space): SpaceOrSystem,
    ItemId(id): ItemId,
    ItemId(delivery): ItemId<1>,
) -> Result<Json<WebhookDelivery>> {
    deliveries::replay(&auth, space.as_ref(), &id, &delivery).await.map(Json)
}
