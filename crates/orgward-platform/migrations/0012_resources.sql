-- Deleting a resource or a space deletes one row. What was beneath it stops counting at once,
-- because its parent is gone, and is removed later. So nothing here has a foreign key to its parent.
CREATE TABLE resources (
    id          UUID    NOT NULL PRIMARY KEY,
    -- A hash of the space, the type and the external id.
    name_key    UUID    NOT NULL UNIQUE,
    space_id    UUID    NOT NULL,
    kind        TEXT    NOT NULL,
    external_id TEXT    NOT NULL,
    -- The space's id, with no `parent_key`, for a resource that sits straight in the space.
    parent_id   UUID    NOT NULL,
    parent_key  UUID,
    name        TEXT,
    restricted  BOOLEAN NOT NULL,
    -- The length of the longest chain beneath it, so that a move needn't read what it moves.
    height      BIGINT  NOT NULL,
    created_at  BIGINT  NOT NULL,
    updated_at  BIGINT  NOT NULL
);
CREATE INDEX resources_by_space ON resources (space_id, kind, id);
CREATE INDEX resources_by_parent ON resources (parent_id, kind, id, restricted);
CREATE INDEX resources_with_children ON resources (parent_id, id) WHERE height > 0;
CREATE INDEX resources_by_height ON resources (parent_id, height) WHERE height > 0;
CREATE INDEX resources_restricted ON resources (space_id, kind, id) WHERE restricted;

-- The deleted resources and spaces that still have rows straight beneath them.
CREATE TABLE resource_purges (
    parent_id UUID NOT NULL PRIMARY KEY,
    tenant_id UUID NOT NULL
);
CREATE INDEX resource_purges_by_tenant ON resource_purges (tenant_id);

CREATE TABLE resource_grants (
    id           UUID   NOT NULL PRIMARY KEY,
    resource_key UUID   NOT NULL REFERENCES resources (name_key),
    -- These four repeat what is fixed about the resource.
    space_id     UUID   NOT NULL,
    tenant_id    UUID   NOT NULL,
    level        TEXT   NOT NULL,
    kind         TEXT   NOT NULL,
    subject_type TEXT   NOT NULL,
    -- A user, a group, a key or an invitation. `members` and `anyone` each have a fixed id.
    subject_id   UUID   NOT NULL,
    -- The role of `members:<role>`, and otherwise empty.
    min_role     TEXT   NOT NULL,
    role         TEXT   NOT NULL,
    expires_at   BIGINT,
    -- NULL for the backend. No foreign key: a grant outlasts its maker's account.
    created_by   UUID,
    created_at   BIGINT NOT NULL,
    UNIQUE (resource_key, subject_id, role, min_role)
);
CREATE INDEX resource_grants_by_subject ON resource_grants (subject_id, space_id, kind, role, id);
CREATE INDEX resource_grants_by_expiry ON resource_grants (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX resource_grants_waiting ON resource_grants (subject_id) WHERE subject_type = 'invitation';

ALTER TABLE spaces ADD COLUMN public_sharing BOOLEAN NOT NULL DEFAULT TRUE;
ALTER TABLE api_keys ADD COLUMN resources_only BOOLEAN NOT NULL DEFAULT FALSE;
