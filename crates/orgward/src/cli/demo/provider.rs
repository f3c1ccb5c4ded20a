//! Stands in for a sign-in provider. It speaks as GitHub does, and signs everyone in as one visitor.

use std::collections::HashMap;

use axum::extract::RawQuery;
use axum::response::Redirect;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::json;

use super::seeder::Seeder;

pub fn routes() -> Router {
    let addresses = json!([{"email": "visitor@acme.example", "primary": true, "verified": true}]);
    Router::new()
        .route("/login/oauth/authorize", get(authorize))
        .route(
            "/login/oauth/access_token",
            post(async |_: String| Json(json!({"access_token": "sample"}))),
        )
        .route("/api/v3/user", get(Json(json!({"id": 1, "name": "Val Visitor"}))))
        .route("/api/v3/user/emails", get(Json(addresses)))
}

async fn authorize(RawQuery(query): RawQuery) -> Redirect {
    let query = query.unwrap_or_default();
    let request: HashMap<_, _> = url::form_urlencoded::parse(query.as_bytes()).collect();
    let [back, state] =
        ["redirect_uri", "state"].map(|name| request.get(name).cloned().unwrap_or_default());
    Redirect::to(&format!("{back}?code=sample&state={state}"))
}

pub async fn add(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    let provider = json!({"kind": "github", "name": "Sample ID", "issuer": seeder.receiver, "client_id": "demo", "client_secret": "sample"});
    seeder.call("", "POST sign-in-providers", provider).await.map(drop)
}
