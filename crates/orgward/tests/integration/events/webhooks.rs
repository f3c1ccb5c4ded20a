use orgward_platform::clock::Clock;

use super::{hook, wait_for_value};
use crate::audit::note;
use crate::support::*;

fn types(requests: &[Received]) -> Vec<String> {
    requests.iter().map(|request| text(&request.json()["type"]).to_owned()).collect()
}

#[test]
fn the_app_hears_who_joined_by_invitation_and_of_a_decided_approval() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(204));
    hook(
        &app.backend,
        "/v1",
        json!({"url": format!("{}/in?a=b", sink.url), "events": ["membership.accepted", "approval.*"]}),
    );
    let olga = app.acme();
    let (invitation, pat) = (olga.invite(ACME, "pat", "member").created(), app.user("pat"));
    pat.accept(text(&invitation["token"])).ok();
    let asked = pat
        .post(format!("{ACME}/approvals"), json!({"operation": "Refund", "risk_tier": "low"}))
        .created();
    olga.post(format!("{ACME}/approvals/{}/approve", text(&asked["id"])), json!({})).ok();

    let got = sink.wait_for(3);
    assert_eq!(types(&got), ["membership.accepted", "approval.requested", "approval.approved"]);
    let joined = &got[0].json()["data"];
    assert_eq!(joined, &app.log(ACME)[2]);
    assert_eq!(
        [&joined["resource"]["email"], &joined["changes"]["after"]["role"]],
        ["pat@example.com", "member"]
    );
    assert_eq!(joined["changes"]["invitation_id"], invitation["id"]);
    assert_eq!(got[2].json()["data"]["resource"]["id"], asked["id"]);
    assert_eq!((&*got[0].path, &*got[0].headers["webhook-id"]), ("/in?a=b", text(&joined["id"])));
}

#[test]
#[ignore = "needs Python"]
fn the_standard_library_verifies_deliveries_also_during_a_rotation() {
    let mut library = python("verify_webhooks.py");
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    // The library refuses a timestamp that is five minutes off.
    app.set_time(Clock::system().now());
    let olga = app.acme();
    let (path, old) = hook(&olga, ACME, json!({"url": sink.url, "events": ["report.*"]}));
    let deliver = |count| {
        note(&app.backend, json!({"name": "\u{674e}\u{96f7}"}));
        sink.wait_for(count)
    };
    deliver(1);
    let new = olga.post(format!("{path}/rotate"), json!({"grace": "30s"})).ok()["secret"].take();
    deliver(2);
    app.advance("30s");
    deliver(3);
    assert_eq!(
        olga.post(format!("{path}/test"), json!({})).ok(),
        json!({"delivered": true, "response_status": 200, "error": null})
    );
    let mut requests = sink.received();
    assert_eq!(types(&requests)[3], "webhook.test");
    requests.push(Received {
        body: requests[1].body.replace("report", "rapport"),
        ..requests[1].clone()
    });

    let accepted = ask_python(&mut library, &json!({"secrets": [old, new], "requests": requests}));
    assert_eq!(
        accepted,
        json!([[true, false], [true, true], [false, true], [false, true], [false, false]])
    );
    let kept = format!("{:?} {}", app.log(ACME), olga.get(&path).ok());
    assert!(!kept.contains("whsec_"), "{kept}");
}

#[test]
fn each_webhook_gets_the_events_of_its_own_space_and_refusals_only_if_it_asks() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    let olga = app.acme();
    let lena = app.tenant("/v1/orgs/other", "lena");
    let at = |name: &str| json!({"url": format!("{}/{name}", sink.url), "events": ["api_key.created"], "include_refused": name == "org"});
    for (client, space, name) in [
        (&olga, ACME, "org"),
        (&olga, WEB, "project"),
        (&lena, "/v1/orgs/other", "other"),
        (&app.backend, "/v1", "all"),
    ] {
        hook(client, space, at(name));
    }
    app.member(ACME, "vic", "viewer")
        .post(format!("{WEB}/keys"), json!({"name": "k", "scopes": ["data:read"]}))
        .expect(403);
    for (client, space) in [(&olga, ACME), (&olga, WEB), (&lena, "/v1/orgs/other")] {
        client.key(space, &["data:read"]);
    }
    let got = sink.wait_for(8);
    let to = |path: &str| {
        types(&got.iter().filter(|request| request.path == path).cloned().collect::<Vec<_>>())
    };
    assert_eq!(to("/org"), ["api_key.created.refused", "api_key.created", "api_key.created"]);
    assert_eq!(["/project", "/other", "/all"].map(|path| to(path).len()), [1, 1, 3]);
    assert_eq!(app.sql("SELECT event_type FROM webhook_deliveries").unwrap().len(), 8);
}

