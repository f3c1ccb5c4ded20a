//! Orgward's server: authorization, the features and their HTTP API. It has no stable Rust API.
//!
//! What is public here is what the pages may use. Transactions, connections and the steps that take
//! no proof of permission are private to this crate.

pub mod access;
pub mod app;
mod background;
pub mod features;
pub mod http;
pub mod operator;
pub mod server;

// The plain types that operations take and return, so that the pages need not depend on the
// platform crate, where the database is.
pub use orgward_platform::{brand, download, error, fields, message, paging, secret};
