-- The system's own chain.
INSERT INTO audit_chains (id, seq) VALUES (zeroblob(16), 0);

-- What a command changed beside a running server. The server deletes a row once it obeys it.
CREATE TABLE index_notices (
    id      UUID  NOT NULL PRIMARY KEY,
    notices BYTEA NOT NULL
);

CREATE TRIGGER audit_entries_no_update BEFORE UPDATE ON audit_entries
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_entries_no_delete BEFORE DELETE ON audit_entries
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

-- INSERT OR REPLACE fires no delete trigger.
CREATE TRIGGER audit_entries_no_replace BEFORE INSERT ON audit_entries
WHEN EXISTS (SELECT 1 FROM audit_entries WHERE chain_id = NEW.chain_id AND seq = NEW.seq)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_people_only_erasure BEFORE UPDATE ON audit_people
WHEN NEW.sealed IS NOT NULL OR NEW.ip_address IS NOT NULL OR NEW.user_agent IS NOT NULL
    OR (NEW.chain_id, NEW.seq, NEW.person_id, NEW.digest)
        <> (OLD.chain_id, OLD.seq, OLD.person_id, OLD.digest)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_people_no_delete BEFORE DELETE ON audit_people
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_people_no_replace BEFORE INSERT ON audit_people
WHEN EXISTS (SELECT 1 FROM audit_people
             WHERE chain_id = NEW.chain_id AND seq = NEW.seq AND person_id = NEW.person_id)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_chains_no_rewind BEFORE UPDATE ON audit_chains
WHEN NEW.seq < OLD.seq OR NEW.id <> OLD.id
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_chains_no_delete BEFORE DELETE ON audit_chains
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;

CREATE TRIGGER audit_chains_no_replace BEFORE INSERT ON audit_chains
WHEN EXISTS (SELECT 1 FROM audit_chains WHERE id = NEW.id)
BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
