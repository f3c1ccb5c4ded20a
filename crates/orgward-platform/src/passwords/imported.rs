//! The password hashes that other systems make. Parsing one also bounds its cost, because anyone
//! can make the server verify it.

use std::num::NonZeroU32;

use argon2::{Params, PasswordHash, PasswordVerifier};
use aws_lc_rs::cipher::{AES_256, DecryptingKey, DecryptionContext, UnboundCipherKey};
use aws_lc_rs::constant_time::verify_slices_are_equal;
use aws_lc_rs::pbkdf2;
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use sha2::{Digest, Sha256};

use super::argon::ReusingArgon2;
use crate::message;
use crate::message::Message;

const MAX_HASH_BYTES: usize = 1024;
const MAX_MEMORY: u64 = 128 << 20;
const MAX_BCRYPT_COST: u32 = 14;
const MAX_ARGON2_PASSES: u32 = 10;
/// Iterations times the blocks of output. Keycloak's default for SHA-1 comes to 5.2 million.
const MAX_PBKDF2_ROUNDS: u64 = 6_000_000;
/// Memory times the parallelism, which is computed in sequence.
const MAX_SCRYPT_WORK: u64 = 4 * MAX_MEMORY;
/// A shorter key was cut off, and wrong passwords could match it.
const KEY_BYTES: std::ops::RangeInclusive<usize> = 16..=128;

pub(super) enum Hash<'a> {
    Bcrypt(&'a str),
    /// Django's bcrypt of the password's SHA-256 in hex.
    BcryptSha256(&'a str),
    Argon2(Box<PasswordHash>),
    Pbkdf2 {
        digest: pbkdf2::Algorithm,
        iterations: NonZeroU32,
        salt: Vec<u8>,
        key: Vec<u8>,
    },
    Scrypt {
        cost: scrypt::Params,
        salt: Vec<u8>,
        key: Vec<u8>,
    },
    /// Firebase encrypts a signer key with AES-256-CTR, under a key that scrypt derives.
    Firebase {
        cost: scrypt::Params,
        salt: Vec<u8>,
        signer_key: Vec<u8>,
        encrypted: Vec<u8>,
    },
}

type Parsed<T> = Result<T, Message>;

impl Hash<'_> {
    pub(super) fn parse(text: &str) -> Parsed<Hash<'_>> {
        require(text.len() <= MAX_HASH_BYTES, unknown)?;
        let after = |prefix: &str| &text[prefix.len()..];
        match text.split('$').collect::<Vec<_>>()[..] {
            ["", "2a" | "2b" | "2x" | "2y", ..] => bcrypt_of(text).map(Hash::Bcrypt),
            ["bcrypt", "", ..] => bcrypt_of(after("bcrypt$")).map(Hash::Bcrypt),
            ["bcrypt_sha256", "", ..] => bcrypt_of(after("bcrypt_sha256$")).map(Hash::BcryptSha256),
            ["", "argon2id" | "argon2i" | "argon2d", ..] => argon2_of(text),
            ["argon2", "argon2id" | "argon2i" | "argon2d", ..] => argon2_of(after("argon2")),
            ["pbkdf2_sha1", iterations, salt, key] => {
                pbkdf2_of("sha1", iterations, salt.into(), key_of(key, Some(20))?)
            }
            ["pbkdf2_sha256", iterations, salt, key] => {
                pbkdf2_of("sha256", iterations, salt.into(), key_of(key, Some(32))?)
            }
            ["", name, iterations, salt, key] if name.starts_with("pbkdf2-") => pbkdf2_of(
                &name["pbkdf2-".len()..],
                iterations.strip_prefix("i=").ok_or_else(unknown)?,
                from_base64(salt).ok_or_else(unknown)?,
                key_of(key, None)?,
            ),
            ["scrypt", n, salt, r, p, key] => {
                let n = number(n)?;
                require(n.is_power_of_two(), unknown)?;
                let cost = scrypt_cost(n.ilog2(), number(r)?, number(p)?)?;
                Ok(Hash::Scrypt { cost, salt: salt.into(), key: key_of(key, Some(64))? })
            }
            ["", "fbscrypt", parameters, salt, encrypted] => {
                firebase_of(parameters, salt, encrypted)
            }
            [salt_and_key] => better_auth_of(salt_and_key),
            _ => Err(unknown()),
        }
    }

    pub(super) fn matches(&self, password: &str) -> bool {
        let password = password.as_bytes();
        match self {
            Hash::Bcrypt(hash) => bcrypt::verify(password, hash).unwrap_or(false),
            Hash::BcryptSha256(hash) => {
                bcrypt::verify(hex::encode(Sha256::digest(password)), hash).unwrap_or(false)
            }
            Hash::Argon2(hash) => ReusingArgon2.verify_password(password, &**hash).is_ok(),
            Hash::Pbkdf2 { digest, iterations, salt, key } => {
                pbkdf2::verify(*digest, *iterations, salt, password, key).is_ok()
            }
            Hash::Scrypt { cost, salt, key } => {
                let mut derived = vec![0; key.len()];
                scrypt::scrypt(password, salt, cost, &mut derived).is_ok()
                    && verify_slices_are_equal(&derived, key).is_ok()
            }
            Hash::Firebase { cost, salt, signer_key, encrypted } => {
                let (mut derived, mut text) = ([0; 32], encrypted.clone());
                let counter = DecryptionContext::Iv128([0; 16].into());
                scrypt::scrypt(password, salt, cost, &mut derived).is_ok()
                    && UnboundCipherKey::new(&AES_256, &derived)
                        .and_then(DecryptingKey::ctr)
                        .and_then(|key| key.decrypt(&mut text, counter))
                        .and_then(|plain| verify_slices_are_equal(plain, signer_key))
                        .is_ok()
            }
        }
    }
}

