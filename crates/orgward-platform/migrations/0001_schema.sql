-- Runs as it is on SQLite and PostgreSQL. Times are microseconds since 1970, UTC.

CREATE TABLE settings (
    name  TEXT NOT NULL PRIMARY KEY,
    value TEXT NOT NULL
);

-- Data and signing keys, each encrypted under the master key. The newest of a purpose is in use.
CREATE TABLE keyring (
    id         UUID   NOT NULL PRIMARY KEY,
    purpose    TEXT   NOT NULL,
    sealed     BYTEA  NOT NULL,
    public_key BYTEA,
    created_at BIGINT NOT NULL
);

CREATE TABLE users (
    id                   UUID    NOT NULL PRIMARY KEY,
    email                TEXT    NOT NULL UNIQUE,
    email_verified       BOOLEAN NOT NULL,
    display_name         TEXT,
    external_id          TEXT    UNIQUE,
    -- The external id in lower case, if it could be taken for an email.
    external_id_as_email TEXT,
    status               TEXT    NOT NULL,
    system_role          TEXT    NOT NULL,
    made_by_backend      BOOLEAN NOT NULL,
    -- The tenant whose identity provider gave the account its present address.
    provisioned_by       UUID,
    -- Email and name in lower case: the engines fold case differently, so neither does it.
    search_text          TEXT    NOT NULL,
    created_at           BIGINT  NOT NULL,
    updated_at           BIGINT  NOT NULL
);
CREATE INDEX users_by_external_email ON users (external_id_as_email)
    WHERE external_id_as_email IS NOT NULL;

CREATE TABLE system_keys (
    id            UUID   NOT NULL PRIMARY KEY,
    name          TEXT   NOT NULL,
    hint          TEXT   NOT NULL,
    secret_sha256 BYTEA  NOT NULL UNIQUE,
    created_at    BIGINT NOT NULL,
    last_used_at  BIGINT,
    revoked_at    BIGINT
);

CREATE TABLE spaces (
    id           UUID    NOT NULL PRIMARY KEY,
    level        TEXT    NOT NULL,
    -- NULL for a tenant.
    parent_id    UUID    REFERENCES spaces (id),
    name         TEXT    NOT NULL,
    slug         TEXT    NOT NULL,
    external_id  TEXT    NOT NULL,
    metadata     TEXT    NOT NULL,
    status       TEXT    NOT NULL,
    plan         TEXT,
    tier_id      TEXT,
    require_totp BOOLEAN NOT NULL DEFAULT FALSE,
    -- Kept with every change of `memberships`, so that counting seats costs the same at any size.
    member_count BIGINT  NOT NULL DEFAULT 0,
    created_at   BIGINT  NOT NULL,
    updated_at   BIGINT  NOT NULL,
    UNIQUE (level, external_id)
);
CREATE INDEX spaces_by_parent ON spaces (parent_id, id);
CREATE INDEX spaces_by_level ON spaces (level, id);

CREATE TABLE memberships (
    space_id  UUID   NOT NULL REFERENCES spaces (id),
    user_id   UUID   NOT NULL REFERENCES users (id),
    -- Orders members by when they joined.
    id        UUID   NOT NULL,
    tenant_id UUID   NOT NULL,
    level     TEXT   NOT NULL,
    role      TEXT   NOT NULL,
    joined_at BIGINT NOT NULL,
    PRIMARY KEY (space_id, user_id)
);
CREATE INDEX memberships_in_order ON memberships (space_id, id);
CREATE INDEX memberships_by_role ON memberships (space_id, role, id);
CREATE INDEX memberships_by_user ON memberships (user_id, tenant_id);

