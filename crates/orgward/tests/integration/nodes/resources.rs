//! Once a change of a resource, a grant or a group is acknowledged, no node gives a stale answer: not
//! to a check, a list or a filter, and not while others keep asking.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::*;
use crate::resources::passes;

const ROUNDS: usize = 20;
/// The ways of asking: two checks, two lists and the filter.
const WAYS: usize = 5;

/// A tenant of its own, in which one kind of change opens and shuts `folder:inner` and the documents
/// in it to the guest. At first `doc:1` is in `folder:inner`, that is in `folder:outer`, and nothing
/// is shared.
struct Scene<'a> {
    cluster: &'a Cluster,
    name: &'static str,
    org: String,
    project: String,
    guest: String,
    writer: AtomicUsize,
    /// Counts up around each change: 0 is shut, 2 is open, 4 is shut again, and an odd number says
    /// that a change is under way.
    phase: AtomicUsize,
    is_over: AtomicBool,
}

/// Stops the scene's other thread, also when this one fails.
struct Ending<'a>(&'a AtomicBool);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

impl<'a> Scene<'a> {
    fn new(cluster: &'a Cluster, name: &'static str) -> Scene<'a> {
        let scene = Scene {
            cluster,
            name,
            org: cluster.tenant(name),
            project: format!("/v1/projects/{name}"),
            guest: format!("{name}-guest"),
            writer: AtomicUsize::new(0),
            phase: AtomicUsize::new(0),
            is_over: AtomicBool::new(false),
        };
        scene.put("folder/outer", json!({}));
        scene.fill();
        scene
    }

    /// Each node in turn.
    fn node(&self) -> &Client {
        &self.cluster.at[self.writer.fetch_add(1, Ordering::SeqCst) % 3]
    }

    fn path(&self, resource: &str) -> String {
        format!("{}/resources/{resource}", self.project)
    }

    fn put(&self, resource: &str, fields: Value) {
        let answer = self.node().put(self.path(resource), fields);
        assert!(answer.status < 300, "{}", answer.body);
    }

    fn fill(&self) {
        self.put("folder/inner", json!({"parent": "folder:outer"}));
        self.put("doc/1", json!({"parent": "folder:inner"}));
    }

    /// Returns the grant's path.
    fn share(&self, resource: &str, subject: &str) -> String {
        let grants = format!("{}/grants", self.path(resource));
        let grant =
            self.node().post(&grants, json!({"subject": subject, "role": "viewer"})).created();
        format!("{grants}/{}", text(&grant["id"]))
    }

    fn share_with_guest(&self, resource: &str) -> String {
        self.share(resource, &format!("user:{}", self.guest))
    }

    /// Returns the new group's id and path.
    fn group(&self, name: &str) -> (String, String) {
        let group =
            self.node().post(format!("{}/groups", self.org), json!({"name": name})).created();
        (text(&group["id"]).to_owned(), format!("{}/groups/{}", self.org, text(&group["id"])))
    }

    fn join(&self, group: &str) {
        self.node().post(format!("{group}/members"), json!({"user": self.guest})).created();
    }

    /// Whether the guest may read, by the way of asking with this number.
    fn ask(&self, node: &Client, way: usize) -> bool {
        let check = |route: &str, mut question: Value| {
            question["user"] = json!(self.guest);
            question["permission"] = json!("docs:read");
            question["project"] = json!(self.name);
            node.post(route, question).ok()
        };
        match way % WAYS {
            0 => check("/v1/check", json!({"resource": "doc:1"}))["allowed"] == true,
            1 => {
                check("/v1/check", json!({"resource": "doc:rowless", "parent": "folder:inner"}))["allowed"]
                    == true
            }
            2 => {
                let list = format!(
                    "{}/resources?type=doc&permission=docs:read&user={}",
                    self.project, self.guest
                );
                node.pages(&list, 10, "id") == ["1"]
            }
            3 => passes(
                &check("/v1/check/filter", json!({"type": "doc"})),
                "1",
                Some("folder:inner"),
            ),
            _ => {
                let list = node.get(format!("{}/access?permission=docs:read", self.path("doc/1")));
                list.status != 404
                    && column(&list.ok(), "external_id").contains(&self.guest.as_str())
            }
        }
    }

    /// Makes a change, and asks every node in every way, which also fills its caches.
    fn change<T>(&self, change: impl FnOnce() -> T) -> T {
        self.phase.fetch_add(1, Ordering::SeqCst);
        let result = change();
        let phase = self.phase.fetch_add(1, Ordering::SeqCst) + 1;
        // The node that wrote comes last, and the way of asking that comes first varies.
        let after_writer = self.writer.load(Ordering::SeqCst);
        for way in phase / 4..phase / 4 + WAYS {
            (after_writer..after_writer + 3).for_each(|node| self.expect(phase, node, way));
        }
        result
    }

    /// An answer is judged only if no change began before it came.
    fn expect(&self, phase: usize, node: usize, way: usize) {
        let allowed = self.ask(&self.cluster.at[node % 3], way);
        if matches!(phase % 4, 0 | 2) && self.phase.load(Ordering::SeqCst) == phase {
            let (name, way) = (self.name, way % WAYS);
            assert_eq!(allowed, phase % 4 == 2, "a stale answer on {name}, asked in way {way}");
        }
    }

    /// Checks race with the changes, so that a cache may be filled just as its entry is dropped.
    fn keep_checking(&self) {
        for turn in (0..).take_while(|_| !self.is_over.load(Ordering::SeqCst)) {
            self.expect(self.phase.load(Ordering::SeqCst), turn, turn % 2);
        }
    }

    /// Opens and shuts, again and again. The scene must be shut.
    fn repeat<T>(&self, open: impl Fn() -> T, shut: impl Fn(T)) {
        std::thread::scope(|scope| {
            let _ending = Ending(&self.is_over);
            scope.spawn(|| self.keep_checking());
            for _ in 0..ROUNDS {
                let opened = self.change(&open);
                self.change(|| shut(opened));
            }
        });
    }
}

