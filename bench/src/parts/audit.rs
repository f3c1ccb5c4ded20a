//! Exporting and verifying a long audit log against a shorter one.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::ensure;
use serde_json::{Value, json};

use crate::load::{in_parallel, median};
use crate::orgward;
use crate::process::{SERVER_CORE, memory_of};
use crate::server::Server;

const SIZES: [usize; 2] = [100_000, 1_000_000];

pub fn run(rounds: u32) -> anyhow::Result<()> {
    let (server, folder) = (orgward::start()?, tempfile::tempdir()?);
    let keys = folder.path().join("keys");
    download(&server, "/v1/audit/keys", &mut File::create(&keys)?)?;
    server.post("/v1/users", &json!({"external_id": "owner", "email": "owner@example.com"}))?;
    eprintln!("Loading the logs");
    SIZES.into_iter().try_for_each(|size| load_log(&server, size))?;

    let (route, file) = (
        |size| format!("/v1/orgs/of-{size}/audit/export"),
        |size| folder.path().join(format!("{size}.jsonl")),
    );
    let mut megabytes = Vec::new();
    for size in SIZES {
        let mut export = File::create(file(size))?;
        megabytes.push(download(&server, &route(size), &mut export)? / 1_000_000);
        export.sync_all()?;
    }
    // The sizes alternate and the export is discarded, so that neither a slow spell of the machine
    // nor the client's disk affects the result.
    let (mut rates, mut verifiers_peak) = (SIZES.map(|_| [Vec::new(), Vec::new()]), 0.0_f64);
    for _ in 0..rounds {
        for (size, [exported, verified]) in SIZES.into_iter().zip(&mut rates) {
            let started = Instant::now();
            download(&server, &route(size), &mut std::io::sink())?;
            exported.push(size as f64 / started.elapsed().as_secs_f64());
            let started = Instant::now();
            verifiers_peak = verifiers_peak.max(verify(&file(size), &keys, size)?);
            verified.push(size as f64 / started.elapsed().as_secs_f64());
        }
    }
    println!("| Entries | File | Exported a second | Verified a second |\n|---|---|---|---|");
    for ((size, megabytes), rates) in SIZES.into_iter().zip(megabytes).zip(rates) {
        let [exported, verified] = rates.map(|rates| median(rates.into_iter()));
        println!("| {size} | {megabytes} MB | {exported:.0} | {verified:.0} |");
    }
    println!(
        "\nPeak memory: the server {:.0} MB, the verifier {verifiers_peak:.0} MB",
        server.memory("VmHWM")?
    );
    Ok(())
}

fn load_log(server: &Server, size: usize) -> anyhow::Result<()> {
    let org = format!("of-{size}");
    server.post("/v1/orgs", &json!({"name": org, "external_id": org, "owner": "owner"}))?;
    // Creating the organization and adding its owner wrote the first two entries.
    in_parallel(size - 2, |number| {
        let changes =
            json!({"before": {"status": "draft"}, "after": {"status": "sent", "number": number}});
        let entry = json!({"action": "invoice.sent", "actor": "owner", "ip_address": "203.0.113.7", "changes": changes});
        server.post(&format!("/v1/orgs/{org}/audit"), &entry).map(drop)
    })
}

/// Returns the number of bytes received.
fn download(server: &Server, path: &str, to: &mut impl Write) -> anyhow::Result<u64> {
    let request = server.agent.get(format!("{}{path}", server.url));
    let answer = request.header("Authorization", format!("Bearer {}", server.key)).call()?;
    Ok(std::io::copy(&mut answer.into_body().into_reader(), to)?)
}

/// Returns the verifier's peak memory in MB.
fn verify(export: &Path, keys: &Path, entries: usize) -> anyhow::Result<f64> {
    let mut command = orgward::command(SERVER_CORE)?;
    command.args(["audit", "verify", "--json"]).arg(export).arg("--keys").arg(keys);
    let (mut verifier, mut peak) = (command.stdout(Stdio::piped()).spawn()?, 0.0);
    while verifier.try_wait()?.is_none() {
        peak = memory_of(&verifier, "VmHWM").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(10));
    }
    let found: Value = serde_json::from_slice(&verifier.wait_with_output()?.stdout)?;
    ensure!(found["valid"] == true && found["entries"] == entries, "not valid: {found}");
    Ok(peak)
}
