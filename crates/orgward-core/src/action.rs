//! The built-in actions of the audit log.

macro_rules! actions {
    ($($variant:ident = $name:literal),* $(,)?) => {
        /// What an audit entry records. The names are stored and hashed, so they never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Action { $($variant),* }

        impl Action {
            pub const ALL: &[Action] = &[$(Action::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Action::$variant => $name),* }
            }
        }
    };
}

actions! {
    UserCreated = "user.created",
    UserUpdated = "user.updated",
    UserSuspended = "user.suspended",
    UserReactivated = "user.reactivated",
    UserDeleted = "user.deleted",
    UserSignedIn = "user.signed_in",
    UserSignedOut = "user.signed_out",
    SessionRevoked = "session.revoked",
    EmailVerificationSent = "email.verification_sent",
    EmailVerified = "email.verified",
    EmailChangeRequested = "email.change_requested",
    EmailChanged = "email.changed",
    PasswordChanged = "password.changed",
    PasswordDropped = "password.dropped",
    PasswordResetRequested = "password.reset_requested",
    PasswordReset = "password.reset",
    TotpSetupStarted = "totp.setup_started",
    TotpEnabled = "totp.enabled",
    TotpDisabled = "totp.disabled",
    RecoveryCodesRenewed = "recovery_codes.renewed",
    RecoveryCodeUsed = "recovery_codes.used",
    AdminLinkIssued = "admin_link.issued",
    MailServerSet = "mail_server.set",
    MailServerRemoved = "mail_server.removed",
    PersonErased = "person.erased",
    SystemKeyCreated = "system_key.created",
    SystemKeyRevoked = "system_key.revoked",
    OidcClientCreated = "oidc_client.created",
    OidcClientUpdated = "oidc_client.updated",
    OidcClientRotated = "oidc_client.rotated",
    OidcClientDeleted = "oidc_client.deleted",
    ModelChanged = "model.changed",
    SpaceCreated = "space.created",
    SpaceUpdated = "space.updated",
    SpaceDeleted = "space.deleted",
    SpaceTransferred = "space.transferred",
    MembershipAdded = "membership.added",
    MembershipInvited = "membership.invited",
    MembershipAccepted = "membership.accepted",
    MembershipRoleChanged = "membership.role_changed",
    MembershipRemoved = "membership.removed",
    InvitationResent = "invitation.resent",
    InvitationRevoked = "invitation.revoked",
    RoleRenamed = "role.renamed",
    RoleCreated = "role.created",
    RoleUpdated = "role.updated",
    RoleDeleted = "role.deleted",
    GroupCreated = "group.created",
    GroupUpdated = "group.updated",
    GroupDeleted = "group.deleted",
    GroupMemberAdded = "group.member_added",
    GroupMemberRemoved = "group.member_removed",
    GroupRoleSet = "group.role_set",
    GroupRoleRemoved = "group.role_removed",
    DomainAdded = "domain.added",
    DomainVerified = "domain.verified",
    DomainRemoved = "domain.removed",
    SsoConfigured = "sso.configured",
    SsoRemoved = "sso.removed",
    SsoTested = "sso.tested",
    SsoSignedIn = "sso.signed_in",
    SsoLinkRequested = "sso.link_requested",
    SsoLinkConfirmed = "sso.link_confirmed",
    SsoCertificateExpiring = "sso.certificate_expiring",
    ScimTokenCreated = "scim_token.created",
    ScimTokenRotated = "scim_token.rotated",
    ScimTokenRevoked = "scim_token.revoked",
    ScimUserCreated = "scim_user.created",
    ScimUserUpdated = "scim_user.updated",
    ScimUserDeleted = "scim_user.deleted",
    ApiKeyCreated = "api_key.created",
    ApiKeyUpdated = "api_key.updated",
    ApiKeyRotated = "api_key.rotated",
    ApiKeyRevoked = "api_key.revoked",
    QuotasUpdated = "quotas.updated",
    BillingUpdated = "billing.updated",
    DelinquencyChanged = "billing.delinquency_changed",
    CreditsAdded = "credits.added",
    UsageReported = "usage.reported",
    DelegationCreated = "delegation.created",
    DelegationRevoked = "delegation.revoked",
    ApprovalRequested = "approval.requested",
    ApprovalApproved = "approval.approved",
    ApprovalRejected = "approval.rejected",
    ApprovalExpired = "approval.expired",
    SecretCreated = "secret.created",
    SecretUpdated = "secret.updated",
    SecretRevealed = "secret.revealed",
    SecretDeleted = "secret.deleted",
    PolicyCreated = "policy.created",
    PolicyUpdated = "policy.updated",
    PolicyDeleted = "policy.deleted",
    PolicyAssigned = "policy.assigned",
    PolicyUnassigned = "policy.unassigned",
    WebhookCreated = "webhook.created",
    WebhookUpdated = "webhook.updated",
    WebhookRotated = "webhook.rotated",
    WebhookReplayed = "webhook.replayed",
    WebhookDisabled = "webhook.disabled",
    WebhookDeleted = "webhook.deleted",
    LogStreamCreated = "log_stream.created",
    LogStreamUpdated = "log_stream.updated",
    LogStreamDisabled = "log_stream.disabled",
    LogStreamDeleted = "log_stream.deleted",
    SigningKeyRotated = "signing_key.rotated",
    TokenKeyRotated = "token_key.rotated",
    MasterKeyRotated = "master_key.rotated",
    BackupRestored = "backup.restored",
    DatabaseMoved = "orgward.database_moved",
    AuditHeadRejected = "audit.head_rejected",
    AppEvent = "app.event",
    // Actions added after the first release go below this line.
    PlanRequested = "billing.plan_requested",
    PlanRequestClosed = "billing.plan_request_closed",
    EmailChangeCancelled = "email.change_cancelled",
    SubgroupAdded = "group.subgroup_added",
    SubgroupRemoved = "group.subgroup_removed",
    ResourceCreated = "orgward.resource_created",
    ResourceUpdated = "orgward.resource_updated",
    ResourceDeleted = "orgward.resource_deleted",
    GrantCreated = "orgward.grant_created",
    GrantUpdated = "orgward.grant_updated",
    GrantRevoked = "orgward.grant_revoked",
    IdentityLinked = "user.identity_linked",
    PasswordRemoved = "password.removed",
    IdentityUnlinked = "user.identity_unlinked",
    EmailCodeSent = "email.code_sent",
    PasskeyAdded = "user.passkey_added",
    PasskeyRenamed = "user.passkey_renamed",
    PasskeyRemoved = "user.passkey_removed",
    ProviderCreated = "orgward.sign_in_provider_created",
    ProviderUpdated = "orgward.sign_in_provider_updated",
    ProviderDeleted = "orgward.sign_in_provider_deleted",
    SignInRulesChanged = "space.sign_in_rules_changed",
    InvitationDeclined = "invitation.declined",
    InviteLinkCreated = "invitation.link_created",
    InviteLinkRevoked = "invitation.link_revoked",
}

impl Action {
    /// Whether the first release had this action. A model may already use a later action's name in
    /// `[audit.names]`, and that model must stay valid.
    pub fn is_of_first_release(self) -> bool {
        self as usize <= Action::AppEvent as usize
    }

    pub fn named(name: &str) -> Option<Action> {
        Action::ALL.iter().copied().find(|action| action.name() == name)
    }
}
