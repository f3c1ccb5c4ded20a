//! The reference model's rules for changing members and groups. `by` is `None` for the backend.

use super::acts::{GroupAct, MemberAct, Outcome, require};
use super::catalog::{Name, ORG, PROJECT, Role, covers, union};
use super::world::{Group, NEVER, Seat, Spot, Subject, Time, Who, World};

/// Whether the holder of `own` holds all that `given` do, and ranks as high.
fn includes(own: &[Role], given: &[Role]) -> bool {
    let outright = union(own.iter().map(|role| role.holds));
    let as_owner = outright | union(own.iter().map(|role| role.own));
    given.iter().all(|role| {
        own.iter().any(|own| own.rank >= role.rank)
            && covers(outright, role.holds)
            && covers(as_owner, role.own)
    })
}

impl World {
    fn has(&self, by: Option<Name>, level: Name, permission: &str) -> bool {
        by.is_none_or(|user| covers(self.held_in(user, level), self.catalog.bit(permission)))
    }

    pub fn needs(&self, by: Option<Name>, level: Name, permission: &str) -> Outcome {
        require(self.has(by, level, permission), "lacks the permission")
    }

    fn reaches(&self, by: Option<Name>, level: Name, role: Name) -> bool {
        let rank = self.catalog.role(level, role).rank;
        by.is_none_or(|user| self.roles(user, level).iter().any(|own| own.rank >= rank))
    }

    fn includes(&self, own: &[Role], given: Role) -> bool {
        let [own_below, given_below] = [own, &[given]].map(|roles| self.catalog.in_projects(roles));
        includes(own, &[given]) && includes(&own_below, &given_below)
    }

    fn may_give(&self, by: Option<Name>, level: Name, role: Name) -> bool {
        by.is_none_or(|user| {
            self.includes(&self.roles(user, level), self.catalog.role(level, role))
        })
    }

    /// Whether someone who goes from the role `from` to `to` gets anything by it.
    fn is_gain(&self, level: Name, from: Name, to: Name) -> bool {
        !self.includes(&[self.catalog.role(level, from)], self.catalog.role(level, to))
    }

    /// Until when the caller can hand out a role by one of these permissions.
    fn gives_until(&self, by: Option<Name>, any_of: &[&str], level: Name, role: Name) -> Time {
        self.lapse(|then| {
            any_of.iter().any(|name| then.has(by, level, name)) && then.may_give(by, level, role)
        })
    }

    pub fn change_member(
        &mut self,
        by: Option<Name>,
        level: Name,
        user: Name,
        act: MemberAct,
    ) -> Outcome {
        let seat = self.seats.get(&(level, user)).copied();
        let seat = match act {
            MemberAct::Add { role, until } => {
                self.needs(by, level, "members:add")?;
                require(seat.is_none(), "a member already")?;
                require(by.is_none() || self.is_member(user), "only the backend adds an outsider")?;
                require(self.may_give(by, level, role), "may not give the role")?;
                require(self.now < until, "an end in the past")?;
                let leaves = until.min(self.gives_until(by, &["members:add"], level, role));
                let lowest = self.catalog.roles[ORG][0].name;
                self.seats.entry((ORG, user)).or_insert(Seat {
                    role: lowest,
                    returns: None,
                    leaves,
                });
                Seat { role, returns: None, leaves }
            }
            MemberAct::SetRole { role, until } => {
                self.needs(by, level, "members:update")?;
                self.check_reaches_member(by, level, user)?;
                require(self.may_give(by, level, role), "may not give the role")?;
                let rank = |role| self.catalog.role(level, role).rank;
                let is_raise = seat.is_some_and(|seat| rank(role) > rank(seat.role));
                require(by != Some(user) || level != ORG || !is_raise, "raises their own role")?;
                require(until.is_none_or(|end| self.now < end), "an end in the past")?;
                self.with_role(by, level, user, role, until)?
            }
            MemberAct::Remove => {
                require(
                    by == Some(user) || self.has(by, level, "members:remove"),
                    "may not remove",
                )?;
                self.check_reaches_member(by, level, user)?;
                self.seats.remove(&(level, user));
                if level == ORG {
                    self.forget(user);
                }
                return Ok(());
            }
        };
        self.seats.insert((level, user), seat);
        Ok(())
    }

