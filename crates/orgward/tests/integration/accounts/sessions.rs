use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use crate::support::*;

fn refresh(app: &TestApp, tokens: &Value) -> Answer {
    app.auth("refresh", json!({"refresh_token": tokens["refresh_token"]}))
}

/// Signs `pat` up, and then signs `pat` in for a second session.
fn signed_in_twice(app: &TestApp) -> (Client, Value) {
    (app.sign_up("pat"), app.login("pat", PASSWORD).ok())
}

#[test]
#[ignore = "needs Python"]
fn an_outside_library_verifies_an_access_token_from_the_jwks() {
    let mut pyjwt = python("verify_jwt.py");
    let app = TestApp::new();
    let (pat, tokens) = signed_in_twice(&app);
    let claims = succeeds(pyjwt.args([&app.backend.url, text(&tokens["access_token"])]));
    let claims: Value = serde_json::from_str(&claims).unwrap();
    assert_eq!(
        (&claims["sub"], &claims["exp"]),
        (&pat.me()["id"], &json!(app.after("15m").seconds()))
    );
    assert_eq!(app.backend.get("/.well-known/jwks.json").ok()["keys"][0].get("d"), None);
}

#[test]
fn a_forged_or_foreign_token_is_refused() {
    let (app, elsewhere) = (TestApp::new(), TestApp::new());
    let (pat, tokens) = signed_in_twice(&app);
    let [head, claims, signature] =
        text(&tokens["access_token"]).split('.').collect::<Vec<_>>()[..]
    else {
        panic!()
    };
    let edit = |part: &str, from: &str, to: &str| {
        let json = String::from_utf8(BASE64_URL_SAFE_NO_PAD.decode(part).unwrap()).unwrap();
        assert!(json.contains(from));
        BASE64_URL_SAFE_NO_PAD.encode(json.replace(from, to))
    };
    for forged in [
        format!("{head}.{}.{signature}", edit(claims, "\"exp\":", "\"exp\":9")),
        format!("{}.{claims}.", edit(head, "ES256", "none")),
        format!("{}.{claims}.{signature}", edit(head, "ES256", "HS256")),
        text(&tokens["refresh_token"]).to_owned(),
    ] {
        app.backend.anonymous().bearer(&forged).is_signed_out();
    }
    pat.at(&elsewhere.backend.url).is_signed_out();
    pat.header("Orgward-Acting-User", "pat@example.com").get("/v1/me").problem(403, "forbidden");
}

#[test]
fn a_session_lasts_while_it_is_refreshed_but_not_for_ever() {
    let mut app = TestApp::new();
    let (_, mut tokens) = signed_in_twice(&app);
    let idle = app.login("pat", PASSWORD).ok();
    app.restart("standard").unwrap();
    app.with_token(&tokens).me();
    app.advance("15m");
    app.with_token(&tokens).get("/v1/me").problem_naming(401, "unauthorized", "expired");
    for _ in 0..3 {
        app.advance("29d");
        tokens = refresh(&app, &tokens).ok();
        app.with_token(&tokens).me();
    }
    refresh(&app, &idle).problem(401, "unauthorized");
    app.advance("3d");
    refresh(&app, &tokens).problem(401, "unauthorized");
}

#[test]
fn two_tabs_that_refresh_with_the_same_token_both_stay_signed_in() {
    let app = &TestApp::new();
    let (_, tokens) = signed_in_twice(app);
    let tabs = at_once([|| refresh(app, &tokens).ok(); 2]);
    app.advance("1h");
    for tab in tabs {
        app.with_token(&refresh(app, &tab).ok()).me();
        app.advance("1m");
    }
}

