use crate::support::*;

const SCENARIO_MODEL: &str = r#"
[permissions]
can_read_user = {}
can_read_todos = {}
can_create_todo = {}
can_update_todo = {}
can_delete_todo = {}

[project.roles.viewer]
rank = 1
permissions = ["can_read_user", "can_read_todos"]

[project.roles.editor]
rank = 2
extends = ["viewer"]
permissions = ["can_create_todo"]
own = ["can_update_todo", "can_delete_todo"]

[project.roles.admin]
rank = 3
extends = ["editor"]
permissions = ["can_update_todo", "can_delete_todo"]
"#;

/// The prefix of each subject's id, with the subject's email and role.
const SCENARIO_PEOPLE: [(&str, &str, &str); 5] = [
    ("CiRmZDA2", "rick@the-citadel.com", "admin"),
    ("CiRmZDE2", "morty@the-citadel.com", "editor"),
    ("CiRmZDI2", "summer@the-smiths.com", "editor"),
    ("CiRmZDM2", "beth@the-smiths.com", "viewer"),
    ("CiRmZDQ2", "jerry@the-smiths.com", "viewer"),
];

#[test]
#[ignore = "needs ORGWARD_INTEROP_DATA"]
fn the_working_groups_43_decisions_come_out_right() {
    let folder = interop_data();
    let file = std::fs::read(folder.join("authzen/todo.json")).unwrap();
    let published: Value = serde_json::from_slice(&file).unwrap();
    let [singles, batches] =
        ["evaluation", "evaluations"].map(|kind| published[kind].as_array().unwrap());
    assert_eq!((singles.len(), batches.len()), (40, 3));

    let app = TestApp::with_model(SCENARIO_MODEL);
    app.tenant(WEB, "founder");
    for (start, email, role) in SCENARIO_PEOPLE {
        let mut ids = singles.iter().map(|case| text(&case["request"]["subject"]["id"]));
        let id = ids.find(|id| id.starts_with(start)).unwrap();
        app.backend.post("/v1/users", json!({"email": email, "external_id": id})).created();
        app.backend.add(WEB, id, role).created();
    }
    let gateway = app.holding(&app.backend.key(WEB, &["checks:run"]));
    for case in singles {
        let answer = gateway.post("/access/v1/evaluation", case["request"].clone()).ok();
        assert_eq!(answer["decision"], case["expected"], "{case}");
    }
    for case in batches {
        let answer = gateway.post("/access/v1/evaluations", case["request"].clone()).ok();
        assert_eq!(decisions(&answer["evaluations"]), decisions(&case["expected"]), "{case}");
    }
}

fn decisions(answers: &Value) -> Vec<bool> {
    answers.as_array().unwrap().iter().map(|answer| answer["decision"].as_bool().unwrap()).collect()
}

fn request(user: &str, action: &str) -> Value {
    json!({"subject": {"type": "user", "id": user}, "action": {"name": action}, "resource": {"type": "project", "id": "web"}})
}

fn with(mut request: Value, field: &str, value: Value) -> Value {
    request[field] = value;
    request
}

#[test]
fn unknown_names_are_denied_and_a_malformed_request_is_a_400() {
    let app = TestApp::new();
    app.acme();
    let evaluate = |request| {
        app.backend.header("X-Request-ID", "abc-1").post("/access/v1/evaluation", request)
    };
    let good = request("olga", "data:read");
    let answer = evaluate(with(good.clone(), "later_field", json!(1)));
    assert_eq!(answer.headers["x-request-id"], "abc-1");
    assert_eq!(answer.ok()["decision"], true);

    let in_web = json!({"type": "doc", "id": "1", "properties": {"project": "web"}});
    assert_eq!(evaluate(with(good.clone(), "resource", in_web)).ok()["decision"], true);
    let nowhere = with(good.clone(), "resource", json!({"type": "doc", "id": "1"}));
    for unknown in [request("nobody", "data:read"), request("olga", "fly"), nowhere] {
        assert_eq!(evaluate(unknown).ok()["decision"], false);
    }
    for (field, bad) in [
        ("subject", Value::Null),
        ("subject", json!("olga")),
        ("subject", json!({"id": "olga"})),
        ("subject", json!({"type": "user"})),
        ("action", json!({"name": 7})),
        ("action", json!(["data:read"])),
        ("resource", json!({"type": "doc", "id": "1", "properties": {"project": 7}})),
    ] {
        evaluate(with(good.clone(), field, bad)).problem_naming(400, "bad_request", field);
    }
    let as_text = app.backend.header("Content-Type", "text/plain");
    as_text
        .send_bytes("POST", "/access/v1/evaluation", good.to_string().as_bytes())
        .problem(400, "bad_request");
}

