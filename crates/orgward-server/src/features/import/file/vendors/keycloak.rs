//! The JSON of `kc.sh export`, in which each credential holds more JSON inside strings.

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use orgward_platform::message;
use orgward_platform::message::Message;
use orgward_platform::passwords::from_base64;
use serde_json::Value;

use super::{Kind, Layout, USERS, Vendor};
use crate::features::import::file::columns::Column;
use crate::features::import::file::options::ReadOptions;
use crate::features::import::file::row::{Row, about_field, parse_json, text_of};

const CREDENTIALS: Column = Column::Credential("credentials");
const IDENTITIES: Column = Column::Credential("federatedIdentities");

pub const VENDOR: Vendor = Vendor {
    id: "keycloak",
    name: "Keycloak",
    kind: Kind::Accounts,
    layouts: &[Layout {
        recognizes: |sample| {
            sample.has(&["username", "enabled"])
                && sample.has_any(&["credentials", "createdtimestamp"])
        },
        columns: &[
            (Column::ExternalId, &["id"]),
            (Column::Login, &["username"]),
            (Column::Verified, &["emailverified"]),
            (Column::Bot, &["serviceaccountclientid"]),
            (CREDENTIALS, &["credentials"]),
            (IDENTITIES, &["federatedidentities"]),
        ],
        prepare,
        ..USERS
    }],
};

/// The alias of one of a realm's identity providers, and what kind of provider it is. A GitHub
/// Enterprise Server numbers its users by itself, so it doesn't count as GitHub.
pub fn provider_kind(provider: &Value) -> Option<(String, String)> {
    let is_self_hosted = provider["config"]["baseUrl"]
        .as_str()
        .is_some_and(|url| !matches!(url.trim_end_matches('/'), "" | "https://github.com"));
    let kind = if is_self_hosted { "self-hosted" } else { provider["providerId"].as_str()? };
    Some((provider["alias"].as_str()?.to_owned(), kind.to_owned()))
}

fn prepare(row: &mut Row, _: &ReadOptions) -> Result<(), Message> {
    for identity in row.list("federatedIdentities", IDENTITIES)? {
        row.link(&text_of(&identity["identityProvider"]), &text_of(&identity["userId"]));
    }
    for credential in row.list("credentials", CREDENTIALS)? {
        let inner = |key| parse_json(key, credential[key].as_str().unwrap_or_default());
        match credential["type"].as_str().unwrap_or_default() {
            "password" if row.get(Column::PasswordHash).is_some() => {
                return Err(message!("import-several-passwords"));
            }
            "password" => {
                let hash = hash(&inner("credentialData")?, &inner("secretData")?);
                row.set(Column::PasswordHash, hash.map_err(about_field("credentials"))?);
            }
            "otp" if row.get(Column::Totp).is_some() => {
                row.warnings.push(message!("import-several-totp"))
            }
            "otp" => match totp(&inner("credentialData")?, &inner("secretData")?) {
                Some(secret) => row.set(Column::Totp, secret),
                None => row.warnings.push(message!("import-second-factor-left-out")),
            },
            "webauthn" | "webauthn-passwordless" => {
                row.warnings.push(message!("import-passkey-left-out"))
            }
            _ => {}
        }
    }
    Ok(())
}

fn hash(settings: &Value, secret: &Value) -> Result<String, Message> {
    let bytes = |key: &str| {
        let bytes = secret[key].as_str().and_then(from_base64).ok_or(message!("hash-unknown"))?;
        Ok::<_, Message>(BASE64_STANDARD_NO_PAD.encode(bytes))
    };
    let iterations = text_of(&settings["hashIterations"]);
    let parameter =
        |name: &str, usual| settings["additionalParameters"][name][0].as_str().unwrap_or(usual);
    let start = match settings["algorithm"].as_str().unwrap_or_default() {
        "pbkdf2" => format!("$pbkdf2-sha1$i={iterations}"),
        name @ ("pbkdf2-sha256" | "pbkdf2-sha512") => format!("${name}$i={iterations}"),
        "argon2" => format!(
            "$argon2{}$v={}$m={},t={iterations},p={}",
            parameter("type", "id"),
            if parameter("version", "1.3") == "1.0" { 16 } else { 19 },
            parameter("memory", "7168"),
            parameter("parallelism", "1"),
        ),
        // A common extension adds this algorithm.
        "bcrypt" => return Ok(text_of(&secret["value"])),
        other => {
            return Err(message!(
                "import-hasher-unknown",
                hasher = String::from_iter(other.chars().take(30))
            ));
        }
    };
    Ok(format!("{start}${}${}", bytes("salt")?, bytes("value")?))
}

/// The secret in base32, if its codes are the kind that Orgward checks. Keycloak's secret is the
/// text's own bytes unless it names an encoding.
fn totp(settings: &Value, secret: &Value) -> Option<String> {
    let is_usual = settings["subType"] == "totp"
        && settings["algorithm"] == "HmacSHA1"
        && settings["digits"] == 6
        && settings["period"] == 30;
    let value = secret["value"].as_str().filter(|_| is_usual)?;
    match settings["secretEncoding"].as_str() {
        None => Some(totp_rs::Secret::new(value.as_bytes().into()).to_base32()),
        Some(encoding) => encoding.eq_ignore_ascii_case("base32").then(|| value.to_owned()),
    }
}
