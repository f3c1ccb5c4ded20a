//! A hosted API that is sold by the project.

use orgward_core::chain::Digest;
use totp_rs::Totp;

use super::{actions, assert_holders, item};
use crate::presets::project_api::script_in;
use crate::support::*;

const MEMBERS: &str = "/web/v1/management/project/members";
const INVITATIONS: &str = "/web/v1/management/project/invitations";
const DELEGATIONS: &str = "/web/v1/management/project/delegations";
const OTHER: &str = "/v1/projects/other";

#[test]
fn a_hosted_api() {
    let mut mailbox = Mailbox::new();
    let app = mailbox.app("owner-member");
    let manager = app.holding(&app.tenant(WEB, "olga").key(WEB, &["management"]));
    app.member(WEB, "max", "member");
    roles(&app);
    team(&app, &manager, &mut mailbox);
    invitations(&app, &manager, &mut mailbox);
    both_ways_in(&app, &manager);
    keys(&app);
    audit_log(&app);
    accounts(&app);
    quotas(&app);
    billing(&app);
}

fn add(manager: &Client, name: &str, role: &str) -> Value {
    manager.post(MEMBERS, json!({"email": email(name), "role": role})).created()
}

fn roles(app: &TestApp) {
    let (max, root) = (app.acting("max"), app.platform_admin("root"));
    let holders = |row| assert_holders(app, WEB, &["olga", "max"], &[row]);
    // A user has a role of their own in each project.
    app.tenant(OTHER, "otto");
    max.get(OTHER).problem(404, "not_found");
    app.backend.add(OTHER, "max", "owner").created();
    assert_eq!(
        [WEB, OTHER].map(|space| app.backend.allows("max", "keys:manage", space)),
        [false, true]
    );
    // A platform administrator can open the back office, users, the system's log and every project.
    app.browser_of("root").get("/admin/settings").ok();
    for path in ["/v1/users", "/v1/audit", MEMBERS] {
        root.get(path).ok();
    }
    // An operator is an ordinary user, who sees only their own projects.
    app.backend.patch("/v1/users/olga", json!({"system_role": "operator"})).ok();
    assert_eq!(column(&app.acting("olga").get("/v1/projects").ok(), "name"), ["web"]);
    // Both roles see the team, call endpoints, and see models and agents.
    holders(("members:read endpoints:use models:read agents:read", "yy"));
    // Only owners manage the team, invitations, settings, billing and keys.
    holders(("members:update members:invite space:update billing:manage keys:manage", "y-"));
    // Only owners manage agents and endpoints.
    holders(("agents:manage endpoints:manage", "y-"));
    // An owner decides approvals. A member needs a delegation for that.
    holders(("approvals:decide", "y-"));
}

fn team(app: &TestApp, manager: &Client, mailbox: &mut Mailbox) {
    let member = |name: &str| format!("{MEMBERS}/{}", text(&app.acting(name).me()["id"]));
    // Someone with an account is added at once.
    let kim = app.user("kim");
    assert_eq!(add(manager, "kim", "member")["object"], "member");
    kim.get(WEB).ok();
    // Anyone else gets an invitation.
    assert_eq!(add(manager, "new", "owner")["object"], "invitation");
    // With a mail server, the invitation is mailed.
    mailbox.token("new", "");
    // Signing up with that address gives the invited role, once the address is verified.
    let new = app.sign_up("new");
    new.get(WEB).problem(404, "not_found");
    new.post("/v1/auth/verify-email", json!({"token": mailbox.token("new", "Verify")})).ok();
    assert_eq!(app.team(WEB), ["olga=owner", "max=member", "kim=member", "new=owner"]);
    // The invitation is then no longer pending, and says when it was accepted.
    assert_eq!(manager.get(INVITATIONS).ok()["data"], json!([]));
    assert!(
        manager.get(format!("{INVITATIONS}?status=accepted")).ok()["data"][0]["accepted_at"]
            .is_string()
    );
    // Owners create and list delegations, each for some risk tiers.
    manager.post(DELEGATIONS, json!({"user": "max", "risk_tiers": ["low"]})).created();
    assert_eq!(column(&manager.get(DELEGATIONS).ok(), "id").len(), 1);
    let approves = |tier| {
        let question = json!({"user": "max", "permission": "approvals:decide", "project": "web", "risk_tier": tier});
        app.backend.post("/v1/check", question).ok()["allowed"].take()
    };
    assert_eq!(["low", "high"].map(approves), [true, false]);
    // A key searches the members.
    assert_eq!(
        column(&manager.get("/web/v1/project-members/search?q=KI").ok(), "external_id"),
        ["kim"]
    );
    // An owner promotes and demotes another member.
    manager.patch(member("kim"), json!({"role": "owner"})).ok();
    // A project has any number of owners.
    assert_eq!(app.team(WEB).iter().filter(|member| member.ends_with("=owner")).count(), 3);
    manager.patch(member("kim"), json!({"role": "member"})).ok();
    // Nobody changes their own role.
    manager.patch(member("olga"), json!({"role": "member"})).problem(403, "self_change");
    // Nobody removes themselves.
    manager.delete(member("olga")).problem(403, "self_change");
    kim.delete(member("kim")).problem(403, "self_change");
    // An owner removes another member.
    manager.delete(format!("{MEMBERS}/{}", text(&new.me()["id"]))).no_content();
    // The last owner can't be demoted.
    app.acting("root").patch(member("olga"), json!({"role": "member"})).problem(409, "last_owner");
    // The last owner can't be removed.
    app.acting("root").delete(member("olga")).problem(409, "last_owner");
}

