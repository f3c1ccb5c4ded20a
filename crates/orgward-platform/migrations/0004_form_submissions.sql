-- The forms that the pages have been sent, so that a second post of one doesn't act again.
CREATE TABLE form_submissions (
    -- A digest of the post.
    id         BYTEA   NOT NULL PRIMARY KEY,
    started_at BIGINT  NOT NULL,
    finished   BOOLEAN NOT NULL,
    expires_at BIGINT  NOT NULL
);
CREATE INDEX form_submissions_by_expiry ON form_submissions (expires_at);

CREATE TABLE form_results (
    id         BYTEA  NOT NULL PRIMARY KEY,
    -- The response, encrypted under a key that only the same post can give.
    sealed     BYTEA  NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX form_results_by_expiry ON form_results (expires_at);
