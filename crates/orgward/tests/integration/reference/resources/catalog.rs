//! A model file's roles and resource types, with each set of permissions as bits.

use std::collections::BTreeMap;

use crate::reference::rules::{Names, Rules, is_builtin};
use crate::support::*;

/// One bit for each of [`Catalog::permissions`].
pub type Bits = u64;
pub type Name = &'static str;

pub const ORG: Name = "org";
pub const PROJECT: Name = "project";

/// A role of a level, or of a resource type.
#[derive(Clone, Copy, Default)]
pub struct Role {
    pub name: Name,
    pub rank: i64,
    pub holds: Bits,
    pub own: Bits,
    pub here_only: Bits,
    pub is_public: bool,
    pub in_projects: Option<Name>,
}

pub struct Kind {
    pub parents: Vec<Name>,
    pub creator_role: Option<Name>,
}

pub struct Catalog {
    permissions: Vec<Name>,
    /// By level or type, lowest first.
    pub roles: BTreeMap<Name, Vec<Role>>,
    pub kinds: BTreeMap<Name, Kind>,
}

/// Names last as long as the test, so that the reference model is cheap to copy.
pub fn lasting(name: &str) -> Name {
    name.to_owned().leak()
}

pub fn kind_of(resource: Name) -> Name {
    resource.split_once(':').unwrap().0
}

pub fn id_of(resource: Name) -> Name {
    resource.split_once(':').unwrap().1
}

pub fn union(sets: impl IntoIterator<Item = Bits>) -> Bits {
    sets.into_iter().fold(0, |all, set| all | set)
}

pub fn covers(held: Bits, wanted: Bits) -> bool {
    wanted & !held == 0
}

fn names(list: &Value) -> Vec<Name> {
    list.as_array().into_iter().flatten().map(|name| lasting(text(name))).collect()
}

impl Catalog {
    pub fn read(source: &str) -> &'static Catalog {
        let (rules, file) = (Rules::read(source), toml::from_str::<Value>(source).unwrap());
        let permissions = rules.permissions.iter().map(|name| lasting(name)).collect();
        let mut catalog = Catalog { permissions, roles: BTreeMap::new(), kinds: BTreeMap::new() };
        for level in [ORG, PROJECT] {
            let bits = |set: &Names| union(set.iter().map(|name| catalog.bit(name)));
            let roles = rules.ladder(level).into_iter().map(|name| {
                let role = rules.role(level, &name);
                Role {
                    name: lasting(&name),
                    rank: role.rank,
                    holds: bits(&role.holds),
                    own: bits(&role.own),
                    in_projects: role.in_projects.as_deref().map(lasting),
                    ..Role::default()
                }
            });
            let roles = roles.collect();
            catalog.roles.insert(level, roles);
        }
        for (kind, entry) in file["resources"].as_object().unwrap() {
            let all = entry["roles"].as_object().unwrap().keys();
            let mut roles =
                Vec::from_iter(all.map(|name| catalog.read_role(&entry["roles"], name)));
            roles.sort_by_key(|role| role.rank);
            catalog.roles.insert(lasting(kind), roles);
            let creator_role = entry["creator_role"].as_str().map(lasting);
            let parents = names(&entry["parents"]);
            catalog.kinds.insert(lasting(kind), Kind { parents, creator_role });
        }
        Box::leak(Box::new(catalog))
    }

    fn read_role(&self, roles: &Value, name: &str) -> Role {
        let entry = &roles[name];
        let bases = names(&entry["extends"]).into_iter().map(|base| self.read_role(roles, base));
        let bases = Vec::from_iter(bases);
        Role {
            name: lasting(name),
            rank: entry["rank"].as_i64().unwrap(),
            holds: self.bits(&names(&entry["permissions"]))
                | union(bases.iter().map(|base| base.holds)),
            here_only: self.bits(&names(&entry["here_only"]))
                | union(bases.iter().map(|base| base.here_only)),
            is_public: entry["public"] == true,
            ..Role::default()
        }
    }

    pub fn bit(&self, permission: &str) -> Bits {
        1 << self.permissions.binary_search(&permission).unwrap()
    }

    pub fn bits(&self, permissions: &[Name]) -> Bits {
        union(permissions.iter().map(|name| self.bit(name)))
    }

    pub fn names(&self, set: Bits) -> Vec<Name> {
        self.permissions.iter().copied().filter(|name| covers(set, self.bit(name))).collect()
    }

    pub fn role(&self, of: Name, name: Name) -> Role {
        *self.roles[of].iter().find(|role| role.name == name).unwrap()
    }

    pub fn in_projects(&self, roles: &[Role]) -> Vec<Role> {
        roles.iter().filter_map(|role| Some(self.role(PROJECT, role.in_projects?))).collect()
    }

    /// All that a resource's role can hold.
    pub fn on_resources(&self) -> Bits {
        let roles = self.kinds.keys().flat_map(|kind| &self.roles[kind]);
        union(roles.map(|role| role.holds | role.here_only))
    }

    /// The permissions worth asking about on a resource.
    pub fn askable(&self) -> Vec<Name> {
        let own = union(self.roles[PROJECT].iter().map(|role| role.own));
        self.names(self.on_resources() | own)
    }

    pub fn builtin(&self, among: Bits) -> Bits {
        union(
            self.names(among)
                .into_iter()
                .filter(|name| is_builtin(name))
                .map(|name| self.bit(name)),
        )
    }
}
