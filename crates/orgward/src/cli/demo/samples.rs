//! A sample company for each preset that the main company isn't served under. The presets' pages in the docs depend on
//! these.

use super::seeder::Seeder;
use super::welcome::{Tour, secret_of};

/// A request: the acting user (or ""), the method and path, and the body.
type Step = (&'static str, &'static str, &'static str);

pub struct Sample {
    preset: &'static str,
    about: &'static str,
    /// Each user's external id and name.
    people: &'static [(&'static str, &'static str)],
    steps: &'static [Step],
    /// The path of the space that gets traffic, and the body that creates the API key to print.
    key: (&'static str, &'static str),
    /// A sample question, in words and as the body of a check.
    question: (&'static str, &'static str),
}

pub fn named(preset: &str) -> Option<&'static Sample> {
    SAMPLES.iter().find(|sample| sample.preset == preset)
}

impl Sample {
    pub async fn load(&self, seeder: &Seeder<'_>, password: &str) -> anyhow::Result<Tour> {
        seeder.add_administrator(password).await?;
        for (id, name) in self.people {
            seeder.add_user(id, name, Some(password)).await?;
        }
        for (at, (user, route, body)) in self.steps.iter().enumerate() {
            seeder.go_to((self.steps.len() - at) as u32);
            seeder.call(user, route, serde_json::from_str(body)?).await?;
        }
        let (space, key) = self.key;
        let key = seeder
            .call("olivia", &format!("POST {space}/keys"), serde_json::from_str(key)?)
            .await?;
        seeder.add_traffic(space, self.steps.len() as u32 / 2, super::company::traffic).await?;
        let name = space.rsplit('/').next().unwrap_or_default();
        Ok(Tour {
            about: self.about.to_owned(),
            people: seeder.roster(self.people.iter().map(|(id, _)| *id)).await?,
            key: secret_of(&key).map(|secret| (name.to_owned(), secret)),
            question: (self.question.0.to_owned(), self.question.1.to_owned()),
        })
    }
}

const OLIVIA: (&str, &str) = ("olivia", "Olivia Owner");
const ADAM: (&str, &str) = ("adam", "Adam Admin");
const MAYA: (&str, &str) = ("maya", "Maya Member");
const VICTOR: (&str, &str) = ("victor", "Victor Viewer");
const NOOR: (&str, &str) = ("noor", "Noor Haddad");

