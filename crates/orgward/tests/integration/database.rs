//! The rules of the database layer, and every static SQL statement in the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use orgward_platform::db::{CACHED_TABLES, Database, Invalidation, params, statement};
use orgward_platform::error::Result;
use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::support::{Postgres, postgres_if_chosen, source};

/// Runs a test on a migrated database of the engine under test.
fn with_database(test: impl AsyncFnOnce(&Database)) {
    let (postgres, folder) = (postgres_if_chosen(), TempDir::new().unwrap());
    Runtime::new().unwrap().block_on(async {
        let db = match &postgres {
            Some(postgres) => Database::postgres(&postgres.url).await.unwrap(),
            None => Database::sqlite(&folder.path().join("test.db")).await.unwrap(),
        };
        test(&db).await;
        db.close().await;
    });
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T>, cause: &str) {
    let error = outcome.err().expect("it was not refused").to_string();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn a_reader_refuses_a_statement_that_writes_also_inside_a_transaction() {
    with_database(async |db| {
        let sql = "INSERT INTO settings (name, value) VALUES ('a', 'b') RETURNING name";
        assert_refused(db.readers().all::<String>(sql, Vec::new()).await, "a reader can't run");
        let inside = db.transact(async |conn| conn.all::<String>(sql, Vec::new()).await);
        assert_refused(inside.await, "a reader can't run");
        assert!(!db.readers().exists("SELECT 1 FROM settings", Vec::new()).await.unwrap());
    });
}

#[test]
fn the_database_itself_keeps_the_readers_connections_read_only() {
    with_database(async |db| {
        let sql = match db.readers().is_postgres() {
            true => "SELECT current_setting('transaction_read_only') = 'on'",
            false => "SELECT query_only FROM pragma_query_only()",
        };
        for readers in [db.readers(), db.cache_readers()] {
            assert!(readers.one::<bool>(sql, Vec::new()).await.unwrap());
        }
    });
}

#[test]
fn a_write_to_cached_data_must_name_what_it_invalidates() {
    with_database(async |db| {
        let execute =
            async |sql| db.transact(async move |conn| conn.execute(sql, Vec::new()).await).await;
        assert_refused(execute("UPDATE memberships SET role = 'owner'").await, "is cached");
        assert_refused(execute("DELETE FROM sessions").await, "is cached");
        assert_refused(
            execute("UPDATE api_keys SET last_used_at = 1, revoked_at = NULL").await,
            "is cached",
        );
        assert_eq!(execute("UPDATE api_keys SET last_used_at = 1").await.unwrap(), 0);

        let unpublished = db.transact(async |conn| {
            conn.execute_invalidating("DELETE FROM sessions", Vec::new(), [Invalidation::Model])
                .await
        });
        assert_refused(unpublished.await, "outside the write path");
    });
}

#[test]
fn the_list_of_cached_tables_matches_what_the_cache_loads() {
    let is_loader = |file: &Path| {
        let path = file.to_str().unwrap();
        ["access/facts/", "access/policies_and_secrets.rs", "cache/names.rs"]
            .iter()
            .any(|part| path.contains(part))
    };
    let mut loaded = BTreeSet::new();
    for (file, sql) in statements().into_iter().filter(|(file, _)| is_loader(file)) {
        let words: Vec<_> = statement::words(&sql).collect();
        for pair in
            words.windows(2).filter(|pair| ["FROM", "JOIN"].contains(&pair[0]) && pair[1] != "(")
        {
            let ignored = CACHED_TABLES
                .iter()
                .filter(|(table, _)| *table == pair[1])
                .flat_map(|(_, ignored)| *ignored);
            for column in ignored {
                assert!(!words.contains(column), "{} loads `{column}`", file.display());
            }
            if !words.windows(2).any(|defined| defined == ["RECURSIVE", pair[1]]) {
                loaded.insert(pair[1].to_owned());
            }
        }
    }
    assert_eq!(loaded, CACHED_TABLES.iter().map(|(table, _)| table.to_string()).collect());
}

#[test]
fn the_database_can_prepare_every_static_statement() {
    with_database(async |db| {
        let is_postgres = db.readers().is_postgres();
        let (mut prepared, mut faults) = (0, Vec::new());
        for (file, sql) in statements().into_iter().filter(|(_, sql)| !sql.contains('{')) {
            let is_for = |marks: &[&str]| marks.iter().any(|mark| sql.contains(mark));
            let is_for_other_engine = match is_postgres {
                true => is_for(&["sqlite_", "pragma_"]),
                false => is_for(&["pg_", "to_regclass", "gen_random_uuid", "index_horizon"]),
            };
            if !is_for_other_engine {
                prepared += 1;
                if let Err(error) = db.prepare(numbered(&sql)).await {
                    faults.push(format!("{}: {error}\n{sql}", file.display()));
                }
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n\n"));
        assert!(prepared > 250, "only {prepared} statements were found");
        assert_refused(
            db.prepare("SELECT no_such FROM users WHERE $1 IS NULL".into()).await,
            "no_such",
        );
    });
}

/// Numbers the `?` parameters of a statement that is written for `Select`.
fn numbered(sql: &str) -> String {
    let mut pieces = sql.split('?');
    let first = pieces.next().unwrap().to_owned();
    pieces.zip(1..).fold(first, |sql, (piece, number)| format!("{sql}${number}{piece}"))
}

/// Every string literal of the server that is SQL, with its file's constants filled in.
fn statements() -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for (file, source) in source::of_crates(&["orgward-platform", "orgward-server"]) {
        let literal = |from: usize| source[from..].split('"').nth(1).unwrap_or_default();
        let constants: BTreeMap<_, _> = source
            .match_indices("const ")
            .filter_map(|(at, _)| {
                let (name, rest) = source[at + 6..].split_once(": ")?;
                rest.starts_with("&str =").then(|| (format!("{{{name}}}"), literal(at)))
            })
            .collect();
        for (at, _) in source.match_indices('"') {
            let starts = ["SELECT ", "INSERT INTO ", "UPDATE ", "DELETE FROM ", "WITH ", "{"];
            if starts.iter().any(|start| source[at + 1..].trim_start().starts_with(start)) {
                let sql =
                    constants.iter().fold(literal(at).trim().to_owned(), |sql, (name, text)| {
                        sql.replace(name, text)
                    });
                found.extend(
                    starts[..5]
                        .iter()
                        .any(|start| sql.starts_with(start))
                        .then(|| (file.clone(), sql)),
                );
            }
        }
    }
    found
}

#[test]
fn a_clash_of_primary_keys_is_a_conflict() {
    with_database(async |db| {
        let insert = "INSERT INTO settings (name, value) VALUES ('a', 'b'), ('a', 'c')";
        let clash = db.transact(async move |conn| conn.execute(insert, Vec::new()).await).await;
        assert_eq!(clash.unwrap_err().code, orgward_platform::error::Code::AlreadyExists);
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_readers_query_is_never_planned_for_an_average_tenant() {
    let postgres = Postgres::migrated();
    Runtime::new().unwrap().block_on(async {
        let db = Database::postgres(&postgres.url).await.unwrap();
        for _ in 0..20 {
            let select = "SELECT value FROM settings WHERE name = $1";
            db.readers().exists(select, params!["a"]).await.unwrap();
        }
        let plans = "SELECT generic_plans FROM pg_prepared_statements WHERE statement LIKE '%settings WHERE%$1'";
        assert_eq!(db.readers().all::<i64>(plans, Vec::new()).await.unwrap(), [0]);
        db.close().await;
    });
}