#[test]
fn retries_back_off_for_three_days_and_then_the_admins_hear_that_it_is_off() {
    let mut mailbox = Mailbox::new();
    let (app, sink) = (mailbox.app("standard"), Sink::answering(500));
    let olga = app.acme();
    app.member(ACME, "adam", "admin");
    let (path, _) = hook(&olga, ACME, json!({"url": sink.url, "events": ["report.*"]}));
    let (deliveries, entry) = (format!("{path}/deliveries"), note(&app.backend, json!({})));
    let mut pauses = Vec::new();
    for attempt in 1.. {
        let delivery =
            wait_for_value(&olga, &deliveries, "/data/0/attempts", attempt)["data"][0].take();
        assert_eq!(
            (&delivery["response_status"], &delivery["error"]),
            (&json!(500), &json!("The server answered 500 Internal Server Error."))
        );
        let Some(next) = delivery["next_attempt_at"].as_str() else { break };
        pauses.push(app.now().until(next.parse().unwrap()).seconds());
        app.set_time(next.parse().unwrap());
    }
    assert!(
        pauses[0] == 5 && pauses.is_sorted() && pauses.iter().sum::<i64>() > 3 * 86_400,
        "{pauses:?}"
    );
    assert_eq!(olga.get(&path).ok()["disabled_reason"], "failing");
    for admin in ["olga", "adam"] {
        assert!(
            text(&mailbox.message(admin, "webhook of acme is switched off")["plain"])
                .contains("three days")
        );
    }
    assert_eq!(app.log(ACME)[0]["action"], "webhook.disabled");

    let missed = note(&app.backend, json!({}));
    sink.answer(200);
    assert_eq!(olga.patch(&path, json!({"enabled": true})).ok()["failing_since"], Value::Null);
    wait_for_value(&olga, &deliveries, "/data/0/status", "delivered");
    assert_eq!(olga.post(format!("{path}/replay"), json!({})).ok()["deliveries"], 1);
    let delivery =
        wait_for_value(&olga, &deliveries, "/data/1/status", "delivered")["data"][1].take();
    olga.post(format!("{deliveries}/{}/replay", text(&delivery["id"])), json!({})).ok();
    sink.wait_for(pauses.len() + 4);
    let ids: Vec<_> =
        sink.taken().iter().map(|request| request.headers["webhook-id"].clone()).collect();
    assert_eq!(ids, [&missed, &entry, &entry].map(|entry| text(&entry["id"])));
}

#[test]
fn a_410_switches_it_off_a_429_pauses_it_and_a_redirect_is_not_followed() {
    let app = TestApp::with_loopback("standard");
    let olga = app.acme();
    let sinks = [410, 429, 307].map(Sink::answering);
    let [gone, busy, moved] = sinks
        .each_ref()
        .map(|sink| hook(&olga, ACME, json!({"url": sink.url, "events": ["report.*"]})).0);
    note(&app.backend, json!({}));
    wait_for_value(&olga, &gone, "/disabled_reason", "gone");
    wait_for_value(&olga, &format!("{busy}/deliveries"), "/data/0/attempts", 1);
    wait_for_value(
        &olga,
        &format!("{moved}/deliveries"),
        "/data/0/error",
        "The server answered 307 Temporary Redirect, and redirects are not followed.",
    );
    app.advance("119s");
    wait_for_value(&olga, &format!("{moved}/deliveries"), "/data/0/attempts", 2);
    assert_eq!(sinks.each_ref().map(|sink| sink.received().len()), [1, 1, 2]);
    app.advance("1s");
    sinks[1].wait_for(2);
}

