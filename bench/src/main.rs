//! Measures Orgward beside its peers in one run. `docs/internals/benchmarks.md` has the method.

mod floor;
mod load;
mod orgward;
mod parts;
mod peers;
mod process;
mod report;
mod sample;
mod seed;
mod server;

use std::path::PathBuf;

use anyhow::Context;
use clap::{Parser, Subcommand, value_parser};

use crate::load::Pace;
use crate::report::Row;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Measures Orgward beside its peers. With no command, runs every part from `checks` to `flood`.
#[derive(Parser)]
struct Cli {
    /// How long each measurement lasts
    #[arg(long, global = true, default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    seconds: u32,
    /// How often each measurement is repeated. The median is reported
    #[arg(long, global = true, default_value_t = 3, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// The number of organizations, of 10 members each, in `million`
    #[arg(long, global = true, default_value_t = 100_000, value_parser = value_parser!(u32).range(2..))]
    orgs: u32,
    /// The number of members of the large tenant in `large-tenant`
    #[arg(long, global = true, default_value_t = 100_000, value_parser = value_parser!(u32).range(2..))]
    members: u32,
    /// Write the table's chart to this file too, as SVG
    #[arg(long, global = true, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Part(Part),
    /// Checks with and without a flood of sign-ins
    SignIns,
    /// The members page in a tenant of 100,000, and in one of 10
    Pages,
    /// Exporting and verifying a log of a million entries, and one of 100,000
    Audit,
    /// Importing 100,000 rows, and 10,000
    Import,
    /// A quiet tenant's checks, sign-ins and writes, beside each heavy request of another tenant
    Neighbors(parts::neighbors::Options),
    /// Serve the bare-HTTP baseline
    #[command(hide = true)]
    Floor,
}

/// A measurement that adds rows to the table.
#[derive(Clone, Copy, Debug, Subcommand)]
enum Part {
    /// Checks on SQLite, against the bare-HTTP floor and Cerbos
    Checks,
    /// Key verifications with a rate limit, against the floor and Better Auth
    Keys,
    /// Key verifications with the limit in Redis, against the limit in memory
    Redis,
    /// Batches of 100 checks, against a floor that reads and writes the same JSON
    Batch,
    /// Checks on PostgreSQL, against Cerbos
    Postgres,
    /// Role changes, against Better Auth
    RoleChanges,
    /// Checks among a million memberships, against 10,000
    Million,
    /// Writes in a tenant of 100,000, against one of 10
    LargeTenant,
    /// Checks with and without a flood of role changes
    Flood,
    /// Checks, lists, moves and memory in a tenant with a million resources
    Resources(parts::resources::Options),
}

const WHOLE_TABLE: [Part; 9] = [
    Part::Checks,
    Part::Keys,
    Part::Redis,
    Part::Batch,
    Part::Postgres,
    Part::RoleChanges,
    Part::Million,
    Part::LargeTenant,
    Part::Flood,
];

fn main() -> anyhow::Result<()> {
    let cli = Cli::parse();
    match cli.command {
        None => tabulate(&cli, &WHOLE_TABLE),
        Some(Command::Part(part)) => tabulate(&cli, &[part]),
        Some(Command::SignIns) => parts::sign_ins::run(cli.seconds, cli.rounds),
        Some(Command::Pages) => parts::pages::run(),
        Some(Command::Audit) => parts::audit::run(cli.rounds),
        Some(Command::Import) => parts::import::run(cli.rounds),
        Some(Command::Neighbors(options)) => {
            parts::neighbors::run(&options, Pace { seconds: cli.seconds, rounds: cli.rounds })
        }
        Some(Command::Floor) => floor::serve(),
    }
}

fn tabulate(cli: &Cli, parts: &[Part]) -> anyhow::Result<()> {
    let (pace, mut rows) = (Pace { seconds: cli.seconds, rounds: cli.rounds }, Vec::new());
    let outcome = parts.iter().try_for_each(|&part| {
        eprintln!("Measuring: {part:?}");
        rows.extend(measure(cli, part, pace).with_context(|| format!("{part:?} failed"))?);
        anyhow::Ok(())
    });
    // Prints the rows so far even after a failure, since they took minutes to measure.
    if !rows.is_empty() {
        report::print(&rows, pace)?;
    }
    outcome?;
    cli.chart.as_deref().map_or(Ok(()), |file| report::write_svg(&rows, file))
}

fn measure(cli: &Cli, part: Part, pace: Pace) -> anyhow::Result<Vec<Row>> {
    match part {
        Part::Checks => parts::checks::run(pace),
        Part::Keys => parts::keys::run(pace),
        Part::Redis => parts::keys::run_with_redis(pace),
        Part::Batch => parts::batch::run(pace),
        Part::Postgres => parts::checks::run_on_postgres(pace),
        Part::RoleChanges => parts::role_changes::run(pace),
        Part::Million => parts::million::run(pace, cli.orgs as usize),
        Part::LargeTenant => parts::large_tenant::run(pace, cli.members as usize),
        Part::Flood => parts::flood::run(pace),
        Part::Resources(options) => parts::resources::run(options, pace),
    }
}
