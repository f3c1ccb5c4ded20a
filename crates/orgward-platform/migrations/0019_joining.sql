-- A declined invitation also has `revoked_at`, which is when it was declined.
ALTER TABLE invitations ADD COLUMN declined BOOLEAN NOT NULL DEFAULT FALSE;
