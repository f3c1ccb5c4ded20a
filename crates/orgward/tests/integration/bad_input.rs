use crate::support::*;

#[test]
fn an_unreadable_body_is_refused_and_changes_nothing() {
    let app = TestApp::new();
    app.acme();
    let before = (app.backend.get(ACME).ok(), app.log(ACME));
    let send = |body: &[u8]| {
        app.backend.header("Content-Type", "application/json").send_bytes("PATCH", ACME, body)
    };
    let nested = |levels: usize| {
        format!(r#"{{"metadata":{{"a":{}{}}}}}"#, "[".repeat(levels - 2), "]".repeat(levels - 2))
    };
    for body in [
        &b"{"[..],
        b"{\"name\":\"\xff\"}",
        b"{} {}",
        b"name=x",
        nested(65).as_bytes(),
        nested(100_000).as_bytes(),
        format!(r#"{{"metadata":{}0{}}}"#, r#"[{},{"a":"#.repeat(32), "}]".repeat(32)).as_bytes(),
    ] {
        send(body).problem(400, "bad_request");
    }
    for body in [&b"[]"[..], b"null", br#"{"name":"a","name":"b"}"#] {
        send(body).problem(422, "invalid");
    }
    send(format!("{{}}{}", " ".repeat((1 << 20) - 1)).as_bytes()).problem(413, "too_large");
    app.backend
        .header("Content-Type", "text/plain")
        .send_bytes("PATCH", ACME, b"{}")
        .problem(415, "unsupported_media_type");
    assert_eq!((app.backend.get(ACME).ok(), app.log(ACME)), before);

    send(format!("{{}}{}", " ".repeat((1 << 20) - 2)).as_bytes()).ok();
    send(nested(64).as_bytes()).ok();
}

#[test]
fn a_bad_field_is_named() {
    let app = TestApp::new();
    app.acme();
    let before = [ACME, "/v1"].map(|space| app.log(space));
    let keys = &format!("{ACME}/keys")[..];
    let key = json!({"name": "k", "scopes": ["data:read"]});
    let user = json!({"email": "a@example.com"});
    let org = json!({"name": "x", "owner": "olga"});
    let check = json!({"user": "olga", "permission": "data:read", "org": "acme"});
    for (path, good, field, bad) in [
        ("/v1/users", &user, "email", json!("pat at example.com")),
        ("/v1/users", &user, "email", json!("a@example.com\r\nBcc: b@example.com")),
        ("/v1/users", &user, "emial", json!("a@example.com")),
        ("/v1/users", &user, "display_name", json!("a\u{0}b")),
        ("/v1/users", &user, "external_id", json!(7)),
        ("/v1/orgs", &org, "name", json!("  ")),
        ("/v1/orgs", &org, "name", json!("é".repeat(201))),
        ("/v1/orgs", &org, "name", json!("two\nlines")),
        ("/v1/orgs", &org, "metadata", json!([1])),
        ("/v1/orgs", &org, "owner", json!("nobody")),
        (keys, &key, "scopes", json!("data:read")),
        (keys, &key, "ip_allow", json!(["10.0.0.0/33"])),
        (keys, &key, "expires_at", json!("tomorrow")),
        (keys, &key, "expires_at", json!(app.now())),
        (keys, &key, "secret_sha256", json!("abc")),
        ("/v1/check", &check, "permission", json!("data:fly")),
        ("/v1/check", &check, "project", json!("web")),
        ("/v1/check", &check, "user", Value::Null),
        ("/v1/keys/verify", &json!({"key": "k"}), "ip", json!("localhost")),
    ] {
        let mut body = good.clone();
        body[field] = bad;
        app.backend.post(path, body).problem_naming(422, "invalid", field);
    }
    assert_eq!([ACME, "/v1"].map(|space| app.log(space)), before);
}

#[test]
fn names_and_metadata_are_kept_whole_up_to_their_limits() {
    let app = TestApp::new();
    app.acme();
    let sized = |bytes: usize| json!({"metadata": {"a": "x".repeat(bytes - 8)}});
    app.backend.patch(ACME, sized(16 << 10)).ok();
    app.backend.patch(ACME, sized((16 << 10) + 1)).problem_naming(413, "too_large", "metadata");
    for name in
        ["é".repeat(200), "'; DROP TABLE spaces; -- $1 ?".into(), "<b>株式会社</b> 🎉".into()]
    {
        let metadata = json!({&name: "\u{0}"});
        app.backend.patch(ACME, json!({"name": name, "metadata": metadata})).ok();
        let stored = app.backend.get(ACME).ok();
        assert_eq!((&stored["name"], &stored["metadata"]), (&json!(name), &metadata));
    }
}

#[test]
fn a_bad_address_gets_a_problem_too() {
    let app = TestApp::new();
    app.acme();
    for (query, field) in [
        ("limit=0", "limit"),
        ("limit=501", "limit"),
        ("cursor=x", "cursor"),
        ("rol=admin", "rol"),
        ("role=boss", "role"),
    ] {
        app.backend.get(format!("{ACME}/members?{query}")).problem_naming(422, "invalid", field);
    }
    app.backend
        .get(format!("{ACME}/audit?since=yesterday"))
        .problem_naming(422, "invalid", "since");
    for path in ["/v2", "/v1/orgs/%00", "/v1/orgs/%ff", "/v1/users/%00", "/v1/orgs/acme/keys/x"] {
        app.backend.get(path).problem(404, "not_found");
    }
    assert_eq!(app.backend.check("a\u{0}", "data:read", ACME)["reason"], "unknown_user");
    let answer = app.backend.get("/v1/check");
    assert_eq!(answer.headers["allow"], "POST");
    answer.problem(405, "method_not_allowed");
}
