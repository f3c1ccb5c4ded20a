//! The demo's main sample company, with two months of history.

use anyhow::Context;
use orgward_core::model::Model;
use orgward_core::model::presets::Preset;
use orgward_core::time::{Duration, Timestamp};
use serde_json::{Value, json};

use super::seeder::Seeder;
use super::welcome::{ADMINISTRATOR, Tour, secret_of};

/// The presets that this company is served under. The first is the demo's default.
pub const PRESETS: [&str; 2] = ["full", "standard"];
pub const AGE_IN_DAYS: u32 = 60;

const PLANS: &str = "
[plans.free]
seats = 3
quotas = { requests_per_minute = 60, burst = 10, concurrent_requests = 5, storage_gb = 1 }

[plans.team]
seats = 20
quotas = { requests_per_minute = 600, burst = 100, concurrent_requests = 50, storage_gb = 100 }
ceilings = { requests_per_minute = 1200, burst = 200 }

[plans.enterprise]
";

/// An external id, a name, the role in the organization and a role in one project.
type Person = (&'static str, &'static str, &'static str, Option<(&'static str, &'static str)>);

/// The users who can sign in.
const PEOPLE: [Person; 5] = [
    ("olivia", "Olivia Owner", "owner", None),
    ("adam", "Adam Admin", "admin", None),
    ("maya", "Maya Member", "member", None),
    ("victor", "Victor Viewer", "viewer", Some(("website", "admin"))),
    ("gus", "Gus Guest", "guest", Some(("mobile", "member"))),
];

const COLLEAGUES: [Person; 5] = [
    ("noor", "Noor Haddad", "member", Some(("pipeline", "admin"))),
    ("lei", "\u{674e}\u{96f7}", "member", Some(("website", "member"))),
    ("sean", "Se\u{e1}n O'Brien", "member", None),
    ("amara", "Amara Okafor", "viewer", None),
    ("jonas", "Jonas Lindqvist", "member", None),
];

/// The preset, with plans.
pub fn model(preset: &Preset) -> anyhow::Result<Model> {
    Ok(Model::parse(&format!("default_plan = \"free\"\n\n{}{PLANS}", preset.source))?)
}

pub async fn load(seeder: &Seeder<'_>, preset: &str, password: &str) -> anyhow::Result<Tour> {
    create_company(seeder, password).await?;
    let mut key = String::new();
    for day in (0..AGE_IN_DAYS - 1).rev() {
        seeder.go_to(day * 24 + 6);
        match day {
            50 => key = add_keys_and_policies(seeder).await?,
            40 => add_neighbours(seeder).await?,
            12 => hire(seeder).await?,
            8 => super::directory::load(seeder).await?,
            6 if seeder.model().has_resources() => super::sharing::share(seeder).await?,
            _ => {}
        }
        spend(seeder, day).await?;
    }
    connect(seeder).await?;
    work(seeder, &key).await?;
    if seeder.model().has_resources() {
        super::sharing::ask(seeder).await?;
    }
    seeder.go_to(0);
    seeder.add_traffic("projects/website", 50 * 24, traffic).await?;
    Ok(tour(preset, key))
}

fn tour(preset: &str, key: String) -> Tour {
    let mut people =
        vec![["User", "Email", "In the organization", "In a project"].map(String::from).into()];
    people.extend(PEOPLE.map(|(id, _, role, in_project)| {
        let in_project = in_project.map(|(project, role)| format!("{role} of {project}"));
        vec![id.into(), format!("{id}@acme.example"), role.into(), in_project.unwrap_or_default()]
    }));
    let check = r#"{"user":"maya","permission":"data:write","project":"website"}"#;
    Tour {
        about: format!(
            "It has the organization `acme` with the projects `website`, `mobile` and `pipeline`, under the\n\
             `{preset}` model with three plans."
        ),
        people,
        key: Some(("website".to_owned(), key)),
        question: ("May Maya write in the website project?".to_owned(), check.to_owned()),
    }
}

async fn create_company(seeder: &Seeder<'_>, password: &str) -> anyhow::Result<()> {
    let people = PEOPLE
        .iter()
        .map(|person| (person, Some(password)))
        .chain(COLLEAGUES.iter().map(|person| (person, None)));
    for ((id, name, ..), password) in people {
        seeder.add_user(id, name, password).await?;
    }
    seeder.add_administrator(password).await?;
    seeder
        .call(
            "",
            "POST orgs",
            json!({"name": "Acme Labs", "external_id": "acme", "owner": "olivia", "plan": "team"}),
        )
        .await?;
    for (id, name) in
        [("website", "Website"), ("mobile", "Mobile App"), ("pipeline", "Data Pipeline")]
    {
        seeder
            .call("", "POST projects", json!({"name": name, "external_id": id, "org": "acme"}))
            .await?;
    }
    for ((user, _, role, in_project), hours) in PEOPLE[1..].iter().chain(&COLLEAGUES).zip(1..) {
        seeder.go_to(AGE_IN_DAYS * 24 - 4 * hours);
        seeder.call("", "POST orgs/acme/members", json!({"user": user, "role": role})).await?;
        if let Some((project, role)) = in_project {
            seeder
                .call(
                    "olivia",
                    &format!("POST projects/{project}/members"),
                    json!({"user": user, "role": role}),
                )
                .await?;
        }
    }
    seeder
        .call(
            "olivia",
            "PATCH orgs/acme/billing",
            json!({"budget": 20_000, "contact_email": "billing@acme.example"}),
        )
        .await
        .map(drop)
}

/// Creates API keys, secrets and policies. Returns the secret of the key that the demo prints.
async fn add_keys_and_policies(seeder: &Seeder<'_>) -> anyhow::Result<String> {
    let models = json!({"document": {"allowed": ["small", "medium"], "max_tokens": 4096}});
    let steps = [
        (
            "adam",
            "POST orgs/acme/keys",
            json!({"name": "Nightly export", "scopes": ["data:read", "members:read"], "ip_allow": ["203.0.113.0/24"]}),
        ),
        (
            "olivia",
            "POST orgs/acme/keys",
            json!({"name": "Deploys", "scopes": ["data:read", "data:write"], "expires_at": seeder.now().plus(Duration::days(71))}),
        ),
        (
            "victor",
            "POST projects/website/keys",
            json!({"name": "Contact form", "scopes": ["data:write"], "endpoints": ["/messages"]}),
        ),
        ("adam", "PUT orgs/acme/secrets/PAYMENTS_KEY", json!({"value": "sample-payments-0000"})),
        (
            "adam",
            "PUT orgs/acme/secrets/MODEL_PROVIDER_KEY",
            json!({"value": "sample-provider-0000"}),
        ),
        ("victor", "PUT projects/website/secrets/CDN_TOKEN", json!({"value": "sample-cdn-0000"})),
        ("adam", "PUT orgs/acme/policies/allowed-models", models),
        ("adam", "POST orgs/acme/policies/allowed-models/assignments", json!({})),
        (
            "olivia",
            "PUT orgs/acme/policies/data-loss",
            json!({"document": {"block": ["card_number", "passport"]}}),
        ),
        ("olivia", "POST orgs/acme/policies/data-loss/assignments", json!({"project": "pipeline"})),
    ];
    for (user, route, body) in steps {
        seeder.call(user, route, body).await?;
    }
    let key = seeder
        .call("", "POST projects/website/keys", json!({"name": "Reader", "scopes": ["data:read"]}))
        .await?;
    secret_of(&key).context("the new key has no secret")
}

/// Adds other tenants, so that the back office has something to show.
async fn add_neighbours(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    for (id, name, plan) in [
        ("northwind", "Northwind Freight", "enterprise"),
        ("juniper", "Juniper Studio", "free"),
        ("tidepool", "Tidepool", "free"),
    ] {
        let owner = format!("owner@{id}.example");
        seeder.call("", "POST users", json!({"email": owner})).await?;
        seeder
            .call(
                "",
                "POST orgs",
                json!({"name": name, "external_id": id, "owner": owner, "plan": plan}),
            )
            .await?;
    }
    seeder
        .call("", "POST orgs/juniper/members", json!({"user": "olivia", "role": "viewer"}))
        .await?;
    seeder
        .call("owner@juniper.example", "POST orgs/juniper/plan-request", json!({"plan": "team"}))
        .await?;
    seeder
        .call(ADMINISTRATOR, "PATCH orgs/tidepool", json!({"status": "suspended"}))
        .await
        .map(drop)
}

async fn hire(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    seeder
        .call(
            "adam",
            "POST orgs/acme/invitations",
            json!({"email": "kim@acme.example", "role": "member"}),
        )
        .await?;
    seeder
        .call("", "POST users", json!({"email": "ravi@acme.example", "display_name": "Ravi Menon"}))
        .await?;
    let sent = seeder
        .call(
            "adam",
            "POST orgs/acme/invitations",
            json!({"email": "ravi@acme.example", "role": "member"}),
        )
        .await?;
    seeder
        .call("ravi@acme.example", "POST invitations/accept", json!({"token": sent["token"]}))
        .await
        .map(drop)
}

async fn spend(seeder: &Seeder<'_>, day: u32) -> anyhow::Result<()> {
    if day % 28 == 2 {
        seeder
            .call(
                "",
                "POST orgs/acme/credits",
                json!({"id": format!("invoice-{}", 1060 - day), "amount": 15_000}),
            )
            .await?;
    }
    let credits = (0..24)
        .map(|hour| traffic(seeder.now().minus(Duration::minutes(hour * 60)))[0])
        .sum::<i64>()
        / 40;
    let report = json!({"id": seeder.now().format("usage-%Y-%m-%d"), "credits": credits, "storage_bytes": 640_000_000});
    seeder.call("", "POST projects/website/usage", report).await.map(drop)
}

/// The served and refused requests of one hour: busy by day, quiet at weekends, with some spikes.
pub fn traffic(time: Timestamp) -> [i64; 2] {
    let (day, hour) = (time.seconds() / 86_400, time.seconds() / 3600 % 24);
    let weight = if matches!(day % 7, 2 | 3) { 4 } else { 9 + day * 7 % 5 };
    let served = weight * (110 - 7 * (hour - 13).abs() + (day + hour) * 13 % 17);
    [served, if day % 11 == 0 && hour > 11 && hour < 17 { served / 2 } else { 0 }]
}

/// Sets up webhooks and a log stream.
async fn connect(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    let at = |path| format!("{}/{path}", seeder.receiver);
    let steps = [
        ("", "POST webhooks", json!({"url": at("app"), "description": "The app's backend"})),
        (
            "olivia",
            "POST orgs/acme/webhooks",
            json!({"url": at("chat"), "description": "Team chat", "events": ["membership.*", "approval.*"]}),
        ),
        (
            "adam",
            "POST orgs/acme/webhooks",
            json!({"url": at("broken"), "description": "Old intranet"}),
        ),
        (
            "olivia",
            "POST orgs/acme/log-streams",
            json!({"kind": "splunk", "url": seeder.receiver, "token": "sample-token", "backfill": true}),
        ),
        (
            "",
            "POST projects/website/audit",
            json!({"action": "report.exported", "actor": "maya", "changes": {"rows": 1204}}),
        ),
    ];
    for (user, route, body) in steps {
        seeder.call(user, route, body).await?;
    }
    Ok(())
}

/// Adds the activity of the last few hours.
async fn work(seeder: &Seeder<'_>, key: &str) -> anyhow::Result<()> {
    let ask = |operation: &str, tier: &str, details: Value| json!({"operation": operation, "risk_tier": tier, "details": details});
    seeder.go_to(5);
    let decided = seeder
        .call(
            "maya",
            "POST orgs/acme/approvals",
            ask("Send the December newsletter", "low", json!({"recipients": 18_240})),
        )
        .await?;
    let approve =
        format!("POST orgs/acme/approvals/{}/approve", decided["id"].as_str().unwrap_or_default());
    let models = json!({"document": {"allowed": ["small", "medium", "large"], "max_tokens": 8192}});
    let steps = [
        (5, "adam", approve.as_str(), json!({"comment": "Looks good"})),
        (
            4,
            "owner@northwind.example",
            "POST orgs/northwind/invitations",
            json!({"email": "olivia@acme.example", "role": "viewer"}),
        ),
        (
            4,
            "olivia",
            "POST orgs/acme/delegations",
            json!({"user": "noor", "risk_tiers": ["low", "medium"], "expires_at": seeder.now().plus(Duration::days(14))}),
        ),
        (4, "adam", "PUT orgs/acme/policies/allowed-models", models),
        (
            3,
            "jonas",
            "POST orgs/acme/approvals",
            ask(
                "Delete the 2024 archive",
                "high",
                json!({"records": 91_204, "reason": "Past its retention date"}),
            ),
        ),
        (
            3,
            "victor",
            "POST projects/website/invitations",
            json!({"email": "designer@juniper.example", "role": "viewer"}),
        ),
        (
            2,
            "maya",
            "POST orgs/acme/approvals",
            ask("Refund order 4417", "medium", json!({"amount": "420.00 EUR"})),
        ),
        (
            2,
            "adam",
            "POST orgs/acme/invitations",
            json!({"email": "toni@acme.example", "role": "viewer"}),
        ),
        (
            1,
            "olivia",
            "POST orgs/acme/invitations",
            json!({"email": "sam@acme.example", "role": "admin"}),
        ),
        (1, "olivia", "PATCH orgs/acme/members/noor", json!({"role": "admin"})),
        (1, "", "POST keys/verify", json!({"key": key})),
    ];
    for (hours_ago, user, route, body) in steps {
        seeder.go_to(hours_ago);
        seeder.call(user, route, body).await?;
    }
    // A refused request also makes an audit entry.
    seeder.attempt("adam", "DELETE orgs/acme/members/olivia", json!({})).await.map(drop)
}
