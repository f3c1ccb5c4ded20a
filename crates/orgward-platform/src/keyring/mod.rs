//! The installation's keys. The master key encrypts only these keys, which do all other encryption
//! and signing. Rotating the master key therefore touches no other data.

pub mod context;
mod signers;
mod token_keys;

use std::sync::Arc;

use anyhow::{Context, anyhow};
use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::signature::KeyPair;
use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_core::time::Timestamp;
use uuid::Uuid;

pub use self::signers::Signers;
use self::signers::key_pair;
use self::token_keys::token_kind;
use super::clock::Clock;
use super::db::{Reader, from_row, params};
use super::error::{Error, Result};
use super::secret::{Secret, random};
use super::tokens::TokenKeys;
use crate::db::Writer;
use crate::message;

const ENCRYPTION: &str = "data_encryption";
const AUDIT_SIGNING: &str = "audit_signing";
const TOKEN_SIGNING: &str = "token_signing_es256";
/// Created with the first OIDC client, since generating an RSA key is slow.
const ID_TOKEN_SIGNING: &str = "id_token_signing_rs256";
const PURPOSES: [&str; 3] = [ENCRYPTION, AUDIT_SIGNING, TOKEN_SIGNING];

/// AES-256-GCM with random nonces. `context` binds a value to the place where it is stored.
struct Cipher(RandomizedNonceKey);

impl Cipher {
    fn new(key: &[u8]) -> Result<Cipher> {
        RandomizedNonceKey::new(&AES_256_GCM, key).map(Cipher).map_err(Error::internal)
    }

    fn seal(&self, context: &str, mut value: Vec<u8>) -> Result<Vec<u8>> {
        let nonce = self.0.seal_in_place_append_tag(Aad::from(context), &mut value);
        Ok([nonce.map_err(Error::internal)?.as_ref(), &value[..]].concat())
    }

    fn open(&self, context: &str, sealed: &[u8]) -> Option<Vec<u8>> {
        let (nonce, rest) = sealed.split_first_chunk::<NONCE_LEN>()?;
        let mut buffer = rest.to_vec();
        let value = self.0.open_in_place(Nonce::from(nonce), Aad::from(context), &mut buffer);
        value.ok().map(|value| value.to_vec())
    }
}

/// A key that is derived from a secret that a client holds. The server keeps neither, so not even
/// the master key opens what it has sealed.
pub struct DerivedKey(Cipher);

impl DerivedKey {
    /// `secret` must contain at least 128 random bits.
    pub fn new(secret: &[u8]) -> Result<DerivedKey> {
        use aws_lc_rs::hkdf::{HKDF_SHA256, Salt};
        let mut key = [0; 32];
        let extracted = Salt::new(HKDF_SHA256, b"orgward/derived").extract(secret);
        let expanded = extracted.expand(&[], HKDF_SHA256).map_err(Error::internal)?;
        expanded.fill(&mut key).map_err(Error::internal)?;
        Cipher::new(&key).map(DerivedKey)
    }

    pub fn seal(&self, value: Vec<u8>) -> Result<Vec<u8>> {
        self.0.seal("", value)
    }

    pub fn open(&self, sealed: &[u8]) -> Option<Vec<u8>> {
        self.0.open("", sealed)
    }
}

/// The key that encrypts the keyring. It is never stored in the database.
#[derive(Clone)]
pub struct MasterKey(Arc<Cipher>);

impl MasterKey {
    pub fn generate() -> Result<Secret> {
        Ok(BASE64_STANDARD.encode(random::<32>()?).into())
    }

    pub fn parse(text: &str) -> anyhow::Result<MasterKey> {
        let bytes = BASE64_STANDARD.decode(text.trim()).ok().filter(|bytes| bytes.len() == 32);
        let expected = "a master key is 32 bytes in base64, as from `openssl rand -base64 32`";
        Ok(MasterKey(Arc::new(Cipher::new(&bytes.context(expected)?)?)))
    }
}

/// The keys of each purpose, oldest first.
pub struct Keyring {
    ciphers: Vec<(Uuid, Cipher)>,
    pub signers: Signers,
    pub tokens: TokenKeys,
}

impl Keyring {
    pub async fn exists(conn: &Reader) -> Result<bool> {
        conn.exists("SELECT 1 FROM keyring LIMIT 1", params![]).await
    }

