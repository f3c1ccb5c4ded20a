//! From SQLite to PostgreSQL.

use super::*;
use crate::audit::{Auditor, export, note};
use crate::groups::{give, group};

fn move_to(app: &TestApp, database: &Postgres) -> Command {
    app.command(&["move-to-postgres", "--database-url", &database.url])
}

#[test]
#[ignore = "needs Python and PostgreSQL"]
fn an_installation_moves_whole_and_its_old_folder_no_longer_serves() {
    let database = Postgres::empty();
    let mut app = TestApp::on_sqlite();
    let olga = app.acme();
    app.member(ACME, "gus", "guest");
    give(&olga, &group(&olga, "Design 设计", &["gus"]).0, "member").created();
    olga.put(format!("{WEB}/secrets/openai"), json!({"value": "sk-1"})).created();
    let (key, pat) = (olga.key(WEB, &["secrets:use"]), app.sign_up("pat"));
    let invitation = olga.invite(ACME, "pat", "viewer").created();
    app.member(ACME, "gone", "viewer");
    app.backend.delete("/v1/users/gone").no_content();
    at_once([|| (0..30).for_each(|count| _ = note(&app.backend, json!({"count": count}))); 8]);
    let before = export(&app.backend, ACME);

    assert!(fails(&mut move_to(&app, &database), 1).contains("stop it first"));
    app.stop();
    let output = move_to(&app, &database).output().unwrap();
    let [printed, progress] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success() && printed.contains("Every audit log verifies"), "{progress}");
    assert!(
        progress.contains("% Copying audit_entries") && progress.contains("% Comparing users"),
        "{progress}"
    );
    for left_behind in
        [&["serve"][..], &["system-key", "create", "--name", "late"], &["backup", "stale.db"]]
    {
        assert!(fails(&mut app.command(left_behind), 1).contains("has moved to PostgreSQL"));
    }
    assert!(fails(&mut move_to(&app, &database), 1).contains("holds an installation already"));
    app.restart("standard").unwrap_err();

    app.storage.database_url = Some(database.url.clone().into());
    app.restart("standard").unwrap();
    assert_eq!(export(&app.backend, ACME), before);
    assert_eq!(app.log("/v1")[0]["action"], "orgward.database_moved");
    assert_eq!(app.backend.check("gus", "data:write", WEB)["group"]["name"], "Design 设计");
    assert_eq!(
        app.verification(&key, json!({"include": ["secrets"]}))["secrets"]["openai"],
        "sk-1"
    );
    pat.at(&app.backend.url).accept(text(&invitation["token"])).ok();
    app.sign_in("pat");
    let verdict =
        Auditor::of(&app.backend).agreed_verdict(&export(&app.backend, ACME), Some(&before));
    assert!(verdict.starts_with("valid"), "{verdict}");
    drop(app);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_move_that_fails_leaves_both_sides_as_they_were() {
    let database = Postgres::empty();
    let mut app = TestApp::on_sqlite();
    app.acme();
    app.stop();
    assert!(fails(&mut app.command(&["move-to-postgres"]), 2).contains("--database-url"));
    assert!(
        fails(move_to(&app, &database).env("ORGWARD_MASTER_KEY", MASTER_KEY), 1)
            .contains("wrong master key")
    );
    app.sql("UPDATE memberships SET joined_at = 'yesterday'").unwrap();
    assert!(
        fails(&mut move_to(&app, &database), 1)
            .contains("`memberships` holds a value of the wrong type")
    );
    app.sql("UPDATE memberships SET joined_at = 0").unwrap();

    // Sets up a target database that silently alters the rows that it is given.
    let on_target = |sql: &'static str| {
        app.block_on(async {
            let db = orgward_platform::db::Database::postgres(&database.url).await.unwrap();
            db.run_unchecked::<String>(sql.to_owned()).await.unwrap();
            db.close().await;
        });
    };
    on_target(
        "CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.name = upper(NEW.name); RETURN NEW; END $$",
    );
    on_target("CREATE TRIGGER shout BEFORE INSERT ON spaces FOR EACH ROW EXECUTE FUNCTION shout()");
    assert!(fails(&mut move_to(&app, &database), 1).contains("the copy of `spaces` differs"));
    on_target("DROP TRIGGER shout ON spaces");

    app.restart("standard").unwrap();
    assert!(app.backend.allows("olga", "data:write", WEB));
    app.stop();
    // A move that is killed leaves this marker behind.
    std::fs::write(app.storage.data_dir.move_mark(), "").unwrap();
    assert!(fails(&mut app.command(&["serve"]), 1).contains("didn't finish"));
    succeeds(&mut move_to(&app, &database));
}
