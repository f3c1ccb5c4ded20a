//! A busy tenant leaves the others their turns.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use orgward_platform::db::{Database, params};
use tokio::sync::oneshot;

use super::metered::Metered;
use crate::support::*;

const QUIET: &str = "/v1/orgs/quiet";

fn with_quiet_tenant(app: TestApp) -> TestApp {
    app.acme();
    app.tenant(QUIET, "quinn");
    app
}

fn status(stream: &TcpStream) -> String {
    let mut line = String::new();
    BufReader::new(stream).read_line(&mut line).unwrap();
    line.split(' ').nth(1).unwrap().to_owned()
}

/// Runs `meanwhile` during another process's transaction, which has run the statement `lock`.
fn while_locked<T>(app: &TestApp, lock: &'static str, meanwhile: impl FnOnce() -> T) -> T {
    let db = app.block_on(async {
        match &app.storage.database_url {
            Some(url) => Database::postgres(url.expose()).await.unwrap(),
            None => Database::sqlite(&app.storage.data_dir.database_path()).await.unwrap(),
        }
    });
    let ((locked, is_locked), (release, released)) = (oneshot::channel(), oneshot::channel::<()>());
    let transaction = db.transact(async move |conn| {
        conn.execute(lock, params![]).await?;
        _ = locked.send(());
        Ok(released.await)
    });
    let outcome = std::thread::scope(|scope| {
        scope.spawn(|| app.block_on(transaction).unwrap());
        is_locked.blocking_recv().unwrap();
        let _release_on_drop = release;
        meanwhile()
    });
    app.block_on(db.close());
    outcome
}

#[test]
fn a_write_goes_ahead_of_the_backlog_of_another_user() {
    let site = Metered::serve(with_quiet_tenant(TestApp::new()));
    let rename = |user: &str, number: usize| {
        let body = json!({"display_name": format!("Name {number}")}).to_string();
        let mut stream = site.begin(user, "PATCH /v1/me", body.len());
        stream.write_all(body.as_bytes()).map(|()| stream).unwrap()
    };
    let sent = while_locked(&site.app, "UPDATE audit_chains SET seq = seq", || {
        let mut sent: Vec<_> = (0..40).map(|number| rename("olga", number)).collect();
        site.until_waiting("writer", 39);
        sent.push(rename("quinn", 0));
        // On PostgreSQL each user has a queue of their own, so this write gets as far as the lock.
        if site.app.storage.database_url.is_some() {
            let waiting = "SELECT pid::text FROM pg_stat_activity
                WHERE datname = current_database() AND wait_event_type = 'Lock'
                AND query LIKE '%audit_chains%'";
            eventually(|| (site.app.sql(waiting).unwrap().len() >= 2).then_some(()));
        } else {
            site.until_waiting("writer", 40);
        }
        sent
    });
    assert!(sent.iter().all(|stream| status(stream) == "200"));
    let log = site.backend.get("/v1/audit?limit=41").ok();
    let mut oldest_first = log["data"].as_array().unwrap().iter().rev();
    let place = oldest_first.position(|entry| entry["actor"]["email"] == email("quinn")).unwrap();
    assert!(place <= 3, "{place} writes went first");
}

