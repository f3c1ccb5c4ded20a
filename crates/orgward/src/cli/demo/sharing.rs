//! The sample company's folders and documents, who they are shared with, and access that ends.

use orgward_core::time::Duration;
use serde_json::{Value, json};

use super::seeder::Seeder;

/// A resource of the project `website`: its `type:id`, name, parent and owner.
const RESOURCES: [(&str, &str, Option<&str>, &str); 8] = [
    ("folder:launch", "Spring launch", None, "maya"),
    ("doc:plan", "Launch plan", Some("folder:launch"), "maya"),
    ("folder:press", "Press kit", Some("folder:launch"), "maya"),
    ("doc:release", "Press release", Some("folder:press"), "sean"),
    ("folder:people", "People", None, "olivia"),
    ("doc:salaries", "Salaries", Some("folder:people"), "olivia"),
    ("folder:notes", "Meeting notes", None, "adam"),
    ("doc:roadmap", "Roadmap", None, "adam"),
];

pub async fn share(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    let rows = RESOURCES.iter().map(|(resource, name, parent, owner)| {
        json!({"op": "put", "resource": resource, "name": name, "parent": parent, "owner": owner})
    });
    let notes = (1..=12).map(|week| {
        let (resource, name) = (format!("doc:week-{week}"), format!("Week {week}"));
        json!({"op": "put", "resource": resource, "name": name, "parent": "folder:notes", "owner": "adam"})
    });
    let batch = json!({"operations": Vec::from_iter(rows.chain(notes))});
    seeder.call("", "POST projects/website/resources/batch", batch).await?;
    let restricted = json!({"restricted": true});
    seeder.call("olivia", "PUT projects/website/resources/folder/people", restricted).await?;

    add_group_of_groups(seeder).await?;
    let agent = json!({"name": "Writing agent", "scopes": ["docs:read"], "resources_only": true});
    let agent = seeder.call("adam", "POST projects/website/keys", agent).await?;
    let (agent, in_a_month) = (id_of(&agent), seeder.now().plus(Duration::days(30)));
    for (user, resource, subject, role, end) in [
        ("maya", "folder/launch", "group:Product", "editor", None),
        ("maya", "doc/plan", "user:gus", "viewer", Some(in_a_month)),
        ("sean", "doc/release", "anyone", "viewer", None),
        ("adam", "folder/press", &format!("key:{agent}"), "viewer", None),
        ("olivia", "folder/people", "user:amara", "editor", None),
    ] {
        let route = format!("POST projects/website/resources/{resource}/grants");
        let grant = json!({"subject": subject, "role": role, "expires_at": end});
        seeder.call(user, &route, grant).await?;
    }
    Ok(())
}

/// Adds "Product", which contains the groups that the company has already.
async fn add_group_of_groups(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    let others = seeder.call("", "GET orgs/acme/groups", json!({})).await?;
    let product = seeder.call("adam", "POST orgs/acme/groups", json!({"name": "Product"})).await?;
    let path = format!("orgs/acme/groups/{}", id_of(&product));
    for group in others["data"].as_array().into_iter().flatten() {
        seeder.call("adam", &format!("POST {path}/groups"), json!({"group": group["id"]})).await?;
    }
    seeder.call("adam", &format!("PATCH {path}"), json!({"org_role": "viewer"})).await.map(drop)
}

/// Adds a role that ends tomorrow, and a request that waits.
pub async fn ask(seeder: &Seeder<'_>) -> anyhow::Result<()> {
    let timed = json!({"role": "admin", "expires_at": seeder.now().plus(Duration::days(1))});
    seeder.call("olivia", "PATCH orgs/acme/members/jonas", timed).await?;
    let request = json!({
        "role": "viewer", "resource": "doc:salaries", "duration": "7d",
        "reason": "I am drafting next year's budget",
    });
    seeder.call("sean", "POST projects/website/access-requests", request).await.map(drop)
}

fn id_of(made: &Value) -> &str {
    made["id"].as_str().unwrap_or_default()
}
