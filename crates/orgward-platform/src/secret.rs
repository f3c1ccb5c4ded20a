//! Random values, and secrets that can't be printed by accident.

use std::fmt;

use orgward_core::chain::Digest;
use serde::Deserialize;

use super::error::{Error, Result};

/// Bytes from the operating system's generator.
pub fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(Error::internal)?;
    Ok(bytes)
}

/// A secret string, such as a password or a token.
#[derive(Clone, Deserialize, utoipa::ToSchema)]
#[serde(transparent)]
pub struct Secret(String);

impl Secret {
    /// Generates a key: `<prefix>_` followed by 256 random bits in hex.
    pub fn generate(prefix: &str) -> Result<Secret> {
        Ok(Secret(format!("{prefix}_{}", hex::encode(random::<32>()?))))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn hash(&self) -> Digest {
        Digest::of(&self.0)
    }

    /// Enough of a generated key for a person to recognize it: its prefix and last four digits.
    pub fn hint(&self) -> String {
        let (prefix, token) = self.0.rsplit_once('_').unwrap_or_default();
        format!("{prefix}_...{}", token.get(60..).unwrap_or_default())
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Secret {
        Secret(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

/// For `#[serde(serialize_with)]`, in the one response that is meant to show a secret.
pub fn reveal<S: serde::Serializer>(secret: &Secret, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(secret.expose())
}
