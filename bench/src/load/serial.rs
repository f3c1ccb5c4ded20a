//! Times requests that are sent one at a time.

use std::time::{Duration, Instant};

use super::Figures;
use crate::server::Server;

/// Does the work once, and then again until the time is up.
pub fn one_at_a_time(
    server: &Server,
    time: Duration,
    mut work: impl FnMut() -> anyhow::Result<()>,
) -> anyhow::Result<Figures> {
    let cpu_before = server.process.cpu_seconds()?;
    let (started, mut times) = (Instant::now(), Vec::new());
    while times.is_empty() || started.elapsed() < time {
        let sent = Instant::now();
        work()?;
        times.push(sent.elapsed().as_secs_f64());
    }
    let (cpu, count) = (server.process.cpu_seconds()? - cpu_before, times.len());
    times.sort_by(f64::total_cmp);
    Ok(Figures {
        requests: count as u64,
        per_second: count as f64 / times.iter().sum::<f64>(),
        p99_ms: times[count * 99 / 100] * 1e3,
        cpu_micros: cpu / count as f64 * 1e6,
    })
}
