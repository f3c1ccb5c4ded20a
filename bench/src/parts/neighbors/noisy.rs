//! The noisy tenant, which is as large as its owner can make it within the limits.

use anyhow::Context;
use serde_json::{Value, json};

use super::quiet::{PASSWORD, token_of};
use crate::load::in_parallel;
use crate::server::{Request, Server};

pub const OWNER: &str = "nora@example.com";
pub const ORG: &str = "/v1/orgs/noisy";
/// The owner's further tenants, which are empty.
pub const MORE_TENANTS: usize = 64;

pub struct Noisy {
    pub projects: usize,
    /// The path of a group that has a role in every project, and a tenth of the members.
    pub group: String,
    /// Its SCIM token sees as many users as the group has members, and 20 groups of all of them.
    pub scim_token: String,
    /// An API key to which all of its policies apply.
    pub api_key: String,
    pub system_key: String,
}

pub fn member(number: usize) -> String {
    format!("member-{number}@example.com")
}

pub fn roster(numbers: std::ops::Range<usize>) -> String {
    numbers.fold("email,role\n".to_owned(), |file, number| file + &member(number) + ",guest\n")
}

impl Noisy {
    pub fn load(server: &Server, projects: usize) -> anyhow::Result<Noisy> {
        let owner = json!({"external_id": "nora", "email": OWNER, "password": PASSWORD});
        server.post("/v1/users", &owner)?;
        let org = |id| json!({"name": "Noisy", "external_id": id, "owner": "nora"});
        server.post("/v1/orgs", &org("noisy".to_owned()))?;
        in_parallel(MORE_TENANTS, |at| {
            server.post("/v1/orgs", &org(format!("noisy-{at}"))).map(drop)
        })?;
        let import = Request::new("POST", format!("{ORG}/members/import"));
        server.send(&import.text(roster(0..20 * projects)))?;

        let id = server.post(&format!("{ORG}/groups"), &json!({"name": "All"}))?["id"].take();
        let group = format!("{ORG}/groups/{}", id.as_str().context("no group")?);
        let join = |user: &str| server.post(&format!("{group}/members"), &json!({"user": user}));
        join(OWNER)?;
        in_parallel(2 * projects, |at| join(&member(at)).map(drop))?;
        let metadata = json!({"list": vec![json!({"a": 0}); 2000]});
        in_parallel(projects, |at| {
            let name = format!("p{at}");
            let project =
                json!({"name": name, "external_id": name, "org": "noisy", "metadata": metadata});
            server.post("/v1/projects", &project)?;
            let role = json!({"group": id, "role": "member"});
            server.post(&format!("/v1/projects/{name}/groups"), &role).map(drop)
        })?;
        in_parallel(16, |at| {
            let policy = json!({"name": format!("p{at}"), "document": "x".repeat(250_000)});
            server.post(&format!("{ORG}/policies"), &policy)?;
            server.post(&format!("{ORG}/policies/p{at}/assignments"), &json!({})).map(drop)
        })?;
        let key = json!({"name": "App", "scopes": ["data:read"]});
        let api_key = text(&server.post(&format!("{ORG}/keys"), &key)?["secret"])?;
        let scim_token = load_directory(server, 2 * projects)?;
        Ok(Noisy { projects, group, scim_token, api_key, system_key: server.key.clone() })
    }

    pub fn sign_in(&self, server: &Server) -> anyhow::Result<String> {
        token_of(server, OWNER)
    }

    pub fn as_owner(&self, request: Request, token: &str) -> Request {
        request.bearer(token).header("X-Forwarded-For", "192.0.2.2")
    }
}

fn text(value: &Value) -> anyhow::Result<String> {
    Ok(value.as_str().context("a field is missing")?.to_owned())
}

/// Returns the SCIM token.
fn load_directory(server: &Server, users: usize) -> anyhow::Result<String> {
    let token = text(&server.post(&format!("{ORG}/scim-tokens"), &json!({}))?["secret"])?;
    let create = |collection: &str, resource: Value| {
        server.send(&Request::post(format!("/scim/v2/{collection}"), &resource).bearer(&token))
    };
    let mut members = Vec::new();
    for at in 0..users {
        let user = create("Users", json!({"userName": format!("user-{at}")}))?;
        members.push(json!({"value": user["id"]}));
    }
    for at in 0..20 {
        create("Groups", json!({"displayName": format!("Group {at}"), "members": members}))?;
    }
    Ok(token)
}
