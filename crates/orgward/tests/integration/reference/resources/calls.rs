//! Turns an act into a request.

use orgward_core::time::Timestamp;

use super::Run;
use super::acts::{Act, Caller, GroupAct, MemberAct, Op};
use super::catalog::{Name, ORG, id_of, kind_of};
use super::world::{NEVER, Subject, Time};
use crate::support::*;

const MICROS: i64 = 1_000_000;
/// Well within the life of an access token.
const SESSION_SECONDS: Time = 240;

pub fn space(level: Name) -> &'static str {
    if level == ORG { ACME } else { WEB }
}

impl Run {
    pub fn timestamp(&self, time: Time) -> Option<Timestamp> {
        (time != NEVER).then(|| Timestamp::from_micros(self.start.micros() + time * MICROS))
    }

    /// Reads an `expires_at`.
    pub fn time_of(&self, end: &Value) -> Time {
        let end = end.as_str().map(|text| text.parse::<Timestamp>().unwrap());
        end.map_or(NEVER, |end| (end.micros() - self.start.micros()) / MICROS)
    }

    pub fn path(&self, resource: Name) -> String {
        format!("{}/resources/{}/{}", space(self.world.home), kind_of(resource), id_of(resource))
    }

    pub fn group_path(&self, group: usize) -> String {
        format!("{ACME}/groups/{}", self.groups[group])
    }

    /// As the server writes it.
    pub fn subject_id(&self, subject: Subject) -> String {
        match subject {
            Subject::User(user) => format!("user:{}", self.users[user]),
            Subject::Group(group) => format!("group:{}", self.groups[group]),
            Subject::Key(key) => format!("key:{}", text(&self.keys[key]["id"])),
            Subject::Members(Some(role)) => format!("members:{role}"),
            Subject::Members(None) => "members".to_owned(),
            Subject::Anyone => "anyone".to_owned(),
        }
    }

    fn subject_name(&self, subject: Subject) -> String {
        match subject {
            Subject::User(user) => format!("user:{user}"),
            Subject::Group(group) => format!("group:g{group}"),
            _ => self.subject_id(subject),
        }
    }

    fn client(&mut self, caller: Caller) -> Client {
        match caller {
            Caller::Backend => self.app.backend.clone(),
            Caller::Acting(user) => self.app.acting(user),
            Caller::Key(key) => self.app.holding(&self.keys[key]),
            Caller::Session(user) => {
                let (client, since) = self.sessions.get_mut(user).unwrap();
                if *since + SESSION_SECONDS < self.world.now {
                    (*client, *since) = (self.app.sign_in(user), self.world.now);
                }
                client.clone()
            }
        }
    }

    fn body(&self, op: Op) -> Value {
        match op {
            Op::Put(fields) => {
                let sent = [
                    ("parent", fields.parent.map(|parent| json!(parent))),
                    ("name", fields.name.map(Value::from)),
                    ("restricted", fields.restricted.map(Value::from)),
                    ("owner", fields.owner.map(Value::from)),
                ];
                sent.into_iter().filter_map(|(field, value)| Some((field, value?))).collect()
            }
            Op::Delete => json!({}),
            Op::Grant { to, role, until } => {
                json!({"subject": self.subject_name(to), "role": role, "expires_at": self.timestamp(until)})
            }
            Op::Revoke { from, role } => json!({"subject": self.subject_name(from), "role": role}),
        }
    }

    /// The id of a grant, or one that no grant has.
    fn grant_id(&self, resource: Name, subject: Subject, role: Name) -> String {
        if !self
            .world
            .rows
            .get(resource)
            .is_some_and(|row| row.grants.contains_key(&(subject, role)))
        {
            return self.groups[0].clone();
        }
        let is_it =
            |grant: &Value| grant["subject"] == self.subject_id(subject) && grant["role"] == role;
        let grants = self.all(&format!("{}/grants", self.path(resource)));
        text(&grants.into_iter().find(is_it).unwrap()["id"]).to_owned()
    }

