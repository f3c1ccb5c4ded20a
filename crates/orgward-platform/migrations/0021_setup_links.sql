CREATE TABLE sso_setup_links (
    id               UUID    NOT NULL PRIMARY KEY,
    tenant_id        UUID    NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    created_by       UUID    NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    secret_sha256    BYTEA   NOT NULL UNIQUE,
    hint             TEXT    NOT NULL,
    reach            TEXT    NOT NULL,
    -- The session that made the link, and how that signed in. All are NULL if the backend acted.
    session_id       UUID,
    method           TEXT,
    passed_totp      BOOLEAN,
    verified_passkey BOOLEAN,
    sso_tenant_id    UUID,
    sso_reach        TEXT,
    sso_confirmed    BOOLEAN,
    created_at       BIGINT  NOT NULL,
    expires_at       BIGINT  NOT NULL
);
CREATE INDEX sso_setup_links_by_tenant ON sso_setup_links (tenant_id);
CREATE INDEX sso_setup_links_by_user ON sso_setup_links (created_by);

-- The link that made each of these. A link can change only what it made.
ALTER TABLE sso_connections ADD COLUMN setup_link_id UUID;
ALTER TABLE domains ADD COLUMN setup_link_id UUID;
ALTER TABLE scim_tokens ADD COLUMN setup_link_id UUID;
-- For a secret that a link made, the highest role that it can give or manage.
ALTER TABLE scim_tokens ADD COLUMN reach TEXT;
ALTER TABLE scim_tokens ADD COLUMN previous_reach TEXT;
