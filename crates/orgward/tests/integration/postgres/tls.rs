//! TLS and the ways to sign in. Each verdict is compared with that of `psql`.

use std::path::Path;
use std::process::Command;

use super::{Operator, data_folder, documented_url, hand_over, password_of, port_of};
use crate::support::*;

/// A server that accepts SCRAM, and knows the user `certified` by a client certificate.
fn serve_tls(identity: &Identity, clients: &Identity) -> PostgresServer {
    let server = PostgresServer::asking_for("scram-sha-256", "/tmp".as_ref());
    let data = data_folder(&server);
    std::fs::copy(identity.certificate(), data.join("server.crt")).unwrap();
    std::fs::copy(identity.key(), data.join("server.key")).unwrap();
    std::fs::copy(clients.certificate(), data.join("clients.crt")).unwrap();
    let rules = "hostssl all certified all cert\nhostssl all all all scram-sha-256\n";
    std::fs::write(data.join("pg_hba.conf"), rules).unwrap();
    hand_over(&data);
    server.sql("CREATE ROLE certified LOGIN SUPERUSER");
    server.sql("ALTER SYSTEM SET ssl = on");
    server.sql("ALTER SYSTEM SET ssl_ca_file = 'clients.crt'");
    server.control("restart -m fast");
    server
}

/// `refusal` is part of the expected message, or empty if the connection must work.
#[track_caller]
fn assert_agrees_with_psql(operator: &Operator, url: &str, refusal: &str) {
    let mut psql = Command::new("psql");
    let psql = psql.env("HOME", operator.0.path()).args(["-w", "-c", "", url]).output().unwrap();
    assert_eq!(psql.status.success(), refusal.is_empty(), "{url}: {psql:?}");
    match refusal {
        "" => _ = succeeds(&mut operator.connect(url)),
        _ => operator.is_refused(url, refusal),
    }
}

fn start(url: &str) -> Operator {
    let operator = Operator::new();
    Running::serve(&mut operator.command(url, &["serve"])).stop();
    operator
}

