//! Describes an audit entry in a sentence.

use orgward_core::model::Model;
use orgward_server::features::audit::mentions::user_in;
use orgward_server::features::audit::{AuditEntry, AuditParty};
use orgward_server::features::groups::GroupSource;
use serde_json::Value;

use crate::components::prelude::*;

/// The phrases for a successful action and for a refused attempt. `{…}` is a placeholder for a part
/// of the entry.
fn phrases(action: Action) -> (&'static str, &'static str) {
    use Action::*;
    match action {
        UserCreated => ("created the account of {who}", "create an account"),
        UserUpdated => ("changed the account of {who}", "change an account"),
        UserSuspended => ("suspended {who}", "suspend an account"),
        UserReactivated => ("reactivated {who}", "reactivate an account"),
        UserDeleted => ("deleted an account", "delete an account"),
        UserSignedIn => ("signed in", "sign in"),
        IdentityLinked => ("linked an identity at a sign-in provider to {who}", "link an identity"),
        PasswordRemoved => ("removed their password", "remove their password"),
        IdentityUnlinked => {
            ("unlinked an identity at a sign-in provider from {who}", "unlink an identity")
        }
        EmailCodeSent => ("asked for a sign-in code by mail", "get a sign-in code"),
        PasskeyAdded => ("added a passkey", "add a passkey"),
        PasskeyRenamed => ("renamed a passkey", "rename a passkey"),
        PasskeyRemoved => ("removed a passkey of {who}", "remove a passkey"),
        ProviderCreated => ("added the sign-in provider {name}", "add a sign-in provider"),
        ProviderUpdated => ("changed the sign-in provider {name}", "change a sign-in provider"),
        ProviderDeleted => ("removed the sign-in provider {name}", "remove a sign-in provider"),
        SignInRulesChanged => {
            ("changed the sign-in rules of {space}", "change the sign-in rules of {space}")
        }
        InvitationDeclined => ("declined the invitation of {who}", "decline an invitation"),
        InviteLinkCreated => {
            ("created an invitation link for the role {role}", "create an invitation link")
        }
        InviteLinkRevoked => ("revoked an invitation link", "revoke an invitation link"),
        DomainUpdated => {
            ("changed who may join from the domain {domain}", "change who may join from a domain")
        }
        SetupLinkCreated => {
            ("created a link for setting up single sign-on", "create a set-up link")
        }
        SetupLinkRevoked => {
            ("revoked a link for setting up single sign-on", "revoke a set-up link")
        }
        UserSignedOut => ("signed out", "sign out"),
        SessionRevoked => ("ended a session of {who}", "end a session"),
        EmailVerificationSent => ("asked for a verification mail", "get a verification mail"),
        EmailVerified => ("verified their address", "verify an address"),
        EmailChangeRequested => ("asked to change their address", "change their address"),
        EmailChangeCancelled => ("cancelled a change of address", "cancel a change of address"),
        EmailChanged => ("changed their address", "change their address"),
        PasswordChanged => ("changed their password", "change their password"),
        PasswordDropped => {
            ("claimed their account, which dropped its password", "claim an account")
        }
        PasswordResetRequested => ("asked for a reset link for {who}", "get a reset link"),
        PasswordReset => ("reset their password", "reset a password"),
        TotpSetupStarted => ("began to set up two-step sign-in", "set up two-step sign-in"),
        TotpEnabled => ("turned on two-step sign-in", "turn on two-step sign-in"),
        TotpDisabled => ("turned off two-step sign-in for {who}", "turn off two-step sign-in"),
        RecoveryCodesRenewed => ("replaced their recovery codes", "replace their recovery codes"),
        RecoveryCodeUsed => ("used a recovery code", "use a recovery code"),
        AdminLinkIssued => {
            ("issued a link that makes an administrator", "issue an administrator's link")
        }
        MailServerSet => ("set the mail server to {host}", "set the mail server"),
        MailServerRemoved => ("removed the mail server {host}", "remove the mail server"),
        PersonErased => ("erased a person's details", "erase a person's details"),
        SystemKeyCreated => ("created the system key {name}", "create a system key"),
        SystemKeyRevoked => ("revoked the system key {name}", "revoke a system key"),
        ModelChanged => ("loaded a role model", "load a role model"),
        SpaceCreated => ("created {space}", "create something in {space}"),
        SpaceUpdated => ("changed the settings of {space}", "change the settings of {space}"),
        SpaceDeleted => ("deleted {space}", "delete {space}"),
        SpaceTransferred => {
            ("transferred the ownership of {space}", "transfer the ownership of {space}")
        }
        MembershipAdded => ("added {who} as {role}", "add a member"),
        MembershipInvited => ("invited {who} as {role}", "invite someone"),
        MembershipAccepted => ("accepted an invitation as {role}", "accept an invitation"),
        MembershipRoleChanged => {
            ("changed the role of {who} from {old role} to {role}", "change the role of {who}")
        }
        MembershipRemoved => ("removed {who}", "remove {who}"),
        InvitationResent => ("resent the invitation of {who}", "resend an invitation"),
        InvitationRevoked => ("revoked the invitation of {who}", "revoke an invitation"),
        RoleRenamed => ("moved everyone from the role {old role} to {role}", "rename a role"),
        RoleCreated => ("created the role {name}", "create a role"),
        RoleUpdated => ("changed the role {name}", "change a role"),
        RoleDeleted => ("deleted the role {name}", "delete a role"),
        GroupCreated => ("created the group {group}", "create a group"),
        GroupUpdated => ("changed the group {group}", "change a group"),
        GroupDeleted => ("deleted the group {group}", "delete a group"),
        GroupMemberAdded => ("added {who} to the group {group}", "add someone to a group"),
        GroupMemberRemoved => {
            ("removed {who} from the group {group}", "remove someone from a group")
        }
        SubgroupAdded => {
            ("put the group {subgroup} into the group {group}", "put a group into a group")
        }
        SubgroupRemoved => {
            ("took the group {subgroup} out of the group {group}", "take a group out of a group")
        }
        ResourceCreated => ("registered {resource}", "register a resource"),
        ResourceUpdated => ("changed {resource}", "change {resource}"),
        ResourceDeleted => ("deleted {resource}", "delete {resource}"),
        GrantCreated => ("shared {resource} with {grantee} as {role}", "share {resource}"),
        GrantUpdated => {
            ("changed until when {grantee} is {role} of {resource}", "change a share of {resource}")
        }
        GrantRevoked => {
            ("took the role {role} on {resource} from {grantee}", "end a share of {resource}")
        }
        GroupRoleSet => ("gave the group {group} the role {role}", "give a group a role"),
        GroupRoleRemoved => ("took the role {role} from the group {group}", "take a group's role"),
        DomainAdded => ("added the domain {domain}", "add a domain"),
        DomainVerified => ("verified the domain {domain}", "verify a domain"),
        DomainRemoved => ("removed the domain {domain}", "remove a domain"),
        SsoConfigured => ("changed the settings of single sign-on", "change single sign-on"),
        SsoRemoved => ("disconnected the identity provider", "disconnect the identity provider"),
        SsoTested => ("tested single sign-on", "test single sign-on"),
        SsoSignedIn => {
            ("signed in through the identity provider", "sign in through the identity provider")
        }
        SsoLinkRequested => {
            ("asked {who} to confirm their identity provider", "ask for a confirmation")
        }
        SsoLinkConfirmed => ("confirmed their identity provider", "confirm an identity provider"),
        SsoCertificateExpiring => {
            ("warned that the identity provider's certificate runs out", "warn of a certificate")
        }
        ScimTokenCreated => ("created the SCIM token {name}", "create a SCIM token"),
        ScimTokenRotated => ("rotated the SCIM token {name}", "rotate a SCIM token"),
        ScimTokenRevoked => ("revoked the SCIM token {name}", "revoke a SCIM token"),
        ScimUserCreated => ("recorded a person", "provision a person"),
        ScimUserUpdated => ("changed a person's record", "change a person's record"),
        ScimUserDeleted => ("deleted a person's record", "delete a person's record"),
        ApiKeyCreated => ("created the API key {name}", "create an API key"),
        ApiKeyUpdated => ("edited the API key {name}", "edit an API key"),
        ApiKeyRotated => ("rotated the API key {name}", "rotate an API key"),
        ApiKeyRevoked => ("revoked the API key {name}", "revoke an API key"),
        QuotasUpdated => ("changed the quotas of {space}", "change the quotas of {space}"),
        BillingUpdated => {
            ("changed the billing settings of {space}", "change the billing settings of {space}")
        }
        PlanRequested => ("asked for the plan {plan}", "ask for another plan"),
        PlanRequestClosed => {
            ("closed the request for the plan {plan}", "close a request for a plan")
        }
        DelinquencyChanged => ("moved the balance of {space} across zero", "move the balance"),
        CreditsAdded => ("added {credits}", "add credits"),
        UsageReported => ("reported {usage} for {space}", "report usage"),
        DelegationCreated => ("delegated approvals to {who}", "delegate approvals"),
        DelegationRevoked => ("ended a delegation of {who}", "end a delegation"),
        ApprovalRequested => ("asked for approval of {operation}", "ask for an approval"),
        ApprovalApproved => ("approved {operation}", "approve a request"),
        ApprovalRejected => ("rejected {operation}", "reject a request"),
        ApprovalExpired => ("recorded that nobody decided {operation} in time", "expire a request"),
        SecretCreated => ("added the secret {name}", "add a secret"),
        SecretUpdated => ("replaced the secret {name}", "set a secret"),
        SecretRevealed => ("revealed the secret {name}", "reveal a secret"),
        SecretDeleted => ("deleted the secret {name}", "delete a secret"),
        PolicyCreated => ("created the policy {name}", "create a policy"),
        PolicyUpdated => ("wrote a new version of the policy {name}", "change a policy"),
        PolicyDeleted => ("deleted the policy {name}", "delete a policy"),
        PolicyAssigned => ("assigned the policy {name}", "assign a policy"),
        PolicyUnassigned => ("unassigned the policy {name}", "unassign a policy"),
        WebhookCreated => ("added a webhook to {host}", "add a webhook"),
        WebhookUpdated => ("changed the webhook to {host}", "change a webhook"),
        WebhookRotated => {
            ("rotated the secret of the webhook to {host}", "rotate a webhook's secret")
        }
        WebhookReplayed => ("sent events to {host} again", "send a webhook's events again"),
        WebhookDisabled => ("switched off the webhook to {host}", "switch off a webhook"),
        WebhookDeleted => ("deleted the webhook to {host}", "delete a webhook"),
        LogStreamCreated => ("added a log stream to {host}", "add a log stream"),
        LogStreamUpdated => ("changed the log stream to {host}", "change a log stream"),
        LogStreamDisabled => ("switched off the log stream to {host}", "switch off a log stream"),
        LogStreamDeleted => ("deleted the log stream to {host}", "delete a log stream"),
        SigningKeyRotated => ("rotated the key that signs audit logs", "rotate the signing key"),
        TokenKeyRotated => ("rotated the keys that sign tokens", "rotate the token keys"),
        OidcClientCreated => ("registered the app {name}", "register an app"),
        OidcClientUpdated => ("changed the app {name}", "change an app"),
        OidcClientRotated => ("rotated the secret of the app {name}", "rotate an app's secret"),
        OidcClientDeleted => ("deleted the app {name}", "delete an app"),
        MasterKeyRotated => ("rotated the master key", "rotate the master key"),
        DatabaseMoved => ("moved the data to PostgreSQL", "move the data to PostgreSQL"),
        BackupRestored => ("restored a backup", "restore a backup"),
        AuditHeadRejected => {
            ("found that the log's end was not validly signed", "check the log's end")
        }
        AppEvent => ("did {action}", "do {action}"),
    }
}