-- Lists are JSON arrays. The creators have no foreign key: a key outlasts its creator's account.
CREATE TABLE api_keys (
    id                      UUID   NOT NULL PRIMARY KEY,
    space_id                UUID   NOT NULL REFERENCES spaces (id),
    name                    TEXT   NOT NULL,
    hint                    TEXT,
    scopes                  TEXT   NOT NULL,
    endpoints               TEXT   NOT NULL,
    ip_allow                TEXT   NOT NULL,
    ip_block                TEXT   NOT NULL,
    expires_at              BIGINT,
    secret_sha256           BYTEA  NOT NULL UNIQUE,
    -- NULL if the backend made it.
    created_by              UUID,
    -- What an organization's key may do in its projects.
    project_scopes          TEXT   NOT NULL,
    -- The secret before the last rotation. With no `previous_until` it is dead, whatever a clock says.
    previous_sha256         BYTEA  UNIQUE,
    previous_created_by     UUID,
    previous_scopes         TEXT,
    previous_project_scopes TEXT,
    previous_until          BIGINT,
    created_at              BIGINT NOT NULL,
    rotated_at              BIGINT,
    revoked_at              BIGINT,
    last_used_at            BIGINT
);
CREATE INDEX api_keys_by_space ON api_keys (space_id, id);
CREATE INDEX api_keys_by_creator ON api_keys (created_by, space_id);
CREATE INDEX api_keys_in_grace ON api_keys (previous_created_by) WHERE previous_until IS NOT NULL;

-- A chain's signed head. Its row is also its tenant's write lock, and outlasts the tenant.
CREATE TABLE audit_chains (
    id        UUID   NOT NULL PRIMARY KEY,
    seq       BIGINT NOT NULL,
    hash      BYTEA,
    format    BIGINT,
    signed_at BIGINT,
    key_id    UUID,
    signature BYTEA
);

CREATE TABLE audit_entries (
    chain_id             UUID    NOT NULL REFERENCES audit_chains (id),
    seq                  BIGINT  NOT NULL,
    id                   UUID    NOT NULL,
    format               BIGINT  NOT NULL,
    created_at           BIGINT  NOT NULL,
    action               TEXT    NOT NULL,
    event                TEXT    NOT NULL,
    space_id             UUID,
    actor_type           TEXT    NOT NULL,
    actor_id             UUID,
    actor_via            UUID,
    actor_platform_admin BOOLEAN NOT NULL,
    resource_type        TEXT    NOT NULL,
    resource_id          TEXT    NOT NULL,
    -- The changes and their salt, encrypted.
    sealed               BYTEA   NOT NULL,
    success              BOOLEAN NOT NULL,
    error_message        TEXT,
    prev_hash            BYTEA   NOT NULL,
    hash                 BYTEA   NOT NULL,
    PRIMARY KEY (chain_id, seq)
);
CREATE INDEX audit_entries_by_space ON audit_entries (space_id, seq);
CREATE INDEX audit_entries_by_event ON audit_entries (chain_id, event, seq);
CREATE INDEX audit_entries_by_new_name ON audit_entries (chain_id, action, seq) WHERE action <> event;
CREATE INDEX audit_entries_by_actor ON audit_entries (chain_id, actor_id, seq);

-- The people and keys that an entry names. Erasure sets the last three columns to NULL.
CREATE TABLE audit_people (
    chain_id   UUID   NOT NULL,
    seq        BIGINT NOT NULL,
    person_id  UUID   NOT NULL,
    digest     BYTEA  NOT NULL,
    -- The email, the name and the digest's salt, encrypted.
    sealed     BYTEA,
    ip_address TEXT,
    user_agent TEXT,
    PRIMARY KEY (chain_id, seq, person_id),
    FOREIGN KEY (chain_id, seq) REFERENCES audit_entries (chain_id, seq)
);
CREATE INDEX audit_people_by_person ON audit_people (person_id, chain_id);

CREATE TABLE passwords (
    user_id UUID NOT NULL PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE,
    -- In the PHC string format, which names its algorithm and cost.
    hash    TEXT NOT NULL
);

CREATE TABLE totp (
    user_id      UUID   NOT NULL PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE,
    -- The shared secret, encrypted.
    sealed       BYTEA  NOT NULL,
    -- NULL while the set-up is unconfirmed.
    confirmed_at BIGINT,
    -- The time step of the last code that was accepted.
    last_step    BIGINT NOT NULL
);

CREATE TABLE recovery_codes (
    user_id     UUID  NOT NULL REFERENCES totp (user_id) ON DELETE CASCADE,
    code_sha256 BYTEA NOT NULL,
    PRIMARY KEY (user_id, code_sha256)
);

