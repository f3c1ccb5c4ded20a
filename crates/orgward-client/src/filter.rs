//! Which of the app's rows someone may see, for one row or as a condition in SQL.
//!
//! ```no_run
//! use orgward_client::filter::{Columns, Dialect, FilterQuestion};
//! use orgward_client::{Error, Level, Orgward};
//!
//! async fn query(orgward: &Orgward) -> Result<(String, Vec<String>), Error> {
//!     let question = FilterQuestion::new("docs:read", "doc").user("bob").space(Level::Org, "acme");
//!     let columns = Columns::id("docs.id").parent("folder", "docs.folder_id");
//!     let visible = orgward.filter(&question).await?.sql(Dialect::Postgres, &columns)?;
//!     Ok((format!("SELECT title FROM docs WHERE {}", visible.sql), visible.params))
//! }
//! ```

use std::collections::{BTreeMap, BTreeSet};

use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::fields::Fields;
use crate::{Error, Level, Orgward};

/// Whom and what a filter is for. It doesn't implement `Debug`, since it may hold a token.
#[derive(Clone, Serialize)]
#[must_use]
pub struct FilterQuestion(Fields);

impl FilterQuestion {
    pub fn new(permission: &str, resource_type: &str) -> FilterQuestion {
        FilterQuestion(Fields::default().with("permission", permission).with("type", resource_type))
    }

    pub fn space(self, level: Level, name: &str) -> FilterQuestion {
        FilterQuestion(self.0.with(level.field(), name))
    }

    pub fn user(self, user: &str) -> FilterQuestion {
        FilterQuestion(self.0.with("user", user))
    }

    /// Identifies the user by the access token that the app's caller sent, in place of `user`.
    pub fn token(self, token: &str) -> FilterQuestion {
        FilterQuestion(self.0.with("token", token))
    }

    /// Asks about an API key that the app has verified, by its id, in place of `user`.
    pub fn key(self, key_id: &str) -> FilterQuestion {
        FilterQuestion(self.0.with("key", key_id))
    }

    /// Asks about someone who is not signed in, in place of `user`.
    pub fn anonymous(self) -> FilterQuestion {
        FilterQuestion(self.0.with("anonymous", true))
    }
}

impl Orgward {
    /// Asks which of the app's rows of one type someone holds a permission on.
    pub async fn filter(&self, question: &FilterQuestion) -> Result<Filter, Error> {
        self.request(Method::POST, "/v1/check/filter", &[])?.body(question).send().await
    }
}

/// A row's id decides if it is listed; else its direct parent, if that is listed; else `default`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Filter {
    pub default: bool,
    pub ids: Lists,
    /// Parents are listed as `type:id`.
    pub parents: Lists,
    /// The filter for the user's own rows, where it differs.
    pub if_owner: Option<Box<Filter>>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Lists {
    pub allow: BTreeSet<String>,
    pub deny: BTreeSet<String>,
}

impl Lists {
    fn verdicts(&self) -> [(bool, &BTreeSet<String>); 2] {
        [(false, &self.deny), (true, &self.allow)]
    }

    fn verdict(&self, name: &str) -> Option<bool> {
        self.verdicts().into_iter().find(|(_, names)| names.contains(name)).map(|(is, _)| is)
    }
}

impl Filter {
    /// Decides one row. `parent` is its parent's type and id, or `None` if it sits straight in the
    /// space. `is_owner` says whether the user owns the row.
    pub fn allows(&self, id: &str, parent: Option<(&str, &str)>, is_owner: bool) -> bool {
        let filter = self.if_owner.as_deref().filter(|_| is_owner).unwrap_or(self);
        let by_parent = || filter.parents.verdict(&parent.map(|(of, id)| format!("{of}:{id}"))?);
        filter.ids.verdict(id).or_else(by_parent).unwrap_or(filter.default)
    }

