//! Installs the peers from npm, in the target folder.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Context;
use serde_json::Value;

use crate::process::{output_of, target_folder};

const LOCK: &str = include_str!("../../peers/package-lock.json");

/// Returns the folder that holds `node_modules`.
pub fn install() -> anyhow::Result<PathBuf> {
    let folder = target_folder()?.join("bench-peers");
    // This marker is written last, so that an interrupted installation is repeated.
    let installed = folder.join("node_modules/.installed");
    // A native module only works with the version of Node that it was built for.
    let wanted = node_version()? + LOCK;
    if !fs::read_to_string(&installed).is_ok_and(|found| found == wanted) {
        eprintln!("Installing the peers in {}", folder.display());
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("package.json"), include_str!("../../peers/package.json"))?;
        fs::write(folder.join("package-lock.json"), LOCK)?;
        let mut npm = Command::new("npm");
        // Otherwise better-sqlite3 downloads a binary that the lock file has no checksum for.
        npm.env("npm_config_build_from_source", "true");
        output_of(npm.args(["ci", "--no-audit", "--no-fund"]).current_dir(&folder))?;
        fs::write(installed, wanted)?;
    }
    Ok(folder)
}

pub fn version_of(package: &str) -> anyhow::Result<String> {
    let lock: Value = serde_json::from_str(LOCK)?;
    let version = lock["packages"][format!("node_modules/{package}")]["version"].as_str();
    Ok(version.with_context(|| format!("{package} is not in the lock file"))?.to_owned())
}

pub fn node_version() -> anyhow::Result<String> {
    output_of(Command::new("node").args(["--print", "process.versions.node"]))
}
