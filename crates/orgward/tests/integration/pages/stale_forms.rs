//! A form changes only what its user changed, or says that the thing has changed meanwhile.
//! `sweep::versions` tries every form that edits.

use super::form::{Form, lacks, says};
use crate::support::*;

const STALE: &str = "changed while this form was open";

/// An administrator's open form for a key, and the key's path in the API.
fn editing_a_key(app: &TestApp) -> (Tab, Form, String) {
    let key = app.acme().key(ACME, &["data:read", "data:write", "data:delete"]);
    let key = format!("keys/{}", text(&key["id"]));
    app.member(ACME, "adam", "admin");
    let mut tab = Tab::signed_in(app, "adam");
    let form = Form::on(&tab.get(&format!("/app/orgs/acme/{key}/edit")));
    (tab, form, format!("{ACME}/{key}"))
}

#[test]
fn renaming_a_key_keeps_what_was_changed_while_the_form_was_open() {
    let app = TestApp::new();
    let (mut tab, form, key) = editing_a_key(&app);
    let narrowed = json!({"scopes": ["data:read", "data:write"], "ip_allow": ["10.0.0.0/8"]});
    let narrowed = app.acting("olga").patch(&key, narrowed).ok();

    let form = form.with("name", "Nightly").ticked("scopes", "data:write", false);
    let again = form.send(&mut tab);
    assert_eq!(app.backend.get(&key).ok(), narrowed);
    again.shows(412, STALE);
    says(&again, &["Changed meanwhile"]);

    Form::on(&again).send(&mut tab).shows(200, "The key is saved.");
    let saved = app.backend.get(&key).ok();
    assert_eq!(
        [&saved["name"], &saved["scopes"], &saved["ip_allow"]],
        [&json!("Nightly"), &json!(["data:read"]), &json!(["10.0.0.0/8"])]
    );
}

#[test]
fn a_form_that_comes_back_with_a_mistake_has_the_present_values() {
    let app = TestApp::new();
    let (mut tab, form, key) = editing_a_key(&app);
    let first = form.with("ip_block", "nonsense").send(&mut tab);
    lacks(&first, STALE);
    app.backend.patch(&key, json!({"scopes": ["data:read"]})).ok();

    let second = Form::on(&first).with("ip_block", "more nonsense").send(&mut tab);
    second.shows(422, STALE);
    Form::on(&second).with("ip_block", "10.0.0.1").send(&mut tab).ok();
    assert_eq!(app.backend.get(&key).ok()["scopes"], json!(["data:read"]));
}

#[test]
fn two_edits_of_one_policy_are_both_shown_before_one_wins() {
    let app = TestApp::new();
    let olga = app.acme();
    let policy = format!("{ACME}/policies/limits");
    olga.put(&policy, json!({"document": "first"})).created();
    let mut tab = Tab::signed_in(&app, "olga");
    let form = Form::on(&tab.get("/app/orgs/acme/policies/limits/edit"));
    app.backend.put(&policy, json!({"document": "theirs"})).ok();

    let again = form.with("document", "\"mine\"").send(&mut tab);
    assert_eq!(olga.get(&policy).ok()["document"], "theirs");
    says(&again, &[STALE, "\"theirs\""]);
    assert_eq!(Form::on(&again).values("document"), ["\"mine\""]);
    Form::on(&again).send(&mut tab).shows(200, "Version 3 is saved.");
}

#[test]
fn a_form_neither_revives_what_was_deleted_nor_touches_its_successor() {
    let app = TestApp::new();
    let olga = app.acme();
    let mut tab = Tab::signed_in(&app, "olga");
    for (item, page, field) in
        [("secrets/a", "replace", "value"), ("policies/a", "edit", "document")]
    {
        let (path, body) = (format!("{ACME}/{item}"), json!({field: "1"}));
        olga.put(&path, body.clone()).created();
        let [edit, delete] = [page, "delete"]
            .map(|page| Form::on(&tab.get(&format!("/app/orgs/acme/{item}/{page}"))));
        olga.delete(&path).no_content();

        let answer = edit.clone().with(field, "2").send(&mut tab);
        olga.get(&path).problem(404, "not_found");
        answer.shows(412, "has been deleted");
        tab.post(&edit.action, &format!("{field}=3")).shows(412, "has been deleted");

        olga.put(&path, body).created();
        edit.with(field, "4").send(&mut tab).shows(412, STALE);
        delete.send(&mut tab).shows(412, STALE);
        assert_eq!(olga.get(&path).ok()[field], "1");
    }
}

#[test]
fn a_first_mail_server_does_not_replace_one_that_was_set_meanwhile() {
    let app = TestApp::with_loopback("standard");
    let olga = app.acme();
    let mut tab = Tab::signed_in(&app, "olga");
    let form = Form::on(&tab.get("/app/orgs/acme/settings/mail"));
    let mail = format!("{ACME}/mail");
    let set =
        olga.put(&mail, json!({"url": "smtp://127.0.0.1:2525", "from": "a@example.com"})).ok();
    let form = form.with("from", "b@example.com").with("host", "127.0.0.1");
    form.send(&mut tab).shows(412, STALE);
    assert_eq!(olga.get(&mail).ok(), set);
}

#[test]
fn editing_a_role_never_drops_what_the_editor_lacks() {
    let app = TestApp::new();
    let olga = app.acme();
    let roles = format!("{ACME}/roles");
    let keeper =
        json!({"name": "keeper", "rank_of": "admin", "permissions": ["roles:manage", "data:read"]});
    olga.post(&roles, keeper).created();
    let auditor = json!({
        "name": "auditor", "permissions": ["data:read", "audit:read"], "own": ["data:delete"], "in_projects": "member",
    });
    let auditor = olga.post(&roles, auditor).created();
    app.member(ACME, "kim", "keeper");
    let mut tab = Tab::signed_in(&app, "kim");

    let page = tab.get("/app/orgs/acme/roles/auditor/edit");
    let answer = Form::on(&page).with("description", "Reads the log").send(&mut tab);
    assert_eq!(olga.get(format!("{roles}/auditor")).ok(), auditor);
    assert_eq!(answer.status, 403);
    says(&page, &["gives more than you have"]);

    // Taking them away on purpose works.
    let form = Form::on(&answer).ticked("permissions", "audit:read", false);
    let form = form.ticked("own", "data:delete", false).with("in_projects", "");
    form.send(&mut tab).shows(200, "The role is saved.");
    assert_eq!(olga.get(format!("{roles}/auditor")).ok()["permissions"], json!(["data:read"]));
}

#[test]
fn the_role_menu_and_the_remove_dialog_act_only_on_the_role_that_they_showed() {
    let app = TestApp::new();
    let olga = app.acme();
    app.member(ACME, "mia", "member");
    let mut tab = Tab::signed_in(&app, "olga");
    let mia = text(&app.backend.get("/v1/users/mia").ok()["id"]).to_owned();
    let menu = Form::posting_to(&tab.get("/app/orgs/acme/members"), &format!("{mia}/role"));
    let removal = Form::on(&tab.get("/app/orgs/acme/members/mia/remove"));
    olga.set_role(ACME, "mia", "guest").ok();

    says(&removal.send(&mut tab), &[STALE]);
    let again = menu.with("role", "viewer").send(&mut tab);
    says(&again, &[STALE]);
    assert_eq!(app.roles(ACME), ["olga=owner", "mia=guest"]);
    Form::on(&again).send(&mut tab).ok();
    assert_eq!(app.roles(ACME), ["olga=owner", "mia=viewer"]);
}
