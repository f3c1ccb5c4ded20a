//! Asks the server in every way there is, and compares its answers with the reference model's.

use std::collections::BTreeSet;

use super::acts::Act;
use super::calls::space;
use super::catalog::{Name, ORG, PROJECT, id_of, kind_of};
use super::world::{Holder, Seat, Spot, Subject, Who};
use super::{OUTSIDER, Run, USERS};
use crate::support::*;

const RANDOM_CHECKS: usize = 24;

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

impl Run {
    pub fn compare(&mut self, act: &Act, step: &str) {
        let mut touched = match act {
            Act::On(resource, _) => vec![*resource],
            Act::Batch(ops) => ops.iter().map(|(resource, _)| *resource).collect(),
            _ => Vec::new(),
        };
        touched.push(self.resource());
        match *act {
            Act::Member { level, user, .. } => self.compare_seat(level, user, step),
            Act::Group(group, _) => self.compare_group(group, step),
            _ => self.compare_rows(step),
        }
        touched.iter().for_each(|resource| self.compare_grants(resource, step));
        self.compare_checks(touched[0], step);
        self.compare_verification(touched[0], step);
        self.compare_list(step);
        self.compare_access(touched[0], step);
        self.compare_filter(step);
    }

    fn compare_rows(&self, step: &str) {
        let listed = self.all(&format!("{}/resources", space(self.world.home)));
        let listed = listed.iter().map(|row| {
            let name = format!("{}:{}", text(&row["type"]), text(&row["id"]));
            (name, row["parent"].as_str(), row["name"].as_str(), row["restricted"] == true)
        });
        let rows = self.world.rows.iter();
        let expected =
            rows.map(|(name, row)| (name.to_string(), row.parent, row.name, row.restricted));
        assert_eq!(sorted(listed), sorted(expected), "{step}");
    }

    /// Here and below, what has ended may be listed until the sweep comes.
    fn compare_grants(&self, resource: Name, step: &str) {
        let path = format!("{}/grants", self.path(resource));
        let Some(row) = self.world.rows.get(resource) else {
            return assert_eq!(self.app.backend.get(path).status, 404, "{step}");
        };
        let gone = USERS.into_iter().filter(|user| !self.world.is_member(user));
        let gone = Vec::from_iter(gone.map(|user| self.subject_id(Subject::User(user))));
        let listed = self.all(&path);
        let listed = listed.iter().map(|grant| {
            (
                text(&grant["subject"]).to_owned(),
                text(&grant["role"]),
                self.time_of(&grant["expires_at"]),
            )
        });
        let listed = listed.filter(|(to, _, end)| self.world.now < *end && !gone.contains(to));
        let expected =
            row.grants.iter().map(|((to, role), end)| (self.subject_id(*to), *role, *end));
        assert_eq!(sorted(listed), sorted(expected), "{step}: the grants on {resource}");
    }

    fn compare_seat(&self, level: Name, user: Name, step: &str) {
        let Some(expected) = self.world.seats.get(&(level, user)) else { return };
        let member = self.app.backend.get(format!("{}/members/{user}", space(level))).ok();
        let roles = &self.world.catalog.roles[level];
        let role =
            |field: &str| roles.iter().map(|role| role.name).find(|name| member[field] == *name);
        let seat = Seat {
            role: role("role").unwrap(),
            returns: role("returns_to").map(|role| (role, self.time_of(&member["expires_at"]))),
            leaves: self.time_of(&member["leaves_at"]),
        };
        let returns = expected.returns.map(|(role, end)| (role, end.min(expected.leaves)));
        assert_eq!(seat.at(self.world.now), Some(Seat { returns, ..*expected }), "{step}");
    }

