//! The reference model's state, and who holds what in it. It shares no logic with the server.
//!
//! A world holds nothing that has ended. To ask about the future, make a copy at that time.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Bits, Catalog, Name, ORG, PROJECT, Role, covers, kind_of, union};

/// Seconds since the start of the run.
pub type Time = i64;
pub const NEVER: Time = Time::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    User(Name),
    Group(usize),
    Key(usize),
    Members(Option<Name>),
    Anyone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Who {
    User(Name),
    Key(usize),
    Anonymous,
}

/// What a question is about.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    Row(Name),
    /// A resource with no row, in this parent or straight in the space.
    In(Option<Name>),
}

#[derive(Clone, Default)]
pub struct Row {
    pub parent: Option<Name>,
    pub name: Option<Name>,
    pub restricted: bool,
    pub grants: BTreeMap<(Subject, Name), Time>,
}

/// A membership.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seat {
    pub role: Name,
    /// For a timed role: the former role, and when it comes back.
    pub returns: Option<(Name, Time)>,
    pub leaves: Time,
}

#[derive(Clone, Default)]
pub struct Group {
    pub members: BTreeSet<Name>,
    pub subgroups: BTreeSet<usize>,
    /// By level.
    pub roles: BTreeMap<Name, (Name, Time)>,
}

#[derive(Clone, Copy)]
pub struct Key {
    pub scopes: Bits,
    /// The built-in ones among the scopes, which lapse with the creator.
    pub lapsing: Bits,
    pub creator: Option<Name>,
    pub resources_only: bool,
}

/// One organization with one project.
#[derive(Clone)]
pub struct World {
    pub catalog: &'static Catalog,
    /// The level of the space that has the resources.
    pub home: Name,
    pub now: Time,
    pub public_sharing: bool,
    /// By level and user.
    pub seats: BTreeMap<(Name, Name), Seat>,
    pub groups: Vec<Group>,
    pub keys: Vec<Key>,
    pub rows: BTreeMap<Name, Row>,
}

impl Seat {
    pub fn at(self, time: Time) -> Option<Seat> {
        match self.returns {
            _ if self.leaves <= time => None,
            Some((role, end)) if end <= time => Some(Seat { role, returns: None, ..self }),
            _ => Some(self),
        }
    }

    pub fn role_ends(self) -> Time {
        self.returns.map_or(NEVER, |(_, end)| end)
    }

    pub fn lasting_role(self) -> Name {
        self.returns.map_or(self.role, |(role, _)| role)
    }
}

impl World {
    pub fn at(&self, time: Time) -> World {
        let mut then = World { now: time, ..self.clone() };
        then.seats =
            self.seats.iter().filter_map(|(at, seat)| Some((*at, seat.at(time)?))).collect();
        then.groups.iter_mut().for_each(|group| group.roles.retain(|_, (_, end)| time < *end));
        then.rows.values_mut().for_each(|row| row.grants.retain(|_, end| time < *end));
        let gone = self.seats.keys().map(|(_, user)| *user).filter(|user| !then.is_member(user));
        Vec::from_iter(gone).into_iter().for_each(|user| then.forget(user));
        then
    }

    /// Now, and each later time at which something ends.
    pub fn instants(&self) -> BTreeSet<Time> {
        let seats = self.seats.values().flat_map(|seat| [seat.leaves, seat.role_ends()]);
        let roles = self.groups.iter().flat_map(|group| group.roles.values().map(|(_, end)| *end));
        let grants = self.rows.values().flat_map(|row| row.grants.values().copied());
        seats.chain(roles).chain(grants).chain([self.now]).filter(|end| *end != NEVER).collect()
    }

    /// The first time from now on at which `is_true` is not.
    pub fn lapse(&self, is_true: impl Fn(&World) -> bool) -> Time {
        self.instants().into_iter().find(|time| !is_true(&self.at(*time))).unwrap_or(NEVER)
    }

    /// Takes a user out of the tenant.
    pub fn forget(&mut self, user: Name) {
        self.seats.retain(|(_, holder), _| *holder != user);
        self.groups.iter_mut().for_each(|group| _ = group.members.remove(user));
        self.revoke_all(Subject::User(user));
    }

    pub fn revoke_all(&mut self, subject: Subject) {
        self.rows.values_mut().for_each(|row| row.grants.retain(|(to, _), _| *to != subject));
    }

    pub fn is_member(&self, user: Name) -> bool {
        self.seats.contains_key(&(ORG, user))
    }

    pub fn is_in_group(&self, user: Name, group: usize) -> bool {
        let Group { members, subgroups, .. } = &self.groups[group];
        members.contains(user) || subgroups.iter().any(|inner| self.is_in_group(user, *inner))
    }

    pub fn is_within(&self, inner: usize, outer: usize) -> bool {
        inner == outer || self.groups[outer].subgroups.iter().any(|sub| self.is_within(inner, *sub))
    }

