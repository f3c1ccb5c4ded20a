//! Converts the fields of a form or query string into an operation's input.

use std::sync::Arc;

use orgward_core::time::{Duration, Timestamp};
use orgward_server::error::{Error, Result};
use orgward_server::fields::normal_address;
use orgward_server::http::body::invalid_field;
use orgward_server::message;
use orgward_server::message::Message;
use orgward_server::paging::Paging;
use orgward_server::secret::Secret;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Day;

/// More fields than any form has. The limit matters because a field can be sent in two bytes, and
/// takes many times that in memory.
const MAX_FIELDS: usize = 10_000;
const PAGE_SIZE: u16 = 25;

/// Its clones share the fields, since one of them may be an uploaded file.
#[derive(Clone, Default, Serialize)]
pub struct Values(Arc<[(String, String)]>);

/// Deserializes an operation's input, with the same validation as the API.
pub fn input<T: DeserializeOwned>(fields: Value) -> Result<T> {
    serde_path_to_error::deserialize(fields).map_err(invalid_field)
}

impl Values {
    pub fn parse(encoded: &[u8]) -> Values {
        // Browsers send every line break as CR LF, whatever was pasted.
        let pairs = form_urlencoded::parse(encoded).take(MAX_FIELDS);
        pairs.map(|(name, value)| (name.into_owned(), value.replace("\r\n", "\n"))).collect()
    }

    /// The field's first value, or an empty string if the field is missing.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|(known, _)| known == name).map(|(_, value)| &**value).collect()
    }

    /// The field's trimmed value, or `None` if it is blank.
    pub fn non_blank(&self, name: &str) -> Option<&str> {
        Some(self.get(name).trim()).filter(|value| !value.is_empty())
    }

    pub fn has(&self, name: &str) -> bool {
        self.non_blank(name).is_some()
    }

    pub fn secret(&self, name: &str) -> Secret {
        self.get(name).to_owned().into()
    }

    pub fn duration(&self, name: &str) -> Result<Duration> {
        self.get(name).parse().map_err(|_| Error::invalid(name, message!("not-a-duration")))
    }

    /// Parses the field as a validated text type, such as an email.
    pub fn parsed<T: TryFrom<String, Error = Message>>(&self, name: &str) -> Result<T> {
        self.get(name).to_owned().try_into().map_err(|problem| Error::invalid(name, problem))
    }

    pub fn lines(&self, name: &str) -> Vec<&str> {
        self.get(name).lines().map(str::trim).filter(|line| !line.is_empty()).collect()
    }

    pub fn number(&self, name: &str) -> Result<Option<i64>> {
        let number = self.non_blank(name).map(str::parse).transpose();
        number.map_err(|_| Error::invalid(name, message!("not-a-whole-number")))
    }

    pub fn day(&self, name: &str) -> Result<Option<Day>> {
        let invalid = || Error::invalid(name, message!("not-a-date"));
        self.non_blank(name).map(|text| Day::parse(text).ok_or_else(invalid)).transpose()
    }

    /// Reads a date field as the time at which that day starts for the reader.
    pub fn start_of_day(&self, name: &str) -> Result<Option<Timestamp>> {
        Ok(self.day(name)?.map(Day::start))
    }

    /// Fails unless the user typed `name` into the field `confirm`, to confirm a deletion.
    pub fn require_typed(&self, name: &str) -> Result<()> {
        let differs = || Error::invalid("confirm", message!("page-confirmation-differs"));
        (normal_address(self.get("confirm")) == normal_address(name))
            .then_some(())
            .ok_or_else(differs)
    }

    pub fn paging(&self) -> Paging {
        Paging { limit: PAGE_SIZE, cursor: self.non_blank("cursor").map(str::to_owned) }
    }

    /// A copy with this field set, replacing any field of the same name.
    pub fn with(&self, name: &str, value: &str) -> Values {
        let others = self.0.iter().filter(|(known, _)| known != name).cloned();
        others.chain([(name.to_owned(), value.to_owned())]).collect()
    }

    /// The fields as a query string, without those that are empty.
    pub fn encoded(&self) -> String {
        let given = self.0.iter().filter(|(_, value)| !value.is_empty());
        form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish()
    }
}

impl FromIterator<(String, String)> for Values {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(pairs: I) -> Values {
        Values(pairs.into_iter().collect())
    }
}