/// Decodes either alphabet of base64, with or without padding.
pub fn from_base64(text: &str) -> Option<Vec<u8>> {
    let standard = text.trim_end_matches('=').replace('-', "+").replace('_', "/");
    BASE64_STANDARD_NO_PAD.decode(standard).ok()
}

fn unknown() -> Message {
    message!("hash-unknown")
}

fn too_costly() -> Message {
    message!("hash-too-costly")
}

fn require(holds: bool, problem: fn() -> Message) -> Parsed<()> {
    if holds { Ok(()) } else { Err(problem()) }
}

fn number(text: &str) -> Parsed<u32> {
    text.parse().map_err(|_| unknown())
}

fn key_of(text: &str, length: Option<usize>) -> Parsed<Vec<u8>> {
    let fits = |key: &Vec<u8>| length.map_or(KEY_BYTES.contains(&key.len()), |n| n == key.len());
    from_base64(text).filter(fits).ok_or_else(unknown)
}

fn bcrypt_of(text: &str) -> Parsed<&str> {
    let parts: bcrypt::HashParts = text.parse().map_err(|_| unknown())?;
    require((4..=MAX_BCRYPT_COST).contains(&parts.get_cost()), too_costly).map(|()| text)
}

fn argon2_of(text: &str) -> Parsed<Hash<'static>> {
    let hash = PasswordHash::new(text).ok().filter(|hash| hash.hash.is_some());
    let hash = hash.ok_or_else(unknown)?;
    let cost = Params::try_from(&hash).map_err(|_| unknown())?;
    let memory = u64::from(cost.m_cost()) << 10;
    require(memory <= MAX_MEMORY && cost.t_cost() <= MAX_ARGON2_PASSES, too_costly)?;
    Ok(Hash::Argon2(Box::new(hash)))
}

fn pbkdf2_of(digest: &str, iterations: &str, salt: Vec<u8>, key: Vec<u8>) -> Parsed<Hash<'static>> {
    // A round of SHA-512 takes about as long as four of the others.
    let (digest, block_bytes, weight) = match digest {
        "sha1" => (pbkdf2::PBKDF2_HMAC_SHA1, 20, 1),
        "sha256" => (pbkdf2::PBKDF2_HMAC_SHA256, 32, 1),
        "sha512" => (pbkdf2::PBKDF2_HMAC_SHA512, 64, 4),
        _ => return Err(unknown()),
    };
    let iterations = NonZeroU32::new(number(iterations)?).ok_or_else(unknown)?;
    let rounds = u64::from(iterations.get()) * key.len().div_ceil(block_bytes) as u64 * weight;
    require(rounds <= MAX_PBKDF2_ROUNDS, too_costly)?;
    Ok(Hash::Pbkdf2 { digest, iterations, salt, key })
}

pub(super) fn scrypt_cost(log_n: u32, r: u32, p: u32) -> Parsed<scrypt::Params> {
    require(log_n > 0 && r > 0 && p > 0, unknown)?;
    require(log_n <= 20 && r <= 32 && p <= 16, too_costly)?;
    let memory = (128 * u64::from(r)) << log_n;
    require(memory <= MAX_MEMORY && memory * u64::from(p) <= MAX_SCRYPT_WORK, too_costly)?;
    scrypt::Params::new(log_n as u8, r, p).map_err(|_| unknown())
}

