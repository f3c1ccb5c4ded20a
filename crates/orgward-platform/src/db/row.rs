//! Reads a row into a Rust value, by the names of its columns.

use std::sync::Arc;

use orgward_core::keys::Restrictions;
use serde::de::DeserializeOwned;

use super::{Cell, FromSql, Json};
use crate::error::{Error, Result};

/// One row of a result. Each of its columns can be read once.
pub struct Row {
    columns: Columns,
    cells: Vec<Option<Cell>>,
}

/// The names of a result's columns, which all its rows share.
pub(super) type Columns = Arc<[Box<str>]>;

impl Row {
    pub(super) fn new(columns: Columns, cells: impl Iterator<Item = Result<Cell>>) -> Result<Row> {
        Ok(Row { columns, cells: cells.map(|cell| cell.map(Some)).collect::<Result<_>>()? })
    }

    pub fn get<T: FromSql>(&mut self, column: &str) -> Result<T> {
        let fault = |problem: &dyn std::fmt::Display| {
            Error::internal(format_args!("can't read the column `{column}`: {problem}"))
        };
        let mut named =
            self.columns.iter().zip(&mut self.cells).filter(|(name, _)| ***name == *column);
        let cell = match (named.next(), named.next()) {
            (Some((_, cell)), None) => cell.take().ok_or_else(|| fault(&"it was read before"))?,
            (Some(_), Some(_)) => return Err(fault(&"the query has two of that name")),
            (None, _) => return Err(fault(&"the query has none of that name")),
        };
        T::from_sql(cell).map_err(|error| fault(&error))
    }

    /// Reads a text column that holds JSON.
    pub fn json<T: DeserializeOwned>(&mut self, column: &str) -> Result<T> {
        self.get(column).map(|Json(value)| value)
    }

    /// Reads a group of columns as a struct of its own.
    pub fn nested<T: FromRow>(&mut self) -> Result<T> {
        T::from_row(self)
    }

    /// The cells that haven't been read, in the order of the query.
    pub(super) fn rest(&mut self) -> Vec<Cell> {
        self.cells.drain(..).flatten().collect()
    }
}

pub trait FromRow: Sized {
    fn from_row(row: &mut Row) -> Result<Self>;
}

/// A query with a single column needs no struct.
impl<T: FromSql> FromRow for T {
    fn from_row(row: &mut Row) -> Result<T> {
        match (row.cells.pop(), row.columns.len()) {
            (Some(Some(cell)), 1) => T::from_sql(cell),
            _ => Err(Error::internal(format_args!("expected one column: {:?}", row.columns))),
        }
    }
}

/// Implements [`FromRow`] for a struct. A bare field is read from the column of the same name. Any
/// other field is given an expression:
///
/// ```text
/// from_row!(Space, |row| { object: "space", id, name, org_id: row.get("parent_id")? });
/// ```
#[macro_export]
macro_rules! from_row {
    ($name:ident { $($field:ident),* $(,)? }) => {
        $crate::db::from_row!($name, |row| { $($field),* });
    };
    ($name:ident, |$row:ident| { $($field:ident $(: $value:expr)?),* $(,)? }) => {
        impl $crate::db::FromRow for $name {
            fn from_row($row: &mut $crate::db::Row) -> $crate::error::Result<Self> {
                Ok($name { $($field: $crate::db::from_row!(@field $row $field $($value)?)),* })
            }
        }
    };
    (@field $row:ident $field:ident) => { $row.get(stringify!($field))? };
    (@field $row:ident $field:ident $value:expr) => { $value };
}

pub use from_row;
use orgward_core::sign_in::{Factors, SignInMethod};

// `orgward-core` has no database code, so `FromRow` is implemented here for its types.
self::from_row!(Factors { method, passed_totp, verified_passkey });
super::stored_by_name!(SignInMethod);
self::from_row!(Restrictions, |row| {
    endpoints: row.json("endpoints")?,
    ip_allow: row.json("ip_allow")?,
    ip_block: row.json("ip_block")?,
    expires_at,
});

#[cfg(test)]
mod tests {
    use super::{Cell, FromRow, Row};

    fn row(columns: &[&str]) -> Row {
        let cells = (1..=columns.len() as i64).map(|number| Ok(Cell::Int(number)));
        Row::new(columns.iter().map(|name| (*name).into()).collect(), cells).unwrap()
    }

    #[test]
    fn fields_are_bound_by_name_and_not_by_position() {
        struct Pair {
            a: i64,
            b: i64,
        }
        from_row!(Pair { a, b });
        let Pair { a, b } = Pair::from_row(&mut row(&["b", "a"])).unwrap();
        assert_eq!((a, b), (2, 1));
    }

    #[test]
    fn a_missing_or_ambiguous_column_is_an_error_that_names_it() {
        for columns in [&["name"][..], &["id", "id"]] {
            assert!(row(columns).get::<i64>("id").unwrap_err().to_string().contains("`id`"));
        }
        assert!(i64::from_row(&mut row(&["a", "b"])).is_err());
    }
}