#[test]
fn a_users_imports_run_one_at_a_time() {
    let site = Metered::serve(with_quiet_tenant(TestApp::new()));
    let (path, file) = (
        format!("POST {ACME}/members/import?dry_run=true&default_role=guest"),
        "email\na@example.com",
    );
    let framing = format!("Content-Length: {}\r\nExpect: 100-continue", file.len());
    let sent = [(); 20].map(|()| site.begin_framed("olga", &path, &framing));
    assert!(sent.iter().all(|stream| status(stream) == "100"));
    while_locked(&site.app, "UPDATE audit_chains SET seq = seq", || {
        sent.iter().for_each(|mut stream| stream.write_all(file.as_bytes()).unwrap());
        site.until_waiting("bulk", 19);
    });
    assert!(sent.iter().all(|stream| status(stream) == "200"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn stuck_reads_leave_a_connection_to_others_however_many_tenants_their_user_has() {
    let app = TestApp::start("standard", Default::default(), Some(Postgres::empty()));
    let app = with_quiet_tenant(app);
    let made = (0..20).map(|_| app.acting("olga").post("/v1/orgs", json!({"name": "o"})).created());
    let orgs: Vec<_> = made.collect();
    let site = Metered::serve(app);
    let stuck = while_locked(&site.app, "LOCK TABLE secrets", || {
        let list = |org: &Value| format!("GET /v1/orgs/{}/secrets", text(&org["id"]));
        let stuck: Vec<_> = orgs.iter().map(|org| site.begin("olga", &list(org), 0)).collect();
        site.until_waiting("worker", 10);
        site.acting("quinn").get(format!("{QUIET}/members")).ok();
        stuck
    });
    assert!(stuck.iter().all(|stream| status(stream) == "200"));
}

#[test]
fn slow_uploads_leave_room_for_the_large_bodies_of_others() {
    let app = with_quiet_tenant(TestApp::new());
    let key = app.acting("quinn").key(QUIET, &["checks:run"]);
    let made = (0..16).map(|_| app.acting("olga").post("/v1/orgs", json!({"name": "o"})).created());
    let orgs: Vec<_> = made.collect();
    let site = Metered::serve(app);
    let upload = |org: &Value, mib: usize| {
        let path = format!("POST /v1/orgs/{}/members/import", text(&org["id"]));
        let mut stream = site.begin("olga", &path, mib << 20);
        stream.set_write_timeout(Some(Duration::from_secs(2))).unwrap();
        _ = stream.write_all(&vec![b'a'; (mib << 20) - 1]);
        stream
    };
    site.within_mib(60, || {
        let sizes = [18; 7].into_iter().chain([1; 9]);
        let _stalled = at_once(orgs.iter().zip(sizes).map(|(org, mib)| move || upload(org, mib)));
        let question =
            json!({"user": "quinn", "permission": "data:read", "owner": "x".repeat(900)});
        let quiet = site.app.holding(&key).at(&site.server.url);
        quiet.post("/v1/check/batch", json!({"checks": vec![question; 1000]})).ok();
    });
}

#[test]
fn answers_that_are_not_read_hold_up_only_their_own_user() {
    let app = with_quiet_tenant(TestApp::new());
    app.member(ACME, "mia", "member");
    for name in 0..16 {
        let policy = json!({"document": "x".repeat(250_000)});
        app.acting("olga").put(format!("{ACME}/policies/p{name}"), policy).created();
    }
    let site = Metered::serve(app);
    site.within_mib(150, || {
        let unread = [(); 60].map(|()| site.leave_unread("olga", &format!("{ACME}/policies")));
        site.until_waiting("answers", 20);
        site.acting("mia").get(format!("{ACME}/members")).ok();
        drop(unread);
        site.acting("olga").get(format!("{ACME}/members")).ok();
    });
}

#[test]
fn long_requests_leave_the_threads_that_answer_checks_alone() {
    let app = with_quiet_tenant(TestApp::new());
    let key = app.acting("olga").key(ACME, &["checks:run"]);
    let roster: String = (0..300).map(|n| format!("m{n}@example.com\n")).collect();
    let import = format!("{ACME}/members/import?default_role=guest");
    app.backend.send_bytes("POST", &import, format!("email\n{roster}").as_bytes()).ok();
    let site = Metered::serve(app);
    let (olga, gateway) = (site.acting("olga"), site.app.holding(&key).at(&site.server.url));
    let batch = json!({"checks": vec![json!({"user": "olga", "permission": "data:read"}); 1000]});
    let requests: [&dyn Fn() -> Answer; 4] = [
        &|| olga.get(format!("{ACME}/access-review?limit=500&cursor=1.{}", i64::MAX)),
        &|| olga.send("POST", &format!("{ACME}/audit/verify"), None),
        &|| olga.get(format!("{ACME}/audit/export?format=csv")),
        &|| gateway.post("/v1/check/batch", batch.clone()),
    ];
    for request in requests {
        site.is_for_workers(|| _ = request().ok());
    }
}

#[test]
fn a_verification_with_large_secrets_leaves_the_threads_that_answer_checks_alone() {
    let app = TestApp::new();
    let olga = app.acme();
    for name in 0..16 {
        olga.put(format!("{WEB}/secrets/s{name}"), json!({"value": "x".repeat(60_000)})).created();
    }
    let key = olga.key(WEB, &["secrets:use"]);
    let site = Metered::serve(app);
    site.is_for_workers(|| {
        let question = json!({"key": key["secret"], "include": ["secrets"]});
        let answer = site.backend.post("/v1/keys/verify", question).ok();
        assert_eq!(text(&answer["secrets"]["s15"]).len(), 60_000);
    });
}

#[test]
fn a_body_in_chunks_arrives_whole_and_one_that_is_cut_off_changes_nothing() {
    let site = Metered::serve(with_quiet_tenant(TestApp::new()));
    let import = |rows: &str, end: &str| {
        let path = format!("POST {ACME}/members/import?default_role=guest");
        let mut stream = site.begin_framed("olga", &path, "Transfer-Encoding: chunked");
        let chunks: String = rows.chars().map(|letter| format!("1\r\n{letter}\r\n")).collect();
        write!(stream, "{chunks}{end}").map(|()| stream).unwrap()
    };
    let cut_off = import("email\ncut@example.com\n", "");
    cut_off.shutdown(Shutdown::Write).unwrap();
    _ = std::io::read_to_string(cut_off);
    let whole = format!("email\nann@example.com{}ben@example.com", "\n".repeat(40_000));
    assert_eq!(status(&import(&whole, "0\r\n\r\n")), "200");
    let invited = site.backend.pages(&format!("{ACME}/invitations"), 50, "email");
    assert_eq!(invited, ["ann@example.com", "ben@example.com"]);
}
