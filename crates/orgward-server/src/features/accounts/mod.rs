//! What users do with their own accounts: sign up, sign in, verify an email address, recover access
//! and delete the account.

pub mod admin_link;
pub(super) mod api;
pub mod credentials;
pub(crate) mod emails;
pub(crate) mod enforcement;
pub mod joining;
pub mod login;
pub mod password;
pub mod password_check;
pub mod profile;
pub mod sign_up;
pub mod totp;
pub mod verification;

pub use self::admin_link::{issue_admin_link, offer_admin_link};
