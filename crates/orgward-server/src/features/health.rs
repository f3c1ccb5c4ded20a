//! Probes for load balancers and supervisors.

use std::sync::Arc;

use axum::extract::State;
use orgward_platform::error::Result;
use orgward_platform::keyring::Keyring;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::app::App;
use crate::http::{Json, Routes};

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(health)).with(routes!(readiness))
}

#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

#[derive(Serialize, ToSchema)]
struct Readiness {
    #[schema(example = "ok")]
    status: &'static str,
    /// Whether limits are shared through Redis. If Redis is not configured or can't be reached,
    /// this node counts limits on its own.
    shared_limits: bool,
}

/// Check that the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Server", security(()),
    responses((status = 200, description = "Alive", body = Health)))]
async fn health() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Check that the server is ready for requests
///
/// Returns 503 while the database can't be reached, or once another node has replaced the role
/// model or migrated the database to a newer schema.
#[utoipa::path(get, path = "/readyz", tag = "Server", security(()),
    responses((status = 200, description = "Ready", body = Readiness)))]
async fn readiness(State(app): State<Arc<App>>) -> Result<Json<Readiness>> {
    app.cache.sync().await?;
    // Use the cache's own connections, so that slow list queries don't take the node out of its
    // load balancer.
    Keyring::exists(app.db.cache_readers()).await?;
    Ok(Json(Readiness { status: "ok", shared_limits: app.shares_limits() }))
}
