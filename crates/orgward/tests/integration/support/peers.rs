//! Other people's implementations, from PyPI. `scripts/test` installs them.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use orgward::app::Settings;
use orgward::platform::mail::MailServer;
use serde_json::Value;

use super::{TestApp, postgres_if_chosen, skip, text};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Runs a script of `tests/peers`.
pub fn python(script: &str) -> Option<Command> {
    let Some(python) = std::env::var_os("ORGWARD_TEST_PYTHON") else {
        skip("it needs Python packages, which scripts/test installs");
        return None;
    };
    let mut command = Command::new(python);
    command
        .arg(format!("{}/tests/peers/{script}", env!("CARGO_MANIFEST_DIR")))
        .env("no_proxy", "*");
    Some(command)
}

/// Gives a script JSON on its standard input, and returns the JSON that it prints.
#[track_caller]
pub fn ask_python(script: &mut Command, input: &Value) -> Value {
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.to_string().as_bytes()).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}

/// A program that `scripts/test` installs beside the Python packages, or on the system.
pub fn program(name: &str) -> Option<Command> {
    let beside = std::path::Path::new(python("")?.get_program()).with_file_name(name);
    Some(Command::new(if beside.exists() { beside } else { name.into() }))
}

pub fn has_curl() -> bool {
    Command::new("curl").arg("--version").output().inspect_err(|_| skip("it needs curl")).is_ok()
}

pub fn has_jq() -> bool {
    Command::new("jq").arg("--version").output().inspect_err(|_| skip("it needs jq")).is_ok()
}

/// Asks again until there is an answer, for what the server does in the background.
#[track_caller]
pub fn eventually<T>(mut ask: impl FnMut() -> Option<T>) -> T {
    let pause = Duration::from_millis(20);
    let mut answers = (0..PATIENCE.as_millis() / pause.as_millis()).filter_map(|_| {
        let answer = ask();
        if answer.is_none() {
            std::thread::sleep(pause);
        }
        answer
    });
    answers.next().expect("it never happened")
}

/// An SMTP listener.
pub struct Mailbox {
    child: Child,
    pub port: u16,
    lines: Receiver<String>,
    unread: Vec<Value>,
}

impl Mailbox {
    pub fn or_skip(options: &[&str]) -> Option<Mailbox> {
        let mut mailbox = Mailbox::down(options)?;
        mailbox.come_up();
        Some(mailbox)
    }

    /// It has its port, and refuses connections.
    pub fn down(options: &[&str]) -> Option<Mailbox> {
        let mut command = python("smtp_server.py")?;
        command.args(options).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let (printed, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            printed.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let port = lines.recv_timeout(PATIENCE).unwrap().parse().unwrap();
        Some(Mailbox { child, port, lines, unread: Vec::new() })
    }

    pub fn come_up(&mut self) {
        writeln!(self.child.stdin.as_ref().unwrap()).unwrap();
        self.lines.recv_timeout(PATIENCE).unwrap();
    }

    pub fn url(&self) -> String {
        format!("smtp://127.0.0.1:{}", self.port)
    }

    /// A server that has this as the platform's mail server, and lets tenants use loopback.
    pub fn app(&self, model: &str) -> TestApp {
        let server = MailServer {
            url: self.url().parse().unwrap(),
            from: "App <app@example.com>".parse().unwrap(),
        };
        let allowed_targets = vec!["127.0.0.1".parse().unwrap()];
        let settings =
            Settings { mail_server: Some(server), allowed_targets, ..Settings::default() };
        TestApp::start(model, settings, postgres_if_chosen())
    }

    /// Waits for a message to `<name>@example.com` with this in its subject.
    #[track_caller]
    pub fn message(&mut self, name: &str, subject: &str) -> Value {
        let fits = |mail: &Value| {
            mail["recipients"][0] == format!("{name}@example.com")
                && text(&mail["subject"]).contains(subject)
        };
        loop {
            if let Some(at) = self.unread.iter().position(fits) {
                return self.unread.remove(at);
            }
            let line = self.lines.recv_timeout(PATIENCE);
            let line =
                line.unwrap_or_else(|_| panic!("no mail for {name}, only {:?}", self.unread));
            self.unread.push(serde_json::from_str(&line).unwrap());
        }
    }

    /// The token of such a message's link, which both of its parts must have.
    #[track_caller]
    pub fn token(&mut self, name: &str, subject: &str) -> String {
        let mail = self.message(name, subject);
        let link = text(&mail["plain"]).lines().find(|line| line.starts_with("http")).unwrap();
        assert!(text(&mail["html"]).contains(&format!("href=\"{link}\"")), "{mail}");
        link.rsplit(['/', '=']).next().unwrap().to_owned()
    }

    /// Whether a message has come that no test has asked for.
    pub fn has_unread(&mut self) -> bool {
        !self.unread.is_empty() || self.lines.try_recv().is_ok()
    }
}

impl Drop for Mailbox {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
