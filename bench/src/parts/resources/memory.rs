//! Memory while checks range over more resources than the cache holds.

use std::time::Instant;

use anyhow::Context;

use super::MODEL;
use super::shape::{Shape, verify_all};
use crate::orgward::Installation;
use crate::report::Row;
use crate::report::Target::AtMost;
use crate::report::Unit::{Count, Megabytes, PerSecond};

const CACHE_MIB: u32 = 64;

pub fn run(installation: &Installation, shape: Shape) -> anyhow::Result<Vec<Row>> {
    let bound = CACHE_MIB.to_string();
    let server = installation.serve(&[MODEL, ["--cache-mib", &bound]].concat())?;
    shape.question_on(1).ask(&server)?;
    let (before, started) = (server.memory("VmRSS")?, Instant::now());
    verify_all(&server, shape)?;
    let rate = shape.size as f64 / started.elapsed().as_secs_f64();
    let growth = server.memory("VmHWM")? - before;

    let request = server.agent.get(format!("{}/metrics", server.url));
    let mut answer = request.header("Authorization", format!("Bearer {}", server.key)).call()?;
    let metrics = answer.body_mut().read_to_string()?;
    let of_resources = |name| sum(&metrics, &format!("{name}{{cache=\"resources\"}}"));
    let (what, bound) = ("A check on every resource", f64::from(CACHE_MIB << 20) / 1e6);
    let megabytes = |measure, bytes: f64| Row::new(what, measure, Megabytes, bytes / 1e6);
    Ok(vec![
        Row::new(what, "resources in the cache", Count, of_resources("cache_entries")?)
            .beside("All resources", shape.size as f64),
        megabytes("their size", of_resources("cache_bytes")?)
            .beside("Their share of the bound", of_resources("cache_capacity_bytes")? / 1e6)
            .target(AtMost(1.0)),
        megabytes("size of the whole cache", sum(&metrics, "cache_bytes{")?)
            .beside("The bound", bound)
            .target(AtMost(1.0)),
        Row::new(what, "growth of memory", Megabytes, growth)
            .beside("The bound", bound)
            .target(AtMost(1.0)),
        Row::new(what, "rate in batches", PerSecond, rate),
    ])
}

/// Adds up the series whose name and labels start like this.
fn sum(metrics: &str, start: &str) -> anyhow::Result<f64> {
    let start = format!("orgward_{start}");
    let lines = metrics.lines().filter(|line| line.starts_with(&start));
    let values = lines.filter_map(|line| line.rsplit(' ').next()?.parse::<f64>().ok());
    values.reduce(|sum, value| sum + value).with_context(|| format!("no metric {start}"))
}
