//! A PostgreSQL database for one test.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use orgward_platform::db::{Database, migrate};
use tokio_postgres::{Client, NoTls};

use super::{required, succeeds};

const SERVER: &str = "ORGWARD_TEST_POSTGRES_URL";

/// Dropping this value drops the database.
pub struct Postgres {
    pub url: String,
    name: String,
}

/// A migrated database if the suite runs on PostgreSQL, and none if it runs on SQLite.
pub fn postgres_if_chosen() -> Option<Postgres> {
    is_on_postgres().then(Postgres::migrated)
}

/// Also records the test's name in the folder `ORGWARD_TEST_ASKED_ENGINE`. A test that never calls
/// this behaves the same on both engines, so `scripts/test` reruns only the recorded tests on
/// PostgreSQL.
pub fn is_on_postgres() -> bool {
    if let Some(folder) = std::env::var_os("ORGWARD_TEST_ASKED_ENGINE") {
        std::fs::write(Path::new(&folder).join(required("NEXTEST_TEST_NAME")), "").unwrap();
    }
    std::env::var("ORGWARD_TEST_ENGINE").is_ok_and(|engine| engine == "postgres")
}

impl Postgres {
    /// A database with no tables, for a test that migrates it.
    pub fn empty() -> Postgres {
        as_administrator(async |conn| Postgres::copy_of(conn, "template0").await)
    }

    /// A copy of a template, which is quicker than running the migrations.
    pub fn migrated() -> Postgres {
        as_administrator(async |conn| {
            let template = template(conn).await;
            Postgres::copy_of(conn, &template).await
        })
    }

    /// A database that holds only what `pg_dump` wrote to this file.
    pub fn from_dump(dump: &Path) -> Postgres {
        let (database, mut psql) = (Postgres::empty(), Command::new("psql"));
        psql.args(["--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file"]).arg(dump).arg(&database.url);
        succeeds(&mut psql);
        database
    }

    async fn copy_of(conn: &Client, template: &str) -> Postgres {
        let name = format!("test_{:016x}", fastrand::u64(..));
        run(conn, format!("CREATE DATABASE {name} TEMPLATE {template}")).await;
        Postgres { url: url_of(&name), name }
    }

    /// Returns a switch: `false` cuts every connection and refuses new ones, and `true` allows
    /// connections again.
    pub fn switch(&self) -> impl Fn(bool) + use<> {
        let name = self.name.clone();
        move |on| {
            administer(format!("ALTER DATABASE {name} ALLOW_CONNECTIONS {on}"));
            let cut = "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity";
            administer(format!("{cut} WHERE datname = '{name}' AND NOT {on}"));
        }
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        administer(format!("DROP DATABASE {} WITH (FORCE)", self.name));
    }
}

pub fn dump(url: &str, to: &Path) {
    succeeds(Command::new("pg_dump").args(["--no-owner", "--file"]).arg(to).arg(url));
}

/// Returns the name of the template database for this build's migrations. The first test that needs
/// the template creates it.
async fn template(conn: &Client) -> String {
    let name = format!("template_{}", hex::encode(&migrate::fingerprint().0[..16]));
    // Each test is a separate process, so the lock is held in PostgreSQL.
    run(conn, format!("SELECT pg_advisory_lock(hashtext('{name}'))")).await;
    if run(conn, format!("SELECT FROM pg_database WHERE datname = '{name}'")).await == 0 {
        // The template is renamed last, so that a killed test leaves no half-made template.
        let draft = format!("{name}_draft");
        run(conn, format!("DROP DATABASE IF EXISTS {draft} WITH (FORCE)")).await;
        run(conn, format!("CREATE DATABASE {draft}")).await;
        Database::postgres(&url_of(&draft)).await.unwrap().close().await;
        // Nobody can copy a database while someone is connected to it.
        run(conn, format!("ALTER DATABASE {draft} ALLOW_CONNECTIONS false")).await;
        run(conn, format!("ALTER DATABASE {draft} RENAME TO {name}")).await;
    }
    run(conn, "SELECT pg_advisory_unlock_all()".to_owned()).await;
    name
}

fn url_of(database: &str) -> String {
    format!("{}/{database}", required(SERVER).rsplit_once('/').unwrap().0)
}

/// Returns how many rows the statement returned or changed.
async fn run(conn: &Client, sql: String) -> u64 {
    conn.execute(&sql, &[]).await.unwrap()
}

fn administer(sql: String) {
    as_administrator(async |conn| run(conn, sql).await);
}

fn as_administrator<T>(work: impl AsyncFnOnce(&Client) -> T) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let (conn, socket) = tokio_postgres::connect(&required(SERVER), NoTls).await.unwrap();
        tokio::join!(async move { work(&conn).await }, socket).0
    })
}

/// A whole PostgreSQL server for one test, which the test may stop and start.
pub struct PostgresServer {
    pub url: String,
    script: Child,
    printed: Mutex<Lines<BufReader<ChildStdout>>>,
}

impl PostgresServer {
    /// Starts a server with its data under this folder.
    pub fn start(within: &Path) -> PostgresServer {
        PostgresServer::asking_for("md5", within)
    }

    /// Starts a server with one of the authentication methods of `pg_hba.conf`.
    pub fn asking_for(authentication: &str, within: &Path) -> PostgresServer {
        // The variable shows that PostgreSQL is installed. Otherwise the script would install it.
        required(SERVER);
        let obey = format!("echo ${SERVER}; while read -r order; do control $order; echo $?; done");
        let mut script =
            Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/with-postgres"));
        script
            .args(["bash", "-c", &obey])
            .env_remove(SERVER)
            .env("ORGWARD_TEST_DISK", within)
            .env("ORGWARD_TEST_POSTGRES_AUTH", authentication)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut script = script.spawn().unwrap();
        let mut printed = BufReader::new(script.stdout.take().unwrap()).lines();
        let url = printed.find_map(|line| line.ok().filter(|line| line.starts_with("postgres://")));
        PostgresServer { url: url.unwrap(), script, printed: Mutex::new(printed) }
    }

    /// Runs a statement with `psql`, and returns what it prints.
    pub fn sql(&self, sql: &str) -> String {
        let mut psql = Command::new("psql");
        succeeds(psql.args(["--no-psqlrc", "-At", "-c", sql, &self.url])).trim().to_owned()
    }

    /// Runs `pg_ctl` with these arguments.
    pub fn control(&self, order: &str) {
        writeln!(self.script.stdin.as_ref().unwrap(), "{order}").unwrap();
        assert_eq!(self.printed.lock().unwrap().next().unwrap().unwrap(), "0", "pg_ctl {order}");
    }
}

impl Drop for PostgresServer {
    fn drop(&mut self) {
        // Waiting closes the script's input, which makes the script remove the server.
        _ = self.script.wait();
    }
}
