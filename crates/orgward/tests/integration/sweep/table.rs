//! Every route, who may call it, and a request that succeeds for them.

pub enum Guard {
    /// Needs no credential.
    Public,
    /// A system key without `Orgward-Acting-User`.
    Backend,
    /// Like `Backend`, or a platform administrator.
    Privileged,
    /// Any caller. The route lists only what the caller can view.
    Listing,
    /// Any user, but no API key.
    User,
    /// A user, about their own account. The tests in `accounts` cover the route's effects.
    Account,
    /// Needs no credential, and checks the token or password in the request's body.
    Visitor,
    /// Any role in the space.
    Member,
    /// A user who is a member of the tenant, for themselves.
    Requester,
    /// Like `Member`, but a project in an organization has no such route.
    MemberOfTenant,
    Permission(&'static str),
    /// Like `Permission`, but a project in an organization has no such route.
    OfTenant(&'static str),
    /// Any one of these permissions.
    AnyOf(&'static [&'static str]),
    /// Like `Privileged`, in a space. With `true`, only tenants have the route.
    PrivilegedIn(bool),
    /// A system key that acts for a user who holds the permission.
    Acting(&'static str),
    /// A proxy's forward-auth request, for a client who needs the permission. Non-members get a
    /// 403.
    Forwarded(&'static str),
    /// Needs `checks:run`. A non-member gets a denial, as for a space that doesn't exist.
    Question,
    /// Finds only spaces where the caller holds `checks:run`.
    Search,
}

use Guard::*;

const INVITATION: &str = r#"{"email": "a@example.com", "role": "low"}"#;
pub const CLIENT: &str = r#"{"name": "App", "redirect_uris": ["https://app.example/back"]}"#;
const WEBHOOK: &str = r#"{"url": "http://{listener}", "events": ["webhook.created"]}"#;
const DELEGATION: &str = r#"{"user": "{user}", "risk_tiers": ["low"]}"#;
const READS_GROUPS: &[&str] = &["members:read", "groups:manage"];
pub const PROVIDER: &str =
    r#"{"kind": "oidc", "issuer": "{issuer}", "client_id": "a", "client_secret": "b"}"#;
const CHECK: &str = r#"{"user": "{user}", "permission": "members:read", "project": "{project}"}"#;
const CHECKS: &str =
    r#"{"checks": [{"user": "{user}", "permission": "members:read", "project": "{project}"}]}"#;
const EVALUATION: &str = r#"{"subject": {"type": "user", "id": "{user}"},
    "action": {"name": "members:read"}, "resource": {"type": "project", "id": "{project}"}}"#;

/// The query that a route can't do without, by the end of its path.
pub const QUERIES: [(&str, &str); 3] = [
    ("{id}/access", "?permission=read"),
    ("{org}/grants", "?subject=user:{user}"),
    ("{project}/grants", "?subject=user:{user}"),
];

/// `{space}` stands for an organization and for a project. The fixture fills in the other names.
#[rustfmt::skip]
pub const ROUTES: &[(&str, Guard, &str)] = &[
    ("GET /healthz", Public, ""),
    ("GET /readyz", Public, ""),
    ("GET /metrics", Backend, ""),
    ("GET /openapi.json", Public, ""),
    ("GET /.well-known/authzen-configuration", Public, ""),
    ("GET /.well-known/jwks.json", Public, ""),
    ("GET /.well-known/openid-configuration", Public, ""),
    ("GET /v1/audit/keys", Public, ""),
    ("POST /v1/auth/signup", Public, r#"{"email": "new-{user}@example.com", "password": "a fine phrase"}"#),
    ("POST /v1/auth/forgot-password", Public, r#"{"email": "nobody@example.com"}"#),
    ("POST /v1/auth/login", Visitor, r#"{"email": "{user}@example.com", "password": "a wrong guess"}"#),
    ("POST /v1/auth/refresh", Visitor, r#"{"refresh_token": "{invitation_token}"}"#),
    ("POST /v1/auth/verify-email", Visitor, r#"{"token": "{invitation_token}"}"#),
    ("POST /v1/auth/reset-password", Visitor, r#"{"token": "{invitation_token}", "password": "a fine phrase"}"#),
    ("POST /v1/auth/setup", Visitor, r#"{"token": "{reset_token}", "email": "a@example.com", "password": "a fine phrase"}"#),
    ("POST /v1/invitations/preview", Visitor, r#"{"token": "{reset_token}"}"#),

    ("POST /v1/auth/logout", Account, ""),
    ("GET /v1/me", Account, ""),
    ("PATCH /v1/me", Account, r#"{"display_name": "Me"}"#),
    ("DELETE /v1/me", Account, ""),
    ("POST /v1/me/password", Account, r#"{"current_password": "a", "new_password": "b"}"#),
    ("POST /v1/me/verify-email", Account, ""),
    ("GET /v1/me/invitations", Account, ""),
    ("POST /v1/me/invitations/{invitation}/accept", Account, ""),
    ("GET /v1/me/sessions", Account, ""),
    ("DELETE /v1/me/sessions", Account, ""),
    ("DELETE /v1/me/sessions/{session}", Account, ""),
    ("GET /v1/me/totp", Account, ""),
    ("POST /v1/me/totp", Account, ""),
    ("DELETE /v1/me/totp", Account, ""),
    ("POST /v1/me/totp/confirm", Account, r#"{"code": "123456"}"#),
    ("POST /v1/me/totp/recovery-codes", Account, ""),
    ("POST /v1/invitations/accept", Account, r#"{"token": "{invitation_token}"}"#),

    ("POST /v1/users/{user}/reset-link", Privileged, ""),
    ("DELETE /v1/users/{user}/totp", Privileged, ""),
    ("GET /v1/users", Privileged, ""),
    ("POST /v1/users", Privileged, r#"{"email": "new-{user}@example.com"}"#),
    ("GET /v1/users/{user}", Privileged, ""),
    ("PATCH /v1/users/{user}", Privileged, r#"{"system_role": "admin"}"#),
    ("DELETE /v1/users/{user}", Privileged, ""),
    ("GET /v1/users/{user}/spaces", Privileged, ""),
    ("GET /v1/system-keys", Privileged, ""),
    ("POST /v1/system-keys", Privileged, r#"{"name": "mine"}"#),
    ("DELETE /v1/system-keys/{system_key}", Privileged, ""),
    ("GET /v1/oidc-clients", Privileged, ""),
    ("POST /v1/oidc-clients", Privileged, CLIENT),
    ("GET /v1/oidc-clients/{client}", Privileged, ""),
    ("PATCH /v1/oidc-clients/{client}", Privileged, r#"{"name": "New"}"#),
    ("POST /v1/oidc-clients/{client}/rotate", Privileged, ""),
    ("DELETE /v1/oidc-clients/{client}", Privileged, ""),
    ("POST /v1/import", Backend, "email,role,org\n{outsider}@example.com,low,{org}"),
    ("GET /v1/audit", Privileged, ""),
    ("GET /v1/audit/export", Privileged, ""),
    ("POST /v1/audit/verify", Privileged, ""),
    ("GET /v1/audit/tenants/{tenant}", Privileged, ""),
    ("GET /v1/audit/tenants/{tenant}/export", Privileged, ""),

    ("GET /v1/orgs", Listing, ""),
    ("GET /v1/projects", Listing, ""),
    ("POST /v1/orgs", User, r#"{"name": "New"}"#),
    ("POST /v1/projects", Permission("projects:create"), r#"{"name": "New", "org": "{org}"}"#),
    ("GET /v1/{space}", Member, ""),
    ("GET /v1/{space}/members.csv", Permission("members:read"), ""),
    ("POST /v1/{space}/members/import", Permission("members:invite"), "email,role\na@example.com,low"),
    ("PATCH /v1/{space}", Permission("space:update"), r#"{"name": "Mine"}"#),
    ("DELETE /v1/{space}", Permission("space:delete"), ""),
    ("POST /v1/{space}/transfer", Permission("space:transfer"), r#"{"user": "{user}"}"#),

    ("GET /v1/{space}/audit", Permission("audit:read"), ""),
    ("POST /v1/{space}/audit", Backend, r#"{"action": "report.exported"}"#),
    ("GET /v1/{space}/audit/export", Permission("audit:export"), ""),
    ("POST /v1/{space}/audit/verify", OfTenant("audit:read"), ""),
    ("GET /v1/{space}/access-review", OfTenant("audit:read"), ""),

    ("GET /v1/{space}/webhooks", Permission("webhooks:manage"), ""),
    ("POST /v1/{space}/webhooks", Permission("webhooks:manage"), WEBHOOK),
    ("GET /v1/{space}/webhooks/{webhook}", Permission("webhooks:manage"), ""),
    ("PATCH /v1/{space}/webhooks/{webhook}", Permission("webhooks:manage"), r#"{"enabled": false}"#),
    ("DELETE /v1/{space}/webhooks/{webhook}", Permission("webhooks:manage"), ""),
    ("POST /v1/{space}/webhooks/{webhook}/rotate", Permission("webhooks:manage"), ""),
    ("POST /v1/{space}/webhooks/{webhook}/test", Permission("webhooks:manage"), ""),
    ("POST /v1/{space}/webhooks/{webhook}/replay", Permission("webhooks:manage"), ""),
    ("GET /v1/{space}/webhooks/{webhook}/deliveries", Permission("webhooks:manage"), ""),
    ("POST /v1/{space}/webhooks/{webhook}/deliveries/{delivery}/replay", Permission("webhooks:manage"), ""),

    ("GET /v1/webhooks", Privileged, ""),
    ("POST /v1/webhooks", Privileged, WEBHOOK),
    ("GET /v1/webhooks/{webhook}", Privileged, ""),
    ("PATCH /v1/webhooks/{webhook}", Privileged, r#"{"enabled": false}"#),
    ("DELETE /v1/webhooks/{webhook}", Privileged, ""),
    ("POST /v1/webhooks/{webhook}/rotate", Privileged, ""),
    ("POST /v1/webhooks/{webhook}/test", Privileged, ""),
    ("POST /v1/webhooks/{webhook}/replay", Privileged, ""),
    ("GET /v1/webhooks/{webhook}/deliveries", Privileged, ""),
    ("POST /v1/webhooks/{webhook}/deliveries/{delivery}/replay", Privileged, ""),

    ("GET /v1/{space}/log-streams", OfTenant("siem:manage"), ""),
    ("POST /v1/{space}/log-streams", OfTenant("siem:manage"), r#"{"kind": "https", "url": "http://{listener}"}"#),
    ("GET /v1/{space}/log-streams/{stream}", OfTenant("siem:manage"), ""),
    ("PATCH /v1/{space}/log-streams/{stream}", OfTenant("siem:manage"), r#"{"enabled": false}"#),
    ("DELETE /v1/{space}/log-streams/{stream}", OfTenant("siem:manage"), ""),

    ("GET /v1/{space}/members", Permission("members:read"), ""),
    ("POST /v1/{space}/members", Permission("members:add"), r#"{"user": "{outsider}", "role": "low"}"#),
    ("GET /v1/{space}/members/{user}", Permission("members:read"), ""),
    ("PATCH /v1/{space}/members/{user}", Permission("members:update"), r#"{"role": "low"}"#),
    ("DELETE /v1/{space}/members/{user}", Permission("members:remove"), ""),
    ("GET /v1/{space}/members/{user}/permissions", Permission("members:read"), ""),

    ("GET /v1/{space}/invitations", Permission("members:invite"), ""),
    ("POST /v1/{space}/invitations", Permission("members:invite"), INVITATION),
    ("GET /v1/{space}/invitations/{invitation}", Permission("members:invite"), ""),
    ("DELETE /v1/{space}/invitations/{invitation}", Permission("members:invite"), ""),
    ("POST /v1/{space}/invitations/{invitation}/resend", Permission("members:invite"), ""),

    ("GET /v1/orgs/{org}/groups", AnyOf(READS_GROUPS), ""),
    ("POST /v1/orgs/{org}/groups", Permission("groups:manage"), r#"{"name": "New"}"#),
    ("GET /v1/orgs/{org}/groups/{group}", AnyOf(READS_GROUPS), ""),
    ("PATCH /v1/orgs/{org}/groups/{group}", Permission("groups:manage"), r#"{"name": "New"}"#),
    ("DELETE /v1/orgs/{org}/groups/{group}", Permission("groups:manage"), ""),
    ("GET /v1/orgs/{org}/groups/{group}/members", AnyOf(READS_GROUPS), ""),
    ("POST /v1/orgs/{org}/groups/{group}/members", Permission("groups:manage"), r#"{"user": "{owner}"}"#),
    ("DELETE /v1/orgs/{org}/groups/{group}/members/{user}", Permission("groups:manage"), ""),
    ("GET /v1/orgs/{org}/groups/{group}/groups", AnyOf(READS_GROUPS), ""),
    ("POST /v1/orgs/{org}/groups/{group}/groups", Permission("groups:manage"), r#"{"group": "{spare_group}"}"#),
    ("DELETE /v1/orgs/{org}/groups/{group}/groups/{subgroup}", Permission("groups:manage"), ""),
    ("GET /v1/orgs/{org}/groups/{group}/projects", AnyOf(READS_GROUPS), ""),
    ("GET /v1/projects/{project}/groups", AnyOf(READS_GROUPS), ""),
    ("POST /v1/projects/{project}/groups", AnyOf(&["groups:manage", "members:add"]), r#"{"group": "{spare_group}", "role": "low"}"#),
    ("GET /v1/projects/{project}/groups/{group}", AnyOf(READS_GROUPS), ""),
    ("PATCH /v1/projects/{project}/groups/{group}", AnyOf(&["groups:manage", "members:update"]), r#"{"role": "reader"}"#),
    ("DELETE /v1/projects/{project}/groups/{group}", AnyOf(&["groups:manage", "members:remove"]), ""),
    ("GET /v1/{space}/roles", MemberOfTenant, ""),
    ("POST /v1/{space}/roles", OfTenant("roles:manage"), r#"{"name": "new", "permissions": ["read"]}"#),
    ("GET /v1/{space}/roles/{name}", MemberOfTenant, ""),
    ("PATCH /v1/{space}/roles/{name}", OfTenant("roles:manage"), r#"{"permissions": []}"#),
    ("DELETE /v1/{space}/roles/{name}", OfTenant("roles:manage"), ""),
    ("GET /v1/{space}/resources", Member, ""),
    ("POST /v1/{space}/resources/batch", Permission("resources:write"), r#"{"operations": [{"op": "delete", "resource": "doc:one"}]}"#),
    ("GET /v1/{space}/resources/{type}/{id}", Member, ""),
    ("PUT /v1/{space}/resources/{type}/{id}", Permission("resources:write"), r#"{"name": "New"}"#),
    ("DELETE /v1/{space}/resources/{type}/{id}", Permission("resources:write"), ""),
    ("GET /v1/{space}/resources/{type}/{id}/access", AnyOf(&["checks:run", "resources:share"]), ""),
    ("GET /v1/{space}/resources/{type}/{id}/grants", Permission("resources:share"), ""),
    ("POST /v1/{space}/resources/{type}/{id}/grants", Permission("resources:share"), r#"{"subject": "anyone", "role": "viewer"}"#),
    ("DELETE /v1/{space}/resources/{type}/{id}/grants/{grant}", Permission("resources:share"), ""),
    ("GET /v1/{space}/grants", AnyOf(&["members:read", "groups:manage", "checks:run"]), ""),
    ("POST /v1/{space}/access-requests", Requester, r#"{"role": "viewer", "resource": "doc:one", "reason": "x"}"#),
    ("GET /v1/{space}/domains", OfTenant("sso:manage"), ""),
    ("POST /v1/{space}/domains", OfTenant("sso:manage"), r#"{"domain": "new.example"}"#),
    ("GET /v1/{space}/domains/{domain}", OfTenant("sso:manage"), ""),
    ("POST /v1/{space}/domains/{domain}/verify", OfTenant("sso:manage"), ""),
    ("DELETE /v1/{space}/domains/{domain}", OfTenant("sso:manage"), ""),
    ("GET /v1/{space}/sso", OfTenant("sso:manage"), ""),
    ("POST /v1/{space}/sso", OfTenant("sso:manage"), PROVIDER),
    ("PUT /v1/{space}/sso", OfTenant("sso:manage"), PROVIDER),
    ("PATCH /v1/{space}/sso", OfTenant("sso:manage"), r#"{"auto_provision": false}"#),
    ("DELETE /v1/{space}/sso", OfTenant("sso:manage"), ""),
    ("GET /v1/{space}/scim-tokens", OfTenant("sso:manage"), ""),
    ("POST /v1/{space}/scim-tokens", OfTenant("sso:manage"), ""),
    ("POST /v1/{space}/scim-tokens/{token}/rotate", OfTenant("sso:manage"), ""),
    ("DELETE /v1/{space}/scim-tokens/{token}", OfTenant("sso:manage"), ""),
    ("GET /v1/{space}/mail", OfTenant("mail:manage"), ""),
    ("PUT /v1/{space}/mail", OfTenant("mail:manage"), r#"{"url": "smtp://{listener}", "from": "b@example.com"}"#),
    ("DELETE /v1/{space}/mail", OfTenant("mail:manage"), ""),
    ("POST /v1/{space}/mail/test", OfTenant("mail:manage"), ""),

    ("GET /v1/{space}/keys", Permission("keys:read"), ""),
    ("POST /v1/{space}/keys", Permission("keys:manage"), r#"{"name": "k", "scopes": ["read"]}"#),
    ("GET /v1/{space}/keys/{key}", Permission("keys:read"), ""),
    ("PATCH /v1/{space}/keys/{key}", Permission("keys:manage"), r#"{"name": "mine"}"#),
    ("DELETE /v1/{space}/keys/{key}", Permission("keys:manage"), ""),
    ("POST /v1/{space}/keys/{key}/rotate", Permission("keys:manage"), "{}"),
    ("POST /v1/keys/verify", Backend, r#"{"key": "ow_any"}"#),

    ("GET /v1/{space}/quotas", Member, ""),
    ("PATCH /v1/{space}/quotas", Permission("quotas:manage"), r#"{"burst": 1}"#),
    ("GET /v1/{space}/billing", Permission("billing:read"), ""),
    ("PATCH /v1/{space}/billing", Permission("billing:manage"), r#"{"budget": 1}"#),
    ("GET /v1/{space}/plans", OfTenant("billing:read"), ""),
    ("POST /v1/{space}/plan-request", OfTenant("billing:manage"), r#"{"plan": "large"}"#),
    ("DELETE /v1/{space}/plan-request", OfTenant("billing:manage"), ""),
    ("GET /v1/plan-requests", Privileged, ""),
    ("GET /v1/{space}/credits", OfTenant("billing:read"), ""),
    ("POST /v1/{space}/credits", PrivilegedIn(true), r#"{"id": "a", "amount": 1}"#),
    ("GET /v1/{space}/usage", Permission("billing:read"), ""),
    ("POST /v1/{space}/usage", PrivilegedIn(false), r#"{"id": "a", "credits": 1}"#),
    ("DELETE /v1/leases/{lease}", Backend, ""),
    ("GET /v1/forward-auth", Forwarded("read"), ""),

    ("GET /v1/{space}/delegations", Permission("delegations:manage"), ""),
    ("POST /v1/{space}/delegations", Permission("delegations:manage"), DELEGATION),
    ("DELETE /v1/{space}/delegations/{delegation}", Permission("delegations:manage"), ""),
    ("GET /v1/{space}/approvals", AnyOf(&["approvals:request", "approvals:decide"]), ""),
    ("POST /v1/{space}/approvals", Permission("approvals:request"), r#"{"operation": "x", "risk_tier": "low"}"#),
    ("GET /v1/{space}/approvals/{approval}", AnyOf(&["approvals:request", "approvals:decide"]), ""),
    ("POST /v1/{space}/approvals/{approval}/approve", Permission("approvals:decide"), ""),
    ("POST /v1/{space}/approvals/{approval}/reject", Permission("approvals:decide"), ""),

    ("GET /v1/{space}/secrets", AnyOf(&["secrets:use", "secrets:manage"]), ""),
    ("GET /v1/{space}/secrets/{name}", Permission("secrets:manage"), ""),
    ("PUT /v1/{space}/secrets/{name}", Permission("secrets:manage"), r#"{"value": "mine"}"#),
    ("DELETE /v1/{space}/secrets/{name}", Permission("secrets:manage"), ""),
    ("POST /v1/{space}/secrets/{name}/use", Acting("secrets:use"), ""),

    ("GET /v1/{space}/policies", Permission("policies:read"), ""),
    ("POST /v1/{space}/policies", Permission("policies:manage"), r#"{"name": "new", "document": {}}"#),
    ("GET /v1/{space}/policies/{name}", Permission("policies:read"), ""),
    ("PUT /v1/{space}/policies/{name}", Permission("policies:manage"), r#"{"document": 2}"#),
    ("DELETE /v1/{space}/policies/{name}", Permission("policies:manage"), ""),
    ("GET /v1/{space}/policies/{name}/versions", Permission("policies:read"), ""),
    ("GET /v1/{space}/policies/{name}/assignments", Permission("policies:read"), ""),
    ("POST /v1/{space}/policies/{name}/assignments", Permission("policies:manage"), ""),
    ("DELETE /v1/{space}/policies/{name}/assignments/{assignment}", Permission("policies:manage"), ""),
    ("GET /v1/{space}/members/{user}/policies", Permission("policies:read"), ""),

    ("GET /{project}/v1/management/project/members", Permission("members:read"), ""),
    ("POST /{project}/v1/management/project/members", AnyOf(&["members:add", "members:invite"]), INVITATION),
    ("PATCH /{project}/v1/management/project/members/{user}", Permission("members:update"), r#"{"role": "low"}"#),
    ("DELETE /{project}/v1/management/project/members/{user}", Permission("members:remove"), ""),
    ("GET /{project}/v1/management/project/invitations", Permission("members:invite"), ""),
    ("POST /{project}/v1/management/project/invitations/{invitation}/resend", Permission("members:invite"), ""),
    ("DELETE /{project}/v1/management/project/invitations/{invitation}", Permission("members:invite"), ""),
    ("GET /{project}/v1/management/project/delegations", Permission("delegations:manage"), ""),
    ("POST /{project}/v1/management/project/delegations", Permission("delegations:manage"), DELEGATION),
    ("DELETE /{project}/v1/management/project/delegations/{delegation}", Permission("delegations:manage"), ""),
    ("GET /{project}/v1/project-members/search", Permission("members:read"), ""),

    ("POST /v1/check", Question, CHECK),
    ("POST /v1/check/batch", Question, CHECKS),
    ("POST /v1/check/filter", Question, r#"{"user": "{owner}", "permission": "read", "project": "{project}", "type": "doc"}"#),
    ("POST /access/v1/evaluation", Question, EVALUATION),
    ("POST /access/v1/evaluations", Question, EVALUATION),
    ("POST /access/v1/search/subject", Question, EVALUATION),
    ("POST /access/v1/search/action", Question, EVALUATION),
    ("POST /access/v1/search/resource", Search, EVALUATION),
];
