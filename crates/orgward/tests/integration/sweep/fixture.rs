//! The model and the tenant that a route is tried on.

use std::collections::BTreeSet;

use orgward_core::model::Builtin;

use super::table::{Guard, PROVIDER, QUERIES, ROUTES};
use crate::sign_in::authenticator::Authenticator;
use crate::sign_in::site::link_identity;
use crate::sso::oidc::TestIssuer;
use crate::support::*;

/// Returns every permission except those in `lacking`, which are separated by spaces.
pub fn all_but(lacking: &str) -> Vec<&'static str> {
    let all = Builtin::ALL.iter().map(|builtin| builtin.name()).chain([
        "read",
        "resources:write",
        "resources:share",
        "resources:admin",
    ]);
    all.filter(|name| !lacking.split(' ').any(|lacked| lacked == *name)).collect()
}

/// For each permission the model has a role that lacks only that permission, so a refusal can have
/// no other cause.
pub fn model() -> String {
    let mut model = r#"
        gateway_keys = true
        sign_in.methods = ["password", "email_code", "passkey", "social"]
        permissions.read = {}
        plans = { small = {}, large = {} }
        invitations.add_existing_users = true
        resources.doc.roles.viewer = { rank = 1, permissions = ["read"], public = true }
        resources.doc.roles.owner = { rank = 2, permissions = ["read", "resources:write", "resources:share"] }
        routes = [{ method = "GET", path = "/{project}", permission = "read" }]
    "#
    .to_owned();
    let sets = ROUTES.iter().filter_map(|(_, guard, _)| match guard {
        Guard::AnyOf(names) => Some(names.join(" ")),
        _ => None,
    });
    let lacks: BTreeSet<_> = all_but("")
        .into_iter()
        .map(str::to_owned)
        .chain(sets)
        .chain(super::pages::guards())
        .collect();
    for level in ["org", "project"] {
        model += &format!("[{level}.roles]\nlow = {{ rank = 1 }}\n");
        model += "reader = { rank = 2, permissions = [\"members:read\"] }\n";
        for (names, rank) in lacks.iter().zip(3..) {
            model += &format!(
                "\"no-{names}\" = {{ rank = {rank}, permissions = {:?} }}\n",
                all_but(names)
            );
        }
        let in_projects = if level == "org" { ", in_projects = \"owner\"" } else { "" };
        model += &format!("owner = {{ rank = 99, permissions = [\"*\"]{in_projects} }}\n");
    }
    model
}

/// A separate tenant for each route, since the authorized request may destroy the tenant.
pub struct Fixture<'a> {
    app: &'a TestApp,
    org: String,
    /// The space that the route is about.
    pub space: String,
    pub owner: Client,
    names: Vec<(&'static str, String)>,
    _issuer: Option<TestIssuer>,
}

