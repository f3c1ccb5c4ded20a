//! Changing the role model under existing data.

use crate::support::*;

fn model(lower_role: &str, more: &str) -> String {
    format!(
        "{more}\n[org.roles.{lower_role}]\nrank = 1\npermissions = [\"members:read\"]\n\
         [org.roles.owner]\nrank = 2\npermissions = [\"*\"]\n"
    )
}

fn refusal(app: &mut TestApp, model: &str) -> String {
    app.restart(model).unwrap_err().to_string()
}

#[test]
fn a_model_that_lacks_a_role_in_use_is_refused_until_the_role_is_renamed() {
    let mut app = TestApp::with_model(&model("editor", ""));
    app.tenant(ACME, "olga");
    app.member(ACME, "a", "editor");
    app.member(ACME, "b", "editor");
    let new = model("author", "");
    assert!(
        refusal(&mut app, &new).contains("lacks the org role `editor`, which 2 member(s) hold")
    );

    std::fs::write(app.storage.data_dir.0.join("new.toml"), &new).unwrap();
    let printed = succeeds(&mut app.command(&[
        "model",
        "rename-role",
        "editor",
        "author",
        "--model",
        "new.toml",
    ]));
    assert!(printed.starts_with("Moved 2 org member(s)"), "{printed}");
    app.restart(&new).unwrap();
    assert_eq!(app.roles(ACME), ["olga=owner", "a=author", "b=author"]);
    assert_eq!(
        [&app.log(ACME)[0]["action"], &app.log("/v1")[0]["action"]],
        ["role.renamed", "model.changed"]
    );
}

#[test]
fn a_model_under_which_an_invariant_would_break_is_refused() {
    let planned = "default_plan = \"free\"\nplans.free = {}\n";
    let mut app = TestApp::with_model(&model("editor", planned));
    app.tenant(ACME, "olga");
    app.tenant("/v1/orgs/other", "otto");
    app.backend.add(ACME, "otto", "owner").created();
    for (more, problem) in [
        ("[org]\nowners = \"one\"", "1 org(s) would have more than one `owner`"),
        ("[org.roles.founder]\nrank = 3", "2 org(s) would have no `founder`"),
        ("[signup]\none_tenant_per_user = true", "1 user(s) belong to more than one tenant"),
    ] {
        assert!(
            refusal(&mut app, &model("editor", &format!("{planned}{more}"))).contains(problem),
            "{problem}"
        );
    }
    assert!(
        refusal(&mut app, &model("editor", ""))
            .contains("lacks the plan `free`, which 2 tenant(s)")
    );
    assert!(refusal(&mut app, "operator").contains("no org level"));
    app.restart(&model("editor", planned)).unwrap();
}

#[test]
fn a_key_loses_a_scope_that_the_model_drops_and_gains_none() {
    let mut app = TestApp::with_model(&model("editor", "permissions = { a = {}, b = {} }"));
    let key = app.tenant(ACME, "olga").key(ACME, &["a"]);
    app.restart(&model("editor", "permissions = { b = {} }")).unwrap();
    assert_eq!(app.verdict(&key, json!({"permission": "b"})), "scope");
}

#[test]
fn a_database_from_a_newer_release_is_refused_untouched() {
    let mut app = TestApp::new();
    app.stop();
    app.sql("INSERT INTO migrations SELECT 999, name, checksum FROM migrations WHERE version = 1")
        .unwrap();
    let stored = |app: &TestApp| {
        let (file, copy) =
            (app.storage.data_dir.database_path(), app.storage.data_dir.0.join("dump"));
        let Some(url) = &app.storage.database_url else { return std::fs::read(file).unwrap() };
        dump(url.expose(), &copy);
        // Leaves out the psql commands, which hold a random key.
        std::fs::read_to_string(copy)
            .unwrap()
            .lines()
            .filter(|line| !line.starts_with('\\'))
            .collect::<String>()
            .into_bytes()
    };
    let before = stored(&app);
    assert!(refusal(&mut app, "standard").contains("from a newer Orgward"));
    for command in [&["system-key", "create", "--name", "x"][..], &["rotate", "signing-key"]] {
        assert!(fails(&mut app.command(command), 1).contains("from a newer Orgward"));
    }
    assert!(stored(&app) == before);
}

#[test]
fn a_feature_is_not_turned_on_while_a_key_or_a_role_names_its_permission() {
    const ROLES: &str =
        "org.roles = { low = { rank = 1 }, owner = { rank = 2, permissions = ['*'] } }";
    let off = format!("permissions.'gateway:run' = {{}}\n{ROLES}");
    let on = format!("gateway_keys = true\n{ROLES}");
    let mut app = TestApp::with_model(&off);
    let key = app.tenant(ACME, "olga").key(ACME, &["gateway:run"]);
    app.holding(&key).post("/v1/keys/verify", json!({"key": "any"})).problem(403, "forbidden");
    let role = json!({"name": "runner", "permissions": ["gateway:run"]});
    let role = app.backend.post(format!("{ACME}/roles"), role).created();

    for (holder, path) in [(&key, "keys"), (&role, "roles")] {
        assert!(refusal(&mut app, &on).contains(text(&holder["id"])));
        app.restart(&off).unwrap();
        app.backend.delete(format!("{ACME}/{path}/{}", text(&holder["id"]))).no_content();
    }
    app.restart(&on).unwrap();
    app.backend.key(ACME, &["gateway:run"]);
    app.restart(&format!("{on}\n# Edited")).unwrap();
}
