//! What people do with their own accounts: sign up, sign in, prove an address, recover, leave.

pub mod admin_link;
pub(super) mod api;
mod enforcement;
pub mod identity;
pub mod joining;
mod letters;
pub mod login;
pub mod mailbox;
pub mod password;
pub mod profile;
pub mod totp;

pub use self::admin_link::{issue_admin_link, offer_admin_link};