    /// Makes a condition for a `WHERE` clause. Each list is bound as one text parameter, however
    /// long it is. It fails if the filter lists a parent of a type that `columns` lacks.
    pub fn sql(&self, dialect: Dialect, columns: &Columns) -> Result<Condition, Error> {
        let mut writer = Writer { dialect, columns, params: Vec::new() };
        let sql = match (&self.if_owner, &columns.owner) {
            (Some(if_owner), Some((column, user))) => {
                let is_owner = format!("{} = {}", writer.text(column), writer.bind(user.clone()));
                let (own, others) = (writer.case(if_owner)?, writer.case(self)?);
                format!("(CASE WHEN {is_owner} THEN {own} ELSE {others} END)")
            }
            _ => writer.case(self)?,
        };
        Ok(Condition { sql, params: writer.params })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Parameters are written as `?`.
    Sqlite,
    /// Parameters are written as `$1`, `$2` and so on.
    Postgres,
}

/// Where the app's query has each row's facts. A column is any SQL expression. It goes into the
/// condition as it is, so it must never come from a request.
#[derive(Clone, Debug)]
#[must_use]
pub struct Columns {
    id: String,
    parents: BTreeMap<String, String>,
    owner: Option<(String, String)>,
    first_param: usize,
}

impl Columns {
    pub fn id(column: &str) -> Columns {
        Columns { id: column.into(), parents: BTreeMap::new(), owner: None, first_param: 1 }
    }

    /// The column with the bare id of a parent of this type. It is NULL in a row that is elsewhere.
    pub fn parent(mut self, resource_type: &str, column: &str) -> Columns {
        self.parents.insert(resource_type.into(), column.into());
        self
    }

    /// The column that names a row's owner, and its value in the user's own rows.
    pub fn owner(self, column: &str, user: &str) -> Columns {
        Columns { owner: Some((column.into(), user.into())), ..self }
    }

    /// The number of the condition's first parameter on PostgreSQL. The default is 1.
    pub fn first_param(self, first_param: usize) -> Columns {
        Columns { first_param, ..self }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    pub sql: String,
    /// To be bound as text, in this order.
    pub params: Vec<String>,
}

struct Writer<'a> {
    dialect: Dialect,
    columns: &'a Columns,
    params: Vec<String>,
}

impl Writer<'_> {
    /// A NULL parent matches no branch of a CASE, where `NOT IN` would hide its row.
    fn case(&mut self, filter: &Filter) -> Result<String, Error> {
        let (columns, mut branches) = (self.columns, String::new());
        for (verdict, ids) in filter.ids.verdicts() {
            if !ids.is_empty() {
                branches += &self.branch(&columns.id, ids, verdict);
            }
        }
        for (verdict, parents) in filter.parents.verdicts() {
            let mut by_type = BTreeMap::<&str, Vec<&str>>::new();
            for parent in parents {
                let (kind, id) = parent.split_once(':').unwrap_or((parent, ""));
                by_type.entry(kind).or_default().push(id);
            }
            for (kind, ids) in by_type {
                let missing = || Error::Invalid(format!("no column for parents of type {kind:?}"));
                let column = columns.parents.get(kind).ok_or_else(missing)?;
                branches += &self.branch(column, &ids, verdict);
            }
        }
        let default = literal(filter.default);
        Ok(match branches.is_empty() {
            true => default.to_owned(),
            false => format!("(CASE {branches}ELSE {default} END)"),
        })
    }

    fn branch(&mut self, column: &str, ids: &impl Serialize, verdict: bool) -> String {
        let list = self.bind(json!(ids).to_string());
        let rows = match self.dialect {
            Dialect::Sqlite => format!("SELECT value FROM json_each({list})"),
            Dialect::Postgres => format!("SELECT json_array_elements_text(CAST({list} AS json))"),
        };
        format!("WHEN {} IN ({rows}) THEN {} ", self.text(column), literal(verdict))
    }

    /// Orgward compares ids exactly, whatever the column's type and collation.
    fn text(&self, column: &str) -> String {
        let collation = if self.dialect == Dialect::Sqlite { "BINARY" } else { "\"C\"" };
        format!("CAST({column} AS text) COLLATE {collation}")
    }

    fn bind(&mut self, value: String) -> String {
        let number = self.columns.first_param + self.params.len();
        self.params.push(value);
        match self.dialect {
            Dialect::Sqlite => "?".to_owned(),
            Dialect::Postgres => format!("CAST(${number} AS text)"),
        }
    }
}

fn literal(value: bool) -> &'static str {
    if value { "TRUE" } else { "FALSE" }
}
