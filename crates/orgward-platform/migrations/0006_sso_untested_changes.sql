-- The provider is the one that `tested_at` is about, but its certificates or secret are newer.
ALTER TABLE sso_connections ADD COLUMN has_untested_change BOOLEAN NOT NULL DEFAULT FALSE;

-- Settings that replace `sealed` and `reach` once a test has worked with them. Both NULL if none wait.
ALTER TABLE sso_connections ADD COLUMN pending_sealed BYTEA;
ALTER TABLE sso_connections ADD COLUMN pending_reach TEXT;
