//! PostgreSQL as people run it: behind a pooler, with TLS, and with a standby.

mod hosts;
mod pgbouncer;
mod tls;

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;
use url::Url;

use crate::support::*;

const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// Runs the binary with a master key, and with no settings of libpq from the caller.
struct Operator(TempDir);

impl Operator {
    fn new() -> Operator {
        Operator(TempDir::new().unwrap())
    }

    fn command(&self, url: &str, args: &[&str]) -> Command {
        let mut command = orgward(self.0.path(), args);
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("PG")) {
            command.env_remove(name);
        }
        command.env("HOME", self.0.path()).envs([
            ("ORGWARD_DATABASE_URL", url),
            ("ORGWARD_MASTER_KEY", "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY="),
        ]);
        command
    }

    /// A command that only connects, reads and ends.
    fn connect(&self, url: &str) -> Command {
        self.command(url, &["system-key", "list"])
    }

    #[track_caller]
    fn is_refused(&self, url: &str, cause: &str) {
        let message = fails(&mut self.connect(url), 1);
        assert!(message.contains(cause), "{message}");
        assert!(!message.contains(password_of(url)), "{message}");
    }

    /// Starts a node, and creates Acme and its owner.
    fn serve(&self, url: &str, args: &[&str]) -> (Running, Client) {
        let node = Running::serve(self.command(url, &["serve"]).args(args));
        let key = succeeds(&mut self.command(url, &["system-key", "create", "--name", "tests"]));
        let backend = Client::new(&node.url).bearer(key.trim());
        backend.post("/v1/users", json!({"external_id": "olga", "email": email("olga")})).created();
        let acme = json!({"name": "Acme", "external_id": "acme", "owner": "olga"});
        backend.post("/v1/orgs", acme).created();
        (node, backend)
    }
}

fn check(backend: &Client) -> Answer {
    backend.post("/v1/check", json!({"user": "olga", "permission": "data:write", "org": "acme"}))
}

fn port_of(url: &str) -> u16 {
    Url::parse(url).unwrap().port().unwrap()
}

fn password_of(url: &str) -> &str {
    url.split([':', '@']).nth(2).unwrap()
}

fn data_folder(server: &PostgresServer) -> PathBuf {
    server.sql("SHOW data_directory").into()
}

/// Gives the server's user whatever is in its folder.
fn hand_over(data: &Path) {
    let owner = std::os::unix::fs::MetadataExt::uid(&data.parent().unwrap().metadata().unwrap());
    succeeds(Command::new("chown").args(["-R", &owner.to_string()]).arg(data));
}

/// The URL in the docs that has this text, with the test's password in place of the example's.
fn documented_url(containing: &str, password: &str) -> String {
    let page = std::fs::read_to_string(format!("{REPOSITORY}/docs/operations/postgresql.md"));
    let page = page.unwrap();
    let url =
        page.lines().find(|line| line.starts_with("postgres://") && line.contains(containing));
    url.unwrap().replace("PASSWORD", password)
}

#[test]
fn an_option_that_cannot_be_honoured_is_an_error() {
    let (operator, url) =
        (Operator::new(), format!("postgres://u:hunter2@127.0.0.1:{}/db", free_port()));
    for (option, cause) in [
        ("sslmod=require", "can't honour `sslmod`"),
        ("sslcrl=revoked.pem", "can't honour `sslcrl`"),
        ("require_auth=scram-sha-256", "can't honour `require_auth`"),
        ("sslpassword=hunter2", "can't honour `sslpassword`"),
        ("gssencmode=require", "`gssencmode` in --database-url: disable, prefer"),
        ("sslmode=on", "require, verify-ca, verify-full"),
        ("target_session_attrs=standby", "any, primary, read-write"),
        ("sslmode=require&sslrootcert=system", "needs sslmode=verify-full"),
        ("sslmode=verify-ca&sslrootcert=none.pem", "can't read sslrootcert at none.pem"),
        ("sslcert=mine.pem", "both sslcert and sslkey"),
        ("connect_timeout=soon", "must be a whole number"),
        ("host=a,b,c&port=1,2", "as many hosts as ports"),
    ] {
        operator.is_refused(&format!("{url}?{option}"), cause);
    }
    for (variable, value) in [("PGSSLMODE", "verify_full"), ("PGSSLCRL", "revoked.pem")] {
        assert!(fails(operator.connect(&url).env(variable, value), 1).contains(variable));
    }
}
