//! Describes the machine and the software that the figures were measured with.

use std::fs::read_to_string;

use anyhow::Context;

use crate::load::{CONNECTIONS, Pace};
use crate::process::{SERVER_CORE, output_of};
use crate::{orgward, peers};

pub fn describe(Pace { seconds, rounds }: Pace) -> anyhow::Result<String> {
    let (processors, memory) = (read_to_string("/proc/cpuinfo")?, read_to_string("/proc/meminfo")?);
    let processor = field(&processors, "model name").unwrap_or(std::env::consts::ARCH);
    let kib = field(&memory, "MemTotal").context("no memory figure")?.trim_end_matches(" kB");
    let gigabytes = kib.parse::<f64>()? * 1024.0 / 1e9;
    let cores = std::thread::available_parallelism()?;
    let kernel = read_to_string("/proc/sys/kernel/osrelease")?;
    let mut versions = vec![output_of(orgward::command(SERVER_CORE)?.arg("--version"))?];
    versions.extend(peers::versions());
    Ok(format!(
        "Machine: {processor}, {cores} cores, {gigabytes:.0} GB, Linux {}\n\
        Versions: {}\n\
        Method: one core a server, {CONNECTIONS} connections, medians of {rounds} × {seconds} s",
        kernel.trim(),
        versions.join(", "),
    ))
}

fn field<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim())
}