#[test]
fn a_batch_follows_its_defaults_and_its_semantic() {
    let app = TestApp::new();
    app.acme();
    let items = json!([{}, {"action": {"name": "fly"}}, {}]);
    let batch = with(request("olga", "data:read"), "evaluations", items);
    for (semantic, expected) in [
        ("execute_all", &[true, false, true][..]),
        ("deny_on_first_deny", &[true, false]),
        ("permit_on_first_permit", &[true]),
    ] {
        let request = with(batch.clone(), "options", json!({"evaluations_semantic": semantic}));
        assert_eq!(
            decisions(&app.backend.post("/access/v1/evaluations", request).ok()["evaluations"]),
            expected
        );
    }
    assert_eq!(
        app.backend.post("/access/v1/evaluations", request("olga", "data:read")).ok()["decision"],
        true
    );
}

#[test]
fn the_three_searches_page_through_what_evaluation_allows() {
    let app = TestApp::new();
    app.acme();
    app.project("/v1/projects/ios", ACME);
    app.member(ACME, "vic", "viewer");
    app.member(WEB, "gus", "member");
    let search = |kind: &str, request: Value, field: &str| {
        let (mut found, mut token) = (Vec::new(), json!(""));
        loop {
            let paged = with(request.clone(), "page", json!({"limit": 1, "token": token}));
            let mut page = app.backend.post(format!("/access/v1/search/{kind}"), paged).ok();
            found.extend(
                page["results"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|item| text(&item[field]).to_owned()),
            );
            token = page["page"]["next_token"].take();
            if token == "" {
                return found;
            }
        }
    };
    assert_eq!(
        search(
            "subject",
            with(request("", "data:write"), "subject", json!({"type": "user"})),
            "id"
        ),
        ["olga", "gus"]
    );
    assert_eq!(
        search(
            "resource",
            with(request("vic", "data:read"), "resource", json!({"type": "project"})),
            "id"
        ),
        ["web", "ios"]
    );
    assert_eq!(
        search("action", with(request("vic", ""), "action", Value::Null), "name"),
        ["members:read", "policies:read", "data:read"]
    );
}

#[test]
fn discovery_names_routes_that_exist() {
    let app = TestApp::new();
    app.acme();
    let mut found = app.backend.anonymous().get("/.well-known/authzen-configuration").ok();
    let found = found.as_object_mut().unwrap();
    assert_eq!(found.remove("policy_decision_point").unwrap(), app.backend.url);
    assert_eq!(found.len(), 5);
    for url in found.values() {
        app.backend.at("").post(text(url), request("olga", "data:read")).ok();
    }
}

#[test]
fn text_that_is_too_long_to_name_anything_is_a_400() {
    let app = TestApp::new();
    app.acme();
    let (good, long) = (request("olga", "data:read"), "@".repeat(900_000));
    let owned = json!({"type": "project", "id": "web", "properties": {"owner": long}});
    for (route, field, bad) in [
        ("evaluations", "resource", owned),
        ("evaluations", "resource", json!({"type": "route", "id": long})),
        ("evaluations", "action", json!({"name": long})),
        ("search/subject", "subject", json!({"type": long})),
    ] {
        let batch = with(with(good.clone(), field, bad), "evaluations", json!([{}, {}]));
        let refused = app.backend.post(format!("/access/v1/{route}"), batch);
        refused.problem_naming(400, "bad_request", field);
    }
}

#[test]
fn a_search_for_subjects_of_an_unknown_type_finds_none() {
    let app = TestApp::new();
    app.acme();
    let found = |kind| {
        let search = with(request("", "data:read"), "subject", json!({"type": kind}));
        app.backend.post("/access/v1/search/subject", search).ok()["results"].take()
    };
    assert_eq!(found("spaceship"), json!([]));
    assert_eq!(found("user"), json!([{"type": "user", "id": "olga"}]));
    assert_eq!(found("identity"), json!([{"type": "identity", "id": "olga"}]));
}
