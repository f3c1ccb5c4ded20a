//! A program that was written against a release's OpenAPI document still works with this build.

use serde_json::Map;

use super::{openapi_of, releases, settings};
use crate::support::*;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// Requests: everything that was accepted is still accepted.
    In,
    /// Responses: everything that was returned is still returned, in the same form. A new field or
    /// a new value of an enum is not a breaking change.
    Out,
}

struct Comparison<'a> {
    old: &'a Value,
    new: &'a Value,
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// A list's items, or one value as a list.
fn items(value: &Value) -> Vec<&Value> {
    value
        .as_array()
        .map_or(Vec::from_iter((!value.is_null()).then_some(value)), |all| all.iter().collect())
}

/// Expands a schema into the forms that it allows. Each form has one type, and no reference or
/// combination at its top level.
fn forms(document: &Value, schema: &Value) -> Vec<Value> {
    if let Some(pointer) = schema["$ref"].as_str() {
        return forms(document, document.pointer(&pointer[1..]).unwrap());
    }
    let choices = [items(&schema["oneOf"]), items(&schema["anyOf"])].concat();
    if !choices.is_empty() {
        return choices.into_iter().flat_map(|choice| forms(document, choice)).collect();
    }
    if let Some(parts) = schema["allOf"].as_array() {
        return parts.iter().fold(vec![json!({})], |so_far, part| {
            let part = forms(document, part);
            so_far.iter().flat_map(|one| part.iter().map(move |other| joined(one, other))).collect()
        });
    }
    match schema["type"].as_array() {
        Some(types) => types.iter().map(|one| joined(schema, &json!({"type": one}))).collect(),
        None => vec![schema.clone()],
    }
}

fn joined(one: &Value, other: &Value) -> Value {
    let both = |one, other| {
        entries(one)
            .chain(entries(other))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect::<Map<_, _>>()
    };
    let mut all = Value::from(both(one, other));
    all["properties"] = both(&one["properties"], &other["properties"]).into();
    all["required"] = json!([items(&one["required"]), items(&other["required"])].concat());
    all
}

fn lost(what: &str, old: &Value, new: &Value) -> Vec<String> {
    let missing = items(old).into_iter().filter(|item| !items(new).contains(item));
    missing.map(|item| format!("{item} {what}")).collect()
}

fn within(place: &str, breaks: Vec<String>) -> Vec<String> {
    breaks.into_iter().map(|found| format!("{place}: {found}")).collect()
}

impl Comparison<'_> {
    fn breaks(&self) -> Vec<String> {
        let operations = entries(&self.old["paths"])
            .flat_map(|(path, item)| entries(item).map(move |(method, old)| (path, method, old)));
        let each = |(path, method, old): (&String, &String, _)| {
            within(
                &format!("{method} {path}"),
                self.operation(old, &self.new["paths"][path][method]),
            )
        };
        operations.flat_map(each).collect()
    }

    fn operation(&self, old: &Value, new: &Value) -> Vec<String> {
        if new.is_null() {
            return vec!["is gone".to_owned()];
        }
        let mut found = lost("is renamed", &old["operationId"], &new["operationId"]);
        found.extend(lost("no longer lets a caller in", &old["security"], &new["security"]));
        found.extend(self.schema(Way::In, &inputs(old), &inputs(new)));
        for (status, answer) in entries(&old["responses"]) {
            let now = &new["responses"][status];
            found.extend(now.is_null().then(|| format!("{status} is gone")));
            for (media, content) in entries(&answer["content"]) {
                found.extend(within(
                    status,
                    self.schema(Way::Out, &content["schema"], &now["content"][media]["schema"]),
                ));
            }
        }
        found
    }

    /// Each form that the sender can produce must fit a form that the receiver expects.
    fn schema(&self, way: Way, old: &Value, new: &Value) -> Vec<String> {
        if old.is_null() || new.is_null() {
            return Vec::from_iter((!old.is_null()).then(|| "is gone".to_owned()));
        }
        let (olds, news) = (forms(self.old, old), forms(self.new, new));
        let (sent, expected) = if way == Way::In { (&olds, &news) } else { (&news, &olds) };
        let nearest = |sent: &Value| {
            let same_type = expected
                .iter()
                .filter(|form| form["type"].is_null() || form["type"] == sent["type"]);
            let tried = same_type.map(|form| {
                if way == Way::In { self.form(way, sent, form) } else { self.form(way, form, sent) }
            });
            tried
                .min_by_key(Vec::len)
                .unwrap_or_else(|| vec![format!("the type {} doesn't fit", sent["type"])])
        };
        sent.iter().flat_map(nearest).collect()
    }

    fn form(&self, way: Way, old: &Value, new: &Value) -> Vec<String> {
        let mut found = match way {
            Way::In => lost("is now required", &new["required"], &old["required"]),
            Way::Out => lost("may now be missing", &old["required"], &new["required"]),
        };
        if !new["enum"].is_null() {
            found.extend(lost("is no longer a value", &old["enum"], &new["enum"]));
        }
        let bounds = [
            ("maximum", 1.0),
            ("maxLength", 1.0),
            ("maxItems", 1.0),
            ("minimum", -1.0),
            ("minLength", -1.0),
            ("minItems", -1.0),
        ];
        for (bound, sign) in bounds.into_iter().filter(|_| way == Way::In) {
            let [was, is] = [old, new]
                .map(|form| form[bound].as_f64().map_or(f64::INFINITY, |limit| limit * sign));
            found.extend((is < was).then(|| format!("its {bound} is tighter")));
        }
        for (name, property) in entries(&old["properties"]) {
            found.extend(within(name, self.schema(way, property, &new["properties"][name])));
        }
        for part in
            ["items", "additionalProperties"].into_iter().filter(|part| old[part].is_object())
        {
            found.extend(within(part, self.schema(way, &old[part], &new[part])));
        }
        found
    }
}

