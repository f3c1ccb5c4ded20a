//! A database of the benchmark's own, on the server that `scripts/with-postgres` provides.

use std::process::Command;

use anyhow::Context;
use uuid::Uuid;

use super::note_version;
use crate::process::output_of;

/// Dropping this value drops the database.
pub struct Postgres {
    pub url: String,
    server_url: String,
    name: String,
}

impl Postgres {
    pub fn create() -> anyhow::Result<Postgres> {
        let server_url = std::env::var("ORGWARD_TEST_POSTGRES_URL")
            .context("no ORGWARD_TEST_POSTGRES_URL: use bench/run")?;
        let (address, options) =
            server_url.split_at(server_url.find('?').unwrap_or(server_url.len()));
        let (host, _) = address
            .rsplit_once('/')
            .filter(|(host, _)| host.contains("//"))
            .context("ORGWARD_TEST_POSTGRES_URL must name a database")?;
        let name = format!("orgward_bench_{}", Uuid::new_v4().simple());
        let version = psql(&server_url, "SHOW server_version")?;
        note_version("PostgreSQL", version.split(' ').next().unwrap_or_default());
        psql(&server_url, &format!("CREATE DATABASE {name}"))?;
        Ok(Postgres { url: format!("{host}/{name}{options}"), server_url, name })
    }

    /// Vacuums now, so that autovacuum doesn't start in the middle of a measurement.
    pub fn vacuum(&self) -> anyhow::Result<()> {
        psql(&self.url, "VACUUM ANALYZE").map(drop)
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        _ = psql(&self.server_url, &format!("DROP DATABASE {} WITH (FORCE)", self.name));
    }
}

fn psql(url: &str, statement: &str) -> anyhow::Result<String> {
    let mut psql = Command::new("psql");
    output_of(psql.args([
        "--no-psqlrc",
        "--no-align",
        "--tuples-only",
        "--command",
        statement,
        url,
    ]))
}
