use super::SSO;
use super::provider::{Key, metadata};
use crate::support::*;

#[test]
#[ignore = "needs ORGWARD_INTEROP_DATA"]
fn metadata_is_accepted_as_real_providers_export_it() {
    let folder = interop_data();
    let app = TestApp::new();
    let olga = app.acme();
    app.set_time("2040-01-01T00:00:00Z".parse().unwrap());
    let files = std::fs::read_dir(folder.join("saml")).unwrap().map(|file| file.unwrap().path());
    let files: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|extension| extension == "xml")).collect();
    assert!(files.len() >= 3);
    for path in files {
        let xml = std::fs::read_to_string(&path).unwrap();
        let saved = olga.post(SSO, json!({"kind": "saml", "metadata_xml": xml})).created();
        assert!(
            xml.contains(&format!("entityID=\"{}\"", text(&saved["idp_entity_id"]))),
            "{path:?}"
        );
        assert!(text(&saved["warnings"][0]).contains("certificate expired"), "{saved}");
        let start = super::Tab::new(&app).get(text(&saved["login_url"]));
        if xml.contains("HTTP-Redirect") {
            super::provider::request_id(&start);
        } else {
            start.shows(200, "name=\"SAMLRequest\"");
        }
        olga.delete(SSO).no_content();
    }
}

#[test]
fn bad_settings_name_their_cause_and_change_nothing() {
    let app = TestApp::new();
    let (olga, good) = (app.acme(), metadata(&[&Key::until(2040, 1)]));
    let saml = |xml: &str| json!({"kind": "saml", "metadata_xml": xml});
    for (settings, cause) in [
        (json!({}), "`kind`"),
        (json!({"kind": "saml"}), "`metadata_xml`"),
        (saml("<html><p></html>"), "metadata"),
        (saml(&good[..good.len() / 2]), "not SAML metadata"),
        (saml(&metadata(&[])), "signing certificates"),
        (
            saml(&good.replace("<X509Certificate>MII", "<X509Certificate>")),
            "certificate that can't be read",
        ),
        (
            saml(&good.replace("https://idp.example/sso", "javascript:alert(1)")),
            "no address to sign in at",
        ),
        (json!({"kind": "saml", "metadata_xml": good, "default_role": "owner"}), "top role"),
        (json!({"kind": "saml", "metadata_xml": good, "default_role": "membr"}), "`default_role`"),
        (json!({"kind": "oidc", "issuer": "https://idp.example"}), "`client_id`"),
    ] {
        olga.post(SSO, settings).problem_naming(422, "invalid", cause);
    }
    let sink = Sink::answering(200);
    olga.post(SSO, json!({"kind": "saml", "metadata_url": sink.url})).problem_naming(
        422,
        "invalid",
        "private address",
    );
    olga.post(
        SSO,
        json!({"kind": "oidc", "issuer": sink.url, "client_id": "a", "client_secret": "b"}),
    )
    .problem_naming(422, "invalid", "private address");
    assert!(sink.received().is_empty());
    olga.get(SSO).problem(404, "not_found");
}

#[test]
fn a_default_role_is_one_that_its_setter_may_give_and_a_managing_role_gets_a_warning() {
    let app = TestApp::new();
    let olga = app.acme();
    app.add_verified_domain(ACME, "example.com");
    olga.post(
        format!("{ACME}/roles"),
        json!({"name": "it", "rank_of": "member", "permissions": ["sso:manage"]}),
    )
    .created();
    let settings = |role| json!({"kind": "saml", "metadata_xml": metadata(&[&Key::until(2040, 1)]), "default_role": role});
    let ivy = app.member(ACME, "ivy", "it");
    ivy.put(SSO, settings("admin")).problem(403, "role_out_of_reach");
    assert_eq!(ivy.put(SSO, settings("guest")).created()["reach"], "guest");
    app.holding(&olga.key(ACME, &["sso:manage"]))
        .put(SSO, settings("guest"))
        .problem(403, "forbidden");
    olga.patch(SSO, json!({"default_role": "admin"})).problem(403, "role_out_of_reach");
    assert!(
        text(&olga.put(SSO, settings("admin")).ok()["warnings"][0]).contains("can manage members")
    );
}
