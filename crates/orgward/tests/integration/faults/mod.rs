//! After any fault, no acknowledged write is lost, no write is half done, and every audit chain
//! verifies.

mod disk;
mod workload;

use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration as StdDuration;

use orgward_core::time::Duration;

use self::workload::{Workload, stored_steps};
use crate::support::*;

#[test]
fn killed_under_writes_again_and_again() {
    let kills: usize =
        std::env::var("ORGWARD_TEST_KILLS").map_or(25, |kills| kills.parse().unwrap());
    let (mut app, workload) = (TestApp::new(), Workload::default());
    app.acme();
    app.stop();
    for _ in 0..kills {
        let server = Running::serve(&mut app.command(&["serve"]));
        workload.during(&app.backend.at(&server.url), || {
            Workload::wait_for(&workload.acknowledged, 1);
            std::thread::sleep(StdDuration::from_micros(fastrand::u64(..50_000)));
            server.signal("KILL");
        });
    }
    app.restart("standard").unwrap();
    workload.assert_kept(&app);
    let [acknowledged, failed] =
        [&workload.acknowledged, &workload.failed].map(|count| count.load(SeqCst));
    assert!(failed >= kills, "the kills met no writes");
    println!("{kills} kills: {acknowledged} writes acknowledged and kept, {failed} unanswered");
}

#[test]
fn the_database_is_lost_between_a_change_and_its_audit_entry() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "pat", "admin");
    let (traps, undo): (&[&str], _) = match is_on_postgres() {
        true => (
            &[
                "CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END $$",
                "CREATE TRIGGER die BEFORE INSERT ON audit_entries FOR EACH ROW EXECUTE FUNCTION die()",
            ],
            "DROP TRIGGER die ON audit_entries",
        ),
        // As after an I/O error, SQLite ends the whole transaction by itself.
        false => (
            &[
                "CREATE TRIGGER die BEFORE INSERT ON audit_entries BEGIN SELECT RAISE(ROLLBACK, 'gone'); END",
            ],
            "DROP TRIGGER die",
        ),
    };
    let before = app.log(ACME);
    traps.iter().for_each(|sql| _ = app.sql(sql).unwrap());
    at_once([|| app.backend.remove(ACME, "pat").problem(503, "unavailable"); 4]);
    assert!(app.backend.allows("pat", "data:write", ACME));
    assert_eq!(app.log(ACME), before);
    app.sql(undo).unwrap();
    app.backend.remove(ACME, "pat").no_content();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_crashes_under_writes() {
    // The other tests use cheaper database authentication, so this test also covers SCRAM.
    let postgres = PostgresServer::asking_for("scram-sha-256", "/tmp".as_ref());
    let (mut app, workload) = (TestApp::on_sqlite(), Workload::default());
    app.restart_empty(|storage| storage.database_url = Some(postgres.url.clone().into()));
    app.acme();
    workload.during(&app.backend, || {
        for _ in 0..5 {
            Workload::wait_for(&workload.acknowledged, 30);
            postgres.control("restart -m immediate");
        }
        Workload::wait_for(&workload.acknowledged, 30);
    });
    assert!(workload.failed.load(SeqCst) > 0);
    workload.assert_kept(&app);
}

#[test]
fn the_clock_steps_back_under_writes_and_over_a_restart() {
    let (mut app, workload) = (TestApp::new(), Workload::default());
    let olga = app.acme();
    let [revoked, replaced] = [(); 2].map(|()| olga.key(WEB, &["data:read"]));
    olga.delete(format!("{WEB}/keys/{}", text(&revoked["id"]))).no_content();
    olga.post(format!("{WEB}/keys/{}/rotate", text(&replaced["id"])), json!({})).ok();
    let signed_out = app.sign_in_by_reset("olga");
    signed_out.send("POST", "/v1/auth/logout", None).ok();
    for _ in 0..2 {
        workload.during(&app.backend, || {
            for step in ["1s", "1h", "40d"] {
                app.set_time(app.now().minus(step.parse::<Duration>().unwrap()));
                Workload::wait_for(&workload.acknowledged, 30);
            }
        });
        app.restart("standard").unwrap();
    }
    assert_eq!(workload.failed.load(SeqCst), 0);
    workload.assert_kept(&app);
    assert_eq!([&revoked, &replaced].map(|key| app.verdict(key, json!({}))), ["revoked"; 2]);
    signed_out.at(&app.backend.url).is_signed_out();
    app.sign_in("olga").get(ACME).ok();
}

#[test]
fn a_backup_taken_under_writes_holds_all_that_came_before_it() {
    let (mut app, workload) = (TestApp::new(), Workload::default());
    app.acme();
    let file = app.storage.data_dir.0.join("backup");
    let before = workload.during(&app.backend, || {
        Workload::wait_for(&workload.acknowledged, 100);
        let before = workload.so_far();
        match &app.storage.database_url {
            Some(url) => dump(url.expose(), &file),
            None => _ = succeeds(&mut app.command(&["backup", "backup"])),
        }
        before
    });
    app.stop();
    let restored = is_on_postgres().then(|| Postgres::from_dump(&file));
    match &restored {
        Some(database) => app.storage.database_url = Some(database.url.clone().into()),
        None => _ = succeeds(&mut app.command(&["restore", "backup", "--force"])),
    }
    app.restart("standard").unwrap();
    assert!(
        stored_steps(&app, before.len())
            .iter()
            .zip(&before)
            .all(|(stored, before)| stored >= before)
    );
    app.member(ACME, "later", "viewer");
    // Dropping the app verifies its audit chains, so the restored database must outlive it.
    drop(app);
}
