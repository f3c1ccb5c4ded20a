//! Verifies the tokens that a provider signs.

use aws_lc_rs::constant_time::verify_slices_are_equal;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use jsonwebtoken::{Algorithm, AlgorithmFamily, DecodingKey, Header, Validation};
use orgward_core::time::{Duration, Timestamp};
use orgward_platform::message;
use orgward_platform::message::Message;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{ANY_DIRECTORY, GOOGLE, Provider};

const SKEW: Duration = Duration::minutes(2);

const UNSIGNED: Message = message!("id-token-unsigned");
const UNSUPPORTED: Message = message!("id-token-unsupported");

/// A token's claims. A claim that is null counts as missing, and is removed.
pub type Claims = Map<String, Value>;

/// A JWK set. The keys stay unparsed here, so that an unusable key doesn't spoil the others.
#[derive(Deserialize)]
pub struct Keys {
    keys: Vec<Value>,
}

impl Provider {
    /// Follows OpenID Connect Core 1.0, section 3.1.3.7. We don't request encryption, `acr` or
    /// `auth_time`, so those checks don't apply.
    pub(super) fn verify_id_token(
        &self,
        token: &str,
        keys: &Keys,
        nonce: &str,
        now: Timestamp,
    ) -> Result<Claims, Message> {
        let claims = self.verify(token, keys)?;
        let text = |name| claims.get(name).and_then(Value::as_str);
        let time = |name| claims.get(name).and_then(seconds);
        let lacking = |claim: &str| message!("id-token-claim-unreadable", claim);
        subject(&claims).ok_or_else(|| lacking("sub"))?;
        time("iat").ok_or_else(|| lacking("iat"))?;
        let expiry = time("exp").ok_or_else(|| lacking("exp"))?;
        match claims.get("azp") {
            Some(party) if *party != self.client_id => {
                return Err(message!("id-token-other-party"));
            }
            None if audiences(&claims).iter().any(|audience| *audience != self.client_id) => {
                return Err(message!("id-token-several-audiences"));
            }
            _ => {}
        }
        if expiry <= now.minus(SKEW).seconds() {
            return Err(message!("id-token-expired"));
        }
        let is_ours =
            |theirs: &str| verify_slices_are_equal(theirs.as_bytes(), nonce.as_bytes()).is_ok();
        if !text("nonce").is_some_and(is_ours) {
            return Err(message!("id-token-other-nonce"));
        }
        Ok(claims)
    }

    /// The claims of a JWT that the provider has signed for this client.
    pub(super) fn verify(&self, token: &str, keys: &Keys) -> Result<Claims, Message> {
        // This also fails for the algorithm `none`.
        let header = jsonwebtoken::decode_header(token).map_err(|_| UNSIGNED)?;
        if !is_plain(&header) {
            return Err(UNSUPPORTED);
        }
        let key = self.key_for(&header, keys).ok_or(UNSIGNED)?;
        // Check the claims ourselves. The library would use the system clock.
        let mut rules = Validation::new(header.alg);
        (rules.validate_exp, rules.validate_aud) = (false, false);
        rules.required_spec_claims.clear();
        let verified = jsonwebtoken::decode(token, &key, &rules).map_err(|_| UNSIGNED)?;
        let claims = without_nulls(verified.claims);
        let directory = claims.get("tid").and_then(Value::as_str).unwrap_or_default();
        let in_directory = |issuer: &str| issuer.replace(ANY_DIRECTORY, directory);
        // At Microsoft's shared endpoints, a key may be for one directory only.
        let signers =
            keys.keys.iter().filter(|jwk| header.kid.as_ref().is_none_or(|id| jwk["kid"] == *id));
        let mut limits = signers.filter_map(|jwk| jwk["issuer"].as_str());
        if self.issuer.contains(ANY_DIRECTORY)
            && limits.any(|only| in_directory(only) != in_directory(&self.issuer))
        {
            return Err(message!("id-token-other-issuer"));
        }
        // Google documents that it may leave out the scheme.
        let is_theirs = |issuer: &Value| {
            *issuer == in_directory(&self.issuer)
                || (self.issuer == GOOGLE && *issuer == "accounts.google.com")
        };
        if !claims.get("iss").is_some_and(is_theirs) {
            return Err(message!("id-token-other-issuer"));
        }
        if !audiences(&claims).iter().any(|audience| *audience == self.client_id) {
            return Err(message!("id-token-other-audience"));
        }
        Ok(claims)
    }

