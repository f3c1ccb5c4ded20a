//! Tries every page and every form with every kind of unauthorized visitor, and then with an
//! authorized visitor.

use std::collections::BTreeSet;

use self::Guard::*;
use super::fixture::Fixture;
use crate::support::*;

#[derive(Clone, Copy, PartialEq)]
enum Guard {
    Anyone,
    SignedIn,
    /// The user whose credential the page is about.
    OwnItem,
    Administrator,
    /// Any role in the space.
    Member,
    /// Any one of these permissions, which are separated by spaces.
    AnyOf(&'static str),
    /// Like `AnyOf`, but a project in an organization has no such page.
    OfTenant(&'static str),
}

const BILLING: &str = "billing:read billing:manage quotas:manage";
const APPROVALS: &str = "approvals:request approvals:decide";

/// A path, who may open it, and the fields with which a post to it succeeds.
#[rustfmt::skip]
const PAGES: &[(&str, Guard, &str)] = &[
    ("/", Anyone, ""),
    ("/docs", Anyone, ""),
    ("/login", Anyone, ""),
    ("/login/code", Anyone, ""),
    ("/login/link", Anyone, ""),
    ("/login/claimed", SignedIn, ""),
    ("/login/passkey", Anyone, ""),
    ("/login/social/{provider}", Anyone, ""),
    ("/login/social/{provider}/callback", Anyone, ""),
    ("/login/social-proof", Anyone, ""),
    ("/logout", Anyone, ""),
    ("/signup", Anyone, "email=new-{user}@example.com&password=four plain small words"),
    ("/signup/invited", SignedIn, "name=New"),
    ("/setup", Anyone, ""),
    ("/forgot-password", Anyone, ""),
    ("/reset-password", Anyone, ""),
    ("/verify-email", Anyone, ""),
    ("/invitations/{invitation_token}", Anyone, ""),
    ("/invitations/{invitation_token}/decline", Anyone, ""),
    ("/invitations/link/{invitation_token}", Anyone, ""),
    ("/sso/{tenant}/login", Anyone, ""),
    ("/sso/{tenant}/metadata", Anyone, ""),
    ("/sso/{tenant}/acs", Anyone, ""),
    ("/sso/{tenant}/finish", Anyone, ""),
    ("/sso/{tenant}/callback", Anyone, ""),
    ("/sso/confirm", Anyone, ""),
    ("/sso/confirm/mail", Anyone, ""),
    ("/sso/replace", Anyone, ""),
    ("/oauth/authorize", Anyone, ""),
    ("/oauth/logout", Anyone, ""),
    ("/oauth/logout/confirm", Anyone, ""),
    ("/app", SignedIn, ""),
    ("/app/account", SignedIn, ""),
    ("/app/account/name", SignedIn, "display_name=New"),
    ("/app/account/email", SignedIn, "email=new-{user}@example.com"),
    ("/app/account/verify", SignedIn, ""),
    ("/app/account/delete", SignedIn, "confirm=boss@example.com"),
    ("/app/account/security", SignedIn, ""),
    ("/app/account/security/password", SignedIn, ""),
    ("/app/account/security/sign-ins/end", SignedIn, ""),
    ("/app/account/security/sign-ins/{session}/end", SignedIn, ""),
    ("/app/account/security/totp", SignedIn, ""),
    ("/app/account/security/totp/confirm", SignedIn, ""),
    ("/app/account/security/totp/codes", SignedIn, ""),
    ("/app/account/security/totp/off", SignedIn, ""),
    ("/app/account/security/password/remove", SignedIn, ""),
    ("/app/account/security/passkeys/new", SignedIn, ""),
    ("/app/account/security/passkeys/{passkey}/name", OwnItem, "name=New"),
    ("/app/account/security/passkeys/{passkey}/remove", OwnItem, ""),
    ("/app/account/security/identities/new", SignedIn, ""),
    ("/app/account/security/identities/{identity}/unlink", OwnItem, ""),
    ("/app/account/teams/invitations/{invitation}/decline", SignedIn, ""),
    ("/app/account/teams/offers/{tenant}/join", SignedIn, ""),
    ("/app/account/teams", SignedIn, ""),
    ("/app/account/teams/new", SignedIn, "name=New"),
    ("/app/account/teams/invitations/{invitation}/accept", SignedIn, ""),
    ("/admin", Administrator, ""),
    ("/admin/users", Administrator, ""),
    ("/admin/users/new", Administrator, "email=new-{user}@example.com"),
    ("/admin/users/{user}", Administrator, ""),
    ("/admin/users/{user}/status", Administrator, "status=suspended"),
    ("/admin/users/{user}/role", Administrator, "system_role=admin"),
    ("/admin/users/{user}/reset-link", Administrator, ""),
    ("/admin/users/{user}/totp-off", Administrator, ""),
    ("/admin/users/{user}/delete", Administrator, "confirm={user}@example.com"),
    ("/admin/users/{user}/passkeys/{passkey}/remove", Administrator, ""),
    ("/admin/users/{user}/identities/{identity}/remove", Administrator, ""),
    ("/admin/sign-in-providers", Administrator, ""),
    ("/admin/sign-in-providers/new", Administrator, "kind=github&client_id=a&client_secret=b"),
    ("/admin/sign-in-providers/{provider}/edit", Administrator, "name=New&client_id=a"),
    ("/admin/sign-in-providers/{provider}/delete", Administrator, ""),
    ("/admin/tenants", Administrator, ""),
    ("/admin/tenants/{tenant}", Administrator, ""),
    ("/admin/tenants/{tenant}/plan", Administrator, "tier_id=gold"),
    ("/admin/tenants/{tenant}/plan-request/decline", Administrator, ""),
    ("/admin/tenants/{tenant}/status", Administrator, "status=suspended"),
    ("/admin/tenants/{tenant}/credits", Administrator, "id=1&amount=5"),
    ("/admin/system-keys", Administrator, ""),
    ("/admin/system-keys/new", Administrator, "name=New"),
    ("/admin/system-keys/{system_key}/revoke", Administrator, ""),
    ("/admin/apps", Administrator, ""),
    ("/admin/apps/new", Administrator, "name=New&redirect_uris=https://app.example"),
    ("/admin/apps/{client}/edit", Administrator, "name=New&redirect_uris=https://app.example"),
    ("/admin/apps/{client}/rotate", Administrator, "grace=0s"),
    ("/admin/apps/{client}/delete", Administrator, ""),
    ("/admin/audit", Administrator, ""),
    ("/admin/audit/export", Administrator, ""),
    ("/admin/audit/export/file", Administrator, ""),
    ("/admin/audit/verify", Administrator, ""),
    ("/admin/webhooks", Administrator, ""),
    ("/admin/webhooks/new", Administrator, "url=http://{listener}&events=a.b"),
    ("/admin/webhooks/{webhook}/deliveries", Administrator, ""),
    ("/admin/webhooks/{webhook}/edit", Administrator, "url=http://{listener}&events=a.b"),
    ("/admin/webhooks/{webhook}/rotate", Administrator, "grace=0s"),
    ("/admin/webhooks/{webhook}/delete", Administrator, ""),
    ("/admin/webhooks/{webhook}/switch", Administrator, ""),
    ("/admin/webhooks/{webhook}/test", Administrator, ""),
    ("/admin/webhooks/{webhook}/replay", Administrator, ""),
    ("/admin/webhooks/{webhook}/deliveries/{delivery}/replay", Administrator, ""),
    ("/admin/settings", Administrator, ""),
    ("/app/orgs/{org}/projects", Member, ""),
    ("/app/orgs/{org}/projects/new", AnyOf("projects:create"), "name=New"),
    ("{space}", Member, ""),
    ("{space}/members", AnyOf("members:read"), ""),
    ("{space}/members.csv", AnyOf("members:read"), ""),
    ("{space}/members/import", AnyOf("members:invite"), "file=YUBleGFtcGxlLmNvbQ&default_role=low&confirmed=yes"),
    ("{space}/members/{user}", AnyOf("members:read"), ""),
    ("{space}/members/{user}/role", AnyOf("members:update"), "role=low"),
    ("{space}/members/{user}/timed-role", AnyOf("members:update"), "role=low&duration=1h"),
    ("{space}/members/{user}/end", AnyOf("members:update"), "expires_at=2099-01-01"),
    ("{space}/members/{user}/remove", AnyOf("members:remove"), ""),
    ("{space}/request-access", Member, "role=reader&reason=x"),
    ("{space}/shares", Member, ""),
    ("{space}/resources", Member, ""),
    ("{space}/resources/{resource}", Member, ""),
    ("{space}/resources/{resource}/share", AnyOf("resources:share"), "with=anyone&role=viewer"),
    ("{space}/resources/{resource}/grants/{grant}/remove", AnyOf("resources:share"), ""),
    ("{space}/resources/{resource}/restriction", AnyOf("resources:share"), "restrict=yes"),
    ("{space}/resources/{resource}/request", Member, "role=viewer&reason=x"),
    ("{space}/invitations", AnyOf("members:invite"), ""),
    ("{space}/invitations/new", AnyOf("members:invite members:add"), "emails=a@example.com&role=low"),
    ("{space}/invitations/links", AnyOf("members:invite"), ""),
    ("{space}/invitations/{invitation}/resend", AnyOf("members:invite"), ""),
    ("{space}/invitations/{invitation}/revoke", AnyOf("members:invite"), ""),
    ("{space}/invite-links/new", AnyOf("members:invite"), "role=low"),
    ("{space}/invite-links/{link}/revoke", AnyOf("members:invite"), ""),
    ("{space}/roles", Member, ""),
    ("{space}/roles/why", AnyOf("members:read"), "user={user}"),
    ("{space}/roles/new", OfTenant("roles:manage"), "name=New&permissions=read"),
    ("{space}/roles/{name}/edit", OfTenant("roles:manage"), "description=New"),
    ("{space}/roles/{name}/delete", OfTenant("roles:manage"), "replacement=low"),
    ("{space}/groups", AnyOf("members:read groups:manage"), ""),
    ("/app/orgs/{org}/groups/new", AnyOf("groups:manage"), "name=New"),
    ("/app/orgs/{org}/groups/{group}", AnyOf("members:read groups:manage"), ""),
    ("/app/orgs/{org}/groups/{group}/name", AnyOf("groups:manage"), "name=New"),
    ("/app/orgs/{org}/groups/{group}/delete", AnyOf("groups:manage"), ""),
    ("/app/orgs/{org}/groups/{group}/members/new", AnyOf("groups:manage"), "user={owner}"),
    ("/app/orgs/{org}/groups/{group}/members/{user}/remove", AnyOf("groups:manage"), ""),
    ("/app/orgs/{org}/groups/{group}/role", AnyOf("groups:manage"), "role=reader"),
    ("/app/orgs/{org}/groups/{group}/groups/new", AnyOf("groups:manage"), "group={spare_group}"),
    ("/app/orgs/{org}/groups/{group}/groups/{subgroup}/remove", AnyOf("groups:manage"), ""),
    ("/app/projects/{project}/groups/new", AnyOf("groups:manage members:add"), "group={spare_group}&role=low"),
    ("/app/projects/{project}/groups/{group}/role", AnyOf("groups:manage members:update"), "role=reader"),
    ("/app/projects/{project}/groups/{group}/remove", AnyOf("groups:manage members:remove"), ""),
    ("{space}/sso", OfTenant("sso:manage"), ""),
    ("{space}/sso/guide", OfTenant("sso:manage"), ""),
    ("{space}/sso/domains/new", OfTenant("sso:manage"), "domain=new.example"),
    ("{space}/sso/domains/{domain}/verify", OfTenant("sso:manage"), ""),
    ("{space}/sso/domains/{domain}/remove", OfTenant("sso:manage"), ""),
    ("{space}/sso/domains/{domain}/joining", OfTenant("sso:manage"), "join=auto&role=low"),
    ("{space}/sso/groups", OfTenant("sso:manage"), "groups_attribute=groups"),
    ("{space}/sso/setup-links/new", OfTenant("sso:manage"), "reach=low&lasts=1d"),
    ("{space}/sso/setup-links/{link}/revoke", OfTenant("sso:manage"), ""),
    ("{space}/sso/saml", OfTenant("sso:manage"), "metadata_url={issuer}/saml"),
    ("{space}/sso/oidc", OfTenant("sso:manage"), "client_id=new"),
    ("{space}/sso/pending/apply", OfTenant("sso:manage"), ""),
    ("{space}/sso/pending/discard", OfTenant("sso:manage"), ""),
    ("{space}/sso/newcomers", OfTenant("sso:manage"), "default_role=reader"),
    ("{space}/sso/enforce", OfTenant("sso:manage"), ""),
    ("{space}/sso/remove", OfTenant("sso:manage"), ""),
    ("{space}/sso/tokens/new", OfTenant("sso:manage"), ""),
    ("{space}/sso/tokens/{token}/rotate", OfTenant("sso:manage"), "grace=0s"),
    ("{space}/sso/tokens/{token}/revoke", OfTenant("sso:manage"), ""),
    ("{space}/keys", AnyOf("keys:read"), ""),
    ("{space}/keys/new", AnyOf("keys:manage"), "name=New&scopes=read"),
    ("{space}/keys/{key}/edit", AnyOf("keys:manage"), "name=New&scopes=read"),
    ("{space}/keys/{key}/rotate", AnyOf("keys:manage"), "grace=0s"),
    ("{space}/keys/{key}/revoke", AnyOf("keys:manage"), ""),
    ("{space}/secrets", AnyOf("secrets:use secrets:manage"), ""),
    ("{space}/secrets/new", AnyOf("secrets:manage"), "name=New&value=v"),
    ("{space}/secrets/{name}/replace", AnyOf("secrets:manage"), "value=v"),
    ("{space}/secrets/{name}/reveal", AnyOf("secrets:manage"), ""),
    ("{space}/secrets/{name}/delete", AnyOf("secrets:manage"), ""),
    ("{space}/policies", AnyOf("policies:read"), ""),
    ("{space}/policies/new", AnyOf("policies:manage"), "name=New&document=1"),
    ("{space}/policies/{name}/document", AnyOf("policies:read"), ""),
    ("{space}/policies/{name}/edit", AnyOf("policies:manage"), "document=2"),
    ("{space}/policies/{name}/assign", AnyOf("policies:manage"), ""),
    ("{space}/policies/{name}/assignments/{assignment}/end", AnyOf("policies:manage"), ""),
    ("{space}/policies/{name}/delete", AnyOf("policies:manage"), ""),
    ("{space}/approvals", AnyOf(APPROVALS), ""),
    ("{space}/approvals/{approval}", AnyOf(APPROVALS), ""),
    ("{space}/approvals/{approval}/approve", AnyOf(APPROVALS), ""),
    ("{space}/approvals/{approval}/reject", AnyOf(APPROVALS), ""),
    ("{space}/delegations", AnyOf("delegations:manage"), ""),
    ("{space}/delegations/new", AnyOf("delegations:manage"), "user={user}&risk_tiers=low"),
    ("{space}/delegations/{delegation}/end", AnyOf("delegations:manage"), ""),
    ("{space}/plan", AnyOf(BILLING), ""),
    ("{space}/plan/ledger", OfTenant("billing:read"), ""),
    ("{space}/plan/quotas", AnyOf("quotas:manage"), "burst=1"),
    ("{space}/plan/budget", AnyOf("billing:manage"), "budget=1"),
    ("{space}/plan/to/{plan}", OfTenant("billing:manage"), ""),
    ("{space}/plan-request/withdraw", OfTenant("billing:manage"), ""),
    ("{space}/audit", AnyOf("audit:read"), ""),
    ("{space}/audit/export", AnyOf("audit:export"), ""),
    ("{space}/audit/export/file", AnyOf("audit:export"), ""),
    ("{space}/audit/verify", OfTenant("audit:read"), ""),
    ("{space}/audit/review", OfTenant("audit:read"), ""),
    ("{space}/audit/review/file", OfTenant("audit:export"), ""),
    ("{space}/webhooks", AnyOf("webhooks:manage"), ""),
    ("{space}/webhooks/new", AnyOf("webhooks:manage"), "url=http://{listener}&events=a.b"),
    ("{space}/webhooks/{webhook}/deliveries", AnyOf("webhooks:manage"), ""),
    ("{space}/webhooks/{webhook}/edit", AnyOf("webhooks:manage"), "url=http://{listener}&events=a.b"),
    ("{space}/webhooks/{webhook}/rotate", AnyOf("webhooks:manage"), "grace=0s"),
    ("{space}/webhooks/{webhook}/delete", AnyOf("webhooks:manage"), ""),
    ("{space}/webhooks/{webhook}/switch", AnyOf("webhooks:manage"), ""),
    ("{space}/webhooks/{webhook}/test", AnyOf("webhooks:manage"), ""),
    ("{space}/webhooks/{webhook}/replay", AnyOf("webhooks:manage"), ""),
    ("{space}/webhooks/{webhook}/deliveries/{delivery}/replay", AnyOf("webhooks:manage"), ""),
    ("{space}/log-streams", OfTenant("siem:manage"), ""),
    ("{space}/log-streams/kinds", OfTenant("siem:manage"), ""),
    ("{space}/log-streams/new", OfTenant("siem:manage"), "url=http://{listener}"),
    ("{space}/log-streams/{stream}/edit", OfTenant("siem:manage"), "url=http://{listener}/new"),
    ("{space}/log-streams/{stream}/switch", OfTenant("siem:manage"), ""),
    ("{space}/log-streams/{stream}/delete", OfTenant("siem:manage"), ""),
    ("{space}/settings", Member, ""),
    ("{space}/settings/name", AnyOf("space:update"), "name=New"),
    ("{space}/settings/totp", OfTenant("space:update"), ""),
    ("{space}/settings/public-sharing", OfTenant("space:update"), "allow="),
    ("{space}/settings/sign-in-rules", OfTenant("space:update"), "session_idle=1h"),
    ("{space}/settings/transfer", AnyOf("space:transfer"), "user={user}"),
    ("{space}/settings/leave", Member, ""),
    ("{space}/settings/delete", AnyOf("space:delete"), "confirm={space_name}"),
    ("{space}/settings/mail", OfTenant("mail:manage"), "from=a@example.com&host=127.0.0.1&port={port}"),
    ("{space}/settings/mail/test", OfTenant("mail:manage"), ""),
    ("{space}/settings/mail/remove", OfTenant("mail:manage"), ""),
];

/// The sets of permissions that guard pages. For each set, the model needs a role that lacks it.
pub fn guards() -> impl Iterator<Item = String> {
    PAGES.iter().filter_map(
        |(_, guard, _)| if let AnyOf(names) = guard { Some(names.to_string()) } else { None },
    )
}

/// The pages that take fields from someone who is signed in, with their level and those fields.
pub fn forms() -> impl Iterator<Item = (String, &'static str, &'static str)> {
    let is_form = |(path, _, guard, fields): &(String, _, Guard, &str)| {
        let is_served = match guard {
            Anyone | SignedIn | OwnItem => path == "/app/account/name",
            OfTenant(_) => !path.contains("{project}"),
            _ => true,
        };
        is_served && !fields.is_empty()
    };
    mounted().filter(is_form).map(|(path, level, _, fields)| (path, level, fields))
}

fn mounted() -> impl Iterator<Item = (String, &'static str, Guard, &'static str)> {
    PAGES.iter().flat_map(|(path, guard, fields)| {
        let levels: &[&str] = match path {
            _ if path.starts_with("{space}") => &["org", "project"],
            _ if path.contains("{project}") => &["project"],
            _ => &["org"],
        };
        levels.iter().map(move |level| {
            (
                path.replace("{space}", &format!("/app/{level}s/{{{level}}}")),
                *level,
                *guard,
                *fields,
            )
        })
    })
}

/// A path without the names of its parameters.
fn shape(path: &str) -> String {
    path.split(['{', '}']).step_by(2).collect::<Vec<_>>().join("*")
}

#[test]
fn every_page_is_in_the_sweep() {
    // `setup_links.rs` sweeps these, however many there are.
    let served = orgward_pages::all().into_iter().filter(|route| !route.contains("/sso/setup/"));
    let served: BTreeSet<_> = served.map(|route| shape(route.split_once(' ').unwrap().1)).collect();
    let swept = mounted().map(|(path, ..)| shape(&path)).collect();
    let differing: Vec<_> = served.symmetric_difference(&swept).collect();
    assert!(differing.is_empty(), "served or swept, but not both: {differing:?}");
}

#[test]
fn every_page_refuses_every_wrong_visitor() {
    let (app, listener) = super::app_with_listener();
    app.tenant("/v1/orgs/other", "stranger");
    app.platform_admin("admin");
    app.user("boss");
    app.user("lacking");
    let [stranger, admin, boss, lacking] =
        ["stranger", "admin", "boss", "lacking"].map(|name| app.browser_of(name));
    let bearers = [app.backend.clone(), app.acting("admin"), app.sign_in("admin")];
    let mut bearers = Vec::from(bearers.map(|client| Visitor { client, ..app.visitor() }));
    let session = super::setup_links::token_of(&app.acting("stranger"), "/v1/orgs/other");
    bearers.push(Visitor { session, ..app.visitor() });
    let served: Vec<_> = orgward_pages::all().iter().map(|route| shape(route)).collect();

    for (number, (route, level, guard, fields)) in mounted().enumerate() {
        let fixture = Fixture::new(&app, number, level, &listener, &route);
        let fields = fields
            .replace("{space_name}", &format!("{{{level}}}"))
            .replace("{port}", listener.split_once(':').unwrap().1);
        let (path, fields) = (fixture.fill(&route), fixture.fill(&fields));
        // An owner has no higher role to ask for.
        let role = if route.ends_with("/request-access") { "low" } else { "owner" };
        app.backend.add(&fixture.space, "boss", role).created();
        let mut wrong = match guard {
            Anyone | SignedIn => vec![],
            OwnItem => vec![(404, &stranger), (404, &admin)],
            Administrator => vec![(403, &stranger), (403, &boss)],
            Member => vec![(404, &stranger)],
            OfTenant(_) if level == "project" => vec![(404, &stranger), (404, &boss)],
            AnyOf(names) | OfTenant(names) => {
                app.backend.add(&fixture.space, "lacking", &format!("no-{names}")).created();
                vec![(404, &stranger), (403, &lacking)]
            }
        };
        wrong.extend(bearers.iter().filter(|_| guard != Anyone).map(|bearer| (303, bearer)));
        let holder = (guard == OwnItem).then(|| app.browser_of(&fixture.fill("{owner}")));
        let right = holder.as_ref().unwrap_or(if guard == Administrator { &admin } else { &boss });
        let is_absent = matches!(guard, OfTenant(_)) && level == "project";

        for method in ["GET", "POST"]
            .into_iter()
            .filter(|method| served.contains(&format!("{method} {}", shape(&route))))
        {
            let send = |visitor: &Visitor| {
                if method == "GET" { visitor.get(&path) } else { visitor.post(&path, &fields) }
            };
            let before = fixture.successes();
            for (at, (status, visitor)) in wrong.iter().enumerate() {
                let answer = send(visitor);
                assert_eq!(
                    answer.status, *status,
                    "{method} {route}, visitor {at}: {}",
                    answer.body
                );
                assert!(
                    *status != 303 || answer.location().starts_with("/login"),
                    "{method} {route}"
                );
            }
            // Other sites post to the excluded routes, which ignore cookies and so need no CSRF
            // token.
            if method == "POST"
                && !["/acs", "/oauth/authorize", "/oauth/logout"]
                    .iter()
                    .any(|end| route.ends_with(end))
            {
                right
                    .with_cookies()
                    .send_bytes("POST", &path, fields.as_bytes())
                    .shows(403, "out of date");
            }
            // The browser tests cover the forms for a user's own account. Here they would end the
            // session.
            if method == "POST" && matches!(guard, Anyone | SignedIn) || is_absent {
                assert_eq!(fixture.successes(), before, "{method} {route} changed something");
                continue;
            }
            let answer = (method == "GET").then(|| send(right));
            assert_eq!(fixture.successes(), before, "{method} {route} changed something");
            let answer = answer.unwrap_or_else(|| send(right));
            assert!(answer.status < 400 || guard == Anyone, "{method} {route}: {}", answer.body);
            let policy = answer.headers["content-security-policy"].to_str().unwrap();
            assert!(
                policy.starts_with("default-src 'none'") && !policy.contains("unsafe"),
                "{route}"
            );
        }
    }
}

#[test]
fn a_hidden_action_that_is_posted_anyway_is_in_the_log() {
    let app = TestApp::new();
    app.acme();
    app.member(ACME, "vera", "viewer");
    let vera = app.browser_of("vera");
    assert!(!text(&vera.get("/app/orgs/acme/members").ok()).contains("/remove"));
    vera.post("/app/orgs/acme/members/olga/remove", "").shows(403, "members:remove");
    let entry = &app.log(ACME)[0];
    assert_eq!(
        (&entry["action"], &entry["success"]),
        (&json!("membership.removed"), &json!(false))
    );
}
