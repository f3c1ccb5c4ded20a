//! Writes in a large tenant against a small one.
//!
//! The writes are sent one at a time, since concurrent writes to ten members would overtake each
//! other and change nothing. Each write is timed together with a check that must see it, so that
//! the cost of reloading a tenant is included.

use std::time::Instant;

use anyhow::ensure;
use serde_json::{Value, json};

use crate::load::{Figures, Pace, in_turns};
use crate::orgward::{self, Installation};
use crate::report::Target::AtMost;
use crate::report::{CPU, Comparison, Row, TIME, grouped};
use crate::sample::{SEATS, STRIDE, check_body};
use crate::seed;
use crate::server::{Request, Server};

const ORG: &str = "acme";
const OWNER: &str = "owner";
const VISITOR: &str = "visitor";

/// A request, the user whom it changes, and that user's role afterwards.
type Write = (Request, String, Option<&'static str>);
type NextWrite = fn(&mut Tenant) -> Write;

pub fn run(pace: Pace, members: usize) -> anyhow::Result<Vec<Row>> {
    let (mut large, mut small) = (Tenant::start(members)?, Tenant::start(SEATS)?);
    let kinds: [(&str, NextWrite); 2] =
        [("Role change", Tenant::next_role_change), ("Adding or removing", Tenant::next_visit)];
    let mut rows = Vec::new();
    for (kind, next) in kinds {
        let [smalls, larges] = in_turns(
            pace,
            [&mut |seconds| small.measure(next, seconds), &mut |seconds| {
                large.measure(next, seconds)
            }],
        )?;
        let what = format!("{kind} in a tenant of {}", grouped(members as f64));
        let peer = format!("Tenant of {SEATS}");
        let comparison = Comparison::new(&what, &larges, &peer, &smalls);
        // CPU time is compared too, since waiting for the disk could hide a difference in work.
        rows.extend([TIME, CPU].map(|measure| comparison.row(measure).target(AtMost(2.0))));
    }
    Ok(rows)
}

/// A tenant on a server of its own.
struct Tenant {
    server: Server,
    /// The number of members, not counting the owner.
    members: usize,
    role_changes: usize,
    has_visitor: bool,
}

impl Tenant {
    fn start(size: usize) -> anyhow::Result<Tenant> {
        let installation = Installation::new(None)?;
        let server = installation.serve(&[])?;
        for user in [OWNER, VISITOR] {
            server.post(
                "/v1/users",
                &json!({"external_id": user, "email": format!("{user}@example.com")}),
            )?;
        }
        server.post("/v1/orgs", &json!({"name": ORG, "external_id": ORG, "owner": OWNER}))?;
        drop(server);
        let members = size - 1;
        seed::members(&installation, ORG, (0..members).map(|at| (member_name(at), "member")))?;
        Ok(Tenant {
            server: installation.serve(&[])?,
            members,
            role_changes: 0,
            has_visitor: false,
        })
    }

    /// The owner promotes everyone in a scattered order, then demotes everyone, and so on.
    fn next_role_change(&mut self) -> Write {
        let (pass, at) = (self.role_changes / self.members, self.role_changes % self.members);
        self.role_changes += 1;
        let (user, role) = (member_name(at * STRIDE % self.members), ["admin", "member"][pass % 2]);
        (orgward::role_change(ORG, OWNER, &user, role), user, Some(role))
    }

    /// The system key adds a user, then removes the user, and so on.
    fn next_visit(&mut self) -> Write {
        self.has_visitor = !self.has_visitor;
        let members = format!("/v1/orgs/{ORG}/members");
        let request = match self.has_visitor {
            true => Request::post(members, &json!({"user": VISITOR, "role": "member"})),
            false => Request::new("DELETE", format!("{members}/{VISITOR}")),
        };
        (request, VISITOR.to_owned(), self.has_visitor.then_some("member"))
    }

    fn measure(&mut self, next: NextWrite, seconds: u32) -> anyhow::Result<Figures> {
        let entries_before = orgward::audit_length(&self.server, ORG)?;
        let cpu_before = self.server.process.cpu_seconds()?;
        let (started, mut times) = (Instant::now(), Vec::new());
        while started.elapsed().as_secs() < seconds.into() {
            let ((request, user, role), sent) = (next(self), Instant::now());
            self.server.send(&request)?;
            let answer = self.server.post("/v1/check", &check_body(ORG, &user))?;
            times.push(sent.elapsed().as_secs_f64());
            ensure!(answer["role"] == Value::from(role), "{user} should be {role:?}: {answer}");
        }
        let cpu = self.server.process.cpu_seconds()? - cpu_before;
        let entries = orgward::audit_length(&self.server, ORG)? - entries_before;
        let writes = times.len();
        ensure!(entries == writes as u64, "{writes} writes made {entries} audit entries");
        times.sort_by(f64::total_cmp);
        Ok(Figures {
            requests: entries,
            per_second: writes as f64 / times.iter().sum::<f64>(),
            p99_ms: times[writes * 99 / 100] * 1e3,
            cpu_micros: cpu / writes as f64 * 1e6,
        })
    }
}

fn member_name(number: usize) -> String {
    format!("member-{number}")
}