fn invitations(app: &TestApp, manager: &Client, mailbox: &mut Mailbox) {
    add(manager, "late", "member");
    mailbox.token("late", "");
    // Pending invitations are listed, each with its id, address, role, inviter and times.
    let list = manager.get(INVITATIONS).ok();
    let sent = &list["data"][0];
    assert_eq!(
        [&list["object"], &sent["object"], &sent["email"], &sent["role"]],
        ["list", "invitation", "late@example.com", "member"]
    );
    assert_eq!(sent["invited_by"], app.acting("olga").me()["id"]);
    assert_eq!(
        json!([sent["created_at"], sent["expires_at"]]),
        json!([app.now(), app.after("7d")])
    );
    assert_eq!(["accepted_at", "revoked_at"].map(|field| sent.get(field)), [Some(&Value::Null); 2]);
    // An owner resends an invitation.
    let path = format!("{INVITATIONS}/{}", text(&sent["invitation_id"]));
    manager.send("POST", &format!("{path}/resend"), None).ok();
    let token = mailbox.token("late", "");
    // Revoking an invitation ends its link.
    manager.delete(&path).no_content();
    app.sign_up_invited("late", &token).problem(410, "token_revoked");
    assert!(
        manager.get(format!("{INVITATIONS}?status=revoked")).ok()["data"][0]["revoked_at"]
            .is_string()
    );
    // Signing up with that address then joins no project.
    let late = app.sign_up("late");
    late.post("/v1/auth/verify-email", json!({"token": mailbox.token("late", "Verify")})).ok();
    late.get(WEB).problem(404, "not_found");
    // An expired invitation can't be used.
    let token = add(manager, "slow", "member")["token"].take();
    app.advance("7d");
    app.sign_up_invited("slow", text(&token)).problem(410, "token_expired");
}

fn both_ways_in(app: &TestApp, manager: &Client) {
    let (max, script) = (app.acting("max"), script_in(&Tab::signed_in(app, "olga")));
    // Any member lists and searches the team.
    max.get("/web/v1/project-members/search?q=o").ok();
    // The list has each member's user id, address, name, role and time of joining.
    let list = max.get(MEMBERS).ok();
    let fields = ["user_id", "email", "display_name", "role", "joined_at"];
    assert!(
        list["object"] == "list" && fields.iter().all(|field| list["data"][0].get(field).is_some())
    );
    // The other routes are for owners.
    let invitation = item(INVITATIONS, &add(manager, "pending", "member"));
    let (kim, resend) = (format!("{MEMBERS}/kim"), format!("{invitation}/resend"));
    for (method, path) in [
        ("GET", INVITATIONS),
        ("POST", MEMBERS),
        ("PATCH", &kim),
        ("DELETE", &kim),
        ("POST", &resend),
        ("DELETE", &invitation),
        ("GET", DELEGATIONS),
        ("POST", DELEGATIONS),
    ] {
        max.send(method, path, None).problem(403, "forbidden");
    }
    // A key needs the scope `management`, and no CSRF token.
    app.holding(&app.acting("olga").key(WEB, &["inference"]))
        .get(MEMBERS)
        .problem(403, "forbidden");
    // The project is named by its UUID or its external id.
    let by_id = MEMBERS.replace("web", text(&app.backend.get(WEB).ok()["id"]));
    assert_eq!(manager.get(by_id).ok(), list);
    // The dashboard has the same routes under two prefixes, and they take the session's cookie.
    assert_eq!(
        ["/projects/members", "/projects/api/members"].map(|path| script.get(path).ok()),
        [list.clone(), list]
    );
    // The dashboard's routes take no key.
    manager.get("/projects/members").problem(401, "unauthorized");
    // The dashboard's routes send at most 20 invitations an hour for a project.
    let statuses = (0..21).map(|at| {
        script.post("/projects/members", json!({"email": email(&format!("a{at}"))})).status
    });
    assert_eq!(statuses.collect::<Vec<_>>(), [vec![201; 20], vec![429]].concat());
    // Requests with a key have a separate sliding window.
    let answer = manager.post(MEMBERS, json!({"email": email("by-key")}));
    assert!(answer.status == 201 && answer.headers.contains_key("ratelimit"));
}

