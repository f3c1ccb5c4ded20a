//! What Orgward sends to an OpenID provider, and which of its keys, tokens and responses it trusts.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, BASE64_URL_SAFE_NO_PAD, Engine};
use jsonwebtoken::Algorithm;
use orgward_core::chain::Digest;

use super::parameter;
use super::scene::{SECRET, Scene, Signer, changed};
use crate::support::*;

const UNSIGNED: &str = "no valid signature";

#[test]
fn discovery_must_name_the_issuer_and_the_code_flow_and_may_be_odd_otherwise() {
    let scene = Scene::unconnected();
    for (changes, cause) in [
        (json!({"issuer": "https://other.example"}), "calls itself"),
        (json!({"token_endpoint": null}), "code flow"),
        (json!({"authorization_endpoint": "javascript:alert(1)"}), "code flow"),
        (json!({"jwks_uri": null}), "jwks_uri"),
        (json!({"userinfo_endpoint": "file:///userinfo"}), "can't be used"),
    ] {
        scene.connect(changes).problem_naming(422, "invalid", cause);
    }
    let odd = json!({
        "service_documentation": "", "claims_parameter_supported": "no", "scopes_supported": "openid",
        "id_token_signing_alg_values_supported": null,
    });
    scene.connect(odd).created();
    // With no list of algorithms, only the default, RS256, is accepted.
    let rsa = Signer::new(Algorithm::RS256);
    scene.publish(json!([scene.signer.jwk, rsa.jwk]));
    scene.signed_by(&scene.signer).assert_refused(UNSIGNED);
    scene.signed_by(&rsa).assert_accepted();
}

#[test]
fn the_code_is_redeemed_with_its_verifier_and_the_secret_where_the_provider_takes_it() {
    for (methods, is_basic) in [
        (json!(null), true),
        (json!(["client_secret_post", "client_secret_basic"]), true),
        (json!(["private_key_jwt", "client_secret_post"]), false),
    ] {
        let scene = Scene::new(json!({"token_endpoint_auth_methods_supported": methods}));
        let attempt = scene.with_claims(json!({}));
        attempt.assert_accepted();
        let asked = |name| parameter(&attempt.start, name);
        assert_eq!(
            ["policy", "response_type", "client_id", "scope"].map(asked),
            ["staff", "code", "our:app", "openid email profile"]
        );
        let request = scene.last_request("/token");
        let mut form: BTreeMap<String, String> = serde_urlencoded::from_str(&request.body).unwrap();
        let verifier = form.remove("code_verifier").unwrap();
        assert_eq!(BASE64_URL_SAFE_NO_PAD.encode(Digest::of(verifier).0), asked("code_challenge"));
        let mut expected = json!({"grant_type": "authorization_code", "code": "c", "redirect_uri": asked("redirect_uri")});
        if !is_basic {
            expected = changed(&expected, json!({"client_id": "our:app", "client_secret": SECRET}));
        }
        assert_eq!(json!(form), expected);
        let basic = BASE64_STANDARD
            .encode("our%3Aapp:a+secret%3A+with+%2B+and+%25%2C+long+enough+for+HS256");
        assert_eq!(
            request.headers.get("authorization"),
            is_basic.then_some(&format!("Basic {basic}"))
        );
    }
}

#[test]
fn a_failure_at_the_provider_is_explained() {
    let scene = Scene::new(json!({}));
    for (status, body, cause) in [
        (400, json!({"error": "invalid_client"}), "refused the code with `invalid_client`"),
        (200, json!("<html>"), "not a JSON object"),
        (500, json!({"access_token": "at", "id_token": "a.b.c"}), "status 500"),
        (200, json!({"access_token": "at", "id_token": 7}), "`id_token`"),
        (200, json!({"access_token": "at", "token_type": "Bearer"}), "no ID token"),
        (200, json!({"access_token": "at", "id_token": "a.b.c"}), UNSIGNED),
    ] {
        scene.exchange(|_| (status, body.clone())).assert_refused(cause);
    }
    scene.answer("/keys", 404, json!({}));
    scene.with_claims(json!({})).assert_refused("keys can't be read");
}

#[test]
fn each_claim_is_checked() {
    let scene = Scene::new(json!({}));
    for (changes, cause) in [
        (json!({"iss": null}), "another issuer"),
        (json!({"iss": format!("{}/", scene.provider.url)}), "another issuer"),
        (json!({"iss": [scene.provider.url]}), "another issuer"),
        (json!({"aud": null}), "another audience"),
        (json!({"aud": []}), "another audience"),
        (json!({"aud": ["our:app", "another"]}), "`azp`"),
        (json!({"aud": ["our:app", "another"], "azp": "another"}), "another party"),
        (json!({"aud": ["other", "another"], "azp": "our:app"}), "another audience"),
        (json!({"azp": "another"}), "another party"),
        (json!({"sub": null}), "`sub`"),
        (json!({"sub": ""}), "`sub`"),
        (json!({"iat": null}), "`iat`"),
        (json!({"exp": null}), "`exp`"),
        (json!({"exp": "soon"}), "`exp`"),
        (json!({"exp": "2029-01-01T00:00:00Z"}), "expired"),
        (json!({"nonce": null}), "nonce"),
        (json!({"email_verified": "false"}), "not verified"),
        (json!({"email_verified": 0}), "not verified"),
    ] {
        scene.with_claims(changes).assert_refused(cause);
    }
    // The attempt comes a minute later, and two minutes are allowed for the provider's clock.
    scene.with_claims(json!({"exp": scene.app.now().seconds() - 60})).assert_refused("expired");
    assert_eq!(scene.app.team(ACME), ["olga=owner"]);
    scene.with_claims(json!({"exp": scene.app.now().seconds() - 59})).assert_accepted();
    for changes in [
        json!({"aud": ["our:app"], "azp": "our:app"}),
        json!({"email_verified": "true"}),
        json!({"exp": "2031-01-01T00:00:00+02:00", "iat": 1.5}),
        json!({"address": "1 Main Street", "updated_at": "", "picture": false}),
    ] {
        scene.with_claims(changes).assert_accepted();
    }
}

