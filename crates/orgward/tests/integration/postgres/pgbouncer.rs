//! A real PgBouncer, with the configuration in `deploy/`.

use std::net::TcpStream;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Stdio;

use tempfile::TempDir;

use super::{Operator, REPOSITORY, check, documented_url, password_of, port_of};
use crate::support::*;

struct PgBouncer {
    url: String,
    _process: Running,
    _database: Postgres,
    _folder: TempDir,
}

impl PgBouncer {
    /// Only the places differ from what is shipped, and `settings`, which come last and so win.
    fn start(settings: &str) -> PgBouncer {
        let (database, folder, port) = (Postgres::empty(), TempDir::new().unwrap(), free_port());
        let (password, name) =
            (password_of(&database.url), database.url.rsplit('/').next().unwrap());
        let server = format!("host=127.0.0.1 port={} dbname={name}", port_of(&database.url));
        let shipped =
            std::fs::read_to_string(format!("{REPOSITORY}/deploy/pgbouncer.ini")).unwrap();
        let moved = shipped
            .replace("host=db.example.com dbname=orgward", &server)
            .replace("6432", &port.to_string())
            .replace("/etc/pgbouncer/", "");
        let users = format!(r#""orgward" "{password}""#);
        std::fs::write(folder.path().join("pgbouncer.ini"), format!("{moved}{settings}\n"))
            .unwrap();
        std::fs::write(folder.path().join("userlist.txt"), users).unwrap();
        std::fs::set_permissions(&folder, PermissionsExt::from_mode(0o755)).unwrap();

        let mut command = program("pgbouncer");
        // It refuses to run as root.
        if folder.path().metadata().unwrap().uid() == 0 {
            command.args(["--user", "nobody"]);
        }
        command.arg("pgbouncer.ini").current_dir(&folder).stderr(Stdio::null());
        let _process = Running::adopt(command.spawn().unwrap());
        eventually(|| TcpStream::connect(("127.0.0.1", port)).ok());
        let url = documented_url("6432", password).replace("6432", &port.to_string());
        PgBouncer { url, _process, _database: database, _folder: folder }
    }
}

/// Reads, writes and checks on each node, with more callers than there are connections.
fn keep_busy(nodes: &[Client]) {
    let work = |backend: &Client| {
        let name = format!("user-{}", fastrand::u64(..));
        backend.post("/v1/users", json!({"external_id": name, "email": email(&name)})).created();
        backend.post("/v1/orgs", json!({"name": name, "owner": name})).created();
        backend.get(format!("{ACME}/members")).ok();
        assert_eq!(check(backend).ok()["allowed"], true);
    };
    at_once(nodes.iter().cycle().take(32).map(|backend| || work(backend)));
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn a_node_and_a_command_fit_the_default_pool() {
    let (pooler, operator) = (PgBouncer::start(""), Operator::new());
    let (_node, backend) = operator.serve(&pooler.url, &[]);
    keep_busy(&[backend]);
    succeeds(&mut operator.command(&pooler.url, &["system-key", "create", "--name", "beside"]));
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn two_nodes_share_a_pool_and_see_each_others_changes() {
    let (pooler, operator) = (PgBouncer::start(""), Operator::new());
    let half = ["--database-connections", "8"];
    let (_one, backend) = operator.serve(&pooler.url, &half);
    let other = Running::serve(operator.command(&pooler.url, &["serve"]).args(half));
    let there = backend.at(&other.url);
    keep_busy(&[backend.clone(), there.clone()]);
    backend.patch(ACME, json!({"name": "Renamed"})).ok();
    assert_eq!(there.get(ACME).ok()["name"], "Renamed");

    // The lock that shows a running node is held through the pooler.
    let mut other_model = operator.command(&pooler.url, &["serve", "--model", "org-wide"]);
    assert!(fails(&mut other_model, 1).contains("--replace-model"));
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn a_node_that_finds_the_pool_full_says_so() {
    let pooler = PgBouncer::start("default_pool_size = 1");
    Operator::new()
        .is_refused(&format!("{}?connect_timeout=3", pooler.url), "--database-connections");
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn a_pooler_that_shares_sessions_is_refused() {
    for settings in [
        "pool_mode = transaction",
        "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 5",
        "pool_mode = statement",
    ] {
        Operator::new().is_refused(&PgBouncer::start(settings).url, "use pool_mode = session");
    }
}
