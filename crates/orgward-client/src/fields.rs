//! The body that a builder collects.

use serde::Serialize;
use serde_json::{Map, Value};

/// Unset fields are not sent, since an older server refuses fields that it doesn't know.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Fields(Map<String, Value>);

impl Fields {
    pub(crate) fn with(mut self, field: &str, value: impl Into<Value>) -> Fields {
        self.0.insert(field.to_owned(), value.into());
        self
    }

    pub(crate) fn with_flag(mut self, field: &str, is_set: bool) -> Fields {
        self.0.remove(field);
        if is_set { self.with(field, true) } else { self }
    }
}
