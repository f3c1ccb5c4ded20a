//! Signed tokens, and the public keys that verify them.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use jsonwebtoken::jwk::{Jwk, JwkSet, PublicKeyUse};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use orgward_core::ids::{SessionId, UserId};
use orgward_core::time::{Duration, Timestamp};
use parking_lot::RwLock;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::error::{Error, Result};
use super::secret::Secret;

/// The audience of the token in the pages' cookie. It keeps that token from being used as an access
/// token.
pub const PAGES: &str = "orgward:pages";
/// A new key is published this long before it signs, so that every node and app has it by then.
const PUBLISHED_AHEAD: Duration = Duration::minutes(10);
/// How long a replaced key still verifies tokens, which is longer than any token lasts.
const RETIRED_AFTER: Duration = Duration::days(31);

#[derive(Serialize)]
pub struct Claims {
    pub iss: String,
    pub sub: UserId,
    pub sid: SessionId,
    /// `None` in an access token.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aud: Option<String>,
    pub iat: i64,
    pub exp: i64,
    pub email: String,
    pub email_verified: bool,
    pub amr: Vec<&'static str>,
}

/// The claims that are read back from a token that Orgward signed.
#[derive(Deserialize)]
pub struct Signed {
    pub sub: UserId,
    pub sid: SessionId,
    pub aud: Option<String>,
    pub exp: i64,
}

/// Each kind of token has its own keys, so that one kind can't be used as the other.
#[derive(Clone, Copy, PartialEq)]
pub enum TokenKind {
    Access,
    /// An ID token. It uses RS256, the only algorithm that every OpenID Connect library must
    /// support.
    Identity,
}

impl TokenKind {
    fn algorithm(self) -> Algorithm {
        match self {
            TokenKind::Access => Algorithm::ES256,
            TokenKind::Identity => Algorithm::RS256,
        }
    }

    /// A private key in PKCS #8.
    pub fn generate_key(self) -> Result<Vec<u8>> {
        let pkcs8 = match self {
            TokenKind::Access => EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING)
                .and_then(|pair| Ok(pair.to_pkcs8v1()?.as_ref().to_vec())),
            TokenKind::Identity => rsa::KeyPair::generate(rsa::KeySize::Rsa2048)
                .and_then(|pair| Ok(pair.as_der()?.as_ref().to_vec())),
        };
        pkcs8.map_err(Error::internal)
    }
}

struct TokenKey {
    id: Uuid,
    kind: TokenKind,
    signs_from: Timestamp,
    private: EncodingKey,
    public: DecodingKey,
    jwk: Jwk,
}

impl TokenKey {
    fn is_retired(&self, all: &[TokenKey], now: Timestamp) -> bool {
        let mut newer =
            all.iter().filter(|key| key.kind == self.kind && key.signs_from > self.signs_from);
        newer.any(|key| key.signs_from.plus(RETIRED_AFTER) <= now)
    }
}

/// The keys that sign tokens, oldest first.
#[derive(Default)]
pub struct TokenKeys(RwLock<Vec<TokenKey>>);

impl TokenKeys {
    pub(super) fn has(&self, id: Uuid) -> bool {
        self.0.read().iter().any(|key| key.id == id)
    }

    pub(super) fn add(
        &self,
        id: Uuid,
        kind: TokenKind,
        created_at: Timestamp,
        pkcs8: &[u8],
    ) -> Result<()> {
        let private = match kind {
            TokenKind::Access => EncodingKey::from_ec_der(pkcs8),
            TokenKind::Identity => EncodingKey::from_rsa_der(
                pkcs8::PrivateKeyInfo::try_from(pkcs8).map_err(Error::internal)?.private_key,
            ),
        };
        let mut jwk =
            Jwk::from_encoding_key(&private, kind.algorithm()).map_err(Error::internal)?;
        jwk.common.key_id = Some(id.to_string());
        jwk.common.public_key_use = Some(PublicKeyUse::Signature);
        let public = DecodingKey::from_jwk(&jwk).map_err(Error::internal)?;
        let mut keys = self.0.write();
        if keys.iter().all(|key| key.id != id) {
            keys.push(TokenKey {
                id,
                kind,
                signs_from: created_at.plus(PUBLISHED_AHEAD),
                private,
                public,
                jwk,
            });
        }
        Ok(())
    }

    pub fn sign(&self, kind: TokenKind, claims: &impl Serialize, now: Timestamp) -> Result<Secret> {
        let keys = self.0.read();
        let of_kind = || keys.iter().filter(|key| key.kind == kind);
        let key = of_kind().rfind(|key| key.signs_from <= now).or(of_kind().next());
        let key = key.ok_or_else(|| Error::internal("the keyring lacks a token key"))?;
        let header = Header { kid: key.jwk.common.key_id.clone(), ..Header::new(kind.algorithm()) };
        jsonwebtoken::encode(&header, claims, &key.private)
            .map(Secret::from)
            .map_err(Error::internal)
    }

    /// Returns the claims if Orgward signed the token. The caller checks the audience and the
    /// expiry.
    pub fn verify<T: DeserializeOwned>(
        &self,
        kind: TokenKind,
        token: &str,
        now: Timestamp,
    ) -> Option<T> {
        let (id, keys) = (jsonwebtoken::decode_header(token).ok()?.kid, self.0.read());
        let key = keys.iter().find(|key| key.kind == kind && key.jwk.common.key_id == id);
        let key = key.filter(|key| !key.is_retired(&keys, now))?;
        let mut rules = Validation::new(kind.algorithm());
        (rules.validate_exp, rules.validate_aud) = (false, false);
        Some(jsonwebtoken::decode(token, &key.public, &rules).ok()?.claims)
    }

    pub fn public(&self, now: Timestamp) -> JwkSet {
        let keys = self.0.read();
        JwkSet {
            keys: keys
                .iter()
                .filter(|key| !key.is_retired(&keys, now))
                .map(|key| key.jwk.clone())
                .collect(),
        }
    }
}
