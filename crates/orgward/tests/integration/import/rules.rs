//! An import follows the same rules as every other way of adding members.

use super::{outcomes, rows};
use crate::support::*;

#[test]
fn a_member_invites_only_to_roles_they_may_manage_and_a_second_run_changes_nothing() {
    let app = TestApp::new();
    app.acme();
    let adam = app.member(ACME, "adam", "admin");
    let file =
        "email,role\npat@example.com,member\nboss@example.com,owner\nolga@example.com,viewer";
    let before = app.log(ACME).len();
    assert_eq!(
        outcomes(adam.import(&format!("{ACME}?dry_run=true"), file)),
        "invited error unchanged"
    );
    assert_eq!(app.log(ACME).len(), before);

    let link = rows(adam.import(ACME, file), &["accept_url"]).remove(0);
    assert_eq!((app.team(ACME).len(), &app.log(ACME)[0]["success"]), (2, &json!(false)));
    assert_eq!(
        outcomes(adam.import(&format!("{ACME}?update_roles=true"), file)),
        "unchanged error error"
    );
    app.user("pat").accept(link.rsplit('/').next().unwrap()).ok();
    assert_eq!(app.team(ACME), ["olga=owner", "adam=admin", "pat=member"]);

    let hash = "$2b$04$abcdefghijklmnopqrstuuSAsUoQwlCSdhaeCoLQiGa0NGLxZqQbS";
    adam.import(ACME, format!("email,role,password_hash\na@example.com,member,{hash}"))
        .problem_naming(422, "invalid", "password hashes");
    adam.import(ACME, "email,role,project\na@example.com,member,web").problem_naming(
        422,
        "invalid",
        "`project`",
    );
}

#[test]
fn the_preview_counts_seats_as_the_import_does() {
    let app = TestApp::with_model(&format!(
        "default_plan = \"some\"\n{}\n[plans.some]\nseats = 250",
        orgward_core::model::presets::DEFAULT.source
    ));
    app.acme();
    let file = (0..260).fold("email".to_owned(), |file, at| format!("{file}\nu{at}@example.com"));
    let run = |is_dry| {
        rows(
            app.backend.import(&format!("{ACME}?default_role=member&dry_run={is_dry}"), &file),
            &["outcome", "detail"],
        )
    };
    let preview = run(true);
    app.backend.get("/v1/users/u0@example.com").problem(404, "not_found");
    assert!(preview[248] == "added null" && preview[249].contains("none is free"), "{preview:?}");
    assert_eq!(run(false), preview);
    app.backend.get("/v1/users/u249@example.com").problem(404, "not_found");
    assert_eq!(text(&app.backend.get(format!("{ACME}/members.csv")).ok()).lines().count(), 251);
}

#[test]
fn an_existing_account_is_only_completed_and_an_unverified_one_gets_nothing() {
    let app = TestApp::new();
    app.acme();
    app.sign_up("squatter");
    let file = "email,role,name,external_id\nolga@example.com,owner,Olga O,olga\nsquatter@example.com,admin,S,s1\nnew@example.com,admin,N,olga";
    assert_eq!(outcomes(app.backend.import(ACME, file)), "updated invited error");
    assert_eq!(
        outcomes(app.backend.import(ACME, file.replace("Olga O", "Other"))),
        "unchanged unchanged error"
    );
    assert_eq!(app.backend.get("/v1/users/olga").ok()["display_name"], "Olga O");
    app.backend.get("/v1/users/s1").problem(404, "not_found");
    assert_eq!(
        outcomes(app.backend.import(ACME, "email,role,external_id\nolga@example.com,owner,other")),
        "error"
    );
    app.backend.add(ACME, text(&app.sign_in("squatter").me()["id"]), "guest").created();
    assert_eq!(
        outcomes(app.backend.import(&format!("{ACME}?update_roles=true"), file)),
        "unchanged error error"
    );
    assert_eq!(app.team(ACME), ["olga=owner", "squatter=guest"]);
}

#[test]
fn a_refusal_reaches_whoever_is_still_sending_a_large_file() {
    let app = TestApp::new();
    app.acme();
    let file = vec![b'a'; 15 << 20];
    app.backend.anonymous().import(ACME, &file).problem(401, "unauthorized");
    app.member(ACME, "vera", "viewer").import(ACME, &file).problem(403, "forbidden");
}