-- Sign-ins. Ending one deletes it.
CREATE TABLE sessions (
    id            UUID    NOT NULL PRIMARY KEY,
    user_id       UUID    NOT NULL REFERENCES users (id),
    -- Of the part that all its refresh tokens share, by which a long-spent one is still known.
    family_sha256 BYTEA   NOT NULL UNIQUE,
    passed_totp   BOOLEAN NOT NULL,
    -- All three are NULL for a sign-in by password.
    sso_tenant_id UUID,
    sso_reach     TEXT,
    sso_confirmed BOOLEAN,
    -- A sign-in to an app names the app, and the sign-in to Orgward that it ends with.
    client_id     UUID,
    parent_id     UUID,
    ip_address    TEXT,
    user_agent    TEXT,
    created_at    BIGINT  NOT NULL,
    refreshed_at  BIGINT  NOT NULL,
    expires_at    BIGINT  NOT NULL
);
CREATE INDEX sessions_by_user ON sessions (user_id, id);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);
CREATE INDEX sessions_by_provider ON sessions (sso_tenant_id) WHERE sso_tenant_id IS NOT NULL;
CREATE INDEX sessions_by_client ON sessions (client_id) WHERE client_id IS NOT NULL;

-- The unspent ones, and those within their grace.
CREATE TABLE refresh_tokens (
    session_id    UUID   NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
    secret_sha256 BYTEA  NOT NULL,
    id            UUID   NOT NULL,
    spent_at      BIGINT,
    PRIMARY KEY (session_id, secret_sha256)
);

-- One-time links. A dead one is kept for a while, to say why it doesn't work.
CREATE TABLE account_tokens (
    secret_sha256 BYTEA  NOT NULL PRIMARY KEY,
    purpose       TEXT   NOT NULL,
    -- NULL in the link that makes a platform administrator.
    user_id       UUID   REFERENCES users (id) ON DELETE CASCADE,
    -- The address that it proves. NULL if it was handed out instead.
    mailed_to     TEXT,
    state         TEXT   NOT NULL,
    expires_at    BIGINT NOT NULL
);
CREATE INDEX account_tokens_by_user ON account_tokens (user_id, purpose);
CREATE INDEX account_tokens_by_expiry ON account_tokens (expires_at);

-- No foreign keys: a row outlasts its space, since it leads an erasure to its audit entries.
CREATE TABLE invitations (
    id          UUID   NOT NULL PRIMARY KEY,
    space_id    UUID   NOT NULL,
    tenant_id   UUID   NOT NULL,
    email       TEXT   NOT NULL,
    role        TEXT   NOT NULL,
    -- NULL for the backend, and for a key that it made.
    invited_by  UUID,
    mail_id     UUID,
    created_at  BIGINT NOT NULL,
    expires_at  BIGINT NOT NULL,
    accepted_at BIGINT,
    accepted_by UUID,
    revoked_at  BIGINT
);
CREATE INDEX invitations_by_space ON invitations (space_id, id);
CREATE INDEX invitations_by_email ON invitations (email, tenant_id);
CREATE INDEX invitations_by_inviter ON invitations (invited_by, tenant_id);
CREATE INDEX invitations_holding_seats ON invitations (tenant_id, expires_at)
    WHERE accepted_at IS NULL AND revoked_at IS NULL;
CREATE INDEX invitations_by_acceptor ON invitations (accepted_by);

CREATE TABLE invitation_tokens (
    secret_sha256  BYTEA   NOT NULL PRIMARY KEY,
    invitation_id  UUID    NOT NULL REFERENCES invitations (id) ON DELETE CASCADE,
    -- Only the platform's own mail server has carried it.
    proves_mailbox BOOLEAN NOT NULL,
    replaced       BOOLEAN NOT NULL
);
CREATE INDEX invitation_tokens_by_invitation ON invitation_tokens (invitation_id);

CREATE TABLE mail_servers (
    tenant_id  UUID   NOT NULL PRIMARY KEY REFERENCES spaces (id) ON DELETE CASCADE,
    -- The URL with its password, encrypted.
    sealed     BYTEA  NOT NULL,
    sender     TEXT   NOT NULL,
    -- Who can read what it carries. NULL for the backend.
    set_by     UUID,
    updated_at BIGINT NOT NULL
);

