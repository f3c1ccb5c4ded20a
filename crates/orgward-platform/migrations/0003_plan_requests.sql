-- A tenant has at most one. It is deleted when the tenant's plan changes.
CREATE TABLE plan_requests (
    tenant_id    UUID   NOT NULL PRIMARY KEY REFERENCES spaces (id) ON DELETE CASCADE,
    id           UUID   NOT NULL UNIQUE,
    plan         TEXT   NOT NULL,
    -- NULL for the backend. No foreign key: a request outlasts its maker's account.
    requested_by UUID,
    created_at   BIGINT NOT NULL
);
