//! Applies random actions by random callers to the server and to a reference model, and compares
//! the results.
//!
//! `ORGWARD_TEST_SEED` and `ORGWARD_TEST_STEPS` choose another run.

mod directory;
mod edits;
mod resources;
mod rules;
mod world;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use orgward_core::model::presets;

use self::rules::{Names, Rules};
use self::world::{Act, Caller, Space, World};
use crate::support::*;

const USERS: [&str; 7] = ["u0", "u1", "u2", "u3", "u4", "u5", "u6"];

/// A model in which a higher rank doesn't include a lower rank's permissions. Only the rule against
/// granting a permission that the caller lacks stops an escalation here.
const UNEVEN: &str = r#"
invitations.add_existing_users = true
permissions = { pay = {}, erase = {}, staff = { includes = ["members:add", "members:update", "members:remove"] } }
[org.roles]
guest = { rank = 1 }
biller = { rank = 2, permissions = ["pay", "keys:manage", "groups:manage"], in_projects = "eraser" }
manager = { rank = 3, permissions = ["staff", "keys:manage", "space:transfer", "groups:manage", "roles:manage"], in_projects = "lead" }
owner = { rank = 4, permissions = ["*"], in_projects = "chief" }
[project]
owners = "one"
[project.roles]
eraser = { rank = 1, own = ["erase"] }
helper = { rank = 2, permissions = ["pay"] }
lead = { rank = 3, extends = ["helper"], permissions = ["staff", "keys:manage"] }
chief = { rank = 4, permissions = ["*"] }
"#;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

struct Run {
    app: TestApp,
    world: World,
    rng: Rng,
    /// The keys as the server last returned them, in the same order as in `world`.
    keys: Vec<Value>,
    /// The groups' ids, in the same order as in `world`.
    groups: Vec<String>,
}

impl Run {
    /// Two tenants, with two projects in each where the model has both levels.
    fn new(model: &str, seed: u64) -> Run {
        let rules = Rules::read(presets::named(model).map_or(model, |preset| preset.source));
        let levels: Vec<_> = ["org", "project"]
            .into_iter()
            .filter(|level| !rules.ladder(level).is_empty())
            .collect();
        let world = World {
            rules,
            spaces: Vec::new(),
            keys: Vec::new(),
            groups: Vec::new(),
            suspended: BTreeSet::new(),
        };
        let mut run = Run {
            app: TestApp::with_model(model),
            world,
            rng: Rng::with_seed(seed),
            keys: Vec::new(),
            groups: Vec::new(),
        };
        for owner in &USERS[..2] {
            let tenant = run.world.spaces.len();
            let members = BTreeMap::from([(owner.to_string(), run.world.rules.top(levels[0]))]);
            run.world.spaces.push(Space { level: levels[0], org: None, members });
            run.app.tenant(&run.path(tenant), owner);
            // Seats and rate limits are not under test here.
            if model == "workspace" {
                run.app.backend.patch(run.path(tenant), json!({"plan": "enterprise"})).ok();
            }
            run.app
                .backend
                .patch(
                    format!("{}/quotas", run.path(tenant)),
                    json!({"requests_per_minute": u32::MAX}),
                )
                .ok();
            for _ in 0..2 * (levels.len() - 1) {
                run.world.spaces.push(Space {
                    level: "project",
                    org: Some(tenant),
                    members: BTreeMap::new(),
                });
                run.app.project(&run.path(run.world.spaces.len() - 1), &run.path(tenant));
            }
        }
        USERS[2..].iter().for_each(|user| _ = run.app.user(user));
        run.add_groups();
        run
    }

    fn path(&self, at: usize) -> String {
        format!("/v1/{}s/s{at}", self.world.spaces[at].level)
    }

    /// Usually picks from `likely`, so that most actions get past the first check.
    fn mostly<T>(&mut self, likely: Vec<T>, any: Vec<T>) -> T {
        let from = if likely.is_empty() || self.rng.u8(..5) == 0 { any } else { likely };
        self.rng.choice(from).unwrap()
    }

    fn user_where(&mut self, likely: impl Fn(&World, &str) -> bool) -> String {
        let likely = USERS.into_iter().filter(|user| likely(&self.world, user)).collect();
        self.mostly(likely, USERS.into()).to_owned()
    }

