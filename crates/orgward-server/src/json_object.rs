//! The free-form JSON objects that an app stores, such as a space's `metadata`.

use orgward_platform::db::{Cell, FromSql, ToSql, Value};
use orgward_platform::error::Result;
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_json::Map;
use serde_json::value::{RawValue, to_raw_value};

/// A JSON object, kept as compact text. A tree of values can take 80 times as much memory.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct JsonObject(Box<RawValue>);

impl JsonObject {
    pub fn text(&self) -> &str {
        self.0.get()
    }

    pub fn is_empty(&self) -> bool {
        self.text() == "{}"
    }

    pub fn fields(&self) -> Result<Map<String, serde_json::Value>> {
        Ok(serde_json::from_str(self.text())?)
    }
}

impl Default for JsonObject {
    fn default() -> JsonObject {
        JsonObject(to_raw_value(&Map::new()).unwrap_or_default())
    }
}

impl PartialEq for JsonObject {
    fn eq(&self, other: &JsonObject) -> bool {
        self.text() == other.text()
    }
}

/// Goes through a tree once, so that equal objects get equal text.
impl<'de> Deserialize<'de> for JsonObject {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<JsonObject, D::Error> {
        to_raw_value(&Map::deserialize(from)?).map(JsonObject).map_err(de::Error::custom)
    }
}

impl ToSql for JsonObject {
    const NULL: Value = Value::Text(None);

    fn to_sql(&self) -> Value {
        self.text().to_sql()
    }
}

impl FromSql for JsonObject {
    fn from_sql(cell: Cell) -> Result<JsonObject> {
        Ok(JsonObject(RawValue::from_string(String::from_sql(cell)?)?))
    }
}