    /// The role that a member will return to protects them, and so do their groups' in the tenant.
    fn check_reaches_member(&self, by: Option<Name>, level: Name, user: Name) -> Outcome {
        let seat = self.seats.get(&(level, user)).ok_or("not a member")?;
        let held = if level == ORG { self.roles(user, ORG) } else { Vec::new() };
        let mut all = held.iter().map(|role| role.name).chain([seat.role, seat.lasting_role()]);
        require(by == Some(user) || all.all(|role| self.reaches(by, level, role)), "ranks too high")
    }

    fn with_role(
        &self,
        by: Option<Name>,
        level: Name,
        user: Name,
        role: Name,
        until: Option<Time>,
    ) -> Outcome<Seat> {
        let old = self.seats[&(level, user)];
        let (former, is_kept) = (old.lasting_role(), role == old.role);
        let (mut role_ends, leaves) = match until {
            None => (if is_kept { old.role_ends() } else { NEVER }, old.leaves),
            Some(NEVER) => (NEVER, NEVER),
            Some(end) if role == former => (NEVER, end),
            Some(end) => (end, old.leaves),
        };
        let lengthens = leaves > old.leaves || is_kept && role_ends > old.role_ends();
        require(by != Some(user) || !lengthens, "lengthens their own")?;
        if leaves < old.leaves && by != Some(user) {
            self.needs(by, level, "members:remove")?;
        }
        let is_new_term = role_ends != NEVER && role_ends != old.role_ends();
        if is_new_term && old.returns.is_some() && self.is_gain(level, role, former) {
            require(self.may_give(by, level, former), "may not give the former role")?;
        }

        let right_ends = |role| self.gives_until(by, &["members:update"], level, role);
        if self.is_gain(level, former, role) {
            role_ends =
                role_ends.min(right_ends(role).max(if is_kept { old.role_ends() } else { 0 }));
        }
        let returns = (role_ends != NEVER).then_some((former, role_ends));
        let mut new = Seat { role, returns, leaves };
        new.leaves = leaves.min(right_ends(new.lasting_role()).max(old.leaves));

        // A membership has room for one timed role, so not every gain can be cut to the caller's time.
        let instants = self.instants().into_iter().chain([role_ends]).filter(|time| *time != NEVER);
        for (time, seat) in instants.filter_map(|time| Some((time, new.at(time)?))) {
            let gains = old.at(time).is_none_or(|old| self.is_gain(level, old.role, seat.role));
            require(!gains || time < right_ends(seat.role), "outlasts the caller's right")?;
        }
        Ok(new)
    }

    pub fn change_group(&mut self, by: Option<Name>, group: usize, act: GroupAct) -> Outcome {
        match act {
            GroupAct::Join(user) => {
                self.check_may_put_into(by, group)?;
                require(self.is_member(user), "not a member")?;
                require(self.groups[group].members.insert(user), "in the group already")
            }
            GroupAct::Nest(inner) => {
                self.check_may_put_into(by, group)?;
                require(!self.is_within(group, inner), "a cycle")?;
                require(self.groups[group].subgroups.insert(inner), "in the group already")
            }
            GroupAct::Leave(user) => {
                self.check_may_take_out_of(by, group)?;
                require(self.groups[group].members.remove(user), "not in the group")
            }
            GroupAct::Unnest(inner) => {
                self.check_may_take_out_of(by, group)?;
                require(self.groups[group].subgroups.remove(&inner), "not in the group")
            }
            GroupAct::Delete => {
                self.check_may_take_out_of(by, group)?;
                self.groups[group] = Group::default();
                self.groups.iter_mut().for_each(|outer| _ = outer.subgroups.remove(&group));
                self.revoke_all(Subject::Group(group));
                Ok(())
            }
            GroupAct::SetRole { level, role, until } => {
                self.set_group_role(by, group, level, role, until)
            }
            GroupAct::TakeRole { level } => {
                self.check_manages_group_roles(by, level)?;
                let (role, _) = *self.groups[group].roles.get(level).ok_or("no role to take")?;
                require(self.reaches(by, level, role), "ranks too high")?;
                self.groups[group].roles.remove(level);
                Ok(())
            }
        }
    }