    /// Anyone can forge a header, so it may only select among the algorithms and keys that the
    /// provider has published.
    fn key_for(&self, header: &Header, keys: &Keys) -> Option<DecodingKey> {
        if !self.discovered.id_token_signing_alg_values_supported.contains(&header.alg) {
            return None;
        }
        if header.alg.family() == AlgorithmFamily::Hmac {
            return DecodingKey::from_secret(self.client_secret.as_bytes()).ok();
        }
        let mut fitting = keys
            .keys
            .iter()
            .filter(|jwk| header.kid.as_ref().is_none_or(|id| jwk["kid"] == *id))
            .filter_map(|jwk| public_key(jwk, header.alg));
        // A provider with several keys must say which it used.
        fitting.next().filter(|_| fitting.next().is_none())
    }
}

/// Whether the header is that of a plain JWT: not another type of token, such as an access token,
/// and without nesting, encryption or critical extensions.
fn is_plain(header: &Header) -> bool {
    let kind = header.typ.as_deref().unwrap_or("jwt").to_lowercase();
    matches!(kind.strip_prefix("application/").unwrap_or(&kind), "jwt" | "jose")
        && header.cty.is_none()
        && header.crit.is_none()
        && header.enc.is_none()
}

/// The key of a JWK, if it may verify signatures of this algorithm.
fn public_key(jwk: &Value, algorithm: Algorithm) -> Option<DecodingKey> {
    let allows = |name: &str, ours: Value| jwk[name].is_null() || jwk[name] == ours;
    if !allows("use", "sig".into()) || !allows("alg", serde_json::to_value(algorithm).ok()?) {
        return None;
    }
    // Some providers pad the base64, and some put a leading zero byte before a number.
    let part = |name: &str| Some(jwk[name].as_str()?.trim_end_matches('='));
    let number = |name| {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(part(name)?).ok()?;
        Some(Vec::from_iter(bytes.into_iter().skip_while(|byte| *byte == 0)))
    };
    match (algorithm, jwk["kty"].as_str()?, jwk["crv"].as_str()) {
        (_, "RSA", _) if algorithm.family() == AlgorithmFamily::Rsa => {
            Some(DecodingKey::from_rsa_raw_components(&number("n")?, &number("e")?))
        }
        (Algorithm::ES256, "EC", Some("P-256")) | (Algorithm::ES384, "EC", Some("P-384")) => {
            DecodingKey::from_ec_components(part("x")?, part("y")?).ok()
        }
        (Algorithm::EdDSA, "OKP", Some("Ed25519")) => {
            DecodingKey::from_ed_components(part("x")?).ok()
        }
        _ => None,
    }
}

pub fn without_nulls(mut claims: Claims) -> Claims {
    claims.retain(|_, value| !value.is_null());
    claims
}

/// The provider's id for the user. Some providers write it as a number.
pub fn subject(claims: &Claims) -> Option<String> {
    match claims.get("sub")? {
        Value::String(id) if !id.is_empty() => Some(id.clone()),
        Value::Number(id) => Some(id.to_string()),
        _ => None,
    }
}

fn audiences(claims: &Claims) -> &[Value] {
    match claims.get("aud") {
        Some(Value::Array(all)) => all,
        one => one.map(std::slice::from_ref).unwrap_or_default(),
    }
}

/// A Unix time. Some providers write it as a string, or as an RFC 3339 date.
fn seconds(time: &Value) -> Option<i64> {
    match time {
        Value::String(text) => {
            text.parse().ok().or_else(|| text.parse().ok().map(Timestamp::seconds))
        }
        number => number.as_f64().map(|seconds| seconds as i64),
    }
}
