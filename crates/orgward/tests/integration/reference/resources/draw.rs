//! Draws random acts, most of which make sense, and callers, many of whom may do them.

use super::acts::{Act, Caller, Fields, GroupAct, MemberAct, Op};
use super::catalog::{Name, ORG, PROJECT, kind_of};
use super::world::{NEVER, Subject, Time};
use super::{GROUPS, OUTSIDER, Run, SIGNED_IN, USERS};

impl Run {
    pub fn pick<T>(&mut self, from: impl IntoIterator<Item = T>) -> T {
        self.rng.choice(Vec::from_iter(from)).unwrap()
    }

    fn mostly<T>(&mut self, likely: Vec<T>, any: impl IntoIterator<Item = T>) -> T {
        if likely.is_empty() || self.rng.u8(..8) == 0 { self.pick(any) } else { self.pick(likely) }
    }

    fn sometimes<T>(&mut self, one_in: u8, draw: impl FnOnce(&mut Run) -> T) -> Option<T> {
        (self.rng.u8(..one_in) == 0).then(|| draw(self))
    }

    pub fn resource(&mut self) -> Name {
        self.mostly(self.world.rows.keys().copied().collect(), self.names.clone())
    }

    pub fn parent_for(&mut self, resource: Name) -> Option<Name> {
        let parents = &self.world.catalog.kinds[kind_of(resource)].parents;
        let fitting = self.world.rows.keys().filter(|name| parents.contains(&kind_of(name)));
        let likely = fitting.map(|name| Some(*name)).chain([None]).collect();
        self.mostly(likely, self.names.clone().into_iter().map(Some))
    }

    fn user(&mut self) -> Name {
        self.mostly(USERS.into_iter().filter(|user| self.world.is_member(user)).collect(), USERS)
    }

    /// One of `likely`, or someone who was never there. Whether a group's routes still find a member
    /// who has just expired depends on the sweep, and makes no difference to what they hold.
    fn one_of(&mut self, likely: impl Fn(&Run, Name) -> bool) -> Name {
        self.mostly(USERS.into_iter().filter(|user| likely(self, user)).collect(), [OUTSIDER])
    }

    fn end(&mut self, one_in: u8) -> Time {
        let span = self
            .sometimes(one_in, |run| if run.rng.u8(..20) == 0 { 0 } else { run.rng.i64(1..120) });
        span.map_or(NEVER, |span| self.world.now + span)
    }

    fn role(&mut self, of: Name) -> Name {
        self.pick(&self.world.catalog.roles[of]).name
    }

    fn subject(&mut self) -> Subject {
        match self.rng.u8(..14) {
            0..5 => Subject::User(self.user()),
            5..8 => Subject::Group(self.rng.usize(..GROUPS)),
            8..10 => Subject::Key(self.rng.usize(..self.world.keys.len())),
            10 => Subject::Members(None),
            11 => Subject::Members(Some(self.role(self.world.home))),
            _ => Subject::Anyone,
        }
    }

    fn standing_grant(&mut self, resource: Name) -> Option<(Subject, Name)> {
        let grants = self.world.rows.get(resource)?.grants.keys().copied();
        self.rng.choice(Vec::from_iter(grants))
    }

    fn fields(&mut self, resource: Name) -> Fields {
        Fields {
            parent: self.sometimes(6, |run| run.parent_for(resource)),
            name: self.sometimes(6, |run| run.pick(["Plan", "Draft", "Notes"])),
            restricted: self.sometimes(6, |run| run.rng.bool()),
            owner: self.sometimes(2, Run::user),
        }
    }

    fn operation(&mut self) -> (Name, Op) {
        let (resource, choice) = (self.resource(), self.rng.u8(..40));
        let (fields, standing) = (self.fields(resource), self.standing_grant(resource));
        let (subject, roles) = (self.subject(), &self.world.catalog.roles[kind_of(resource)]);
        let fitting = roles.iter().filter(|role| role.is_public || subject != Subject::Anyone);
        let fresh = (subject, self.mostly(fitting.collect(), roles).name);
        let free = self.names.iter().copied().filter(|name| !self.world.rows.contains_key(name));
        let free = Vec::from_iter(free);
        let op = match choice {
            _ if usize::from(choice) < free.len() => {
                let new = self.pick(free);
                return (new, Op::Put(Fields { parent: Some(self.parent_for(new)), ..fields }));
            }
            0..15 | 34..39 => {
                let (to, role) = standing.filter(|_| self.rng.u8(..4) == 0).unwrap_or(fresh);
                Op::Grant { to, role, until: self.end(2) }
            }
            15..19 if standing.is_none() && choice > 15 => {
                Op::Grant { to: fresh.0, role: fresh.1, until: self.end(3) }
            }
            15..19 => {
                let (from, role) = standing.filter(|_| self.rng.u8(..6) > 0).unwrap_or(fresh);
                Op::Revoke { from, role }
            }
            19..26 => Op::Put(Fields { parent: Some(self.parent_for(resource)), ..fields }),
            26..33 => {
                let restricted = self.world.rows.get(resource).map(|row| !row.restricted);
                Op::Put(Fields { restricted, ..fields })
            }
            33 => Op::Put(Fields { name: Some(self.pick(["Plan", "Draft"])), ..Fields::default() }),
            _ => Op::Delete,
        };
        (resource, op)
    }

