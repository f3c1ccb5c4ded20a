//! Clerk exports one CSV file, in which each row names the algorithm of its hash.

use base64::prelude::{BASE64_STANDARD, Engine};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::passwords::FirebaseParameters;

use super::{Kind, Layout, USERS, Vendor};
use crate::features::import::file::columns::Column;
use crate::features::import::file::options::ReadOptions;
use crate::features::import::file::row::{Row, about_field};

const VERIFIED: Column = Column::Other("verified_email_addresses");
const HASHER: Column = Column::Credential("password_hasher");

pub const VENDOR: Vendor = Vendor {
    id: "clerk",
    name: "Clerk",
    kind: Kind::Accounts,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has(&["primaryemailaddress"])
                && sample.has_any(&["verifiedemailaddresses", "passwordhasher"])
        },
        columns: &[
            (Column::Email, &["primaryemailaddress"]),
            (Column::ExternalId, &["id"]),
            (Column::Totp, &["totpsecret"]),
            (Column::Disabled, &["banned"]),
            (VERIFIED, &["verifiedemailaddresses"]),
            (HASHER, &["passwordhasher"]),
        ],
        prepare,
        ..USERS
    }],
};

fn prepare(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    if row.has(VERIFIED) {
        let email = row.get(Column::Email).unwrap_or_default().to_lowercase();
        let verified = row.get(VERIFIED).unwrap_or_default().to_lowercase();
        row.fill(
            Column::Verified,
            verified.split(['|', ',', ';', ' ']).any(|other| other == email),
        );
    }
    if let Some((hasher, digest)) = row.get(HASHER).zip(row.get(Column::PasswordHash)) {
        let hash =
            usual_form(&hasher.to_lowercase(), digest).map_err(about_field("password_digest"))?;
        row.set(Column::PasswordHash, hash);
    }
    Ok(())
}

/// Clerk's `pbkdf2_sha256` looks like Django's, but its salt is in base64.
fn usual_form(hasher: &str, digest: &str) -> Result<String, Message> {
    let damaged = || message!("hash-unknown");
    let from_hex =
        |text| hex::decode(text).map(|bytes| BASE64_STANDARD.encode(bytes)).map_err(|_| damaged());
    let number = |text: &str| text.parse().map_err(|_| damaged());
    match (hasher, &digest.split('$').collect::<Vec<_>>()[..]) {
        (
            "bcrypt" | "argon2i" | "argon2id" | "pbkdf2_sha256_django" | "bcrypt_sha256_django",
            _,
        ) => Ok(digest.to_owned()),
        ("pbkdf2_sha256", [_, iterations, salt, key]) => {
            Ok(format!("$pbkdf2-sha256$i={iterations}${salt}${key}"))
        }
        // Versions of Clerk's documentation differ on whether a salt in hex is decoded.
        ("pbkdf2_sha1", [_, iterations, salt, key]) if hex::decode(salt).is_err() => {
            let salt = BASE64_STANDARD.encode(salt);
            Ok(format!("$pbkdf2-sha1$i={iterations}${salt}${}", from_hex(key)?))
        }
        ("pbkdf2_sha1", [_, iterations, salt, key, _length]) => {
            Ok(format!("$pbkdf2-sha1$i={iterations}${}${}", from_hex(salt)?, from_hex(key)?))
        }
        ("scrypt_firebase", [hash, salt, signer_key, separator, rounds, mem_cost]) => {
            FirebaseParameters::new(signer_key, separator, number(rounds)?, number(mem_cost)?)?
                .hash(salt, hash)
        }
        ("scrypt_werkzeug", [.., method, salt, key]) => {
            match method.split(':').collect::<Vec<_>>()[..] {
                ["scrypt", n, r, p] => Ok(format!("scrypt${n}${salt}${r}${p}${}", from_hex(key)?)),
                _ => Err(damaged()),
            }
        }
        ("pbkdf2_sha256" | "pbkdf2_sha1" | "scrypt_firebase" | "scrypt_werkzeug", _) => {
            Err(damaged())
        }
        // If the cells have shifted, this one may hold a secret.
        _ if hasher.len() > 15 => Err(damaged()),
        _ => Err(message!("import-hasher-unknown", hasher)),
    }
}