fn on_expiry(action: Action) -> Option<&'static str> {
    Some(match action {
        Action::MembershipRemoved => "ended the expired membership of {who}",
        Action::MembershipRoleChanged => {
            "returned {who} to {role}, their time as {old role} being over"
        }
        Action::GroupRoleRemoved => "ended the expired role {role} of the group {group}",
        Action::GrantRevoked => "ended the expired share of {resource} with {grantee}",
        _ => return None,
    })
}

fn on_update(after: &Value) -> Option<&'static str> {
    match (after.get("parent"), after["restricted"].as_bool()) {
        (Some(_), None) => Some("moved {resource}"),
        (None, Some(true)) => Some("restricted {resource}"),
        (None, Some(false)) => Some("lifted the restriction of {resource}"),
        (None, None) => Some("renamed {resource}"),
        (Some(_), Some(_)) => None,
    }
}

/// Whether the action can appear in the system's audit log (`is_system`), or else in a tenant's.
pub fn can_be_in(action: Action, is_system: bool) -> bool {
    const OF_SYSTEM: [&str; 12] = [
        "user",
        "session",
        "email",
        "password",
        "totp",
        "recovery_codes",
        "admin_link",
        "system_key",
        "model",
        "signing_key",
        "master_key",
        "backup",
    ];
    let noun = action.name().split('.').next().unwrap_or_default();
    let is_of_account = OF_SYSTEM.contains(&noun) || action.name().starts_with("sso.link_");
    ["webhook", "audit"].contains(&noun) || is_of_account == is_system
}

