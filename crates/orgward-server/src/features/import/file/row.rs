//! The cells of one row, by what they hold. A vendor's layout rewrites them into the usual columns.

use orgward_platform::error::Error;
use orgward_platform::message;
use orgward_platform::message::Message;
use serde_json::Value;

use super::columns::Column;
use super::header::{Format, Header};
use super::{Line, repair};

/// An account at another provider with which the user signs in.
#[derive(Clone, PartialEq)]
pub struct Identity {
    /// As the vendor names it.
    pub provider: String,
    pub subject: String,
}

#[derive(Default)]
pub struct Row {
    /// A column that the file has is here even if its cell is empty.
    cells: Vec<(Column, String)>,
    pub identities: Vec<Identity>,
    /// What can't be imported, though the rest of the row can.
    pub warnings: Vec<Message>,
    /// A word such as `NULL`, if one was read as an empty cell.
    pub null_word: Option<String>,
    /// Why a row that adds to a user can't be read. It fails that user.
    pub problem: Option<Message>,
}

impl Row {
    pub fn new(header: &Header, line: &Line) -> Row {
        let cell = |at: usize| line.cells.get(at).map_or("", String::as_str);
        let is_prefixed = [header.address_position(), header.position(Column::ExternalId)]
            .into_iter()
            .flatten()
            .map(|at| repair::restored(cell(at), false))
            .any(|text| text.starts_with('\'') && text.contains(['@', '|']));
        let mut row = Row::default();
        for (at, column) in header.read.iter().copied() {
            let text = match header.format {
                Format::Json => cell(at).to_owned(),
                Format::Cells if repair::is_null(cell(at), column) => {
                    row.null_word = Some(cell(at).to_owned());
                    String::new()
                }
                Format::Cells => repair::restored(cell(at), is_prefixed),
            };
            row.cells.push((column, text));
        }
        row
    }

    pub fn has(&self, wanted: Column) -> bool {
        self.cells.iter().any(|(column, _)| *column == wanted)
    }

    /// The cells of this kind that are not empty.
    pub fn all(&self, wanted: Column) -> impl Iterator<Item = &str> {
        let cells = self.cells.iter().filter(move |(column, _)| *column == wanted);
        cells.map(|(_, text)| text.as_str()).filter(|text| !text.is_empty())
    }

    pub fn get(&self, column: Column) -> Option<&str> {
        self.all(column).next()
    }

    pub fn set(&mut self, wanted: Column, text: impl ToString) {
        self.cells.retain(|(column, _)| *column != wanted);
        self.cells.push((wanted, text.to_string()));
    }

    /// Sets a cell unless it has a value.
    pub fn fill(&mut self, column: Column, text: impl ToString) {
        if self.get(column).is_none() {
            self.set(column, text);
        }
    }

    pub fn link(&mut self, provider: &str, subject: &str) {
        self.identities.push(Identity { provider: provider.into(), subject: subject.into() });
    }

    /// Links the identity in the columns `Provider` and `Subject`.
    pub fn link_own_columns(&mut self) {
        let [provider, subject] = [Column::Provider, Column::Subject]
            .map(|column| self.get(column).unwrap_or_default().to_owned());
        self.identities.push(Identity { provider, subject });
    }

    /// The JSON in a cell, or `null` if the cell is empty.
    pub fn json(&self, field: &str, column: Column) -> Result<Value, Message> {
        parse_json(field, self.get(column).unwrap_or("null"))
    }

    /// The items of the JSON array in a cell.
    pub fn list(&self, field: &str, column: Column) -> Result<Vec<Value>, Message> {
        match self.json(field, column)? {
            Value::Null => Ok(Vec::new()),
            Value::Array(items) => Ok(items),
            _ => Err(about_field(field)(message!("import-cell-not-json"))),
        }
    }
}

pub fn parse_json(field: &str, text: &str) -> Result<Value, Message> {
    serde_json::from_str(text).map_err(|_| about_field(field)(message!("import-cell-not-json")))
}

/// A JSON value as a cell would hold it.
pub fn text_of(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        // Digits were lost, which the notation makes known.
        Value::Number(number) if number.is_f64() && number.as_f64().is_some_and(|n| n >= 1e15) => {
            format!("{:E}", number.as_f64().unwrap_or_default()).replace('E', "E+")
        }
        other => other.to_string(),
    }
}

pub fn about_field(field: &str) -> impl Fn(Message) -> Message {
    move |problem| Error::invalid(field, problem).detail()
}
