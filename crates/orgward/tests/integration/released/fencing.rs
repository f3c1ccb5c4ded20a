//! No node answers from data that a newer release has migrated.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use orgward_platform::data_dir::DataDir;
use orgward_platform::db::{Database, FromRow, Reader, migrate, nodes};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::support::*;

const CREATE_KEY: [&str; 4] = ["system-key", "create", "--name", "tests"];
const OTHER_KEY: &str = "ZmVkY2JhOTg3NjU0MzIxMGZlZGNiYTk4NzY1NDMyMTA=";
const SERVE: [&str; 3] = ["serve", "--listen", "127.0.0.1:0"];

fn first_release() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0")
}

/// The database of 0.1.0, held open as a running node of that release holds it.
struct OlderNode {
    conn: Reader,
    folder: TempDir,
    runtime: Runtime,
    database: Postgres,
}

impl OlderNode {
    fn start() -> OlderNode {
        let database = Postgres::from_dump(&first_release().join("postgres.sql"));
        let runtime = Runtime::new().unwrap();
        let conn = runtime.block_on(async {
            let db = Database::unmigrated_postgres(&database.url, 4).await.unwrap();
            let conn = db.dedicated_reader("").await.unwrap();
            nodes::show_presence(&conn).await.map(|()| conn).unwrap()
        });
        OlderNode { conn, folder: TempDir::new().unwrap(), runtime, database }
    }

    fn read<T: FromRow>(&self, sql: &str) -> Vec<T> {
        self.runtime.block_on(self.conn.all(sql, Vec::new())).unwrap()
    }

    /// This build's binary, on the same database and with the same master key and model.
    fn command(&self, args: &[&str]) -> Command {
        let mut command = orgward(self.folder.path(), args);
        let key = fs::read_to_string(first_release().join("master.key")).unwrap();
        command.env("ORGWARD_DATABASE_URL", &self.database.url);
        command.env("ORGWARD_MASTER_KEY", key.trim());
        command.env("ORGWARD_MODEL", first_release().join("model.toml"));
        command
    }

    /// On an invalidation of the kind `m`, 0.1.0 reads the model again, and stops if the model
    /// differs.
    fn is_fenced_out(&self) -> bool {
        let notices: Vec<Vec<u8>> = self.read("SELECT notices FROM index_notices");
        let model = fs::read_to_string(first_release().join("model.toml")).unwrap();
        notices.iter().any(|notice| notice.starts_with(b"m"))
            && self.read::<String>("SELECT value FROM settings WHERE name = 'model'") != [model]
    }

    fn schema(&self) -> usize {
        self.runtime.block_on(migrate::applied(&self.conn)).unwrap()
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn only_a_node_that_will_serve_migrates_beside_older_ones_and_it_fences_them_out() {
    let older = OlderNode::start();
    assert!(fails(&mut older.command(&CREATE_KEY), 1).contains("older Orgward"));
    for (setting, value, cause) in [
        ("ORGWARD_MASTER_KEY", OTHER_KEY, "wrong master key"),
        ("ORGWARD_MODEL", "operator", "another role model"),
    ] {
        let refusal = fails(older.command(&SERVE).env(setting, value), 1);
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert_eq!((older.schema(), older.is_fenced_out()), (1, false));

    let newer = Running::serve(&mut older.command(&["serve"]));
    assert_eq!((older.schema(), older.is_fenced_out()), (migrate::SCHEMA_VERSION, true));
    let backend = Client::new(&newer.url).bearer(succeeds(&mut older.command(&CREATE_KEY)).trim());
    assert!(backend.allows("olga", "data:read", ACME));
    older.runtime.block_on(async { drop(older.conn) });
}

#[test]
fn a_command_does_not_migrate_the_folder_of_a_running_server() {
    let (folder, runtime) = (TempDir::new().unwrap(), Runtime::new().unwrap());
    for name in ["orgward.db", "master.key"] {
        fs::copy(first_release().join(name), folder.path().join(name)).unwrap();
    }
    let command = || {
        let mut command = orgward(folder.path(), &CREATE_KEY);
        command.env("ORGWARD_DATA", ".");
        command
    };
    let data = DataDir(folder.path().into());
    let server = runtime.block_on(data.lock()).unwrap();
    assert!(fails(&mut command(), 1).contains("older Orgward"));
    let db = Database::unmigrated_sqlite(&data.database_path()).unwrap();
    assert!(runtime.block_on(db.is_outdated()).unwrap());

    drop(server);
    succeeds(&mut command());
    assert!(!runtime.block_on(db.is_outdated()).unwrap());
}

#[test]
fn a_running_node_that_meets_a_newer_schema_answers_503() {
    let mut app = TestApp::new();
    app.acme();
    let migration = "INSERT INTO migrations SELECT 999, name, checksum FROM migrations LIMIT 1";
    let question = json!({"user": "olga", "permission": "data:read", "org": "acme"});
    let check = || app.backend.post("/v1/check", question.clone());
    assert_eq!(check().ok()["allowed"], true);
    if is_on_postgres() {
        // With the invalidation that a migration sends, the very next request is refused.
        let notice =
            format!("gen_random_uuid(), '\\x{}'", hex::encode(migrate::MODEL_INVALIDATION));
        let announce = format!("INSERT INTO index_notices (id, notices) VALUES ({notice})");
        app.sql(&format!("WITH migration AS ({migration}) {announce}")).unwrap();
    } else {
        app.sql(migration).unwrap();
        eventually(|| (check().status == 503).then_some(()));
    }
    let signup = json!({"email": email("late"), "password": PASSWORD});
    for answer in [check(), app.backend.get("/readyz"), app.auth("signup", signup)] {
        answer.problem_naming(503, "unavailable", "newer Orgward");
    }
    app.stop();
}

#[test]
fn a_start_that_is_refused_leaves_the_data_to_the_older_release() {
    let (folder, runtime) = (TempDir::new().unwrap(), Runtime::new().unwrap());
    for name in ["orgward.db", "master.key", "model.toml"] {
        fs::copy(first_release().join(name), folder.path().join(name)).unwrap();
    }
    for (args, setting, value, cause) in [
        (&SERVE[..], "ORGWARD_MODEL", "operator", "doesn't fit the data"),
        (&SERVE, "ORGWARD_MASTER_KEY", OTHER_KEY, "wrong master key"),
        (&CREATE_KEY, "ORGWARD_MASTER_KEY", OTHER_KEY, "wrong master key"),
    ] {
        let mut command = orgward(folder.path(), args);
        command.envs([("ORGWARD_DATA", "."), ("ORGWARD_MODEL", "model.toml"), (setting, value)]);
        assert!(fails(&mut command, 1).contains(cause), "{cause}");
    }
    let db = Database::unmigrated_sqlite(&folder.path().join("orgward.db")).unwrap();
    assert!(runtime.block_on(db.is_outdated()).unwrap());
}

#[test]
fn an_upgrade_may_also_change_the_model() {
    let folder = TempDir::new().unwrap();
    for name in ["orgward.db", "master.key"] {
        fs::copy(first_release().join(name), folder.path().join(name)).unwrap();
    }
    let model = fs::read_to_string(first_release().join("model.toml")).unwrap();
    let with_documents = format!("{model}\n[resources.doc.roles.reader]\nrank = 1\n");
    fs::write(folder.path().join("model.toml"), with_documents).unwrap();
    let mut command = orgward(folder.path(), &["serve"]);
    let server =
        Running::serve(command.envs([("ORGWARD_DATA", "."), ("ORGWARD_MODEL", "model.toml")]));
    Client::new(&server.url).get("/readyz").ok();
}
