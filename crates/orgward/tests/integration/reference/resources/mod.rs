//! The same kind of test for the app's own resources, with grants, nested groups and time.

mod acts;
mod calls;
mod catalog;
mod compare;
mod draw;
mod escalation;
mod people_rules;
mod tree_rules;
mod world;

use std::collections::BTreeMap;

use fastrand::Rng;
use orgward_core::model::presets;
use orgward_core::time::Timestamp;
use orgward_server::app::Settings;

use self::acts::Act;
use self::calls::space;
use self::catalog::{Catalog, Name, ORG, PROJECT, lasting};
use self::world::{Group, Key, NEVER, Seat, Time, Who, World};
use super::setting;
use crate::support::*;

const UNEVEN: &str = include_str!("uneven.toml");

const USERS: [Name; 6] = ["u0", "u1", "u2", "u3", "u4", "u5"];
const SIGNED_IN: [Name; 2] = ["u1", "u2"];
/// Has an account, and never joins the tenant.
const OUTSIDER: Name = "outsider";
const GROUPS: usize = 4;

/// How often each kind of act or question came out as a yes, and as a no.
#[derive(Debug, Default)]
struct Tally(BTreeMap<Name, (u32, u32)>);

impl Tally {
    fn note(&mut self, kind: Name, is_yes: bool) {
        let (yes, no) = self.0.entry(kind).or_default();
        *if is_yes { yes } else { no } += 1;
    }

    fn has_both(&self, kind: Name) -> bool {
        self.0.get(kind).is_some_and(|(yes, no)| *yes > 0 && *no > 0)
    }
}

struct Run {
    app: TestApp,
    world: World,
    rng: Rng,
    start: Timestamp,
    /// The few names that resources can have, so that each is used again and again.
    names: Vec<Name>,
    /// The ids of the users, and of the groups.
    users: BTreeMap<Name, String>,
    groups: Vec<String>,
    keys: Vec<Value>,
    /// Each session, and when it began.
    sessions: BTreeMap<Name, (Client, Time)>,
    seen: Tally,
    /// How often each kind of act was refused for each reason.
    refusals: BTreeMap<(Name, Name), u32>,
}

impl Run {
    fn new(model: &str, home: Name, seed: u64) -> Run {
        let settings = Settings { api_rate_limit: 0, ..Settings::default() };
        let (app, catalog) =
            (TestApp::start(model, settings, postgres_if_chosen()), Catalog::read(model));
        app.acme();
        app.backend.patch(format!("{ACME}/quotas"), json!({"requests_per_minute": u32::MAX})).ok();
        app.user(OUTSIDER);
        let ladder = Vec::from_iter(catalog.roles[ORG].iter().rev().map(|role| role.name));
        let seat = |role| Seat { role, returns: None, leaves: NEVER };
        let mut seats = BTreeMap::from([((ORG, "olga"), seat(ladder[0]))]);
        for (number, user) in USERS.into_iter().enumerate() {
            let role = ladder[(number + 1).min(ladder.len() - 1)];
            app.member(ACME, user, role);
            seats.insert((ORG, user), seat(role));
        }
        let id = |user| text(&app.backend.get(format!("/v1/users/{user}")).ok()["id"]).to_owned();
        let names = catalog.kinds.iter().flat_map(|(name, kind)| {
            let count = if kind.parents.is_empty() { 2 } else { 5 };
            (0..count).map(move |id| lasting(&format!("{name}:{id}")))
        });
        let mut run = Run {
            world: World {
                catalog,
                home,
                now: 0,
                public_sharing: true,
                seats,
                groups: vec![Group::default(); GROUPS],
                keys: Vec::new(),
                rows: BTreeMap::new(),
            },
            rng: Rng::with_seed(seed),
            start: app.now(),
            names: names.collect(),
            users: USERS.into_iter().chain(["olga"]).map(|user| (user, id(user))).collect(),
            groups: (0..GROUPS)
                .map(|at| crate::groups::group(&app.backend, &format!("g{at}"), &[]).0)
                .collect(),
            keys: Vec::new(),
            sessions: SIGNED_IN.map(|user| (user, (app.sign_in_by_reset(user), 0))).into(),
            seen: Tally::default(),
            refusals: BTreeMap::new(),
            app,
        };
        run.add_keys();
        run
    }