CREATE TABLE mail_outbox (
    id              UUID   NOT NULL PRIMARY KEY,
    -- The tenant whose server is to carry it, or the nil UUID for the platform's.
    carrier         UUID   NOT NULL,
    -- The user or the invitation that it is about.
    about           UUID   NOT NULL,
    status          TEXT   NOT NULL,
    -- The recipient and the message, encrypted. Both this and the next are NULL once it is settled.
    sealed          BYTEA,
    next_attempt_at BIGINT,
    attempts        BIGINT NOT NULL,
    error           TEXT,
    expires_at      BIGINT NOT NULL
);
CREATE INDEX mail_outbox_waiting ON mail_outbox (carrier, next_attempt_at) WHERE next_attempt_at IS NOT NULL;
CREATE INDEX mail_outbox_by_subject ON mail_outbox (about);
CREATE INDEX mail_outbox_by_expiry ON mail_outbox (expires_at);

-- A space has no row until something is set or reported for it.
CREATE TABLE billing (
    space_id       UUID   NOT NULL PRIMARY KEY REFERENCES spaces (id) ON DELETE CASCADE,
    tenant_id      UUID   NOT NULL,
    -- JSON.
    overrides      TEXT   NOT NULL,
    monthly_budget BIGINT,
    -- The start of the month that `spent` is of. An organization's includes its projects'.
    spent_in       BIGINT NOT NULL,
    spent          BIGINT NOT NULL,
    -- A tenant's: the sum of its ledger.
    balance        BIGINT NOT NULL,
    -- The space's own.
    storage_bytes  BIGINT NOT NULL,
    contact_email  TEXT
);
CREATE INDEX billing_by_tenant ON billing (tenant_id);

CREATE TABLE ledger (
    tenant_id     UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    seq           BIGINT NOT NULL,
    -- No foreign key: what a deleted project used stays in the sum.
    space_id      UUID   NOT NULL,
    kind          TEXT   NOT NULL,
    -- The app's id for the report.
    report_id     TEXT   NOT NULL,
    amount        BIGINT NOT NULL,
    storage_bytes BIGINT NOT NULL,
    balance_after BIGINT NOT NULL,
    created_at    BIGINT NOT NULL,
    PRIMARY KEY (tenant_id, seq),
    UNIQUE (tenant_id, kind, report_id)
);

-- No foreign keys: counts arrive in the background, also after their space has gone.
CREATE TABLE usage_hours (
    space_id  UUID   NOT NULL,
    hour      BIGINT NOT NULL,
    tenant_id UUID   NOT NULL,
    requests  BIGINT NOT NULL,
    refused   BIGINT NOT NULL,
    credits   BIGINT NOT NULL,
    PRIMARY KEY (space_id, hour)
);
CREATE INDEX usage_hours_by_tenant ON usage_hours (tenant_id, hour);
CREATE INDEX usage_hours_by_age ON usage_hours (hour);

CREATE TABLE delegations (
    id         UUID   NOT NULL PRIMARY KEY,
    space_id   UUID   NOT NULL REFERENCES spaces (id),
    tenant_id  UUID   NOT NULL,
    user_id    UUID   NOT NULL REFERENCES users (id),
    -- A JSON array.
    risk_tiers TEXT   NOT NULL,
    created_by UUID,
    created_at BIGINT NOT NULL,
    expires_at BIGINT
);
CREATE INDEX delegations_by_space ON delegations (space_id, id);
CREATE INDEX delegations_by_user ON delegations (user_id, tenant_id);
CREATE INDEX delegations_by_tenant ON delegations (tenant_id, user_id);

CREATE TABLE approvals (
    id               UUID   NOT NULL PRIMARY KEY,
    space_id         UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    operation        TEXT   NOT NULL,
    risk_tier        TEXT   NOT NULL,
    details          TEXT   NOT NULL,
    -- It stays `pending` for a moment after `expires_at`, until the expiry is in the audit log.
    status           TEXT   NOT NULL,
    requested_by     UUID,
    requested_by_key UUID,
    decided_by       UUID,
    comment          TEXT,
    created_at       BIGINT NOT NULL,
    expires_at       BIGINT NOT NULL,
    decided_at       BIGINT
);
CREATE INDEX approvals_by_space ON approvals (space_id, id);
CREATE INDEX approvals_by_expiry ON approvals (expires_at);
CREATE INDEX approvals_pending ON approvals (space_id, expires_at) WHERE status = 'pending';

