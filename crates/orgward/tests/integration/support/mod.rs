//! A separate server for each test, and helpers that fill it with data and call it.

mod browser;
mod certificates;
mod client;
mod database;
mod mailbox;
mod peers;
mod people;
mod process;
mod redis;
mod sink;
pub mod source;
mod tab;

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use orgward_core::model::{Model, presets};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::clock::Clock;
use orgward_platform::db::Database;
use orgward_server::app::{Settings, Storage};
use orgward_server::server::{Config, Server};
pub use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::runtime::Runtime;

pub use self::browser::Visitor;
pub use self::certificates::{Authority, Identity};
pub use self::client::{Answer, Client, column, text};
pub use self::database::{Postgres, PostgresServer, dump, is_on_postgres, postgres_if_chosen};
pub use self::mailbox::Mailbox;
pub use self::peers::{ask_python, eventually, interop_data, program, python};
pub use self::people::{PASSWORD, email};
pub use self::process::{Running, fails, free_port, orgward, succeeds};
pub use self::redis::RedisServer;
pub use self::sink::{Received, Sink};
pub use self::tab::Tab;

pub const ACME: &str = "/v1/orgs/acme";
pub const WEB: &str = "/v1/projects/web";

const START: &str = "2030-01-01T00:00:00.123456Z";

/// Reads an environment variable that a test requires. Such a test is marked
/// `#[ignore = "needs …"]`.
fn required(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| {
        panic!("this test needs {variable}: see docs/internals/contributing.md")
    })
}

/// A server for one test. Dropping it asserts that the authorization cache matches the database,
/// and that every audit chain verifies.
pub struct TestApp {
    server: Option<Server>,
    /// Calls with the system key.
    pub backend: Client,
    pub storage: Storage,
    /// The settings for the next start.
    pub settings: Settings,
    micros: Arc<AtomicI64>,
    runtime: Runtime,
    _folder: TempDir,
    _postgres: Option<Postgres>,
}

impl TestApp {
    pub fn new() -> TestApp {
        TestApp::with_model("standard")
    }

    /// Starts on SQLite, whichever engine the suite runs on.
    pub fn on_sqlite() -> TestApp {
        TestApp::start("standard", Settings::default(), None)
    }

    /// Takes a preset's name or a model's text.
    pub fn with_model(model: &str) -> TestApp {
        TestApp::start(model, Settings::default(), postgres_if_chosen())
    }

    /// Lets tenants name servers on loopback.
    pub fn with_loopback(model: &str) -> TestApp {
        let settings =
            Settings { allowed_targets: vec!["127.0.0.1".parse().unwrap()], ..Settings::default() };
        TestApp::start(model, settings, postgres_if_chosen())
    }

    pub fn start(model: &str, settings: Settings, postgres: Option<Postgres>) -> TestApp {
        let folder = TempDir::new().unwrap();
        let storage = Storage {
            database_url: postgres.as_ref().map(|database| database.url.clone().into()),
            ..Storage::in_folder(folder.path())
        };
        let micros = Arc::new(AtomicI64::new(START.parse::<Timestamp>().unwrap().micros()));
        let runtime = Runtime::new().unwrap();
        let server = runtime
            .block_on(orgward::start_server(config(&storage, model, settings.clone(), &micros)))
            .unwrap();
        let key = runtime.block_on(server.create_system_key("tests")).unwrap();
        let backend = Client::new(server.url()).bearer(key.expose());
        TestApp {
            server: Some(server),
            backend,
            storage,
            settings,
            micros,
            runtime,
            _folder: folder,
            _postgres: postgres,
        }
    }

