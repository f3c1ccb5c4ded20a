//! Once a change is acknowledged, no node gives a stale answer, whatever happens to the node or to
//! the database.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use super::*;
use crate::audit::{Auditor, export};

#[derive(Default)]
struct Progress {
    changes: AtomicUsize,
    /// Until this is set, a 503 fails the test.
    database_may_fail: AtomicBool,
    is_over: AtomicBool,
}

impl Progress {
    fn wait_for_more(&self, changes: usize) {
        for _ in 0..changes.div_ceil(20) {
            let goal = self.changes.load(Ordering::SeqCst) + 20;
            eventually(|| {
                assert!(!self.is_over.load(Ordering::SeqCst), "a worker has failed");
                (self.changes.load(Ordering::SeqCst) >= goal).then_some(())
            });
        }
    }
}

/// Ends the run for all workers when one of them fails.
struct Ending<'a>(&'a Progress);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.is_over.store(true, Ordering::SeqCst);
    }
}

/// Makes one kind of change in a tenant of its own, on each node in turn.
struct Worker<'a> {
    cluster: &'a Cluster,
    progress: &'a Progress,
    name: &'static str,
    org: String,
    guest: String,
    writer: Cell<usize>,
}

impl Worker<'_> {
    /// Retries until the response is not a 503. Returns that response, and whether it took a retry.
    fn send(&self, node: usize, request: impl Fn(&Client) -> Answer) -> (Answer, bool) {
        let mut was_retried = false;
        eventually(|| {
            let answer = request(&self.cluster.at[node % 3]);
            if answer.status != 503 {
                return Some((answer, was_retried));
            }
            assert!(self.progress.database_may_fail.load(Ordering::SeqCst), "{}", answer.body);
            was_retried = true;
            None
        })
    }

    fn change(&self, request: impl Fn(&Client) -> Answer) -> Value {
        self.writer.set(self.writer.get() + 1);
        let (answer, was_retried) = self.send(self.writer.get(), request);
        // If only the acknowledgement of a commit was lost, the retry finds the change already
        // made.
        let is_made =
            answer.status < 300 || was_retried && [401, 404, 409].contains(&answer.status);
        assert!(is_made, "{}: {}", self.name, answer.body);
        self.progress.changes.fetch_add(1, Ordering::SeqCst);
        answer.body
    }

    /// Asks the two other nodes, and then the node that wrote, so that all three cache the answer.
    fn expect(&self, path: &str, question: Value, field: &str, expected: Value) {
        for node in 1..=3 {
            let answer = self
                .send(self.writer.get() + node, |node| node.post(path, question.clone()))
                .0
                .ok();
            assert_eq!(
                answer.pointer(field),
                Some(&expected),
                "a stale answer on {}: {answer}",
                self.name
            );
        }
    }

    fn may_write(&self, user: &str, expected: bool) {
        let question = json!({"user": user, "permission": "data:write", "project": self.name});
        self.expect("/v1/check", question, "/allowed", expected.into());
    }

    fn key_shows(&self, key: &Value, field: &str, expected: Value) {
        self.expect("/v1/keys/verify", json!({"key": key["secret"]}), field, expected);
    }

    fn new_key(&self) -> Value {
        self.change(|node| {
            node.post(format!("{}/keys", self.org), json!({"name": "k", "scopes": ["data:read"]}))
        })
    }

    /// Calls `step` with `true` and `false` alternately, until the run is over.
    fn repeat(&self, step: impl Fn(bool)) {
        while !self.progress.is_over.load(Ordering::SeqCst) {
            [true, false].into_iter().for_each(&step);
        }
    }
}

fn roles(work: &Worker) {
    work.repeat(|yes| {
        work.change(|node| {
            node.set_role(&work.org, &work.guest, if yes { "admin" } else { "viewer" })
        });
        work.may_write(&work.guest, yes);
    });
}

fn removals(work: &Worker) {
    work.repeat(|gone| {
        work.change(|node| match gone {
            true => node.remove(&work.org, &work.guest),
            false => node.add(&work.org, &work.guest, "admin"),
        });
        work.may_write(&work.guest, !gone);
    });
}

fn groups(work: &Worker) {
    let group =
        work.change(|node| node.post(format!("{}/groups", work.org), json!({"name": "Writers"})));
    let given = json!({"group": group["id"], "role": "member"});
    work.change(|node| node.post(format!("/v1/projects/{}/groups", work.name), given.clone()));
    let members = format!("{}/groups/{}/members", work.org, text(&group["id"]));
    work.repeat(|yes| {
        work.change(|node| match yes {
            true => node.post(&members, json!({"user": work.guest})),
            false => node.delete(format!("{members}/{}", work.guest)),
        });
        work.may_write(&work.guest, yes);
    });
}

fn keys(work: &Worker) {
    work.repeat(|_| {
        let key = work.new_key();
        work.key_shows(&key, "/valid", true.into());
        let path = format!("{}/keys/{}", work.org, text(&key["id"]));
        let rotated = work.change(|node| node.post(format!("{path}/rotate"), json!({})));
        work.key_shows(&key, "/valid", false.into());
        work.key_shows(&rotated, "/valid", true.into());
        work.change(|node| node.delete(&path));
        work.key_shows(&rotated, "/code", "revoked".into());
    });
}

fn suspensions(work: &Worker) {
    work.repeat(|of_user| {
        let path = if of_user { format!("/v1/users/{}", work.name) } else { work.org.clone() };
        for status in ["suspended", "active"] {
            work.change(|node| node.patch(&path, json!({"status": status})));
            work.may_write(work.name, status == "active");
        }
    });
}

