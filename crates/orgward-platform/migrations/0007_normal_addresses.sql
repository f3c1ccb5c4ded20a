-- The normal form of an address that more than one account had, in different spellings, before
-- there was a normal form. Such an account keeps its spelling in `email`. NULL for all others.
ALTER TABLE users ADD COLUMN shared_address TEXT;
CREATE INDEX users_by_shared_address ON users (shared_address) WHERE shared_address IS NOT NULL;

-- The name, with case and accents folded.
ALTER TABLE member_groups ADD COLUMN search_text TEXT NOT NULL DEFAULT '';