CREATE TABLE secrets (
    id         UUID   NOT NULL PRIMARY KEY,
    space_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    name       TEXT   NOT NULL,
    sealed     BYTEA  NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    UNIQUE (space_id, name)
);

CREATE TABLE policies (
    id         UUID   NOT NULL PRIMARY KEY,
    space_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    name       TEXT   NOT NULL,
    -- The one in force.
    version    BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    UNIQUE (space_id, name)
);

CREATE TABLE policy_versions (
    policy_id  UUID   NOT NULL REFERENCES policies (id) ON DELETE CASCADE,
    version    BIGINT NOT NULL,
    document   TEXT   NOT NULL,
    created_by UUID,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (policy_id, version)
);

CREATE TABLE policy_assignments (
    id         UUID   NOT NULL PRIMARY KEY,
    policy_id  UUID   NOT NULL REFERENCES policies (id) ON DELETE CASCADE,
    space_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    created_at BIGINT NOT NULL,
    UNIQUE (policy_id, space_id)
);
CREATE INDEX policy_assignments_by_space ON policy_assignments (space_id);

CREATE TABLE webhooks (
    id                UUID    NOT NULL PRIMARY KEY,
    -- Both NULL for one of the whole installation.
    space_id          UUID    REFERENCES spaces (id) ON DELETE CASCADE,
    tenant_id         UUID,
    url               TEXT    NOT NULL,
    description       TEXT,
    -- A JSON array of patterns.
    events            TEXT    NOT NULL,
    include_refused   BOOLEAN NOT NULL,
    -- NULL while it is on.
    disabled_reason   TEXT,
    -- Who last set it up. A key counts while the secret of this hash works. All NULL for the backend.
    created_by        UUID,
    created_by_key    UUID,
    created_by_secret BYTEA,
    -- The secret, and the one before its last rotation, encrypted.
    sealed            BYTEA   NOT NULL,
    previous_sealed   BYTEA,
    previous_until    BIGINT,
    failing_since     BIGINT,
    -- Nothing is sent before either: the receiver has asked for a pause, or a node is sending.
    resume_at         BIGINT  NOT NULL DEFAULT 0,
    lease_until       BIGINT  NOT NULL DEFAULT 0,
    created_at        BIGINT  NOT NULL
);
CREATE INDEX webhooks_by_space ON webhooks (space_id, id);

-- No foreign key: deleting a webhook of the installation must not fail a tenant's write.
CREATE TABLE webhook_deliveries (
    webhook_id      UUID   NOT NULL,
    id              UUID   NOT NULL,
    chain_id        UUID   NOT NULL,
    seq             BIGINT NOT NULL,
    event_id        UUID   NOT NULL,
    event_type      TEXT   NOT NULL,
    status          TEXT   NOT NULL,
    attempts        BIGINT NOT NULL,
    -- 0 for at once, and NULL when it is settled.
    next_attempt_at BIGINT,
    last_attempt_at BIGINT,
    response_status BIGINT,
    error           TEXT,
    created_at      BIGINT NOT NULL,
    PRIMARY KEY (webhook_id, id)
);
CREATE INDEX webhook_deliveries_waiting ON webhook_deliveries (webhook_id, next_attempt_at, id, chain_id)
    WHERE next_attempt_at IS NOT NULL;
CREATE INDEX webhook_deliveries_by_age ON webhook_deliveries (created_at);

