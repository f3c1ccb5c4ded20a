//! The lines of a verifiable export.
//!
//! The hash is computed from the line's own JSON, not from a parsed [`Entry`], so that it covers
//! every field in the line.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};
use uuid::Uuid;

use super::{Details, Digest, Entry, FORMAT, Link, SignedHead, canonical};
use crate::action::Action;
use crate::ids::{ChainId, parse_uuid};

/// An entry as a line of an export.
pub fn line_of(entry: &Entry, hash: Digest) -> impl Serialize {
    #[derive(Serialize)]
    struct Written<'a> {
        #[serde(flatten)]
        entry: &'a Entry,
        details: BTreeMap<Uuid, Option<&'a Details>>,
        hash: Digest,
    }
    let details = entry.people.iter().map(|person| (person.id, person.details.as_ref()));
    Written { entry, details: details.collect(), hash }
}

pub enum Line {
    Entry(Link),
    Head(SignedHead),
}

/// Why a line is neither an entry nor a head.
#[derive(Debug, PartialEq, Eq)]
pub enum Unreadable {
    NotJson,
    /// The line is from a filtered export, or from the export of one project in an organization.
    Excerpt,
    NewerFormat(u64),
    Malformed,
    MalformedHead,
}

#[derive(Deserialize)]
struct Linking {
    chain: ChainId,
    seq: i64,
    prev: Digest,
    people: Vec<Named>,
}

#[derive(Deserialize)]
struct Named {
    id: Uuid,
    digest: Digest,
}

impl Line {
    pub fn read(text: &[u8]) -> Result<Line, Unreadable> {
        let fields: Map<String, Value> =
            serde_json::from_slice(text).map_err(|_| Unreadable::NotJson)?;
        if fields.contains_key("object") {
            return Err(Unreadable::Excerpt);
        }
        if let Some(newer) = fields.get("v").and_then(Value::as_u64).filter(|v| *v > FORMAT.into())
        {
            return Err(Unreadable::NewerFormat(newer));
        }
        serde_json::from_slice::<Unambiguous>(text).map_err(|_| Unreadable::Malformed)?;
        match fields.contains_key("signature") && !fields.contains_key("prev") {
            true => head(fields.into()).map(Line::Head).ok_or(Unreadable::MalformedHead),
            false => link(fields).map(Line::Entry).ok_or(Unreadable::Malformed),
        }
    }
}

fn head(written: Value) -> Option<SignedHead> {
    let head = SignedHead::deserialize(&written).ok()?;
    (serde_json::to_value(&head).ok()? == written).then_some(head)
}

fn link(mut fields: Map<String, Value>) -> Option<Link> {
    let hash = Digest::deserialize(fields.remove("hash")?).ok()?;
    let Value::Object(mut details) = fields.remove("details")? else { return None };
    let entry = Value::from(fields);
    let Linking { chain, seq, prev, people } = Linking::deserialize(&entry).ok()?;
    let (mut is_intact, mut blanks) = (Digest::of(canonical(&entry)) == hash, Vec::new());
    for Named { id, digest } in people {
        match details.remove(&id.to_string())? {
            Value::Null => blanks.push(id),
            known => is_intact &= Digest::of(canonical(&known)) == digest,
        }
    }
    Some(Link {
        chain,
        seq,
        prev,
        hash,
        is_intact: is_intact && details.is_empty(),
        blanks,
        done: entry["event"].as_str().and_then(Action::named).filter(|_| entry["success"] == true),
        resource_id: entry["resource"]["id"].as_str().and_then(parse_uuid),
    })
}

/// Whether every JSON parser would read from this value exactly the data that is hashed.
pub fn is_hashable(value: &Value) -> bool {
    Unambiguous::deserialize(value).is_ok()
}

/// JSON with no duplicate key in an object, and no number that canonical JSON would round.
struct Unambiguous;

impl<'de> Deserialize<'de> for Unambiguous {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Unambiguous, D::Error> {
        deserializer.deserialize_any(Unambiguous)
    }
}

impl<'de> Visitor<'de> for Unambiguous {
    type Value = Unambiguous;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Unambiguous, E> {
        Ok(self)
    }

    fn visit_bool<E>(self, _: bool) -> Result<Unambiguous, E> {
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Unambiguous, E> {
        Ok(self)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Unambiguous, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Unambiguous, E> {
        self.visit_f64(number as f64)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Unambiguous, E> {
        (number.abs() < 2_f64.powi(53)).then_some(self).ok_or_else(|| E::custom("too large"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Unambiguous, A::Error> {
        while items.next_element::<Unambiguous>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Unambiguous, A::Error> {
        let mut names = BTreeSet::new();
        while let Some((name, Unambiguous)) = fields.next_entry::<String, _>()? {
            // serde_json replaces an object that has such a key with the JSON in the key's value.
            if name.starts_with("$serde_json::") || !names.insert(name) {
                return Err(de::Error::custom("a name is ambiguous"));
            }
        }
        Ok(self)
    }
}
