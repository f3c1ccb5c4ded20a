//! The real binary: against rsyslog, over TLS, and killed while it sends.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::{hook, items, sequence, stream, wait_for_value};
use crate::audit::note;
use crate::support::*;

/// Stops the in-process server, and starts the binary on the same data.
fn serve(app: &mut TestApp) -> (Running, Client) {
    app.stop();
    let mut command = app.command(&["serve", "--allow-private-target", "127.0.0.1"]);
    let server =
        Running::serve(command.env("SSL_CERT_FILE", "authority.pem").env_remove("SSL_CERT_DIR"));
    let backend = app.backend.at(&server.url);
    (server, backend)
}

#[test]
fn a_server_that_is_killed_in_mid_delivery_loses_no_event() {
    let mut requests = 0;
    let webhook = Sink::with(move |_| {
        requests += 1;
        (if requests == 20 { 0 } else { 200 }, Value::Null)
    });
    let siem = Sink::answering(0);
    let mut app = TestApp::with_loopback("standard");
    app.acme();
    let (server, backend) = serve(&mut app);
    hook(&backend, ACME, json!({"url": webhook.url, "events": ["report.*"]}));
    let path = stream(&backend, "https", &siem.url, None);
    let noted: BTreeSet<_> =
        (0..50).map(|_| text(&note(&backend, json!({}))["id"]).to_owned()).collect();
    webhook.wait_for(20);
    siem.wait_for(1);
    server.signal("KILL");
    server.finish();

    // On PostgreSQL the killed node's leases must expire first. So the next server runs on the
    // test's clock, which is years ahead.
    siem.answer(200);
    let binary = app.storage.database_url.is_none().then(|| serve(&mut app));
    if binary.is_none() {
        app.sql(&format!("UPDATE webhook_deliveries SET created_at = {}", app.now().micros()))
            .unwrap();
        app.restart("standard").unwrap();
    }
    let backend = binary.as_ref().map_or(&app.backend, |(_, backend)| backend);
    eventually(|| {
        (webhook
            .taken()
            .iter()
            .map(|request| request.headers["webhook-id"].clone())
            .collect::<BTreeSet<_>>()
            == noted)
            .then_some(())
    });
    wait_for_value(backend, &path, "/lag_entries", 0);
    assert_eq!(sequence(&items(&siem)), Vec::from_iter(1..=55));
}

/// Writes `authority.pem`, `certificate.pem` and `key.pem` in the data folder, and returns the URL
/// of an HTTPS listener that uses them.
fn https_listener(app: &TestApp) -> (Running, String) {
    let mut command = python("https_listener.py");
    let mut child = command
        .current_dir(&app.storage.data_dir.0)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (Running::adopt(child), url)
}

#[test]
#[ignore = "needs Python"]
fn https_needs_a_certificate_that_is_trusted() {
    let mut app = TestApp::with_loopback("standard");
    let (_listener, url) = https_listener(&app);
    let test = format!("{}/test", hook(&app.backend, "/v1", json!({"url": url})).0);
    assert!(text(&app.backend.post(&test, json!({})).ok()["error"]).starts_with("TLS failed"));
    let (_server, backend) = serve(&mut app);
    assert_eq!(backend.post(&test, json!({})).ok()["response_status"], 204);
}

#[test]
#[ignore = "needs Python and rsyslog"]
fn rsyslog_parses_every_event_over_tcp_and_over_tls() {
    for (scheme, driver) in [
        ("tcp", ""),
        ("tls", r#"StreamDriver.Name="gtls" StreamDriver.Mode="1" StreamDriver.AuthMode="anon""#),
    ] {
        let mut app = TestApp::with_loopback("standard");
        // Only the listener's certificates are needed.
        drop(https_listener(&app));
        let mut rsyslog = program("rsyslogd");
        let folder = app.storage.data_dir.0.clone();
        let config = r#"
            global(maxMessageSize="64k" workDirectory="{}" defaultNetstreamDriverCAFile="{}/authority.pem"
                   defaultNetstreamDriverCertFile="{}/certificate.pem" defaultNetstreamDriverKeyFile="{}/key.pem")
            module(load="imtcp" {driver})
            input(type="imtcp" address="127.0.0.1" port="0" listenPortFileName="{}/port")
            template(name="parsed" type="string" string="%protocol-version% %pri-text% %app-name% %msgid% %timereported:::date-rfc3339%|%msg%\n")
            if $inputname == "imtcp" then action(type="omfile" file="{}/received" template="parsed")
        "#;
        std::fs::write(
            folder.join("rsyslog.conf"),
            config.replace("{driver}", driver).replace("{}", folder.to_str().unwrap()),
        )
        .unwrap();
        let _rsyslog = Running::adopt(
            rsyslog.args(["-n", "-iNONE", "-f"]).arg(folder.join("rsyslog.conf")).spawn().unwrap(),
        );
        let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap_or_default();
        let port: u16 = eventually(|| read("port").trim().parse().ok());

        app.acme();
        let odd =
            json!({"text": format!("\u{674e}\u{96f7}\n12 <0>1 forged {}", "x".repeat(12_000))});
        note(&app.backend, odd.clone());
        let (_server, backend) = serve(&mut app);
        let path = stream(&backend, "syslog", &format!("{scheme}://127.0.0.1:{port}"), None);
        wait_for_value(&backend, &path, "/lag_entries", 0);
        let lines = eventually(|| {
            Some(read("received")).filter(|all| all.lines().count() == 6 && all.ends_with('\n'))
        });
        assert!(
            lines.starts_with("1 audit.info orgward ocsf 2030-01-01T00:00:00.123456Z|"),
            "{lines:.200}"
        );
        let events: Vec<Value> = lines
            .lines()
            .map(|line| serde_json::from_str(line.split_once('|').unwrap().1).unwrap())
            .collect();
        assert_eq!(sequence(&events), [1, 2, 3, 4, 5]);
        assert_eq!(
            (&events[3]["unmapped"]["changes"], text(&events[5]["message"])),
            (&odd, "orgward.audit.head")
        );
    }
}
