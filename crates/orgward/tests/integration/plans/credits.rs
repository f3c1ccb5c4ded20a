use std::collections::BTreeMap;

use super::*;

const LARGEST: i64 = (1 << 53) - 1;

fn top_up(app: &TestApp, id: &str, amount: impl Into<Value>) -> Answer {
    app.backend.post(format!("{ACME}/credits"), json!({"id": id, "amount": amount.into()}))
}

fn used(app: &TestApp, space: &str, id: &str, field: &str, amount: impl Into<Value>) -> Answer {
    app.backend.post(format!("{space}/usage"), json!({"id": id, field: amount.into()}))
}

#[test]
fn the_balance_is_the_sum_of_the_ledger_under_repeated_and_parallel_reports() {
    let app = &small().0;
    let seed = std::env::var("ORGWARD_TEST_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut counted = BTreeMap::new();
    for _ in 0..25 {
        let reports: Vec<_> = (0..8)
            .map(|_| (rng.usize(..3), format!("r{}", rng.u8(..30)), rng.i64(1..1000)))
            .collect();
        let answers = at_once(reports.iter().map(|(kind, id, amount)| {
            move || match kind {
                0 => top_up(app, id, *amount),
                1 => used(app, ACME, id, "credits", *amount),
                _ => used(app, WEB, id, "credits", *amount),
            }
        }));
        for ((kind, id, amount), answer) in reports.into_iter().zip(answers) {
            assert_eq!(
                answer.status,
                if answer.body["duplicate"] == true { 200 } else { 201 },
                "{}",
                answer.body
            );
            if answer.status == 201 {
                assert_eq!(
                    counted.insert((kind == 0, id), if kind == 0 { amount } else { -amount }),
                    None,
                    "counted twice"
                );
            } else {
                assert_eq!(answer.body["id"], id);
            }
        }
        let ledger = app.backend.get(format!("{ACME}/credits?limit=500")).ok();
        let mut sum = 0;
        for entry in ledger["data"].as_array().unwrap().iter().rev() {
            sum += entry["amount"].as_i64().unwrap();
            assert_eq!(entry["balance_after"], sum);
        }
        let shown = billing(app, ACME);
        assert_eq!((column(&ledger, "id").len(), sum), (counted.len(), counted.values().sum()));
        assert_eq!(
            (&shown["credits_balance"], &shown["is_delinquent"]),
            (&json!(sum), &json!(sum < 0))
        );
    }
    assert!((45..=60).contains(&counted.len()));
}

#[test]
fn usage_past_zero_is_delinquent_until_a_top_up_covers_it() {
    let (app, olga) = small();
    let key = olga.key(WEB, &["call"]);
    top_up(&app, "a", 10).created();
    assert_eq!(used(&app, WEB, "a", "credits", 10).created()["is_delinquent"], false);
    assert_eq!(used(&app, WEB, "b", "credits", 5).created()["is_delinquent"], true);
    assert_eq!(app.log(ACME)[0]["action"], "billing.delinquency_changed");
    let verified = app.verification(&key, json!({}));
    assert_eq!([&verified["valid"], &verified["is_delinquent"]], [true, true]);
    assert_eq!(billing(&app, WEB)["credits_balance"], Value::Null);
    olga.delete(WEB).no_content();
    assert_eq!(
        [("b", 4), ("c", 1)]
            .map(|(id, amount)| top_up(&app, id, amount).created()["is_delinquent"] == true),
        [true, false]
    );
}

#[test]
fn a_bad_amount_is_named_and_moves_nothing() {
    let (app, olga) = small();
    top_up(&app, "most", LARGEST).created();
    for bad in [
        json!(-1),
        json!(LARGEST + 1),
        json!(i64::MIN),
        json!(u64::MAX),
        json!(1e30),
        json!(0.5),
        json!("5"),
    ] {
        top_up(&app, "bad", bad.clone()).problem_naming(422, "invalid", "amount");
        used(&app, WEB, "bad", "credits", bad.clone()).problem_naming(422, "invalid", "credits");
        olga.patch(format!("{WEB}/billing"), json!({"budget": bad}))
            .problem_naming(422, "invalid", "budget");
    }
    for bad in [0, 1] {
        top_up(&app, "bad", bad).problem_naming(422, "invalid", "amount");
    }
    used(&app, WEB, "bad", "storage_bytes", -1).problem_naming(422, "invalid", "storage_bytes");
    assert_eq!(billing(&app, ACME)["credits_balance"], LARGEST);
    assert_eq!(app.backend.pages(&format!("{ACME}/credits"), 9, "id"), ["most"]);
}

#[test]
fn a_spent_budget_refuses_keys_until_the_next_month() {
    let (app, olga) = small();
    let [of_web, of_org] = [WEB, ACME].map(|space| olga.key(space, &["call"]));
    olga.patch(format!("{WEB}/billing"), json!({"budget": 100})).ok();
    used(&app, WEB, "a", "credits", 99).created();
    let expected = json!({"limit": 100, "spent": 99, "remaining": 1, "resets_at": "2030-02-01T00:00:00.000000Z"});
    assert_eq!(app.verification(&of_web, json!({}))["budget"], expected);
    used(&app, WEB, "b", "credits", 1).created();
    assert_eq!(app.verification(&of_web, json!({}))["status"], 402);
    assert_eq!(
        [json!({}), json!({"project": "web"})].map(|asked| app.verdict(&of_org, asked)),
        ["valid", "budget"]
    );

    app.advance("30d23h59m");
    assert_eq!(app.verdict(&of_web, json!({})), "budget");
    app.advance("1m");
    assert_eq!(app.verdict(&of_web, json!({})), "valid");
    olga.patch(format!("{ACME}/billing"), json!({"budget": 5})).ok();
    used(&app, ACME, "c", "credits", 5).created();
    assert_eq!(app.verdict(&of_web, json!({})), "budget");
    app.backend.patch(format!("{ACME}/billing"), json!({"status": "suspended"})).ok();
    assert_eq!(app.verdict(&of_web, json!({})), "suspended");
    assert_eq!(olga.get(format!("{WEB}/billing")).ok()["status"], "suspended");
}

#[test]
fn storage_past_the_quota_is_refused_whole_and_can_always_be_freed() {
    let (app, _) = small();
    used(&app, WEB, "a", "storage_bytes", 999_999_999).created();
    let report = json!({"id": "b", "storage_bytes": 2, "credits": 5});
    app.backend.post(format!("{ACME}/usage"), report.clone()).problem(402, "storage_limit");
    assert_eq!(billing(&app, ACME)["credits_balance"], 0);

    app.backend.patch(format!("{ACME}/quotas"), json!({"storage_gb": 0})).ok();
    used(&app, WEB, "c", "storage_bytes", -9).created();
    move_to(&app, "large");
    app.backend.patch(format!("{ACME}/quotas"), json!({"storage_gb": null})).ok();
    app.backend.post(format!("{ACME}/usage"), report).created();
    assert_eq!(
        [ACME, WEB].map(|space| billing(&app, space)["storage_bytes"].take()),
        [999_999_992, 999_999_990]
    );
}
