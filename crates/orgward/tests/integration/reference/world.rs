//! A small, slow model of the rules. It shares no logic with the server.

use std::collections::{BTreeMap, BTreeSet};

use super::directory::{Edit, Group};
use super::rules::{Names, Role, Rules, is_builtin};

const OUTLASTING: [&str; 4] = ["secrets:use", "policies:read", "approvals:request", "checks:run"];

#[derive(Clone, Debug, PartialEq)]
pub enum Caller {
    Backend,
    User(String),
    Key(usize),
}

#[derive(Clone, Debug)]
pub enum Act {
    Add { user: String, role: String },
    SetRole { user: String, role: String },
    Remove { user: String },
    Transfer { from: String, new_owner: String },
    CreateKey { scopes: Vec<String> },
    RotateKey(usize),
    RevokeKey(usize),
    Directory(Edit),
}

pub struct Space {
    pub level: &'static str,
    pub org: Option<usize>,
    pub members: BTreeMap<String, String>,
}

pub struct Key {
    pub space: usize,
    scopes: Vec<String>,
    at_home: Names,
    in_projects: Names,
    creator: Option<String>,
    revoked: bool,
}

pub struct World {
    pub rules: Rules,
    pub spaces: Vec<Space>,
    pub keys: Vec<Key>,
    pub groups: Vec<Group>,
    pub suspended: BTreeSet<String>,
}

/// The error is the HTTP status of the refusal.
pub type Outcome<T = ()> = Result<T, u16>;

pub fn require(condition: bool, otherwise: u16) -> Outcome {
    if condition { Ok(()) } else { Err(otherwise) }
}

fn holds(roles: &[&Role]) -> Names {
    roles.iter().flat_map(|role| role.holds.clone()).collect()
}

/// The scopes that a holder of these roles can give to a key.
fn grantable_scopes(roles: &[&Role]) -> Names {
    let mut held = holds(roles);
    if !held.contains("secrets:manage") {
        held.remove("gateway:run");
    }
    held
}

/// A caller's identity, roles and permissions in a space. A system key without an acting user has
/// no authority, since no role limits it.
pub struct Authority<'a> {
    pub user: Option<String>,
    pub roles: Vec<&'a Role>,
    pub may: Names,
}

impl World {
    pub fn roles(&self, user: &str, at: usize) -> Vec<&Role> {
        let space = &self.spaces[at];
        let direct = space.members.get(user).map(|name| self.rules.role(space.level, name));
        let in_org = space.org.map(|org| self.roles(user, org)).unwrap_or_default();
        let of_groups = self
            .groups
            .iter()
            .filter(|group| group.members.contains(user))
            .filter_map(|group| group.roles.get(&at));
        direct
            .into_iter()
            .chain(self.inherited_from(&in_org))
            .chain(of_groups.map(|name| self.rules.role("project", name)))
            .collect()
    }

    pub fn inherited_from(&self, roles: &[&Role]) -> Vec<&Role> {
        let names = roles.iter().filter_map(|role| role.in_projects.as_ref());
        names.map(|name| self.rules.role("project", name)).collect()
    }

    /// The user's permissions in a space, whether or not they are suspended.
    pub fn held(&self, user: &str, at: usize) -> Names {
        holds(&self.roles(user, at))
    }

    pub fn check(&self, user: &str, permission: &str, at: usize, is_owner: bool) -> bool {
        let gives = |role: &&Role| {
            role.holds.contains(permission) || is_owner && role.own.contains(permission)
        };
        !self.suspended.contains(user) && self.roles(user, at).iter().any(gives)
    }