/// Parses Supabase's spelling of a Firebase hash, in which `n` is the logarithm of the cost.
fn firebase_of(parameters: &str, salt: &str, encrypted: &str) -> Parsed<Hash<'static>> {
    let given = |name| {
        let mut pairs = parameters.split(',').filter_map(|pair| pair.split_once('='));
        pairs.find(|(key, _)| *key == name).map(|(_, value)| value).ok_or_else(unknown)
    };
    require(given("v")? == "1", unknown)?;
    let cost = scrypt_cost(number(given("n")?)?, number(given("r")?)?, number(given("p")?)?)?;
    let signer_key = key_of(given("sk")?, None)?;
    let encrypted = key_of(encrypted, Some(signer_key.len()))?;
    let salt = from_base64(salt).zip(from_base64(given("ss").unwrap_or_default()));
    let salt = salt.map(|(salt, separator)| [salt, separator].concat()).ok_or_else(unknown)?;
    Ok(Hash::Firebase { cost, salt, signer_key, encrypted })
}

/// Parses `salt:key`. The salt is the hex text itself, not the bytes that it spells.
fn better_auth_of(text: &str) -> Parsed<Hash<'static>> {
    let (salt, key) = text.split_once(':').ok_or_else(unknown)?;
    require(salt.len() == 32 && key.len() == 128 && hex::decode(salt).is_ok(), unknown)?;
    let key = hex::decode(key).map_err(|_| unknown())?;
    Ok(Hash::Scrypt { cost: scrypt_cost(14, 16, 1)?, salt: salt.into(), key })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problem(text: &str) -> Option<&'static str> {
        Hash::parse(text).err().map(|message| message.key)
    }

    fn base64(hex: &str) -> String {
        BASE64_STANDARD_NO_PAD.encode(hex::decode(hex).unwrap())
    }

    #[test]
    fn the_vectors_of_rfc_6070_and_rfc_7914_match() {
        let sha1 = base64("4b007901b765489abead49d926f721d065a429c1");
        let scrypt = base64(
            "fdbabe1c9d3472007856e7190d01e9fe7c6ad7cbc8237830e77376634b373162\
             2eaf30d92e22a3886ff109279d9830dac727afb94a83ee6d8360cbdfa2cc0640",
        );
        for text in [
            format!("pbkdf2_sha1$4096$salt${sha1}"),
            format!("$pbkdf2-sha1$i=4096$c2FsdA${sha1}"),
            format!("scrypt$1024$NaCl$8$16${scrypt}"),
        ] {
            let hash = Hash::parse(&text).unwrap();
            assert!(hash.matches("password") && !hash.matches("Password"), "{text}");
        }
    }

    #[test]
    fn a_hash_is_accepted_up_to_its_limit_of_time_and_memory() {
        let [key32, key64] = [32, 64].map(|bytes| base64(&"00".repeat(bytes)));
        let bcrypt = "abcdefghijklmnopqrstuuSAsUoQwlCSdhaeCoLQiGa0NGLxZqQbS";
        for (pattern, most, too_much) in [
            (format!("bcrypt_sha256$$2b$#${bcrypt}"), "14", "15"),
            (format!("argon2$argon2id$v=19$m=#,t=2,p=8$c2FsdHNhbHQ${key32}"), "131072", "131073"),
            (format!("$argon2i$v=19$m=64,t=#,p=1$c2FsdHNhbHQ${key32}"), "10", "11"),
            (format!("pbkdf2_sha256$#$salt${key32}"), "6000000", "6000001"),
            (format!("$pbkdf2-sha1$i=#$c2FsdA${key64}"), "1500000", "1500001"),
            (format!("$pbkdf2-sha512$i=#$c2FsdA${key64}"), "1500000", "1500001"),
            (format!("scrypt$#$salt$8$1${key64}"), "131072", "262144"),
            (format!("scrypt$131072$salt$8$#${key64}"), "4", "5"),
            (format!("scrypt$2$salt$#$1${key64}"), "32", "4000000000"),
            (format!("$fbscrypt$v=1,n=#,r=8,p=1,ss=Bw==,sk={key64}$c2FsdA${key64}"), "17", "64"),
        ] {
            assert_eq!(problem(&pattern.replace('#', most)), None, "{pattern}");
            assert_eq!(problem(&pattern.replace('#', too_much)), Some("hash-too-costly"));
        }
    }

    #[test]
    fn a_hash_that_is_cut_off_or_weak_is_unknown() {
        for text in [
            "pbkdf2_sha256$1000$salt$",
            "pbkdf2_sha256$1000$salt$AAAAAAAAAAAAAAAAAAAAAAAA",
            "$pbkdf2-sha256$i=1000$c2FsdA$AAAA",
            "$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk=$c2FsdA$",
            "md5$salt$5f4dcc3b5aa765d61d8327deb882cf99",
            "00:00",
        ] {
            assert_eq!(problem(text), Some("hash-unknown"), "{text}");
        }
    }
}
