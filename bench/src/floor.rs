//! The floor, a baseline for bare HTTP: axum parses the request and returns a constant.

use axum::routing::post;
use axum::serve::ListenerExt;
use axum::{Json, Router};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::process::{SERVER_CORE, pinned};
use crate::server::Server;

#[derive(Deserialize)]
struct Question {
    user: String,
    permission: String,
    org: String,
}

#[derive(Deserialize)]
struct KeyQuestion {
    key: String,
    permission: String,
}

#[derive(Deserialize)]
struct Questions {
    checks: Vec<Question>,
}

#[derive(Serialize)]
struct Answer {
    allowed: bool,
}

/// Has the same fields as Orgward's decision, so that the cost of writing them is part of the
/// floor.
#[derive(Serialize)]
struct Decision {
    allowed: bool,
    reason: &'static str,
    role: Option<&'static str>,
    via: Option<&'static str>,
}

#[derive(Serialize)]
struct Decisions {
    results: Vec<Decision>,
}

/// The floor is sent Orgward's key, so that both servers read the same bytes.
pub fn start(key: &str) -> anyhow::Result<Server> {
    Server::start(pinned(SERVER_CORE, std::env::current_exe()?).arg("floor"), key, None)
}

async fn check(Json(Question { user, permission, org }): Json<Question>) -> Json<Answer> {
    std::hint::black_box((user, permission, org));
    Json(Answer { allowed: true })
}

async fn check_batch(Json(Questions { checks }): Json<Questions>) -> Json<Decisions> {
    let decide = |question| {
        std::hint::black_box(question);
        Decision { allowed: true, reason: "granted", role: Some("member"), via: Some("direct") }
    };
    Json(Decisions { results: checks.iter().map(decide).collect() })
}

async fn verify(Json(KeyQuestion { key, permission }): Json<KeyQuestion>) -> Json<Answer> {
    std::hint::black_box((key, permission));
    Json(Answer { allowed: true })
}

#[tokio::main]
pub async fn serve() -> anyhow::Result<()> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    eprintln!("{}", json!({"url": format!("http://{}", listener.local_addr()?)}));
    let listener = listener.tap_io(|stream| _ = stream.set_nodelay(true));
    let routes = Router::new()
        .route("/v1/check", post(check))
        .route("/v1/check/batch", post(check_batch))
        .route("/v1/keys/verify", post(verify));
    Ok(axum::serve(listener, routes).await?)
}
