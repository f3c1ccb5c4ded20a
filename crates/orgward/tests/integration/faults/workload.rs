//! Writes that each touch several tables, and the invariants that must hold after any fault.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::support::*;

const WRITERS: usize = 4;

/// Each person goes through these steps in order, and stops at the first that isn't acknowledged.
fn steps(name: &str) -> [(&'static str, String, Value); 4] {
    [
        ("POST", "/v1/users".to_owned(), json!({"external_id": name, "email": email(name)})),
        // This joins the organization too.
        ("POST", format!("{WEB}/members"), json!({"user": name, "role": "member"})),
        ("POST", format!("{ACME}/credits"), json!({"id": name, "amount": 1})),
        ("DELETE", format!("{ACME}/members/{name}"), json!({})),
    ]
}

#[derive(Default)]
pub struct Workload {
    /// For each person, how many steps were acknowledged.
    people: Mutex<Vec<usize>>,
    pub acknowledged: AtomicUsize,
    pub failed: AtomicUsize,
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, SeqCst);
    }
}

impl Workload {
    /// Writes to `acme` for as long as `meanwhile` runs.
    pub fn during<T>(&self, backend: &Client, meanwhile: impl FnOnce() -> T) -> T {
        let (backend, is_over) =
            (backend.header("Content-Type", "application/json"), AtomicBool::new(false));
        std::thread::scope(|scope| {
            let _ending = SetOnDrop(&is_over);
            for _ in 0..WRITERS {
                scope.spawn(|| {
                    while !is_over.load(SeqCst) {
                        self.take_one_person_through(&backend);
                    }
                });
            }
            meanwhile()
        })
    }

    fn take_one_person_through(&self, backend: &Client) {
        let number = {
            let mut people = self.people.lock().unwrap();
            people.push(0);
            people.len() - 1
        };
        for (method, path, body) in steps(&format!("p{number}")) {
            let body = if method == "DELETE" { String::new() } else { body.to_string() };
            let answer = backend.try_send(method, &path, body.as_bytes());
            let Some(answer) = answer.ok().filter(|answer| answer.status != 503) else {
                self.failed.fetch_add(1, SeqCst);
                return std::thread::sleep(std::time::Duration::from_millis(5));
            };
            assert!(answer.status < 300, "{method} {path}: {}", answer.body);
            self.people.lock().unwrap()[number] += 1;
            self.acknowledged.fetch_add(1, SeqCst);
        }
    }

    pub fn wait_for(counter: &AtomicUsize, more: usize) {
        let goal = counter.load(SeqCst) + more;
        eventually(|| (counter.load(SeqCst) >= goal).then_some(()));
    }

    pub fn so_far(&self) -> Vec<usize> {
        self.people.lock().unwrap().clone()
    }

    /// Asserts that the database has each person's acknowledged steps, and at most one step more.
    pub fn assert_kept(&self, app: &TestApp) {
        let (acknowledged, stored) = (self.so_far(), stored_steps(app, self.so_far().len()));
        for (number, (acknowledged, stored)) in acknowledged.into_iter().zip(stored).enumerate() {
            assert!(
                (acknowledged..=acknowledged + 1).contains(&stored),
                "p{number}: {acknowledged} acknowledged, {stored} stored"
            );
        }
    }
}

/// Returns how many steps are stored for each of the first `people`, and asserts that no step is
/// half done.
pub fn stored_steps(app: &TestApp, people: usize) -> Vec<usize> {
    app.verify().unwrap();
    let set = |sql: &str| BTreeSet::from_iter(app.sql(sql).unwrap());
    let members = |level: &str| {
        set(&format!(
            "SELECT external_id FROM users u JOIN memberships ON user_id = u.id WHERE level = '{level}' AND external_id <> 'olga'"
        ))
    };
    let users = set("SELECT external_id FROM users WHERE external_id <> 'olga'");
    let (joined, paid) = (members("org"), set("SELECT report_id FROM ledger"));
    assert_eq!(joined, members("project"));
    assert!(paid.is_subset(&users));

    let left = paid.difference(&joined).count();
    let logged =
        ["user.created", "membership.added", "credits.added", "membership.removed"].map(|event| {
            let count =
                format!("SELECT CAST(COUNT(*) AS TEXT) FROM audit_entries WHERE event = '{event}'");
            app.sql(&count).unwrap()[0].parse::<usize>().unwrap()
        });
    // The owner has an account and a membership too.
    assert_eq!(logged, [users.len() + 1, 2 * (joined.len() + left) + 1, paid.len(), 2 * left]);
    let billing = app.backend.get(format!("{ACME}/billing")).ok();
    assert_eq!(
        [&billing["credits_balance"], &billing["seats_used"]],
        [paid.len(), joined.len() + 1]
    );

    let steps = |name: String| match [&users, &joined, &paid].map(|set| set.contains(&name)) {
        [_, false, true] => 4,
        taken => taken.into_iter().filter(|is_taken| *is_taken).count(),
    };
    (0..people).map(|number| steps(format!("p{number}"))).collect()
}
