//! A permission with a `level` is never held at the other one.

use crate::support::*;

const BEFORE_LEVELS: &str = include_str!("../../released/0.1.0/presets/two-level.toml");

#[test]
fn no_user_holds_a_permission_at_the_other_level() {
    let app = TestApp::with_model("two-level");
    app.acme();
    app.member(WEB, "pia", "admin");
    app.platform_admin("root");
    for user in ["olga", "pia", "root"] {
        assert_eq!(app.backend.check(user, "org.invite_user", WEB)["reason"], "missing_permission");
        assert!(!app.backend.allows(user, "project.read", ACME), "{user}");
        assert!(app.backend.allows(user, "project.read", WEB), "{user}");
        assert_eq!(app.backend.allows(user, "org.invite_user", ACME), user != "pia");
    }
    let role = json!({"name": "mixed", "level": "project", "permissions": ["org.invite_user"]});
    app.backend.post(format!("{ACME}/roles"), role).problem_naming(422, "invalid", "org level");
}

#[test]
fn a_key_has_each_scope_at_its_level() {
    let app = TestApp::with_model("two-level");
    let olga = app.acme();
    for maker in [&olga, &app.backend] {
        let new = json!({"name": "k", "scopes": ["org.invite_user"]});
        maker.post(format!("{WEB}/keys"), new).problem_naming(422, "invalid", "org level");
    }
    let key = olga.key(ACME, &["org.invite_user", "project.read"]);
    let verdicts = |permission| {
        [None, Some("web")]
            .map(|at| app.verdict(&key, json!({"permission": permission, "project": at})))
    };
    assert_eq!(verdicts("org.invite_user"), ["valid", "scope"]);
    assert_eq!(verdicts("project.read"), ["scope", "valid"]);

    let role = json!({"name": "keeper", "permissions": ["keys:manage"]});
    olga.post(format!("{ACME}/roles"), role).created();
    let new = json!({"name": "k", "scopes": ["project.read"]});
    let keeper = app.member(ACME, "kim", "keeper");
    keeper.post(format!("{ACME}/keys"), new).problem_naming(403, "forbidden", "project.read");
}

#[test]
fn what_was_stored_before_a_level_was_declared_loses_that_permission_alone() {
    let mut app = TestApp::with_model(BEFORE_LEVELS);
    let both = ["org.invite_user", "project.read"];
    let key = app.acme().key(WEB, &both);
    let role = json!({"name": "mixed", "level": "project", "permissions": both});
    app.backend.post(format!("{ACME}/roles"), role).created();
    app.member(WEB, "max", "mixed");
    app.restart("two-level").unwrap();

    assert_eq!(both.map(|name| app.backend.allows("max", name, WEB)), [false, true]);
    assert_eq!(both.map(|name| app.verdict(&key, json!({"permission": name}))), ["scope", "valid"]);
    let olga = app.acting("olga");
    olga.patch(format!("{ACME}/roles/mixed"), json!({"description": "Edited"})).ok();
    let edit = json!({"name": "Edited", "scopes": both});
    olga.patch(format!("{WEB}/keys/{}", text(&key["id"])), edit).ok();
}

#[test]
fn what_a_permission_includes_stays_at_its_level() {
    let mut app = TestApp::with_model(BEFORE_LEVELS);
    let scopes = ["project.delete", "org.list_users"];
    let older = app.acme().key(ACME, &scopes);
    app.restart("two-level").unwrap();
    for (key, project) in
        [(older, "/v1/projects/one"), (app.acting("olga").key(ACME, &scopes), "/v1/projects/two")]
    {
        app.project(project, ACME);
        let key = app.holding(&key);
        assert_eq!(
            [ACME, project].map(|space| key.get(format!("{space}/members")).status),
            [200, 403]
        );
        assert_eq!([ACME, project].map(|space| key.delete(space).status), [403, 204]);
    }
}
