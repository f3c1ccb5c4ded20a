//! A PostgreSQL database for one test.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};

use super::{skip, succeeds};

const SERVER: &str = "ORGWARD_TEST_POSTGRES_URL";

/// Dropped with this value.
pub struct Postgres {
    pub url: String,
    name: String,
}

/// A database if the suite runs on PostgreSQL, and none if it runs on SQLite.
pub fn postgres_if_chosen() -> Option<Postgres> {
    is_on_postgres().then(Postgres::create)
}

pub fn is_on_postgres() -> bool {
    std::env::var("ORGWARD_TEST_ENGINE").is_ok_and(|engine| engine == "postgres")
}

impl Postgres {
    /// For a test that makes sense on PostgreSQL alone.
    pub fn or_skip() -> Option<Postgres> {
        is_available().then(Postgres::create)
    }

    fn create() -> Postgres {
        let name = format!("test_{:016x}", fastrand::u64(..));
        administer(format!("CREATE DATABASE {name}"));
        let server = std::env::var(SERVER).unwrap();
        Postgres { url: format!("{}/{name}", server.rsplit_once('/').unwrap().0), name }
    }

    /// Fills it with what `pg_dump` wrote.
    pub fn load(&self, dump: &Path) {
        let mut psql = Command::new("psql");
        succeeds(
            psql.args(["--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file"]).arg(dump).arg(&self.url),
        );
    }

    /// Returns a switch that cuts every connection and refuses new ones, or lets them in again.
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

fn administer(sql: String) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let mut conn = PgConnection::connect(&std::env::var(SERVER).unwrap()).await.unwrap();
        conn.execute(AssertSqlSafe(sql)).await.unwrap();
        conn.close().await.unwrap();
    });
}

/// A whole server for one test, which it may stop and start.
pub struct PostgresServer {
    pub url: String,
    script: Child,
    printed: Mutex<Lines<BufReader<ChildStdout>>>,
}

impl PostgresServer {
    /// With its data somewhere in this folder.
    pub fn or_skip(within: &Path) -> Option<PostgresServer> {
        is_available().then_some(())?;
        let obey = format!("echo ${SERVER}; while read -r order; do control $order; echo $?; done");
        let mut script =
            Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/with-postgres"));
        script
            .args(["bash", "-c", &obey])
            .env_remove(SERVER)
            .env("ORGWARD_TEST_DISK", within)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut script = script.spawn().unwrap();
        let mut printed = BufReader::new(script.stdout.take().unwrap()).lines();
        let url = printed.find_map(|line| line.ok().filter(|line| line.starts_with("postgres://")));
        Some(PostgresServer { url: url.unwrap(), script, printed: Mutex::new(printed) })
    }

    /// Runs `pg_ctl` with these arguments.
    pub fn control(&self, order: &str) {
        writeln!(self.script.stdin.as_ref().unwrap(), "{order}").unwrap();
        assert_eq!(self.printed.lock().unwrap().next().unwrap().unwrap(), "0", "pg_ctl {order}");
    }
}

impl Drop for PostgresServer {
    fn drop(&mut self) {
        // Closes its input, at which it removes the server.
        _ = self.script.wait();
    }
}

fn is_available() -> bool {
    let available = std::env::var_os(SERVER).is_some();
    if !available {
        skip("it needs PostgreSQL, which scripts/test starts");
    }
    available
}
