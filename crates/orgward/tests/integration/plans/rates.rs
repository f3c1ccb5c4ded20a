use orgward_server::app::Settings;

use super::*;

/// Verifies the key `tries` times, and returns how many verifications pass.
fn passing(app: &TestApp, key: &Value, tries: usize) -> usize {
    (0..tries).filter(|_| app.verdict(key, json!({})) == "valid").count()
}

#[test]
fn over_the_rate_the_answer_says_how_long_to_wait_and_the_space_shows_it() {
    let (app, olga) = small();
    let key = olga.key(ACME, &["call"]);
    let is_limited = || olga.get(format!("{ACME}/quotas")).ok()["is_rate_limited"] == true;
    assert_eq!(app.verdict(&key, json!({"permission": "keys:read"})), "scope");
    assert_eq!(
        app.verification(&key, json!({}))["rate_limit"],
        json!({"limit": 12, "remaining": 11, "reset": 60})
    );
    app.advance("20s");
    assert!(passing(&app, &key, 11) == 11 && !is_limited());

    let refused = app.verification(&key, json!({}));
    assert_eq!(
        (&refused["code"], &refused["status"], &refused["retry_after"]),
        (&json!("rate_limited"), &json!(429), &json!(40))
    );
    app.advance("39s");
    assert!(is_limited());
    app.advance("1s");
    assert!(!is_limited() && passing(&app, &key, 5) == 1);
}

#[test]
fn a_client_that_stays_over_its_rate_keeps_getting_its_share() {
    let (app, olga) = small();
    let key = olga.key(WEB, &["call"]);
    for _ in 0..5 {
        let minute = (0..15).map(|_| {
            app.advance("4s");
            passing(&app, &key, 1)
        });
        assert_eq!(minute.sum::<usize>(), 12);
    }
}

#[test]
fn of_100_requests_at_once_for_the_last_unit_one_passes() {
    let (app, olga) = small();
    let key = olga.key(WEB, &["call"]);
    assert_eq!(passing(&app, &key, 11), 11);
    assert_eq!(at_once([|| passing(&app, &key, 1); 100]).iter().sum::<usize>(), 1);
}

#[test]
fn overrides_stay_under_the_ceiling_unless_the_backend_sets_them() {
    let (app, olga) = small();
    let set = |by: &Client, limit: Value| {
        by.patch(format!("{ACME}/quotas"), json!({"requests_per_minute": limit}))
    };
    for bad in [json!(21), json!(-1), json!(1.5), json!(1_u64 << 40)] {
        set(&olga, bad).problem_naming(422, "invalid", "requests_per_minute");
    }
    olga.patch(format!("{ACME}/quotas"), json!({"burst": 3})).problem_naming(
        422,
        "invalid",
        "ceiling of 2",
    );
    assert_eq!(set(&olga, json!(20)).ok()["requests_per_minute"], 20);
    assert_eq!(passing(&app, &olga.key(ACME, &["call"]), 30), 22);

    move_to(&app, "solo");
    assert_eq!(olga.get(format!("{WEB}/quotas")).ok()["requests_per_minute"], 2);
    assert_eq!(set(&app.backend, json!(500)).ok()["requests_per_minute"], 500);
    assert_eq!(set(&olga, Value::Null).ok()["requests_per_minute"], 2);
}

#[test]
fn projects_have_limits_of_their_own_and_share_their_organizations() {
    let (app, olga) = small();
    let ios = "/v1/projects/ios";
    app.project(ios, ACME);
    let [web_key, ios_key] = [WEB, ios].map(|project| olga.key(project, &["call"]));
    olga.patch(format!("{WEB}/quotas"), json!({"requests_per_minute": 3, "burst": 0})).ok();
    assert_eq!([passing(&app, &web_key, 20), passing(&app, &ios_key, 20)], [3, 9]);
    app.backend.patch(format!("{ios}/quotas"), json!({"requests_per_minute": 30})).ok();
    app.advance("1m");
    assert_eq!([passing(&app, &ios_key, 40), passing(&app, &web_key, 20)], [32, 3]);

    app.backend.patch(format!("{ACME}/quotas"), json!({"requests_per_minute": 1})).ok();
    assert_eq!(olga.get(format!("{WEB}/quotas")).ok()["requests_per_minute"], 1);
    olga.patch(format!("{WEB}/quotas"), json!({"requests_per_minute": 2})).problem_naming(
        422,
        "invalid",
        "ceiling of 1",
    );
}

