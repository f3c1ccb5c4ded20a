//! What people do with their own accounts: sign up, sign in, prove an address, recover, leave.

pub mod admin_link;
pub(super) mod api;
mod emails;
mod enforcement;
pub mod joining;
pub mod login;
pub mod password;
pub mod password_check;
pub mod profile;
pub mod totp;
pub mod verification;

pub use self::admin_link::{issue_admin_link, offer_admin_link};