#[test]
fn a_spent_refresh_token_ends_its_session_and_no_other() {
    let app = TestApp::new();
    let (other, stolen) = signed_in_twice(&app);
    let second = refresh(&app, &stolen).ok();
    app.advance("10s");
    let third = refresh(&app, &second).ok();
    refresh(&app, &stolen).problem_naming(401, "unauthorized", "used before");
    app.with_token(&third).is_signed_out();
    refresh(&app, &third).problem(401, "unauthorized");
    other.me();
    assert_eq!(app.log("/v1")[0]["changes"]["reason"], "refresh_token_reused");
}

#[test]
fn users_list_and_end_their_own_sessions() {
    let app = TestApp::new();
    let (first, second) = signed_in_twice(&app);
    let listed = first.get("/v1/me/sessions").ok();
    assert_eq!([0, 1].map(|at| listed["data"][at]["current"] == true), [true, false]);
    let path = format!("/v1/me/sessions/{}", column(&listed, "id")[1]);
    app.sign_up("sam").delete(&path).problem(404, "not_found");
    app.with_token(&second).me();
    first.delete(&path).no_content();
    app.with_token(&second).is_signed_out();
    refresh(&app, &second).problem(401, "unauthorized");
    first.send("POST", "/v1/auth/logout", None).ok();
    first.is_signed_out();
}

#[test]
fn a_password_change_a_reset_and_a_suspension_end_every_session() {
    let ends: [fn(&TestApp, &Client); 4] = [
        |app, pat| {
            let change = |current| {
                pat.post(
                    "/v1/me/password",
                    json!({"current_password": current, "new_password": "another good phrase"}),
                )
            };
            change("a wrong guess").problem(403, "wrong_password");
            change(PASSWORD).ok();
            app.login("pat", PASSWORD).problem(401, "invalid_credentials");
            app.login("pat", "another good phrase").ok();
        },
        |app, _| _ = app.sign_in_by_reset("pat"),
        |app, _| {
            app.backend.patch("/v1/users/pat@example.com", json!({"status": "suspended"})).ok();
            app.login("pat", PASSWORD).problem(403, "user_suspended");
            app.backend.patch("/v1/users/pat@example.com", json!({"status": "active"})).ok();
        },
        |_, pat| pat.delete("/v1/me/sessions").no_content(),
    ];
    for end in ends {
        let app = TestApp::new();
        let (first, second) = signed_in_twice(&app);
        app.with_token(&second).me();
        end(&app, &first);
        first.is_signed_out();
        app.with_token(&second).is_signed_out();
        refresh(&app, &second).problem(401, "unauthorized");
    }
}

#[test]
fn a_removed_members_token_fails_there_at_the_next_request() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "pat", "member");
    app.sign_in_by_reset("pat");
    let tokens = app.login("pat", PASSWORD).ok();
    let check = |token: &Value| {
        app.backend
            .post(
                "/v1/check",
                json!({"token": token, "permission": "data:write", "project": "web"}),
            )
            .ok()
    };
    let answer = check(&tokens["access_token"]);
    assert_eq!(
        (&answer["allowed"], &answer["user_id"]),
        (&json!(true), &app.with_token(&tokens).me()["id"])
    );

    olga.remove(ACME, "pat").no_content();
    app.with_token(&tokens).get(WEB).problem(404, "not_found");
    assert_eq!(check(&tokens["access_token"])["reason"], "not_a_member");
    app.with_token(&tokens).send("POST", "/v1/auth/logout", None).ok();
    for token in [&tokens["access_token"], &json!("junk")] {
        assert_eq!(check(token)["reason"], "invalid_token");
    }
}

#[test]
fn long_expired_rows_are_deleted() {
    let mut app = TestApp::new();
    app.user("pat");
    app.sign_in_by_reset("pat");
    app.advance("61d");
    let pat = app.sign_in("pat");
    app.restart("standard").unwrap();
    let left = "SELECT 'session' FROM sessions UNION ALL SELECT 'link' FROM account_tokens";
    eventually(|| (app.sql(left).unwrap() == ["session"]).then_some(()));
    pat.at(&app.backend.url).me();
}
