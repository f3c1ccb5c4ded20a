//! Checks spread evenly over a million memberships, against the small sample.

use std::time::Instant;

use crate::load::{Figures, Load, Pace, in_turns, median};
use crate::orgward::Installation;
use crate::report::Target::{AtLeast, Under};
use crate::report::Unit::{Megabytes, Millis, PerSecond};
use crate::report::{CPU, Comparison, RATE, Row, grouped};
use crate::sample::{SMALL, Sample};
use crate::seed;
use crate::server::Server;

pub fn run(pace: Pace, orgs: usize) -> anyhow::Result<Vec<Row>> {
    let sample = Sample { orgs };
    let (installation, mut small) = (install(sample)?, Asker::start(&install(SMALL)?, SMALL)?);

    let (mut ready_ms, mut cold_rates, mut peak) = (Vec::new(), Vec::new(), 0.0_f64);
    for _ in 0..pace.rounds {
        let started = Instant::now();
        let mut cold = Asker::start(&installation, sample)?;
        ready_ms.push(started.elapsed().as_secs_f64() * 1e3);
        cold_rates.push(cold.measure(pace.seconds)?.per_second);
        peak = peak.max(cold.server.memory("VmHWM")?);
    }

    let mut large = Asker::start(&installation, sample)?;
    sample.verify_batches(&large.server)?;
    SMALL.verify_batches(&small.server)?;
    let [smalls, larges] = in_turns(
        pace,
        [&mut |seconds| small.measure(seconds), &mut |seconds| large.measure(seconds)],
    )?;
    peak = peak.max(large.server.memory("VmHWM")?);

    let [what, peer] = [sample, SMALL]
        .map(|sample| format!("{} memberships", grouped(sample.memberships() as f64)));
    let comparison = Comparison::new(&what, &larges, &peer, &smalls);
    Ok(vec![
        comparison.row(RATE).target(AtLeast(0.8)),
        comparison.row(CPU),
        Row::new(&what, "rate with a cold cache", PerSecond, median(cold_rates.into_iter())),
        Row::new(&what, "peak memory", Megabytes, peak).target(Under(400.0)),
        Row::new(&what, "start to first answer", Millis, median(ready_ms.into_iter()))
            .target(Under(1000.0)),
    ])
}

fn install(sample: Sample) -> anyhow::Result<Installation> {
    let installation = Installation::new(None)?;
    seed::sample(&installation, sample)?;
    Ok(installation)
}

/// Each turn continues where the last one stopped. Otherwise a server that cached only the first
/// questions would look as fast as one that cached them all.
struct Asker {
    server: Server,
    sample: Sample,
    asked: usize,
}

impl Asker {
    /// Returns once the server has correctly allowed a check. A denial would prove nothing, since a
    /// server that found no data would deny too.
    fn start(installation: &Installation, sample: Sample) -> anyhow::Result<Asker> {
        let server = installation.serve(&[])?;
        let mut allowed =
            (0..).map(|at| sample.question(at)).filter(|question| question.is_allowed());
        allowed.next().expect("the range has no end").ask(&server)?;
        Ok(Asker { server, sample, asked: 0 })
    }

    fn measure(&mut self, seconds: u32) -> anyhow::Result<Figures> {
        let figures = Load::generate(&self.server, self.sample, self.asked)?.measure(seconds)?;
        self.asked += figures.requests as usize;
        Ok(figures)
    }
}