    /// The levels and the roles that a group's members hold by it.
    fn roles_through(&self, group: usize) -> Vec<(Name, Name)> {
        let above = (0..self.groups.len()).filter(|outer| self.is_within(group, *outer));
        let roles = above.flat_map(|outer| &self.groups[outer].roles);
        roles.map(|(level, (role, _))| (*level, *role)).collect()
    }

    /// A place in a group has no end. So its roles must be the caller's to give for good, and what
    /// is shared with it must be theirs for as long as it is shared.
    fn check_may_put_into(&self, by: Option<Name>, group: usize) -> Outcome {
        self.needs(by, ORG, "groups:manage")?;
        require(
            self.lapse(|then| then.has(by, ORG, "groups:manage")) == NEVER,
            "manages groups only for a time",
        )?;
        for (level, role) in self.roles_through(group) {
            let may_give = |then: &World| then.may_give(by, level, role);
            require(self.lapse(may_give) == NEVER, "may not give the group's roles for good")?;
        }
        let Some(user) = by else { return Ok(()) };
        let holds_its_grants = |then: &World| {
            let holder = then.holder(Who::User(user));
            then.rows.iter().all(|(resource, row)| {
                row.grants.keys().all(|(to, role)| match to {
                    Subject::Group(outer) if then.is_within(group, *outer) => {
                        let is_open = then
                            .chain(Some(resource))
                            .iter()
                            .all(|name| !then.rows[name].restricted);
                        holder.holds_all_of(role, resource)
                            && (is_open
                                || holder.may("resources:share", Spot::Row(resource), false))
                    }
                    _ => true,
                })
            })
        };
        require(self.lapse(holds_its_grants) == NEVER, "lacks what is shared with the group")
    }

    fn check_may_take_out_of(&self, by: Option<Name>, group: usize) -> Outcome {
        self.needs(by, ORG, "groups:manage")?;
        let roles = self.roles_through(group);
        require(roles.iter().all(|(level, role)| self.reaches(by, level, role)), "ranks too high")
    }

    fn check_manages_group_roles(&self, by: Option<Name>, level: Name) -> Outcome {
        let one_by_one = ["members:add", "members:update", "members:remove"];
        match level == PROJECT && one_by_one.iter().all(|name| self.has(by, level, name)) {
            true => Ok(()),
            false => self.needs(by, level, "groups:manage"),
        }
    }

    fn set_group_role(
        &mut self,
        by: Option<Name>,
        group: usize,
        level: Name,
        role: Name,
        until: Time,
    ) -> Outcome {
        self.check_manages_group_roles(by, level)?;
        let top = self.catalog.roles[ORG].last().unwrap().name;
        require((level, role) != (ORG, top), "no group owns the organization")?;
        require(self.may_give(by, level, role), "may not give the role")?;
        require(self.now < until, "an end in the past")?;
        let old = self.groups[group].roles.get(level).copied();
        require(old.is_none_or(|(old, _)| self.reaches(by, level, old)), "ranks too high")?;
        let had_until =
            old.filter(|(old, _)| !self.is_gain(level, old, role)).map_or(0, |(_, end)| end);
        let right_ends = self.gives_until(by, &["groups:manage", "members:add"], level, role);
        self.groups[group].roles.insert(level, (role, until.min(right_ends.max(had_until))));
        Ok(())
    }
}
