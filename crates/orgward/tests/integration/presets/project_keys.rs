//! A model can limit API keys to projects, either on the pages only or in the API too.

use orgward_core::model::presets;

use crate::support::*;

fn assert_pages_offer_project_keys_only(app: &TestApp) {
    let (olga, fields) = (app.browser_of("olga"), "name=Proxy&scopes=proxy:use");
    assert!(!text(&olga.get("/app/orgs/acme/keys").ok()).contains("keys/new"));
    olga.get("/app/orgs/acme/keys/new").shows(422, "project level");
    olga.post("/app/orgs/acme/keys/new", fields).shows(422, "project level");
    olga.get("/app/projects/web/keys").shows(200, "keys/new");
    olga.post("/app/projects/web/keys/new", fields).shows(200, "Your new key");
}

#[test]
fn the_preset_offers_project_keys_and_its_api_takes_both() {
    let app = TestApp::with_model("org-wide");
    let key = app.acme().key(ACME, &["proxy:use"]);
    assert_eq!(app.verdict(&key, json!({})), "valid");
    assert_pages_offer_project_keys_only(&app);
}

#[test]
fn with_keys_off_none_is_made_and_those_that_exist_work_until_revoked() {
    let mut app = TestApp::with_model("org-wide");
    let old = app.acme().key(ACME, &["proxy:use"]);
    let model =
        presets::named("org-wide").unwrap().source.replace("keys = \"api\"", "keys = false");
    app.restart(&model).unwrap();
    for maker in [&app.acting("olga"), &app.backend] {
        let new = json!({"name": "k", "scopes": ["proxy:use"]});
        maker.post(format!("{ACME}/keys"), new).problem_naming(422, "invalid", "project level");
    }
    assert_pages_offer_project_keys_only(&app);
    assert_eq!(app.verdict(&old, json!({})), "valid");
    app.acting("olga").delete(format!("{ACME}/keys/{}", text(&old["id"]))).no_content();
}