    fn compare_group(&self, group: usize, step: &str) {
        let (path, expected) = (self.group_path(group), &self.world.groups[group]);
        let members = self.all(&format!("{path}/members"));
        let is_listed = |user: &Name| members.iter().any(|member| member["external_id"] == *user);
        let members = USERS.into_iter().filter(|user| self.world.is_member(user)).filter(is_listed);
        assert_eq!(BTreeSet::from_iter(members), expected.members, "{step}");
        let subgroups = self.all(&format!("{path}/groups"));
        assert_eq!(
            sorted(subgroups.iter().map(|group| text(&group["id"]))),
            sorted(expected.subgroups.iter().map(|group| self.groups[*group].as_str())),
            "{step}"
        );
        let in_org = self.app.backend.get(&path).ok();
        let in_project = self.all(&format!("{path}/projects")).pop().unwrap_or_default();
        for (level, held, field) in [(ORG, &in_org, "org_role"), (PROJECT, &in_project, "role")] {
            let role = held[field].as_str().map(|role| (role, self.time_of(&held["expires_at"])));
            let role = role.filter(|(_, end)| self.world.now < *end);
            assert_eq!(role, expected.roles.get(level).copied(), "{step}: the {level} role");
        }
    }

    fn permission(&mut self) -> Name {
        self.pick(self.world.catalog.askable())
    }

    fn person(&mut self) -> Who {
        self.pick(USERS.into_iter().chain([OUTSIDER]).map(Who::User).chain([Who::Anonymous]))
    }

    fn question(&self, who: Who, permission: Name) -> Value {
        let home = self.world.home;
        let mut question =
            json!({"permission": permission, home: if home == ORG { "acme" } else { "web" }});
        match who {
            Who::User(user) => question["user"] = json!(user),
            Who::Anonymous => question["anonymous"] = json!(true),
            Who::Key(_) => _ = question.as_object_mut().unwrap().remove(ORG),
        }
        question
    }

    /// Adds a resource to a question, with or without a `parent`. Returns where that puts it, if
    /// anywhere.
    fn place(&mut self, question: &mut Value, resource: Name) -> Option<Spot> {
        let parents = &self.world.catalog.kinds[kind_of(resource)].parents;
        let parent = self.parent_for(resource);
        let claimed = (self.rng.u8(..4) > 0)
            .then_some(parent.filter(|name| parents.contains(&kind_of(name))));
        let has_row = self.rng.u8(..3) > 0;
        question["resource"] =
            json!(format!("{resource}{}", if has_row { "" } else { "-rowless" }));
        if let Some(parent) = claimed {
            question["parent"] = json!(parent.unwrap_or("space"));
        }
        match claimed {
            _ if has_row && self.world.rows.contains_key(resource) => Some(Spot::Row(resource)),
            Some(Some(parent)) => {
                self.world.rows.contains_key(parent).then_some(Spot::In(Some(parent)))
            }
            Some(None) => Some(Spot::In(None)),
            None => parents.is_empty().then_some(Spot::In(None)),
        }
    }

    fn compare_checks(&mut self, touched: Name, step: &str) {
        let mut asked = Vec::from_iter(USERS.map(|user| (Who::User(user), touched)));
        asked.extend((0..RANDOM_CHECKS).map(|_| (self.person(), self.resource())));
        let (mut checks, mut expected) = (Vec::new(), Vec::new());
        for (who, resource) in asked {
            let (permission, owner) = (self.permission(), self.pick(USERS));
            let owner = match who {
                Who::User(user) if self.rng.bool() => user,
                _ => owner,
            };
            let mut question = self.question(who, permission);
            question["owner"] = json!(owner);
            let spot = self.place(&mut question, resource);
            let holder = self.world.holder(who);
            expected.push(spot.map(|spot| holder.may(permission, spot, who == Who::User(owner))));
            checks.push(question);
        }
        let answers = self.app.backend.post("/v1/check/batch", json!({"checks": checks})).ok();
        for (number, expected) in expected.into_iter().enumerate() {
            let answer = &answers["results"][number];
            let said = (answer["reason"] != "unknown_resource").then(|| answer["allowed"] == true);
            assert_eq!(said, expected, "{step}: {} got {answer}", checks[number]);
            self.seen.note("check", expected == Some(true));
        }
    }

    fn compare_verification(&mut self, resource: Name, step: &str) {
        let (key, permission) = (self.rng.usize(..self.keys.len()), self.permission());
        let mut question = self.question(Who::Key(key), permission);
        let spot = self.place(&mut question, resource);
        let is_valid =
            spot.is_some_and(|spot| self.world.holder(Who::Key(key)).may(permission, spot, false));
        let verdict = self.app.verdict(&self.keys[key], question.clone());
        assert_eq!(
            verdict,
            if is_valid { "valid" } else { "scope" },
            "{step}: key {key}, {question}"
        );
        self.seen.note("verification", is_valid);
    }

