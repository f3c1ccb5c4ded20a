//! An axum app whose routes Orgward guards.

use std::collections::HashMap;
use std::env;
use std::net::SocketAddr;

use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use futures_util::TryStreamExt;
use orgward_client::types::Member;
use orgward_client::{Caller, Guard, Method, Orgward, Refusal, verify_webhook};
use serde_json::{Value, json};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let setting = |name| env::var(name).map_err(|_| format!("set {name}"));
    let orgward = Orgward::new(&setting("ORGWARD_URL")?, &setting("ORGWARD_KEY")?)?;
    // Stands in for the app's own sessions.
    let sessions: HashMap<String, String> =
        serde_json::from_str(env::var("SESSIONS").as_deref().unwrap_or("{}"))?;
    let guard = Guard::new(orgward.clone()).with_user(move |request| {
        sessions.get(request.headers.get("x-session")?.to_str().ok()?).cloned()
    });

    // Stands in for the app's own lookup: the task `web.7` is in the project `web`.
    let may_retry = guard.project_role("member").count().space(|_, params| async move {
        Ok(params["task"].rsplit_once('.').map(|(project, _)| project.to_owned()))
    });

    let app = Router::new()
        .route("/orgs/{org}/notes", get(notes).route_layer(guard.org("data:read")))
        .route("/projects/{project}/notes", post(notes).route_layer(guard.project("data:write")))
        .route("/tasks/{task}/retry", post(notes).route_layer(may_retry))
        .route("/orgs/{org}/members", get(members).route_layer(guard.org("members:read")))
        .route("/webhooks", post(webhook))
        .with_state(orgward);

    let port = env::var("PORT").as_deref().unwrap_or("3000").parse()?;
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await?;
    println!("Listening on http://{}", listener.local_addr()?);
    // The guard checks the peer's address against an API key's IP lists.
    Ok(axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>()).await?)
}

async fn notes(Extension(caller): Extension<Caller>) -> Json<Value> {
    Json(match caller {
        Caller::User { user, .. } => json!({"caller": user}),
        Caller::Key(key) => json!({"caller": key.key_id}),
    })
}

async fn members(
    State(orgward): State<Orgward>,
    Path(org): Path<String>,
    Extension(caller): Extension<Caller>,
) -> Result<Json<Vec<String>>, Refusal> {
    let list = orgward.request(Method::GET, "/v1/orgs/{}/members", &[&org])?;
    let members = list.acting_user(caller.user()).each::<Member>();
    Ok(Json(members.map_ok(|member| member.email).try_collect().await?))
}

async fn webhook(headers: HeaderMap, body: Bytes) -> Result<Json<Value>, StatusCode> {
    let secret = env::var("ORGWARD_WEBHOOK_SECRET").unwrap_or_default();
    let event = verify_webhook(&secret, &body, &headers).map_err(|_| StatusCode::BAD_REQUEST)?;
    Ok(Json(json!({"received": event.r#type})))
}
