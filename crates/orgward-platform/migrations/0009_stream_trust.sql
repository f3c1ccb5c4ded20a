-- At most one is set. With neither, a public authority must have issued the receiver's certificate.
ALTER TABLE log_streams ADD COLUMN ca_certificate TEXT;
ALTER TABLE log_streams ADD COLUMN certificate_sha256 TEXT;
