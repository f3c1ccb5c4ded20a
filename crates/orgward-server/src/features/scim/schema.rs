//! The schemas of users and groups, and normalizing what providers send to fit them.

use std::sync::LazyLock;

use orgward_core::time::Timestamp;
use orgward_platform::error::{Error, Result};
use orgward_platform::fields::check_count;
use orgward_platform::message;
use scim_v2::filter::AttrPath;
use scim_v2::models::scim_schema::get_schemas;
use scim_v2::schema_urns::{ENTERPRISE_USER, GROUP, USER};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::Document;
use crate::app::App;

/// The most items in any list other than a group's members.
const MAX_ITEMS: usize = 100;

/// The RFC's schemas for users, groups and enterprise users, adjusted to what Orgward supports.
pub static SCHEMAS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let mut schemas: Vec<_> = get_schemas(vec!["user", "group", "enterprise_user"])
        .unwrap_or_default()
        .iter()
        .map(|schema| json!(schema))
        .collect();
    for schema in &mut schemas {
        let is_group = schema["id"] == GROUP;
        let Some(attributes) = schema["attributes"].as_array_mut() else { continue };
        attributes.retain(|attribute| attribute["name"] != "password");
        for attribute in attributes.iter_mut().filter(|_| is_group) {
            attribute["required"] = (attribute["name"] == "displayName").into();
            // Groups don't nest.
            for part in attribute
                .get_mut("subAttributes")
                .and_then(Value::as_array_mut)
                .into_iter()
                .flatten()
            {
                for list in ["referenceTypes", "canonicalValues"] {
                    part.get_mut(list).into_iter().for_each(|types| *types = json!(["User"]));
                }
            }
        }
        for attribute in attributes.iter_mut().filter(|attribute| attribute["name"] == "addresses")
        {
            let primary = json!({"name": "primary", "type": "boolean", "multiValued": false, "required": false, "mutability": "readWrite", "returned": "default"});
            attribute["subAttributes"]
                .as_array_mut()
                .into_iter()
                .for_each(|parts| parts.push(primary.clone()));
        }
    }
    schemas
});

static ATTRIBUTES: LazyLock<[Attribute; 2]> = LazyLock::new(|| {
    let of = |urn: &str| {
        SCHEMAS
            .iter()
            .filter(|schema| schema["id"] == urn)
            .filter_map(|schema| schema["attributes"].as_array())
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
    };
    let times = ["created", "lastModified"].map(|name| json!({"name": name, "type": "dateTime"}));
    let common = vec![
        json!({"name": "id", "type": "string", "caseExact": true, "mutability": "readOnly"}),
        json!({"name": "externalId", "type": "string", "caseExact": true}),
        json!({"name": "meta", "type": "complex", "mutability": "readOnly", "subAttributes": [times[0], times[1], {"name": "resourceType"}, {"name": "location"}]}),
    ];
    let extension = vec![
        json!({"name": ENTERPRISE_USER, "type": "complex", "subAttributes": of(ENTERPRISE_USER)}),
    ];
    [[common.clone(), of(USER), extension].concat(), [common, of(GROUP)].concat()].map(|parts| {
        serde_json::from_value(json!({"type": "complex", "subAttributes": parts}))
            .unwrap_or_default()
    })
});

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Attribute {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub multi_valued: bool,
    pub case_exact: bool,
    pub required: bool,
    mutability: String,
    sub_attributes: Vec<Attribute>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    User,
    Group,
}

/// Looks up a field by name, ignoring case.
pub fn field<'d>(document: &'d Document, name: &str) -> Option<&'d Value> {
    document.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
}

impl Kind {
    pub const ALL: [Kind; 2] = [Kind::User, Kind::Group];

    pub fn name(self) -> &'static str {
        if self == Kind::User { "User" } else { "Group" }
    }

    pub fn endpoint(self) -> &'static str {
        if self == Kind::User { "Users" } else { "Groups" }
    }

    pub fn urn(self) -> &'static str {
        if self == Kind::User { USER } else { GROUP }
    }

    pub fn location(self, app: &App, id: Uuid) -> String {
        format!("{}/{}/{id}", super::base_url(app), self.endpoint())
    }

    /// The resource as one complex attribute. An extension is a sub-attribute, named by its URN.
    pub fn root(self) -> &'static Attribute {
        &ATTRIBUTES[self as usize]
    }

    /// Drops unknown, read-only and empty attributes, and spells every name as the schema does.
    pub fn clean(self, document: Document) -> Result<Document> {
        Ok(if let Value::Object(clean) = self.root().clean(document.into())? {
            clean
        } else {
            Document::new()
        })
    }

    pub fn resource(
        self,
        app: &App,
        id: Uuid,
        mut document: Document,
        [created, modified]: [Timestamp; 2],
    ) -> Document {
        let schemas: Vec<_> = [self.urn()]
            .into_iter()
            .chain(document.contains_key(ENTERPRISE_USER).then_some(ENTERPRISE_USER))
            .collect();
        let meta = json!({"resourceType": self.name(), "created": created, "lastModified": modified, "location": self.location(app, id)});
        document.extend(
            [("schemas", json!(schemas)), ("id", json!(id)), ("meta", meta)]
                .map(|(name, value)| (name.to_owned(), value)),
        );
        document
    }
}