pub fn name_of(party: &AuditParty) -> String {
    match (party.kind.as_str(), party.name.as_deref().or(party.email.as_deref())) {
        ("api_key", Some(name)) => format!("The API key {name}"),
        ("scim_token", Some(name)) => format!("SCIM ({name})"),
        ("system_key", Some(name)) => format!("The app ({name})"),
        ("members" | "anyone", Some(subject)) => format::capital(&everyone(subject)),
        (_, Some(name)) => name.to_owned(),
        ("user" | "invitation", None) => "An erased person".to_owned(),
        ("operator", None) => "The system".to_owned(),
        _ => "Someone".to_owned(),
    }
}

/// Words for the subjects `anyone`, `members` and `members:<role>`.
pub fn everyone(subject: &str) -> String {
    match subject.strip_prefix("members:") {
        Some(role) => format!("members from {} up", format::humanize(role)),
        None if subject == "members" => "all members".to_owned(),
        None => "anyone, signed in or not".to_owned(),
    }
}

/// The sentence for an entry. `space` is the name of the space that the entry is about, or `None`
/// if that is the space being viewed.
pub fn of(model: &Model, entry: &AuditEntry, space: Option<&str>, names: &Names) -> Markup {
    let is_on_self = entry.actor.party.id == entry.resource.id;
    let phrase = match (Action::named(&entry.event), entry.success) {
        (Some(action), true)
            if entry.changes["reason"] == "expired"
                && let Some(phrase) = on_expiry(action) =>
        {
            phrase.to_owned()
        }
        (Some(Action::MembershipRoleChanged), true)
            if entry.changes["before"]["role"] == entry.changes["after"]["role"] =>
        {
            "changed until when {who} is {role}".to_owned()
        }
        (Some(Action::ResourceUpdated), true)
            if let Some(phrase) = on_update(&entry.changes["after"]) =>
        {
            phrase.to_owned()
        }
        (Some(Action::GrantCreated), true) if entry.changes["invitation_id"].is_string() => {
            "let {grantee} into {resource} as {role}, as was promised with their invitation"
                .to_owned()
        }
        (Some(Action::MembershipRemoved), true) if is_on_self => "left".to_owned(),
        (Some(Action::MembershipAdded), true) if is_on_self => "joined as {role}".to_owned(),
        (Some(Action::UserCreated), true) if is_on_self => "signed up".to_owned(),
        (Some(Action::CreditsAdded), true) if entry.changes["amount"].as_i64() < Some(0) => {
            "took back {credits}".to_owned()
        }
        (Some(action), true) => phrases(action).0.to_owned(),
        (Some(action), false) => format!("tried to {}", phrases(action).1),
        (None, _) => "did {action}".to_owned(),
    };
    html! {
        strong { bdi { (name_of(&entry.actor.party)) } } " "
        @for (at, piece) in phrase.split(['{', '}']).enumerate() {
            @if at % 2 == 0 { (piece) } @else { (part(model, entry, piece, space, names)) }
        }
    }
}

