-- What a tenant's identity provider has said of a user. It is filled in at their next sign-in.
CREATE TABLE sso_identities (
    user_id        UUID    NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    tenant_id      UUID    NOT NULL REFERENCES sso_connections (tenant_id) ON DELETE CASCADE,
    -- SHA-256 digests of where the provider's id comes from, and of the id. NULL if it sends none.
    namespace      BYTEA,
    subject        BYTEA,
    -- SCIM has created the person anew, so their next sign-in may bring another id.
    is_replaceable BOOLEAN NOT NULL DEFAULT FALSE,
    -- The last address that the account took or had, and the last name. Only a change is copied.
    email          TEXT,
    name           TEXT,
    PRIMARY KEY (user_id, tenant_id),
    UNIQUE (tenant_id, namespace, subject)
);
