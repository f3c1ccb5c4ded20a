use std::collections::BTreeSet;

use super::*;

/// A table as a database's tool exports it, with its columns in snake case.
fn csv_of(table: &Value) -> String {
    let rows = table.as_array().unwrap();
    let keys = BTreeSet::from_iter(rows.iter().flat_map(|row| row.as_object().unwrap().keys()));
    let snake = |key: &&String| {
        key.replace("Id", "_id").replace("At", "_at").replace("Verified", "_verified")
    };
    let lines = rows
        .iter()
        .map(|row| Vec::from_iter(keys.iter().map(|key| row[key].to_string())).join(","));
    Vec::from_iter([Vec::from_iter(keys.iter().map(snake)).join(",")].into_iter().chain(lines))
        .join("\n")
}

#[test]
#[ignore = "needs Node"]
fn users_that_better_auth_made_sign_in_and_keep_their_organizations() {
    let password = "cafe\u{301} ² and more";
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/better_auth_users.js");
    let dump = succeeds(program("node").args([script, password]));
    let tables: Value = serde_json::from_str(&dump).unwrap();
    for files in [&["all.json"][..], &["member", "account", "user", "organization"]] {
        let app = TestApp::new();
        for name in files {
            save(
                &app,
                name,
                if *name == "all.json" { dump.clone() } else { csv_of(&tables[name]) },
            );
        }
        let said = succeeds(&mut command(&app, files));
        assert!(said.contains("export of Better Auth") && said.ends_with("\n4 added.\n"), "{said}");
        let again = succeeds(&mut command(&app, files));
        assert!(again.ends_with("\n4 unchanged.\n") && !again.contains("warning"), "{again}");
        let [acme, globex] =
            [0, 1].map(|at| format!("/v1/orgs/{}", text(&tables["organization"][at]["id"])));
        assert_eq!(app.backend.get(&acme).ok()["name"], "Acme");
        assert_eq!(
            [app.team(&acme), app.team(&globex)],
            [&["ann=owner", "bob=admin"][..], &["bob=owner"]]
        );
        assert_eq!(account(&app, "cy", &["external_id"]), text(&tables["user"][2]["id"]));
        app.login("ann", "another").problem(401, "invalid_credentials");
        app.login("ann", password).ok();
        app.login("cy", password).ok();
    }
}

#[test]
fn a_bad_row_of_one_table_fails_only_the_user_that_it_is_about() {
    let users = "id,name,email,emailVerified,image,role,banned,banExpires\n\
        1,Ann,ann@example.com,t,,admin,t,2020-01-01 00:00:00\n2,Bob,bob@example.com,t,,user,t,\n3,Cy,cy@example.com,t,,user,,";
    let accounts = "id,accountId,providerId,userId,password\na,77,google,1,\nb,3,credential,3,cut:off\nc,9,github,9,";
    let members = "id,organizationId,userId,role\nm1,lost,2,owner\nm2,lost,3,member";
    let app = TestApp::new();
    let report = app
        .backend
        .import("/v1", archive(&[("user", users), ("account", accounts), ("member", members)]));
    assert_eq!(
        rows(report, &["file", "line", "outcome"]),
        [
            "account 3 error",
            "account 4 error",
            "member 2 error",
            "member 3 error",
            "user 2 added",
            "user 3 added"
        ]
    );
    assert_eq!(
        ["ann", "bob"].map(|name| account(&app, name, &["status", "system_role"])),
        ["active user", "suspended user"]
    );
    assert_eq!(identities(&app), ["ann@example.com https://accounts.google.com 77"]);
    let clerk = "id,primary_email_address,password_hasher\n1,a@example.com,";
    app.backend.import("/v1", archive(&[("a", users), ("b", clerk)])).problem_naming(
        422,
        "invalid",
        "both Better Auth and Clerk",
    );
}

#[test]
fn its_users_and_accounts_import_into_one_space() {
    let users = "id,name,email,emailVerified,image\n1,Ann,ann@example.com,0,";
    let accounts = format!("id,accountId,providerId,userId,password\na,1,credential,1,{BCRYPT}");
    let app = TestApp::new();
    app.acme();
    let files = archive(&[("user.csv", users), ("account.csv", &accounts)]);
    assert_eq!(
        outcomes(app.backend.import(&format!("{ACME}?default_role=member"), files)),
        "added"
    );
    assert_eq!(app.roles(ACME), ["olga=owner", "1=member"]);
    app.sign_in("ann");
}
