//! Finding the server, and losing it.

use std::net::{Shutdown, TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use super::{Operator, check, data_folder, documented_url, hand_over, password_of, port_of};
use crate::support::*;

#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_with_several_hosts_follows_the_primary() {
    let [standby, primary] = [(); 2].map(|()| PostgresServer::start("/tmp".as_ref()));
    let data = data_folder(&standby);
    standby.control("stop -m immediate");
    std::fs::remove_dir_all(&data).unwrap();
    let copy =
        ["--write-recovery-conf", "--no-sync", "--checkpoint=fast", "-d", &primary.url, "-D"];
    succeeds(Command::new("pg_basebackup").args(copy).arg(&data));
    hand_over(&data);
    standby.control("start");
    primary.sql("ALTER SYSTEM SET synchronous_standby_names = '*'");
    primary.control("reload");

    let url = documented_url("target_session_attrs", password_of(&primary.url))
        .replace("db-1", &format!("127.0.0.1:{}", port_of(&standby.url)))
        .replace("db-2", &format!("127.0.0.1:{}", port_of(&primary.url)))
        .replace("/orgward?", "/postgres?");
    let operator = Operator::new();
    let (_node, backend) = operator.serve(&url, &[]);
    assert_eq!(check(&backend).ok()["allowed"], true);

    primary.control("stop -m fast");
    check(&backend).problem(503, "unavailable");
    operator.is_refused(url.split_once('?').unwrap().0, "is a standby");
    standby.control("promote");
    assert_eq!(check(&backend).ok()["allowed"], true);
    backend.patch(ACME, json!({"name": "Moved"})).ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_socket_variables_and_a_password_file_stand_in_for_parts_of_the_url() {
    let (server, operator) = (PostgresServer::start("/tmp".as_ref()), Operator::new());
    let (port, password) = (port_of(&server.url).to_string(), password_of(&server.url));
    let folder = data_folder(&server).parent().unwrap().display().to_string();
    let data = format!("{folder}/data");
    server.control("stop -m fast");
    // The script's own options have turned sockets off, and later ones win.
    server.control(&format!("start -o --unix_socket_directories={data}"));

    let socket = documented_url("host=/", password).replace("/var/run/postgresql", &data);
    let socket = socket.replace("/orgward?", &format!("/postgres?port={port}&sslmode=require&"));
    let (_node, backend) = operator.serve(&socket, &[]);
    assert_eq!(check(&backend).ok()["allowed"], true);
    let over_sockets =
        "SELECT DISTINCT client_port FROM pg_stat_activity WHERE application_name = 'orgward'";
    assert_eq!(server.sql(over_sockets), "-1");

    let variables = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGUSER", "orgward"),
        ("PGDATABASE", "postgres"),
    ];
    let mut bare = operator.connect("postgres://");
    assert!(fails(bare.envs(variables), 1).contains("password missing"));
    let file = operator.0.path().join(".pgpass");
    std::fs::write(&file, format!("*:*:other:*:no\n127.0.0.1:{port}:*:orgward:{password}\n"))
        .unwrap();
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o644)).unwrap();
    assert!(fails(&mut bare, 1).contains("password missing"));
    std::fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    succeeds(&mut bare);
    assert!(fails(bare.env("PGPASSWORD", "wrong"), 1).contains("authentication failed"));
}

/// Stands between a node and PostgreSQL, and can drop what either sends, as a dead host does.
#[derive(Default)]
struct Relay {
    is_silent: AtomicBool,
    accepted: AtomicUsize,
}

impl Relay {
    fn to(port: u16) -> (Arc<Relay>, u16) {
        let (relay, listener) =
            (Arc::new(Relay::default()), TcpListener::bind("127.0.0.1:0").unwrap());
        let (started, own_port) = (relay.clone(), listener.local_addr().unwrap().port());
        std::thread::spawn(move || {
            for node in listener.incoming().flatten() {
                relay.accepted.fetch_add(1, SeqCst);
                let server = TcpStream::connect(("127.0.0.1", port)).unwrap();
                for (from, to) in [(&node, &server), (&server, &node)] {
                    let (relay, from, to) = (relay.clone(), from.try_clone(), to.try_clone());
                    std::thread::spawn(move || relay.copy(from.unwrap(), to.unwrap()));
                }
            }
        });
        (started, own_port)
    }

    fn copy(&self, mut from: TcpStream, mut to: TcpStream) {
        use std::io::{Read, Write};
        let mut buffer = [0; 16 << 10];
        _ = to.set_nodelay(true);
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            if !self.is_silent.load(SeqCst) {
                _ = to.write_all(&buffer[..count]);
            }
        }
        _ = to.shutdown(Shutdown::Both);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn after_the_first_failure_no_request_waits_for_a_silent_server() {
    let database = Postgres::empty();
    let port = port_of(&database.url);
    let (relay, relay_port) = Relay::to(port);
    let url = database.url.replace(&format!(":{port}/"), &format!(":{relay_port}/"));
    let (_node, backend) = Operator::new().serve(&url, &[]);
    check(&backend).ok();

    relay.is_silent.store(true, SeqCst);
    check(&backend).problem(503, "unavailable");
    let before = relay.accepted.load(SeqCst);
    for _ in 0..10 {
        check(&backend).problem(503, "unavailable");
        backend.get("/readyz").expect(503);
    }
    // A request that waited would have made an attempt of its own.
    assert!(relay.accepted.load(SeqCst) - before < 10);

    relay.is_silent.store(false, SeqCst);
    eventually(|| (check(&backend).status == 200).then_some(()));
    backend.patch(ACME, json!({"name": "Back"})).ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_request_that_gets_no_connection_says_so() {
    let (server, operator) = (PostgresServer::start("/tmp".as_ref()), Operator::new());
    server.sql("CREATE ROLE limited LOGIN PASSWORD 'limited'");
    server.sql("CREATE DATABASE limited OWNER limited");
    let url = format!("postgres://limited:limited@127.0.0.1:{}/limited", port_of(&server.url));
    let (node, backend) = operator.serve(&url, &["--database-connections", "4"]);
    let open = "FROM pg_stat_activity WHERE usename = 'limited'";
    eventually(|| (server.sql(&format!("SELECT count(*) <= 4 {open}")) == "t").then_some(()));

    // Every connection but the one that follows other nodes' changes is lost for good.
    check(&backend).ok();
    server.sql("ALTER ROLE limited CONNECTION LIMIT 1");
    let follower = "SELECT pid FROM pg_locks WHERE locktype = 'advisory'";
    server.sql(&format!(
        "SELECT pg_terminate_backend(pid, 10000) {open} AND pid NOT IN ({follower})"
    ));
    let refused = backend.get(format!("{ACME}/members")).problem(503, "unavailable");
    assert!(refused.contains("No connection to the database came free"));
    assert_eq!(check(&backend).ok()["allowed"], true);

    server.sql("ALTER ROLE limited CONNECTION LIMIT -1");
    backend.get(format!("{ACME}/members")).ok();
    let log = node.stop().1;
    assert!(
        log.contains("too many connections") && log.contains("--database-connections"),
        "{log}"
    );
}