#[rustfmt::skip]
const SAMPLES: &[Sample] = &[
    Sample {
        preset: "owner-member",
        about: "It uses a hosted API, in the projects `chatbot` on the premium plan and `sandbox` on the free one.",
        people: &[OLIVIA, MAYA, NOOR],
        steps: &[
            ("", "POST projects", r#"{"name": "Support Chatbot", "external_id": "chatbot", "owner": "olivia", "plan": "premium"}"#),
            ("", "POST projects", r#"{"name": "Sandbox", "external_id": "sandbox", "owner": "noor"}"#),
            ("olivia", "POST projects/chatbot/members", r#"{"user": "maya"}"#),
            ("noor", "POST projects/sandbox/members", r#"{"user": "olivia"}"#),
            ("", "POST projects/chatbot/credits", r#"{"id": "invoice-1001", "amount": 50000}"#),
            ("olivia", "POST projects/chatbot/keys", r#"{"name": "Website widget", "scopes": ["inference"], "endpoints": ["support"]}"#),
            ("olivia", "POST projects/chatbot/keys", r#"{"name": "Team sync", "scopes": ["management"], "ip_allow": ["203.0.113.0/24"]}"#),
            ("olivia", "POST projects/chatbot/invitations", r#"{"email": "kim@acme.example"}"#),
            ("", "POST projects/chatbot/usage", r#"{"id": "usage-1", "credits": 4200, "storage_bytes": 14000000000}"#),
            ("maya", "POST projects/chatbot/approvals", r#"{"operation": "Switch to the larger model", "risk_tier": "medium"}"#),
        ],
        key: ("projects/chatbot", r#"{"name": "Production", "scopes": ["inference"]}"#),
        question: ("May Maya call the chatbot's endpoints?", r#"{"user":"maya","permission":"endpoints:use","project":"chatbot"}"#),
    },
    Sample {
        preset: "operator",
        about: "It watches its background jobs in the projects `production` and `staging`.",
        people: &[OLIVIA, ADAM, ("oscar", "Oscar Operator"), VICTOR],
        steps: &[
            ("", "POST projects", r#"{"name": "Production", "external_id": "production", "owner": "olivia"}"#),
            ("", "POST projects", r#"{"name": "Staging", "external_id": "staging", "owner": "olivia"}"#),
            ("", "POST projects/production/members", r#"{"user": "adam", "role": "admin"}"#),
            ("", "POST projects/production/members", r#"{"user": "oscar", "role": "operator"}"#),
            ("", "POST projects/production/members", r#"{"user": "victor", "role": "viewer"}"#),
            ("", "POST projects/staging/members", r#"{"user": "victor", "role": "admin"}"#),
            ("adam", "POST projects/production/invitations", r#"{"email": "kim@acme.example", "role": "operator"}"#),
            ("", "POST projects/production/audit", r#"{"action": "task.retried", "actor": "oscar", "resource": {"type": "task", "id": "4417"}}"#),
            ("", "POST projects/production/audit", r#"{"action": "schedule.paused", "actor": "adam", "resource": {"type": "schedule", "id": "nightly"}}"#),
        ],
        key: ("projects/production", r#"{"name": "Worker agent", "scopes": ["tasks:read", "events:read"]}"#),
        question: ("Is Oscar at least an operator in production?", r#"{"user":"oscar","min_role":"operator","project":"production"}"#),
    },
    Sample {
        preset: "two-level",
        about: "It has the organization `acme` with the projects `search` and `ranking`. Adam is still an admin of\n\
                the whole organization, as everyone was before it had projects.",
        people: &[("olivia", "Olivia Stone"), ADAM, MAYA, NOOR],
        steps: &[
            ("", "POST orgs", r#"{"name": "Acme Labs", "external_id": "acme", "owner": "olivia"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "adam", "role": "admin"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "maya"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "noor"}"#),
            ("olivia", "POST orgs/acme/keys", r#"{"name": "Old key for everything", "scopes": ["project.read"]}"#),
            ("", "POST projects", r#"{"name": "Search", "external_id": "search", "org": "acme"}"#),
            ("", "POST projects", r#"{"name": "Ranking", "external_id": "ranking", "org": "acme", "owner": "noor"}"#),
            ("noor", "POST projects/ranking/members", r#"{"user": "maya"}"#),
            ("noor", "PUT projects/ranking/secrets/MODEL_PROVIDER_KEY", r#"{"value": "sample-provider-0000"}"#),
            ("olivia", "POST orgs/acme/invitations", r#"{"email": "kim@acme.example"}"#),
        ],
        key: ("projects/ranking", r#"{"name": "Evaluations", "scopes": ["project.read", "project.use_ai_secrets"]}"#),
        question: ("May Maya read the ranking project?", r#"{"user":"maya","permission":"project.read","project":"ranking"}"#),
    },
    Sample {
        preset: "workspace",
        about: "It has the workspace `acme`, whose three seats on the starter plan are taken. Noor works alone in\n\
                `solo`, on the free plan, and has asked for a larger one.",
        people: &[OLIVIA, ADAM, ("uma", "Uma User"), NOOR],
        steps: &[
            ("", "POST orgs", r#"{"name": "Acme Labs", "external_id": "acme", "owner": "olivia", "plan": "starter"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "adam", "role": "admin"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "uma", "role": "user"}"#),
            ("adam", "PUT orgs/acme/secrets/MODEL_PROVIDER_KEY", r#"{"value": "sample-provider-0000"}"#),
            ("", "POST orgs/acme/audit", r#"{"action": "agent.executed", "actor": "uma", "resource": {"type": "agent", "id": "triage"}}"#),
            ("", "POST orgs", r#"{"name": "Solo Studio", "external_id": "solo", "owner": "noor"}"#),
            ("noor", "POST orgs/solo/plan-request", r#"{"plan": "starter"}"#),
        ],
        key: ("orgs/acme", r#"{"name": "Agent catalogue", "scopes": ["agents:read"]}"#),
        question: ("May Uma run agents?", r#"{"user":"uma","permission":"agents:execute","org":"acme"}"#),
    },
    Sample {
        preset: "org-wide",
        about: "It sends its requests through a proxy, in the organization `acme` with the projects `assistant` and\n\
                `analytics`. Noor has an organization of her own that she has never used, and an invitation.",
        people: &[OLIVIA, ADAM, MAYA, VICTOR, NOOR],
        steps: &[
            ("", "POST orgs", r#"{"name": "Acme Labs", "external_id": "acme", "owner": "olivia"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "adam", "role": "admin"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "maya", "role": "member"}"#),
            ("", "POST orgs/acme/members", r#"{"user": "victor", "role": "viewer"}"#),
            ("", "POST projects", r#"{"name": "Assistant", "external_id": "assistant", "org": "acme"}"#),
            ("", "POST projects", r#"{"name": "Analytics", "external_id": "analytics", "org": "acme"}"#),
            ("adam", "PUT projects/assistant/secrets/MODEL_PROVIDER_KEY", r#"{"value": "sample-provider-0000"}"#),
            ("", "POST orgs/acme/credits", r#"{"id": "invoice-1001", "amount": 20000}"#),
            ("adam", "PATCH projects/assistant/billing", r#"{"budget": 5000}"#),
            ("maya", "PUT orgs/acme/policies/data-loss", r#"{"document": {"block": ["card_number"]}}"#),
            ("maya", "POST orgs/acme/policies/data-loss/assignments", r#"{"project": "assistant"}"#),
            ("adam", "POST projects/analytics/keys", r#"{"name": "Proxy in our network", "scopes": ["gateway:run"]}"#),
            ("", "POST orgs", r#"{"name": "My organization", "external_id": "unused", "owner": "noor"}"#),
            ("adam", "POST orgs/acme/invitations", r#"{"email": "noor@acme.example", "role": "member"}"#),
        ],
        key: ("projects/assistant", r#"{"name": "Assistant app", "scopes": ["proxy:use", "secrets:use"]}"#),
        question: ("May Maya manage the assistant's policies?", r#"{"user":"maya","permission":"policies:manage","project":"assistant"}"#),
    },
];
