//! Log streams to receivers whose certificates no public authority has issued.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::wait_for_value;
use crate::support::*;

const STREAMS: &str = "/v1/orgs/acme/log-streams";

/// Takes syslog or HTTPS with this certificate. Returns its address.
fn listen(identity: &Identity, options: &[&str]) -> (Running, String) {
    let mut command = python("tls_receiver.py");
    command.args([identity.certificate(), identity.key()]).args(options);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let port = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (Running::adopt(child), format!("127.0.0.1:{port}"))
}

/// Creates a stream, and returns its first error, or an empty text once it has sent everything.
fn outcome(by: &Client, mut new: Value) -> String {
    new["backfill"] = true.into();
    let path = format!("{STREAMS}/{}", text(&by.post(STREAMS, new).created()["id"]));
    let is_settled = |seen: &Value| seen["failures"] != 0 || seen["lag_entries"] == 0;
    let seen = eventually(|| Some(by.get(&path).ok()).filter(is_settled));
    by.delete(path).no_content();
    seen["last_error"].as_str().unwrap_or_default().to_owned()
}

#[test]
#[ignore = "needs Python and OpenSSL"]
fn a_stream_trusts_only_the_authority_or_the_certificate_that_it_names() {
    let app = TestApp::with_loopback("standard");
    let (olga, ours, other) = (app.acme(), Authority::new("ours"), Authority::new("other"));
    let (named, misnamed) = (ours.issue("127.0.0.1"), ours.issue("logs.example.com"));
    for (kind, scheme, token) in [("splunk", "https", Some("token")), ("syslog", "tls", None)] {
        let [(_one, at_named), (_other, at_misnamed)] =
            [&named, &misnamed].map(|one| listen(one, &[scheme]));
        for (address, field, value, error) in [
            (&at_named, "ca_certificate", None, &*named.fingerprint()),
            (&at_named, "ca_certificate", Some(ours.0.pem()), ""),
            (&at_named, "ca_certificate", Some(other.0.pem() + &ours.0.pem()), ""),
            (&at_named, "ca_certificate", Some(other.0.pem()), "authority"),
            (&at_misnamed, "ca_certificate", Some(ours.0.pem()), "another host"),
            (&at_misnamed, "certificate_sha256", Some(misnamed.fingerprint()), ""),
            (&at_named, "certificate_sha256", Some(misnamed.fingerprint()), "another certificate"),
        ] {
            let url = format!("{scheme}://{address}");
            let seen =
                outcome(&olga, json!({"kind": kind, "url": url, "token": token, field: value}));
            assert!(
                seen.contains(error) && seen.is_empty() == error.is_empty(),
                "{kind} {error}: {seen}"
            );
        }
    }
}

#[test]
#[ignore = "needs Python and OpenSSL"]
fn a_default_certificate_is_pinned_from_the_error_that_shows_it() {
    let app = TestApp::with_loopback("standard");
    let (olga, browser) = (app.acme(), app.browser_of("olga"));
    let default = Authority::new("SplunkCommonCA").issue_version_1("SplunkServerDefaultCert");
    for options in [&["https"][..], &["https", "--tls-1-2"]] {
        let (_splunk, address) = listen(&default, options);
        let url = format!("https://{address}");
        let path = super::stream(&olga, "splunk", &url, Some("token"));
        wait_for_value(&olga, &path, "/failures", 1);
        browser.get("/app/orgs/acme/log-streams").shows(200, &default.fingerprint());

        let edit = format!("{}/edit", path.replace("/v1/", "/app/"));
        let pinned = format!("url={url}&token=&certificate_sha256={}", default.fingerprint());
        browser.post(&edit, &pinned).location();
        let stored = wait_for_value(&olga, &path, "/lag_entries", 0)["certificate_sha256"].take();
        assert_eq!(stored, default.fingerprint().replace(':', "").to_lowercase());
        browser.get(&edit).shows(200, text(&stored));
        let log = app.log(ACME);
        assert!(
            log.iter().any(|entry| entry["changes"]["after"]["certificate_sha256"] == stored),
            "{log:?}"
        );
        olga.delete(path).no_content();
    }
}

#[test]
#[ignore = "needs OpenSSL"]
fn what_a_stream_trusts_is_checked_when_it_is_saved() {
    let (app, ours) = (TestApp::with_loopback("standard"), Authority::new("ours").0);
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (olga, address) = (app.acme(), listener.local_addr().unwrap());
    let (pem, fingerprint) = (ours.pem(), ours.fingerprint());
    let with_key = pem.clone() + &std::fs::read_to_string(ours.key()).unwrap();
    for (scheme, authority, pin, cause) in [
        ("tls", Some("nonsense"), None, "BEGIN CERTIFICATE"),
        ("tls", Some(&*pem.replacen("MII", "AAA", 1)), None, "BEGIN CERTIFICATE"),
        ("tls", Some(&*with_key), None, "private key"),
        ("tls", Some(&*pem.repeat(100)), None, "KiB"),
        ("tls", None, Some(&fingerprint[..59]), "SHA-256"),
        ("tls", Some(&*pem), Some(&*fingerprint), "not both"),
        ("tcp", None, Some(&*fingerprint), "doesn't use TLS"),
    ] {
        let url = format!("{scheme}://{address}");
        let new = json!({"kind": "syslog", "url": url, "ca_certificate": authority, "certificate_sha256": pin});
        let refused = olga.post(STREAMS, new);
        assert!(
            refused.status >= 400 && text(&refused.body["detail"]).contains(cause),
            "{refused:?}"
        );
    }

    let new = json!({"kind": "syslog", "url": format!("tls://{address}"), "ca_certificate": pem});
    let path = format!("{STREAMS}/{}", text(&olga.post(STREAMS, new).created()["id"]));
    assert_eq!(olga.patch(&path, json!({"enabled": false})).ok()["ca_certificate"], pem.trim());
    let plain = format!("tcp://{address}");
    olga.patch(&path, json!({"url": plain})).problem_naming(422, "invalid", "doesn't use TLS");
    let cleared = olga.patch(&path, json!({"url": plain, "ca_certificate": null})).ok();
    assert_eq!(cleared["ca_certificate"], Value::Null);
}
