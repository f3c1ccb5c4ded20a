//! The `curl` command of each route, with the names of the model that runs. A test runs them all.

use orgward_core::model::{Builtin, Level, Model};

/// What the examples assume, for the top of the page.
pub const ASSUMPTIONS: &str = "They use the organization `acme`, the project `web`, and three users with those \
    external ids: `ada` is the owner, `bob` is a member and `carol` is not. Put your own names in their place. \
    A name such as `$KEY_ID` is a shell variable, for a value from an earlier answer.";

const CHECK: &str = r#"{"user": "ada", "permission": "<permission>", "<level>": "<tenant>"}"#;
const EVALUATION: &str = r#"{"subject": {"type": "user", "id": "ada"}, "action": {"name": "<permission>"}, "resource": {"type": "<level>", "id": "<tenant>"}}"#;
const CONFIRMATION: &str = r#"{"current_password": "$PASSWORD"}"#;
const CONNECTION: &str = r#"{"kind": "oidc", "issuer": "$ISSUER", "client_id": "$IDP_CLIENT_ID", "client_secret": "$IDP_CLIENT_SECRET"}"#;
const DELEGATION: &str = r#"{"user": "bob", "risk_tiers": ["<risk_tier>"]}"#;
const WEBHOOK: &str = r#"{"url": "$RECEIVER_URL"}"#;

