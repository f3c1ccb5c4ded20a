//! A quiet tenant's checks, sign-ins and writes, while another tenant sends many of one heavy
//! request at once.

mod floods;
mod noisy;
mod quiet;
mod wire;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use clap::{Args, value_parser};

use self::floods::Flood;
use self::noisy::Noisy;
use crate::load::{Pace, median};
use crate::orgward::Installation;
use crate::peers::Postgres;

/// The most that the p99 of checks, of sign-ins and of writes may grow, as a multiple of the usual.
const MOST_RATIOS: [f64; 3] = [5.0, 10.0, 10.0];
const MOST_GROWTH_MB: f64 = 100.0;
/// The limit on requests is off, so that a flood can't be answered cheaply with 429. The proxy's
/// header gives each tenant's people their own address.
const SETTINGS: [&str; 4] = ["--api-rate-limit", "0", "--trusted-proxy", "127.0.0.1"];

#[derive(Args)]
pub struct Options {
    /// Use PostgreSQL instead of SQLite
    #[arg(long)]
    postgres: bool,
    /// The noisy tenant's number of projects. It has 20 members for each
    #[arg(long, default_value_t = 1000, value_parser = value_parser!(u32).range(10..=1000))]
    projects: u32,
    /// Measure only the floods whose name contains this text
    #[arg(long, default_value = "")]
    only: String,
}

struct Round {
    /// The p99 of the quiet tenant's checks, sign-ins and writes, in milliseconds.
    calm: [f64; 3],
    flooded: [f64; 3],
    answers_per_second: f64,
    growth_mb: f64,
}

pub fn run(options: &Options, pace: Pace) -> anyhow::Result<()> {
    let postgres = options.postgres.then(Postgres::create).transpose()?;
    let installation = Installation::new(postgres.as_ref().map(|database| &*database.url))?;
    let server = installation.serve_on_all_cores(&SETTINGS)?;
    quiet::load(&server)?;
    let noisy = Noisy::load(&server, options.projects as usize)?;
    drop(server);
    postgres.as_ref().map(Postgres::vacuum).transpose()?;

    println!(
        "| The noisy tenant's requests | Answered a second | Checks | Sign-ins | Writes | Growth | Outcome |"
    );
    println!("|---|---|---|---|---|---|---|");
    for flood in floods::ALL.iter().filter(|flood| flood.name.contains(&options.only)) {
        let rounds = (0..pace.rounds).map(|_| round(&installation, &noisy, flood, pace));
        let rounds = rounds.collect::<anyhow::Result<Vec<_>>>().context(flood.name)?;
        println!("{}", line(flood, &rounds));
    }
    Ok(())
}

/// Each round has a new server, so that its memory and its throttles start afresh.
fn round(
    installation: &Installation,
    noisy: &Noisy,
    flood: &Flood,
    pace: Pace,
) -> anyhow::Result<Round> {
    let server = installation.serve_on_all_cores(&SETTINGS)?;
    let (token, length) = (noisy.sign_in(&server)?, Duration::from_secs(pace.seconds.into()));
    let probes = quiet::Probes::prepare(&server)?;
    probes.measure(Duration::from_millis(500))?;
    let calm = probes.measure(length)?;

    let script = |client| {
        let requests = (flood.requests)(noisy, client).into_iter();
        Vec::from_iter(requests.map(|request| server.render(&noisy.as_owner(request, &token))))
    };
    let scripts = Vec::from_iter((0..flood.at_once).map(script));
    let (stop, before, started) = (AtomicBool::new(false), server.memory("VmRSS")?, Instant::now());
    let (flooded, answered) = std::thread::scope(|scope| {
        let clients =
            scripts.iter().map(|script| scope.spawn(|| flood.send(&server.url, script, &stop)));
        let clients = Vec::from_iter(clients);
        let flooded = probes.measure(length);
        stop.store(true, Ordering::Relaxed);
        let answered = clients.into_iter().map(|client| client.join().expect("a client panicked"));
        (flooded, answered.sum::<anyhow::Result<u32>>())
    });
    let answered = answered?;
    ensure!(answered > 0 || flood.is_slow, "the noisy tenant got no answer");
    Ok(Round {
        calm,
        flooded: flooded?,
        answers_per_second: f64::from(answered) / started.elapsed().as_secs_f64(),
        growth_mb: server.memory("VmHWM")? - before,
    })
}

fn line(flood: &Flood, rounds: &[Round]) -> String {
    let of = |figure: &dyn Fn(&Round) -> f64| median(rounds.iter().map(figure));
    let ratios = [0, 1, 2].map(|at| of(&|round| round.flooded[at] / round.calm[at]));
    let [checks, sign_ins, writes] =
        [0, 1, 2].map(|at| format!("{:.1} ms, {:.1}×", of(&|round| round.flooded[at]), ratios[at]));
    let (rate, growth) = (of(&|round| round.answers_per_second), of(&|round| round.growth_mb));
    let is_met = growth < MOST_GROWTH_MB
        && ratios.iter().zip(MOST_RATIOS).all(|(ratio, most)| *ratio <= most);
    let (Flood { name, at_once, .. }, outcome) = (flood, if is_met { "met" } else { "**missed**" });
    format!(
        "| {at_once} × {name} | {rate:.1} | {checks} | {sign_ins} | {writes} | {growth:.0} MB | {outcome} |"
    )
}