CREATE TABLE log_streams (
    id                UUID   NOT NULL PRIMARY KEY,
    tenant_id         UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    kind              TEXT   NOT NULL,
    url               TEXT   NOT NULL,
    -- The token, encrypted.
    sealed            BYTEA,
    disabled_reason   TEXT,
    created_by        UUID,
    created_by_key    UUID,
    created_by_secret BYTEA,
    -- The last entry that the receiver has taken, and the last head with its time.
    sent_seq          BIGINT NOT NULL,
    head_seq          BIGINT NOT NULL,
    head_sent_at      BIGINT NOT NULL DEFAULT 0,
    last_sent_at      BIGINT,
    -- Since the last success.
    failures          BIGINT NOT NULL DEFAULT 0,
    last_error        TEXT,
    last_error_at     BIGINT,
    resume_at         BIGINT NOT NULL DEFAULT 0,
    lease_until       BIGINT NOT NULL DEFAULT 0,
    created_at        BIGINT NOT NULL
);
CREATE INDEX log_streams_by_tenant ON log_streams (tenant_id, id);

-- Memberships, invitations and groups hold a custom role by its name, as they do the model's.
CREATE TABLE custom_roles (
    id          UUID   NOT NULL PRIMARY KEY,
    tenant_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    name        TEXT   NOT NULL,
    level       TEXT   NOT NULL,
    description TEXT,
    -- The model's role whose rank it shares.
    rank_of     TEXT   NOT NULL,
    permissions TEXT   NOT NULL,
    own         TEXT   NOT NULL,
    in_projects TEXT,
    created_at  BIGINT NOT NULL,
    updated_at  BIGINT NOT NULL,
    UNIQUE (tenant_id, name)
);

CREATE TABLE member_groups (
    id          UUID   NOT NULL PRIMARY KEY,
    tenant_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    name        TEXT   NOT NULL,
    folded_name TEXT   NOT NULL,
    source      TEXT   NOT NULL,
    external_id TEXT,
    created_at  BIGINT NOT NULL,
    updated_at  BIGINT NOT NULL,
    UNIQUE (tenant_id, source, folded_name)
);
CREATE INDEX member_groups_in_order ON member_groups (tenant_id, id);

