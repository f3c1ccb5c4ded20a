//! Finds out from a statement's text what it writes to.
//!
//! This guards against mistakes in Orgward's own SQL. It is not a general SQL parser.

/// One `INSERT`, `UPDATE` or `DELETE` within a statement.
#[derive(Debug, PartialEq)]
pub struct Write<'a> {
    pub table: &'a str,
    /// The columns that an `UPDATE` sets. `None` for inserts and deletes, which affect whole rows.
    pub columns: Option<Vec<&'a str>>,
}

/// Whether the statement is a query that changes no row. It may still lock rows.
pub fn is_read_only(sql: &str) -> bool {
    matches!(words(sql).next(), Some("SELECT" | "WITH")) && writes(sql).is_empty()
}

/// Every write in the statement, including those in a `WITH` clause.
pub fn writes(sql: &str) -> Vec<Write<'_>> {
    let mut found = Vec::new();
    let mut rest = words(sql);
    while let Some(word) = rest.next() {
        match word {
            "INSERT" | "DELETE" => {
                found.extend(rest.clone().nth(1).map(|table| Write { table, columns: None }));
            }
            "UPDATE" => {
                // `FOR UPDATE` and `ON CONFLICT DO UPDATE SET` have no table before a `SET`.
                let mut ahead = rest.clone();
                if let (Some(table), Some("SET")) = (ahead.next(), ahead.next()) {
                    found.push(Write { table, columns: Some(assigned_columns(ahead)) });
                }
            }
            _ => {}
        }
    }
    found
}

/// Reads a `SET` clause: its first word, and each word after a comma outside parentheses.
fn assigned_columns<'a>(mut clause: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut columns = Vec::from_iter(clause.next());
    let mut depth = 0;
    while let Some(word) = clause.next() {
        match word {
            "(" => depth += 1,
            ")" if depth > 0 => depth -= 1,
            "," if depth == 0 => columns.extend(clause.next()),
            ")" | "WHERE" | "FROM" | "RETURNING" if depth == 0 => break,
            _ => {}
        }
    }
    columns
}

/// Splits a statement into names and keywords, commas and parentheses.
pub fn words(sql: &str) -> impl Iterator<Item = &str> + Clone {
    let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut rest = sql;
    std::iter::from_fn(move || {
        let start = rest.bytes().position(|byte| is_name(&byte) || b"(),".contains(&byte))?;
        let length = rest[start..].bytes().take_while(is_name).count().max(1);
        let word;
        (word, rest) = rest[start..].split_at(length);
        Some(word)
    })
}

#[cfg(test)]
mod tests {
    use super::{Write, is_read_only, writes};

    #[test]
    fn a_query_is_read_only_even_if_it_locks_rows() {
        assert!(is_read_only("\n SELECT 1 FROM users WHERE id = $1 FOR NO KEY UPDATE"));
        assert!(is_read_only("WITH a AS (SELECT 1 FROM users FOR UPDATE SKIP LOCKED) SELECT 1"));
    }

    #[test]
    fn anything_else_is_not_read_only() {
        for sql in [
            "DELETE FROM users RETURNING id",
            "WITH gone AS (DELETE FROM users RETURNING id) SELECT id FROM gone",
            "WITH a AS (SELECT 1) UPDATE users SET email = ''",
            "DROP TABLE users",
            "delete from users",
        ] {
            assert!(!is_read_only(sql), "{sql}");
        }
    }

    #[test]
    fn an_update_names_its_columns_and_an_upsert_counts_as_an_insert() {
        let update = "UPDATE totp SET a = COALESCE(a, $2), b = (SELECT c FROM d WHERE e), f = 1
                      WHERE id IN ($1, $3) RETURNING id, a";
        assert_eq!(writes(update), [Write { table: "totp", columns: Some(vec!["a", "b", "f"]) }]);
        let upsert = "INSERT INTO totp (a) VALUES ($1) ON CONFLICT (a) DO UPDATE SET b = $2";
        assert_eq!(writes(upsert), [Write { table: "totp", columns: None }]);
    }
}
