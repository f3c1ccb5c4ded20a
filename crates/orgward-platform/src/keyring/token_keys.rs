//! Adds keys that sign tokens, and loads the keys that other processes have added.

use uuid::Uuid;

use super::{ID_TOKEN_SIGNING, Keyring, TOKEN_SIGNING, add_key, stale, stored_keys};
use crate::clock::Clock;
use crate::db::{Reader, Writer};
use crate::error::Result;
use crate::tokens::TokenKind;

pub(super) fn token_kind(purpose: &str) -> Option<TokenKind> {
    match purpose {
        TOKEN_SIGNING => Some(TokenKind::Access),
        ID_TOKEN_SIGNING => Some(TokenKind::Identity),
        _ => None,
    }
}

impl Keyring {
    pub async fn refresh_token_keys(&self, conn: &Reader) -> Result<()> {
        for row in stored_keys(conn).await?.iter().filter(|row| !self.tokens.has(row.id)) {
            if let Some(kind) = token_kind(&row.purpose) {
                self.tokens.add(
                    row.id,
                    kind,
                    row.created_at,
                    &row.open(&self.signers.master).ok_or_else(stale)?,
                )?;
            }
        }
        Ok(())
    }

    /// Creates the first key for ID tokens. The caller must hold a lock against concurrent changes
    /// to the keyring.
    pub async fn ensure_id_token_key(&self, conn: &Writer, clock: &Clock) -> Result<()> {
        if !has_id_token_key(conn).await? {
            self.add_token_key(conn, ID_TOKEN_SIGNING, clock).await?;
        }
        Ok(())
    }

    /// Adds a key of each kind that is in use, and returns their ids. The caller must hold a lock
    /// against concurrent changes to the keyring.
    pub async fn rotate_token_keys(&self, conn: &Writer, clock: &Clock) -> Result<Vec<Uuid>> {
        let mut ids = vec![self.add_token_key(conn, TOKEN_SIGNING, clock).await?];
        if has_id_token_key(conn).await? {
            ids.push(self.add_token_key(conn, ID_TOKEN_SIGNING, clock).await?);
        }
        Ok(ids)
    }

    async fn add_token_key(&self, conn: &Writer, purpose: &str, clock: &Clock) -> Result<Uuid> {
        Ok(add_key(conn, &self.signers.master, purpose, clock).await?.0)
    }
}

async fn has_id_token_key(conn: &Reader) -> Result<bool> {
    Ok(stored_keys(conn).await?.iter().any(|row| row.purpose == ID_TOKEN_SIGNING))
}