    /// Starts anew, with the same master key, on an empty PostgreSQL database or in another folder.
    pub fn restart_empty(&mut self, relocate: impl FnOnce(&mut Storage)) {
        self.stop();
        let key = std::fs::read_to_string(self.storage.data_dir.master_key_path()).unwrap();
        relocate(&mut self.storage);
        std::fs::write(self.storage.data_dir.master_key_path(), key).unwrap();
        self.restart("standard").unwrap();
        let key = self.block_on(self.server.as_ref().unwrap().create_system_key("tests")).unwrap();
        self.backend = self.backend.anonymous().bearer(key.expose());
    }

    /// Stops the server, and starts it on the same data with this model.
    pub fn restart(&mut self, model: &str) -> anyhow::Result<()> {
        self.stop();
        let server = self.another_server(model)?;
        self.backend = self.backend.at(server.url());
        self.server = Some(server);
        Ok(())
    }

    pub fn another_server(&self, model: &str) -> anyhow::Result<Server> {
        self.block_on(orgward::start_server(config(
            &self.storage,
            model,
            self.settings.clone(),
            &self.micros,
        )))
    }

    /// A command that runs the binary in the data folder, and on the same database.
    pub fn command(&self, args: &[&str]) -> std::process::Command {
        let mut command = orgward(&self.storage.data_dir.0, args);
        let database = self.storage.database_url.as_ref();
        command
            .env("ORGWARD_DATA", ".")
            .envs(database.map(|url| ("ORGWARD_DATABASE_URL", url.expose())));
        command
    }

    pub fn verify(&self) -> anyhow::Result<()> {
        self.block_on(self.server.as_ref().unwrap().verify())
    }

    /// Stops the server without verifying anything.
    pub fn stop(&mut self) {
        if let Some(server) = self.server.take() {
            self.block_on(server.stop());
        }
    }

    pub fn block_on<T>(&self, future: impl Future<Output = T>) -> T {
        self.runtime.block_on(future)
    }

    /// Runs a statement directly on the database, bypassing the server, and returns the text in its
    /// first column.
    pub fn sql(&self, sql: &str) -> orgward_platform::error::Result<Vec<String>> {
        let sql = sql.to_owned();
        self.block_on(async {
            let db = match &self.storage.database_url {
                Some(url) => Database::postgres(url.expose()).await,
                None => Database::sqlite(&self.storage.data_dir.database_path()).await,
            };
            let db = db.unwrap();
            let rows = db.run_unchecked(sql).await;
            db.close().await;
            rows
        })
    }

    pub fn now(&self) -> Timestamp {
        Timestamp::from_micros(self.micros.load(Ordering::SeqCst))
    }

    /// The time after a duration like `"90s"`.
    pub fn after(&self, span: &str) -> Timestamp {
        self.now().plus(span.parse::<Duration>().unwrap())
    }

    pub fn set_time(&self, time: Timestamp) {
        self.micros.store(time.micros(), Ordering::SeqCst);
    }

    pub fn advance(&self, span: &str) {
        self.set_time(self.after(span));
    }

    /// Creates the user with this external id and the email `<name>@example.com`, and returns a
    /// client that acts for them.
    pub fn user(&self, name: &str) -> Client {
        let user = json!({"external_id": name, "email": format!("{name}@example.com")});
        self.backend.post("/v1/users", user).created();
        self.acting(name)
    }

    pub fn acting(&self, user: &str) -> Client {
        self.backend.header("Orgward-Acting-User", user)
    }

    /// Creates a user who is a platform administrator.
    pub fn platform_admin(&self, name: &str) -> Client {
        let admin = self.user(name);
        self.backend.patch(format!("/v1/users/{name}"), json!({"system_role": "admin"})).ok();
        admin
    }

    /// Creates a tenant at a path like `/v1/orgs/acme`, and a new user as its owner.
    pub fn tenant(&self, path: &str, owner: &str) -> Client {
        let (collection, name) = path.rsplit_once('/').unwrap();
        let client = self.user(owner);
        self.backend
            .post(collection, json!({"name": name, "external_id": name, "owner": owner}))
            .created();
        client
    }

