-- The platform's own providers, as opposed to a tenant's connection for single sign-on.
CREATE TABLE sign_in_providers (
    id         UUID    NOT NULL PRIMARY KEY,
    kind       TEXT    NOT NULL,
    name       TEXT    NOT NULL,
    slug       TEXT    NOT NULL UNIQUE,
    issuer     TEXT    NOT NULL UNIQUE,
    -- The client's id and secret, and the provider's endpoints, encrypted.
    sealed     BYTEA   NOT NULL,
    enabled    BOOLEAN NOT NULL,
    created_at BIGINT  NOT NULL,
    updated_at BIGINT  NOT NULL
);

-- It names an issuer and no provider, so that it can be imported before the provider is set up.
CREATE TABLE social_identities (
    id           UUID   NOT NULL PRIMARY KEY,
    user_id      UUID   NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    issuer       TEXT   NOT NULL,
    subject      TEXT   NOT NULL,
    -- The address at the provider, which is only ever shown.
    email        TEXT,
    created_at   BIGINT NOT NULL,
    last_used_at BIGINT,
    UNIQUE (issuer, subject)
);
CREATE INDEX social_identities_by_user ON social_identities (user_id);
