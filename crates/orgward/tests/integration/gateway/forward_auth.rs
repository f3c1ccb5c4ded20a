use crate::support::*;

const MODEL: &str = r#"
permissions = { read = {}, write = {} }
routes = [
  { method = "GET", path = "/p/{project}/items/{item}", permission = "read" },
  { method = "GET", path = "/p/{project}/items/export", permission = "write" },
  { method = "PUT", path = "/o/{org}/p/{project}", permission = "read" },
  { method = "GET", path = "/models", permission = "read" },
]
[org.roles]
owner = { rank = 1, permissions = ["*"], in_projects = "admin" }
[project.roles]
reader = { rank = 1, permissions = ["read"] }
admin = { rank = 2, permissions = ["*"] }
"#;

fn forward(client: &Client, request: &str) -> Answer {
    let (method, uri) = request.split_once(' ').unwrap();
    client
        .header("X-Forwarded-Method", method)
        .header("X-Forwarded-Uri", uri)
        .get("/v1/forward-auth")
}

fn identity(answer: &Answer) -> Value {
    json!(
        ["user", "key", "org", "project", "role"]
            .map(|name| answer.headers[format!("orgward-{name}")].to_str().unwrap())
    )
}

#[test]
fn every_answer_sets_every_identity_header() {
    let app = TestApp::with_model(MODEL);
    let key = app.acme().key(WEB, &["read"]);
    let [org, project] = [ACME, WEB].map(|space| app.backend.get(space).ok()["id"].take());
    for request in ["GET /p/web/items/7?page=2", "GET /models", "PUT /o/acme/p/web"] {
        let answer = forward(&app.holding(&key), request);
        assert_eq!(
            (answer.status, identity(&answer)),
            (200, json!(["", key["id"], org, project, ""]))
        );
    }
    let olga = app.sign_in_by_reset("olga");
    assert_eq!(
        identity(&forward(&olga, "GET /p/web/items/7")),
        json!([olga.me()["id"], "", org, project, "admin"])
    );
    for refused in [forward(&app.backend.anonymous(), "GET /models"), forward(&olga, "GET /models")]
    {
        assert!(refused.status > 400 && identity(&refused) == json!(["", "", "", "", ""]));
    }
    olga.send("POST", "/v1/auth/logout", None).ok();
    forward(&olga, "GET /p/web/items/7").problem(401, "unauthorized");
}

#[test]
fn what_matches_no_route_or_could_match_another_is_refused() {
    let app = TestApp::with_model(MODEL);
    let key = app.holding(&app.acme().key(WEB, &["read"]));
    app.tenant("/v1/orgs/other", "otto");
    app.project("/v1/projects/theirs", "/v1/orgs/other");
    for request in [
        "GET /p/web/items/export",
        "GET /p/web/items/%65xport",
        "GET /p/web/items/..%2F..%2Ftheirs%2Fitems%2F7",
        "GET /p/web/items/7/../export",
        "DELETE /p/web/items/7",
        "GET /p/theirs/items/7",
        "PUT /o/other/p/web",
    ] {
        forward(&key, request).problem(403, "forbidden");
    }
    forward(&key.header("X-HTTP-Method-Override", "DELETE"), "GET /models")
        .problem(403, "forbidden");
    key.get("/v1/forward-auth").problem_naming(403, "forbidden", "X-Forwarded-Uri");
    key.send("PUT", "/v1/forward-auth/o/acme/p/web", None).ok();
    key.send("POST", "/v1/forward-auth/o/acme/p/web", None).problem(403, "forbidden");
    key.header("X-Forwarded-Method", "GET")
        .header("X-Forwarded-Uri", "/models")
        .send("POST", "/v1/forward-auth/any", None)
        .ok();
}

/// The binary with `--forward-auth-form`, on the app's data.
fn serve_form(app: &mut TestApp, form: &str) -> Running {
    app.stop();
    std::fs::write(app.storage.data_dir.0.join("model.toml"), MODEL).unwrap();
    Running::serve(&mut app.command(&[
        "serve",
        "--model",
        "model.toml",
        "--forward-auth-form",
        form,
    ]))
}