    /// Keys of the backend, and of a user who starts out as an admin.
    fn add_keys(&mut self) {
        let (catalog, home) = (self.world.catalog, self.world.home);
        let all = catalog.bits(&catalog.askable());
        let all_but = |run: &mut Run| {
            all & !catalog.bit(run.pick(catalog.names(all & !catalog.builtin(all))))
        };
        let keys = [
            (home, None, all_but(self), false),
            (ORG, Some(USERS[0]), all | catalog.bit("resources:admin"), false),
            (ORG, None, all | catalog.bit("resources:admin"), true),
            (home, Some(USERS[0]), all_but(self), true),
        ];
        for (level, creator, scopes, resources_only) in keys {
            let client = creator.map_or(self.app.backend.clone(), |user| self.app.acting(user));
            let new = json!({"name": "k", "scopes": catalog.names(scopes), "resources_only": resources_only});
            self.keys.push(client.post(format!("{}/keys", space(level)), new).created());
            self.world.keys.push(Key {
                scopes,
                lapsing: catalog.builtin(scopes),
                creator,
                resources_only,
            });
        }
    }

    /// Often goes to the very instant at which something ends.
    fn pass_time(&mut self) {
        let (now, next_end) = (self.world.now, self.world.instants().into_iter().nth(1));
        let time = match self.rng.u8(..16) {
            0 => next_end.unwrap_or(now),
            1..6 => now + 1,
            _ => now,
        };
        self.seen.note("an end", next_end == Some(time));
        self.world = self.world.at(time);
        self.app.set_time(self.timestamp(time).unwrap());
    }

    fn step(&mut self, step: &str) {
        self.pass_time();
        let (caller, act) = self.draw();
        let step = format!("{step}, time {}: {caller:?} does {act:?}", self.world.now);
        // A failed test shows this history.
        let (expected, answer) = (self.world.after(caller, &act), self.send(caller, &act));
        println!("{step}: {} {}", answer.status, expected.as_ref().err().unwrap_or(&""));
        self.seen.note(act.kind(&self.world), expected.is_ok());
        match expected {
            Ok(after) => {
                assert!(answer.status < 300, "{step} was refused: {}", answer.body);
                let keys = (0..self.keys.len()).map(Who::Key);
                let everyone =
                    Vec::from_iter(keys.chain(USERS.map(Who::User)).chain([Who::Anonymous]));
                let gain = caller
                    .who()
                    .and_then(|by| escalation::find(&self.world, &after, by, &act, &everyone));
                assert_eq!(gain, None, "{step} escalated");
                self.world = after;
            }
            Err(why) => {
                *self.refusals.entry((act.kind(&self.world), why)).or_default() += 1;
                let is_refusal = [403, 404, 409, 422].contains(&answer.status);
                assert!(is_refusal, "{step} should be refused ({why}): {}", answer.body);
            }
        }
        self.compare(&act, &step);
    }
}

fn run(model: &str, home: Name) {
    // A step takes more than twice as long on PostgreSQL.
    let usual_steps = if is_on_postgres() { 500 } else { 1000 };
    let (seed, steps) =
        (setting("ORGWARD_TEST_SEED", 1), setting("ORGWARD_TEST_STEPS", usual_steps));
    let mut run = Run::new(model, home, seed);
    for step in 1..=steps {
        run.step(&format!("seed {seed}, step {step}"));
        if step % 100 == 0 {
            run.app.verify().unwrap();
        }
    }
    println!("{:?}\n{:?}", run.seen, run.refusals);
    let questions = ["check", "verification", "list", "public", "an end"];
    let missed = Act::KINDS.into_iter().chain(questions).filter(|kind| !run.seen.has_both(kind));
    // A shorter run is for finding a fault, and can't be expected to see everything.
    if steps >= usual_steps {
        assert_eq!(Vec::from_iter(missed), [""; 0], "these never came out both ways");
    }
}

#[test]
fn the_server_agrees_with_the_reference_under_the_preset_full() {
    run(presets::named("full").unwrap().source, PROJECT);
}

#[test]
fn the_server_agrees_with_the_reference_where_roles_dont_nest() {
    run(UNEVEN, PROJECT);
}

#[test]
fn the_server_agrees_with_the_reference_on_an_organizations_resources() {
    run(UNEVEN, ORG);
}