    /// Creates a project with no direct members. The project and its organization are given by
    /// path.
    pub fn project(&self, path: &str, org: &str) {
        let [name, org] = [path, org].map(|path| path.rsplit_once('/').unwrap().1);
        self.backend
            .post("/v1/projects", json!({"name": name, "external_id": name, "org": org}))
            .created();
    }

    /// Creates the organization `acme`, its owner `olga` and its project `web`.
    pub fn acme(&self) -> Client {
        let owner = self.tenant(ACME, "olga");
        self.project(WEB, ACME);
        owner
    }

    /// Adds a verified domain to a tenant with the system key, which needs no proof in DNS.
    pub fn add_verified_domain(&self, tenant: &str, domain: &str) {
        self.backend
            .post(format!("{tenant}/domains"), json!({"domain": domain, "verified": true}))
            .created();
    }

    /// Returns each member of a space as `name=role`, where the name is the email's local part.
    /// This also works for users who have no external id.
    pub fn team(&self, space: &str) -> Vec<String> {
        let members = self.backend.get(format!("{space}/members")).ok();
        let pairs = column(&members, "email").into_iter().zip(column(&members, "role"));
        pairs.map(|(email, role)| format!("{}={role}", email.split('@').next().unwrap())).collect()
    }

    /// Returns a space's audit log, or the system's log if `space` is `/v1`, newest first.
    pub fn log(&self, space: &str) -> Vec<Value> {
        let mut page = self.backend.get(format!("{space}/audit?limit=500")).ok();
        serde_json::from_value(page["data"].take()).unwrap()
    }

    /// Creates a user who holds a role in a space.
    pub fn member(&self, space: &str, name: &str, role: &str) -> Client {
        let client = self.user(name);
        self.backend.add(space, name, role).created();
        client
    }

    /// Each member of a space as `external id=role`, in the order of joining.
    pub fn roles(&self, space: &str) -> Vec<String> {
        let members = self.backend.get(format!("{space}/members")).ok();
        let pairs = column(&members, "external_id").into_iter().zip(column(&members, "role"));
        pairs.map(|(user, role)| format!("{user}={role}")).collect()
    }

    /// Verifies a key that a route returned, with the extra fields in `question`. Returns the code.
    pub fn verdict(&self, key: &Value, question: Value) -> String {
        text(&self.verification(key, question)["code"]).to_owned()
    }

    pub fn verification(&self, key: &Value, mut question: Value) -> Value {
        question["key"] = key["secret"].clone();
        self.backend.post("/v1/keys/verify", question).ok()
    }

    /// Returns a client that calls with a key that a route returned.
    pub fn holding(&self, key: &Value) -> Client {
        self.backend.anonymous().bearer(key["secret"].as_str().unwrap())
    }
}

fn config(storage: &Storage, model: &str, settings: Settings, micros: &Arc<AtomicI64>) -> Config {
    let micros = micros.clone();
    Config {
        storage: storage.clone(),
        model: Model::parse(presets::named(model).map_or(model, |preset| preset.source)).unwrap(),
        clock: Clock::new(move || Timestamp::from_micros(micros.load(Ordering::SeqCst))),
        listen: "127.0.0.1:0".to_owned(),
        settings,
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        let verified = (self.server.is_some() && !std::thread::panicking()).then(|| self.verify());
        self.stop();
        verified.transpose().unwrap();
    }
}

/// Runs the closures at the same moment, each on a thread of its own.
pub fn at_once<T: Send>(work: impl IntoIterator<Item = impl FnOnce() -> T + Send>) -> Vec<T> {
    let work: Vec<_> = work.into_iter().collect();
    let start = &std::sync::Barrier::new(work.len());
    std::thread::scope(|scope| {
        let threads = work.into_iter().map(|job| {
            scope.spawn(move || {
                start.wait();
                job()
            })
        });
        threads.collect::<Vec<_>>().into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