impl Attribute {
    pub fn part(&self, name: &str) -> Option<&Attribute> {
        self.sub_attributes.iter().find(|part| part.name.eq_ignore_ascii_case(name))
    }

    pub fn is_read_only(&self) -> bool {
        self.mutability == "readOnly"
    }

    pub fn is_complex(&self) -> bool {
        self.kind == "complex"
    }

    /// The attributes along a path that starts at this attribute, outermost first.
    pub fn resolve(&self, AttrPath { uri, name, sub_attr }: &AttrPath) -> Option<Vec<&Attribute>> {
        let is_core = |uri: &str| [USER, GROUP].iter().any(|core| core.eq_ignore_ascii_case(uri));
        let within = |extension: &str| {
            self.part(extension).and_then(|extension| Some(vec![extension, extension.part(name)?]))
        };
        let mut chain = match uri {
            Some(uri) if !is_core(uri) => self
                .part(&format!("{uri}:{name}"))
                .map(|extension| vec![extension])
                .or_else(|| within(uri))?,
            // Entra ID has been known to name the extension's attributes without the URN.
            _ => self.part(name).map(|part| vec![part]).or_else(|| within(ENTERPRISE_USER))?,
        };
        if let Some(sub) = sub_attr {
            chain.push(chain.last()?.part(sub)?);
        }
        Some(chain)
    }

    pub fn check_length(&self, items: &[Value]) -> Result<()> {
        check_count(&self.name, items, MAX_ITEMS)
    }

    /// Normalizes a value for this attribute. Returns `Null` if nothing is left of the value.
    pub fn clean(&self, value: Value) -> Result<Value> {
        if !self.multi_valued {
            return self.clean_one(value);
        }
        let items = if let Value::Array(items) = value { items } else { vec![value] };
        self.check_length(&items)?;
        let mut items =
            items.into_iter().map(|item| self.clean_one(item)).collect::<Result<Vec<_>>>()?;
        items.retain(|item| !item.is_null());
        Ok(if items.is_empty() { Value::Null } else { items.into() })
    }

    pub fn clean_one(&self, value: Value) -> Result<Value> {
        match (self.kind.as_str(), value) {
            (_, Value::Null) => Ok(Value::Null),
            (_, Value::String(text)) if text.is_empty() => Ok(Value::Null),
            (_, Value::Array(mut items)) if items.len() <= 1 => {
                self.clean_one(items.pop().unwrap_or_default())
            }
            ("complex", Value::Object(fields)) => {
                let mut clean = Document::new();
                for (name, value) in fields {
                    let Some(part) = self.part(&name).filter(|part| !part.is_read_only()) else {
                        continue;
                    };
                    clean.extend(
                        Some((part.name.clone(), part.clean(value)?))
                            .filter(|(_, value)| !value.is_null()),
                    );
                }
                Ok(if clean.is_empty() { Value::Null } else { clean.into() })
            }
            // Entra ID sends a manager as a bare id, and booleans as strings.
            ("complex", text @ Value::String(_)) if self.part("value").is_some() => {
                Ok(json!({"value": text}))
            }
            ("boolean", Value::String(text))
                if let Ok(flag) = text.to_lowercase().parse::<bool>() =>
            {
                Ok(flag.into())
            }
            ("boolean", flag @ Value::Bool(_)) => Ok(flag),
            ("boolean", _) => Err(Error::invalid(&self.name, message!("not-a-boolean"))),
            ("complex", _) => Err(Error::invalid(&self.name, message!("not-an-object"))),
            (_, Value::Number(number)) => Ok(number.to_string().into()),
            (_, text @ Value::String(_)) => Ok(text),
            _ => Err(Error::invalid(&self.name, message!("not-text"))),
        }
    }
}
