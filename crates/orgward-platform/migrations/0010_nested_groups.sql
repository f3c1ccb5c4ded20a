-- Each group with itself, and with every group that it is in at any depth.
CREATE TABLE group_ancestors (
    group_id    UUID    NOT NULL REFERENCES member_groups (id) ON DELETE CASCADE,
    ancestor_id UUID    NOT NULL REFERENCES member_groups (id) ON DELETE CASCADE,
    tenant_id   UUID    NOT NULL,
    -- The group was put straight into the ancestor. The other rows follow from these.
    is_direct   BOOLEAN NOT NULL,
    PRIMARY KEY (group_id, ancestor_id)
);
CREATE INDEX group_ancestors_by_ancestor ON group_ancestors (ancestor_id, group_id);
CREATE INDEX group_ancestors_by_tenant ON group_ancestors (tenant_id);

INSERT INTO group_ancestors (group_id, ancestor_id, tenant_id, is_direct)
    SELECT id, id, tenant_id, FALSE FROM member_groups;

-- The members of each group and of the groups within it. A user may appear more than once.
CREATE VIEW effective_group_members AS
    SELECT a.ancestor_id AS group_id, m.user_id, m.tenant_id
    FROM group_members m JOIN group_ancestors a ON a.group_id = m.group_id;
