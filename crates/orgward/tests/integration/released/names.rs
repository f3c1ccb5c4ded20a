//! Names that external programs depend on, and that a rename in the code could change unnoticed.

use std::collections::BTreeSet;

use super::{openapi_of, releases, settings};
use crate::support::*;

/// Each metric, with its type and the names of its labels.
const METRICS: [&str; 19] = [
    "cache_bytes gauge cache",
    "cache_capacity_bytes gauge cache",
    "cache_entries gauge cache",
    "cache_misses_total counter",
    "cache_resets_total counter",
    "checks_total counter allowed reason",
    "database_commits_total counter outcome",
    "database_confirmation_duration_seconds histogram le",
    "database_size_bytes gauge",
    "database_statements_total counter",
    "database_write_duration_seconds histogram le",
    "http_connections_refused_total counter",
    "http_request_duration_seconds histogram route le",
    "http_requests_total counter route status",
    "info gauge database version",
    "key_verifications_total counter code valid",
    "master_key_stale gauge",
    "outbox_waiting gauge kind",
    "redis_connected gauge",
];
const CACHES: [&str; 8] = [
    "users",
    "spaces",
    "keys",
    "sign_ins",
    "policies_and_secrets",
    "tokens",
    "names",
    "unknown_names",
];

/// The schemas that a part of an OpenAPI document refers to by name.
fn references(part: &Value) -> BTreeSet<&str> {
    match part {
        Value::Object(fields) => {
            let own = fields.get("$ref").and_then(Value::as_str);
            fields.values().flat_map(references).chain(own).collect()
        }
        Value::Array(items) => items.iter().flat_map(references).collect(),
        _ => BTreeSet::new(),
    }
}

/// Returns the schemas and paths of `old` that `new` lacks, or that no longer refer to a schema by
/// the same name.
fn renamed(old: &Value, new: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for pointer in ["/components/schemas", "/paths"] {
        for (name, then) in old.pointer(pointer).unwrap().as_object().unwrap() {
            let now = &new.pointer(pointer).unwrap()[name];
            if now.is_null() || !references(then).is_subset(&references(now)) {
                found.push(name.clone());
            }
        }
    }
    found
}

#[test]
fn the_schemas_keep_their_names() {
    let today = TestApp::start("standard", settings(), None).backend.get("/openapi.json").ok();
    for release in releases() {
        assert_eq!(renamed(&openapi_of(&release), &today), [""; 0], "since {release:?}");
    }
    let with_a_new_name = today.to_string().replace("NewUser\"", "UserInput\"");
    assert_eq!(renamed(&today, &with_a_new_name.parse().unwrap()), ["NewUser", "/v1/users"]);
}

#[test]
#[ignore = "needs Redis"]
fn the_metrics_keep_their_names_and_labels() {
    let redis = RedisServer::new();
    let mut app = TestApp::new();
    app.stop();
    let server = Running::serve(&mut app.command(&["serve", "--redis-url", &redis.url()]));
    let backend = app.backend.at(&server.url);
    backend.post("/v1/users", json!({"email": email("pat")})).created();
    backend.check("pat", "data:read", ACME);
    backend.post("/v1/keys/verify", json!({"key": "guess"})).ok();

    let scrape = backend.get("/metrics").ok();
    let families = text(&scrape).split("# TYPE orgward_").skip(1).map(|family| {
        let mut lines = family.lines();
        let (name_and_type, sample) = (lines.next().unwrap(), lines.next().unwrap());
        let labels = sample.split_once('{').map_or("", |(_, labels)| labels).split(',');
        let labels = labels.filter_map(|label| Some(label.split_once('=')?.0));
        [name_and_type].into_iter().chain(labels).collect::<Vec<_>>().join(" ")
    });
    let families: Vec<_> = families.collect();
    for released in METRICS {
        assert!(families.iter().any(|family| family == released), "{released}: {families:#?}");
    }
    for cache in CACHES {
        assert!(text(&scrape).contains(&format!("_entries{{cache=\"{cache}\"}}")), "{cache}");
    }
}
