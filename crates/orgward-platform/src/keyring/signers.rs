//! The keys that sign the heads of audit chains. A running server picks up new keys.

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use orgward_core::chain::{Digest, FORMAT, Head, HeadType, PublicKey, PublicKeys, SignedHead};
use orgward_core::ids::ChainId;
use orgward_core::time::Timestamp;
use parking_lot::RwLock;
use quick_cache::sync::Cache;
use uuid::Uuid;

use super::{AUDIT_SIGNING, MasterKey, add_key, newest, stale, stored_keys};
use crate::clock::Clock;
use crate::db::{Reader, Writer, params};
use crate::error::{Error, Result};

const MAX_OWN_HEADS: usize = 4096;

pub struct Signers {
    pub(super) master: MasterKey,
    /// Oldest first.
    keys: RwLock<Vec<(Uuid, Ed25519KeyPair)>>,
    /// For each busy chain, the last head that this process signed. It needs no verification.
    own_heads: Cache<ChainId, SignedHead>,
}

pub(super) fn key_pair(seed: &[u8]) -> Result<Ed25519KeyPair> {
    Ed25519KeyPair::from_seed_unchecked(seed).map_err(Error::internal)
}

impl Signers {
    /// A subquery that counts the signing keys. Select it along with a head, and pass the result to
    /// [`catch_up`](Self::catch_up).
    pub const COUNT: &str = "(SELECT COUNT(*) FROM keyring WHERE purpose = 'audit_signing')";

    pub(super) fn new(master: MasterKey, keys: Vec<(Uuid, Ed25519KeyPair)>) -> Signers {
        Signers { master, keys: RwLock::new(keys), own_heads: Cache::new(MAX_OWN_HEADS) }
    }

    /// Loads the new signing keys, if the database holds more than this node has loaded.
    pub async fn catch_up(&self, conn: &Reader, stored: u32) -> Result<()> {
        if stored as usize <= self.keys.read().len() {
            return Ok(());
        }
        let rows = stored_keys(conn).await?;
        let mut keys = self.keys.write();
        for row in rows.iter().filter(|row| row.purpose == AUDIT_SIGNING) {
            if keys.iter().all(|(id, _)| *id != row.id) {
                keys.push((row.id, key_pair(&row.open(&self.master).ok_or_else(stale)?)?));
            }
        }
        Ok(())
    }

    pub async fn refresh(&self, conn: &Reader) -> Result<()> {
        self.catch_up(conn, conn.one(&format!("SELECT {}", Signers::COUNT), params![]).await?).await
    }

    /// Stores a new key, which signs from the next transaction on.
    pub async fn add(&self, conn: &Writer, clock: &Clock) -> Result<PublicKey> {
        let (id, public_key) = add_key(conn, &self.master, AUDIT_SIGNING, clock).await?;
        Ok(PublicKey::new(id, &public_key.unwrap_or_default()))
    }

    pub fn sign(
        &self,
        chain: ChainId,
        seq: i64,
        hash: Digest,
        signed_at: Timestamp,
    ) -> Result<SignedHead> {
        let keys = self.keys.read();
        let (key_id, key) = newest(&keys)?;
        let head =
            Head { kind: HeadType::Head, v: FORMAT, chain, seq, hash, signed_at, key_id: *key_id };
        let signature = key.sign(&head.message());
        let signed = head.signed(signature.as_ref());
        self.own_heads.insert(chain, signed.clone());
        Ok(signed)
    }

    pub fn is_valid(&self, signed: &SignedHead) -> bool {
        self.own_heads.get(&signed.head.chain).is_some_and(|own| own == *signed)
            || self.public_keys().check(signed).is_ok()
    }

    /// Signs a valid head again if an older key signed it. Any other head is returned unchanged.
    pub fn renew(&self, signed: SignedHead, now: Timestamp) -> Result<SignedHead> {
        let is_old = newest(&self.keys.read())?.0 != signed.head.key_id;
        match is_old && self.is_valid(&signed) {
            true => self.sign(signed.head.chain, signed.head.seq, signed.head.hash, now),
            false => Ok(signed),
        }
    }

    /// Derives the public keys from the private keys. The `public_key` column isn't trusted, since
    /// anyone with access to the database could write to it.
    pub fn public_keys(&self) -> PublicKeys {
        let keys = self.keys.read();
        let public = keys.iter().map(|(id, pair)| PublicKey::new(*id, pair.public_key().as_ref()));
        PublicKeys { keys: public.collect() }
    }
}