fn keys(app: &TestApp) {
    let (olga, keys) = (app.acting("olga"), format!("{WEB}/keys"));
    // A secret has a prefix, the project's slug and 256 random bits.
    let key = olga.key(WEB, &["inference", "management", "execution", "research"]);
    let secret = text(&key["secret"]);
    assert_eq!(hex::decode(secret.strip_prefix("ow_web_").unwrap()).unwrap().len(), 32);
    // The secret is shown once, and only its SHA-256 is stored.
    assert!(!olga.get(item(&keys, &key)).ok().to_string().contains(secret));
    let in_hex =
        if is_on_postgres() { "encode(secret_sha256, 'hex')" } else { "lower(hex(secret_sha256))" };
    assert!(
        app.sql(&format!("SELECT {in_hex} FROM api_keys"))
            .unwrap()
            .contains(&hex::encode(Digest::of(secret).0))
    );
    // A key has some of four scopes.
    let restricted = |more: Value| {
        let key = olga.key(WEB, &["inference"]);
        olga.patch(item(&keys, &key), more).ok();
        key
    };
    assert_eq!(
        [&key, &restricted(json!({}))]
            .map(|key| app.verdict(key, json!({"permission": "research"}))),
        ["valid", "scope"]
    );
    // A key can be locked to endpoints.
    let locked = restricted(json!({"endpoints": ["chat"]}));
    assert_eq!(
        ["chat", "embed"].map(|name| app.verdict(&locked, json!({"endpoint": name}))),
        ["valid", "endpoint"]
    );
    // A key can allow and block IP addresses.
    let listed = restricted(json!({"ip_allow": ["203.0.113.0/24"], "ip_block": ["203.0.113.9"]}));
    let from = |ip| app.verdict(&listed, json!({"ip": ip}));
    assert_eq!(["203.0.113.1", "203.0.113.9", "198.51.100.1"].map(from), ["valid", "ip", "ip"]);
    // Rotation ends the old secret.
    let rotated = olga.post(format!("{}/rotate", item(&keys, &key)), json!({})).ok();
    assert_eq!([&key, &rotated].map(|key| app.verdict(key, json!({}))), ["revoked", "valid"]);
    // Revocation is permanent.
    olga.delete(item(&keys, &key)).no_content();
    olga.post(format!("{}/rotate", item(&keys, &key)), json!({})).problem(409, "key_revoked");
}

fn audit_log(app: &TestApp) {
    // The team's and the keys' changes are in the log, under the product's own names.
    let names = "team_member_added team_member_role_changed team_member_removed \
        pending_invitation_revoked api_key_created api_key_rotated api_key_revoked";
    for name in names.split(' ') {
        assert!(actions(app, WEB).iter().any(|action| action == name), "{name}");
    }
    // An entry's changes are encrypted at rest.
    let as_text = if is_on_postgres() { "encode(sealed, 'hex')" } else { "lower(hex(sealed))" };
    let stored = app
        .sql(&format!("SELECT {as_text} FROM audit_entries WHERE action = 'api_key_created'"))
        .unwrap();
    assert!(!stored.is_empty() && !stored.concat().contains(&hex::encode("test key")));
    // An entry's action, resource, error, IP address and user agent are stored in plain text.
    let plain = "SELECT action || resource_type || error_message || ip_address || user_agent FROM audit_entries e
        JOIN audit_people p ON p.chain_id = e.chain_id AND p.seq = e.seq AND p.person_id = e.actor_id WHERE NOT success";
    assert!(app.sql(plain).unwrap().iter().any(|row| row.contains("127.0.0.1")));
}