    pub fn roles(&self, user: Name, level: Name) -> Vec<Role> {
        let direct = self.seats.get(&(level, user)).map(|seat| seat.role);
        let of_groups = self.groups.iter().enumerate().filter_map(|(at, group)| {
            group.roles.get(level).filter(|_| self.is_in_group(user, at)).map(|(role, _)| *role)
        });
        let names = direct.into_iter().chain(of_groups);
        let mut roles = Vec::from_iter(names.map(|name| self.catalog.role(level, name)));
        if level == PROJECT {
            roles.extend(self.catalog.in_projects(&self.roles(user, ORG)));
        }
        roles
    }

    pub fn held_in(&self, user: Name, level: Name) -> Bits {
        union(self.roles(user, level).iter().map(|role| role.holds))
    }

    /// A resource and its ancestors, nearest first.
    pub fn chain(&self, resource: Option<Name>) -> Vec<Name> {
        std::iter::successors(resource, |name| self.rows[name].parent).collect()
    }

    pub fn spots(&self) -> Vec<Spot> {
        let of_rows = self.rows.keys().flat_map(|name| [Spot::Row(name), Spot::In(Some(name))]);
        of_rows.chain([Spot::In(None)]).collect()
    }

    pub fn holder(&self, who: Who) -> Holder<'_> {
        let mut holder = Holder {
            world: self,
            subjects: Vec::from_iter(self.public_sharing.then_some(Subject::Anyone)),
            in_space: 0,
            own: 0,
            limit: Bits::MAX,
            is_admin: false,
        };
        match who {
            Who::User(user) if self.is_member(user) => {
                let roles = self.roles(user, self.home);
                holder.in_space = union(roles.iter().map(|role| role.holds));
                holder.own = union(roles.iter().map(|role| role.own));
                let groups = (0..self.groups.len()).filter(|group| self.is_in_group(user, *group));
                holder.subjects.extend(groups.map(Subject::Group).chain([Subject::User(user)]));
                if let Some(rank) = roles.iter().map(|role| role.rank).max() {
                    let reached =
                        self.catalog.roles[self.home].iter().filter(|role| role.rank <= rank);
                    let reached = reached.map(|role| Some(role.name)).chain([None]);
                    holder.subjects.extend(reached.map(Subject::Members));
                }
            }
            Who::Key(at) => {
                let key = self.keys[at];
                let lapsed =
                    key.creator.map_or(0, |user| key.lapsing & !self.held_in(user, self.home));
                holder.limit = key.scopes & !lapsed;
                holder.in_space = if key.resources_only { 0 } else { holder.limit };
                holder.subjects.push(Subject::Key(at));
            }
            Who::User(_) | Who::Anonymous => {}
        }
        holder.is_admin = covers(holder.in_space, self.catalog.bit("resources:admin"));
        holder
    }
}

/// All that someone brings to any resource.
pub struct Holder<'a> {
    world: &'a World,
    pub subjects: Vec<Subject>,
    pub in_space: Bits,
    own: Bits,
    /// A key's scopes.
    pub limit: Bits,
    pub is_admin: bool,
}

impl Holder<'_> {
    /// Of the built-in permissions, only those about resources mean anything on one.
    pub fn on(&self, spot: Spot, is_owner: bool) -> Bits {
        let (held, catalog) = (self.all_on(spot, is_owner), self.world.catalog);
        let about_resources =
            catalog.bits(&["resources:write", "resources:share", "resources:admin"]);
        held & (!catalog.builtin(held) | about_resources)
    }

    fn all_on(&self, spot: Spot, is_owner: bool) -> Bits {
        let (itself, nearest) = match spot {
            Spot::Row(name) => (Some(name), Some(name)),
            Spot::In(parent) => (None, parent),
        };
        let (mut held, mut is_open) = (0, true);
        for name in self.world.chain(nearest) {
            let row = &self.world.rows[name];
            for (_, role) in row.grants.keys().filter(|(to, _)| self.subjects.contains(to)) {
                let role = self.world.catalog.role(kind_of(name), role);
                held |= role.holds | if itself == Some(name) { role.here_only } else { 0 };
            }
            if row.restricted {
                is_open = false;
                break;
            }
        }
        if is_open || self.is_admin {
            held |= self.in_space | if is_owner { self.own } else { 0 };
        }
        held & self.limit
    }

    pub fn may(&self, permission: &str, spot: Spot, is_owner: bool) -> bool {
        covers(self.on(spot, is_owner), self.world.catalog.bit(permission))
    }

    /// Whether they hold all that a role on this resource gives, and as far down.
    pub fn holds_all_of(&self, role: Name, resource: Name) -> bool {
        let role = self.world.catalog.role(kind_of(resource), role);
        covers(self.on(Spot::In(Some(resource)), false), role.holds)
            && covers(self.on(Spot::Row(resource), false), role.here_only)
    }
}
