-- NULL stands for no rule.
CREATE TABLE sign_in_rules (
    tenant_id        UUID NOT NULL PRIMARY KEY REFERENCES spaces (id) ON DELETE CASCADE,
    -- Lists, as JSON.
    methods          TEXT,
    invite_domains   TEXT,
    -- In seconds.
    session_lifetime BIGINT,
    session_idle     BIGINT,
    -- When `session_idle` came into force. No use was recorded before then.
    idle_since       BIGINT
);

-- When a session was last used in a tenant that limits idle time.
CREATE TABLE session_activity (
    session_id UUID   NOT NULL REFERENCES sessions (id) ON DELETE CASCADE,
    tenant_id  UUID   NOT NULL,
    active_at  BIGINT NOT NULL,
    PRIMARY KEY (session_id, tenant_id)
);
