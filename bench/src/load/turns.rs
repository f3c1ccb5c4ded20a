//! Measures the compared servers alternately, so that a slow spell of the machine affects them all.
//! A turn is one measurement of one server, and a round is one turn for each server.

/// Enough for caches to fill, and for a JIT compiler to do its work.
const WARM_UP_SECONDS: u32 = 2;

#[derive(Clone, Copy)]
pub struct Pace {
    pub seconds: u32,
    pub rounds: u32,
}

/// The results of one turn.
#[derive(Clone, Copy)]
pub struct Figures {
    pub requests: u64,
    pub per_second: f64,
    pub p99_ms: f64,
    /// The server's CPU time per request.
    pub cpu_micros: f64,
}

/// Runs one measurement for the given number of seconds.
type Turn<'a> = &'a mut dyn FnMut(u32) -> anyhow::Result<Figures>;

/// Returns each contender's figures for every round, after a warm-up that isn't counted.
pub fn in_turns<const N: usize>(
    pace: Pace,
    mut contenders: [Turn<'_>; N],
) -> anyhow::Result<[Vec<Figures>; N]> {
    for turn in &mut contenders {
        turn(pace.seconds.min(WARM_UP_SECONDS))?;
    }
    let mut measured = [const { Vec::new() }; N];
    for _ in 0..pace.rounds {
        for (turn, rounds) in contenders.iter_mut().zip(&mut measured) {
            rounds.push(turn(pace.seconds)?);
        }
    }
    Ok(measured)
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
