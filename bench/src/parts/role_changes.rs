//! Role changes against Better Auth's. Owners turn their admins into members, and back.

use std::ops::Range;
use std::time::Duration;

use anyhow::{Context, ensure};

use crate::load::{CONNECTIONS, Figures, Load, Pace, in_turns, sum_in_parallel};
use crate::orgward;
use crate::peers::BetterAuth;
use crate::report::Target::AtLeast;
use crate::report::{CPU, Comparison, P99, RATE, Row};
use crate::sample::{self, BATCH, SMALL, batch_request, check_body, org_name, user_name};
use crate::server::{Request, Server};

/// The seats of the admins and members. Both roles may write, so swapping them changes no answer to
/// the sample's questions.
const CHANGED_SEATS: Range<usize> = 1..7;

pub fn run(pace: Pace) -> anyhow::Result<Vec<Row>> {
    let (orgward, better_auth) = (orgward::start()?, BetterAuth::start()?);
    sample::load(&orgward)?;

    let [ours, theirs] = in_turns(
        pace,
        [&mut |seconds| Changes::prepare(&orgward)?.measure(seconds), &mut |seconds| {
            Changes::prepare(&better_auth)?.measure(seconds)
        }],
    )?;
    sample::verify_answers(&orgward)?;

    let comparison = Comparison::new("Role change", &ours, "Better Auth, no fsync", &theirs);
    Ok(vec![comparison.row(RATE).target(AtLeast(5.0)), comparison.row(CPU), comparison.row(P99)])
}

/// A server with the small sample in it.
pub trait Roster {
    fn server(&self) -> &Server;
    /// Returns the current role at each pair of organization and seat.
    fn roles(&self, seats: &[(usize, usize)]) -> anyhow::Result<Vec<String>>;
    /// Builds a request in which the organization's owner changes a role.
    fn role_change(&self, org: usize, seat: usize, role: &str) -> Request;
    /// A counter that grows by one whenever a role really changes.
    fn change_count(&self) -> anyhow::Result<u64>;
}

/// The requests of one turn. Each request really changes a role.
pub struct Changes<'a, R> {
    roster: &'a R,
    pub load: Load<'a>,
    count_before: u64,
}

impl<'a, R: Roster> Changes<'a, R> {
    /// A turn can stop at any request, so the next turn starts from the current roles.
    pub fn prepare(roster: &'a R) -> anyhow::Result<Changes<'a, R>> {
        let seats: Vec<_> =
            CHANGED_SEATS.flat_map(|seat| (0..SMALL.orgs).map(move |org| (org, seat))).collect();
        let held = roster.roles(&seats)?;
        let other = held.iter().map(|role| if role == "admin" { "member" } else { "admin" });
        let there_and_back = other.chain(held.iter().map(String::as_str)).zip(seats.iter().cycle());
        let requests =
            there_and_back.map(|(role, &(org, seat))| roster.role_change(org, seat, role));
        let load = Load::cycle(roster.server(), requests)?;
        Ok(Changes { roster, load, count_before: roster.change_count()? })
    }

    fn measure(self, seconds: u32) -> anyhow::Result<Figures> {
        let figures = self.load.measure(seconds)?;
        self.verify(figures.requests).map(|()| figures)
    }

    /// Checks that every answered request changed a role. The requests that were in flight when wrk
    /// stopped may have changed roles too.
    pub fn verify(self, answered: u64) -> anyhow::Result<()> {
        let changed = self.settled_count()? - self.count_before;
        let expected = answered..=answered + u64::from(CONNECTIONS);
        ensure!(expected.contains(&changed), "{answered} requests made {changed} changes");
        Ok(())
    }

    fn settled_count(&self) -> anyhow::Result<u64> {
        let mut count = self.roster.change_count()?;
        loop {
            std::thread::sleep(Duration::from_millis(200));
            if std::mem::replace(&mut count, self.roster.change_count()?) == count {
                return Ok(count);
            }
        }
    }
}

/// Orgward.
impl Roster for Server {
    fn server(&self) -> &Server {
        self
    }

    fn roles(&self, seats: &[(usize, usize)]) -> anyhow::Result<Vec<String>> {
        let mut roles = Vec::new();
        for seats in seats.chunks(BATCH) {
            let checks =
                seats.iter().map(|&(org, seat)| check_body(&org_name(org), &user_name(org, seat)));
            let answer = self.send(&batch_request(checks))?;
            for at in 0..seats.len() {
                let role = answer["results"][at]["role"].as_str();
                roles.push(role.context("Orgward has lost a member")?.to_owned());
            }
        }
        Ok(roles)
    }

    fn role_change(&self, org: usize, seat: usize, role: &str) -> Request {
        orgward::role_change(&org_name(org), &user_name(org, 0), &user_name(org, seat), role)
    }

    fn change_count(&self) -> anyhow::Result<u64> {
        sum_in_parallel(SMALL.orgs, |org| orgward::audit_length(self, &org_name(org)))
    }
}

impl Roster for BetterAuth {
    fn server(&self) -> &Server {
        &self.server
    }

    fn roles(&self, seats: &[(usize, usize)]) -> anyhow::Result<Vec<String>> {
        BetterAuth::roles(self, seats)
    }

    fn role_change(&self, org: usize, seat: usize, role: &str) -> Request {
        BetterAuth::role_change(self, org, seat, role)
    }

    fn change_count(&self) -> anyhow::Result<u64> {
        self.role_changes()
    }
}
