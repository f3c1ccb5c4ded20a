//! Groups from a claim or an attribute.

use super::SSO;
use super::provider::Connected;
use super::scene::Scene;
use crate::support::*;

const GROUPS: &str = "/v1/orgs/acme/groups";

fn groups_of_pat(app: &TestApp) -> Vec<String> {
    let all = app.backend.get(GROUPS).ok();
    let has_pat = |id: &str| {
        column(&app.backend.get(format!("{GROUPS}/{id}/members")).ok(), "email")
            .contains(&"pat@example.com")
    };
    let named = column(&all, "id").into_iter().zip(column(&all, "name"));
    let mut names =
        Vec::from_iter(named.filter(|(id, _)| has_pat(id)).map(|(_, name)| name.to_owned()));
    names.sort();
    names
}

fn with_groups(setter: &str) -> Scene {
    let scene = Scene::new(json!({"userinfo_endpoint": null}));
    if setter != "olga" {
        scene.app.member(ACME, setter, "owner");
    }
    scene.app.acting(setter).patch(SSO, json!({"groups_attribute": "groups"})).ok();
    scene
}

#[test]
fn groups_follow_the_claim_at_each_sign_in_and_give_their_roles() {
    let scene = with_groups("olga");
    let app = &scene.app;
    scene.with_claims(json!({"groups": ["Design", "Sales"]})).assert_accepted();
    assert_eq!(groups_of_pat(app), ["Design", "Sales"]);
    let design = app.backend.get(format!("{GROUPS}?q=Design")).ok()["data"][0]["id"].take();
    app.backend.post(format!("{WEB}/groups"), json!({"group": design, "role": "member"})).created();
    assert!(app.backend.allows("pat@example.com", "data:write", WEB));

    scene.with_claims(json!({"groups": "Sales"})).assert_accepted();
    assert!(!app.backend.allows("pat@example.com", "data:write", WEB));
    scene.with_claims(json!({})).assert_accepted();
    assert_eq!(groups_of_pat(app), [""; 0]);
}

#[test]
fn a_claim_puts_nobody_into_a_group_that_a_member_made() {
    let scene = with_groups("olga");
    let admins =
        scene.app.backend.post(GROUPS, json!({"name": "Admins", "org_role": "admin"})).created();
    scene.with_claims(json!({"groups": ["Admins", admins["id"]]})).assert_accepted();
    assert!(!scene.app.backend.allows("pat@example.com", "members:invite", ACME));
}

#[test]
fn once_its_setter_is_demoted_a_claim_only_takes_groups_away() {
    let scene = with_groups("otto");
    scene.with_claims(json!({"groups": ["Design"]})).assert_accepted();
    scene.app.backend.set_role(ACME, "otto", "viewer").ok();
    scene.with_claims(json!({"groups": ["Sales"]})).assert_accepted();
    assert_eq!(groups_of_pat(&scene.app), [""; 0]);
    assert!(scene.app.log(ACME).iter().any(|entry| {
        entry["error_message"]
            .as_str()
            .is_some_and(|cause| cause.contains("Set the attribute again"))
    }));
}

#[test]
#[ignore = "needs xmlsec1"]
fn every_value_of_a_saml_attribute_is_a_group() {
    let acme = Connected::by("owner");
    acme.app.backend.patch(SSO, json!({"groups_attribute": "memberOf"})).ok();
    let attribute = r#"<a:Attribute Name="memberOf"><a:AttributeValue>Design</a:AttributeValue>
        <a:AttributeValue>Sales</a:AttributeValue></a:Attribute></a:AttributeStatement>"#;
    acme.try_with("pat@example.com", |assertion| {
        acme.response(&acme.key.sign(&assertion.replace("</a:AttributeStatement>", attribute)))
    });
    assert_eq!(groups_of_pat(&acme.app), ["Design", "Sales"]);
}

#[test]
fn a_member_who_connects_a_provider_gets_no_group_that_they_could_not_give() {
    let scene = with_groups("olga");
    let (app, olga) = (&scene.app, scene.app.acting("olga"));
    scene.with_claims(json!({"groups": ["Production"]})).assert_accepted();
    let group = olga.get(GROUPS).ok()["data"][0]["id"].take();
    olga.post(format!("{WEB}/groups"), json!({"group": group, "role": "admin"})).created();
    let it = json!({"name": "it", "rank_of": "viewer", "permissions": ["sso:manage", "members:read", "data:read", "keys:read"]});
    olga.post(format!("{ACME}/roles"), it).created();
    app.member(ACME, "ian", "it")
        .patch(SSO, json!({"client_id": "his", "client_secret": "own"}))
        .ok();

    for accomplice in ["sam", "kim"] {
        let claims =
            json!({"sub": accomplice, "email": email(accomplice), "groups": ["Production"]});
        scene.with_claims(claims).assert_accepted();
        assert!(!app.backend.allows(&email(accomplice), "data:write", WEB));
        olga.patch(SSO, json!({"groups_attribute": "groups"})).ok();
    }
}