    /// The tenant keeps its one owner: the other reference test covers changes of owners.
    fn member_act(&mut self) -> Act {
        let absent = USERS.into_iter().filter(|user| !self.world.is_member(user));
        let absent = Vec::from_iter(absent).into_iter().find(|_| self.rng.bool());
        let level =
            if absent.is_some() && self.rng.u8(..4) > 0 { ORG } else { self.pick([ORG, PROJECT]) };
        let roles = &self.world.catalog.roles[level];
        let role = self.pick(&roles[..roles.len() - usize::from(level == ORG)]).name;
        let add = MemberAct::Add { role, until: self.end(4) };
        let is_seated = |run: &Run, user: Name| run.world.seats.contains_key(&(level, user));
        let (user, act) = match (absent, self.rng.u8(..12)) {
            (Some(user), _) => (user, add),
            (_, 0..4) if level == PROJECT => (self.user(), add),
            (_, 4..6) => (self.one_of(is_seated), MemberAct::Remove),
            _ => {
                let until = (self.rng.u8(..3) > 0).then(|| self.end(1));
                let until = self.sometimes(8, |_| NEVER).or(until);
                (self.one_of(is_seated), MemberAct::SetRole { role, until })
            }
        };
        Act::Member { level, user, act }
    }

    fn group_act(&mut self) -> Act {
        let (group, level) = (self.rng.usize(..GROUPS), self.pick([ORG, PROJECT]));
        let (now, choice) = (self.world.groups[group].clone(), self.rng.u8(..24));
        let act = match choice {
            0..3 if !now.members.is_empty() => {
                GroupAct::Leave(self.one_of(|_, user| now.members.contains(user)))
            }
            3..8 if !now.subgroups.is_empty() => {
                GroupAct::Unnest(self.mostly(Vec::from_iter(now.subgroups), 0..GROUPS))
            }
            5..10 => GroupAct::Nest(self.rng.usize(..GROUPS)),
            10..15 if now.roles.contains_key(level) => GroupAct::TakeRole { level },
            13..17 => GroupAct::SetRole { level, role: self.role(level), until: self.end(2) },
            17 => GroupAct::Delete,
            _ => GroupAct::Join(self.one_of(|run, user| run.world.is_member(user))),
        };
        Act::Group(group, act)
    }

    pub fn draw(&mut self) -> (Caller, Act) {
        let act = match self.rng.u8(..50) {
            0..8 => self.member_act(),
            8..20 => self.group_act(),
            20..23 => Act::Batch((0..self.rng.u8(2..5)).map(|_| self.operation()).collect()),
            23 => Act::PublicSharing(!self.world.public_sharing || self.rng.u8(..3) == 0),
            _ => {
                let (resource, op) = self.operation();
                Act::On(resource, op)
            }
        };
        let mut callers = Vec::from_iter(USERS.map(Caller::Acting));
        callers.extend(SIGNED_IN.map(Caller::Session));
        callers.extend((0..self.world.keys.len()).map(Caller::Key));
        self.rng.shuffle(&mut callers);
        (self.caller_for(&act, &callers).unwrap_or(Caller::Backend), act)
    }

    /// Most callers would fail the first check. So this mostly picks one who succeeds, or the one
    /// whose reason to be refused has come up least.
    fn caller_for(&mut self, act: &Act, callers: &[Caller]) -> Option<Caller> {
        let kind = act.kind(&self.world);
        let choice = match self.seen.0.get(kind) {
            Some((_, 0)) => 2,
            Some((0, _)) => 9,
            _ => self.rng.u8(..10),
        };
        let mut outcomes =
            callers.iter().map(|caller| (*caller, self.world.after(*caller, act).err()));
        let chosen = match choice {
            0 => None,
            1 => outcomes.next(),
            2..5 => {
                let refused = outcomes.filter(|(_, why)| why.is_some());
                refused.min_by_key(|(_, why)| why.and_then(|why| self.refusals.get(&(kind, why))))
            }
            _ => outcomes.find(|(_, why)| why.is_none()),
        };
        chosen.map(|(caller, _)| caller)
    }
}
