//! The reference model's rules for changing resources and grants.

use super::acts::{Caller, Fields, Op, Outcome, require};
use super::catalog::{Name, covers, kind_of};
use super::world::{NEVER, Row, Spot, Subject, Time, Who, World};

const WRITE: &str = "resources:write";
const SHARE: &str = "resources:share";

impl World {
    /// A refusal may leave the world half changed.
    pub fn operate(&mut self, caller: Caller, resource: Name, op: Op, in_batch: bool) -> Outcome {
        let by = caller.who();
        if !self.rows.contains_key(resource) {
            require(caller.has_system_key(), "only a system key creates a row")?;
            return match op {
                Op::Put(fields) => self.create(by, resource, fields),
                _ => require(in_batch && matches!(op, Op::Delete), "no such row"),
            };
        }
        require(by.is_none_or(|who| self.sees(who, resource)), "hidden")?;
        match op {
            Op::Put(fields) => self.update(by, resource, fields),
            Op::Delete => self.delete(by, resource),
            Op::Grant { to, role, until } => self.grant(by, resource, (to, role), until),
            Op::Revoke { from, role } => {
                require(self.may_share(by, resource, role), "may not take the role")?;
                self.check_subject(from)?;
                let stood = self.row(resource).grants.remove(&(from, role)).is_some();
                require(stood || in_batch, "no such grant")
            }
        }
    }

    fn row(&mut self, resource: Name) -> &mut Row {
        self.rows.get_mut(resource).unwrap()
    }

    fn sees(&self, who: Who, resource: Name) -> bool {
        let holder = self.holder(who);
        covers(holder.in_space, self.catalog.bit("checks:run"))
            || holder.on(Spot::Row(resource), false) & self.catalog.on_resources() != 0
    }

    /// `on` is a resource, or `None` for the space.
    fn may(&self, by: Option<Who>, permission: &str, on: Option<Name>) -> bool {
        let spot = on.map_or(Spot::In(None), Spot::Row);
        by.is_none_or(|who| self.holder(who).may(permission, spot, false))
    }

    fn may_share(&self, by: Option<Who>, resource: Name, role: Name) -> bool {
        self.may(by, SHARE, Some(resource))
            && self.accountable(by).all(|who| self.holder(who).holds_all_of(role, resource))
    }

    /// The caller, and the user who created the calling key.
    fn accountable(&self, by: Option<Who>) -> impl Iterator<Item = Who> {
        let creator = if let Some(Who::Key(at)) = by { self.keys[at].creator } else { None };
        by.into_iter().chain(creator.map(Who::User))
    }

    fn check_destination(&self, by: Option<Who>, resource: Name, parent: Option<Name>) -> Outcome {
        if let Some(parent) = parent {
            let fits = self.catalog.kinds[kind_of(resource)].parents.contains(&kind_of(parent));
            require(fits, "a parent of the wrong type")?;
            require(self.rows.contains_key(parent), "a missing parent")?;
        }
        require(!self.chain(parent).contains(&resource), "a cycle")?;
        require(self.may(by, WRITE, parent), "may not write at the destination")
    }

    fn check_subject(&self, subject: Subject) -> Outcome {
        require(!matches!(subject, Subject::User(user) if !self.is_member(user)), "not a member")
    }

    fn create(&mut self, by: Option<Who>, resource: Name, fields: Fields) -> Outcome {
        let (parent, restricted) = (fields.parent.flatten(), fields.restricted == Some(true));
        self.check_destination(by, resource, parent)?;
        let mut row = Row { parent, restricted, name: fields.name, ..Row::default() };
        if let Some(owner) = fields.owner {
            require(by.is_none_or(|who| who == Who::User(owner)), "the owner is someone else")?;
            self.check_subject(Subject::User(owner))?;
            let until = self.lapse(|then| then.may(by, WRITE, parent));
            let role = self.catalog.kinds[kind_of(resource)].creator_role;
            row.grants.extend(role.map(|role| ((Subject::User(owner), role), until)));
        }
        self.rows.insert(resource, row);
        require(!restricted || self.may(by, SHARE, Some(resource)), "shuts the caller out")
    }

    fn update(&mut self, by: Option<Who>, resource: Name, fields: Fields) -> Outcome {
        let (before, row) = (self.clone(), self.row(resource));
        let old = &before.rows[resource];
        row.parent = fields.parent.unwrap_or(old.parent);
        row.name = fields.name.or(old.name);
        row.restricted = fields.restricted.unwrap_or(old.restricted);
        let (is_moved, is_restricted) = (row.parent != old.parent, row.restricted);
        if is_moved || row.name != old.name {
            require(before.may(by, WRITE, Some(resource)), "may not write")?;
        }
        if is_moved || is_restricted != old.restricted {
            require(before.may(by, SHARE, Some(resource)), "may not share")?;
        }
        if is_moved {
            before.check_destination(by, resource, row.parent)?;
        }
        for who in self.accountable(by.filter(|_| is_moved || old.restricted && !is_restricted)) {
            let gains_nothing = |then: &World| {
                let earlier = before.at(then.now);
                let (had, has) = (earlier.holder(who), then.holder(who));
                [Spot::Row(resource), Spot::In(Some(resource))].into_iter().all(|spot| {
                    [false, true]
                        .into_iter()
                        .all(|owns| covers(had.on(spot, owns), has.on(spot, owns)))
                })
            };
            require(self.lapse(gains_nothing) == NEVER, "the caller would gain")?;
        }
        let is_newly_restricted = is_restricted && !old.restricted;
        require(!is_newly_restricted || self.may(by, SHARE, Some(resource)), "shuts the caller out")
    }

    fn delete(&mut self, by: Option<Who>, resource: Name) -> Outcome {
        require(self.may(by, WRITE, Some(resource)), "may not write")?;
        let all = self.rows.keys().copied();
        let doomed = Vec::from_iter(all.filter(|name| self.chain(Some(name)).contains(&resource)));
        let may_go = |name: &Name| !self.rows[name].restricted || self.may(by, WRITE, Some(name));
        require(doomed.iter().all(may_go), "something restricted is beneath")?;
        self.rows.retain(|name, _| !doomed.contains(name));
        Ok(())
    }

    fn grant(
        &mut self,
        by: Option<Who>,
        resource: Name,
        grant: (Subject, Name),
        until: Time,
    ) -> Outcome {
        let (to, role) = grant;
        require(self.may_share(by, resource, role), "may not give the role")?;
        require(self.now < until, "an end in the past")?;
        self.check_subject(to)?;
        if to == Subject::Anyone {
            require(self.catalog.role(kind_of(resource), role).is_public, "not a public role")?;
            require(self.public_sharing, "public sharing is off")?;
        }
        let stood_until = self.rows[resource].grants.get(&grant).copied();
        let is_own = match to {
            Subject::User(user) => by == Some(Who::User(user)),
            Subject::Key(key) => by == Some(Who::Key(key)),
            _ => false,
        };
        require(!is_own || stood_until.is_none_or(|end| until <= end), "lengthens their own")?;
        let right_ends = self.lapse(|then| then.may_share(by, resource, role));
        let end = until.min(right_ends.max(stood_until.unwrap_or(0)));
        self.row(resource).grants.insert(grant, end);
        Ok(())
    }
}
