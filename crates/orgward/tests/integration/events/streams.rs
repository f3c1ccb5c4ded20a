use std::io::Read;
use std::net::TcpListener;

use orgward_core::action::Action;

use super::{items, sequence, stream, wait_for_value};
use crate::audit::{Auditor, export, note};
use crate::support::*;

/// Fills the log of `acme` with about 1.7 MB in 1,100 entries.
fn fill(app: &TestApp) {
    at_once((0..10).map(|_| {
        || {
            (0..110).for_each(|at| {
                _ = note(
                    &app.backend,
                    json!({"text": "x".repeat(if at % 10 == 0 { 15_000 } else { 1 })}),
                )
            })
        }
    }));
}

/// Advances the clock through each backoff, until the stream has nothing left to send.
fn drain(app: &TestApp, path: &str) -> Vec<i64> {
    let position = eventually(|| {
        let found = app.backend.get(path).ok();
        if found["failures"] != 0 {
            app.advance("1s");
        }
        (found["lag_entries"] == 0).then(|| found["position"].as_i64().unwrap())
    });
    (1..=position).collect()
}

fn objects(body: &str) -> Vec<Value> {
    serde_json::Deserializer::from_str(body).into_iter().map(Result::unwrap).collect()
}

#[test]
fn splunk_gets_every_event_in_order_within_its_limits_and_through_its_errors() {
    let mut requests = 0;
    let splunk = Sink::with(move |request| {
        requests += 1;
        let (status, code, words) = match request {
            _ if request.path != "/services/collector/event" => {
                (404, 404, "The requested URL was not found on this server.")
            }
            _ if request.headers["authorization"] != "Splunk right" => (403, 4, "Invalid token"),
            _ if !request.headers.contains_key("x-splunk-request-channel") => {
                (400, 10, "Data channel is missing")
            }
            _ if request.body.len() >= 1_000_000 => (413, 27, "Content too large"),
            _ if objects(&request.body)
                .iter()
                .any(|item| !item["event"].is_object() || !item["time"].is_number()) =>
            {
                (400, 12, "Event field is required")
            }
            _ if requests == 3 => (503, 9, "Server is busy"),
            _ => (200, 0, "Success"),
        };
        (status, json!({"text": words, "code": code}))
    });
    let app = TestApp::with_loopback("standard");
    let olga = app.acme();
    fill(&app);
    app.advance("90s");
    let path = stream(&olga, "splunk", &splunk.url, Some("wrong"));
    let stuck = wait_for_value(&olga, &path, "/failures", 1);
    assert_eq!(stuck["last_error"], "The server answered 403 Forbidden. It said: Invalid token");
    assert_eq!([&stuck["position"], &stuck["lag_entries"], &stuck["lag_seconds"]], [0, 1104, 90]);

    let mended = olga.patch(&path, json!({"token": "right"})).ok();
    let all = drain(&app, &path);
    let events: Vec<_> = splunk
        .taken()
        .iter()
        .flat_map(|request| objects(&request.body))
        .map(|mut item| item["event"].take())
        .collect();
    assert_eq!((sequence(&events), all.len()), (all, 1105));
    let statuses: Vec<_> = splunk
        .received()
        .iter()
        .map(|request| request.status)
        .filter(|status| *status != 200)
        .collect();
    assert_eq!(statuses, [403, 503]);
    assert!(!format!("{mended} {:?} {events:?}", app.log(ACME)).contains("right"));
    olga.patch(&path, json!({"url": format!("{}/elsewhere", splunk.url)}))
        .problem_naming(422, "invalid", "`token`");
}

