//! Warm checks on documents at depth 10, against plain checks and Cerbos.

use super::shape::Shape;
use crate::load::{Load, Pace, in_parallel, in_turns};
use crate::peers::Cerbos;
use crate::report::Target::AtLeast;
use crate::report::{CPU, Comparison, RATE, Row};
use crate::sample::{self, SMALL};
use crate::server::{Request, Server};

/// As many as the plain checks have.
const QUESTIONS: usize = 10_000;

pub fn run(server: &Server, shape: Shape, pace: Pace) -> anyhow::Result<Vec<Row>> {
    let cerbos = Cerbos::start()?;
    let verify_ours = || verify(server, shape).and_then(|()| SMALL.verify_batches(server));

    verify_ours()?;
    cerbos.verify_answers()?;
    let without_resource =
        (0..QUESTIONS).map(|at| Request::post("/v1/check", &shape.deep_question(at).plain_json()));
    let (deep, bare) = (load(server, shape)?, Load::cycle(server, without_resource)?);
    let (plain, to_cerbos) = (Load::cycle(server, sample::checks())?, cerbos.checks()?);
    let [plains, deeps, bares, theirs] = in_turns(
        pace,
        [
            &mut |seconds| plain.measure(seconds),
            &mut |seconds| deep.measure(seconds),
            &mut |seconds| bare.measure(seconds),
            &mut |seconds| to_cerbos.measure(seconds),
        ],
    )?;
    verify_ours()?;

    let with = |peer, theirs| Comparison::new("Check at depth 10", &deeps, peer, theirs);
    Ok(vec![
        with("Plain check", &plains).row(RATE).target(AtLeast(0.8)),
        with("The same without its resource", &bares).row(RATE),
        with("Cerbos", &theirs).row(RATE).target(AtLeast(20.0)),
        with("Plain check", &plains).row(CPU),
    ])
}

pub fn load(server: &Server, shape: Shape) -> anyhow::Result<Load<'_>> {
    let checks =
        (0..QUESTIONS).map(|at| Request::post("/v1/check", &shape.deep_question(at).json()));
    Load::cycle(server, checks)
}

/// Asks each question of the load, which also warms the cache.
pub fn verify(server: &Server, shape: Shape) -> anyhow::Result<()> {
    in_parallel(QUESTIONS, |at| shape.deep_question(at).ask(server))
}
