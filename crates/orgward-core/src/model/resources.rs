//! The types of the app's own resources and their roles: the `[resources]` table.

use std::sync::Arc;

use super::error::Mistakes;
use super::file::{ModelFile, ResourceRoleEntry, ResourceTypeEntry, Text, in_file_order};
use super::graph::{Node, dependencies_first};
use super::levels::ranked;
use super::{Builtin, Model, PermissionId, PermissionSet, Permissions};

const MAX_TYPES: usize = 100;
const MAX_TYPE_NAME_BYTES: usize = 64;
/// These words mean something else in a check's `parent`, or as a type in AuthZEN.
const RESERVED_TYPES: [&str; 4] = ["org", "project", "route", "space"];

/// A resource type's index in its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ResourceTypeId(u8);

#[derive(Debug)]
pub struct ResourceType {
    pub id: ResourceTypeId,
    pub name: String,
    pub label: String,
    /// The types that a resource of this type may sit in. Any resource may sit straight in a space.
    pub parents: Vec<ResourceTypeId>,
    pub creator_role: Option<Arc<ResourceRole>>,
    /// From the lowest rank to the highest.
    pub roles: Vec<Arc<ResourceRole>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ResourceRole {
    pub name: String,
    pub description: Option<String>,
    pub rank: i64,
    /// Held on the resource and on everything beneath it.
    pub permissions: PermissionSet,
    /// Held on the resource, and not beneath it. Never overlaps `permissions`.
    pub here_only: PermissionSet,
    /// Whether the role may be granted to `anyone`.
    pub is_public: bool,
}

impl ResourceType {
    pub fn role_named(&self, name: &str) -> Option<&Arc<ResourceRole>> {
        self.roles.iter().find(|role| role.name == name)
    }
}

impl ResourceRole {
    /// Everything that the role holds on the resource that it is granted on.
    pub fn held_here(&self) -> PermissionSet {
        self.permissions | self.here_only
    }
}

impl Model {
    /// Whether the model has a `[resources]` table.
    pub fn has_resources(&self) -> bool {
        self.has(Builtin::ResourcesWrite)
    }

    /// In the order of the file.
    pub fn resource_types(&self) -> &[ResourceType] {
        &self.resource_types
    }

    pub fn resource_type(&self, id: ResourceTypeId) -> &ResourceType {
        &self.resource_types[usize::from(id.0)]
    }

    pub fn resource_type_named(&self, name: &str) -> Option<&ResourceType> {
        self.resource_types.iter().find(|kind| kind.name == name)
    }

    /// The types that can be above a resource of this type, at any distance.
    pub fn types_above<'m>(&'m self, kind: &'m ResourceType) -> Vec<&'m ResourceType> {
        let (mut found, mut waiting) = (Vec::<&ResourceType>::new(), kind.parents.clone());
        while let Some(id) = waiting.pop() {
            if found.iter().all(|known| known.id != id) {
                found.push(self.resource_type(id));
                waiting.extend(&self.resource_type(id).parents);
            }
        }
        found
    }

    /// Whoever holds one of these permissions on a resource may see that it exists.
    pub fn resource_permissions(&self) -> PermissionSet {
        let managing = [Builtin::ResourcesWrite.id(), Builtin::ResourcesShare.id()];
        let roles = self.resource_types.iter().flat_map(|kind| &kind.roles);
        roles.fold(PermissionSet::from_iter(managing), |set, role| set | role.held_here())
            & self.all_permissions()
    }
}

pub(super) fn compile(
    file: &ModelFile,
    permissions: &Permissions,
    mistakes: &mut Mistakes,
) -> Vec<ResourceType> {
    let mut entries = file.resources.as_ref().map(in_file_order).unwrap_or_default();
    if let Some((name, _)) = entries.get(MAX_TYPES) {
        mistakes.add(name, "too many resource types", format!("declare at most {MAX_TYPES}"));
        entries.truncate(MAX_TYPES);
    }
    let names = entries.iter().map(|(name, _)| name.get_ref().as_str()).collect();
    let mut compiler = Compiler { permissions, mistakes, names };
    let types = (0..).map(ResourceTypeId).zip(&entries);
    types.map(|(id, (name, entry))| compiler.resource_type(id, name, entry)).collect()
}

struct Compiler<'a> {
    permissions: &'a Permissions,
    mistakes: &'a mut Mistakes,
    /// The names of all types, in order of id.
    names: Vec<&'a str>,
}