#[test]
fn another_kind_of_token_is_no_id_token() {
    let scene = Scene::new(json!({}));
    for header in [
        json!({"typ": "at+jwt"}),
        json!({"cty": "JWT"}),
        json!({"crit": ["b64"], "b64": true}),
        json!({"enc": "A256GCM"}),
    ] {
        scene.with_header(header).assert_refused("not supported");
    }
    for kind in ["JWT", "application/jwt", "JOSE"] {
        scene.with_header(json!({"typ": kind})).assert_accepted();
    }
}

#[test]
fn the_key_is_the_one_published_key_that_fits() {
    let (scene, other) = (Scene::new(json!({})), Signer::new(Algorithm::ES256));
    let ours = |changes| changed(&scene.signer.jwk, changes);
    scene.with_token(&other, json!({"jwk": other.jwk}), json!({})).assert_refused(UNSIGNED);
    for unfit in [json!({"use": "enc"}), json!({"alg": "ES384"}), json!({"crv": "P-384"})] {
        scene.publish(json!([ours(unfit)]));
        scene.signed_by(&scene.signer).assert_refused(UNSIGNED);
    }

    let second = changed(&other.jwk, json!({"kid": "2"}));
    scene.publish(json!([ours(json!({"kid": "1", "use": "sig"})), second, {"kty": "new"}, 7]));
    for header in [json!({}), json!({"kid": "2"}), json!({"kid": "3"})] {
        scene.with_header(header).assert_refused(UNSIGNED);
    }
    scene.with_header(json!({"kid": "1"})).assert_accepted();
}

#[test]
fn each_algorithm_works_if_the_provider_lists_it() {
    let scene = Scene::new(json!({}));
    for algorithm in [Algorithm::ES384, Algorithm::EdDSA, Algorithm::PS256, Algorithm::RS256] {
        let signer = Signer::new(algorithm);
        let mut jwk = changed(&signer.jwk, json!({"alg": null}));
        if let Some(modulus) = jwk["n"].as_str() {
            // Writes the modulus as some Java libraries do: with a sign byte, and padded.
            let modulus = BASE64_URL_SAFE_NO_PAD.decode(modulus).unwrap();
            jwk["n"] = BASE64_URL_SAFE.encode([&[0], &*modulus].concat()).into();
        }
        scene.publish(json!([scene.signer.jwk, jwk]));
        scene.signed_by(&signer).assert_accepted();
    }
    for unlisted in [Signer::new(Algorithm::RS512), Signer::with_secret(SECRET.as_bytes())] {
        scene.publish(json!([unlisted.jwk]));
        scene.signed_by(&unlisted).assert_refused(UNSIGNED);
    }
}

#[test]
fn a_mac_is_checked_with_the_client_secret_and_never_with_a_published_key() {
    let scene = Scene::new(json!({"id_token_signing_alg_values_supported": ["HS256", "ES256"]}));
    let published = Signer::with_secret(scene.signer.jwk.to_string().as_bytes());
    scene.publish(json!([scene.signer.jwk, published.jwk]));
    scene.signed_by(&published).assert_refused(UNSIGNED);
    scene.signed_by(&Signer::with_secret(SECRET.as_bytes())).assert_accepted();
}

#[test]
fn userinfo_gives_the_address_only_for_the_same_subject() {
    let scene = Scene::new(json!({}));
    let info = json!({"sub": "1", "email": "sam@example.com"});
    let with_info = |status, info| {
        scene.answer("/userinfo", status, info);
        scene.with_claims(json!({"email": null, "email_verified": true}))
    };
    for (status, changes, cause) in [
        (200, json!({"sub": "2"}), "userinfo"),
        (200, json!({"sub": null}), "userinfo"),
        (401, json!({}), "userinfo"),
        (200, json!({"email_verified": "false"}), "not verified"),
    ] {
        with_info(status, changed(&info, changes)).assert_refused(cause);
    }

    let signed = changed(&info, json!({"iss": scene.provider.url, "aud": "our:app"}));
    let jwt = |signer: &Signer, changes| json!(signer.sign(&json!({}), &changed(&signed, changes)));
    scene.provider.label_text_as("application/jwt");
    with_info(200, jwt(&Signer::new(Algorithm::ES256), json!({}))).assert_refused("userinfo");
    for changes in [json!({"sub": "2"}), json!({"aud": "another"}), json!({"iss": null})] {
        with_info(200, jwt(&scene.signer, changes)).assert_refused("userinfo");
    }
    assert_eq!(scene.app.team(ACME), ["olga=owner"]);
    with_info(200, jwt(&scene.signer, json!({}))).assert_accepted();
    with_info(200, info).assert_accepted();
    assert_eq!(scene.app.team(ACME), ["olga=owner", "sam=guest"]);
    assert_eq!(scene.last_request("/userinfo").headers["authorization"], "Bearer at");
}