impl Fixture<'_> {
    pub fn new<'a>(
        app: &'a TestApp,
        number: usize,
        level: &str,
        listener: &str,
        route: &str,
    ) -> Fixture<'a> {
        let name = |kind: &str| format!("{kind}{number}");
        let (org, project) =
            (format!("/v1/orgs/{}", name("org")), format!("/v1/projects/{}", name("project")));
        let owner = app.tenant(&org, &name("owner"));
        app.project(&project, &org);
        app.backend.add(&project, &name("owner"), "owner").created();
        let space = if level == "org" { org.clone() } else { project };
        app.member(&space, &name("user"), "reader");
        app.user(&name("outsider"));
        let id = |made: Value| text(&made["id"]).to_owned();
        let mut names = Vec::from(
            ["org", "project", "owner", "user", "outsider"].map(|kind| (kind, name(kind))),
        );
        let invitation = owner.invite(&space, &name("invitee"), "low").created();
        let reset = app
            .backend
            .send("POST", &format!("/v1/users/{}/reset-link", name("user")), None)
            .created();
        let server = json!({"url": format!("smtp://{listener}"), "from": "a@example.com"});
        owner.send("PUT", &format!("{org}/mail"), Some(&server)).ok();
        names.extend([
            ("listener", listener.to_owned()),
            ("plan", "large".to_owned()),
            ("type", "doc".to_owned()),
            ("id", "one".to_owned()),
            ("resource", "doc:one".to_owned()),
            ("session", id(invitation.clone())),
            ("invitation_token", text(&invitation["token"]).to_owned()),
            ("reset_token", text(&reset["token"]).to_owned()),
            ("invitation", id(invitation)),
            ("tenant", id(owner.get(&org).ok())),
            ("key", id(owner.key(&space, &["read"]))),
            (
                "system_key",
                id(app.backend.post("/v1/system-keys", json!({"name": "spare"})).created()),
            ),
        ]);
        let issuer = route.contains("/sso").then(TestIssuer::new);
        names.extend(issuer.iter().map(|issuer| ("issuer", issuer.sink.url.clone())));
        let mut fixture = Fixture { app, org, space, owner, names, _issuer: issuer };
        fixture.populate(route);
        fixture
    }

    /// Creates the extra resource that the route needs, such as a group or a webhook.
    fn populate(&mut self, route: &str) {
        let backend = &self.app.backend;
        let make = |route: &str, body: &str| {
            self.send(backend, &route.replace("{space}", &self.space), body).body
        };
        if route.contains("/sso") {
            make("PUT /v1/orgs/{org}/sso", PROVIDER);
        }
        if route.contains("/sso/pending") {
            self.app.sql("UPDATE sso_connections SET tested_at = 1 RETURNING 'tested'").unwrap();
            make("PATCH /v1/orgs/{org}/sso", r#"{"client_id": "next", "test_first": true}"#);
        }
        if route.contains("plan-request") {
            make("POST /v1/orgs/{org}/plan-request", r#"{"plan": "small"}"#);
        }
        let (name, value) = if route.contains("/groups") {
            let [group, spare, inner] =
                [r#"{"name": "One"}"#, r#"{"name": "Two"}"#, r#"{"name": "Three"}"#]
                    .map(|new| text(&make("POST /v1/orgs/{org}/groups", new)["id"]).to_owned());
            make(&format!("POST /v1/orgs/{{org}}/groups/{group}/members"), r#"{"user": "{user}"}"#);
            make(
                "POST /v1/projects/{project}/groups",
                &json!({"group": group, "role": "low"}).to_string(),
            );
            let nested = json!({"group": inner}).to_string();
            make(&format!("POST /v1/orgs/{{org}}/groups/{group}/groups"), &nested);
            return self.names.extend([
                ("group", group),
                ("spare_group", spare),
                ("subgroup", inner),
            ]);
        } else if ["/resources", "/grants", "/access-requests"]
            .iter()
            .any(|part| route.contains(part))
        {
            make("PUT {space}/resources/doc/one", "{}");
            let to_members = r#"{"subject": "members:owner", "role": "owner"}"#;
            ("grant", make("POST {space}/resources/doc/one/grants", to_members)["id"].take())
        } else if route.contains("/roles/{") {
            ("name", make("POST /v1/orgs/{org}/roles", r#"{"name": "one", "permissions": ["read"]}"#)["name"].take())
        } else if route.contains("{domain}") {
            (
                "domain",
                make(
                    "POST /v1/orgs/{org}/domains",
                    r#"{"domain": "{org}.example", "verified": true}"#,
                )["id"]
                    .take(),
            )
        } else if route.contains("{token}") {
            ("token", make("POST /v1/orgs/{org}/scim-tokens", "")["id"].take())
        } else if route.contains("{link}") {
            let kind = if route.contains("invite-links") {
                format!("{}/invite", self.space)
            } else {
                format!("{}/sso-setup", self.org)
            };
            ("link", self.owner.post(format!("{kind}-links"), json!({})).created()["id"].take())
        } else if route.contains("{provider}") {
            ("provider", make("POST /v1/sign-in-providers", super::table::SOCIAL)["slug"].take())
        } else if route.contains("{passkey}") || route.contains("{identity}") {
            let whose = self.fill(if route.contains("{user}") { "{user}" } else { "{owner}" });
            let session = self.app.sign_in_by_reset(&whose);
            let passkey =
                Authenticator::new(self.app, false).add_to(&session).created()["id"].take();
            let names = [("passkey", passkey), ("identity", link_identity(self.app, &whose))];
            return self.names.extend(names.map(|(name, id)| (name, text(&id).to_owned())));
        } else if route.ends_with("/auth/passkey") {
            let mut unknown = Authenticator::new(self.app, true);
            unknown.user_handle = json!("A".repeat(22));
            ("assertion", json!(unknown.assert(self.app).to_string()))
        } else if route.contains("{delegation}") {
            ("delegation", make("POST {space}/delegations", r#"{"user": "{user}", "risk_tiers": ["low"]}"#)["id"].take())
        } else if route.contains("{approval}") {
            (
                "approval",
                make("POST {space}/approvals", r#"{"operation": "x", "risk_tier": "low"}"#)["id"]
                    .take(),
            )
        } else if route.contains("{lease}") {
            let held =
                json!({"key": self.owner.key(&self.space, &["read"])["secret"], "hold": true});
            ("lease", backend.post("/v1/keys/verify", held).ok()["lease_id"].take())
        } else if route.contains("{webhook}") {
            let home = if route.contains("{org}") || route.contains("{project}") {
                &self.space
            } else {
                "/v1"
            };
            let new = r#"{"url": "http://{listener}", "events": ["webhook.created"]}"#;
            let id = make(&format!("POST {home}/webhooks"), new)["id"].take();
            let deliveries = make(&format!("GET {home}/webhooks/{}/deliveries", text(&id)), "");
            let names = [("webhook", text(&id)), ("delivery", column(&deliveries, "id")[0])];
            return self.names.extend(names.map(|(name, id)| (name, id.to_owned())));
        } else if route.contains("{client}") {
            ("client", make("POST /v1/oidc-clients", super::table::CLIENT)["id"].take())
        } else if route.contains("{stream}") {
            (
                "stream",
                make(
                    "POST /v1/orgs/{org}/log-streams",
                    r#"{"kind": "https", "url": "http://{listener}"}"#,
                )["id"]
                    .take(),
            )
        } else if route.contains("/secrets/{") {
            ("name", make("PUT {space}/secrets/one", r#"{"value": "v"}"#)["name"].take())
        } else if route.contains("/policies/{") {
            ("name", make("PUT {space}/policies/one", r#"{"document": 1}"#)["name"].take())
        } else {
            return;
        };
        let assignment = route
            .contains("{assignment}")
            .then(|| make("POST {space}/policies/one/assignments", ""));
        self.names.push((name, text(&value).to_owned()));
        self.names.extend(assignment.map(|made| ("assignment", text(&made["id"]).to_owned())));
    }

    pub fn fill(&self, template: &str) -> String {
        let fill = |text: String, (name, value): &(&str, String)| {
            text.replace(&format!("{{{name}}}"), value)
        };
        self.names.iter().fold(template.to_owned(), fill)
    }

    pub fn send(&self, caller: &Client, route: &str, body: &str) -> Answer {
        let (method, path) = route.split_once(' ').unwrap();
        if path.ends_with("/import") {
            return caller.send_bytes(method, &self.fill(path), self.fill(body).as_bytes());
        }
        let body = (!body.is_empty()).then(|| serde_json::from_str(&self.fill(body)).unwrap());
        let caller = caller
            .header("X-Forwarded-Method", "GET")
            .header("X-Forwarded-Uri", &self.fill("/{project}"));
        let query =
            QUERIES.iter().find(|(end, _)| path.ends_with(end)).map_or("", |(_, query)| query);
        caller.send(method, &self.fill(&format!("{path}{query}")), body.as_ref())
    }

    pub fn signed_in_owner(&self) -> Client {
        self.app.sign_in_by_reset(&self.fill("{owner}"))
    }

    pub fn key(&self, space: &str, lacking: &str) -> Client {
        self.app.holding(&self.owner.key(space, &all_but(lacking)))
    }

    /// A member and a key of the space that hold everything but one permission.
    pub fn lacking(&self, permission: &str) -> Vec<Client> {
        let member =
            self.app.member(&self.space, &self.fill("lacking-{user}"), &format!("no-{permission}"));
        vec![member, self.key(&self.space, permission)]
    }

    /// A key of another project in the same organization. It must have no access outside that
    /// project.
    pub fn neighbour(&self) -> Client {
        let project = self.fill("/v1/projects/beside-{project}");
        self.app.project(&project, &self.org);
        self.key(&project, "")
    }

    /// The newest entry of a change in the tenant's audit log, and in the system's.
    pub fn successes(&self) -> [Value; 2] {
        [&self.org, "/v1"].map(|space| {
            let page = self.app.backend.get(format!("{space}/audit?success=true&limit=1")).ok();
            assert_eq!(page["data"][0]["success"], true);
            page["data"][0].clone()
        })
    }
}
