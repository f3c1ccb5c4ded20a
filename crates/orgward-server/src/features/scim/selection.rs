//! Which attributes of a resource a request wants to see.

use scim_v2::filter::PatchPath;
use serde_json::Value;

use super::schema::{Attribute, Kind};

pub struct Selection {
    /// No two are the same, so the schema bounds their number.
    paths: Vec<Vec<&'static Attribute>>,
    /// Whether the paths are the only ones to show, and not the ones to leave out.
    keeps_named: bool,
}

impl Selection {
    /// Names that the schema lacks are passed over.
    pub fn of<'a>(
        kind: Kind,
        names: impl Iterator<Item = &'a str>,
        keeps_named: bool,
    ) -> Selection {
        let mut paths = Vec::<Vec<&Attribute>>::new();
        for name in names {
            let Ok(PatchPath::Attr(named)) = name.parse() else { continue };
            let Some(path) = kind.root().resolve(&named) else { continue };
            let is_same = |known: &Vec<&Attribute>| {
                known.iter().map(|part| &part.name).eq(path.iter().map(|part| &part.name))
            };
            if !paths.iter().any(is_same) {
                paths.push(path);
            }
        }
        Selection { paths, keeps_named }
    }

    /// Whether any part of this attribute is shown.
    pub fn shows(&self, name: &str) -> bool {
        let mut within = self.paths.iter().filter(|path| path[0].name == name);
        if self.keeps_named { within.next().is_some() } else { within.all(|path| path.len() > 1) }
    }

    pub fn narrowed(&self, mut resource: Value) -> Value {
        let always = ["id", "schemas"].map(|name| (name, resource[name].take()));
        let paths = Vec::from_iter(self.paths.iter().map(Vec::as_slice));
        self.narrow(&mut resource, &paths);
        always.into_iter().for_each(|(name, value)| resource[name] = value);
        resource
    }

    fn narrow(&self, value: &mut Value, paths: &[&[&Attribute]]) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.narrow(item, paths)),
            Value::Object(fields) => fields.retain(|name, value| {
                let below: Vec<_> = paths
                    .iter()
                    .filter_map(|path| path.split_first())
                    .filter(|(first, _)| first.name == *name)
                    .map(|(_, rest)| rest)
                    .collect();
                if below.is_empty() || below.iter().any(|rest| rest.is_empty()) {
                    return below.is_empty() != self.keeps_named;
                }
                self.narrow(value, &below);
                true
            }),
            _ => {}
        }
    }
}