fn shown(path: impl AsRef<Path>) -> String {
    path.as_ref().display().to_string()
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn a_certificate_is_checked_as_libpq_checks_it() {
    let (ours, other) = (Authority::new("ours"), Authority::new("other"));
    let server = serve_tls(&ours.issue("localhost"), &ours.0);
    let (by_address, by_name) = (&server.url, server.url.replace("127.0.0.1", "localhost"));
    let operator = start(by_address);
    let [right, wrong] = [&ours, &other].map(|authority| shown(authority.0.certificate()));
    for (url, options, refusal) in [
        (by_address, format!("sslmode=require&sslrootcert={wrong}"), "sslrootcert must name"),
        (by_address, format!("sslmode=require&sslrootcert={right}"), ""),
        (by_address, format!("sslmode=verify-ca&sslrootcert={right}"), ""),
        (by_address, format!("sslmode=verify-ca&sslrootcert={wrong}"), "UnknownIssuer"),
        (
            by_address,
            format!("sslmode=verify-full&sslrootcert={right}"),
            "a host name that it lists",
        ),
        (&by_name, format!("sslmode=verify-full&sslrootcert={right}&hostaddr=127.0.0.1"), ""),
        (&by_name, "sslmode=verify-full".into(), "UnknownIssuer"),
        (by_address, "sslmode=require&ssl_min_protocol_version=TLSv1.3".into(), ""),
        (by_address, "sslmode=allow".into(), ""),
        (by_address, "sslmode=disable".into(), "no encryption"),
    ] {
        assert_agrees_with_psql(&operator, &format!("{url}?{options}"), refusal);
    }

    for options in ["sslrootcert=system", "sslmode=verify-full"] {
        let url = format!("{by_name}?{options}");
        succeeds(operator.connect(&url).env("SSL_CERT_FILE", &right));
        assert!(
            fails(operator.connect(&url).env("SSL_CERT_FILE", &wrong), 1).contains("UnknownIssuer")
        );
    }
    // The system's authorities don't count beside a named one.
    let named = format!("{by_name}?sslmode=verify-full&sslrootcert={wrong}");
    assert!(
        fails(operator.connect(&named).env("SSL_CERT_FILE", &right), 1).contains("UnknownIssuer")
    );
    let variables = [("PGSSLMODE", "require"), ("PGSSLROOTCERT", &wrong)];
    assert!(fails(operator.connect(&by_name).envs(variables), 1).contains("UnknownIssuer"));
    let inline = std::fs::read_to_string(&right).unwrap();
    succeeds(operator.connect(&by_name).envs(variables).env("PGSSLROOTCERT", inline));

    let documented = documented_url("verify-full", password_of(by_address))
        .replace("db.example.com/orgward", &format!("localhost:{}/postgres", port_of(by_address)))
        .replace("/etc/orgward/postgres-ca.pem", &right);
    assert_agrees_with_psql(&operator, &documented, "");

    let certified =
        format!("postgres://certified:unused@localhost:{}/postgres", port_of(by_address));
    let with = |client: &Identity| {
        format!(
            "{certified}?sslcert={}&sslkey={}",
            shown(client.certificate()),
            shown(client.key())
        )
    };
    assert_agrees_with_psql(&operator, &with(&ours.issue("certified")), "");
    assert_agrees_with_psql(&operator, &with(&ours.issue("someone")), "authentication failed");
    assert_agrees_with_psql(&operator, &certified, "requires a valid client certificate");
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn a_self_signed_certificate_can_be_its_own_authority() {
    let (ours, namesake) = (Identity::self_signed("localhost"), Identity::self_signed("localhost"));
    let server = serve_tls(&ours, &ours);
    server.sql("ALTER SYSTEM SET ssl_max_protocol_version = 'TLSv1.2'");
    server.control("restart -m fast");
    let (operator, by_name) = (start(&server.url), server.url.replace("127.0.0.1", "localhost"));
    for (url, trusted, refusal) in [
        (&by_name, &ours, ""),
        (&by_name, &namesake, "sslrootcert must name"),
        (&server.url, &ours, "a host name that it lists"),
    ] {
        let url = format!("{url}?sslmode=verify-full&sslrootcert={}", shown(trusted.certificate()));
        assert_agrees_with_psql(&operator, &url, refusal);
    }
    assert_agrees_with_psql(&operator, &format!("{by_name}?channel_binding=require"), "");
    let newer = format!("{by_name}?sslmode=require&ssl_min_protocol_version=TLSv1.3");
    assert_agrees_with_psql(&operator, &newer, "TLS handshake");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_without_tls_is_refused_if_tls_or_binding_is_required() {
    let (operator, database) = (Operator::new(), Postgres::empty());
    for (option, refusal) in [
        ("channel_binding=require", "channel binding"),
        ("sslmode=require", "does not support TLS"),
        ("requiressl=1", "does not support TLS"),
        ("sslmode=require&sslcompression=0", "does not support TLS"),
    ] {
        assert_agrees_with_psql(&operator, &format!("{}?{option}", database.url), refusal);
    }
    let refusal = fails(operator.connect(&database.url).env("PGREQUIRESSL", "1"), 1);
    assert!(refusal.contains("does not support TLS"), "{refusal}");
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn prefer_goes_without_tls_if_the_server_admits_the_user_only_so() {
    let ours = Authority::new("ours");
    let server = serve_tls(&ours.issue("localhost"), &ours.0);
    let rules = "hostnossl all all all scram-sha-256\n";
    std::fs::write(data_folder(&server).join("pg_hba.conf"), rules).unwrap();
    server.control("restart -m fast");
    let operator = start(&server.url);
    assert_agrees_with_psql(&operator, &format!("{}?sslmode=require", server.url), "pg_hba.conf");
}
