use crate::support::*;

#[test]
#[ignore = "needs Python"]
fn a_scrape_counts_decisions_requests_the_cache_the_outbox_and_the_database() {
    let mut parser = python("read_metrics.py");
    let mut app = TestApp::with_loopback("standard");
    let key = app.acme().key(ACME, &["data:read"]);
    app.stop();
    // The server runs in a separate process, since the counters are global to a process.
    let options =
        ["serve", "--smtp-url", "smtp://127.0.0.1:9", "--allow-private-target", "127.0.0.1"];
    let server = Running::serve(&mut app.command(&options));
    let backend = app.backend.at(&server.url);
    backend.post(format!("{ACME}/webhooks"), json!({"url": "http://127.0.0.1:9"})).created();
    backend.invite(ACME, "pat", "viewer").created();
    for user in ["olga", "olga", "olga", "nobody"] {
        backend.check(user, "data:read", ACME);
    }
    for secret in [&key["secret"], &json!("guess"), &json!("guess")] {
        backend.post("/v1/keys/verify", json!({"key": secret})).ok();
    }
    backend.get("/v1/users/secret@example.com").problem(404, "not_found");

    let scrape = backend.get("/metrics").ok();
    assert!(!text(&scrape).contains("example.com") && !text(&scrape).contains("acme"));
    let samples = ask_python(&mut parser, &scrape);
    let sample = |name: &str| {
        samples[format!("orgward_{name}")]
            .as_f64()
            .unwrap_or_else(|| panic!("no {name} in {scrape}"))
    };
    for (name, expected) in [
        ("checks_total true granted", 3.0),
        ("checks_total false unknown_user", 1.0),
        ("key_verifications_total valid true", 1.0),
        ("key_verifications_total not_found false", 2.0),
        ("http_requests_total /v1/check 200", 4.0),
        ("http_requests_total /v1/users/{user} 404", 1.0),
        ("http_request_duration_seconds_bucket +Inf /v1/keys/verify", 3.0),
        ("cache_entries users", 1.0),
        ("outbox_waiting mail", 1.0),
        ("outbox_waiting log_stream", 0.0),
    ] {
        assert_eq!(sample(name), expected, "{name}");
    }
    let counted = [
        "outbox_waiting webhook",
        "cache_misses_total",
        "database_commits_total ok",
        "database_size_bytes",
    ];
    assert!(
        counted.iter().all(|name| sample(name) > 0.0)
            && sample("database_write_duration_seconds_count") >= 2.0
    );
}
