//! The locks of changes to accounts, on PostgreSQL. A test stops one transaction halfway, and sees
//! what can pass it and what must wait.

use orgward_server::app::Settings;
use tokio_postgres::NoTls;

use super::totp::Device;
use crate::scim::Scim;
use crate::support::*;

fn on_postgres() -> TestApp {
    TestApp::start("standard", Settings::default(), Some(Postgres::migrated()))
}

/// Stops every transaction that writes such a row, until it is dropped.
struct Breakpoint<'a> {
    app: &'a TestApp,
    conn: tokio_postgres::Client,
}

impl<'a> Breakpoint<'a> {
    fn after(app: &'a TestApp, write: &str, condition: &str) -> Breakpoint<'a> {
        let conn = app.block_on(async {
            let url = app.storage.database_url.as_ref().unwrap().expose();
            let (conn, socket) = tokio_postgres::connect(url, NoTls).await.unwrap();
            tokio::spawn(socket);
            let script = format!(
                "CREATE OR REPLACE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql AS
                    'BEGIN PERFORM pg_advisory_xact_lock_shared(42); RETURN NULL; END';
                CREATE OR REPLACE TRIGGER pause AFTER {write} FOR EACH ROW WHEN ({condition})
                    EXECUTE FUNCTION pause();
                SELECT pg_advisory_lock(42)"
            );
            conn.batch_execute(&script).await.unwrap();
            conn
        });
        Breakpoint { app, conn }
    }

    fn in_sign_in_of(app: &'a TestApp, user: &Client) -> Breakpoint<'a> {
        let theirs = format!("NEW.user_id = '{}'", text(&user.me()["id"]));
        Breakpoint::after(app, "INSERT ON sessions", &theirs)
    }

    fn until_waiting(&self, transactions: i64) {
        let count = "SELECT COUNT(*) FROM pg_stat_activity
            WHERE datname = current_database() AND wait_event_type = 'Lock'";
        let waiting =
            || self.app.block_on(self.conn.query_one(count, &[])).unwrap().get::<_, i64>(0);
        eventually(|| (waiting() == transactions).then_some(()));
    }

    /// Stops `first` here, sees `second` wait for it, and lets both go on.
    fn race(
        self,
        first: impl FnOnce() -> Answer + Send,
        second: impl FnOnce() -> Answer + Send,
    ) -> [Answer; 2] {
        std::thread::scope(|scope| {
            let first = scope.spawn(first);
            self.until_waiting(1);
            let second = scope.spawn(second);
            self.until_waiting(2);
            drop(self);
            [first, second].map(|request| request.join().unwrap())
        })
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn one_users_sign_in_holds_up_nobody_else() {
    let app = on_postgres();
    app.acme();
    app.add_verified_domain(ACME, "example.com");
    let (scim, ann, _) = (Scim::of_acme(&app), app.sign_up("ann"), app.sign_up("bob"));
    let breakpoint = Breakpoint::in_sign_in_of(&app, &ann);
    std::thread::scope(|scope| {
        let held = scope.spawn(|| app.login("ann", PASSWORD));
        breakpoint.until_waiting(1);

        app.sign_in("bob").me();
        app.sign_up("cai");
        scim.user("dan");
        let file = b"email,role\neve@example.com,member";
        app.backend.send_bytes("POST", &format!("{ACME}/members/import"), file).ok();
        assert_eq!(app.team(ACME), ["olga=owner", "dan=guest", "eve=member"]);

        assert!(!held.is_finished());
        drop(breakpoint);
        app.with_token(&held.join().unwrap().ok()).me();
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_change_of_password_ends_the_session_of_a_sign_in_that_it_meets() {
    let app = on_postgres();
    let ann = app.sign_up("ann");
    let change = json!({"current_password": PASSWORD, "new_password": "another few plain words"});
    let [signed_in, changed] = Breakpoint::in_sign_in_of(&app, &ann)
        .race(|| app.login("ann", PASSWORD), || ann.post("/v1/me/password", change));
    changed.ok();
    app.with_token(&signed_in.ok()).is_signed_out();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_password_that_is_replaced_while_it_is_checked_signs_nobody_in() {
    let app = on_postgres();
    let ann = app.sign_up("ann");
    let change = json!({"current_password": PASSWORD, "new_password": "another few plain words"});
    let [changed, signed_in] = Breakpoint::after(&app, "INSERT ON passwords", "TRUE")
        .race(|| ann.post("/v1/me/password", change), || app.login("ann", PASSWORD));
    changed.ok();
    signed_in.problem(401, "invalid_credentials");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_second_factor_works_once_even_for_two_sign_ins_at_once() {
    let app = on_postgres();
    let ann = app.sign_up("ann");
    let device = Device::enrol(&app, &ann);
    app.advance("1m");
    for code in [device.code(&app, 0), device.recovery_codes[0].clone()] {
        let login = || {
            app.auth("login", json!({"email": email("ann"), "password": PASSWORD, "totp": code}))
        };
        let [first, second] = Breakpoint::in_sign_in_of(&app, &ann).race(login, login);
        first.ok();
        second.problem(401, "invalid_totp");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_link_works_once_even_for_two_requests_at_once() {
    let app = on_postgres();
    app.user("ann");
    let link = app.backend.send("POST", "/v1/users/ann/reset-link", None).created();
    let reset =
        || app.auth("reset-password", json!({"token": link["token"], "password": PASSWORD}));
    let [first, second] = Breakpoint::after(&app, "INSERT ON passwords", "TRUE").race(reset, reset);
    first.ok();
    second.problem(410, "token_spent");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn no_name_comes_to_mean_two_users() {
    let app = on_postgres();
    let create = |user: Value| app.backend.post("/v1/users", user);
    let [first, second] = Breakpoint::after(&app, "INSERT ON users", "NEW.external_id IS NULL")
        .race(
            || app.auth("signup", json!({"email": email("ann"), "password": PASSWORD})),
            || create(json!({"email": email("bob"), "external_id": "Ann@example.com"})),
        );
    first.created();
    second.problem_naming(409, "already_exists", "external_id");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_import_finds_the_account_that_is_being_created_beside_it() {
    let app = on_postgres();
    app.acme();
    let file = b"email,role\nann@example.com,member";
    let [created, imported] = Breakpoint::after(&app, "INSERT ON users", "TRUE").race(
        || app.backend.post("/v1/users", json!({"email": email("ann")})),
        || app.backend.send_bytes("POST", &format!("{ACME}/members/import"), file),
    );
    created.created();
    assert_eq!(imported.ok()["rows"][0]["outcome"], "added");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_suspension_ends_the_session_of_a_sign_in_that_it_meets() {
    let app = on_postgres();
    let ann = app.sign_up("ann");
    let suspend = || app.backend.patch("/v1/users/ann@example.com", json!({"status": "suspended"}));
    let [signed_in, suspended] =
        Breakpoint::in_sign_in_of(&app, &ann).race(|| app.login("ann", PASSWORD), suspend);
    suspended.ok();
    app.backend.patch("/v1/users/ann@example.com", json!({"status": "active"})).ok();
    app.with_token(&signed_in.ok()).is_signed_out();
}
