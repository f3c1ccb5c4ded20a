//! A large import against a small one, each into a new server.

use std::time::Instant;

use anyhow::ensure;
use serde_json::json;

use crate::load::median;
use crate::orgward;
use crate::process::CLIENT_CORE;

const SIZES: [usize; 2] = [10_000, 100_000];

pub fn run(rounds: u32) -> anyhow::Result<()> {
    let mut runs = [Vec::new(), Vec::new()];
    for _ in 0..rounds {
        for (size, runs) in SIZES.into_iter().zip(&mut runs) {
            runs.push(import(size)?);
        }
    }
    let seconds = |runs: &[(f64, f64)]| median(runs.iter().map(|run| run.0));
    println!("| Rows | Take | Of the small file's | The server's peak memory |\n|---|---|---|---|");
    for (size, own) in SIZES.into_iter().zip(&runs) {
        let peak = own.iter().map(|run| run.1).fold(0.0, f64::max);
        println!(
            "| {size} | {:.1} s | {:.1} | {peak:.0} MB |",
            seconds(own),
            seconds(own) / seconds(&runs[0])
        );
    }
    Ok(())
}

/// Returns the import's duration, and the server's peak memory.
fn import(size: usize) -> anyhow::Result<(f64, f64)> {
    let (server, file) = (orgward::start()?, tempfile::NamedTempFile::new()?);
    server.post("/v1/users", &json!({"external_id": "owner", "email": "owner@example.com"}))?;
    server.post("/v1/orgs", &json!({"name": "Acme", "external_id": "acme", "owner": "owner"}))?;
    let rows =
        (0..size).map(|at| format!("person-{at}@example.com,Person Number {at},member,user-{at}"));
    std::fs::write(
        &file,
        format!("email,name,role,external_id\n{}", rows.collect::<Vec<_>>().join("\n")),
    )?;

    let mut command = orgward::command(CLIENT_CORE)?;
    command
        .args(["import", "--org", "acme", "--url", &server.url, "--key", &server.key])
        .arg(file.path());
    let (started, output) = (Instant::now(), command.output()?);
    let seconds = started.elapsed().as_secs_f64();
    ensure!(
        output.stdout == format!("{size} added.\n").as_bytes(),
        "the import failed: {output:?}"
    );
    let last =
        json!({"user": format!("user-{}", size - 1), "permission": "data:read", "org": "acme"});
    ensure!(server.post("/v1/check", &last)?["allowed"] == true, "the last row is no member");
    Ok((seconds, server.memory("VmHWM")?))
}