fn sign_ins(work: &Worker) {
    let login = json!({"email": email(work.name), "password": PASSWORD});
    work.repeat(|_| {
        // A sign-in that ends in a 503 counts against the account's throttle, so wait for any
        // outage to end first.
        work.send(work.writer.get() + 1, |node| node.get("/readyz"));
        let tokens = work.change(|node| node.anonymous().post("/v1/auth/login", login.clone()));
        let question =
            json!({"token": tokens["access_token"], "permission": "data:write", "org": work.name});
        work.expect("/v1/check", question.clone(), "/allowed", true.into());
        work.change(|node| {
            node.anonymous().bearer(text(&tokens["access_token"])).send(
                "POST",
                "/v1/auth/logout",
                None,
            )
        });
        work.expect("/v1/check", question, "/reason", "invalid_token".into());
    });
}

fn plans(work: &Worker) {
    let key = work.new_key();
    work.repeat(|is_large| {
        let (plan, limit) = if is_large { ("large", 200_000) } else { ("small", 100_000) };
        work.change(|node| node.patch(&work.org, json!({"plan": plan})));
        work.key_shows(&key, "/rate_limit/limit", limit.into());
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn thousands_of_changes_hold_at_once_on_other_nodes_also_through_pauses_and_restarts() {
    let postgres = PostgresServer::start("/tmp".as_ref());
    let (cluster, progress) = (&Cluster::start(&postgres.url), &Progress::default());
    let names = ["roles", "removals", "groups", "keys", "suspensions", "sign-ins", "plans"];
    let kinds = [roles, removals, groups, keys, suspensions, sign_ins, plans];
    let question = json!({"user": "roles", "permission": "data:write", "org": "roles"});
    std::thread::scope(|scope| {
        let _ending = Ending(progress);
        for (name, kind) in names.into_iter().zip(kinds) {
            let (org, guest) = (cluster.tenant(name), format!("{name}-guest"));
            scope.spawn(move || {
                let _ending = Ending(progress);
                kind(&Worker { cluster, progress, name, org, guest, writer: Cell::new(0) });
            });
        }
        progress.wait_for_more(1000);
        for node in cluster.nodes.iter().cycle().take(24) {
            node.signal("STOP");
            // Long enough for every worker to make a change elsewhere, and to ask this node.
            std::thread::sleep(Duration::from_millis(250));
            node.signal("CONT");
            progress.wait_for_more(40);
        }
        progress.database_may_fail.store(true, Ordering::SeqCst);
        for mode in ["fast", "immediate", "immediate"] {
            postgres.control(&format!("stop -m {mode}"));
            at_once(cluster.at.iter().map(|node| {
                || {
                    node.post("/v1/check", question.clone()).problem(503, "unavailable");
                    node.get("/readyz").problem(503, "unavailable");
                    node.get("/healthz").ok();
                }
            }));
            postgres.control("start");
            progress.wait_for_more(200);
        }
    });
    println!("{} changes, and no stale answer", progress.changes.load(Ordering::SeqCst));
    for name in names {
        let verified = cluster.at[0].post(format!("/v1/orgs/{name}/audit/verify"), json!({})).ok();
        assert_eq!(verified["valid"], true, "{verified}");
    }
}

#[test]
#[ignore = "needs Python and PostgreSQL"]
fn all_nodes_writing_to_one_tenant_leave_one_chain_that_verifies() {
    let database = Postgres::empty();
    let cluster = Cluster::start(&database.url);
    let org = cluster.tenant("acme");
    let before = export(&cluster.at[0], &org).len() - 1;
    let write = |node: &Client| {
        (0..25).map(|_| text(&node.key(&org, &["data:read"])["id"]).to_owned()).collect::<Vec<_>>()
    };
    let mut keys = at_once(cluster.at.iter().cycle().take(12).map(|node| || write(node))).concat();

    let lines = export(&cluster.at[1], &org);
    assert_eq!(
        Auditor::of(&cluster.at[2]).agreed_verdict(&lines, None),
        format!("valid {}", before + 300)
    );
    let mut logged: Vec<_> =
        lines[before..before + 300].iter().map(|entry| text(&entry["resource"]["id"])).collect();
    keys.sort();
    logged.sort_unstable();
    assert_eq!(logged, keys);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_that_lost_its_connection_discards_its_cache() {
    let database = Postgres::empty();
    let switch = database.switch();
    let app = TestApp::start("standard", Default::default(), Some(database));
    app.acme();
    app.member(ACME, "pat", "admin");
    assert!(app.backend.allows("pat", "data:write", ACME));
    // Simulates a failover to a replica that missed `pat`'s promotion, and so has no invalidation
    // for it.
    app.sql("UPDATE memberships SET role = 'viewer' WHERE role = 'admin'").unwrap();
    switch(false);
    switch(true);
    assert!(!app.backend.allows("pat", "data:write", ACME));
    app.backend.patch(ACME, json!({"name": "Back"})).ok();
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_standby_database_is_refused() {
    let postgres = PostgresServer::start("/tmp".as_ref());
    let mut app = TestApp::on_sqlite();
    app.restart_empty(|storage| storage.database_url = Some(postgres.url.clone().into()));
    app.acme();
    app.sql("COPY (SELECT) TO PROGRAM 'touch standby.signal'").unwrap();
    postgres.control("restart -m fast");
    let question = json!({"user": "olga", "permission": "data:write", "org": "acme"});
    app.backend.post("/v1/check", question).problem(503, "unavailable");
    assert!(fails(&mut app.command(&["system-key", "list"]), 1).contains("standby"));
    postgres.control("promote");
    assert!(app.backend.allows("olga", "data:write", ACME));
}