#[test]
fn each_form_of_a_request_gets_the_same_answer() {
    let app = TestApp::with_model(MODEL);
    let key = app.holding(&app.acme().key(WEB, &["read"]));
    for (uri, status) in [
        ("/o/acme/p/web", 200),
        ("/o/acme/p/web?method=DELETE&a=_method", 200),
        ("/o/acme/p/web?_method=DELETE", 403),
        ("/o/acme/p/web?a=1&%5Fmethod=DELETE", 403),
        ("/o/acme/p/web?_METHOD=DELETE", 403),
        ("/o/acme/p/web?.method=DELETE", 403),
        ("/o/acme/p/web?+_method[]=DELETE", 403),
        ("/o/acme/p/web/", 403),
        ("/o/acme//p/web", 403),
        ("/o/acme/p/%77eb", 403),
        ("/../../healthz", 403),
        ("/", 403),
    ] {
        let in_path = key.send("PUT", &format!("/v1/forward-auth{uri}"), None);
        assert_eq!(
            [forward(&key, &format!("PUT {uri}")).status, in_path.status],
            [status; 2],
            "{uri}"
        );
    }
}

#[test]
fn only_the_form_that_the_operator_chose_is_read() {
    let mut app = TestApp::with_model(MODEL);
    let key = app.holding(&app.acme().key(WEB, &["read"]));
    let (allowed, refused) = ("/p/web/items/7", "/p/web/items/export");
    let original = |client: &Client, path: &str| {
        let url = format!("https://app.example{path}");
        client.header("X-Original-Method", "GET").header("X-Original-URL", &url)
    };
    original(&key, allowed).get("/v1/forward-auth").problem_naming(
        403,
        "forbidden",
        "--forward-auth-form",
    );
    let forger = key.header("X-Forwarded-Method", "GET").header("X-Forwarded-Uri", allowed);

    let server = serve_form(&mut app, "original-url");
    let ask = |path: &str| original(&forger.at(&server.url), path).get("/v1/forward-auth").status;
    assert_eq!(ask(allowed), 200);
    for path in
        [refused, "/p/web/items/7?_method=PUT", "/p/web/items/x/../7", "?/p/web/items/export", ""]
    {
        assert_eq!(ask(path), 403, "{path}");
    }
    forger.at(&server.url).get(format!("/v1/forward-auth{allowed}")).expect(403);
    original(&key.at(&server.url), allowed)
        .header("X-Rewrite-URL", refused)
        .get("/v1/forward-auth")
        .expect(403);
    server.stop();

    let server = serve_form(&mut app, "path");
    forger.at(&server.url).get(format!("/v1/forward-auth{refused}")).expect(403);
    key.at(&server.url).get(format!("/v1/forward-auth{allowed}")).ok();
    server.stop();

    let server = serve_form(&mut app, "forwarded");
    forger.at(&server.url).get("/v1/forward-auth").ok();
    key.at(&server.url).get(format!("/v1/forward-auth{allowed}")).expect(403);
}