    /// Call this before the reference model has the act.
    pub fn send(&mut self, caller: Caller, act: &Act) -> Answer {
        let client = self.client(caller);
        match *act {
            Act::On(resource, op) => {
                let path = self.path(resource);
                match op {
                    Op::Put(_) => client.put(path, self.body(op)),
                    Op::Delete => client.delete(path),
                    Op::Grant { .. } => client.post(format!("{path}/grants"), self.body(op)),
                    Op::Revoke { from, role } => client
                        .delete(format!("{path}/grants/{}", self.grant_id(resource, from, role))),
                }
            }
            Act::Batch(ref ops) => {
                let operations = Vec::from_iter(ops.iter().map(|(resource, op)| {
                    let mut body = self.body(*op);
                    body["resource"] = json!(resource);
                    body["op"] = json!(match op {
                        Op::Put(_) => "put",
                        Op::Delete => "delete",
                        Op::Grant { .. } => "grant",
                        Op::Revoke { .. } => "revoke",
                    });
                    body
                }));
                let path = format!("{}/resources/batch", space(self.world.home));
                client.post(path, json!({"operations": operations}))
            }
            Act::Member { level, user, act } => {
                self.send_about_member(&client, space(level), user, act)
            }
            Act::Group(group, act) => self.send_about_group(&client, group, act),
            Act::PublicSharing(is_on) => client.patch(ACME, json!({"public_sharing": is_on})),
        }
    }

    fn send_about_member(
        &self,
        client: &Client,
        space: &str,
        user: Name,
        act: MemberAct,
    ) -> Answer {
        match act {
            MemberAct::Add { role, until } => {
                let new = json!({"user": user, "role": role, "expires_at": self.timestamp(until)});
                client.post(format!("{space}/members"), new)
            }
            MemberAct::SetRole { role, until: None } => client.set_role(space, user, role),
            MemberAct::SetRole { role, until: Some(until) } => {
                let patch = json!({"role": role, "expires_at": self.timestamp(until)});
                client.patch(format!("{space}/members/{user}"), patch)
            }
            MemberAct::Remove => client.remove(space, user),
        }
    }

    fn send_about_group(&mut self, client: &Client, group: usize, act: GroupAct) -> Answer {
        let (path, id) = (self.group_path(group), &self.groups[group]);
        match act {
            GroupAct::Join(user) => client.post(format!("{path}/members"), json!({"user": user})),
            GroupAct::Leave(user) => client.delete(format!("{path}/members/{user}")),
            GroupAct::Nest(inner) => {
                client.post(format!("{path}/groups"), json!({"group": self.groups[inner]}))
            }
            GroupAct::Unnest(inner) => {
                client.delete(format!("{path}/groups/{}", self.groups[inner]))
            }
            GroupAct::SetRole { level, role, until } => {
                let end = self.timestamp(until);
                if level == ORG {
                    // A group with no role has no end to remove.
                    let has_role = self.world.groups[group].roles.contains_key(ORG);
                    let patch = match has_role || end.is_some() {
                        true => json!({"org_role": role, "expires_at": end}),
                        false => json!({"org_role": role}),
                    };
                    client.patch(path, patch)
                } else if self.world.groups[group].roles.contains_key(level) {
                    client.patch(
                        format!("{WEB}/groups/{id}"),
                        json!({"role": role, "expires_at": end}),
                    )
                } else {
                    client.post(
                        format!("{WEB}/groups"),
                        json!({"group": id, "role": role, "expires_at": end}),
                    )
                }
            }
            GroupAct::TakeRole { level: ORG } => client.patch(path, json!({"org_role": null})),
            GroupAct::TakeRole { .. } => client.delete(format!("{WEB}/groups/{id}")),
            GroupAct::Delete => {
                let answer = client.delete(path);
                if answer.status == 204 {
                    self.groups[group] =
                        crate::groups::group(&self.app.backend, &format!("g{group}"), &[]).0;
                }
                answer
            }
        }
    }

    /// A list that fits on one page.
    pub fn all(&self, path: &str) -> Vec<Value> {
        let mut page = self.app.backend.get(format!("{path}?limit=500")).ok();
        assert_eq!(page["has_more"], false);
        serde_json::from_value(page["data"].take()).unwrap()
    }
}
