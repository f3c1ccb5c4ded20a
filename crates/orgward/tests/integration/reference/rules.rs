//! The reference model's own parser of a model file, which yields plain sets of names.

use std::collections::{BTreeMap, BTreeSet};

use orgward_core::model::Builtin;
use serde_json::Value;

pub type Names = BTreeSet<String>;

#[derive(Clone, Default)]
pub struct Role {
    pub rank: i64,
    pub holds: Names,
    pub own: Names,
    pub in_projects: Option<String>,
}

pub struct Rules {
    file: Value,
    pub permissions: Names,
    /// Keyed by level and name. A custom role's name includes its tenant.
    pub roles: BTreeMap<(String, String), Role>,
}

fn list(value: &Value) -> impl Iterator<Item = &str> {
    value.as_array().into_iter().flatten().map(|name| name.as_str().unwrap())
}

fn keys(value: &Value) -> impl Iterator<Item = String> {
    value.as_object().into_iter().flatten().map(|(name, _)| name.clone())
}

pub fn is_builtin(permission: &str) -> bool {
    Builtin::ALL.iter().chain(Builtin::OPTIONAL).any(|builtin| builtin.name() == permission)
}

impl Rules {
    pub fn read(source: &str) -> Rules {
        let file: Value = toml::from_str(source).unwrap();
        let builtin = Builtin::ALL.iter().map(|builtin| builtin.name().to_owned());
        let optional = (file["gateway_keys"] == true).then(|| "gateway:run".to_owned());
        let of_resources =
            ["resources:write", "resources:share", "resources:admin"].map(String::from);
        let of_resources = of_resources.into_iter().filter(|_| file["resources"].is_object());
        let permissions =
            builtin.chain(optional).chain(of_resources).chain(keys(&file["permissions"])).collect();
        let mut rules = Rules { file, permissions, roles: BTreeMap::new() };
        for level in ["org", "project"] {
            for name in Vec::from_iter(keys(&rules.file[level]["roles"])) {
                let role = rules.read_role(level, &name);
                rules.roles.insert((level.to_owned(), name), role);
            }
        }
        rules
    }

    fn read_role(&self, level: &str, name: &str) -> Role {
        let entry = &self.file[level]["roles"][name];
        let mut role = Role {
            rank: entry["rank"].as_i64().unwrap(),
            holds: self.granted(level, list(&entry["permissions"])),
            own: self.granted(level, list(&entry["own"])),
            in_projects: entry["in_projects"].as_str().map(str::to_owned),
        };
        for parent in list(&entry["extends"]).map(|parent| self.read_role(level, parent)) {
            role.holds.extend(parent.holds);
            role.own.extend(parent.own);
            role.in_projects = role.in_projects.or(parent.in_projects);
        }
        role
    }

    /// Whether a permission can be held at a level.
    pub fn fits(&self, level: &str, name: &str) -> bool {
        self.file["permissions"][name]["level"].as_str().is_none_or(|only| only == level)
    }

    pub fn granted(&self, level: &str, names: impl IntoIterator<Item: AsRef<str>>) -> Names {
        names.into_iter().flat_map(|name| self.grants(level, name.as_ref())).collect()
    }

    fn grants(&self, level: &str, name: &str) -> Names {
        match name {
            "*" => self.permissions.iter().filter(|name| self.fits(level, name)).cloned().collect(),
            _ if self.fits(level, name) => {
                let included = list(&self.file["permissions"][name]["includes"]);
                included
                    .flat_map(|name| self.grants(level, name))
                    .chain([name.to_owned()])
                    .collect()
            }
            _ => Names::new(),
        }
    }

    /// A permission and all that it includes.
    pub fn expand(&self, name: &str) -> Names {
        if name == "*" {
            return self.permissions.clone();
        }
        let included = list(&self.file["permissions"][name]["includes"]);
        included.flat_map(|name| self.expand(name)).chain([name.to_owned()]).collect()
    }

    pub fn role(&self, level: &str, name: &str) -> &Role {
        &self.roles[&(level.to_owned(), name.to_owned())]
    }

    /// A level's roles, lowest first. Empty if the model lacks the level.
    pub fn ladder(&self, level: &str) -> Vec<String> {
        let mut names: Vec<_> = keys(&self.file[level]["roles"]).collect();
        names.sort_by_key(|name| self.role(level, name).rank);
        names
    }

    pub fn top(&self, level: &str) -> String {
        self.ladder(level).pop().unwrap()
    }

    pub fn setting(&self, table: &str, key: &str) -> &Value {
        &self.file[table][key]
    }
}
