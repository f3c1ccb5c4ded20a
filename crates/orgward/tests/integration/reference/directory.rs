//! Groups and custom roles in the reference model.

use std::collections::{BTreeMap, BTreeSet};

use super::rules::Role;
use super::world::{Authority, Caller, Outcome, World, require};

pub struct Group {
    pub org: usize,
    pub members: BTreeSet<String>,
    pub roles: BTreeMap<usize, String>,
}

#[derive(Clone, Debug)]
pub enum Edit {
    /// Creates a custom role, or changes it.
    Define {
        level: &'static str,
        name: String,
        rank_of: String,
        permissions: Vec<String>,
        own: Vec<String>,
        in_projects: Option<String>,
    },
    Delete {
        level: &'static str,
        name: String,
        replacement: Option<String>,
    },
    Join {
        group: usize,
        user: String,
    },
    Leave {
        group: usize,
        user: String,
    },
    /// Sets or ends a group's role in a project.
    Give {
        group: usize,
        role: Option<String>,
    },
}

impl World {
    pub fn has_role(&self, level: &str, name: &str) -> bool {
        self.rules.roles.contains_key(&(level.to_owned(), name.to_owned()))
    }

    pub fn edit(&mut self, caller: &Caller, at: usize, edit: &Edit) -> Outcome {
        let by = self.authority(caller, at)?;
        let may = |names: &[&str]| {
            by.as_ref().is_none_or(|by| names.iter().all(|name| by.may.contains(*name)))
        };
        require(
            match edit {
                Edit::Define { .. } | Edit::Delete { .. } => may(&["roles:manage"]),
                Edit::Give { .. } => {
                    may(&["groups:manage"])
                        || may(&["members:add", "members:update", "members:remove"])
                }
                _ => may(&["groups:manage"]),
            },
            403,
        )?;
        match edit {
            Edit::Define { level, name, rank_of, permissions, own, in_projects } => {
                require(
                    permissions.iter().chain(own).all(|name| self.rules.fits(level, name)),
                    422,
                )?;
                let expand = |names: &[String]| self.rules.granted(level, names);
                let role = Role {
                    rank: self.rules.role(level, rank_of).rank,
                    holds: expand(permissions),
                    own: expand(own),
                    in_projects: in_projects.clone(),
                };
                let mine = self.roles_at_level(by.as_ref(), at, level);
                require(self.rules.setting(level, "direct_members") != false, 422)?;
                require(*rank_of != self.rules.top(level), 403)?;
                if self.has_role(level, name) {
                    outranks(mine.as_deref(), self.rules.role(level, name))?;
                }
                outranks(mine.as_deref(), &role).and(self.could_give(mine.as_deref(), &role))?;
                self.rules.roles.insert((level.to_string(), name.clone()), role);
            }
            Edit::Delete { level, name, replacement } => {
                require(self.has_role(level, name), 404)?;
                let mine = self.roles_at_level(by.as_ref(), at, level);
                outranks(mine.as_deref(), self.rules.role(level, name))?;
                if let Some(replacement) = replacement {
                    require(replacement != name && *replacement != self.rules.top(level), 422)?;
                    self.could_share(mine.as_deref(), level, replacement)?;
                }
                let of_members =
                    self.spaces.iter_mut().flat_map(|space| space.members.values_mut());
                for held in of_members
                    .chain(self.groups.iter_mut().flat_map(|group| group.roles.values_mut()))
                    .filter(|held| *held == name)
                {
                    *held = replacement.clone().ok_or(409_u16)?;
                }
                self.rules.roles.remove(&(level.to_string(), name.clone()));
            }
            Edit::Join { group, user } | Edit::Leave { group, user } => {
                let joins = matches!(edit, Edit::Join { .. });
                require(
                    self.groups[*group].org == at && self.spaces[at].members.contains_key(user),
                    404,
                )?;
                for (project, role) in &self.groups[*group].roles {
                    let mine = by.as_ref().map(|by| match &by.user {
                        Some(user) if !by.roles.is_empty() => self.roles(user, *project),
                        _ => self.inherited_from(&by.roles),
                    });
                    self.may_manage(mine.as_deref(), "project", self.rules.role("project", role))?;
                    if joins {
                        self.could_share(mine.as_deref(), "project", role)?;
                    }
                }
                let members = &mut self.groups[*group].members;
                if joins {
                    require(members.insert(user.clone()), 409)?
                } else {
                    require(members.remove(user), 404)?
                }
            }
            Edit::Give { group, role } => {
                let (mine, held) =
                    (by.as_ref().map(|by| &by.roles[..]), self.groups[*group].roles.get(&at));
                require(
                    Some(self.groups[*group].org) == self.spaces[at].org
                        && (held.is_some() || role.is_some()),
                    404,
                )?;
                require(self.rules.setting("project", "direct_members") != false, 422)?;
                role.iter().try_for_each(|role| self.could_share(mine, "project", role))?;
                held.iter().try_for_each(|held| {
                    self.may_manage(mine, "project", self.rules.role("project", held))
                })?;
                match role {
                    Some(role) => self.groups[*group].roles.insert(at, role.clone()),
                    None => self.groups[*group].roles.remove(&at),
                };
            }
        }
        Ok(())
    }

    /// Returns the caller's roles at a level: in the tenant itself, or in every one of its
    /// projects.
    fn roles_at_level<'a>(
        &'a self,
        by: Option<&Authority<'a>>,
        at: usize,
        level: &str,
    ) -> Option<Vec<&'a Role>> {
        by.map(|by| {
            if self.spaces[at].level == level {
                by.roles.clone()
            } else {
                self.inherited_from(&by.roles)
            }
        })
    }

    fn could_share(&self, mine: Option<&[&Role]>, level: &str, name: &str) -> Outcome {
        let role = self.rules.role(level, name);
        self.may_manage(mine, level, role).and(self.could_give(mine, role))?;
        require(name != self.rules.top(level) || self.rules.setting(level, "owners") != "one", 409)
    }
}

fn outranks(mine: Option<&[&Role]>, role: &Role) -> Outcome {
    require(mine.is_none_or(|mine| mine.iter().any(|own| own.rank > role.rank)), 403)
}