    fn key_near(&mut self, at: usize) -> usize {
        let near = |key: &usize| {
            [Some(at), self.world.spaces[at].org].contains(&Some(self.world.keys[*key].space))
        };
        let all = 0..self.keys.len();
        self.mostly(all.clone().filter(near).collect(), all.collect())
    }

    fn permission(&mut self) -> String {
        let all = Vec::from_iter(self.world.rules.permissions.clone());
        let managing = |name: &&String| {
            self.world
                .rules
                .expand(name)
                .iter()
                .any(|name| name.starts_with("members:") || name == "space:transfer")
        };
        let likely = if self.rng.bool() {
            all.iter().filter(managing).cloned().collect()
        } else {
            Vec::new()
        };
        self.mostly(likely, all)
    }

    fn draw(&mut self, at: usize) -> (Caller, Act) {
        let level = self.world.spaces[at].level;
        let caller = match self.rng.u8(..10) {
            0 | 1 => Caller::Backend,
            2 | 3 if !self.keys.is_empty() => Caller::Key(self.key_near(at)),
            4 | 5 => Caller::User(self.user_where(|world, user| !world.roles(user, at).is_empty())),
            _ => Caller::User(
                self.user_where(|world, user| world.held(user, at).contains("members:update")),
            ),
        };
        let role = self.role(at, level);
        let user = self.user_where(|world, user| world.spaces[at].members.contains_key(user));
        let act = match self.rng.u8(..32) {
            20.. => Act::Directory(self.draw_edit(at)),
            0..5 => Act::Add {
                user: self.user_where(|world, user| !world.spaces[at].members.contains_key(user)),
                role,
            },
            5..7 => Act::Remove { user },
            7..9 => {
                let top = self.world.rules.top(level);
                Act::Transfer {
                    new_owner: user,
                    from: self
                        .user_where(|world, user| world.spaces[at].members.get(user) == Some(&top)),
                }
            }
            9..11 => Act::CreateKey {
                scopes: (0..self.rng.u8(1..6)).map(|_| self.permission()).collect(),
            },
            11 if !self.keys.is_empty() => Act::RotateKey(self.key_near(at)),
            12 if !self.keys.is_empty() => Act::RevokeKey(self.key_near(at)),
            _ => Act::SetRole { user, role },
        };
        (caller, act)
    }

    fn send(&mut self, caller: &Caller, at: usize, act: &Act) -> Answer {
        let client = match caller {
            Caller::Backend => self.app.backend.clone(),
            Caller::User(user) => self.app.acting(user),
            Caller::Key(key) => self.app.holding(&self.keys[*key]),
        };
        let space = self.path(at);
        let key_path = |key: &usize| format!("{space}/keys/{}", text(&self.keys[*key]["id"]));
        let answer = match act {
            Act::Add { user, role } => {
                let id = self.app.backend.get(format!("/v1/users/{user}")).ok()["id"].take();
                client.add(&space, text(&id), role)
            }
            Act::SetRole { user, role } => client.set_role(&space, user, role),
            Act::Remove { user } => client.remove(&space, user),
            Act::Transfer { from, new_owner } => {
                client.post(format!("{space}/transfer"), json!({"user": new_owner, "from": from}))
            }
            Act::CreateKey { scopes } => {
                client.post(format!("{space}/keys"), json!({"name": "k", "scopes": scopes}))
            }
            Act::RotateKey(key) => client.post(format!("{}/rotate", key_path(key)), json!({})),
            Act::RevokeKey(key) => client.delete(key_path(key)),
            Act::Directory(edit) => self.send_edit(&client, at, edit),
        };
        match (act, answer.status) {
            (Act::CreateKey { .. }, 201) => self.keys.push(answer.body.clone()),
            (Act::RotateKey(key), 200) => self.keys[*key] = answer.body.clone(),
            _ => {}
        }
        answer
    }

    fn everyone_holds(&self, at: usize) -> Vec<Names> {
        USERS.iter().map(|user| self.world.held(user, at)).collect()
    }

