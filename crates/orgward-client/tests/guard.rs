//! What a guard does before it asks Orgward. `clients/tests` has the rest, against a server.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{Request, StatusCode};
use axum::routing::get;
use orgward_client::{Guard, GuardLayer, Orgward};
use tower::Service;

async fn answer(layer: impl FnOnce(Guard) -> GuardLayer) -> (u16, String) {
    let layer = layer(Guard::new(Orgward::new("http://orgward.invalid", "key").unwrap()));
    let mut app = Router::new().route("/tasks/{id}", get(async || "done").route_layer(layer));
    let response = app.call(Request::get("/tasks/7").body(Body::empty()).unwrap()).await.unwrap();
    let (head, body) = response.into_parts();
    (head.status.as_u16(), String::from_utf8(to_bytes(body, 1000).await.unwrap().into()).unwrap())
}

#[tokio::test]
async fn a_missing_path_parameter_is_named_with_its_fixes() {
    let (status, body) = answer(|guard| guard.project("tasks:read")).await;
    assert!(status == 500 && body.contains("no {project}") && body.contains("`space`"), "{body}");
}

#[tokio::test]
async fn an_error_in_finding_the_space_is_the_answer() {
    let layer = |guard: Guard| {
        guard.project("tasks:read").space(|_, params| async move {
            Err((StatusCode::BAD_GATEWAY, format!("can't read task {}", params["id"])).into())
        })
    };
    assert_eq!(answer(layer).await, (502, "can't read task 7".to_owned()));
}

#[tokio::test]
async fn a_resource_that_is_not_found_is_not_public() {
    let layer = |guard: Guard| {
        guard.project("docs:read").param("id").resource(|_, _| async { Ok(None) }).anonymous()
    };
    assert_eq!(answer(layer).await.0, 401);
}

#[tokio::test]
#[should_panic(expected = "needs a permission")]
async fn a_role_cannot_be_required_on_a_resource() {
    answer(|guard| guard.project_role("admin").resource(|_, _| async { Ok(None) })).await;
}

#[tokio::test]
#[should_panic(expected = "Call `resource` before")]
async fn only_a_resource_can_be_public() {
    answer(|guard| guard.project("docs:read").anonymous()).await;
}
