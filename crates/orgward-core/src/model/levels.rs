//! Compiles the `[org]` and `[project]` tables and their roles.

use toml::Spanned;

use super::error::Mistakes;
use super::file::{LevelEntry, ModelFile, RoleEntry, Table, Text, in_file_order};
use super::graph::{Node, dependencies_first};
use super::{Level, LevelRules, Permissions, Role, RoleId};

const MAX_ROLES: usize = 200;

/// Returns the levels that have roles, organizations first, and all their roles in order of id.
pub fn compile(
    file: &ModelFile,
    permissions: &Permissions,
    mistakes: &mut Mistakes,
) -> (Vec<LevelRules>, Vec<Role>) {
    let mut compiler = Compiler { permissions, mistakes, roles: Vec::new() };
    // Projects come first, since organization roles refer to project roles in `in_projects`.
    let project = compiler.level(Level::Project, &file.project);
    let org = compiler.level(Level::Org, &file.org);

    if let Some(setting) = &file.org.direct_members {
        let help = "move it to [project]";
        compiler.mistakes.add(setting, "`direct_members` is not a key of [org]", help);
    }
    if let Some(setting) = &file.project.direct_members
        && !setting.get_ref()
        && compiler.roles.iter().all(|role| role.in_projects.is_none())
    {
        let help = "give an organization role `in_projects`, or allow direct members";
        compiler.mistakes.add(setting, "nobody could hold a role in a project", help);
    }
    (org.into_iter().chain(project).collect(), compiler.roles)
}

struct Compiler<'a> {
    permissions: &'a Permissions,
    mistakes: &'a mut Mistakes,
    roles: Vec<Role>,
}

impl Compiler<'_> {
    fn level(&mut self, level: Level, entry: &LevelEntry) -> Option<LevelRules> {
        let entries = ranked(&entry.roles, |role| &role.rank, "level", self.mistakes);
        if entries.is_empty() {
            return None;
        }
        let first = self.roles.len();
        for (name, entry) in &entries {
            let role = self.role(level, name, entry);
            self.roles.push(role);
        }
        self.inherit(level, first, &entries);

        if let Some(label) = &entry.label {
            self.mistakes.check_name("label", label);
        }
        let default_label = if level == Level::Org { "Organization" } else { "Project" };
        let guest_role = entry.guest_role.as_ref().and_then(|name| self.guest_role(level, name));
        Some(LevelRules {
            level,
            label: entry.label.as_ref().map_or(default_label, |label| label.get_ref()).to_owned(),
            owners: entry.owners,
            manage: entry.manage,
            keys: entry.keys,
            self_demote: entry.self_demote.unwrap_or(true),
            self_remove: entry.self_remove.unwrap_or(true),
            removal_ends_sessions: entry.removal_ends_sessions,
            direct_members: entry.direct_members.as_ref().is_none_or(|direct| *direct.get_ref()),
            transfer_to: entry.transfer_to.as_ref().and_then(|name| self.find(level, name)),
            guest_role,
            roles: self.roles[first..].iter().map(|role| role.id).collect(),
        })
    }

    /// Call this when the level's roles are the last that were compiled.
    fn guest_role(&mut self, level: Level, name: &Text) -> Option<RoleId> {
        let role = self.find(level, name)?;
        if usize::from(role.0) + 1 == self.roles.len() {
            self.mistakes.add(name, "the top role can't be the guest role", "name a lower role");
        }
        Some(role)
    }

    fn role(&mut self, level: Level, name: &Text, entry: &RoleEntry) -> Role {
        self.mistakes.check_name("role", name);
        let in_projects = entry.in_projects.as_ref().and_then(|project_role| {
            if level == Level::Project {
                let message = "`in_projects` is not a key of a project role";
                self.mistakes.add(project_role, message, "move it to a role under [org.roles]");
                return None;
            }
            self.find(Level::Project, project_role)
        });
        Role {
            id: RoleId(self.roles.len() as u16),
            is_custom: false,
            name: name.get_ref().clone(),
            description: entry.description.clone(),
            level,
            rank: *entry.rank.get_ref(),
            permissions: self.permissions.granted_by(level, &entry.permissions, self.mistakes),
            own: self.permissions.granted_by(level, &entry.own, self.mistakes),
            in_projects,
        }
    }

    /// Applies `extends` to the level's roles, which start at `first`.
    fn inherit(&mut self, level: Level, first: usize, entries: &[(&Text, &RoleEntry)]) {
        let nodes = entries.iter().map(|(name, entry)| {
            let parents = entry.extends.iter().filter_map(|parent| {
                self.find(level, parent).map(|id| (usize::from(id.0) - first, parent))
            });
            Node { name: name.get_ref(), builds_on: parents.collect() }
        });
        let nodes: Vec<_> = nodes.collect();
        for at in dependencies_first(&nodes, "extends", self.mistakes) {
            let role = &self.roles[first + at];
            let (mut permissions, mut own) = (role.permissions, role.own);
            let parents = nodes[at].builds_on.iter().map(|(at, _)| &self.roles[first + at]);
            for parent in parents.clone() {
                permissions |= parent.permissions;
                own |= parent.own;
            }
            // Within a level, ids rise with rank.
            let inherited = parents.filter_map(|parent| parent.in_projects).max_by_key(|id| id.0);
            let role = &mut self.roles[first + at];
            role.permissions = permissions;
            role.own = own - permissions;
            role.in_projects = role.in_projects.or(inherited);
        }
    }

    fn find(&mut self, level: Level, name: &Text) -> Option<RoleId> {
        let roles = self.roles.iter().filter(|role| role.level == level);
        let found = roles.clone().find(|role| role.name == *name.get_ref()).map(|role| role.id);
        if found.is_none() {
            let choices = roles.map(|role| role.name.as_str());
            let define = format!("define it under [{level}.roles]");
            self.mistakes.unknown(&format!("{level} role"), name, choices, &define);
        }
        found
    }
}

/// The roles of a level or of a resource type, from the lowest rank to the highest.
pub(super) fn ranked<'f, T>(
    roles: &'f Table<T>,
    rank: impl Fn(&T) -> &Spanned<i64>,
    owner: &str,
    mistakes: &mut Mistakes,
) -> Vec<(&'f Text, &'f T)> {
    let mut entries = in_file_order(roles);
    if let Some((name, _)) = entries.get(MAX_ROLES) {
        mistakes.add(name, "too many roles", format!("a {owner} has at most {MAX_ROLES}"));
        entries.truncate(MAX_ROLES);
    }
    entries.sort_by_key(|(_, role)| *rank(role).get_ref());
    for ((lower, lower_role), (name, role)) in entries.iter().zip(entries.iter().skip(1)) {
        if rank(lower_role) == rank(role) {
            let message = format!("`{lower}` and `{name}` both have rank {}", rank(role));
            mistakes.add(rank(role), message, format!("ranks are distinct within a {owner}"));
        }
    }
    entries
}
