//! Organizations of 10 members, and a question about each member with its right answer.

use anyhow::ensure;
use serde_json::{Value, json};

use crate::load::in_parallel;
use crate::server::{Request, Server};

pub const SEATS: usize = 10;
pub const ROLES: [&str; SEATS] = [
    "owner", "admin", "admin", "member", "member", "member", "member", "viewer", "viewer", "guest",
];
/// A prime, so that stepping by it visits every index once, each far from the previous one.
pub const STRIDE: usize = 2_654_435_761;
/// Requests per minute for each key. Requests are counted, but never reach this limit.
pub const RATE_LIMIT: u64 = 1_000_000;
pub const BATCH: usize = 100;

/// The usual sample.
pub const SMALL: Sample = Sample { orgs: 1000 };

#[derive(Clone, Copy)]
pub struct Sample {
    pub orgs: usize,
}

/// May this user write data in this organization?
pub struct Question {
    pub user: String,
    pub org: String,
    /// The user's role in that organization, if any.
    pub role: Option<&'static str>,
}

impl Sample {
    pub fn memberships(self) -> usize {
        self.orgs * SEATS
    }

    pub fn scatter(self, at: usize) -> usize {
        at % self.memberships() * STRIDE % self.memberships()
    }

    /// Returns the questions in a scattered order. One in seven asks about a user in an
    /// organization that they don't belong to.
    pub fn question(self, at: usize) -> Question {
        let number = self.scatter(at);
        let (org, seat) = (number / SEATS, number % SEATS);
        let asked = if number.is_multiple_of(7) { (org + 1) % self.orgs } else { org };
        let role = (asked == org).then_some(ROLES[seat]);
        Question { user: user_name(org, seat), org: org_name(asked), role }
    }

    pub fn batches(self) -> usize {
        self.memberships().div_ceil(BATCH)
    }

    pub fn batch(self, at: usize) -> Vec<Question> {
        (at * BATCH..(at + 1) * BATCH).map(|at| self.question(at)).collect()
    }

    /// Asks every question, in batches.
    pub fn verify_batches(self, server: &Server) -> anyhow::Result<()> {
        in_parallel(self.batches(), |at| {
            let questions = self.batch(at);
            let answer = server.send(&batch_request(questions.iter().map(Question::json)))?;
            let mut questions = questions.iter().enumerate();
            questions.try_for_each(|(at, question)| question.verify(&answer["results"][at]))
        })
    }
}

impl Question {
    pub fn is_allowed(&self) -> bool {
        matches!(self.role, Some("owner" | "admin" | "member"))
    }

    pub fn json(&self) -> Value {
        check_body(&self.org, &self.user)
    }

    pub fn ask(&self, server: &Server) -> anyhow::Result<()> {
        self.verify(&server.post("/v1/check", &self.json())?)
    }

    fn verify(&self, answer: &Value) -> anyhow::Result<()> {
        ensure!(
            answer["allowed"] == self.is_allowed(),
            "{} is answered with {answer}",
            self.json()
        );
        Ok(())
    }
}

pub fn org_name(org: usize) -> String {
    format!("org-{org}")
}

pub fn user_name(org: usize, seat: usize) -> String {
    format!("user-{org}-{seat}")
}

pub fn check_body(org: &str, user: &str) -> Value {
    json!({"user": user, "permission": "data:write", "org": org})
}

pub fn batch_request(checks: impl Iterator<Item = Value>) -> Request {
    Request::post("/v1/check/batch", &json!({"checks": checks.collect::<Vec<_>>()}))
}

/// Loads the small sample through the API.
pub fn load(server: &Server) -> anyhow::Result<()> {
    in_parallel(SMALL.orgs, |org| load_org(server, org))
}

fn load_org(server: &Server, org: usize) -> anyhow::Result<()> {
    for (seat, role) in ROLES.into_iter().enumerate() {
        let (user, org) = (user_name(org, seat), org_name(org));
        server.post(
            "/v1/users",
            &json!({"external_id": user, "email": format!("{user}@example.com")}),
        )?;
        match role {
            "owner" => {
                server.post("/v1/orgs", &json!({"name": org, "external_id": org, "owner": user}))
            }
            _ => server
                .post(&format!("/v1/orgs/{org}/members"), &json!({"user": user, "role": role})),
        }?;
    }
    Ok(())
}

/// The small sample's questions.
pub fn checks() -> impl Iterator<Item = Request> {
    (0..SMALL.memberships()).map(|at| Request::post("/v1/check", &SMALL.question(at).json()))
}

/// Asks each of the small sample's questions by itself.
pub fn verify_answers(server: &Server) -> anyhow::Result<()> {
    in_parallel(SMALL.memberships(), |at| SMALL.question(at).ask(server))
}