#[test]
fn datadog_gets_every_event_even_those_older_than_it_takes() {
    let app = TestApp::with_loopback("standard");
    let (olga, first) = (app.acme(), app.now());
    fill(&app);
    app.advance("19h");
    let (mut requests, oldest) = (0, app.now().micros() / 1000 - 18 * 3_600_000);
    let datadog = Sink::with(move |request| {
        requests += 1;
        let logs = request.json().as_array().unwrap().clone();
        let status = match request {
            _ if request.path != "/api/v2/logs" => 404,
            _ if request.headers["dd-api-key"] != "key" => 403,
            _ if request.body.len() > 5_000_000 || logs.len() > 1000 => 413,
            _ if logs.iter().any(|log| log["timestamp"].as_i64().unwrap() < oldest) => 400,
            _ => [429, 202, 408, 500].get(requests - 1).copied().unwrap_or(202),
        };
        (
            status,
            if status == 202 {
                json!({})
            } else {
                json!({"errors": [{"status": status.to_string(), "detail": "Try later"}]})
            },
        )
    });
    let path = stream(&olga, "datadog", &datadog.url, Some("key"));
    assert_eq!(
        wait_for_value(&olga, &path, "/failures", 1)["last_error"],
        "The server answered 429 Too Many Requests. It said: Try later"
    );
    let all = drain(&app, &path);
    let events: Vec<_> = items(&datadog).into_iter().map(|mut log| log["ocsf"].take()).collect();
    assert_eq!(sequence(&events), all);
    assert_eq!(events[0]["time"], first.micros() / 1000);
    assert_eq!(datadog.received().len() - datadog.taken().len(), 3);
}

#[test]
fn a_receiver_with_a_smaller_limit_gets_smaller_batches() {
    let sink =
        Sink::with(|request| (if request.body.len() > 100_000 { 413 } else { 200 }, Value::Null));
    let app = TestApp::with_loopback("standard");
    let olga = app.acme();
    (0..30).for_each(|_| _ = note(&app.backend, json!({"text": "x".repeat(15_000)})));
    let all = drain(&app, &stream(&olga, "https", &sink.url, Some("token")));
    assert_eq!(sequence(&items(&sink)), all);
    assert_eq!(
        (sink.received()[0].status, &*sink.received()[0].headers["authorization"]),
        (413, "Bearer token")
    );
}

#[test]
#[ignore = "needs Python"]
fn events_follow_the_ocsf_schema_and_the_head_among_them_verifies_an_export() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    let olga = app.acme().header("User-Agent", "browser/1");
    let invitation = olga.invite(WEB, "pat", "member").created();
    let pat = app.user("pat");
    pat.accept(text(&invitation["token"])).ok();
    pat.remove(WEB, "olga").expect(403);
    olga.set_role(ACME, "pat", "admin").ok();
    app.holding(&olga.key(ACME, &["secrets:manage"]))
        .put(format!("{ACME}/secrets/a"), json!({"value": "v"}))
        .created();
    olga.get(format!("{ACME}/secrets/a")).ok();
    note(&app.backend, json!({"list": [null, 1]}));
    let (id, group) = crate::groups::group(&olga, "Design", &["pat"]);
    crate::groups::give(&olga, &id, "viewer").created();
    olga.delete(group).no_content();
    let issuer = crate::sso::oidc::TestIssuer::new();
    let connection = olga.post(format!("{ACME}/sso"), json!({"kind": "oidc", "issuer": issuer.sink.url, "client_id": "a", "client_secret": "b"})).created();
    app.backend.anonymous().at("").get(text(&connection["redirect_uri"])).expect(403);
    app.backend.delete("/v1/users/pat").no_content();
    let path = stream(&olga, "https", &sink.url, None);
    let all = drain(&app, &path);

    let events = items(&sink);
    let changed = events
        .iter()
        .find(|event| event["message"] == Action::MembershipRoleChanged.name())
        .unwrap();
    assert_eq!([&changed["class_uid"], &changed["type_uid"]], [3005, 300_501]);
    assert_eq!(
        [&changed["actor"]["user"]["email_addr"], &changed["privileges"][0]],
        ["olga@example.com", "admin"]
    );
    for kind in [300_201, 300_601, 300_603, 300_605, 300_606] {
        assert!(events.iter().any(|event| event["type_uid"] == kind), "{kind}");
    }
    let mut schema = python("check_ocsf.py");
    let mut wrong = changed.clone();
    wrong["activity_id"] = 77.into();
    let complaints = ask_python(&mut schema, &json!([&events[..], &[wrong]].concat()));
    assert_eq!(complaints.as_array().unwrap().len(), 1, "{complaints:#}");
    assert!(text(&complaints[0]).contains("77"), "{complaints}");

    let heads = || {
        items(&sink)
            .iter()
            .map(|event| event["unmapped"]["head"].clone())
            .filter(Value::is_object)
            .collect::<Vec<_>>()
    };
    note(&app.backend, json!({}));
    drain(&app, &path);
    assert_eq!(heads().len(), 1);
    app.advance("5m");
    let heads = eventually(|| Some(heads()).filter(|heads| heads.len() == 2));
    assert_eq!([&heads[0]["seq"], &heads[1]["seq"]], [all.len(), all.len() + 1]);
    let verdict = Auditor::of(&olga).verdict(&export(&olga, ACME), Some(&heads[..1]));
    assert_eq!(verdict, format!("valid {}", all.len() + 1));
}