fn part(
    model: &Model,
    entry: &AuditEntry,
    name: &str,
    space: Option<&str>,
    names: &Names,
) -> Markup {
    let (changes, resource) = (&entry.changes, &entry.resource);
    let field = |name| {
        [changes, &changes["after"], &changes["before"]]
            .into_iter()
            .find_map(|side: &Value| side[name].as_str())
    };
    let amount = |name| changes[name].as_i64().unwrap_or(0);
    let strong = |text: &str| html! { strong { bdi { (text) } } };
    match name {
        "who" if !["user", "invitation"].contains(&resource.kind.as_str()) => html! { "someone" },
        "who" if resource.email.is_none() => html! { "an erased person" },
        "who" => strong(&name_of(resource)),
        "role" => html! { (format::humanize(field("role").unwrap_or_default())) },
        "old role" => {
            html! { (format::humanize(changes["before"]["role"].as_str().unwrap_or_default())) }
        }
        "space" => match (space.or(field("name")), resource.kind.parse()) {
            (Some(name), _) => strong(name),
            (None, level) => {
                html! { "the " (level.map_or("space".to_owned(), |level| format::noun(model, level))) }
            }
        },
        "usage" if amount("amount") == 0 => {
            html! { (format::bytes(amount("storage_bytes"))) " of storage" }
        }
        "credits" | "usage" => html! { (format::count(amount("amount").abs(), "credit")) },
        "group" => strong(&format::group(
            field("name").unwrap_or_default(),
            GroupSource::in_entry(changes),
        )),
        "resource" if resource.kind != "resource" => html! { "a resource" },
        "resource" => html! { code { (resource.id.as_deref().unwrap_or_default()) } },
        "grantee" => match field("subject").unwrap_or_default() {
            subject if subject.starts_with("user:") => {
                strong(names.get(user_in(&changes["user_id"])))
            }
            subject if subject.starts_with("invitation:") => html! { "someone who was invited" },
            subject if subject.starts_with("group:") => {
                html! { "the group " (strong(field("subject_name").unwrap_or_default())) }
            }
            subject if subject.starts_with("key:") => {
                html! { "the API key " (strong(field("subject_name").unwrap_or_default())) }
            }
            subject => html! { (everyone(subject)) },
        },
        "action" => html! { code { (entry.action) } },
        other => strong(field(other).unwrap_or_default()),
    }
}
