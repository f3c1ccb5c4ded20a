//! Puts together a query whose conditions depend on the request.

use uuid::Uuid;

use super::{FromRow, Reader, Row, ToSql, Value, params};
use crate::error::Result;
use crate::fields::search_form;
use crate::paging::{List, Paging};

const MAX_SEARCH_CHARS: usize = 1000;

/// A `SELECT` to which conditions can be added. Its SQL writes each parameter as `?`.
pub struct Select {
    sql: String,
    params: Vec<Value>,
    has_conditions: bool,
}

impl Select {
    pub fn new(select: &str, params: Vec<Value>) -> Select {
        Select { sql: select.to_owned(), params, has_conditions: false }
    }

    pub fn filter(mut self, condition: &str, params: Vec<Value>) -> Select {
        let joiner = if self.has_conditions { "AND" } else { "WHERE" };
        self.sql = format!("{} {joiner} ({condition})", self.sql);
        self.params.extend(params);
        Select { has_conditions: true, ..self }
    }

    /// Adds an alternative to the latest condition. With no condition yet, every row is kept.
    pub fn or(mut self, condition: &str, params: Vec<Value>) -> Select {
        if let Some(open) = self.sql.strip_suffix(')').filter(|_| self.has_conditions) {
            self.sql = format!("{open} OR {condition})");
            self.params.extend(params);
        }
        self
    }

    /// Adds the condition if `value` is `Some`. The value fills every parameter of the condition.
    pub fn filter_by(self, condition: &'static str, value: Option<impl ToSql>) -> Select {
        let Some(value) = value else { return self };
        self.filter(condition, vec![value.to_sql(); condition.matches('?').count()])
    }

    /// Keeps the rows whose `column`, which holds a [`search_form`], contains the text. There are no
    /// wildcards.
    pub fn containing(self, column: &'static str, text: Option<&str>) -> Select {
        let Some(text) = text else { return self };
        // SQLite refuses a very long pattern, and an email plus a name is never this long.
        let cut = |text: &str| text.trim().chars().take(MAX_SEARCH_CHARS).collect::<String>();
        let literal =
            cut(&search_form(&cut(text))).replace('!', "!!").replace('%', "!%").replace('_', "!_");
        self.filter(&format!("{column} LIKE ? ESCAPE '!'"), params![format!("%{literal}%")])
    }

    /// The parameters of an `IN (…)` list. An empty list matches nothing.
    pub fn placeholders(count: usize) -> String {
        if count == 0 { "NULL".to_owned() } else { vec!["?"; count].join(", ") }
    }

    /// Keeps the rows whose `column` is one of `values`.
    pub fn among<T: ToSql>(self, column: &str, values: impl IntoIterator<Item = T>) -> Select {
        let values = Vec::from_iter(values.into_iter().map(|value| value.to_sql()));
        self.filter(&format!("{column} IN ({})", Select::placeholders(values.len())), values)
    }

    pub async fn fetch<T: FromRow>(
        self,
        conn: &Reader,
        order_by: &'static str,
        limit: u32,
    ) -> Result<Vec<T>> {
        self.fetch_with(conn, order_by, limit, T::from_row).await
    }

    /// Like [`fetch`](Self::fetch), for a query whose rows have no struct of their own.
    pub async fn fetch_with<T>(
        mut self,
        conn: &Reader,
        order_by: &'static str,
        limit: u32,
        read: impl Fn(&mut Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.params.push(limit.to_sql());
        let text = format!("{} ORDER BY {order_by} LIMIT ?", self.sql);
        let mut pieces = text.split('?');
        let mut sql = pieces.next().unwrap_or_default().to_owned();
        sql.extend(pieces.zip(1..).map(|(piece, number)| format!("${number}{piece}")));
        conn.all_with(&sql, self.params, read).await
    }

    /// Fetches one page, ordered by the UUID `column`. `position` returns that UUID for an item.
    pub async fn page<T: FromRow>(
        self,
        conn: &Reader,
        column: &'static str,
        paging: &Paging,
        position: impl Fn(&T) -> Uuid,
    ) -> Result<List<T>> {
        let after = paging.after::<Uuid>()?.unwrap_or_default();
        let select = self.filter(&format!("{column} > ?"), params![after]);
        let items = select.fetch(conn, column, u32::from(paging.limit) + 1).await?;
        Ok(List::new(items, paging, position))
    }
}
