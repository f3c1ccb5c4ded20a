//! Follows the guide to moving an app to Orgward under each preset, with the names from the guide's
//! own table.

use orgward_core::chain::Digest;
use orgward_core::model::{Level, Model, presets};

use crate::presets::demos::docs;
use crate::support::*;

/// Runs `orgward import` on a file with these lines.
fn import(app: &TestApp, lines: &str, options: &[&str]) {
    std::fs::write(app.storage.data_dir.0.join("file.csv"), lines).unwrap();
    let key = app.backend.authorization().replace("Bearer ", "");
    succeeds(
        app.command(&["import", "file.csv", "--url", &app.backend.url, "--key", &key])
            .args(options),
    );
}

#[test]
fn the_guide_works_under_every_preset() {
    let guide = docs("docs/guides/import.md");
    for preset in presets::ALL {
        let row =
            guide.lines().find(|line| line.starts_with(&format!("| `{}` |", preset.name))).unwrap();
        let names: Vec<_> = row.split('`').skip(3).step_by(2).collect();
        let [level, top, everyone, lower] = names[..] else { panic!("{row}") };
        let (app, model) = (TestApp::with_model(preset.name), Model::parse(preset.source).unwrap());
        let tenant = format!("/v1/{level}s/acme");

        let header = format!("email,external_id,{level},role");
        import(&app, &format!("{header}\nada@example.com,ada,acme,{top}"), &[]);
        if let Some(plan) = model.plans.last() {
            app.backend.patch(&tenant, json!({"plan": plan.name})).ok();
        }
        let users = format!(
            "{header}\nada@example.com,ada,acme,\nbob@example.com,bob,acme,\ncy@example.com,cy,acme,"
        );
        import(&app, &users, &["--default-role", everyone]);
        assert_eq!(
            app.roles(&tenant),
            [format!("ada={top}"), format!("bob={everyone}"), format!("cy={everyone}")]
        );

        let projects = model.level(Level::Project).filter(|_| level == "org");
        let has_project_roles = projects.is_some_and(|rules| rules.direct_members);
        if has_project_roles {
            import(&app, "email,org,project,role\nbob@example.com,acme,web,admin", &[]);
        } else if projects.is_some() {
            app.project(WEB, ACME);
        }

        let members = app.backend.get(format!("{tenant}/members.csv")).ok();
        let demote = |line: &str| {
            if line.contains("bob@") { line.replace(everyone, lower) } else { line.to_owned() }
        };
        let members: Vec<_> = text(&members).lines().map(demote).collect();
        import(&app, &members.join("\n"), &[&format!("--{level}"), "acme", "--update-roles"]);
        assert_eq!(app.roles(&tenant)[1..], [format!("bob={lower}"), format!("cy={everyone}")]);
        assert!(!has_project_roles || app.backend.allows("bob", "members:invite", WEB));

        let in_projects =
            model.permissions_at(Level::Project).iter().find(|id| id.builtin().is_none());
        let scope = model.permission(in_projects.unwrap()).name.as_str();
        let hash = hex::encode(Digest::of("old secret").0);
        let new = json!({"name": "Old", "scopes": [scope], "secret_sha256": hash});
        let path = super::item(
            format!("{tenant}/keys"),
            &app.backend.post(format!("{tenant}/keys"), new).created(),
        );
        let (old, question) = (
            json!({"secret": "old secret"}),
            json!({"permission": scope, "project": projects.map(|_| "web")}),
        );
        assert_eq!(app.verdict(&old, question.clone()), "valid", "{}", preset.name);

        let ada = app.acting("ada");
        let new = ada.key(if projects.is_some() { WEB } else { &tenant }, &[scope]);
        assert!(ada.get(&path).ok()["last_used_at"].is_string());
        ada.delete(&path).no_content();
        assert_eq!(
            [&old, &new].map(|key| app.verdict(key, question.clone())),
            ["revoked", "valid"]
        );
    }
}