    fn compare_list(&mut self, step: &str) {
        let (permission, kind) = (self.permission(), *self.pick(self.world.catalog.kinds.keys()));
        let who = if self.rng.u8(..5) == 0 {
            Who::Key(self.rng.usize(..self.keys.len()))
        } else {
            self.person()
        };
        let about = match who {
            Who::User(user) => format!("user={user}"),
            Who::Key(key) => format!("key={}", text(&self.keys[key]["id"])),
            Who::Anonymous => "anonymous=true".to_owned(),
        };
        let path = format!(
            "{}/resources?type={kind}&permission={permission}&{about}",
            space(self.world.home)
        );
        let listed = self.app.backend.pages(&path, self.rng.usize(1..4), "id");
        let holder = self.world.holder(who);
        let rows = self.world.rows.keys().filter(|name| kind_of(name) == kind);
        let expected = rows.filter(|name| holder.may(permission, Spot::Row(name), false));
        self.seen.note("list", !listed.is_empty());
        assert_eq!(sorted(listed), sorted(expected.map(|name| id_of(name))), "{step}: {path}");
    }

    fn compare_access(&mut self, resource: Name, step: &str) {
        if !self.world.rows.contains_key(resource) {
            return;
        }
        let permission = self.permission();
        let path = format!("{}/access?permission={permission}", self.path(resource));
        let listed = self.app.backend.pages(&path, self.rng.usize(2..6), "external_id");
        let expected = self.users.keys().copied().filter(|user| {
            let mut holder = self.world.holder(Who::User(user));
            holder.subjects.retain(|subject| *subject != Subject::Anyone);
            holder.may(permission, Spot::Row(resource), false)
        });
        assert_eq!(sorted(listed), sorted(expected), "{step}: {path}");
        let is_public =
            self.world.holder(Who::Anonymous).may(permission, Spot::Row(resource), false);
        let first = self.app.backend.get(format!("{path}&limit=1")).ok();
        assert_eq!(first["anyone"], is_public, "{step}: {path}");
        self.seen.note("public", is_public);
    }

    fn compare_filter(&mut self, step: &str) {
        let (who, permission) = (self.person(), self.permission());
        let kind = *self.pick(self.world.catalog.kinds.keys());
        let mut question = self.question(who, permission);
        question["type"] = json!(kind);
        let mut filter = self.app.backend.post("/v1/check/filter", question.clone()).ok();
        let if_owner = filter.as_object_mut().unwrap().remove("if_owner");
        let holder = self.world.holder(who);
        let [plain, owners] =
            [false, true].map(|owns| self.filter(&holder, kind, permission, owns));
        assert_eq!(filter, plain, "{step}: {question}");
        assert_eq!(if_owner, (owners != plain).then_some(owners), "{step}: {question}");
        self.seen.note("filter for owners", if_owner.is_some());
    }

    /// The one filter that agrees with every check, and lists only what differs from the fallback.
    fn filter(&self, holder: &Holder, kind: Name, permission: Name, owns: bool) -> Value {
        let may = |spot| holder.may(permission, spot, owns);
        let (default, rows) = (may(Spot::In(None)), &self.world.rows);
        let lists = |entries: Vec<(Name, bool)>| {
            let those = |allowed| {
                sorted(entries.iter().filter(|entry| entry.1 == allowed).map(|entry| entry.0))
            };
            json!({"allow": those(true), "deny": those(false)})
        };
        let ids =
            rows.iter().filter(|(name, _)| kind_of(name) == kind).filter_map(|(name, row)| {
                let allowed = may(Spot::Row(name));
                (allowed != may(Spot::In(row.parent))).then_some((id_of(name), allowed))
            });
        let types = &self.world.catalog.kinds[kind].parents;
        let parents = rows.keys().filter(|name| types.contains(&kind_of(name)));
        let parents = parents.filter(|name| may(Spot::In(Some(name))) != default);
        let parents = parents.map(|name| (*name, !default));
        json!({"default": default, "ids": lists(ids.collect()), "parents": lists(parents.collect())})
    }
}
