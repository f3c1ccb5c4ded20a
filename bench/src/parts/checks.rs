//! Single checks against the floor and Cerbos.

use crate::load::{Load, Pace, in_turns};
use crate::orgward::{self, Installation};
use crate::peers::{Cerbos, Postgres};
use crate::report::Target::{AtLeast, AtMost};
use crate::report::Unit::Megabytes;
use crate::report::{CPU, Comparison, P99, RATE, Row};
use crate::{floor, sample};

pub fn run(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let (orgward, cerbos) = (orgward::start()?, Cerbos::start()?);
    let floor = floor::start(&orgward.key)?;
    sample::load(&orgward)?;
    let verify = || sample::verify_answers(&orgward).and_then(|()| cerbos.verify_answers());

    verify()?;
    let to_floor = Load::cycle(&floor, sample::checks())?;
    let (to_orgward, to_cerbos) = (Load::cycle(&orgward, sample::checks())?, cerbos.checks()?);
    let [floors, ours, theirs] = in_turns(
        pace,
        [
            &mut |seconds| to_floor.measure(seconds),
            &mut |seconds| to_orgward.measure(seconds),
            &mut |seconds| to_cerbos.measure(seconds),
        ],
    )?;
    verify()?;

    let what = "Check, SQLite";
    let with_floor = Comparison::new(what, &ours, "Floor", &floors);
    let with_cerbos = Comparison::new(what, &ours, "Cerbos", &theirs);
    let memory = Row::new(what, "memory", Megabytes, orgward.memory("VmRSS")?);
    Ok(vec![
        with_floor.row(RATE).target(AtLeast(0.7)),
        with_cerbos.row(RATE).target(AtLeast(20.0)),
        with_floor.row(CPU),
        with_cerbos.row(CPU),
        with_floor.row(P99).target(AtMost(2.0)),
        with_cerbos.row(P99),
        memory.clone().beside("Floor", floor.memory("VmRSS")?),
        memory.beside("Cerbos", cerbos.0.memory("VmRSS")?),
    ])
}

pub fn run_on_postgres(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let postgres = Postgres::create()?;
    let orgward = Installation::new(Some(&postgres.url))?.serve(&[])?;
    let cerbos = Cerbos::start()?;
    sample::load(&orgward)?;
    postgres.vacuum()?;
    let verify = || sample::verify_answers(&orgward).and_then(|()| cerbos.verify_answers());

    verify()?;
    let (to_orgward, to_cerbos) = (Load::cycle(&orgward, sample::checks())?, cerbos.checks()?);
    let [ours, theirs] = in_turns(
        pace,
        [&mut |seconds| to_orgward.measure(seconds), &mut |seconds| to_cerbos.measure(seconds)],
    )?;
    verify()?;

    let with_cerbos = Comparison::new("Check, PostgreSQL", &ours, "Cerbos", &theirs);
    Ok(vec![with_cerbos.row(RATE).target(AtLeast(8.0)), with_cerbos.row(CPU), with_cerbos.row(P99)])
}
