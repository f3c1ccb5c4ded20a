//! Stands in for the sample company's servers, as the receiver of its webhooks and log streams.

use axum::http::StatusCode;
use axum::routing::post;
use tokio::net::TcpListener;

/// Starts the receiver and returns its URL. It accepts every request, except at `/broken`, and also
/// serves the sample sign-in provider.
pub async fn start() -> anyhow::Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}", listener.local_addr()?);
    let router = super::provider::routes()
        .route("/broken", post(async |_: String| StatusCode::INTERNAL_SERVER_ERROR))
        .fallback(async |_: String| StatusCode::OK);
    tokio::spawn(axum::serve(listener, router).into_future());
    Ok(url)
}