/// An operation's parameters and bodies as the fields of one object.
fn inputs(operation: &Value) -> Value {
    let body = &operation["requestBody"];
    let parameters = items(&operation["parameters"])
        .into_iter()
        .map(|one| (format!("{} {}", text(&one["in"]), text(&one["name"])), one, &one["required"]));
    let bodies = entries(&body["content"])
        .map(|(media, content)| (media.clone(), content, &body["required"]));
    let all: Vec<_> = parameters.chain(bodies).collect();
    let required: Vec<_> =
        all.iter().filter(|(.., required)| **required == true).map(|(name, ..)| name).collect();
    let properties: Map<_, _> =
        all.iter().map(|(name, input, _)| (name.clone(), input["schema"].clone())).collect();
    json!({"properties": properties, "required": required})
}

fn todays() -> Value {
    TestApp::start("standard", settings(), None).backend.get("/openapi.json").ok()
}

#[test]
fn no_release_has_been_broken() {
    let new = &todays();
    for release in releases() {
        let old = &openapi_of(&release);
        assert_eq!(Comparison { old, new }.breaks(), [""; 0], "since {release:?}");
    }
}

#[test]
fn breaks_are_noticed_and_additions_are_not() {
    let old = &todays();
    let after = |pointer: &str, field: &str, value: Value| {
        let mut new = old.clone();
        new.pointer_mut(pointer).unwrap()[field] = value;
        Comparison { old, new: &new }.breaks().join("\n")
    };
    let schema = |name| format!("/components/schemas/{name}");
    let users = || "/paths/~1v1~1users".to_owned();
    for (pointer, field, value, noticed) in [
        (users(), "get", Value::Null, "get /v1/users: is gone"),
        (users() + "/get", "parameters", json!([]), "query limit: is gone"),
        (users() + "/post/responses", "201", Value::Null, "201 is gone"),
        (
            schema("NewUser"),
            "required",
            json!(["email", "password"]),
            "\"password\" is now required",
        ),
        (
            schema("NewUser/properties"),
            "email_verified",
            json!({"type": "string"}),
            "\"boolean\" doesn't fit",
        ),
        (schema("Name"), "maxLength", json!(3), "maxLength is tighter"),
        (schema("Status"), "enum", json!(["active"]), "\"suspended\" is no longer a value"),
        (schema("Member/properties"), "role", Value::Null, "role: is gone"),
        (
            schema("Member/properties/role"),
            "type",
            json!(["string", "null"]),
            "\"null\" doesn't fit",
        ),
        (schema("Member"), "required", json!([]), "\"role\" may now be missing"),
    ] {
        let found = after(&pointer, field, value);
        assert!(found.contains(noticed), "{pointer}/{field}: {found}");
    }
    assert_eq!(after(&schema("Status"), "enum", json!(["active", "suspended", "new"])), "");
    for properties in ["NewUser/properties", "Member/properties"] {
        assert_eq!(after(&schema(properties), "new", json!({"type": "string"})), "");
    }
}
