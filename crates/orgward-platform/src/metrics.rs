//! This process's Prometheus metrics. No label holds a name, an id or a path.

use std::sync::{LazyLock, OnceLock};

use orgward_core::decide::{Decision, Reason};
use orgward_core::keys::Verdict;
use prometheus::core::Collector;
use prometheus::{
    Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGaugeVec, Opts, Registry,
};
use serde::Serialize;

use super::error::Result;
use crate::error::Error;

const SECONDS: [f64; 14] = [
    0.000_025, 0.000_05, 0.000_1, 0.000_25, 0.000_5, 0.001, 0.002_5, 0.005, 0.01, 0.025, 0.1, 0.25,
    1.0, 5.0,
];
/// An upper bound on the number of variants in an enum that is counted.
const MAX_VARIANTS: usize = 32;

pub static METRICS: LazyLock<Metrics> =
    LazyLock::new(|| Metrics::new().expect("the metrics have valid and distinct names"));

pub struct Metrics {
    pub registry: Registry,
    checks: ByVariant,
    verifications: ByVariant,
    pub requests: IntCounterVec,
    pub request_seconds: HistogramVec,
    pub requests_waiting: IntGaugeVec,
    pub connections_refused: IntCounter,
    pub cache_misses: IntCounter,
    pub cache_resets: IntCounter,
    pub statements: IntCounter,
    pub rows: IntCounter,
    commits: IntCounterVec,
    pub write_seconds: Histogram,
    pub sync_seconds: Histogram,
}

/// A counter for each variant of an enum. Counters are found by index, to avoid hashing labels.
struct ByVariant {
    family: IntCounterVec,
    counters: [OnceLock<IntCounter>; MAX_VARIANTS],
}

impl ByVariant {
    fn new(family: IntCounterVec) -> ByVariant {
        ByVariant { family, counters: Default::default() }
    }

    fn count(&self, at: usize, is_yes: bool, variant: impl Serialize) {
        let labelled = || {
            let name = serde_json::json!(variant);
            self.family
                .with_label_values(&[&*is_yes.to_string(), name.as_str().unwrap_or_default()])
        };
        self.counters[at].get_or_init(labelled).inc();
    }
}

impl Metrics {
    fn new() -> prometheus::Result<Metrics> {
        let registry = Registry::new_custom(Some("orgward".to_owned()), None)?;
        let counter = |name, help| listed(&registry, IntCounter::new(name, help)?);
        let counters = |name, help, labels: &[&str]| {
            listed(&registry, IntCounterVec::new(Opts::new(name, help), labels)?)
        };
        let timing = |name, help| HistogramOpts::new(name, help).buckets(SECONDS.into());
        let histogram = |name, help| listed(&registry, Histogram::with_opts(timing(name, help))?);
        let by_route = timing(
            "http_request_duration_seconds",
            "Time from a request's headers to its response",
        );
        Ok(Metrics {
            checks: ByVariant::new(counters(
                "checks_total",
                "Permission checks",
                &["allowed", "reason"],
            )?),
            verifications: ByVariant::new(counters(
                "key_verifications_total",
                "API key verifications",
                &["valid", "code"],
            )?),
            requests: counters("http_requests_total", "Requests answered", &["route", "status"])?,
            request_seconds: listed(&registry, HistogramVec::new(by_route, &["route"])?)?,
            requests_waiting: listed(
                &registry,
                IntGaugeVec::new(
                    Opts::new("requests_waiting", "Requests that wait for a turn at a resource"),
                    &["resource"],
                )?,
            )?,
            connections_refused: counter(
                "http_connections_refused_total",
                "Connections refused at the limit",
            )?,
            cache_misses: counter("cache_misses_total", "Lookups that went to the database")?,
            cache_resets: counter("cache_resets_total", "Times that the whole cache was dropped")?,
            statements: counter("database_statements_total", "Queries and statements")?,
            rows: counter("database_rows_total", "Rows that queries have returned")?,
            commits: counters(
                "database_commits_total",
                "Commits. On SQLite, several writes can share one",
                &["outcome"],
            )?,
            write_seconds: histogram(
                "database_write_duration_seconds",
                "Time from queueing a write to its commit",
            )?,
            sync_seconds: histogram(
                "database_confirmation_duration_seconds",
                "Time to sync the authorization cache with PostgreSQL",
            )?,
            registry,
        })
    }

    pub fn count_check(&self, decision: &Decision) {
        let reason: Reason = decision.reason;
        self.checks.count(reason as usize, decision.allowed, reason);
    }

    pub fn count_verification(&self, verdict: Verdict) {
        self.verifications.count(verdict as usize, verdict == Verdict::Valid, verdict);
    }

    pub fn count_commit(&self, outcome: &Result<()>) {
        self.commits.with_label_values(&[if outcome.is_ok() { "ok" } else { "failed" }]).inc();
    }
}

pub fn listed<T: Collector + Clone + 'static>(
    registry: &Registry,
    metric: T,
) -> prometheus::Result<T> {
    registry.register(Box::new(metric.clone())).map(|()| metric)
}

impl From<prometheus::Error> for Error {
    fn from(error: prometheus::Error) -> Error {
        Error::internal(error)
    }
}
