//! The lines of an audit export.

use std::sync::LazyLock;

use orgward_core::chain::{Line, PublicKeys};
use serde_json::Value;

use crate::Target;

const LINES: &str = include_str!("../../orgward/tests/released/0.1.0/audit.jsonl");
const KEYS: &str = include_str!("../../orgward/tests/released/0.1.0/audit-keys.json");

/// A line that verifies must mean the same as a genuine line. Only a person's details may be
/// missing, as after an erasure.
pub const EXPORT: Target = Target {
    name: "audit-export",
    seeds: || LINES.lines().map(Vec::from).collect(),
    check: |input| {
        static GENUINE: LazyLock<Vec<Value>> =
            LazyLock::new(|| LINES.lines().map(|line| meaning(line.as_bytes())).collect());
        static PUBLIC: LazyLock<PublicKeys> = LazyLock::new(|| serde_json::from_str(KEYS).unwrap());
        let passes = match Line::read(input) {
            Ok(Line::Entry(link)) => link.is_intact,
            Ok(Line::Head(head)) => PUBLIC.check(&head).is_ok(),
            Err(_) => false,
        };
        let matches = |genuine: &Value, mut found: Value| {
            for (person, details) in
                found.get_mut("details").and_then(Value::as_object_mut).into_iter().flatten()
            {
                if details.is_null() {
                    *details = genuine["details"][person].clone();
                }
            }
            found == *genuine
        };
        assert!(!passes || GENUINE.iter().any(|genuine| matches(genuine, meaning(input))));
        passes
    },
};

/// Parses and normalizes a line: numbers become doubles, as in canonical JSON, and the hash becomes
/// lower case.
fn meaning(line: &[u8]) -> Value {
    fn as_doubles(value: &mut Value) {
        match value {
            Value::Number(number) => *value = number.as_f64().into(),
            Value::Array(items) => items.iter_mut().for_each(as_doubles),
            Value::Object(fields) => fields.values_mut().for_each(as_doubles),
            _ => {}
        }
    }
    let mut value: Value = serde_json::from_slice(line).unwrap();
    as_doubles(&mut value);
    value["hash"] = value["hash"].as_str().map(str::to_lowercase).into();
    value
}
