//! Checks, lists, moves and memory in a tenant with a million resources and a million grants.

mod checks;
mod lists;
mod memory;
mod shape;
mod tree;

use clap::{Args, ValueEnum, value_parser};
use serde_json::json;

use self::shape::{ORG, Shape};
use crate::load::Pace;
use crate::orgward::Installation;
use crate::peers::Postgres;
use crate::report::Row;
use crate::sample::SMALL;
use crate::seed;

const MODEL: [&str; 2] = ["--model", "full"];
const REFERENCE: Shape = Shape { size: 1000 };

#[derive(Args, Clone, Copy, Debug)]
pub struct Options {
    /// The number of resources in the large tenant, in thousands
    #[arg(long, default_value_t = 1000, value_parser = value_parser!(u32).range(1..))]
    thousands: u32,
    /// Measure only this
    #[arg(long)]
    only: Option<Step>,
    /// Measure only the lists, on PostgreSQL
    #[arg(long, conflicts_with = "only")]
    postgres: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Step {
    Checks,
    Lists,
    Memory,
    /// Moving and deleting. It comes last, since it deletes half of the tenant
    Tree,
}

pub fn run(options: Options, pace: Pace) -> anyhow::Result<Vec<Row>> {
    let shape = Shape { size: options.thousands as usize * 1000 };
    let large = install(shape)?;
    if options.postgres {
        return lists_on_postgres(large, shape, pace);
    }
    seed::sample(&large, SMALL)?;
    let mut rows = Vec::new();
    for step in Step::value_variants() {
        if options.only.is_some_and(|only| only != *step) {
            continue;
        }
        eprintln!("Measuring: resources, {step:?}");
        rows.extend(match step {
            Step::Checks => checks::run(&large.serve(&MODEL)?, shape, pace)?,
            Step::Lists => lists::run([&large, &install(REFERENCE)?], shape, pace)?,
            Step::Memory => memory::run(&large, shape)?,
            Step::Tree => tree::run(&large, shape, pace)?,
        });
    }
    Ok(rows)
}

fn lists_on_postgres(large: Installation, shape: Shape, pace: Pace) -> anyhow::Result<Vec<Row>> {
    let databases = [Postgres::create()?, Postgres::create()?];
    let large = large.move_to_postgres(&databases[0].url)?;
    let small = install(REFERENCE)?.move_to_postgres(&databases[1].url)?;
    databases.iter().try_for_each(Postgres::vacuum)?;
    lists::run([&large, &small], shape, pace)
}

fn install(shape: Shape) -> anyhow::Result<Installation> {
    let installation = Installation::new(None)?;
    let server = installation.serve(&MODEL)?;
    server.post("/v1/users", &json!({"external_id": "owner", "email": "owner@example.com"}))?;
    server.post("/v1/orgs", &json!({"name": ORG, "external_id": ORG, "owner": "owner"}))?;
    drop(server);
    seed::members(&installation, ORG, shape.members())?;
    seed::resources(&installation, ORG, shape.resources())?;
    Ok(installation)
}
