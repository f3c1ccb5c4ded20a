-- The claim or attribute that lists a person's groups, and the member with whose rights they are
-- given. That is NULL for the backend.
ALTER TABLE sso_connections ADD COLUMN groups_attribute TEXT;
ALTER TABLE sso_connections ADD COLUMN groups_set_by UUID;

-- The groups in a response, until its sign-in finishes. They don't fit in a cookie.
CREATE TABLE sso_asserted_groups (
    request_id UUID   NOT NULL PRIMARY KEY,
    names      TEXT   NOT NULL,
    expires_at BIGINT NOT NULL
);

-- The places in groups that a sign-in gave, and that a later one can therefore take away.
CREATE TABLE sso_group_members (
    group_id UUID NOT NULL,
    user_id  UUID NOT NULL,
    PRIMARY KEY (user_id, group_id),
    FOREIGN KEY (group_id, user_id) REFERENCES group_members (group_id, user_id) ON DELETE CASCADE
);