#[test]
fn a_held_slot_is_free_again_when_its_lease_is_deleted_or_times_out() {
    let (app, olga) = small();
    let key = olga.key(WEB, &["call"]);
    let hold = || app.verification(&key, json!({"hold": true}));
    let held: Vec<_> =
        at_once([hold; 8]).into_iter().filter(|answer| answer["valid"] == true).collect();
    assert_eq!(held.len(), 2);
    let refused = hold();
    assert_eq!(
        (&refused["code"], &refused["status"], &refused["lease_id"]),
        (&json!("concurrency"), &json!(429), &Value::Null)
    );
    assert_eq!(refused["rate_limit"]["remaining"], 10);

    let free =
        |lease: &Value| app.backend.delete(format!("/v1/leases/{}", text(&lease["lease_id"])));
    free(&held[0]).no_content();
    free(&held[0]).problem(404, "not_found");
    assert_eq!([hold(), hold()].map(|answer| answer["valid"] == true), [true, false]);
    app.advance("5m");
    free(&held[1]).problem(404, "not_found");
    assert_eq!([hold(), hold(), hold()].map(|answer| answer["valid"] == true), [true, true, false]);
}

#[test]
fn hourly_totals_count_requests_and_credits_and_outlast_a_restart() {
    let (mut app, olga) = small();
    let [of_org, of_web] = [ACME, WEB].map(|space| olga.key(space, &["call"]));
    passing(&app, &of_web, 15);
    app.advance("1h");
    passing(&app, &of_org, 2);
    app.restart(MODEL).unwrap();
    passing(&app, &of_web, 1);
    app.backend.post(format!("{WEB}/usage"), json!({"id": "a", "credits": 7})).created();
    let totals = |path: String| -> Vec<Value> {
        let rows = app.backend.get(path).ok()["data"].take();
        rows.as_array()
            .unwrap()
            .iter()
            .map(|row| json!([row["requests"], row["refused"], row["credits"]]))
            .collect()
    };
    assert_eq!(totals(format!("{ACME}/usage")), [json!([3, 0, 7]), json!([12, 3, 0])]);
    assert_eq!(totals(format!("{WEB}/usage?since={}", app.now())), [json!([1, 0, 7])]);
    assert_eq!(totals(format!("{ACME}/usage?interval=day")), [json!([15, 3, 7])]);
    let hours = app.backend.pages(&format!("{ACME}/usage"), 1, "start");
    assert_eq!(hours, ["2030-01-01T01:00:00.000000Z", "2030-01-01T00:00:00.000000Z"]);
}

#[test]
fn orgwards_own_api_limits_each_key_and_session_but_no_system_key() {
    let app = TestApp::start(
        "standard",
        Settings { api_rate_limit: 3, ..Settings::default() },
        postgres_if_chosen(),
    );
    let olga = app.acme();
    for caller in [
        app.holding(&olga.key(ACME, &["data:read"])),
        app.sign_in_by_reset("olga"),
        app.sign_in("olga"),
    ] {
        let first = caller.get(ACME);
        assert_eq!(
            [&first.headers["ratelimit"], &first.headers["ratelimit-policy"]],
            ["\"api\";r=2;t=60", "\"api\";q=3;w=60"]
        );
        app.advance("10s");
        assert_eq!([(); 2].map(|()| caller.get(ACME).status), [200, 200]);
        let refused = caller.get(ACME);
        assert_eq!(
            [&refused.headers["ratelimit"], &refused.headers["retry-after"]],
            ["\"api\";r=0;t=50", "50"]
        );
        refused.problem(429, "rate_limited");
        assert!(
            (0..5)
                .map(|_| olga.get(ACME))
                .all(|answer| answer.status == 200 && !answer.headers.contains_key("ratelimit"))
        );
        app.advance("50s");
        caller.get(ACME).ok();
    }
}
