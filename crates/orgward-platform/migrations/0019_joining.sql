-- A declined invitation also has `revoked_at`, which is when it was declined.
ALTER TABLE invitations ADD COLUMN declined BOOLEAN NOT NULL DEFAULT FALSE;

CREATE TABLE invite_links (
    id            UUID   NOT NULL PRIMARY KEY,
    space_id      UUID   NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    tenant_id     UUID   NOT NULL,
    secret_sha256 BYTEA  NOT NULL UNIQUE,
    hint          TEXT   NOT NULL,
    role          TEXT   NOT NULL,
    -- A list, as JSON. NULL for any address.
    domains       TEXT,
    max_uses      BIGINT,
    uses          BIGINT NOT NULL,
    -- NULL for the backend, and for a key that it made.
    created_by    UUID,
    created_at    BIGINT NOT NULL,
    expires_at    BIGINT,
    revoked_at    BIGINT
);
CREATE INDEX invite_links_by_space ON invite_links (space_id, id);
CREATE INDEX invite_links_by_creator ON invite_links (tenant_id, created_by);

-- Who was removed from a space, and so can't let themselves back in.
CREATE TABLE removals (
    space_id       UUID  NOT NULL REFERENCES spaces (id) ON DELETE CASCADE,
    -- Of the space's id and the address. It outlasts the account, which could otherwise be made anew.
    address_sha256 BYTEA NOT NULL,
    user_id        UUID  REFERENCES users (id) ON DELETE SET NULL
);
CREATE INDEX removals_by_address ON removals (space_id, address_sha256);
CREATE INDEX removals_by_user ON removals (user_id, space_id);

-- Whether people with a verified address in the domain may join: `off`, `request` or `auto`.
ALTER TABLE domains ADD COLUMN join_policy TEXT NOT NULL DEFAULT 'off';
ALTER TABLE domains ADD COLUMN join_role TEXT;

-- Whether the request is from someone who asks to join by their domain.
ALTER TABLE approvals ADD COLUMN is_to_join BOOLEAN NOT NULL DEFAULT FALSE;