CREATE TABLE group_members (
    group_id  UUID NOT NULL REFERENCES member_groups (id) ON DELETE CASCADE,
    user_id   UUID NOT NULL,
    tenant_id UUID NOT NULL,
    PRIMARY KEY (group_id, user_id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES memberships (space_id, user_id) ON DELETE CASCADE
);
CREATE INDEX group_members_by_user ON group_members (user_id, tenant_id);

CREATE TABLE group_roles (
    group_id   UUID   NOT NULL REFERENCES member_groups (id) ON DELETE CASCADE,
    space_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    role       TEXT   NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (group_id, space_id)
);
CREATE INDEX group_roles_by_space ON group_roles (space_id, group_id);

CREATE TABLE group_policies (
    id         UUID   NOT NULL PRIMARY KEY,
    policy_id  UUID   NOT NULL REFERENCES policies (id) ON DELETE CASCADE,
    group_id   UUID   NOT NULL REFERENCES member_groups (id) ON DELETE CASCADE,
    created_at BIGINT NOT NULL,
    UNIQUE (policy_id, group_id)
);
CREATE INDEX group_policies_by_group ON group_policies (group_id);

-- Any number of tenants may claim a domain, and one can prove it.
CREATE TABLE domains (
    id          UUID   NOT NULL PRIMARY KEY,
    tenant_id   UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    domain      TEXT   NOT NULL,
    challenge   TEXT   NOT NULL,
    created_at  BIGINT NOT NULL,
    verified_at BIGINT,
    UNIQUE (tenant_id, domain)
);
CREATE UNIQUE INDEX domains_verified ON domains (domain) WHERE verified_at IS NOT NULL;

CREATE TABLE sso_connections (
    tenant_id      UUID    NOT NULL PRIMARY KEY REFERENCES spaces (id) ON DELETE CASCADE,
    id             UUID    NOT NULL,
    -- The provider's settings with their secrets, as encrypted JSON.
    sealed         BYTEA   NOT NULL,
    -- New whenever someone else could be behind the provider. Confirmations are of one.
    trust          UUID    NOT NULL,
    -- The model's role up to whose rank it signs members in.
    reach          TEXT    NOT NULL,
    default_role   TEXT    NOT NULL,
    auto_provision BOOLEAN NOT NULL,
    enforce        BOOLEAN NOT NULL,
    tested_at      BIGINT,
    warned_at      BIGINT,
    -- When its metadata and certificates are next looked at.
    review_at      BIGINT  NOT NULL,
    created_at     BIGINT  NOT NULL,
    updated_at     BIGINT  NOT NULL
);
CREATE INDEX sso_connections_to_review ON sso_connections (review_at);

-- Our requests whose answers have been used, for as long as an answer would count.
CREATE TABLE sso_spent_requests (
    id         UUID   NOT NULL PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE TABLE sso_confirmations (
    user_id    UUID   NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    tenant_id  UUID   NOT NULL REFERENCES sso_connections (tenant_id) ON DELETE CASCADE,
    trust      UUID   NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, tenant_id)
);
CREATE INDEX sso_confirmations_by_tenant ON sso_confirmations (tenant_id);

CREATE TABLE scim_tokens (
    id                  UUID   NOT NULL PRIMARY KEY,
    tenant_id           UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    name                TEXT,
    hint                TEXT   NOT NULL,
    secret_sha256       BYTEA  NOT NULL UNIQUE,
    -- NULL if the backend made it.
    created_by          UUID,
    -- The secret before the last rotation, within its grace.
    previous_sha256     BYTEA  UNIQUE,
    previous_created_by UUID,
    previous_until      BIGINT,
    created_at          BIGINT NOT NULL,
    rotated_at          BIGINT,
    last_used_at        BIGINT
);
CREATE INDEX scim_tokens_by_tenant ON scim_tokens (tenant_id, id);

-- A tenant's own record of a person, as its identity provider wrote it.
CREATE TABLE scim_users (
    id          UUID    NOT NULL PRIMARY KEY,
    tenant_id   UUID    NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    document    TEXT    NOT NULL,
    -- From the document, for lookups. All but the external id are in lower case.
    user_name   TEXT    NOT NULL,
    external_id TEXT,
    email       TEXT,
    active      BOOLEAN NOT NULL,
    user_id     UUID    REFERENCES users (id) ON DELETE CASCADE,
    -- The token that last wrote it.
    token_id    UUID    NOT NULL,
    -- When to try again to make it a member, if something stood in the way.
    retry_at    BIGINT,
    created_at  BIGINT  NOT NULL,
    updated_at  BIGINT  NOT NULL,
    UNIQUE (tenant_id, user_name),
    UNIQUE (user_id, tenant_id)
);
CREATE INDEX scim_users_in_order ON scim_users (tenant_id, id);
CREATE INDEX scim_users_by_external_id ON scim_users (tenant_id, external_id);
CREATE INDEX scim_users_by_email ON scim_users (tenant_id, email);
CREATE INDEX scim_users_waiting ON scim_users (retry_at) WHERE retry_at IS NOT NULL;

-- Those of them whose record is a member are in `group_members` too.
CREATE TABLE scim_group_members (
    group_id  UUID NOT NULL REFERENCES member_groups (id) ON DELETE CASCADE,
    record_id UUID NOT NULL REFERENCES scim_users (id) ON DELETE CASCADE,
    PRIMARY KEY (group_id, record_id)
);
CREATE INDEX scim_group_members_by_record ON scim_group_members (record_id);

-- The apps that sign their users in through Orgward.
CREATE TABLE oidc_clients (
    id                        UUID    NOT NULL PRIMARY KEY,
    name                      TEXT    NOT NULL,
    -- Both are JSON arrays.
    redirect_uris             TEXT    NOT NULL,
    post_logout_redirect_uris TEXT    NOT NULL,
    require_pkce              BOOLEAN NOT NULL,
    choose_tenant             BOOLEAN NOT NULL,
    -- NULL for a public client.
    secret_sha256             BYTEA,
    previous_sha256           BYTEA,
    previous_until            BIGINT,
    created_at                BIGINT  NOT NULL,
    updated_at                BIGINT  NOT NULL
);

-- What a redeemed code has granted. It outlasts the code, so that a second use is noticed.
CREATE TABLE oidc_grants (
    session_id UUID   NOT NULL PRIMARY KEY,
    tenant_id  UUID,
    scope      TEXT   NOT NULL,
    created_at BIGINT NOT NULL
);
