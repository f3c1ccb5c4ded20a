//! The associated data of each ciphertext, so that a value decrypts only where it was stored.
//!
//! Stored data was encrypted with these strings, so a released context must never change.

use orgward_core::ids::{ChainId, SpaceId, UserId};
use uuid::Uuid;

pub const EMAIL_CODE_LINK: &str = "email_code/link";
pub const PASSKEY_CEREMONY: &str = "passkey/ceremony";
pub const SOCIAL_REQUEST: &str = "social/request";
pub const SOCIAL_ASSERTION: &str = "social/assertion";
pub const SSO_REQUEST: &str = "sso/request";
pub const SSO_ANSWER: &str = "sso/answer";
pub const SSO_PENDING: &str = "sso/pending";
pub const SSO_MAILED: &str = "sso/mailed";
pub const SSO_REPLACEMENT: &str = "sso/replacement";
pub const SSO_TEST_REPORT: &str = "sso/test-report";

pub fn key(purpose: &str, id: Uuid) -> String {
    format!("keyring/{purpose}/{id}")
}

pub fn audit_changes(chain: ChainId, seq: i64) -> String {
    format!("audit/{chain}/{seq}")
}

pub fn audit_person(chain: ChainId, seq: i64, person: Uuid) -> String {
    format!("audit/{chain}/{seq}/{person}")
}

pub fn mail(id: Uuid) -> String {
    format!("mail/{id}")
}

pub fn mail_server(tenant: SpaceId) -> String {
    format!("mail_server/{tenant}")
}

pub fn oidc_code(client: Uuid) -> String {
    format!("oidc_code/{client}")
}

pub fn log_stream(stream: Uuid) -> String {
    format!("log_stream/{stream}")
}

pub fn secret(space: SpaceId, name: &str) -> String {
    format!("secret/{space}/{name}")
}

pub fn webhook(webhook: Uuid) -> String {
    format!("webhook/{webhook}")
}

pub fn totp(user: UserId) -> String {
    format!("totp/{user}")
}

pub fn sso_connection(tenant: SpaceId) -> String {
    format!("sso/{tenant}")
}

pub fn page(purpose: &str, csrf_token: &str) -> String {
    format!("page/{purpose}/{csrf_token}")
}

pub fn email_code(id: Uuid) -> String {
    format!("email_code/{id}")
}

pub fn sign_in_provider(id: Uuid) -> String {
    format!("sign_in_provider/{id}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_contexts_are_unchanged() {
        let id = Uuid::from_u128(0xab);
        let (chain, space) = (ChainId(id), SpaceId(id));
        for (context, released) in [
            (key("audit_signing", id), "keyring/audit_signing/ID"),
            (audit_changes(chain, 7), "audit/ID/7"),
            (audit_person(chain, 7, id), "audit/ID/7/ID"),
            (mail(id), "mail/ID"),
            (mail_server(space), "mail_server/ID"),
            (oidc_code(id), "oidc_code/ID"),
            (log_stream(id), "log_stream/ID"),
            (secret(space, "name"), "secret/ID/name"),
            (webhook(id), "webhook/ID"),
            (totp(UserId(id)), "totp/ID"),
            (sso_connection(space), "sso/ID"),
            (page("purpose", "token"), "page/purpose/token"),
        ] {
            assert_eq!(context, released.replace("ID", "00000000-0000-0000-0000-0000000000ab"));
        }
        assert_eq!(
            [SSO_REQUEST, SSO_ANSWER, SSO_PENDING, SSO_MAILED],
            ["sso/request", "sso/answer", "sso/pending", "sso/mailed"]
        );
    }
}
