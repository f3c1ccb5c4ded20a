//! Renders JSON schemas as lists of fields.

use serde_json::Value;

use super::text;
use crate::components::prelude::*;

const MAX_DEPTH: u8 = 3;

pub struct Schemas<'a>(pub &'a Value);

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

impl<'a> Schemas<'a> {
    /// Follows references, and unwraps a `oneOf` whose only other alternative is `null`.
    fn resolve(&self, schema: &'a Value) -> &'a Value {
        let alternatives: Vec<_> =
            items(&schema["oneOf"]).filter(|other| other["type"] != "null").collect();
        match (
            schema["$ref"].as_str().and_then(|to| self.0.pointer(to.trim_start_matches('#'))),
            &alternatives[..],
        ) {
            (Some(target), _) | (None, &[target]) => self.resolve(target),
            _ => schema,
        }
    }

    /// The name and schema of each property, and whether it is required.
    fn properties(&self, schema: &'a Value) -> Vec<(&'a str, &'a Value, bool)> {
        let schema = self.resolve(schema);
        let own = schema["properties"].as_object().into_iter().flatten();
        let own = own.map(|(name, field)| {
            (name.as_str(), field, items(&schema["required"]).any(|required| required == name))
        });
        items(&schema["allOf"]).flat_map(|part| self.properties(part)).chain(own).collect()
    }

    fn kind(&self, schema: &'a Value) -> String {
        let schema = self.resolve(schema);
        let name = schema["type"]
            .as_str()
            .or(items(&schema["type"]).map(text).find(|name| *name != "null"));
        match (name, schema["format"].as_str()) {
            _ if schema["enum"].is_array() => {
                items(&schema["enum"]).map(text).collect::<Vec<_>>().join(" | ")
            }
            (Some("array"), _) => format!("list of {}", self.kind(&schema["items"])),
            (Some("string"), Some(format)) => format.to_owned(),
            (Some(name), _) => name.to_owned(),
            (None, _) if schema["allOf"].is_array() || schema["oneOf"].is_array() => {
                "object".to_owned()
            }
            (None, _) => "any JSON".to_owned(),
        }
    }

    pub fn field(
        &self,
        name: &str,
        schema: &'a Value,
        is_required: bool,
        about: &str,
        depth: u8,
    ) -> Markup {
        let inner =
            Some(&self.resolve(schema)["items"]).filter(|items| !items.is_null()).unwrap_or(schema);
        html! {
            li {
                code.bare { (name) } " " (muted(self.kind(schema))) @if is_required { " " (badge(Tone::Plain, "Required")) }
                @if !about.is_empty() { small { (format::with_code(about)) } }
                @if depth < MAX_DEPTH { (self.fields(inner, false, depth + 1)) }
            }
        }
    }

    pub fn fields(&self, schema: &'a Value, is_input: bool, depth: u8) -> Markup {
        let mut fields = self.properties(schema);
        fields.sort_by_key(|(.., is_required)| is_input && !is_required);
        html! {
            @for (at, alternative) in items(&self.resolve(schema)["oneOf"]).enumerate() {
                @if at > 0 { p.muted { "Or:" } } (self.fields(alternative, is_input, depth))
            }
            @if !fields.is_empty() {
                ul.fields { @for (name, field, is_required) in fields {
                    @let about = [field].into_iter().chain(items(&field["oneOf"])).find_map(|part| part["description"].as_str());
                    (self.field(name, field, is_input && is_required, about.unwrap_or_default(), depth))
                } }
            }
        }
    }
}
