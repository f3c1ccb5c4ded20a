-- When the membership ends.
ALTER TABLE memberships ADD COLUMN leaves_at BIGINT;
-- When `role` gives way to `former_role` again. Both are NULL unless the role is a timed one.
ALTER TABLE memberships ADD COLUMN role_ends_at BIGINT;
ALTER TABLE memberships ADD COLUMN former_role TEXT;
CREATE INDEX memberships_leaving ON memberships (leaves_at) WHERE leaves_at IS NOT NULL;
CREATE INDEX memberships_returning ON memberships (role_ends_at) WHERE role_ends_at IS NOT NULL;
CREATE INDEX memberships_by_former_role ON memberships (space_id, former_role) WHERE former_role IS NOT NULL;

ALTER TABLE group_roles ADD COLUMN expires_at BIGINT;
CREATE INDEX group_roles_by_expiry ON group_roles (expires_at) WHERE expires_at IS NOT NULL;

-- When the membership that the invitation offers ends.
ALTER TABLE invitations ADD COLUMN membership_expires_at BIGINT;