    /// Applies one random action to the server and to the reference model, and returns its status.
    fn step(&mut self, step: &str) -> u16 {
        self.app.advance("1s");
        if self.rng.u8(..20) == 0 {
            let user = self.user_where(|world, user| world.suspended.contains(user));
            let suspend =
                !self.world.suspended.remove(&user) && self.world.suspended.insert(user.clone());
            let status = if suspend { "suspended" } else { "active" };
            self.app.backend.patch(format!("/v1/users/{user}"), json!({"status": status})).ok();
        }
        let at = self.rng.usize(..self.world.spaces.len());
        let (caller, act) = self.draw(at);
        let step = format!("{step}: {caller:?} does {act:?} in {}", self.path(at));
        // Joining a project also joins its organization, which would look like an escalation there.
        // So only changes to groups and roles are watched in every space.
        let watched =
            if matches!(act, Act::Directory(_)) { 0..self.world.spaces.len() } else { at..at + 1 };
        let before: Vec<_> = watched.map(|at| (at, self.everyone_holds(at))).collect();
        let answer = self.send(&caller, at, &act);
        let expected = self.world.apply(&caller, at, &act);
        let outcome = if answer.status < 300 { Ok(()) } else { Err(answer.status) };
        assert_eq!(outcome, expected, "{step}: {}", answer.body);

        // Independently of the reference model: a permission that anyone gained must be one that
        // the caller held.
        for (at, before) in before {
            let Caller::User(user) = &caller else { break };
            let had = &before[USERS.iter().position(|name| name == user).unwrap()];
            for (before, after) in before.iter().zip(self.everyone_holds(at)) {
                assert!((&after - before).is_subset(had), "{step} escalated");
            }
        }
        assert!(self.world.keeps_invariants(), "{step}");
        self.compare(at, &step);
        answer.status
    }

    fn compare(&mut self, at: usize, step: &str) {
        let space = &self.world.spaces[at];
        if self.world.rules.setting(space.level, "direct_members") != false {
            let members = space.members.iter().map(|(user, role)| format!("{user}={role}"));
            assert_eq!(
                BTreeSet::from_iter(self.app.roles(&self.path(at))),
                members.collect(),
                "{step}"
            );
        }
        let (mut checks, mut expected) = (Vec::new(), Vec::new());
        for at in 0..self.world.spaces.len() {
            for user in USERS {
                let (permission, owner) =
                    (self.permission(), if self.rng.bool() { user } else { "u0" });
                expected.push(self.world.check(user, &permission, at, owner == user));
                checks.push(json!({"user": user, "permission": permission, "owner": owner, self.world.spaces[at].level: format!("s{at}")}));
            }
        }
        let answers = self.app.backend.post("/v1/check/batch", json!({"checks": checks})).ok();
        for (number, allowed) in expected.into_iter().enumerate() {
            assert_eq!(
                answers["results"][number]["allowed"], allowed,
                "{step}: {}",
                checks[number]
            );
        }
        if !self.keys.is_empty() {
            let key = self.key_near(at);
            let scope = self.rng.choice(self.keys[key]["scopes"].as_array().unwrap()).unwrap();
            let in_project = self.world.spaces[at].level == "project";
            let question =
                json!({"permission": scope, "project": in_project.then(|| format!("s{at}"))});
            let expected = self.world.verify(
                key,
                text(scope),
                if in_project { at } else { self.world.keys[key].space },
            );
            assert_eq!(
                self.app.verdict(&self.keys[key], question.clone()),
                expected,
                "{step}: key {key}, {question}"
            );
        }
    }
}

#[test]
fn the_server_agrees_with_the_reference_under_every_preset() {
    let (seed, steps) = (setting("ORGWARD_TEST_SEED", 1), setting("ORGWARD_TEST_STEPS", 700));
    let presets = presets::ALL.iter().map(|preset| (preset.name, preset.name));
    for (name, model) in presets.chain([("uneven", UNEVEN)]) {
        let mut run = Run::new(model, seed);
        let mut statuses = BTreeSet::new();
        for step in 1..=steps {
            statuses.insert(run.step(&format!("{name}, seed {seed}, step {step}")));
            if step % 100 == 0 {
                run.app.verify().unwrap();
            }
        }
        assert!(
            statuses.is_superset(&[200, 201, 204, 401, 403, 404, 409].into()),
            "{name}: {statuses:?}"
        );
    }
}
