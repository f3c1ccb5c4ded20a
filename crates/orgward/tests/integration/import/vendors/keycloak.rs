use super::*;

fn otp(digits: u8) -> Value {
    let settings =
        json!({"subType": "totp", "digits": digits, "period": 30, "algorithm": "HmacSHA1"});
    let secret = json!({"value": "TwentyPlainLetters12"});
    json!({"type": "otp", "secretData": secret.to_string(), "credentialData": settings.to_string()})
}

#[test]
#[ignore = "needs Python"]
fn each_of_its_algorithms_signs_in_and_totp_comes_along() {
    let mut hashes = ask_python(&mut python("hash_for_vendors.py"), &json!(PASSWORD));
    let hashes: Vec<Value> = serde_json::from_value(hashes["keycloak"].take()).unwrap();
    let user = |name: &str, credentials| json!({"id": name, "username": email(name), "enabled": true, "emailVerified": true, "credentials": credentials});
    let mut users = vec![user("six", json!([hashes[0], otp(6)])), user("eight", json!([otp(8)]))];
    users
        .extend(hashes.iter().enumerate().map(|(at, hash)| user(&format!("u{at}"), json!([hash]))));
    let app = TestApp::new();
    let report =
        app.backend.import("/v1", format!("{:#}", json!({"realm": "acme", "users": users})));
    assert!(report.body["rows"][1]["warnings"].to_string().contains("second factor"));
    assert_eq!(outcomes(report), ["added"; 7].join(" "));
    signs_in_with_totp(&app, "six", b"TwentyPlainLetters12");
    for at in 0..hashes.len() {
        app.login(&format!("u{at}"), "another").problem(401, "invalid_credentials");
        app.sign_in(&format!("u{at}"));
    }
}

#[test]
fn the_realms_file_says_which_provider_an_alias_is() {
    let realm = json!({"realm": "acme", "identityProviders": [
        {"alias": "gmail", "providerId": "google"},
        {"alias": "github", "providerId": "github", "config": {"baseUrl": "https://git.example.com"}},
    ]});
    let linked = json!([{"identityProvider": "gmail", "userId": "7"}, {"identityProvider": "github", "userId": "8"}]);
    let users = json!({"realm": "acme", "users": [
        {"id": "a1", "username": "al", "email": "ann@example.com", "enabled": false, "federatedIdentities": linked},
        {"id": "s1", "username": "service-account-app", "enabled": true, "serviceAccountClientId": "app"},
        {"id": "b1", "username": "bob", "email": "bob@example.com", "federatedIdentities": [linked[0]]},
    ]});
    let app = TestApp::new();
    app.backend.import("/v1", realm.to_string()).problem_naming(422, "invalid", "kc.sh export");
    app.backend.import("/v1", json!([users]).to_string()).problem_naming(
        422,
        "invalid",
        "one realm",
    );
    let files = archive(&[
        ("acme-users-0.json", &users.to_string()),
        ("acme-realm.json", &realm.to_string()),
    ]);
    assert_eq!(outcomes(app.backend.import("/v1", files)), "added unchanged error");
    assert_eq!(account(&app, "ann", &STORED), "null a1 false suspended");
    assert_eq!(identities(&app), ["ann@example.com https://accounts.google.com 7"]);
    app.backend.get("/v1/users/b1").problem(404, "not_found");
}
