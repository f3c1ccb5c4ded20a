//! Audit entries as events of the Open Cybersecurity Schema Framework.

use orgward_core::action::Action;
use orgward_core::chain::SignedHead;
use orgward_core::time::Timestamp;
use orgward_platform::audit::Recorded;
use serde_json::{Map, Value, json};

use crate::app::Settings;
use crate::features::audit::{AuditEntry, AuditParty};

const VERSION: &str = "1.8.0";
const OTHER: u32 = 99;

pub struct Record {
    pub seq: i64,
    pub is_head: bool,
    pub time: Timestamp,
    pub event: Value,
}

/// OCSF event classes. Account Change is absent, because no tenant's log records account changes.
#[derive(Clone, Copy)]
enum Class {
    Authentication = 3002,
    EntityManagement = 3004,
    UserAccess = 3005,
    GroupManagement = 3006,
    ApiActivity = 6003,
}

type Activity = (u32, &'static str);

fn classify(entry: &AuditEntry) -> (Class, Activity) {
    use Action::*;
    let is_on_user = entry.resource.kind == "user";
    let activity = match Action::named(&entry.event) {
        Some(MembershipAdded | MembershipAccepted | MembershipRoleChanged) if is_on_user => {
            return (Class::UserAccess, (1, "Assign Privileges"));
        }
        Some(MembershipRemoved) if is_on_user => {
            return (Class::UserAccess, (2, "Revoke Privileges"));
        }
        Some(SsoSignedIn) => return (Class::Authentication, (1, "Logon")),
        Some(action)
            if entry.success
                && let Some(activity) = on_group(action) =>
        {
            return (Class::GroupManagement, activity);
        }
        Some(AppEvent) | None => return (Class::ApiActivity, (OTHER, "Other")),
        Some(MembershipInvited | MembershipAdded | ApprovalRequested) => (1, "Create"),
        Some(SecretRevealed) => (2, "Read"),
        Some(PersonErased) => (4, "Delete"),
        Some(AuditHeadRejected) => (OTHER, "Other"),
        Some(action) => match action.name().rsplit('.').next() {
            Some("created" | "added") => (1, "Create"),
            Some("deleted" | "removed" | "revoked") => (4, "Delete"),
            Some("disabled") => (9, "Disable"),
            _ => (3, "Update"),
        },
    };
    (Class::EntityManagement, activity)
}

fn on_group(action: Action) -> Option<Activity> {
    Some(match action {
        Action::GroupRoleSet => (1, "Assign Privileges"),
        Action::GroupRoleRemoved => (2, "Revoke Privileges"),
        Action::GroupMemberAdded => (3, "Add User"),
        Action::GroupMemberRemoved => (4, "Remove User"),
        Action::GroupDeleted => (5, "Delete"),
        Action::GroupCreated => (6, "Create"),
        _ => return None,
    })
}

fn base(
    settings: &Settings,
    class: Class,
    (activity_id, activity): Activity,
    time: Timestamp,
) -> Value {
    let (class_name, category) = match class {
        Class::EntityManagement => ("Entity Management", "Identity & Access Management"),
        Class::UserAccess => ("User Access Management", "Identity & Access Management"),
        Class::Authentication => ("Authentication", "Identity & Access Management"),
        Class::GroupManagement => ("Group Management", "Identity & Access Management"),
        Class::ApiActivity => ("API Activity", "Application Activity"),
    };
    let class = class as u32;
    json!({
        "category_uid": class / 1000, "category_name": category,
        "class_uid": class, "class_name": class_name,
        "activity_id": activity_id, "activity_name": activity,
        "type_uid": class * 100 + activity_id,
        "time": time.micros() / 1000,
        "severity_id": 1, "status_id": 1, "status": "Success",
        "metadata": {"version": VERSION, "product": {"name": settings.app_name}, "log_name": "audit"},
    })
}

pub fn of_entry(settings: &Settings, Recorded { entry, hash }: Recorded) -> Record {
    let (prev, entry) = (entry.prev, AuditEntry::from(entry));
    let (class, activity) = classify(&entry);
    let AuditEntry { actor, resource, changes, .. } = &entry;
    let mut event = base(settings, class, activity, entry.created_at);
    let role = changes["after"]["role"].as_str().or(changes["before"]["role"].as_str());
    let about = |kind| json!({"type": kind, "uid": resource.id, "name": resource.email.as_deref().or(changes["name"].as_str())});
    add(
        &mut event,
        json!({
            "message": entry.action,
            "actor": match &actor.party.id {
                Some(_) => json!({"user": user(&actor.party), "app_name": actor.via.as_ref().map(|key| &key.name)}),
                None => json!({"app_name": settings.app_name}),
            },
            "src_endpoint": entry.ip_address.as_ref().map(|ip| json!({"ip": ip})),
            "http_request": entry.user_agent.as_ref().map(|agent| json!({"user_agent": agent})),
            "metadata": {"uid": entry.id, "sequence": entry.seq, "tenant_uid": entry.tenant_id, "event_code": entry.event},
        }),
    );
    add(
        &mut event,
        match class {
            Class::Authentication => json!({
                "user": if resource.kind == "user" { user(resource) } else { json!({"name": "unknown", "type_id": 0}) },
                "service": {"name": settings.app_name},
            }),
            Class::GroupManagement => json!({
                "group": {"uid": changes["group_id"].as_str().or(resource.id.as_deref()), "name": changes["name"]},
                "user": (resource.kind == "user").then(|| user(resource)),
                "privileges": role.map(|role| [role]),
            }),
            Class::EntityManagement => json!({"entity": about(&resource.kind)}),
            Class::UserAccess => {
                json!({"user": user(resource), "privileges": Vec::from_iter(role), "resources": [{"type": "space", "uid": entry.space_id}]})
            }
            Class::ApiActivity => json!({
                "activity_name": entry.action, "api": {"operation": entry.action}, "resources": [about(&resource.kind)],
                "src_endpoint": entry.ip_address.is_none().then(|| json!({"svc_name": settings.app_name})),
            }),
        },
    );
    if !entry.success {
        add(
            &mut event,
            json!({"severity_id": 2, "status_id": 2, "status": "Failure", "status_detail": entry.error_message}),
        );
    }
    if entry.event == Action::AuditHeadRejected.name() {
        event["severity_id"] = 5.into();
    }
    event["unmapped"] = json!({"space_id": entry.space_id, "platform_admin": actor.platform_admin, "changes": changes, "hash": hash, "prev": prev});
    Record { seq: entry.seq, is_head: false, time: entry.created_at, event }
}

pub fn of_head(settings: &Settings, signed: &SignedHead) -> Record {
    const NAME: &str = "orgward.audit.head";
    let head = &signed.head;
    let mut event = base(settings, Class::EntityManagement, (OTHER, "Sign"), head.signed_at);
    add(
        &mut event,
        json!({
            "message": NAME,
            "entity": {"type": "audit_chain", "uid": head.chain},
            "metadata": {"uid": head.hash, "tenant_uid": head.chain, "event_code": NAME},
            "unmapped": {"head": signed},
        }),
    );
    Record { seq: head.seq, is_head: true, time: head.signed_at, event }
}

fn user(party: &AuditParty) -> Value {
    let (type_id, kind) =
        if party.kind == "user" { (1, "User") } else { (OTHER, party.kind.as_str()) };
    let name = party.email.as_ref().or(party.name.as_ref());
    // OCSF requires an email address to be ASCII, with a dot in the domain.
    let is_plain = |email: &&String| {
        email.is_ascii() && email.rsplit('@').next().is_some_and(|domain| domain.contains('.'))
    };
    json!({
        "uid": party.id, "type_id": type_id, "type": kind, "name": name,
        "email_addr": party.email.as_ref().filter(is_plain), "full_name": party.name.as_ref().filter(|_| type_id == 1),
    })
}

/// Merges `more` into `event`, dropping nulls, which OCSF doesn't allow.
fn add(event: &mut Value, more: Value) {
    match more {
        Value::Object(fields) => {
            if !event.is_object() {
                *event = Map::new().into();
            }
            for (name, value) in fields.into_iter().filter(|(_, value)| !value.is_null()) {
                add(&mut event[name], value);
            }
        }
        Value::Array(items) => {
            let cleaned = items.into_iter().map(|item| {
                let mut clean = Value::Null;
                add(&mut clean, item);
                clean
            });
            *event = cleaned.collect();
        }
        other => *event = other,
    }
}
