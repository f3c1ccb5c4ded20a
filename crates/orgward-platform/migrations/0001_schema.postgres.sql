-- The system's own chain.
INSERT INTO audit_chains (id, seq) VALUES ('00000000-0000-0000-0000-000000000000', 0);

-- What each transaction changed, for the index of every node.
CREATE TABLE index_notices (
    id      UUID   NOT NULL PRIMARY KEY,
    notices BYTEA  NOT NULL,
    xid     BIGINT NOT NULL DEFAULT pg_current_xact_id()::text::bigint
);
CREATE INDEX index_notices_by_xid ON index_notices (xid);

-- Notices of transactions below this one may have been deleted.
CREATE TABLE index_horizon (
    only_row BOOLEAN NOT NULL PRIMARY KEY DEFAULT TRUE CHECK (only_row),
    xid      BIGINT  NOT NULL
);
INSERT INTO index_horizon (xid) VALUES (0);

CREATE FUNCTION refuse_audit_edit() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION 'the audit log is append-only'; END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_entries
FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_edit();

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON audit_people
FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_edit();

CREATE TRIGGER only_erasure BEFORE UPDATE ON audit_people FOR EACH ROW
WHEN (NEW.sealed IS NOT NULL OR NEW.ip_address IS NOT NULL OR NEW.user_agent IS NOT NULL
    OR (NEW.chain_id, NEW.seq, NEW.person_id, NEW.digest)
        <> (OLD.chain_id, OLD.seq, OLD.person_id, OLD.digest))
EXECUTE FUNCTION refuse_audit_edit();

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON audit_chains
FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_edit();

CREATE TRIGGER no_rewind BEFORE UPDATE ON audit_chains FOR EACH ROW
WHEN (NEW.seq < OLD.seq OR NEW.id <> OLD.id)
EXECUTE FUNCTION refuse_audit_edit();
