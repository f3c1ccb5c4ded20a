//! Finds a deactivation in a request that can't be applied as a whole. A leaver must lose their
//! access even if another attribute of the request is at fault.

use serde_json::{Value, json};

use super::Document;
use super::patch::Patch;
use super::schema::{Kind, field};

/// A patch that only deactivates, if the body of this PUT or PATCH sets `active` to false.
pub fn within(body: &Document) -> Option<Patch> {
    let last_said = match field(body, "Operations").and_then(Value::as_array) {
        Some(operations) => operations.iter().rev().find_map(|one| active_in(one.as_object()?)),
        None => field(body, "active"),
    };
    let active = Kind::User.root().part("active")?.clean(last_said?.clone()).ok()?;
    let only = json!({"Operations": [{"op": "replace", "path": "active", "value": false}]});
    Patch::read(Kind::User, only.as_object().filter(|_| active == false)?).ok()
}

/// The value that an operation gives to `active`.
fn active_in(operation: &Document) -> Option<&Value> {
    let value = field(operation, "value")?;
    match field(operation, "path").and_then(Value::as_str).filter(|path| !path.is_empty()) {
        Some(path) => path.rsplit(':').next()?.eq_ignore_ascii_case("active").then_some(value),
        None => field(value.as_object()?, "active"),
    }
}
