ALTER TABLE sessions ADD COLUMN method TEXT NOT NULL DEFAULT 'password';
UPDATE sessions SET method = 'sso' WHERE sso_tenant_id IS NOT NULL;
-- Whether a passkey that verified its user gives the session two factors.
ALTER TABLE sessions ADD COLUMN verified_passkey BOOLEAN NOT NULL DEFAULT FALSE;
-- The passkey or social identity that began the session. Removing that ends the session.
ALTER TABLE sessions ADD COLUMN credential_id UUID;
