//! Real proxies with the shipped configurations, in front of a small app.

use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::process::Stdio;

use orgward_server::app::Settings;
use tempfile::TempDir;

use super::EXAMPLES;
use crate::support::*;

const NGINX: &[&str] = &["-p", ".", "-c", "nginx.conf", "-e", "stderr"];

/// Stops the proxy with SIGTERM when dropped, so that its worker processes end too.
struct Proxy(Option<Running>);

impl Drop for Proxy {
    fn drop(&mut self) {
        self.0.take().inspect(|proxy| proxy.signal("TERM")).map(Running::finish);
    }
}

/// `edits` are replacements in the shipped files.
fn guards_the_app(name: &str, args: &[&str], form: Option<&str>, edits: &[(&str, &str)]) {
    let (mut echo, mut proxy) = (python("echo_app.py"), program(name));
    let mut child = echo.stdout(Stdio::piped()).spawn().unwrap();
    let app_port = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let _echo = Running::adopt(child);
    let settings = Settings {
        trusted_proxies: vec!["127.0.0.1".parse().unwrap()],
        forward_auth_form: form.map(|form| form.parse().unwrap()),
        ..Settings::default()
    };
    let model = std::fs::read_to_string(format!("{EXAMPLES}/model.toml")).unwrap();
    let app = TestApp::start(&model, settings, postgres_if_chosen());

    // Otherwise only the three ports differ from what is shipped.
    let (folder, address) = (TempDir::new().unwrap(), format!("127.0.0.1:{}", free_port()));
    let port_of = |address: &str| address.rsplit(':').next().unwrap().to_owned();
    let ports =
        [("8000", port_of(&address)), ("8080", port_of(&app.backend.url)), ("3000", app_port)];
    for file in std::fs::read_dir(EXAMPLES).unwrap().map(Result::unwrap) {
        let shipped = std::fs::read_to_string(file.path()).unwrap();
        let edited = edits.iter().fold(shipped, |text, (from, to)| text.replace(from, to));
        let moved = ports.iter().fold(edited, |text, (from, to)| {
            text.replace(&format!("127.0.0.1:{from}"), &format!("127.0.0.1:{to}"))
                .replace(&format!("port_value: {from} "), &format!("port_value: {to} "))
        });
        std::fs::write(folder.path().join(file.file_name()), moved).unwrap();
    }
    proxy
        .args(args)
        .current_dir(&folder)
        .env("no_proxy", "*")
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    proxy.envs(["XDG_CONFIG_HOME", "XDG_DATA_HOME"].map(|name| (name, folder.path())));
    let _proxy = Proxy(Some(Running::adopt(proxy.spawn().unwrap())));
    let nobody = Client::new(&format!("http://{address}"));
    let tasks = "/projects/web/tasks";
    eventually(|| {
        (TcpStream::connect(&address).is_ok() && nobody.get(tasks).status == 401).then_some(())
    });

    let olga = app.tenant(WEB, "olga");
    let key = olga.key(WEB, &["tasks:read"]);
    let forger = [
        "Orgward-User",
        "Orgward-Key",
        "Orgward-Org",
        "Orgward-Project",
        "Orgward-Role",
        "Orgward_User",
    ]
    .iter()
    .fold(nobody.bearer(text(&key["secret"])), |client, name| client.header(name, "forged"));
    let identity = |seen: Value| -> Vec<String> {
        let headers = seen["headers"].as_array().unwrap().iter().map(text);
        headers.filter(|line| line.starts_with("orgward")).map(str::to_owned).collect()
    };
    let project = format!("orgward-project: {}", text(&key["space_id"]));
    assert_eq!(
        identity(forger.get(tasks).ok()),
        [format!("orgward-key: {}", text(&key["id"])), project.clone()]
    );
    let stripper = forger.header("Connection", "Orgward-Project");
    assert!(identity(stripper.get(tasks).ok()).contains(&project));
    let seen = app
        .sign_in_by_reset("olga")
        .at(&nobody.url)
        .post(format!("{tasks}/7/retry"), json!({"a": 1}))
        .ok();
    assert_eq!(seen["body"], r#"{"a":1}"#);
    assert_eq!(
        identity(seen),
        [
            project,
            "orgward-role: owner".into(),
            format!("orgward-user: {}", text(&key["created_by"]))
        ]
    );

    let preflight = nobody
        .header("Origin", "https://app.example")
        .header("Access-Control-Request-Method", "POST")
        .header("Orgward-User", "forged");
    assert!(identity(preflight.send("OPTIONS", &format!("{tasks}/7/retry"), None).ok()).is_empty());
    preflight.send("OPTIONS", tasks, None).expect(401);

    forger.get(format!("{tasks}?_method=DELETE")).expect(403);
    nobody.bearer("ow_web_guess").get(tasks).expect(401);
    let liar = forger.header("X-Forwarded-Method", "GET").header("X-Forwarded-Uri", tasks);
    liar.post(format!("{tasks}/7/retry"), json!({})).expect(403);
    let liar = forger
        .header("X-Original-Method", "GET")
        .header("X-Original-URL", &format!("http://a{tasks}"));
    liar.post(format!("{tasks}/7/retry"), json!({})).expect(403);
    let elsewhere = olga
        .post(
            format!("{WEB}/keys"),
            json!({"name": "k", "scopes": ["tasks:read"], "ip_allow": ["203.0.113.9"]}),
        )
        .created();
    app.holding(&elsewhere)
        .at(&nobody.url)
        .header("X-Forwarded-For", "203.0.113.9")
        .get(tasks)
        .expect(403);
    olga.patch(format!("{WEB}/quotas"), json!({"requests_per_minute": 3, "burst": 0})).ok();
    let limited = forger.get(tasks);
    assert_eq!((limited.status, limited.headers["retry-after"].to_str().unwrap()), (429, "60"));
    olga.patch(format!("{WEB}/billing"), json!({"budget": 0})).ok();
    forger.get(tasks).expect(402);
}

#[test]
#[ignore = "needs Python and nginx"]
fn nginx() {
    guards_the_app("nginx", NGINX, None, &[]);
}

/// ingress-nginx needs Kubernetes, so this is nginx with the two headers that it sets.
#[test]
#[ignore = "needs Python and nginx"]
fn nginx_as_ingress_nginx_configures_it() {
    let edits = [
        ("X-Forwarded-Method", "X-Original-Method"),
        ("X-Forwarded-Uri $request_uri", "X-Original-URL $scheme://$http_host$request_uri"),
    ];
    guards_the_app("nginx", NGINX, Some("original-url"), &edits);
}

#[test]
#[ignore = "needs Python and Caddy"]
fn caddy() {
    guards_the_app("caddy", &["run", "--config", "Caddyfile"], None, &[]);
}

#[test]
#[ignore = "needs Python and Traefik"]
fn traefik() {
    guards_the_app("traefik", &["--configFile=traefik.yml"], Some("forwarded"), &[]);
}

#[test]
#[ignore = "needs Python and Envoy"]
fn envoy() {
    let args = ["--config-path", "envoy.yaml", "--disable-hot-restart", "--concurrency", "1"];
    guards_the_app("envoy", &args, Some("path"), &[]);
}
