//! The real binary, as a user runs it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::support::*;

/// A data folder that no server has used, and on PostgreSQL an unused database too.
struct Fresh(TempDir, Option<Postgres>);

impl Fresh {
    fn new() -> Fresh {
        Fresh(TempDir::new().unwrap(), is_on_postgres().then(Postgres::empty))
    }

    fn run(&self, args: &[&str]) -> Command {
        let mut command = orgward(self.0.path(), args);
        command.envs(self.1.as_ref().map(|database| ("ORGWARD_DATABASE_URL", &database.url)));
        command
    }

    fn system_key(&self) -> String {
        succeeds(&mut self.run(&["system-key", "create", "--name", "backend"]))
            .trim_end()
            .to_owned()
    }

    fn serve(&self) -> Running {
        Running::serve(&mut self.run(&["serve"]))
    }
}

#[test]
#[ignore = "needs curl"]
fn the_demo_prints_a_curl_line_that_works_and_leaves_nothing_behind() {
    let folder = TempDir::new().unwrap();
    let mut command = orgward(folder.path(), &["demo", "--listen", "127.0.0.1:0"]);
    let mut child = command
        .env("TMPDIR", folder.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let demo = Running::adopt(child);
    let curl = lines.find(|line| line.starts_with("curl ")).unwrap();
    let answer = succeeds(Command::new("sh").args(["-c", &curl]).env("no_proxy", "*"));
    assert_eq!(serde_json::from_str::<Value>(&answer).unwrap()["allowed"], true);
    demo.signal("INT");
    assert!(demo.finish().0.success());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn system_keys_are_made_and_revoked_beside_a_running_server() {
    let site = Fresh::new();
    let early = site.system_key();
    let server = site.serve();
    let late = site.system_key();
    let [early, late] = [early, late].map(|key| Client::new(&server.url).bearer(&key));
    early.get("/v1/users").ok();
    late.get("/v1/users").ok();

    let listed: Value =
        serde_json::from_str(&succeeds(&mut site.run(&["system-key", "list", "--json"]))).unwrap();
    succeeds(&mut site.run(&["system-key", "revoke", text(&listed[0]["id"])]));
    early.get("/v1/users").problem(401, "unauthorized");
    assert_eq!(late.get("/v1/audit").ok()["data"][0]["actor"]["type"], "operator");
    assert!(
        fails(&mut site.run(&["system-key", "revoke", "nothing"]), 1)
            .contains("No such system key")
    );
}

#[test]
fn the_master_key_is_private_and_no_other_starts_the_server() {
    use std::os::unix::fs::PermissionsExt;
    let site = Fresh::new();
    site.system_key();
    let file = site.0.path().join("orgward-data/master.key");
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let right = std::fs::read_to_string(&file).unwrap();
    std::fs::remove_file(&file).unwrap();

    assert!(fails(&mut site.run(&["serve"]), 1).contains("needs its master key"));
    assert!(!file.exists());
    let with = |key: &str| {
        let mut command = site.run(&["serve"]);
        command.env("ORGWARD_MASTER_KEY", key);
        command
    };
    assert!(fails(&mut with(&format!("{}=", "A".repeat(43))), 1).contains("wrong master key"));
    assert!(fails(&mut with("short"), 1).contains("32 bytes in base64"));
    Client::new(&Running::serve(&mut with(&right)).url).get("/readyz").ok();
}

#[test]
fn a_second_server_on_one_sqlite_folder_is_refused() {
    let site = Fresh(TempDir::new().unwrap(), None);
    let _first = site.serve();
    assert!(
        fails(&mut site.run(&["serve", "--listen", "127.0.0.1:0"]), 1)
            .contains("server is running")
    );
}

#[test]
fn shutdown_answers_the_open_request_and_the_log_holds_ids_but_no_secrets() {
    let site = Fresh::new();
    let key = site.system_key();
    let server = Running::serve(&mut site.run(&["serve", "--log-level", "debug"]));
    let backend = Client::new(&server.url).bearer(&key);
    let id = backend.get("/v1/users/private@example.com").headers["x-request-id"].clone();
    backend.post("/v1/keys/verify", json!({"key": "ow_guessed_secret"})).ok();

    let address = server.url.strip_prefix("http://").unwrap();
    let body = r#"{"email":"pat@example.com"}"#;
    let mut open = TcpStream::connect(address).unwrap();
    let headers = format!(
        "Authorization: Bearer {key}\r\nContent-Type: application/json\r\nContent-Length: {}",
        body.len()
    );
    write!(open, "POST /v1/users HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\n{headers}\r\n\r\n")
        .unwrap();
    open.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    server.signal("TERM");
    while TcpStream::connect(address).is_ok() {}
    open.write_all(body.as_bytes()).unwrap();
    assert!(std::io::read_to_string(open).unwrap().starts_with("HTTP/1.1 201"));

    let (status, log) = server.finish();
    assert!(status.success());
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["request_id"] == id.to_str().unwrap()).unwrap();
    assert_eq!((&line["route"], &line["status"]), (&json!("/v1/users/{user}"), &json!(404)));
    assert!(
        [&key, "ow_guessed_secret", "@example.com"].iter().all(|private| !log.contains(private)),
        "{log}"
    );
}

#[test]
fn a_bad_database_url_is_explained_without_its_password() {
    let folder = TempDir::new().unwrap();
    for url in ["mysql://u:hunter2@127.0.0.1/db", "postgres://u:hunter2@127.0.0.1:notaport/db"] {
        let message = fails(&mut orgward(folder.path(), &["serve", "--database-url", url]), 1);
        assert!(message.contains("postgres://") && !message.contains("hunter2"), "{message}");
    }
}

#[test]
fn the_model_commands_show_check_and_tabulate() {
    let folder = TempDir::new().unwrap();
    let model = |args: &[&str]| orgward(folder.path(), &[&["model"], args].concat());
    assert_eq!(succeeds(&mut model(&["list"])).lines().count(), 7);
    let shown = succeeds(&mut model(&["show", "operator"]));
    std::fs::write(folder.path().join("mine.toml"), &shown).unwrap();
    assert!(succeeds(&mut model(&["check", "mine.toml"])).contains("is valid"));
    let matrix = succeeds(&mut model(&["matrix", "mine.toml"]));
    let retry = matrix.lines().find(|line| line.starts_with("tasks:retry")).unwrap();
    assert_eq!(
        retry.split_whitespace().collect::<Vec<_>>(),
        ["tasks:retry", "-", "yes", "yes", "yes"]
    );
    let json: Value =
        serde_json::from_str(&succeeds(&mut model(&["matrix", "operator", "--json"]))).unwrap();
    assert_eq!(json[0]["roles"][3]["name"], "owner");

    std::fs::write(folder.path().join("mine.toml"), shown.replace("[\"viewer\"]", "[\"veiwer\"]"))
        .unwrap();
    let message = fails(&mut model(&["check", "mine.toml"]), 1);
    assert!(
        message.contains("mine.toml:28:") && message.contains("did you mean `viewer`?"),
        "{message}"
    );
    assert!(fails(&mut model(&["show", "operater"]), 2).contains("did you mean `operator`?"));
    fails(&mut model(&["frobnicate"]), 2);
}

#[test]
fn bash_completes_commands_and_flags() {
    let folder = TempDir::new().unwrap();
    let script = succeeds(&mut orgward(folder.path(), &["completions", "bash"]));
    std::fs::write(folder.path().join("complete.bash"), script).unwrap();
    let ask = "source complete.bash; COMP_WORDS=(orgward serve --red); COMP_CWORD=2
        _orgward orgward --red serve; echo $COMPREPLY";
    assert_eq!(
        succeeds(Command::new("bash").args(["-c", ask]).current_dir(folder.path())),
        "--redis-url\n"
    );
}

#[test]
fn the_model_commands_show_resource_roles_and_who_reaches_restricted_resources() {
    let folder = TempDir::new().unwrap();
    let model = |args: &[&str]| succeeds(&mut orgward(folder.path(), &[&["model"], args].concat()));
    let admins = "restricted resources: org `admin`, org `owner`, project `admin`";
    assert!(model(&["check", "full"]).trim_end().ends_with(admins));
    let matrix = model(&["matrix", "full"]);
    let last_table = matrix.rsplit("\n\n").next().unwrap().split_whitespace();
    let words = Vec::from_iter(last_table).join(" ");
    assert!(words.starts_with("Document viewer editor owner resources:write - - yes"), "{words}");
    let tables: Value = serde_json::from_str(&model(&["matrix", "full", "--json"])).unwrap();
    assert_eq!(tables[3]["parents"], json!(["folder"]));
    assert_eq!(tables[3]["roles"][0]["public"], true);
}
