use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use orgward_server::app::Settings;

use crate::support::*;

const DOMAINS: &str = "/v1/orgs/acme/domains";

#[test]
#[ignore = "needs Python"]
fn a_domain_is_proved_by_its_record_and_belongs_to_one_tenant() {
    let mut script = python("dns_server.py");
    let mut dns = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(dns.stdout.take().unwrap()).lines();
    let dns_server = format!("127.0.0.1:{}", said.next().unwrap().unwrap()).parse().ok();
    let app = TestApp::start(
        "standard",
        Settings { dns_server, ..Settings::default() },
        postgres_if_chosen(),
    );
    let (olga, otto) = (app.acme(), app.tenant("/v1/orgs/other", "otto"));
    let ours = olga.post(DOMAINS, json!({"domain": " @Acme.Example. "})).created();
    let theirs = otto.post("/v1/orgs/other/domains", json!({"domain": "acme.example"})).created();
    let mut publish = |domain: &Value, value: &str| {
        writeln!(
            dns.stdin.as_ref().unwrap(),
            "{}. 60 IN TXT \"{value}\"",
            text(&domain["txt_name"])
        )
        .unwrap();
        said.next().unwrap().unwrap();
    };
    let verify = |by: &Client, org: &str| {
        by.send("POST", &format!("/v1/orgs/{org}/domains/acme.example/verify"), None)
    };

    verify(&olga, "acme").problem_naming(
        409,
        "domain_unproven",
        "no TXT record at _orgward-challenge.acme.example",
    );
    publish(&ours, "something else");
    verify(&olga, "acme").problem_naming(409, "domain_unproven", "another value");
    publish(&ours, text(&ours["txt_value"]));
    verify(&otto, "other").problem(409, "domain_unproven");
    assert_eq!(verify(&olga, "acme").ok()["verified"], true);
    publish(&theirs, text(&theirs["txt_value"]));
    verify(&otto, "other").problem(409, "domain_taken");
    olga.delete(format!("{DOMAINS}/acme.example")).no_content();
    verify(&otto, "other").ok();
    dns.wait().unwrap();
}

#[test]
fn only_the_backend_skips_the_dns_proof_and_only_for_a_valid_domain() {
    let app = TestApp::new();
    let olga = app.acme();
    olga.post(DOMAINS, json!({"domain": "acme.example", "verified": true}))
        .problem(403, "forbidden");
    for domain in [
        "",
        "com",
        "*.acme.example",
        "https://acme.example",
        "pat@acme.example",
        "10.0.0.1",
        "a%.example",
    ] {
        app.backend
            .post(DOMAINS, json!({"domain": domain, "verified": true}))
            .problem_naming(422, "invalid", "`domain`");
    }
    assert_eq!(
        olga.post(DOMAINS, json!({"domain": "b\u{fc}cher.example"})).created()["txt_name"],
        "_orgward-challenge.xn--bcher-kva.example"
    );
    app.add_verified_domain(ACME, "B\u{dc}CHER.example");
    assert_eq!(olga.get(DOMAINS).ok()["data"][0]["verified"], true);
}
