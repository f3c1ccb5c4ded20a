//! `/metrics`: the process's counters, and gauges that are read on each scrape.

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use orgward_platform::error::Result;
use orgward_platform::mail::outbox;
use orgward_platform::metrics::{METRICS, listed};
use prometheus::proto::MetricFamily;
use prometheus::{IntGaugeVec, Opts, Registry, TEXT_FORMAT, TextEncoder};
use utoipa_axum::routes;

use crate::access::AuthContext;
use crate::app::App;
use crate::features::{log_streams, webhooks};
use crate::http::Routes;

pub fn routes(routes: Routes) -> Routes {
    routes.with(routes!(metrics))
}

/// Metrics for Prometheus
///
/// Needs a system key, without `Orgward-Acting-User`. The metrics describe the node that answers,
/// except for the outbox and the database size, which all nodes share.
#[utoipa::path(get, path = "/metrics", tag = "Server",
    responses((status = 200, description = "In the text format", body = String, content_type = "text/plain")))]
async fn metrics(auth: AuthContext) -> Result<impl IntoResponse> {
    auth.backend()?;
    let families = [METRICS.registry.gather(), gauges(auth.app()).await?].concat();
    Ok(([(CONTENT_TYPE, TEXT_FORMAT)], TextEncoder::new().encode_to_string(&families)?))
}

async fn gauges(app: &App) -> Result<Vec<MetricFamily>> {
    let (conn, registry) =
        (app.db.readers(), Registry::new_custom(Some("orgward".to_owned()), None)?);
    let gauge = |name, help, labels: &[&str]| {
        listed(&registry, IntGaugeVec::new(Opts::new(name, help), labels)?)
    };
    let set = |name, help, value| {
        gauge(name, help, &[]).map(|gauge| gauge.with_label_values(&[""; 0]).set(value))
    };

    let engine = if conn.is_postgres() { "postgresql" } else { "sqlite" };
    gauge("info", "Always 1", &["version", "database"])?
        .with_label_values(&[env!("CARGO_PKG_VERSION"), engine])
        .set(1);
    set("database_size_bytes", "The database's size", app.db.size_in_bytes().await?)?;
    let is_stale = app.keyring.is_master_stale(conn).await?;
    set(
        "master_key_stale",
        "1 if the master key was rotated after this node started",
        is_stale.into(),
    )?;
    if app.redis.is_some() {
        set(
            "redis_connected",
            "0 while this node counts limits for itself",
            app.shares_limits().into(),
        )?;
    }

    let cache = [
        gauge("cache_entries", "What each cache holds", &["cache"])?,
        gauge("cache_bytes", "About how much memory each cache fills", &["cache"])?,
        gauge("cache_capacity_bytes", "Each cache's share of --cache-mib", &["cache"])?,
    ];
    for (name, usage) in app.cache.usage() {
        cache
            .iter()
            .zip(usage)
            .for_each(|(gauge, value)| gauge.with_label_values(&[name]).set(value.cast_signed()));
    }

    let waiting =
        gauge("outbox_waiting", "Letters, deliveries and log entries not sent yet", &["kind"])?;
    let counts = [
        ("mail", outbox::count_waiting(conn).await?),
        ("webhook", webhooks::deliveries::count_waiting(conn).await?),
        ("log_stream", log_streams::count_waiting(conn).await?),
    ];
    counts.into_iter().for_each(|(kind, count)| waiting.with_label_values(&[kind]).set(count));
    Ok(registry.gather())
}