    /// The purposes that have no key yet: all in a new installation, and some after an upgrade.
    pub async fn missing(conn: &Reader) -> Result<Vec<&'static str>> {
        let present: Vec<String> = conn.all("SELECT purpose FROM keyring", params![]).await?;
        Ok(PURPOSES
            .into_iter()
            .filter(|purpose| !present.iter().any(|has| has == purpose))
            .collect())
    }

    /// Creates the missing keys, unless the master key is wrong. The caller must hold a lock
    /// against concurrent changes to the keyring.
    pub async fn complete(conn: &Writer, master: &MasterKey, clock: &Clock) -> Result<()> {
        if Keyring::load(conn, master).await.is_err() {
            return Ok(());
        }
        for purpose in Keyring::missing(conn).await? {
            add_key(conn, master, purpose, clock).await?;
        }
        Ok(())
    }

    pub async fn load(conn: &Reader, master: &MasterKey) -> anyhow::Result<Keyring> {
        let (mut ciphers, mut signers, tokens) = (Vec::new(), Vec::new(), TokenKeys::default());
        for row in stored_keys(conn).await? {
            let key = row.open(master).ok_or_else(|| {
                anyhow!("this database was encrypted with a different master key")
            })?;
            match row.purpose.as_str() {
                ENCRYPTION => ciphers.push((row.id, Cipher::new(&key)?)),
                AUDIT_SIGNING => signers.push((row.id, key_pair(&key)?)),
                other => token_kind(other)
                    .map_or(Ok(()), |kind| tokens.add(row.id, kind, row.created_at, &key))?,
            }
        }
        Ok(Keyring { ciphers, signers: Signers::new(master.clone(), signers), tokens })
    }

    /// The installation's id. It never changes, and only those who can read the database know it.
    pub fn installation(&self) -> Uuid {
        self.ciphers.first().map(|(id, _)| *id).unwrap_or_default()
    }

    /// Whether another process has rotated the master key since this process read it.
    pub async fn is_master_stale(&self, conn: &Reader) -> Result<bool> {
        is_stale(conn, &self.signers.master).await
    }

    /// Re-encrypts every key with another master key. The caller must hold a lock against
    /// concurrent changes to the keyring.
    pub async fn reseal(&self, conn: &Writer, to: &MasterKey) -> Result<()> {
        for row in stored_keys(conn).await? {
            let key = row
                .open(&self.signers.master)
                .ok_or_else(|| Error::internal("the master key has changed meanwhile"))?;
            let sealed = to.0.seal(&context::key(&row.purpose, row.id), key)?;
            conn.execute("UPDATE keyring SET sealed = $2 WHERE id = $1", params![row.id, sealed])
                .await?;
        }
        Ok(())
    }

    /// Encrypts a value. The result is the key's id, the nonce, the ciphertext and the tag.
    pub fn seal(&self, context: &str, value: Vec<u8>) -> Result<Vec<u8>> {
        let (id, cipher) = newest(&self.ciphers)?;
        Ok([id.as_bytes(), &cipher.seal(context, value)?[..]].concat())
    }

    pub fn open(&self, context: &str, sealed: &[u8]) -> Result<Vec<u8>> {
        let value = sealed.split_first_chunk().and_then(|(id, rest)| {
            let (_, cipher) = self.ciphers.iter().find(|(known, _)| known.as_bytes() == id)?;
            cipher.open(context, rest)
        });
        value.ok_or_else(|| Error::internal(format_args!("{context} doesn't decrypt")))
    }
}

struct StoredKey {
    id: Uuid,
    purpose: String,
    sealed: Vec<u8>,
    created_at: Timestamp,
}

from_row!(StoredKey { id, purpose, sealed, created_at });

impl StoredKey {
    fn open(&self, master: &MasterKey) -> Option<Vec<u8>> {
        master.0.open(&context::key(&self.purpose, self.id), &self.sealed)
    }
}

/// Oldest first.
async fn stored_keys(conn: &Reader) -> Result<Vec<StoredKey>> {
    conn.all(
        "SELECT id, purpose, sealed, created_at FROM keyring ORDER BY created_at, id",
        params![],
    )
    .await
}

async fn is_stale(conn: &Reader, master: &MasterKey) -> Result<bool> {
    Ok(stored_keys(conn).await?.iter().any(|row| row.open(master).is_none()))
}

fn stale() -> Error {
    let message = message!("master-key-rotated");
    Error { message, ..Error::unavailable("the master key has been rotated") }
}

/// Creates and stores a key. Returns its id, and its public key if it signs audit heads.
async fn add_key(
    conn: &Writer,
    master: &MasterKey,
    purpose: &str,
    clock: &Clock,
) -> Result<(Uuid, Option<Vec<u8>>)> {
    // If the master key has been rotated meanwhile, the new key would be encrypted with the old
    // one.
    if is_stale(conn, master).await? {
        return Err(stale());
    }
    let key = match token_kind(purpose) {
        Some(kind) => kind.generate_key()?,
        None => random::<32>()?.into(),
    };
    let public_key = match purpose {
        AUDIT_SIGNING => Some(key_pair(&key)?.public_key().as_ref().to_vec()),
        _ => None,
    };
    // The newest key is the one in use, so this key must sort last even if the clock is behind.
    let after = stored_keys(conn).await?.last().map_or(0, |last| last.created_at.micros() + 1);
    let (id, created_at) = (clock.new_id(), clock.now().max(Timestamp::from_micros(after)));
    let sealed = master.0.seal(&context::key(purpose, id), key)?;
    let insert = "INSERT INTO keyring (id, purpose, sealed, public_key, created_at) VALUES ($1, $2, $3, $4, $5)";
    conn.execute(insert, params![id, purpose, sealed, public_key, created_at]).await?;
    Ok((id, public_key))
}

fn newest<T>(keys: &[T]) -> Result<&T> {
    keys.last().ok_or_else(|| Error::internal("the keyring lacks a key"))
}
