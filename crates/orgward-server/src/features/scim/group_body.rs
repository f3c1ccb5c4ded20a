//! Parses the body of a request about a group, which may list very many members. As a tree of JSON
//! objects they would take ten times the size of the body, so each member is reduced to its id.

use std::collections::BTreeMap;

use memchr::memchr_iter;
use orgward_platform::error::{Code, Error, Result};
use orgward_platform::message;
use serde_json::Value;
use serde_json::value::RawValue;

use super::Document;
use crate::http::body;

pub const MAX_BYTES: usize = 16 << 20;
const MAX_MEMBERS: usize = 100_000;
/// A member has up to four attributes.
const MAX_VALUES: usize = 5 * MAX_MEMBERS;
/// Enough for the most operations that a PATCH may have.
const MAX_OTHER_VALUES: usize = 10_000;
/// How deep a member is in a PATCH whose operation has no `path`. Anything deeper is dropped.
const MAX_DEPTH: usize = 5;

type Fields<'a> = BTreeMap<String, &'a RawValue>;

pub fn parse(bytes: &[u8]) -> Result<Document> {
    if memchr_iter(b',', bytes).count() > MAX_VALUES {
        return Err(too_large());
    }
    let whole: Box<RawValue> = body::parse(bytes)?;
    let mut budget = Budget { members: MAX_MEMBERS, other_values: MAX_OTHER_VALUES };
    Ok(if let Value::Object(fields) = budget.read(&whole, 0)? { fields } else { Document::new() })
}

fn too_large() -> Error {
    Error::new(Code::TooLarge, message!("scim-group-too-large", most = MAX_MEMBERS))
}

/// How much more a body may hold.
struct Budget {
    members: usize,
    other_values: usize,
}

impl Budget {
    fn read(&mut self, json: &RawValue, depth: usize) -> Result<Value> {
        let text = json.get();
        let fields: Option<Fields> = serde_json::from_str(text).ok();
        if let Some(id) = fields.as_ref().filter(|_| depth > 0).and_then(member_id) {
            self.members = self.members.checked_sub(1).ok_or_else(too_large)?;
            return Ok(serde_json::from_str::<String>(id.get()).unwrap_or_default().into());
        }
        self.other_values = self.other_values.checked_sub(1).ok_or_else(too_large)?;
        match fields {
            _ if depth > MAX_DEPTH => Ok(Value::Null),
            Some(fields) => fields
                .into_iter()
                .map(|(name, value)| Ok((name, self.read(value, depth + 1)?)))
                .collect(),
            None if text.starts_with('[') => serde_json::from_str::<Vec<&RawValue>>(text)?
                .into_iter()
                .map(|item| self.read(item, depth + 1))
                .collect(),
            None => Ok(serde_json::from_str(text).unwrap_or_default()),
        }
    }
}

/// The id, if this object is a member. The other objects with a `value` are operations.
fn member_id<'a>(fields: &Fields<'a>) -> Option<&'a RawValue> {
    let get = |name| fields.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
    let is_operation = get("op").or(get("path")).is_some();
    get("value").filter(|_| !is_operation).map(|(_, id)| *id)
}
