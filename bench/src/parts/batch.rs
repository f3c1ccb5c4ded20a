//! What a check in a batch costs beyond reading and writing its JSON.

use crate::load::{Figures, Load, Pace, in_turns, median};
use crate::report::Target::Under;
use crate::report::Unit::Micros;
use crate::report::{Comparison, Measure, Row};
use crate::sample::{self, BATCH, Question, SMALL, batch_request};
use crate::{floor, orgward};

const CPU_A_CHECK: Measure = Measure { name: "CPU per check", unit: Micros, of: cpu_a_check };

pub fn run(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let orgward = orgward::start()?;
    let floor = floor::start(&orgward.key)?;
    sample::load(&orgward)?;

    SMALL.verify_batches(&orgward)?;
    let batches =
        || (0..SMALL.batches()).map(|at| batch_request(SMALL.batch(at).iter().map(Question::json)));
    let (to_floor, to_orgward) =
        (Load::cycle(&floor, batches())?, Load::cycle(&orgward, batches())?);
    let [floors, ours] = in_turns(
        pace,
        [&mut |seconds| to_floor.measure(seconds), &mut |seconds| to_orgward.measure(seconds)],
    )?;
    SMALL.verify_batches(&orgward)?;

    let what = format!("A batch of {BATCH} checks");
    let beyond =
        ours.iter().zip(&floors).map(|(ours, floors)| cpu_a_check(ours) - cpu_a_check(floors));
    Ok(vec![
        Comparison::new(&what, &ours, "Floor", &floors).row(CPU_A_CHECK),
        Row::new(&what, "CPU per check beyond the floor", Micros, median(beyond))
            .target(Under(1.0)),
    ])
}

fn cpu_a_check(figures: &Figures) -> f64 {
    figures.cpu_micros / BATCH as f64
}
