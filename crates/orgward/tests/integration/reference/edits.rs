//! Picks random changes to groups and custom roles, and sends them to the server.

use super::Run;
use super::directory::{Edit, Group};
use crate::support::*;

impl Run {
    pub fn add_groups(&mut self) {
        for org in (0..self.world.spaces.len())
            .filter(|at| self.world.spaces[*at].level == "org")
            .flat_map(|at| [at; 2])
            .collect::<Vec<_>>()
        {
            let made = self
                .app
                .backend
                .post(
                    format!("{}/groups", self.path(org)),
                    json!({"name": format!("g{}", self.groups.len())}),
                )
                .created();
            self.groups.push(text(&made["id"]).to_owned());
            self.world.groups.push(Group {
                org,
                members: Default::default(),
                roles: Default::default(),
            });
        }
    }

    fn custom_names(&self, at: usize, level: &str) -> [String; 2] {
        [1, 2].map(|number| {
            format!("{level}{number} of s{}", self.world.spaces[at].org.unwrap_or(at))
        })
    }

    /// Picks a role of the model, or a custom role of the space's tenant.
    pub fn role(&mut self, at: usize, level: &str) -> String {
        let custom = self
            .custom_names(at, level)
            .into_iter()
            .filter(|name| self.world.has_role(level, name));
        self.rng.choice(custom.chain(self.world.rules.ladder(level)).collect::<Vec<_>>()).unwrap()
    }

    pub fn draw_edit(&mut self, at: usize) -> Edit {
        let (own_level, org) = (self.world.spaces[at].level, self.world.spaces[at].org);
        let all = 0..self.groups.len();
        let near = all
            .clone()
            .filter(|group| self.world.groups[*group].org == org.unwrap_or(at))
            .collect();
        let group = (!all.is_empty()).then(|| self.mostly(near, all.collect()));
        let projects = self.world.rules.ladder("project");
        let level = if !projects.is_empty() && self.rng.bool() { "project" } else { own_level };
        let name = self.rng.choice(self.custom_names(at, level)).unwrap();
        let managing =
            self.rng.choice([None, Some("groups:manage"), Some("roles:manage")]).flatten();
        match (group, self.rng.u8(..10)) {
            (Some(group), draw) if org.is_some() => {
                Edit::Give { group, role: (draw > 1).then(|| self.role(at, "project")) }
            }
            (Some(group), 0..4) => Edit::Join {
                group,
                user: self.user_where(|world, user| world.spaces[at].members.contains_key(user)),
            },
            (Some(group), 4) => Edit::Leave {
                group,
                user: self.user_where(|world, user| world.groups[group].members.contains(user)),
            },
            (_, 5) => Edit::Delete {
                level,
                name,
                replacement: self.rng.bool().then(|| self.role(at, level)),
            },
            _ => Edit::Define {
                level,
                name,
                rank_of: self.rng.choice(self.world.rules.ladder(level)).unwrap(),
                permissions: (0..self.rng.u8(..4))
                    .map(|_| self.permission())
                    .chain(managing.map(str::to_owned))
                    .collect(),
                own: (0..self.rng.u8(..2)).map(|_| self.permission()).collect(),
                in_projects: self
                    .rng
                    .choice(projects)
                    .filter(|_| level == "org" && self.rng.bool()),
            },
        }
    }

    /// Call this before the edit is applied to the reference model.
    pub fn send_edit(&self, client: &Client, at: usize, edit: &Edit) -> Answer {
        let (space, encoded) = (self.path(at), |name: &str| name.replace(' ', "%20"));
        let of_group = |group: &usize| format!("{space}/groups/{}", self.groups[*group]);
        match edit {
            Edit::Define { level, name, rank_of, permissions, own, in_projects } => {
                let mut role = json!({"rank_of": rank_of, "permissions": permissions, "own": own, "in_projects": in_projects});
                if self.world.has_role(level, name) {
                    return client.patch(format!("{space}/roles/{}", encoded(name)), role);
                }
                (role["name"], role["level"]) = (json!(name), json!(level));
                client.post(format!("{space}/roles"), role)
            }
            Edit::Delete { name, replacement, .. } => {
                let query = replacement
                    .as_ref()
                    .map(|role| format!("?replacement={}", encoded(role)))
                    .unwrap_or_default();
                client.delete(format!("{space}/roles/{}{query}", encoded(name)))
            }
            Edit::Join { group, user } => {
                client.post(format!("{}/members", of_group(group)), json!({"user": user}))
            }
            Edit::Leave { group, user } => {
                client.delete(format!("{}/members/{user}", of_group(group)))
            }
            Edit::Give { group, role: None } => client.delete(of_group(group)),
            Edit::Give { group, role } if self.world.groups[*group].roles.contains_key(&at) => {
                client.patch(of_group(group), json!({"role": role}))
            }
            Edit::Give { group, role } => client.post(
                format!("{space}/groups"),
                json!({"group": self.groups[*group], "role": role}),
            ),
        }
    }
}
