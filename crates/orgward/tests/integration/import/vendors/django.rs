use super::*;

#[test]
#[ignore = "needs Python"]
fn users_that_django_made_sign_in_with_each_of_its_hashers() {
    // Django doesn't normalize a password, and Orgward would change this one.
    let password = "cafe\u{301} ² and more";
    let made = ask_python(&mut python("django_users.py"), &json!(password));
    let [dump, table] = [0, 1].map(|at| text(&made["files"][at]));
    let [app, other] = [dump, table].map(|file| {
        let app = TestApp::new();
        let report = app.backend.import("/v1", file);
        assert_eq!(report.body["vendor"], "django");
        assert_eq!(outcomes(report), ["added"; 8].join(" "));
        assert_eq!(
            ["zoe", "gone"].map(|name| account(&app, name, &STORED)),
            ["Zoé Löw 7 false active", "null 8 false suspended"]
        );
        app
    });
    let hashes = |app: &TestApp| app.sql("SELECT hash FROM passwords ORDER BY hash").unwrap();
    assert_eq!((hashes(&app).len(), hashes(&app)), (6, hashes(&other)));
    for name in made["hashers"].as_array().unwrap().iter().map(text) {
        app.login(name, "another").problem(401, "invalid_credentials");
        app.login(name, password).ok();
    }
    assert!(hashes(&app).iter().all(|hash| hash.starts_with("$argon2id$")));
}