fn revocations(scene: &Scene) {
    scene.repeat(
        || scene.share_with_guest("folder/outer"),
        |grant| scene.node().delete(grant).no_content(),
    );
}

fn moves(scene: &Scene) {
    scene.put("folder/shared", json!({}));
    scene.share_with_guest("folder/shared");
    let into = |parent: Value| scene.put("folder/outer", json!({"parent": parent}));
    scene.repeat(|| into(json!("folder:shared")), |()| into(Value::Null));
}

fn restrictions(scene: &Scene) {
    let restrict = |restricted: bool| scene.put("folder/outer", json!({"restricted": restricted}));
    restrict(true);
    scene.node().add(&scene.project, &scene.guest, "viewer").created();
    scene.repeat(|| restrict(false), |()| restrict(true));
}

/// The grant is beneath what is deleted, and the ids are then used again.
fn deletions(scene: &Scene) {
    let open = || {
        scene.put("folder/outer", json!({}));
        scene.fill();
        assert!(scene.cluster.at.iter().all(|node| !scene.ask(node, 0)), "a grant came back");
        scene.share_with_guest("folder/inner");
    };
    scene.repeat(open, |()| scene.node().delete(scene.path("folder/outer")).no_content());
}

fn leavings(scene: &Scene) {
    let (_, team) = scene.group("Team");
    scene.share("folder/outer", "group:Team");
    let leave = |()| scene.node().delete(format!("{team}/members/{}", scene.guest)).no_content();
    scene.repeat(|| scene.join(&team), leave);
}

fn subgroups(scene: &Scene) {
    let [(_, all), (staff, staff_path), (team, team_path)] =
        ["All", "Staff", "Team"].map(|name| scene.group(name));
    let nest = |outer: &str, inner: &str| {
        scene.node().post(format!("{outer}/groups"), json!({"group": inner})).created();
    };
    scene.join(&team_path);
    nest(&staff_path, &team);
    scene.share("folder/outer", "group:All");
    let take_out = |()| scene.node().delete(format!("{all}/groups/{staff}")).no_content();
    scene.repeat(|| nest(&all, &staff), take_out);
}

fn group_roles(scene: &Scene) {
    let [(_, all), (team, team_path)] = ["All", "Team"].map(|name| scene.group(name));
    scene.join(&team_path);
    scene.node().post(format!("{all}/groups"), json!({"group": team})).created();
    let give = |role: Value| _ = scene.node().patch(&all, json!({"org_role": role})).ok();
    scene.repeat(|| give(json!("viewer")), |()| give(Value::Null));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn changes_of_grants_trees_and_groups_hold_at_once_on_every_node() {
    let database = Postgres::empty();
    let cluster = &Cluster::with_model(&database.url, presets::named("full").unwrap().source);
    let names = [
        "revocations",
        "moves",
        "restrictions",
        "deletions",
        "leavings",
        "subgroups",
        "group-roles",
    ];
    let kinds = [revocations, moves, restrictions, deletions, leavings, subgroups, group_roles];
    let scenes = names.map(|name| Scene::new(cluster, name));
    at_once(scenes.iter().zip(kinds).map(|(scene, kind)| move || kind(scene)));
}
