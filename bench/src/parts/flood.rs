//! Checks while a flood of role changes goes to the same organizations, on the same core.

use super::role_changes::Changes;
use crate::load::{Load, Pace, in_turns, median};
use crate::report::Unit::PerSecond;
use crate::report::{Comparison, P99, RATE, Row};
use crate::{orgward, sample};

pub fn run(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let server = orgward::start()?;
    sample::load(&server)?;

    sample::verify_answers(&server)?;
    let (checks, mut write_rates) = (Load::cycle(&server, sample::checks())?, Vec::new());
    let mut in_flood = |seconds| {
        let changes = Changes::prepare(&server)?;
        let (checked, written) = std::thread::scope(|scope| {
            let flood = scope.spawn(|| changes.load.measure(seconds));
            (checks.measure(seconds), flood.join().expect("the flood panicked"))
        });
        let written = written?;
        changes.verify(written.requests)?;
        write_rates.push(written.per_second);
        checked
    };
    let [calm, flooded] = in_turns(pace, [&mut |seconds| checks.measure(seconds), &mut in_flood])?;
    sample::verify_answers(&server)?;

    let what = "Check in a flood of role changes";
    let comparison = Comparison::new(what, &flooded, "No flood", &calm);
    let after_warm_up = write_rates.into_iter().skip(1);
    Ok(vec![
        comparison.row(RATE),
        comparison.row(P99),
        Row::new(what, "rate of the role changes", PerSecond, median(after_warm_up)),
    ])
}