    pub fn verify(&self, key: usize, permission: &str, at: usize) -> &'static str {
        match self.authority(&Caller::Key(key), at) {
            Err(401) => "revoked",
            Ok(Some(authority)) if authority.may.contains(permission) => "valid",
            _ => "scope",
        }
    }

    fn owner_of(&self, at: usize) -> Vec<&Role> {
        let level = self.spaces[at].level;
        vec![self.rules.role(level, &self.rules.top(level))]
    }

    pub fn authority(&self, caller: &Caller, at: usize) -> Outcome<Option<Authority<'_>>> {
        let key = match caller {
            Caller::Backend => return Ok(None),
            Caller::User(user) => {
                require(!self.suspended.contains(user), 401)?;
                let roles = self.roles(user, at);
                require(!roles.is_empty(), 404)?;
                return Ok(Some(Authority { user: Some(user.clone()), may: holds(&roles), roles }));
            }
            Caller::Key(key) => &self.keys[*key],
        };
        require(!key.revoked, 401)?;
        let at_home = key.space == at;
        let scopes = if at_home { &key.at_home } else { &key.in_projects };
        require(at_home || self.spaces[at].org == Some(key.space) && !scopes.is_empty(), 404)?;
        let roles = match &key.creator {
            Some(user) if self.suspended.contains(user) => Vec::new(),
            Some(user) => self.roles(user, at),
            None if at_home => self.owner_of(at),
            None => self.inherited_from(&self.owner_of(key.space)),
        };
        let held = grantable_scopes(&roles);
        let lasts = |name: &String| {
            key.creator.is_none()
                || !is_builtin(name)
                || OUTLASTING.contains(&&**name)
                || held.contains(name)
        };
        let may = scopes.iter().filter(|scope| self.rules.expand(scope).iter().all(lasts));
        Ok(Some(Authority { user: key.creator.clone(), roles, may: may.cloned().collect() }))
    }

    /// Applies the action, or returns the status of its refusal.
    pub fn apply(&mut self, caller: &Caller, at: usize, act: &Act) -> Outcome {
        if let Act::Directory(edit) = act {
            return self.edit(caller, at, edit);
        }
        let by = self.authority(caller, at)?;
        let permission = match act {
            Act::Add { .. } => Some("members:add"),
            Act::SetRole { .. } => Some("members:update"),
            Act::Remove { user } => {
                (*caller != Caller::User(user.clone())).then_some("members:remove")
            }
            Act::Transfer { .. } => Some("space:transfer"),
            _ => Some("keys:manage"),
        };
        require(by.as_ref().zip(permission).is_none_or(|(by, name)| by.may.contains(name)), 403)?;
        match act {
            Act::CreateKey { scopes } => {
                require(!matches!(caller, Caller::Key(_)), 403)?;
                let fits = |name: &String| self.rules.fits("project", name);
                require(self.spaces[at].level == "org" || scopes.iter().all(fits), 422)?;
                let key = self.key_by(caller, at, scopes.clone())?;
                self.keys.push(key);
            }
            Act::RotateKey(key) => {
                require(!matches!(caller, Caller::Key(_)), 403)?;
                require(self.keys[*key].space == at, 404)?;
                let rotated = self.key_by(caller, at, self.keys[*key].scopes.clone())?;
                require(!self.keys[*key].revoked, 409)?;
                self.keys[*key] = rotated;
            }
            Act::RevokeKey(key) => {
                require(self.keys[*key].space == at, 404)?;
                self.keys[*key].revoked = true;
            }
            _ => {
                let changes = self.changes(by.as_ref(), at, act)?;
                self.commit(at, changes)?;
            }
        }
        Ok(())
    }

    fn key_by(&self, caller: &Caller, at: usize, scopes: Vec<String>) -> Outcome<Key> {
        let (creator, roles) = match caller {
            Caller::Key(_) => return Err(403),
            Caller::Backend => (None, self.owner_of(at)),
            Caller::User(user) => (Some(user.clone()), self.roles(user, at)),
        };
        let [at_home, below] =
            [self.spaces[at].level, "project"].map(|level| self.rules.granted(level, &scopes));
        let in_projects = &below & &grantable_scopes(&self.inherited_from(&roles));
        let is_held = at_home.is_subset(&grantable_scopes(&roles))
            && (&below - &at_home).is_subset(&in_projects);
        require(creator.is_none() || is_held, 403)?;
        Ok(Key { space: at, scopes, at_home, in_projects, creator, revoked: false })
    }

    /// Checks that the caller may manage the role. `own` is the caller's roles, or `None` for a
    /// system key without an acting user.
    pub fn may_manage(&self, own: Option<&[&Role]>, level: &str, role: &Role) -> Outcome {
        let margin = i64::from(self.rules.setting(level, "manage") == "below");
        require(own.is_none_or(|own| own.iter().any(|own| own.rank >= role.rank + margin)), 403)
    }

    pub fn could_give(&self, own: Option<&[&Role]>, role: &Role) -> Outcome {
        let as_owner = |roles: &[&Role]| {
            &holds(roles) | &roles.iter().flat_map(|role| role.own.clone()).collect()
        };
        let covers = |own: &[&Role], given: &[&Role]| {
            holds(given).is_subset(&holds(own)) && as_owner(given).is_subset(&as_owner(own))
        };
        require(
            own.is_none_or(|own| {
                covers(own, &[role])
                    && covers(&self.inherited_from(own), &self.inherited_from(&[role]))
            }),
            403,
        )
    }

    /// Returns the roles that an action sets, with `None` for a removal, if the caller is allowed
    /// to.
    fn changes(
        &self,
        by: Option<&Authority>,
        at: usize,
        act: &Act,
    ) -> Outcome<Vec<(String, Option<String>)>> {
        let Space { level, org, members } = &self.spaces[at];
        let setting = |key| self.rules.setting(level, key);
        require(setting("direct_members") != false, 422)?;
        let (ladder, top) = (self.rules.ladder(level), self.rules.top(level));
        let rank = |role: &str| self.rules.role(level, role).rank;
        let role_of = |user: &str| members.get(user).ok_or(404_u16);
        let is_self = |user: &str| by.is_some_and(|by| by.user.as_deref() == Some(user));
        let own = by.map(|by| &by.roles[..]);
        let may_manage = |role: &str| self.may_manage(own, level, self.rules.role(level, role));
        let could_give = |role: &str| self.could_give(own, self.rules.role(level, role));
        let ranks_with = |role: &str| own.into_iter().flatten().any(|own| own.rank >= rank(role));
        match act {
            Act::Add { user, role } => {
                require(!members.contains_key(user), 409)?;
                let anyone =
                    by.is_none() || self.rules.setting("invitations", "add_existing_users") == true;
                require(anyone || org.is_some(), 403)?;
                require(anyone || self.spaces[org.unwrap()].members.contains_key(user), 404)?;
                if is_self(user) {
                    require(ranks_with(role), 403)?
                } else {
                    may_manage(role)?
                }
                could_give(role)?;
                Ok(vec![(user.clone(), Some(role.clone()))])
            }
            Act::SetRole { user, role } => {
                let from = role_of(user)?;
                if is_self(user) {
                    let steps_down = role != from && rank(role) <= rank(from);
                    require(ranks_with(role), 403)?;
                    require(!steps_down || setting("self_demote") != false, 403)?;
                } else {
                    may_manage(from).and(may_manage(role))?;
                }
                could_give(role)?;
                Ok(vec![(user.clone(), Some(role.clone()))])
            }
            Act::Remove { user } => {
                let from = role_of(user)?;
                if is_self(user) {
                    require(setting("self_remove") != false, 403)?
                } else {
                    may_manage(from)?
                }
                Ok(vec![(user.clone(), None)])
            }
            Act::Transfer { from, new_owner } => {
                let held = role_of(new_owner)?;
                require(*role_of(from)? == top, 422)?;
                require(
                    by.is_none_or(|by| by.roles.iter().any(|own| own.rank == rank(&top))),
                    403,
                )?;
                if setting("owners") != "one" {
                    if is_self(from) {
                        require(setting("self_demote") != false, 403)?
                    } else {
                        may_manage(&top)?
                    }
                }
                let next = &ladder[ladder.len() - 2];
                could_give(next)?;
                let least = setting("transfer_to").as_str().unwrap_or(&ladder[0]);
                require(*held != top && rank(held) >= rank(least), 409)?;
                Ok(vec![(from.clone(), Some(next.clone())), (new_owner.clone(), Some(top))])
            }
            _ => unreachable!(),
        }
    }

    /// Makes the changes, and takes them back if an invariant then fails.
    fn commit(&mut self, at: usize, changes: Vec<(String, Option<String>)>) -> Outcome {
        let before: Vec<_> = self.spaces.iter().map(|space| space.members.clone()).collect();
        for (user, role) in changes {
            let Some(role) = role else {
                let within = self
                    .spaces
                    .iter_mut()
                    .enumerate()
                    .filter(|(id, space)| *id == at || space.org == Some(at));
                within.for_each(|(_, space)| _ = space.members.remove(&user));
                continue;
            };
            if let Some(org) = self.spaces[at].org {
                self.spaces[org]
                    .members
                    .entry(user.clone())
                    .or_insert(self.rules.ladder("org").remove(0));
            }
            self.spaces[at].members.insert(user, role);
        }
        let outcome = require(self.keeps_invariants(), 409);
        if outcome.is_err() {
            self.spaces.iter_mut().zip(before).for_each(|(space, members)| space.members = members);
        }
        self.groups.iter_mut().for_each(|group| {
            group.members.retain(|user| self.spaces[group.org].members.contains_key(user))
        });
        outcome
    }

    pub fn keeps_invariants(&self) -> bool {
        let owned = |space: &Space| {
            let top = self.rules.top(space.level);
            let owners = space.members.values().filter(|role| **role == top).count();
            (owners > 0 || space.org.is_some())
                && (owners < 2 || self.rules.setting(space.level, "owners") != "one")
        };
        let tenants = self.spaces.iter().filter(|space| space.org.is_none());
        let members: Vec<_> = tenants.flat_map(|space| space.members.keys()).collect();
        let nobody_roams = BTreeSet::from_iter(&members).len() == members.len();
        self.spaces.iter().all(owned)
            && (nobody_roams || self.rules.setting("signup", "one_tenant_per_user") != true)
    }
}