/// The JSON body of each route that needs one. `~` stands for a space, and `@` for the management
/// API of a project.
#[rustfmt::skip]
const BODIES: &[(&str, &str)] = &[
    ("POST /access/v1/evaluation", EVALUATION),
    ("POST /access/v1/evaluations", r#"{"evaluations": [<evaluation>]}"#),
    ("POST /access/v1/search/action", r#"{"subject": {"type": "user", "id": "ada"}, "resource": {"type": "<level>", "id": "<tenant>"}}"#),
    ("POST /access/v1/search/resource", r#"{"subject": {"type": "user", "id": "ada"}, "action": {"name": "<permission>"}, "resource": {"type": "<level>"}}"#),
    ("POST /access/v1/search/subject", r#"{"subject": {"type": "user"}, "action": {"name": "<permission>"}, "resource": {"type": "<level>", "id": "<tenant>"}}"#),
    ("POST /v1/auth/email-code", r#"{"email": "carol@example.com"}"#),
    ("POST /v1/auth/forgot-password", r#"{"email": "carol@example.com"}"#),
    ("POST /v1/auth/login", r#"{"email": "carol@example.com", "password": "$PASSWORD"}"#),
    ("POST /v1/auth/passkey", r#"{"ceremony": "$CEREMONY", "credential": $CREDENTIAL_JSON}"#),
    ("POST /v1/auth/refresh", r#"{"refresh_token": "$REFRESH_TOKEN"}"#),
    ("POST /v1/auth/reset-password", r#"{"token": "$RESET_TOKEN", "password": "$NEW_PASSWORD"}"#),
    ("POST /v1/auth/setup", r#"{"token": "$SETUP_TOKEN", "email": "admin@example.com", "password": "$NEW_PASSWORD"}"#),
    ("POST /v1/auth/signup", r#"{"email": "dan@example.com", "password": "$NEW_PASSWORD"}"#),
    ("POST /v1/auth/verify-email", r#"{"token": "$MAILED_TOKEN", "password": "$PASSWORD"}"#),
    ("POST /v1/check", CHECK),
    ("POST /v1/check/batch", r#"{"checks": [<check>]}"#),
    ("POST /v1/check/filter", r#"{"user": "ada", "permission": "<resource_permission>", "<level>": "<tenant>", "type": "<type>"}"#),
    ("POST /v1/invitations/accept", r#"{"token": "$INVITATION_TOKEN"}"#),
    ("POST /v1/invitations/decline", r#"{"token": "$INVITATION_TOKEN"}"#),
    ("POST /v1/invitations/preview", r#"{"token": "$INVITATION_TOKEN"}"#),
    ("POST /v1/invite-links/accept", r#"{"token": "$LINK_TOKEN"}"#),
    ("POST /v1/invite-links/preview", r#"{"token": "$LINK_TOKEN"}"#),
    ("POST /v1/keys/verify", r#"{"key": "$API_KEY", "permission": "<permission>"}"#),
    ("DELETE /v1/me", CONFIRMATION),
    ("PATCH /v1/me", r#"{"display_name": "Carol"}"#),
    ("POST /v1/me/passkeys", r#"{"name": "Laptop", "ceremony": "$CEREMONY", "credential": $CREDENTIAL_JSON}"#),
    ("PATCH /v1/me/passkeys/{passkey}", r#"{"name": "Old laptop"}"#),
    ("POST /v1/me/password", r#"{"current_password": "$PASSWORD", "new_password": "$NEW_PASSWORD"}"#),
    ("DELETE /v1/me/totp", CONFIRMATION),
    ("POST /v1/me/totp", CONFIRMATION),
    ("POST /v1/me/totp/confirm", r#"{"code": "$CODE"}"#),
    ("POST /v1/me/totp/recovery-codes", CONFIRMATION),
    ("POST /v1/oidc-clients", r#"{"name": "My app", "redirect_uris": ["https://app.example/callback"]}"#),
    ("PATCH /v1/oidc-clients/{client}", r#"{"name": "Our app"}"#),
    ("POST /v1/orgs", r#"{"name": "Globex", "external_id": "globex", "owner": "carol"}"#),
    ("POST /v1/projects", r#"{"name": "Mobile", "external_id": "mobile", <parent>}"#),
    ("POST /v1/projects/{project}/groups", r#"{"group": "$GROUP_ID", "role": "<project_role>"}"#),
    ("PATCH /v1/projects/{project}/groups/{group}", r#"{"role": "<project_role>"}"#),
    ("POST /v1/sign-in-providers", r#"{"kind": "github", "client_id": "$IDP_CLIENT_ID", "client_secret": "$IDP_CLIENT_SECRET"}"#),
    ("PATCH /v1/sign-in-providers/{provider}", r#"{"enabled": false}"#),
    ("POST /v1/system-keys", r#"{"name": "Backend"}"#),
    ("POST /v1/users", r#"{"email": "dan@example.com", "external_id": "dan"}"#),
    ("PATCH /v1/users/{user}", r#"{"display_name": "Bob"}"#),
    ("POST /v1/webhooks", WEBHOOK),
    ("PATCH /v1/webhooks/{webhook}", r#"{"enabled": false}"#),
    ("PATCH ~", r#"{"name": "Acme Inc."}"#),
    ("POST ~/access-requests", r#"{"role": "<higher_role>", "reason": "I am on call", "duration": "8h"}"#),
    ("POST ~/approvals", r#"{"operation": "export", "risk_tier": "<risk_tier>"}"#),
    ("POST ~/audit", r#"{"action": "invoice.paid"}"#),
    ("PATCH ~/billing", r#"{"contact_email": "billing@example.com"}"#),
    ("POST ~/credits", r#"{"id": "payment-1", "amount": 1000}"#),
    ("POST ~/delegations", DELEGATION),
    ("POST ~/domains", r#"{"domain": "acme.example"}"#),
    ("PATCH ~/domains/{domain}", r#"{"join": "request", "role": "<role>"}"#),
    ("POST ~/groups", r#"{"name": "Design"}"#),
    ("PATCH ~/groups/{group}", r#"{"name": "Product design"}"#),
    ("POST ~/groups/{group}/groups", r#"{"group": "$SUBGROUP_ID"}"#),
    ("POST ~/groups/{group}/members", r#"{"user": "bob"}"#),
    ("POST ~/invitations", r#"{"email": "dan@example.com", "role": "<role>"}"#),
    ("POST ~/invite-links", r#"{"role": "<role>", "max_uses": 20}"#),
    ("POST ~/keys", r#"{"name": "Reports", "scopes": ["<permission>"]}"#),
    ("PATCH ~/keys/{key}", r#"{"name": "Nightly reports"}"#),
    ("POST ~/keys/{key}/rotate", r#"{"grace": "24h"}"#),
    ("POST ~/log-streams", r#"{"kind": "https", "url": "$RECEIVER_URL"}"#),
    ("PATCH ~/log-streams/{stream}", r#"{"enabled": false}"#),
    ("PUT ~/mail", r#"{"url": "$SMTP_URL", "from": "team@acme.example"}"#),
    ("POST ~/mail/test", r#"{"to": "ada@example.com"}"#),
    ("POST ~/members", r#"{"user": "carol", "role": "<role>"}"#),
    ("PATCH ~/members/{user}", r#"{"role": "<role>"}"#),
    ("POST ~/plan-request", r#"{"plan": "<plan>"}"#),
    ("POST ~/policies", r#"{"name": "retention", "document": {"days": 30}}"#),
    ("PUT ~/policies/{name}", r#"{"document": {"days": 90}}"#),
    ("PATCH ~/quotas", r#"{"requests_per_minute": 300}"#),
    ("POST ~/resources/batch", r#"{"operations": [{"op": "put", "resource": "<type>:42"}]}"#),
    ("PUT ~/resources/{type}/{id}", r#"{"name": "Plans"}"#),
    ("POST ~/resources/{type}/{id}/grants", r#"{"subject": "user:bob", "role": "<resource_role>"}"#),
    ("POST ~/roles", r#"{"name": "auditor", "permissions": ["<permission>"]}"#),
    ("PATCH ~/roles/{name}", r#"{"description": "Looks, and changes nothing"}"#),
    ("PUT ~/secrets/{name}", r#"{"value": "a-secret-value"}"#),
    ("PUT ~/sign-in-rules", r#"{"session_idle": "8h"}"#),
    ("PATCH ~/sso", r#"{"auto_provision": false}"#),
    ("POST ~/sso", CONNECTION),
    ("PUT ~/sso", CONNECTION),
    ("POST ~/transfer", r#"{"user": "bob", "from": "ada"}"#),
    ("POST ~/usage", r#"{"id": "request-1", "credits": 5}"#),
    ("POST ~/webhooks", WEBHOOK),
    ("PATCH ~/webhooks/{webhook}", r#"{"enabled": false}"#),
    ("POST @/delegations", DELEGATION),
    ("POST @/members", r#"{"email": "dan@example.com", "role": "<project_role>"}"#),
    ("PATCH @/members/{user}", r#"{"role": "<project_role>"}"#),
];

const ACTING_ADA: &str = "-H 'Orgward-Acting-User: ada'";

/// Further arguments, for the routes that need some.
#[rustfmt::skip]
const ARGUMENTS: &[(&str, &str)] = &[
    ("GET /v1/forward-auth", "-H 'X-Forwarded-Method: GET' -H 'X-Forwarded-Uri: /projects/web/items'"),
    ("POST /v1/import", "--data-binary 'email,role,<level>\ndan@example.com,<role>,<tenant>'"),
    ("POST ~/members/import", "--data-binary 'email,role\ndan@example.com,<role>'"),
    ("POST ~/access-requests", "-H 'Orgward-Acting-User: bob'"),
    ("POST ~/approvals", ACTING_ADA),
    ("GET ~/grants", "--get --data 'subject=user:bob'"),
    ("GET ~/resources/{type}/{id}/access", "--get --data 'permission=<resource_permission>'"),
    ("POST ~/plan-request", ACTING_ADA),
    ("POST ~/secrets/{name}/use", ACTING_ADA),
    ("POST ~/sso-setup-links", ACTING_ADA),
];

pub struct Examples {
    url: String,
    tenant_path: &'static str,
    /// Each `<placeholder>` and its value, in the order in which they are replaced.
    words: Vec<(&'static str, String)>,
}

impl Examples {
    pub fn new(url: &str, model: &Model) -> Examples {
        let top = &model.levels()[0];
        let (tenant_path, tenant, parent) = match top.level {
            Level::Org => ("orgs/acme", "acme", r#""org": "acme""#),
            Level::Project => ("projects/web", "web", r#""owner": "carol""#),
        };
        let lowest = |level| Some(model.role(model.level(level)?.lowest_role()).name.as_str());
        // One of the app's own permissions makes the best example.
        let held = model.role(top.top_role()).permissions;
        let is_own = |name: &&str| Builtin::ALL.iter().all(|builtin| builtin.name() != *name);
        let permission =
            model.names(held).filter(is_own).min_by_key(|name| !name.ends_with("read"));
        let higher = model.roles(top.level).nth(1).map_or("admin", |role| &role.name);
        let kind = model.resource_types().first();
        let resource_role = kind.and_then(|kind| kind.roles.first());
        let on_resource = resource_role.and_then(|role| model.names(role.held_here()).next());
        let words = [
            ("<check>", CHECK),
            ("<higher_role>", higher),
            ("<type>", kind.map_or("doc", |kind| &kind.name)),
            ("<resource_role>", resource_role.map_or("viewer", |role| &role.name)),
            ("<resource_permission>", on_resource.or(permission).unwrap_or("members:read")),
            ("<evaluation>", EVALUATION),
            ("<parent>", parent),
            ("<level>", top.level.name()),
            ("<tenant>", tenant),
            ("<role>", lowest(top.level).unwrap_or_default()),
            ("<project_role>", lowest(Level::Project).unwrap_or("member")),
            ("<permission>", permission.unwrap_or("members:read")),
            ("<risk_tier>", model.risk_tiers.first().map_or("low", String::as_str)),
            ("<plan>", model.plans.last().map_or("pro", |plan| &plan.name)),
        ];
        let words = words.map(|(placeholder, word)| (placeholder, word.to_owned())).into();
        Examples { url: url.to_owned(), tenant_path, words }
    }

    /// `path` is as the page shows it, and `is_open` says that the route needs no credential.
    pub fn command(&self, method: &str, path: &str, is_open: bool) -> String {
        let short = path.replace("/v1/{space}", "~").replace("/v1/orgs/{org}", "~");
        let route = format!("{method} {}", short.replace("/{project}/v1/management/project", "@"));
        let row = |table: &[(&str, &str)]| {
            let (_, text) = table.iter().find(|(known, _)| *known == route)?;
            Some(self.worded(text))
        };
        let mut lines = vec![format!("curl -X {method} \"{}{}\"", self.url, self.filled(path))];
        if !is_open {
            lines.push(format!("-H \"Authorization: Bearer ${}\"", credential(path)));
        }
        lines.extend(row(ARGUMENTS));
        lines.extend(row(BODIES).map(|body| format!("--json {}", quoted(&body))));
        lines.join(" \\\n  ")
    }

    fn worded(&self, text: &str) -> String {
        self.words.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
    }

    fn filled(&self, path: &str) -> String {
        let segments: Vec<_> = path.split('/').collect();
        let values = segments.windows(2).map(|pair| match (pair[0], pair[1]) {
            (_, "{space}") => self.tenant_path.to_owned(),
            (_, "{org}") => "acme".to_owned(),
            (_, "{project}") => "web".to_owned(),
            (_, "{user}") => "bob".to_owned(),
            (_, "{domain}") => "acme.example".to_owned(),
            (_, "{type}") => self.worded("<type>"),
            ("{type}", "{id}") => "42".to_owned(),
            ("roles", "{name}") => "auditor".to_owned(),
            ("secrets", "{name}") => "stripe".to_owned(),
            ("policies", "{name}") => "retention".to_owned(),
            (_, id) if id.starts_with('{') => {
                format!("${}_ID", id.trim_matches(['{', '}']).to_uppercase())
            }
            (_, fixed) => fixed.to_owned(),
        });
        values.fold(String::new(), |path, value| path + "/" + &value)
    }
}

/// The shell variable that holds a route's credential.
fn credential(path: &str) -> &'static str {
    match path {
        "/v1/me" | "/v1/auth/logout" | "/v1/invitations/accept" | "/v1/invite-links/accept" => {
            "ACCESS_TOKEN"
        }
        "/v1/forward-auth" => "API_KEY",
        _ if path.starts_with("/v1/me/") => "ACCESS_TOKEN",
        _ => "KEY",
    }
}

/// Quotes JSON for a shell, so that only a string such as `"$NAME"` is expanded, and a passkey's answer.
fn quoted(json: &str) -> String {
    let pieces = json.split('"').map(|piece| match piece.starts_with('$') {
        true => format!("'\"{piece}\"'"),
        false => piece.to_owned(),
    });
    format!("'{}'", pieces.collect::<Vec<_>>().join("\""))
        .replace("$CREDENTIAL_JSON", "'\"$CREDENTIAL_JSON\"'")
}