fn accounts(app: &TestApp) {
    let set_status =
        |status| app.acting("root").patch("/v1/users/max", json!({"status": status})).ok();
    // Suspending a user ends their sessions.
    let signed_in = app.sign_in_by_reset("max");
    set_status("suspended");
    signed_in.is_signed_out();
    // The user can't sign in until the suspension is lifted.
    assert!(app.login("max", PASSWORD).status >= 400);
    set_status("active");
    signed_in.is_signed_out();
    // A change by cookie needs the CSRF token.
    app.browser_of("olga").with_cookies().delete("/projects/members/max").problem(403, "forbidden");
    // Changing the password ends every session.
    let (here, elsewhere) = (app.sign_in("max"), app.sign_in("max"));
    let change = json!({"current_password": PASSWORD, "new_password": "five other small words"});
    here.post("/v1/me/password", change).ok();
    [here, elsewhere].iter().for_each(Client::is_signed_out);
    // A user can turn on TOTP.
    let max = app.with_token(&app.login("max", "five other small words").ok());
    let totp =
        Totp::from_url(text(&max.send("POST", "/v1/me/totp", None).created()["otpauth_url"]))
            .unwrap();
    max.post(
        "/v1/me/totp/confirm",
        json!({"code": totp.generate(app.now().seconds().unsigned_abs()).to_string()}),
    )
    .ok();
    app.login("max", "five other small words").problem(401, "totp_required");
}

fn quotas(app: &TestApp) {
    let (olga, path) = (app.acting("olga"), format!("{WEB}/quotas"));
    let key = olga.key(WEB, &["inference"]);
    app.advance("2m");
    // The plan sets the default quotas: 4 GB on the free plan, and 500 GB on premium.
    assert_eq!(olga.get(&path).ok()["storage_gb"], 4);
    let too_much = json!({"id": "model", "storage_bytes": 4_000_000_001_u64});
    app.backend.post(format!("{WEB}/usage"), too_much).problem(402, "storage_limit");
    app.backend.patch(WEB, json!({"plan": "premium"})).ok();
    assert_eq!(olga.get(&path).ok()["storage_gb"], 500);
    // An owner overrides the quotas, within the plan's ceilings.
    olga.patch(&path, json!({"requests_per_minute": 6000})).ok();
    assert!(olga.patch(&path, json!({"requests_per_minute": 6001})).status >= 400);
    olga.patch(&path, json!({"requests_per_minute": 2, "burst": 1, "concurrent_requests": 1})).ok();
    // Simultaneous requests are limited.
    assert_eq!([0; 2].map(|_| app.verdict(&key, json!({"hold": true}))), ["valid", "concurrency"]);
    // A minute allows the rate plus the burst, for keys and signed-in users together.
    let question =
        json!({"user": "kim", "permission": "endpoints:use", "project": "web", "count": true});
    let reasons =
        [0; 3].map(|_| app.backend.post("/v1/check", question.clone()).ok()["reason"].take());
    assert_eq!(reasons, ["granted", "granted", "rate_limited"]);
    // Past that the answer is 429, and the project is flagged until the rate drops.
    assert_eq!(app.verification(&key, json!({}))["status"], 429);
    assert_eq!(olga.get(&path).ok()["is_rate_limited"], true);
    app.advance("61s");
    assert_eq!(olga.get(&path).ok()["is_rate_limited"], false);
}

fn billing(app: &TestApp) {
    let (olga, path) = (app.acting("olga"), format!("{WEB}/billing"));
    let field = |name: &str| olga.get(&path).ok()[name].take();
    // A project has a balance of credits.
    app.backend.post(format!("{WEB}/credits"), json!({"id": "paid", "amount": 10})).created();
    assert_eq!(field("credits_balance"), 10);
    // A project has a plan, and the product's own id for its pricing.
    app.backend.patch(&path, json!({"tier_id": "gold"})).ok();
    assert_eq!([field("plan"), field("tier_id")], ["premium", "gold"]);
    // A project is delinquent once usage goes past the balance.
    app.backend.post(format!("{WEB}/usage"), json!({"id": "run", "credits": 11})).created();
    assert_eq!(field("is_delinquent"), true);
    // A suspended project serves no request.
    let key = olga.key(WEB, &["inference"]);
    app.backend.patch(&path, json!({"status": "suspended"})).ok();
    assert_eq!(app.verdict(&key, json!({})), "suspended");
    assert!(!app.backend.allows("kim", "endpoints:use", WEB));
}