impl Compiler<'_> {
    fn resource_type(
        &mut self,
        id: ResourceTypeId,
        name: &Text,
        entry: &ResourceTypeEntry,
    ) -> ResourceType {
        self.check_type_name(name);
        if let Some(label) = &entry.label {
            self.mistakes.check_name("label", label);
        }
        let parents = entry.parents.iter().filter_map(|parent| self.find_type(parent)).collect();
        let roles = self.roles(name, entry);
        let names: Vec<_> = roles.iter().map(|role| role.name.as_str()).collect();
        let creator_role = entry.creator_role.as_ref();
        let creator_role = creator_role.and_then(|role| self.find_role(name, &names, role));
        ResourceType {
            id,
            name: name.get_ref().clone(),
            label: entry.label.as_ref().unwrap_or(name).get_ref().clone(),
            parents,
            creator_role: creator_role.map(|at| roles[at].clone()),
            roles,
        }
    }

    fn check_type_name(&mut self, name: &Text) {
        let text = name.get_ref();
        let is_plain =
            text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        if !is_plain || !(1..=MAX_TYPE_NAME_BYTES).contains(&text.len()) {
            let help = format!("use 1 to {MAX_TYPE_NAME_BYTES} ASCII letters, digits, `_` or `-`");
            self.mistakes.add(name, format!("{text:?} can't be a resource type"), help);
        } else if RESERVED_TYPES.contains(&text.as_str()) {
            let help = format!("use a name other than `{}`", RESERVED_TYPES.join("`, `"));
            self.mistakes.add(name, format!("a resource type can't be named `{name}`"), help);
        }
    }

    fn find_type(&mut self, name: &Text) -> Option<ResourceTypeId> {
        let found = self.names.iter().position(|known| known == name.get_ref());
        if RESERVED_TYPES.contains(&name.get_ref().as_str()) {
            let help = "remove it: any resource may sit straight in a space";
            self.mistakes.add(name, format!("`{name}` is not a resource type"), help);
        } else if found.is_none() {
            let choices = self.names.iter().copied();
            self.mistakes.unknown("resource type", name, choices, "declare it under [resources]");
        }
        found.map(|at| ResourceTypeId(at as u8))
    }

    fn find_role(&mut self, kind: &Text, roles: &[&str], name: &Text) -> Option<usize> {
        let found = roles.iter().position(|role| role == name.get_ref());
        if found.is_none() {
            let define = format!("define it under [resources.{kind}.roles]");
            self.mistakes.unknown(&format!("{kind} role"), name, roles.iter().copied(), &define);
        }
        found
    }

    fn roles(&mut self, kind: &Text, entry: &ResourceTypeEntry) -> Vec<Arc<ResourceRole>> {
        let entries = ranked(&entry.roles, |role| &role.rank, "resource type", self.mistakes);
        let mut roles: Vec<_> = entries.iter().map(|(name, role)| self.role(name, role)).collect();
        let names: Vec<_> = entries.iter().map(|(name, _)| name.get_ref().as_str()).collect();
        let nodes = entries.iter().map(|(name, role)| {
            let extended = role.extends.iter();
            let found =
                extended.filter_map(|base| Some((self.find_role(kind, &names, base)?, base)));
            Node { name: name.get_ref(), builds_on: found.collect() }
        });
        let nodes: Vec<_> = nodes.collect();
        for at in dependencies_first(&nodes, "extends", self.mistakes) {
            for &(base, _) in &nodes[at].builds_on {
                let ResourceRole { permissions, here_only, .. } = roles[base];
                roles[at].permissions |= permissions;
                roles[at].here_only |= here_only;
            }
            roles[at].here_only = roles[at].here_only - roles[at].permissions;
        }
        for (role, (_, entry)) in roles.iter().zip(&entries) {
            if let Some(public) = entry.public.as_ref().filter(|_| role.is_public)
                && let Some(builtin) = role.held_here().iter().find_map(PermissionId::builtin)
            {
                let message = format!("a public role can't hold `{}`", builtin.name());
                self.mistakes.add(public, message, "remove `public`, or that permission");
            }
        }
        roles.into_iter().map(Arc::new).collect()
    }

    fn role(&mut self, name: &Text, entry: &ResourceRoleEntry) -> ResourceRole {
        self.mistakes.check_name("role", name);
        ResourceRole {
            name: name.get_ref().clone(),
            description: entry.description.clone(),
            rank: *entry.rank.get_ref(),
            permissions: self.granted_by(&entry.permissions),
            here_only: self.granted_by(&entry.here_only),
            is_public: entry.public.as_ref().is_some_and(|public| *public.get_ref()),
        }
    }

    /// `"*"` stands for every permission that a resource's role may hold.
    fn granted_by(&mut self, names: &[Text]) -> PermissionSet {
        let (permissions, mut granted) = (self.permissions, PermissionSet::default());
        let implied = |id: PermissionId| permissions.list[id.index()].implies;
        for name in names {
            if name.get_ref() == "*" {
                let fits = |id: &PermissionId| first_of_the_space(implied(*id)).is_none();
                granted |= permissions.all.iter().filter(fits).collect();
            } else if let Some(id) = permissions.find(name, self.mistakes) {
                if let Some(builtin) = first_of_the_space(implied(id)) {
                    let message = format!("a resource's role can't hold `{}`", builtin.name());
                    let help = "it may hold the app's permissions, `resources:write` and `resources:share`";
                    self.mistakes.add(name, message, help);
                }
                granted |= implied(id);
            }
        }
        granted
    }
}

/// The first of the permissions that only a role in a space can hold.
fn first_of_the_space(permissions: PermissionSet) -> Option<Builtin> {
    let mut builtins = permissions.iter().filter_map(PermissionId::builtin);
    builtins.find(|builtin| !matches!(builtin, Builtin::ResourcesWrite | Builtin::ResourcesShare))
}
