//! PATCH, both as the RFC specifies it and as Entra ID and Okta send it.

use std::collections::HashSet;

use orgward_platform::error::{Code, Error, Result};
use orgward_platform::fields::check_size;
use orgward_platform::message;
use scim_v2::filter::PatchPath;
use serde_json::{Value, json};

use super::Document;
use super::fault::Fault;
use super::filter::Predicate;
use super::group_members::{MemberEdit, ids_in};
use super::schema::{Attribute, Kind, field};

const MAX_OPERATIONS: usize = 1000;
/// The largest value in an operation on a list's items. The value is copied into every match.
const MAX_ITEM_KIB: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Op {
    Add,
    Replace,
    Remove,
}

struct Step {
    op: Op,
    /// The path to the attribute that changes, or to the list whose items change.
    path: Vec<&'static Attribute>,
    filter: Option<Predicate>,
    /// The sub-attribute that changes in each of those items.
    part: Option<&'static Attribute>,
    value: Value,
}

pub struct Patch(Vec<Step>);

impl Patch {
    pub fn read(kind: Kind, body: &Document) -> Result<Patch, Fault> {
        let operations = field(body, "Operations")
            .and_then(Value::as_array)
            .filter(|all| (1..=MAX_OPERATIONS).contains(&all.len()));
        let operations = operations.ok_or_else(|| {
            Fault::bad(
                "invalidSyntax",
                format!("`Operations` must be a list of 1 to {MAX_OPERATIONS}."),
            )
        })?;
        let mut steps = Vec::new();
        for operation in operations {
            let get = |name| operation.as_object().and_then(|fields| field(fields, name));
            let op = match get("op").and_then(Value::as_str).map(str::to_lowercase).as_deref() {
                Some("add") => Op::Add,
                Some("replace") => Op::Replace,
                Some("remove") => Op::Remove,
                _ => {
                    return Err(Fault::bad(
                        "invalidSyntax",
                        "`op` must be add, replace or remove.",
                    ));
                }
            };
            match (
                get("path").and_then(Value::as_str).filter(|path| !path.is_empty()),
                get("value"),
            ) {
                (Some(_), None) if op != Op::Remove => {
                    return Err(Fault::bad("invalidValue", "`value` is required."));
                }
                (Some(path), value) => {
                    steps.extend(Step::at(kind, op, path, value.cloned().unwrap_or_default())?)
                }
                (None, _) if op == Op::Remove => {
                    return Err(Fault::bad("noTarget", "`path` is required to remove something."));
                }
                // Skip attributes that can't be written, as a PUT does. Okta includes the `id`.
                (None, Some(Value::Object(fields))) => {
                    steps.extend(fields.iter().filter_map(|(path, value)| {
                        Step::at(kind, op, path, value.clone()).ok().flatten()
                    }))
                }
                (None, _) => {
                    return Err(Fault::bad(
                        "invalidValue",
                        "With no `path`, `value` must be an object.",
                    ));
                }
            }
        }
        if steps.len() > MAX_OPERATIONS {
            return Err(Fault::bad(
                "tooMany",
                format!("A PATCH makes at most {MAX_OPERATIONS} changes."),
            ));
        }
        Ok(Patch(steps))
    }

    pub fn applied_to(self, document: Document) -> Result<Document> {
        let mut document = Value::Object(document);
        for step in self.0 {
            let slot = step
                .path
                .iter()
                .fold(&mut document, |value, attribute| &mut value[&attribute.name]);
            step.apply(slot)?;
        }
        Ok(if let Value::Object(document) = document { document } else { Document::new() })
    }

    /// Takes out the operations on a group's members, which are too many to edit as a document.
    pub fn take_member_edits(&mut self) -> Vec<MemberEdit> {
        let steps = self.0.extract_if(.., |step| step.path[0].name == "members");
        let edits = steps.map(|Step { op, filter, value, .. }| match (op, filter) {
            (_, Some(test)) => MemberEdit::remove_matching(test),
            (Op::Remove, None) if value.is_null() => MemberEdit::Replace(Default::default()),
            // Entra ID lists the members to remove in `value`.
            (Op::Remove, None) => MemberEdit::Remove(ids_in(&value)),
            (Op::Add, None) => MemberEdit::Add(ids_in(&value)),
            (Op::Replace, None) => MemberEdit::Replace(ids_in(&value)),
        });
        edits.collect()
    }
}

fn items(list: Value) -> Vec<Value> {
    if let Value::Array(items) = list { items } else { Vec::new() }
}