#[test]
fn a_stream_starts_now_keeps_its_position_while_off_and_ends_with_its_creators_access() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    let (olga, adam) = (app.acme(), app.member(ACME, "adam", "admin"));
    let made = adam
        .post(format!("{ACME}/log-streams"), json!({"kind": "https", "url": sink.url}))
        .created();
    let path = format!("{ACME}/log-streams/{}", text(&made["id"]));
    drain(&app, &path);
    olga.remove(ACME, "adam").no_content();
    wait_for_value(&olga, &path, "/disabled_reason", "maker_lost_access");
    assert_eq!(sequence(&items(&sink)), [5]);
    olga.patch(&path, json!({"enabled": true})).ok();
    drain(&app, &path);
    assert_eq!(sequence(&items(&sink)), [5, 6, 7, 8]);
}

#[test]
fn a_syslog_server_that_hangs_up_has_taken_nothing() {
    let app = TestApp::with_loopback("standard");
    let (olga, listener) = (app.acme(), TcpListener::bind("127.0.0.1:0").unwrap());
    let path = stream(&olga, "syslog", &format!("tcp://{}", listener.local_addr().unwrap()), None);
    listener.accept().unwrap().0.read_exact(&mut [0; 10]).unwrap();
    let stuck = wait_for_value(&olga, &path, "/failures", 1);
    assert_eq!(
        (&stuck["position"], text(&stuck["last_error"])),
        (&json!(0), "The receiver closed the connection early.")
    );
}

#[test]
fn a_new_address_never_drops_a_token_unannounced() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    let (olga, browser) = (app.acme(), app.browser_of("olga"));
    let path = stream(&olga, "https", &sink.url, Some("first"));
    let edit = format!("{}/edit", path.replace("/v1/", "/app/"));
    let moved = |to: &str| format!("{}/{to}", sink.url);
    let token_sent_to = |to: &str| {
        let arrived = || sink.taken().into_iter().find(|request| request.path == format!("/{to}"));
        note(&app.backend, json!({}));
        eventually(arrived).headers.get("authorization").cloned()
    };
    browser.post(&edit, &format!("url={}&token=", moved("a"))).shows(422, "Enter the token again");
    assert_eq!(
        olga.patch(&path, json!({"url": moved("a"), "token": "second"})).ok()["has_token"],
        true
    );
    assert_eq!(token_sent_to("a").unwrap(), "Bearer second");

    browser.post(&edit, &format!("url={}&token=&drop=token", moved("b"))).location();
    assert_eq!(token_sent_to("b"), None);

    // Programs rely on the API dropping it. The answer and the log say that it did.
    olga.patch(&path, json!({"token": "third"})).ok();
    assert_eq!(olga.patch(&path, json!({"url": moved("c")})).ok()["has_token"], false);
    assert!(app.log(ACME)[0]["changes"].to_string().contains("token"));
    assert_eq!(token_sent_to("c"), None);
}

#[test]
fn streams_to_one_host_are_told_apart() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    let (olga, browser) = (app.acme(), app.browser_of("olga"));
    let address = &sink.url["http://".len()..];
    let paths = ["eu?key=hunter2", "us", "us"]
        .map(|to| stream(&olga, "https", &format!("{}/{to}", sink.url), None));
    let list = browser.get("/app/orgs/acme/log-streams");
    assert!(!text(&list.body).contains("hunter2"));
    let end = |path: &str| path[path.len() - 6..].to_owned();
    let names =
        ["eu".to_owned(), format!("us ({})", end(&paths[1])), format!("us ({})", end(&paths[2]))];
    for (path, name) in paths.iter().zip(names) {
        list.shows(200, &format!("{address}/{name}"));
        let dialog = browser.get(&format!("{}/delete", path.replace("/v1/", "/app/")));
        dialog.shows(200, &format!("Delete the stream to {address}/{name}?"));
    }
}
