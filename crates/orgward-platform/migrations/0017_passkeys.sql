CREATE TABLE passkeys (
    id            UUID    NOT NULL PRIMARY KEY,
    user_id       UUID    NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    name          TEXT    NOT NULL,
    -- The authenticator's id for the credential.
    credential_id BYTEA   NOT NULL UNIQUE,
    -- These three are in the binary encoding of webauthn_rp 0.3: the public key; the counter and
    -- flags; and how the authenticator is reached.
    static_state  BYTEA   NOT NULL,
    dynamic_state BYTEA   NOT NULL,
    transports    BIGINT  NOT NULL,
    -- Whether it checked a PIN or a fingerprint when it was made.
    verifies_user BOOLEAN NOT NULL,
    created_at    BIGINT  NOT NULL,
    last_used_at  BIGINT
);
CREATE INDEX passkeys_by_user ON passkeys (user_id);
