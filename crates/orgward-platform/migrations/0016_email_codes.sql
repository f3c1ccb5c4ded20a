-- The newest code of each address, whether or not the address has an account.
CREATE TABLE email_codes (
    address_sha256 BYTEA  NOT NULL PRIMARY KEY,
    id             UUID   NOT NULL,
    -- The six digits, encrypted. A hash of so few would hide nothing.
    sealed         BYTEA  NOT NULL,
    tries          BIGINT NOT NULL,
    expires_at     BIGINT NOT NULL
);
