mod actors;
mod entries;
mod exports;
mod review;
mod tampering;

use std::process::Command;

use crate::support::*;

/// Returns the lines of a tenant's export, or of the system's export if `space` is `/v1`.
pub fn export(client: &Client, space: &str) -> Vec<Value> {
    let body = client.get(format!("{space}/audit/export")).ok();
    text(&body).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn as_file(lines: &[Value]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}

/// An auditor's folder, with the public keys in it.
pub struct Auditor(tempfile::TempDir);

impl Auditor {
    pub fn of(client: &Client) -> Auditor {
        let auditor = Auditor(tempfile::tempdir().unwrap());
        auditor.save("keys", client.anonymous().get("/v1/audit/keys").ok().to_string());
        auditor
    }

    pub fn save(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn command(&self, content: impl AsRef<[u8]>) -> Command {
        self.save("export", content);
        orgward(self.0.path(), &["audit", "verify", "export", "--keys", "keys"])
    }

    /// Runs the verifier, and returns a verdict like `valid 7` or `altered 3`.
    pub fn verdict(&self, lines: &[Value], since: Option<&[Value]>) -> String {
        let mut command = self.command(as_file(lines));
        if let Some(earlier) = since {
            self.save("earlier", as_file(earlier));
            command.args(["--since", "earlier"]);
        }
        let output = command.arg("--json").output().unwrap();
        let found = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
        let verdict = in_short(&found);
        assert_eq!(output.status.code(), Some((!verdict.starts_with("valid")).into()));
        verdict
    }

    /// Like `verdict`, and asserts that the Python verifier agrees.
    pub fn agreed_verdict(&self, lines: &[Value], since: Option<&[Value]>) -> String {
        let ours = self.verdict(lines, since);
        let mut python = python("verify_export.py");
        python.current_dir(self.0.path()).args(["export", "keys"]).args(since.map(|_| "earlier"));
        let output = python.output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), ours, "{output:?}");
        ours
    }
}

pub fn in_short(found: &Value) -> String {
    match found["valid"].as_bool().unwrap() {
        true => format!("valid {}", found["entries"]),
        false => format!("{} {}", text(&found["fault"]["code"]), found["fault"]["seq"]),
    }
}

/// Adds an app-defined entry to the log of `acme`.
pub fn note(client: &Client, changes: Value) -> Value {
    client
        .post(format!("{ACME}/audit"), json!({"action": "report.exported", "changes": changes}))
        .created()
}
