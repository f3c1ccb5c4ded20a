//! Each preset's demo, and the commands on its page in the docs.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use orgward_core::model::presets;
use tempfile::TempDir;

use crate::support::*;

struct Demo {
    printed: Vec<String>,
    folder: TempDir,
    _process: Running,
}

impl Demo {
    fn of(model: &str) -> Demo {
        let folder = TempDir::new().unwrap();
        let mut command =
            orgward(folder.path(), &["demo", "--model", model, "--listen", "127.0.0.1:0"]);
        command.env("TMPDIR", folder.path()).args(["--log-level", "error"]).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let _process = Running::adopt(child);
        Demo {
            printed: lines.take_while(|line| !line.contains("Ctrl-C")).collect(),
            folder,
            _process,
        }
    }

    fn line(&self, start: &str) -> &str {
        let found = self.printed.iter().find(|line| line.starts_with(start));
        found.unwrap_or_else(|| panic!("no {start:?} in {:#?}", self.printed))
    }

    /// Runs a script after the printed `export` line, and returns its output.
    fn run(&self, script: &str) -> String {
        let script = format!("{}\n{script}", self.line("export "));
        let mut shell = Command::new("bash");
        shell.args(["-eo", "pipefail", "-c", &script]).current_dir(self.folder.path());
        succeeds(shell.env("no_proxy", "*").env_remove("AS").env_remove("KEY"))
    }

    /// Tries the printed `curl` line, the key and every account. Returns the rows that list the
    /// people.
    fn try_out(&self) -> Vec<String> {
        assert_eq!(self.run(self.line("curl ")).parse::<Value>().unwrap()["allowed"], true);
        let last_word = |start| self.line(start).rsplit(' ').next().unwrap();
        let backend = Client::new(last_word("Orgward is serving")).bearer(last_word("System key:"));
        if self.printed.iter().any(|line| line.starts_with("Key of")) {
            assert_eq!(
                backend.post("/v1/keys/verify", json!({"key": last_word("Key of")})).ok()["valid"],
                true
            );
        }
        let words = self.printed.iter().flat_map(|line| line.split([' ', ':']));
        for email in words.filter(|word| word.contains('@')) {
            let login = json!({"email": email, "password": last_word("Their password:")});
            backend.anonymous().post("/v1/auth/login", login).ok();
        }
        let rows = self.printed.iter().filter(|line| line.starts_with("  ") && line.contains('@'));
        rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    }
}

pub fn docs(page: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(page)).unwrap()
}

/// A page's commands, which are all of its `sh` blocks but the one that starts the demo.
fn commands_of(page: &str) -> String {
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    blocks.filter(|block| !block.starts_with("orgward ")).collect()
}

#[test]
#[ignore = "needs curl and jq"]
fn each_preset_has_a_demo_that_works_and_a_page_whose_commands_print_what_it_says() {
    for name in presets::ALL.iter().map(|preset| preset.name) {
        let path = format!("docs/start/presets/{name}.md");
        assert!(docs("README.md").contains(&format!("[`{name}`]({path})")), "{name}");
        let (page, demo) = (docs(&path), Demo::of(name));
        assert!(page.contains(&format!("orgward demo --model {name}\n")));
        assert!(demo.try_out().len() >= 3, "{name}");

        let commands = commands_of(&page);
        let promised: Vec<_> =
            commands.lines().filter_map(|line| line.strip_prefix("# ")).collect();
        assert!(promised.len() >= 5, "{name}");
        assert_eq!(demo.run(&commands).lines().collect::<Vec<_>>(), promised, "{name}");
    }
}

#[test]
#[ignore = "needs curl"]
fn a_model_file_gets_a_small_company_from_its_roles() {
    let awkward = r#"
        plans = { small = { seats = 1 }, large = { seats = 4 } }
        permissions."what's:new" = {}
        org.keys = false
        org.roles = { "Head of IT" = { rank = 3, permissions = ["*"] }, "head-of-it" = { rank = 2 }, "(-)" = { rank = 1 } }
        project.roles = { lead = { rank = 2 }, helper = { rank = 1 } }"#;
    let rows = [
        "head-of-it head-of-it@acme.example Head of IT of acme",
        "head-of-it-2 head-of-it-2@acme.example head-of-it of acme",
        "user user@acme.example (-) of acme",
        "website-lead website-lead@acme.example (-) of acme, lead of website",
    ];
    let smallest = ["boss boss@acme.example boss of acme"];
    for (model, rows) in [(awkward, &rows[..]), ("project.roles.boss.rank = 1", &smallest)] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, model).unwrap();
        assert_eq!(Demo::of(file.path().to_str().unwrap()).try_out(), rows);
    }
    let refusal = fails(&mut orgward(Path::new("."), &["demo", "--model", "workspaec"]), 2);
    assert!(refusal.contains("did you mean `workspace`?"), "{refusal}");
}
