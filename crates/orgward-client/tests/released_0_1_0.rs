//! A program written against 0.1.0, with struct literals and full matches. It is never edited: a
//! field or a variant that is added to a released type stops it from compiling.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use axum::Router;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::routing::get;
use futures_util::TryStreamExt;
use orgward_client::types::*;
use orgward_client::{
    Caller, Error, Event, EventData, Guard, GuardLayer, Guarded, InvalidWebhook, Method, Need,
    Orgward, Refusal, Request, verify_webhook,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower::Layer;

fn is_data<T: Clone + Send + Sync + Serialize + DeserializeOwned>() {}

/// A struct has exactly these fields, of these types.
macro_rules! fields {
    ($name:ident { $($field:ident: $type:ty),* }) => {
        is_data::<$name>();
        let _ = |$name { $($field),* }: $name| {
            $(let $field: $type = $field;)*
            $name { $($field),* }
        };
    };
}

/// An enum has exactly these variants, and reads a newer server's as the last.
macro_rules! variants {
    ($name:ident { $($variant:ident),* }) => {
        is_data::<$name>();
        let read: $name = serde_json::from_value(json!("from_a_newer_server")).unwrap();
        assert_eq!(match read { $($name::$variant => stringify!($variant)),* }, "Unrecognized");
    };
}

#[test]
#[rustfmt::skip]
fn the_types_have_the_released_fields_and_variants() {
    fields!(Question { org: Option<String>, owner: Option<String>, permission: String, project:
        Option<String>, risk_tier: Option<String>, token: Option<String>, user: Option<String> });
    fields!(KeyQuestion { endpoint: Option<String>, hold: Option<bool>, include: Option<Vec<Extra>>,
        ip: Option<String>, key: String, org: Option<String>, permission: Option<String>, project:
        Option<String> });
    fields!(CheckResult { allowed: bool, group: Option<GroupName>, reason: Reason, role:
        Option<String>, via: Option<Via>, user_id: Option<String> });
    fields!(Verification { budget: Option<Budget>, code: Verdict, is_delinquent: bool, key_id:
        Option<String>, lease_id: Option<String>, org_external_id: Option<String>, org_id:
        Option<String>, policies: Option<Vec<AppliedPolicy>>, project_external_id: Option<String>,
        project_id: Option<String>, rate_limit: Option<Rate>, retry_after: Option<i64>, scopes:
        Vec<String>, secrets: Option<BTreeMap<String, String>>, status: i64, valid: bool });
    fields!(Problem { code: String, detail: String, status: i64, title: String });
    fields!(AuditEntry { action: String, actor: AuditActor, changes: Option<BTreeMap<String,
        Value>>, created_at: String, error_message: Option<String>, event: String, id: String,
        ip_address: Option<String>, object: String, resource: AuditParty, seq: i64, space_id:
        Option<String>, success: bool, tenant_id: Option<String>, user_agent: Option<String> });
    fields!(Member { display_name: Option<String>, email: String, external_id: Option<String>, id:
        String, joined_at: String, object: String, role: String, user_id: String });
    fields!(Space { created_at: String, external_id: String, id: String, metadata: BTreeMap<String,
        Value>, name: String, object: Level, org_id: Option<String>, plan: Option<String>,
        require_totp: bool, slug: String, status: Status, tier_id: Option<String>, updated_at:
        String });
    fields!(User { created_at: String, display_name: Option<String>, email: String, email_verified:
        bool, external_id: Option<String>, id: String, object: String, status: Status, system_role:
        SystemRole, updated_at: String });
    fields!(GroupName { id: String, name: String });
    fields!(Budget { limit: i64, remaining: i64, resets_at: String, spent: i64 });
    fields!(AppliedPolicy { document: Value, group: Option<String>, id: String, name: String,
        object: String, version: i64, via: PolicyScope });
    fields!(Rate { limit: i64, remaining: i64, reset: i64 });
    fields!(AuditActor { email: Option<String>, id: Option<String>, name: Option<String>, r#type:
        String, platform_admin: bool, via: Option<AuditParty> });
    fields!(AuditParty { email: Option<String>, id: Option<String>, name: Option<String>, r#type:
        String });

    variants!(Extra { Policies, Secrets, Unrecognized });
    variants!(Reason { Granted, Own, NotAMember, MissingPermission, NotOwner, UserSuspended,
        SpaceSuspended, TotpRequired, SsoRequired, SignInLimited, InvalidToken, UnknownUser,
        UnknownSpace, UnknownPermission, Unrecognized });
    variants!(Via { Direct, Org, Group, Delegation, PlatformAdmin, Unrecognized });
    variants!(Verdict { NotFound, Revoked, Expired, Scope, Endpoint, Ip, Suspended, Budget,
        RateLimited, Concurrency, Valid, Unrecognized });
    variants!(Level { Org, Project, Unrecognized });
    variants!(Status { Active, Suspended, Unrecognized });
    variants!(SystemRole { User, Admin, Unrecognized });
    variants!(PolicyScope { Org, Project, Group, Unrecognized });
}

fn status_for(refusal: &Refusal) -> u16 {
    match refusal {
        Refusal::Unauthorized => 401,
        Refusal::BudgetSpent => 402,
        Refusal::Forbidden { code: _ } => 403,
        Refusal::RateLimited { retry_after: _ } => 429,
        Refusal::Unavailable(
            Error::Problem { problem: Problem { .. }, retry_after: None | Some(_) }
            | Error::Http(_)
            | Error::Unexpected(_)
            | Error::Invalid(_),
        ) => 503,
    }
}

#[test]
fn a_refusal_is_answered_with_its_status() {
    for refusal in [
        Refusal::Unauthorized,
        Refusal::BudgetSpent,
        Refusal::Forbidden { code: "forbidden" },
        Refusal::RateLimited { retry_after: 1_i64 },
        Error::Invalid(String::new()).into(),
    ] {
        let expected = StatusCode::from_u16(status_for(&refusal)).unwrap();
        assert_eq!(refusal.into_response().status(), expected);
    }
}

#[test]
fn a_webhook_is_refused_with_its_cause() {
    let outcome = |secret| match verify_webhook(secret, b"{}", &HeaderMap::new()) {
        Ok(Event { r#type: _, timestamp: _, data }) => match data {
            EventData::Entry(_) | EventData::Probe { webhook_id: _ } => "valid",
        },
        Err(InvalidWebhook::EmptySecret) => "empty",
        Err(InvalidWebhook::Signature(_)) => "signature",
        Err(InvalidWebhook::Body(_)) => "body",
    };
    assert_eq!([outcome(""), outcome("whsec_c2VjcmV0")], ["empty", "signature"]);
}

#[expect(dead_code, reason = "it only has to compile")]
async fn calls(level: orgward_client::Level, ip: Option<IpAddr>) -> Result<Router, Refusal> {
    let orgward = Orgward::new("http://localhost", "key")?.with_timeout(Duration::from_secs(1));
    let _: CheckResult = orgward.check(&Question::default()).await?;
    let _: Verification = orgward.verify_key(&KeyQuestion::default()).await?;
    let request: Request = orgward.request(Method::POST, "/v1/orgs/{}/members", &["acme"])?;
    let _: Member = request.body(&json!({})).acting_user("pat").acting_user(None).send().await?;
    let users = orgward.request(Method::GET, "/v1/users", &[])?.query("q", "pat");
    let _: Vec<User> = users.each().try_collect().await?;

    let space = match level {
        orgward_client::Level::Org => "acme",
        orgward_client::Level::Project => "web",
    };
    let need = Need { permission: "data:read", level, space, ip, endpoint: Some("/data") };
    let _: Option<&str> = orgward.authorize_user("pat", need).await?.user();
    match orgward.authorize_credential("secret", need).await?.clone() {
        Caller::User { user, decision } => drop::<(String, CheckResult)>((user, decision)),
        Caller::Key(key) => drop::<Box<Verification>>(key),
    }

    let guard = Guard::new(orgward).with_user(|_: &Parts| None);
    let layer: GuardLayer = guard.project("data:read").param("id").endpoint("/data");
    let _: Guarded<()> = guard.org("data:read").layer(());
    Ok(Router::new().route("/{id}", get(async || "")).route_layer(layer))
}