impl Step {
    /// Returns `None` for a path that names no attribute that we store. The RFC would refuse the
    /// whole request, but providers send every attribute that an admin has mapped.
    fn at(kind: Kind, op: Op, text: &str, value: Value) -> Result<Option<Step>, Fault> {
        let invalid =
            |problem: &str| Fault::bad("invalidPath", format!("The path `{text}` {problem}."));
        let (named, filter, part) = match text.parse().map_err(|_| invalid("can't be read"))? {
            PatchPath::Attr(named) => (named, None, None),
            PatchPath::Value(list) => (list.attr, Some(list.filter), list.sub_attr),
        };
        let Some(mut path) = kind.root().resolve(&named) else { return Ok(None) };
        if path.iter().any(|attribute| attribute.is_read_only()) {
            return Err(Fault::bad("mutability", format!("`{text}` is read-only.")));
        }
        if op == Op::Remove && matches!(path[..], [attribute] if attribute.required) {
            return Err(Fault::bad("mutability", format!("`{text}` is required.")));
        }
        let of_every_item =
            if path.len() > 1 && path[path.len() - 2].multi_valued { path.pop() } else { None };
        let last = path[path.len() - 1];
        if filter.is_some() && !last.multi_valued {
            return Err(invalid("filters what is no list"));
        }
        let filter = filter
            .map(|filter| Predicate::of_items(last, &filter))
            .transpose()
            .map_err(|problem| Fault::bad("invalidPath", problem))?;
        let changes_items = op != Op::Remove && (filter.is_some() || of_every_item.is_some());
        if last.name == "members" && (changes_items || part.is_some() || of_every_item.is_some()) {
            return Err(Fault::bad(
                "mutability",
                "A member is added or removed, and never changed.",
            ));
        }
        if changes_items {
            check_size("value", value.to_string().len(), MAX_ITEM_KIB)?;
        }
        let part = match part.map(|name| last.part(&name)) {
            Some(None) => return Ok(None),
            known => known.flatten(),
        };
        Ok(Some(Step { op, path, filter, part: part.or(of_every_item), value }))
    }

    fn apply(self, slot: &mut Value) -> Result<()> {
        let attribute = self.path[self.path.len() - 1];
        if !attribute.multi_valued {
            return set(
                attribute,
                slot,
                if self.op == Op::Remove { Value::Null } else { self.value },
            );
        }
        let mut list = items(slot.take());
        let was_primary: Vec<_> =
            list.iter().filter(|item| item["primary"] == true).cloned().collect();
        if self.filter.is_some() || self.part.is_some() {
            self.change_items(attribute, &mut list)?
        } else {
            self.change_list(attribute, &mut list)?
        }
        if list.iter().filter(|item| item["primary"] == true).count() > 1 {
            list.iter_mut()
                .filter(|item| was_primary.contains(item))
                .for_each(|item| item["primary"] = false.into());
        }
        attribute.check_length(&list)?;
        *slot = list.into();
        Ok(())
    }

    fn change_list(self, attribute: &Attribute, list: &mut Vec<Value>) -> Result<()> {
        let (names_none, given) = (self.value.is_null(), items(attribute.clean(self.value)?));
        match self.op {
            Op::Replace => *list = given,
            Op::Add => {
                let mut present: HashSet<_> = list.iter().cloned().collect();
                list.extend(given.into_iter().filter(|item| present.insert(item.clone())));
            }
            Op::Remove if names_none => list.clear(),
            // Entra ID lists the items to remove in `value`. The RFC would have all items removed.
            Op::Remove => {
                let key = |item: &Value| item.get("value").unwrap_or(item).clone();
                let going: HashSet<_> = given.iter().map(key).collect();
                list.retain(|item| !going.contains(&key(item)));
            }
        }
        Ok(())
    }

    fn change_items(self, attribute: &Attribute, list: &mut Vec<Value>) -> Result<()> {
        let matches = |item: &Value| self.filter.as_ref().is_none_or(|test| test.passes(item));
        // Entra ID sets `emails[type eq "work"].value` even if no such item exists yet, so add one.
        if self.op != Op::Remove && !list.iter().any(matches) {
            let described: Document = self
                .filter
                .iter()
                .flat_map(Predicate::equalities)
                .map(|(name, value)| (name, value.clone()))
                .collect();
            let new =
                Some(Value::Object(described)).filter(|new| self.part.is_some() && matches(new));
            list.push(new.ok_or_else(|| Error::new(Code::NoTarget, message!("scim-no-target")))?);
        }
        let value = if self.op == Op::Remove { Value::Null } else { self.value };
        for item in list.iter_mut().filter(|item| matches(item)) {
            match self.part {
                Some(part) => set(part, &mut item[&part.name], value.clone())?,
                None if self.op == Op::Add => set(attribute, item, value.clone())?,
                None => *item = attribute.clean_one(value.clone())?,
            }
        }
        list.retain(|item| !item.is_null() && *item != json!({}));
        Ok(())
    }
}

/// Sets an attribute. A complex attribute keeps the sub-attributes that `value` doesn't name.
fn set(attribute: &Attribute, slot: &mut Value, value: Value) -> Result<()> {
    match value {
        Value::Object(fields) if attribute.is_complex() => {
            for (name, value) in fields {
                if let Some(part) = attribute.part(&name) {
                    set(part, &mut slot[&part.name], value)?;
                }
            }
        }
        value => *slot = attribute.clean_one(value)?,
    }
    Ok(())
}
