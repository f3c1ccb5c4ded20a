//! Versioned migrations, applied in one transaction.

mod addresses;
pub mod removals;

use futures_util::future::LocalBoxFuture;
use orgward_core::chain::Digest;

use super::{Reader, params};
use crate::db::Writer;
use crate::error::{Error, Result};

/// SQL for both engines, followed by SQL for each engine. A released migration is never edited.
struct Migration {
    name: &'static str,
    shared: &'static str,
    sqlite: &'static str,
    postgres: &'static str,
    /// Runs after the SQL, and rewrites what SQL can't.
    then: Option<Rewrite>,
}

type Rewrite = fn(&Writer) -> LocalBoxFuture<'_, Result<()>>;

macro_rules! migration {
    ($name:literal) => {
        Migration {
            name: $name,
            shared: include_str!(concat!("../../../migrations/", $name, ".sql")),
            sqlite: "",
            postgres: "",
            then: None,
        }
    };
    ($name:literal, with_engine_files) => {
        Migration {
            sqlite: include_str!(concat!("../../../migrations/", $name, ".sqlite.sql")),
            postgres: include_str!(concat!("../../../migrations/", $name, ".postgres.sql")),
            ..migration!($name)
        }
    };
}

pub const SCHEMA_VERSION: usize = MIGRATIONS.len();

const MIGRATIONS: &[Migration] = &[
    migration!("0001_schema", with_engine_files),
    migration!("0002_fence"),
    migration!("0003_plan_requests"),
    migration!("0004_form_submissions"),
    migration!("0005_sso_identities"),
    migration!("0006_sso_untested_changes"),
    Migration {
        then: Some(|conn| Box::pin(addresses::rewrite(conn))),
        ..migration!("0007_normal_addresses")
    },
    migration!("0008_invitee_names"),
    migration!("0009_stream_trust"),
    migration!("0010_nested_groups"),
    migration!("0011_expiry"),
    migration!("0012_resources"),
    migration!("0013_access_requests"),
    migration!("0014_session_methods"),
    migration!("0015_social"),
    migration!("0016_email_codes"),
    migration!("0017_passkeys"),
    migration!("0018_sign_in_rules"),
    Migration { then: Some(|conn| Box::pin(removals::fill(conn))), ..migration!("0019_joining") },
    migration!("0020_sso_groups"),
    migration!("0021_setup_links"),
];

/// An encoded `Invalidation::Model`. It makes every running node check the schema and the model
/// again before it answers a request.
pub const MODEL_INVALIDATION: &[u8; 17] = b"m\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";

/// Nodes that start together migrate one at a time, and wait however long that takes. The lock's
/// number spells "orgward".
const POSTGRES_LOCK: &str =
    "SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock(31369511124955748)";

const LEDGER: &str = "CREATE TABLE IF NOT EXISTS migrations (
    version BIGINT NOT NULL PRIMARY KEY, name TEXT NOT NULL, checksum BYTEA NOT NULL)";

/// A digest of all migrations. The tests name their template database after it.
pub fn fingerprint() -> Digest {
    let texts = MIGRATIONS.iter().flat_map(|one| [one.name, one.shared, one.sqlite, one.postgres]);
    Digest::of(texts.collect::<Vec<_>>().join("\0"))
}

/// How many migrations have been applied to the database. Zero for a new database.
pub async fn applied(conn: &Reader) -> Result<usize> {
    let has_ledger = match conn.is_postgres() {
        true => "SELECT 1 WHERE to_regclass('migrations') IS NOT NULL",
        false => "SELECT 1 FROM sqlite_schema WHERE name = 'migrations'",
    };
    if !conn.exists(has_ledger, params![]).await? {
        return Ok(0);
    }
    Ok(conn.one::<u32>("SELECT COUNT(*) FROM migrations", params![]).await? as usize)
}

/// For the few queries that run before an older release's database is migrated.
pub async fn has_applied(conn: &Reader, name: &str) -> Result<bool> {
    let at = MIGRATIONS.iter().position(|migration| migration.name == name);
    Ok(at.ok_or_else(|| Error::internal("no such migration"))? < applied(conn).await?)
}

pub(super) async fn run(conn: &Writer) -> Result<()> {
    if conn.is_postgres() {
        conn.script(POSTGRES_LOCK).await?;
    }
    conn.script(LEDGER).await?;
    let select = "SELECT checksum FROM migrations ORDER BY version";
    let applied: Vec<Digest> = conn.all(select, params![]).await?;
    if applied.len() > MIGRATIONS.len() {
        return Err(Error::internal(format_args!(
            "the database is from a newer Orgward (schema {}; this one knows {}): upgrade Orgward",
            applied.len(),
            MIGRATIONS.len()
        )));
    }
    for (at, migration) in MIGRATIONS.iter().enumerate() {
        let own = if conn.is_postgres() { migration.postgres } else { migration.sqlite };
        // A checkout on Windows may have changed the line ends.
        let checksum = Digest::of([migration.shared, own].concat().replace('\r', ""));
        match applied.get(at) {
            Some(recorded) if *recorded == checksum => {}
            Some(_) => {
                let name = migration.name;
                let cause =
                    format!("the database was made by a build with another migration {name}");
                return Err(Error::internal(cause));
            }
            None => {
                conn.script(migration.shared).await?;
                conn.script(own).await?;
                if let Some(rewrite) = migration.then {
                    rewrite(conn).await?;
                }
                let insert = "INSERT INTO migrations (version, name, checksum) VALUES ($1, $2, $3)";
                conn.execute(insert, params![at as i64 + 1, migration.name, checksum]).await?;
            }
        }
    }
    if conn.is_postgres() && (1..SCHEMA_VERSION).contains(&applied.len()) {
        let announce = "INSERT INTO index_notices (id, notices) VALUES (gen_random_uuid(), $1)";
        conn.execute(announce, params![MODEL_INVALIDATION.to_vec()]).await?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::MIGRATIONS;

    /// The names that follow a keyword.
    fn named_after(keyword: &str, sql: &str) -> Vec<String> {
        let words = sql.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
        let words = words.replace("if exists ", "").replace('"', "");
        let name = |rest: &str| rest.split([' ', '(', ';']).next().map(str::to_owned);
        words.split(keyword).skip(1).filter_map(name).collect()
    }

    fn dropped_and_referred_to(sql: &str) -> Vec<String> {
        let (mut dropped, referred) =
            (named_after("drop table ", sql), named_after("references ", sql));
        dropped.retain(|table| referred.contains(table));
        dropped
    }

    /// Migrations run with foreign keys on, so on SQLite, dropping a table would also delete the
    /// rows that refer to it.
    #[test]
    fn no_migration_drops_a_table_that_another_refers_to() {
        let all = MIGRATIONS.iter().flat_map(|one| [one.shared, one.sqlite, one.postgres]);
        let all = all.collect::<Vec<_>>().join("\n");
        assert_eq!(dropped_and_referred_to(&all), [""; 0]);
        let rebuild = format!("{all} DROP TABLE IF EXISTS spaces; DROP TABLE ledger;");
        assert_eq!(dropped_and_referred_to(&rebuild), ["spaces"]);
    }
}
