//! The hash and its parameters are the example in the README of `firebase/scrypt`.

use super::*;

const SIGNER_KEY: &str =
    "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==";
const HASH: &str =
    "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==";
const SALT: &str = "42xEC+ixf3L2lw==";
const OTHERS: &str = "firebase_salt_separator=Bw==&firebase_rounds=8&firebase_mem_cost=14";

fn export() -> String {
    let ann = json!({"localId": "a1", "email": "ann@example.com", "emailVerified": true, "displayName": "Ann",
        "passwordHash": HASH, "salt": SALT, "providerUserInfo": [{"providerId": "google.com", "rawId": "108"}]});
    let bob = json!({"localId": "b1", "email": "bob@example.com", "emailVerified": false, "disabled": true});
    format!("{:#}", json!({"users": [ann, bob]}))
}

#[track_caller]
fn has_moved(app: &TestApp) {
    assert_eq!(
        ["ann", "bob"].map(|name| account(app, name, &STORED)),
        ["Ann a1 true active", "null b1 false suspended"]
    );
    assert_eq!(identities(app), ["ann@example.com https://accounts.google.com 108"]);
    assert!(!app.sql("SELECT hash FROM passwords").unwrap()[0].contains(&SIGNER_KEY[..20]));
    app.login("ann", "user2password").problem(401, "invalid_credentials");
    app.login("ann", "user1password").ok();
}

#[test]
fn the_published_hash_signs_in_after_the_command_imports_its_json() {
    let app = TestApp::new();
    save(&app, "users.json", export());
    assert!(fails(&mut command(&app, &["users.json"]), 1).contains("signer key"));
    let mut import = command(
        &app,
        &["users.json", "--firebase-salt-separator", "Bw==", "--firebase-rounds", "8"],
    );
    assert!(fails(&mut import, 2).contains("--firebase-mem-cost"));
    import.args(["--firebase-mem-cost", "14"]).env("ORGWARD_FIREBASE_SIGNER_KEY", SIGNER_KEY);
    assert!(succeeds(&mut import).ends_with("2 added.\n"));
    has_moved(&app);
}

#[test]
fn its_csv_needs_no_header_and_a_row_with_shifted_cells_fails() {
    let app = TestApp::new();
    let gap = ",".repeat(16);
    let file = format!(
        "sep=,\r\na1,ann@example.com,true,{HASH},{SALT},Ann,,108{gap}1508893925000,,,,{{\"a\":1,\"b\":true}},\n\
         b1,bob@example.com,false,,,,,{gap}1508893925000,,,true,,\n\
         c1,cy@example.com,true,,,,https://example.com/w_1,h_1,{gap}1508893925000,,,true,,\n\
         d1,dee@example.com,true,UkVEQUNURUQ=,,,,{gap}1508893925000,,,,,\n\
         e1,eve@example.com,true,,,,,1.08E+20{gap}1508893925000,,,,,"
    );
    let backend = app.backend.header("Orgward-Firebase-Signer-Key", SIGNER_KEY);
    assert_eq!(
        outcomes(backend.import(&format!("/v1?{OTHERS}"), file)),
        "added added error error error"
    );
    has_moved(&app);
}

#[test]
fn the_signer_key_is_refused_in_a_url_and_costly_parameters_anywhere() {
    let app = TestApp::new();
    let in_url =
        app.backend.import(&format!("/v1?{OTHERS}&firebase_signer_key={SIGNER_KEY}"), export());
    assert!(
        in_url.status == 422 && !in_url.body.to_string().contains(&SIGNER_KEY[..20]),
        "{in_url:?}"
    );
    let backend = app.backend.header("Orgward-Firebase-Signer-Key", SIGNER_KEY);
    let costly = format!("/v1?{}", OTHERS.replace("14", "20"));
    backend.import(&costly, export()).problem_naming(422, "invalid", "128 MiB");
}