#[test]
fn a_route_can_let_preflights_pass() {
    let open = r#"path = "/o/{org}/p/{project}", cors_preflight = true,"#;
    let app = TestApp::with_model(&MODEL.replace(r#"path = "/o/{org}/p/{project}","#, open));
    let nobody = app.backend.anonymous().header("Origin", "https://app.example");
    let asking = |method| nobody.header("Access-Control-Request-Method", method);
    // No space exists, and the answer doesn't tell.
    let passed = forward(&asking("PUT"), "OPTIONS /o/acme/p/web");
    assert_eq!((passed.status, identity(&passed)), (200, json!(["", "", "", "", ""])));
    asking("PUT").send("OPTIONS", "/v1/forward-auth/o/acme/p/web", None).ok();
    for (client, request) in [
        (asking("PUT"), "PUT /o/acme/p/web"),
        (asking("DELETE"), "OPTIONS /o/acme/p/web"),
        (asking("GET"), "OPTIONS /models"),
        (asking("PUT"), "OPTIONS /o/acme/p/web?_method=PUT"),
        (asking("PUT"), "OPTIONS /o/acme/p/..%2F..%2F..%2Fmodels"),
        (asking("PUT").header("X-HTTP-Method-Override", "PUT"), "OPTIONS /o/acme/p/web"),
        (nobody.clone(), "OPTIONS /o/acme/p/web"),
        (
            app.backend.anonymous().header("Access-Control-Request-Method", "PUT"),
            "OPTIONS /o/acme/p/web",
        ),
    ] {
        assert_eq!(forward(&client, request).status, 401, "{request}");
    }
}

#[test]
fn a_role_reaches_the_app_percent_encoded() {
    let app = TestApp::with_model(
        &MODEL
            .replace("/o/{org}/p/{project}", "/o/{org}")
            .replace("owner = { rank = 1", "guest = { rank = 1 }\nowner = { rank = 2"),
    );
    let olga = app.acme();
    app.member(ACME, "pat", "guest");
    let pat = app.sign_in_by_reset("pat");
    for (name, encoded) in
        [("Prüfer", "Pr%C3%BCfer"), ("%61dmin", "%2561dmin"), ("Q&A lead+", "Q&A lead+")]
    {
        let role = json!({"name": name, "permissions": ["read"]});
        olga.post(format!("{ACME}/roles"), role).created();
        olga.set_role(ACME, "pat", name).ok();
        assert_eq!(identity(&forward(&pat, "PUT /o/acme"))[4], encoded);
    }
}

#[test]
fn a_keys_restrictions_and_its_spaces_limits_apply_to_keys_and_users_alike() {
    let app = TestApp::with_model(MODEL);
    let olga = app.acme();
    let key = |field: &str, list: &str| {
        app.holding(
            &olga
                .post(
                    format!("{WEB}/keys"),
                    json!({"name": "k", "scopes": ["read"], field: [list]}),
                )
                .created(),
        )
    };
    let locked = key("endpoints", "/p/{project}/items/{item}");
    forward(&locked, "GET /models").problem(403, "key_restricted");
    forward(
        &key("ip_allow", "203.0.113.9").header("X-Forwarded-For", "203.0.113.9"),
        "GET /models",
    )
    .problem(403, "key_restricted");

    olga.patch(format!("{WEB}/quotas"), json!({"requests_per_minute": 2})).ok();
    let callers = [locked, app.sign_in_by_reset("olga")];
    let statuses = || callers.each_ref().map(|caller| forward(caller, "GET /p/web/items/7").status);
    assert_eq!([statuses(), statuses()], [[200, 200], [429, 429]]);
    olga.patch(format!("{WEB}/billing"), json!({"budget": 0})).ok();
    assert_eq!(statuses(), [402, 402]);
    app.backend.patch(ACME, json!({"status": "suspended"})).ok();
    assert_eq!(statuses(), [403, 403]);
}

#[test]
fn authzen_evaluates_a_route_by_its_path_or_its_template() {
    let app = TestApp::with_model(MODEL);
    let olga = app.acme();
    app.backend
        .post("/v1/projects", json!({"name": "x", "external_id": "solo", "owner": "olga"}))
        .created();
    app.member("/v1/projects/solo", "rita", "reader");
    let gateway = app.holding(&olga.key("/v1/projects/solo", &["checks:run"]));
    let request = |method: &str, id: &str| json!({"subject": {"type": "user", "id": "rita"}, "action": {"name": method}, "resource": {"type": "route", "id": id}});
    for (caller, method, id, expected) in [
        (&app.backend, "GET", "/p/solo/items/7", true),
        (&app.backend, "GET", "/p/solo/items/export", false),
        (&app.backend, "GET", "/p/web/items/7", false),
        (&app.backend, "GET", "/p/solo/items/..", false),
        (&app.backend, "read", "/p/solo/items/7", false),
        (&gateway, "GET", "/p/{project}/items/{item}", true),
        (&gateway, "POST", "/models", false),
    ] {
        assert_eq!(
            caller.post("/access/v1/evaluation", request(method, id)).ok()["decision"],
            expected,
            "{method} {id}"
        );
    }
    assert_eq!(
        gateway.post("/access/v1/search/action", request("", "/models")).ok()["results"],
        json!([{"name": "GET"}])
    );
}
