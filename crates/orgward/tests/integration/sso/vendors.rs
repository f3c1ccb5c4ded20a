//! What real OpenID providers send, as their vendors document it.

use super::scene::Scene;
use crate::support::*;

#[test]
fn zitadel_names_its_project_as_a_second_audience() {
    let scene = Scene::new(json!({}));
    scene.with_claims(json!({"aud": ["our:app", "project"], "azp": "our:app"})).assert_accepted();
}

#[test]
fn only_the_id_token_of_a_token_response_matters() {
    let scene = Scene::new(json!({}));
    for response in [
        json!({"access_token": "at", "expires_in": "3599", "token_type": "bearer", "scope": ["openid"]}),
        json!({"error": null}),
    ] {
        let attempt = scene.exchange(|claims| {
            let mut response = response.clone();
            response["id_token"] = scene.signer.sign(&json!({}), claims).into();
            (200, response)
        });
        attempt.assert_accepted();
    }
}

#[test]
fn numbers_may_come_as_text_and_an_id_as_a_number() {
    let scene = Scene::new(json!({}));
    let expiry = scene.app.after("1h").seconds().to_string();
    scene.with_claims(json!({"sub": 1, "exp": expiry, "email_verified": "True"})).assert_accepted();
}

#[test]
fn a_list_of_the_wrong_type_in_discovery_counts_as_missing() {
    let scene = Scene::new(json!({
        "token_endpoint_auth_methods_supported": "client_secret_basic",
        "response_types_supported": "code", "subject_types_supported": {},
    }));
    scene.with_claims(json!({})).assert_accepted();
    scene.connect(json!({"token_endpoint": 7})).problem_naming(422, "invalid", "token_endpoint");
}

#[test]
fn a_client_that_is_registered_for_one_of_the_listed_methods_can_sign_in() {
    let methods = json!(["client_secret_basic", "client_secret_post"]);
    let scene = Scene::new(json!({"token_endpoint_auth_methods_supported": methods}));
    scene.require_credential("client_secret=");
    scene.with_claims(json!({})).assert_accepted();
}

#[test]
fn entras_other_issuers_get_advice_that_works() {
    let scene = Scene::unconnected();
    let tenant = "9188040d-6c67-4c5b-b112-36a304b66dad";
    let own = format!("https://login.microsoftonline.com/{tenant}/v2.0");
    for (named, advice) in [
        (&*format!("https://sts.windows.net/{tenant}/"), &*own),
        ("https://sts.windows.net/{tenantid}/", "/<tenant>/v2.0"),
        ("https://login.microsoftonline.com/{tenantid}/v2.0", "/<tenant>/v2.0"),
        (&own, &own),
    ] {
        let detail = scene.connect(json!({"issuer": named})).problem(422, "invalid");
        assert!(detail.contains(advice) && !detail.contains("sts.windows.net"), "{detail}");
    }
}

#[test]
fn someone_with_no_mailbox_signs_in_by_their_user_name() {
    let scene = Scene::new(json!({}));
    scene.answer("/userinfo", 200, json!({"sub": "1", "name": "Pat"}));
    let without_email = |mut claims: Value| {
        claims["email"] = Value::Null;
        scene.with_claims(claims)
    };
    without_email(json!({"preferred_username": "pat"})).assert_refused("no email address");
    without_email(json!({"preferred_username": "pat@elsewhere.example"}))
        .assert_refused("verified domains");
    // Keycloak lets users choose their user name, and sends this flag when they have no address.
    without_email(json!({"preferred_username": "olga@example.com", "email_verified": false}))
        .assert_refused("not verified");
    without_email(json!({"preferred_username": "pat@example.com"})).assert_accepted();
    // Userinfo may hold another address than the user name, so a passing failure is no answer.
    for (status, info) in [(503, json!({})), (200, json!({"sub": "someone else"}))] {
        scene.answer("/userinfo", status, info);
        without_email(json!({"upn": "sam@example.com"})).assert_refused("userinfo");
    }
    // AD FS sends `upn`, and its userinfo endpoint often refuses the access token.
    scene.answer("/userinfo", 401, json!({}));
    without_email(json!({"sub": "2", "upn": "sam@example.com"})).assert_accepted();
    let both =
        json!({"sub": "3", "email": "kim@example.com", "preferred_username": "k@example.com"});
    scene.with_claims(both).assert_accepted();
    assert_eq!(scene.app.team(ACME), ["olga=owner", "pat=guest", "sam=guest", "kim=guest"]);
}

#[test]
fn an_unverified_address_gets_advice_for_the_provider() {
    let scene = Scene::new(json!({}));
    scene.with_claims(json!({"email_verified": false})).assert_refused("In authentik, ");
}
