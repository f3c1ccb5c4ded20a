//! Third-party implementations from PyPI, which `scripts/test` installs.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use super::required;

/// Only a failing test waits this long.
pub(super) const TIMEOUT: Duration = Duration::from_secs(60);

/// Runs a script of `tests/peers`.
pub fn python(script: &str) -> Command {
    let mut command = Command::new(required("ORGWARD_TEST_PYTHON"));
    command
        .arg(format!("{}/tests/peers/{script}", env!("CARGO_MANIFEST_DIR")))
        .env("no_proxy", "*");
    command
}

/// Gives a script JSON on its standard input, and returns the JSON that it prints.
#[track_caller]
pub fn ask_python(script: &mut Command, input: &Value) -> Value {
    let mut child = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.to_string().as_bytes()).unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}

/// A program that `scripts/test` installs beside the Python packages, or on the system.
pub fn program(name: &str) -> Command {
    let python = std::env::var_os("ORGWARD_TEST_PYTHON");
    let beside = python.map(|python| Path::new(&python).with_file_name(name));
    let on_path = std::env::var_os("PATH").unwrap_or_default();
    let on_path = std::env::split_paths(&on_path).map(|folder| folder.join(name));
    let found = beside.into_iter().chain(on_path).find(|path| path.exists());
    Command::new(found.unwrap_or_else(|| panic!("this test needs {name}: run scripts/test")))
}

/// The folder with third-party sample files.
pub fn interop_data() -> PathBuf {
    required("ORGWARD_INTEROP_DATA").into()
}

/// Polls until `ask` returns a value, to wait for the server's background work.
#[track_caller]
pub fn eventually<T>(mut ask: impl FnMut() -> Option<T>) -> T {
    let pause = Duration::from_millis(20);
    let mut answers = (0..TIMEOUT.as_millis() / pause.as_millis()).filter_map(|_| {
        let answer = ask();
        if answer.is_none() {
            std::thread::sleep(pause);
        }
        answer
    });
    answers.next().expect("it never happened")
}
