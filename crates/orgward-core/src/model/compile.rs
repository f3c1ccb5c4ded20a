//! Compiles a model file's text to a [`Model`], starting with its permissions.

use toml::Spanned;

use super::error::Mistakes;
use super::file::{ModelFile, Text, in_file_order};
use super::graph::{Node, dependencies_first};
use super::{
    Builtin, Level, MAX_PERMISSIONS, Model, ModelError, Permission, PermissionId, PermissionSet,
    Permissions, levels, resources, settings,
};

pub fn compile(source: &str) -> Result<Model, ModelError> {
    let source = source.trim_start_matches('\u{feff}');
    let mut mistakes = Mistakes::default();
    let file: ModelFile = match toml::from_str(source) {
        Ok(file) => file,
        Err(error) => {
            mistakes.unreadable(&error);
            return Err(mistakes.into_error(source));
        }
    };
    let permissions = Permissions::compile(&file, &mut mistakes);
    let (levels, roles) = levels::compile(&file, &permissions, &mut mistakes);
    if levels.is_empty() {
        let help = "add a table like [org.roles.owner] with rank = 1 and permissions = [\"*\"]";
        mistakes.add(&Spanned::new(0..0, ()), "the model has no roles", help);
    }
    for level in file.permissions.values().filter_map(|entry| entry.level.as_ref()) {
        if levels.iter().all(|rules| rules.level != *level.get_ref()) {
            let message = format!("the model has no {} level", level.get_ref());
            mistakes.add(level, message, "remove `level`");
        }
    }
    let resource_types = resources::compile(&file, &permissions, &mut mistakes);
    let model = Model {
        key_prefix: settings::key_prefix(&file, &mut mistakes),
        risk_tiers: settings::risk_tiers(&file, &mut mistakes),
        default_plan: settings::default_plan(&file, &mut mistakes),
        plans: settings::plans(&file, &mut mistakes),
        routes: settings::routes(&file, &permissions, &levels, &resource_types, &mut mistakes),
        audit_names: settings::audit_names(&file, &mut mistakes),
        signup: file.signup,
        sign_in_methods: settings::sign_in_methods(&file, &mut mistakes),
        invitations: file.invitations,
        source: source.to_owned(),
        permissions,
        roles: roles.into_iter().map(Into::into).collect(),
        levels,
        resource_types,
    };
    if mistakes.is_empty() { Ok(model) } else { Err(mistakes.into_error(source)) }
}

impl Permissions {
    fn compile(file: &ModelFile, mistakes: &mut Mistakes) -> Permissions {
        let mut permissions = Permissions::default();
        let mut includes: Vec<(&str, &[Text])> = Vec::new();
        for builtin in Builtin::BY_ID {
            // A disabled permission keeps its id, but can't be found by name and is in no set.
            let id = permissions.declare(builtin.name(), Some(builtin.description()), None);
            match file.way_to_enable(*builtin) {
                Some(way) => permissions.off.push((*builtin, way)),
                None => permissions.enable(id),
            }
            includes.push((builtin.name(), &[]));
        }
        for (name, entry) in in_file_order(&file.permissions) {
            let text = name.get_ref();
            if permissions.list.len() == MAX_PERMISSIONS + Builtin::OPTIONAL.len() {
                let most = MAX_PERMISSIONS - Builtin::ALL.len();
                mistakes.add(name, "too many permissions", format!("declare at most {most}"));
                break;
            }
            if permissions.by_name.contains_key(text) {
                mistakes.add(name, format!("`{name}` is built in"), "use it without declaring it");
                continue;
            }
            if text == "*" || text.contains(char::is_whitespace) {
                let help = "use a name without spaces, other than `*`";
                mistakes.add(name, format!("{text:?} can't be a permission"), help);
            } else {
                mistakes.check_name("permission", name);
            }
            let level = entry.level.as_ref().map(|level| *level.get_ref());
            let id = permissions.declare(text, entry.description.as_deref(), level);
            permissions.enable(id);
            includes.push((text, &entry.includes));
        }

        let nodes = includes.into_iter().map(|(name, included)| {
            let found = included.iter().filter_map(|text| {
                permissions.find(text, mistakes).map(|permission| (permission.index(), text))
            });
            Node { name, builds_on: found.collect() }
        });
        let nodes: Vec<_> = nodes.collect();
        for bundle in dependencies_first(&nodes, "includes", mistakes) {
            for &(included, _) in &nodes[bundle].builds_on {
                let Permission { implies, grants_at, .. } = permissions.list[included];
                let bundle = &mut permissions.list[bundle];
                bundle.implies |= implies;
                for (own, included) in bundle.grants_at.iter_mut().zip(grants_at) {
                    if !own.is_empty() {
                        *own |= included;
                    }
                }
            }
        }
        permissions
    }

    fn declare(
        &mut self,
        name: &str,
        description: Option<&str>,
        level: Option<Level>,
    ) -> PermissionId {
        let id = PermissionId(self.list.len() as u16);
        self.list.push(Permission {
            name: name.to_owned(),
            description: description.map(str::to_owned),
            implies: PermissionSet::from_iter([id]),
            grants_at: Default::default(),
            level,
        });
        id
    }

    fn enable(&mut self, id: PermissionId) {
        let Permission { name, level, grants_at, .. } = &mut self.list[id.index()];
        self.by_name.insert(name.clone(), id);
        self.all.insert(id);
        for at in Level::ALL.into_iter().filter(|at| level.is_none_or(|only| only == *at)) {
            self.at_level[at as usize].insert(id);
            grants_at[at as usize].insert(id);
        }
    }

    pub(super) fn find(&self, name: &Text, mistakes: &mut Mistakes) -> Option<PermissionId> {
        let found = self.by_name.get(name.get_ref()).copied();
        if found.is_some() {
            return found;
        }
        if let Some((_, way)) = self.off.iter().find(|(off, _)| off.name() == name.get_ref()) {
            let help = format!("{way}, or declare it");
            mistakes.add(name, format!("unknown permission `{name}`"), help);
        } else {
            let choices = self.all.iter().map(|id| self.list[id.index()].name.as_str());
            let declare = format!("declare it with [permissions.{:?}]", name.get_ref());
            mistakes.unknown("permission", name, choices, &declare);
        }
        None
    }

    /// Like [`find`](Self::find), but also reports a permission that can't be held at `level`.
    pub(super) fn find_at(
        &self,
        level: Level,
        name: &Text,
        mistakes: &mut Mistakes,
    ) -> Option<PermissionId> {
        let found = self.find(name, mistakes)?;
        if let Some(only) = self.list[found.index()].level.filter(|only| *only != level) {
            let message = format!("`{name}` is held only at the {only} level");
            mistakes.add(name, message, "remove it here, or remove its `level`");
        }
        Some(found)
    }

    /// Every permission that a role's list of names grants at the role's level.
    pub(super) fn granted_by(
        &self,
        level: Level,
        names: &[Text],
        mistakes: &mut Mistakes,
    ) -> PermissionSet {
        let mut granted = PermissionSet::default();
        for name in names {
            if name.get_ref() == "*" {
                granted |= self.at_level[level as usize];
            } else if let Some(permission) = self.find_at(level, name, mistakes) {
                granted |= self.list[permission.index()].grants_at[level as usize];
            }
        }
        granted
    }
}