#[test]
fn a_webhook_shows_its_creator_nothing_that_they_could_not_read() {
    let model = "[org.roles]\nhooker = { rank = 1, permissions = [\"webhooks:manage\", \"siem:manage\"] }\nowner = { rank = 2, permissions = [\"*\"] }";
    let (app, sink) = (TestApp::with_loopback(model), Sink::answering(200));
    let olga = app.tenant(ACME, "olga");
    let (adam, new) =
        (app.member(ACME, "adam", "owner"), json!({"url": sink.url, "events": ["report.*"]}));
    let key = olga.key(ACME, &["webhooks:manage", "audit:read"]);
    let admin = app.platform_admin("root");
    let paths = [(&adam, ACME), (&app.holding(&key), ACME), (&admin, "/v1")]
        .map(|(client, space)| hook(client, space, new.clone()).0);
    note(&app.backend, json!({}));
    sink.wait_for(3);

    olga.set_role(ACME, "adam", "hooker").ok();
    olga.post(format!("{ACME}/keys/{}/rotate", text(&key["id"])), json!({})).ok();
    app.backend.patch("/v1/users/root", json!({"system_role": "user"})).ok();
    note(&app.backend, json!({"secret": "plans"}));
    for path in &paths {
        wait_for_value(&app.backend, path, "/disabled_reason", "maker_lost_access");
    }
    assert_eq!(sink.received().len(), 3);
    let path = &paths[0];
    for answer in [
        adam.post(format!("{ACME}/webhooks"), new),
        adam.patch(path, json!({"enabled": true})),
        adam.post(format!("{path}/rotate"), json!({})),
        adam.post(format!("{path}/replay"), json!({})),
        adam.get(format!("{path}/deliveries")),
        adam.post(format!("{ACME}/log-streams"), json!({"kind": "https", "url": sink.url})),
    ] {
        answer.problem_naming(403, "forbidden", "audit:read");
    }
    adam.delete(path).no_content();
}

#[test]
fn receivers_that_never_answer_hold_up_no_request_and_no_other_tenant() {
    let (app, dead, live) =
        (TestApp::with_loopback("standard"), Sink::answering(0), Sink::answering(200));
    let (olga, lena) = (app.acme(), app.tenant("/v1/orgs/other", "lena"));
    let paths: Vec<_> = (0..20)
        .map(|_| hook(&olga, ACME, json!({"url": dead.url, "events": ["api_key.*"]})).0)
        .collect();
    olga.post(format!("{ACME}/webhooks"), json!({"url": dead.url})).problem(409, "limit_reached");
    hook(&lena, "/v1/orgs/other", json!({"url": live.url, "events": ["api_key.*"]}));
    olga.key(ACME, &["data:read"]);
    dead.wait_for(8);
    olga.key(ACME, &["data:read"]);
    lena.key("/v1/orgs/other", &["data:read"]);
    live.wait_for(1);
    // No delivery has timed out yet, so everything above happened while the receivers hung.
    assert!(paths.iter().all(|path| olga.get(path).ok()["failing_since"].is_null()));
}

#[test]
fn one_tenants_burst_does_not_hold_up_another_at_the_apps_webhook() {
    let (app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    app.acme();
    let lena = app.tenant("/v1/orgs/other", "lena");
    let (path, _) =
        hook(&app.backend, "/v1", json!({"url": sink.url, "events": ["report.*", "api_key.*"]}));
    app.backend.patch(&path, json!({"enabled": false})).ok();
    (0..250).for_each(|_| _ = note(&app.backend, json!({})));
    lena.key("/v1/orgs/other", &["data:read"]);
    app.backend.patch(&path, json!({"enabled": true})).ok();
    let place = types(&sink.wait_for(251)).iter().position(|kind| kind == "api_key.created");
    assert!(place.unwrap() <= 100, "{place:?}");
}

#[test]
fn a_private_or_malformed_address_is_refused_when_saved_and_at_each_connection() {
    let (mut app, sink) = (TestApp::with_loopback("standard"), Sink::answering(200));
    app.acme();
    let (path, _) = hook(&app.backend, ACME, json!({"url": sink.url, "events": ["report.*"]}));
    app.settings.allowed_targets.clear();
    app.restart("standard").unwrap();
    note(&app.backend, json!({}));
    let delivery =
        wait_for_value(&app.backend, &format!("{path}/deliveries"), "/data/0/attempts", 1);
    assert!(text(&delivery["data"][0]["error"]).contains("private address"));
    assert_eq!(app.backend.post(format!("{path}/test"), json!({})).ok()["delivered"], false);

    let host = sink.url.trim_start_matches("http://");
    for (url, cause) in [
        (format!("https://{host}"), "private address"),
        (format!("https://{}", host.replace("127.0.0.1", "2130706433")), "private address"),
        (format!("https://me:secret@{host}"), "password"),
        (format!("ftp://{host}"), "is not a URL like"),
        (host.to_owned(), "is not a URL like"),
        (format!("https://{host}/a\r\nb"), "control character"),
    ] {
        app.backend
            .post(format!("{ACME}/webhooks"), json!({"url": url}))
            .problem_naming(422, "invalid", cause);
        app.backend.patch(&path, json!({"url": url})).problem_naming(422, "invalid", cause);
        app.backend
            .post(format!("{ACME}/log-streams"), json!({"kind": "https", "url": url}))
            .problem_naming(422, "invalid", cause);
    }
    app.backend.patch(&path, json!({"events": ["membership.add"]})).problem_naming(
        422,
        "invalid",
        "`membership.added`",
    );
    assert!(sink.received().is_empty());
}
